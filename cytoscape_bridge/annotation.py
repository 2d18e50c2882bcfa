"""The columns and the style that a result becomes, in Desktop, in Web and in a CX2 file."""

import json
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from santa_graphtool import Result
from santa_graphtool.errors import WARNING_PREFIX
from santa_graphtool.report.inputs import coverage

from .columns import Attribute, Column, plain
from .contents import Content, by_significance, content_of, of_nodes
from .names import NAMESPACE, column_name, require_label
from .style import Style, marked_fill

_LEAST_OVERLAP = 0.375
_LINKS_A_TERM = 8
# A node is some seven pixels wide if this many fill the window.
_NODES_ACROSS = 90


def _typed(**names_by_type: str) -> dict[str, str]:
    return {name: type for type, names in names_by_type.items() for name in names.split()}


# Names that a run may leave behind without listing them, which the next one clears.
# A column keeps its type even when it is empty or its values happen to be whole.
_NODE_TYPES = _typed(
    string="node label nearest_hits nearest_labels path path_labels p_matched_method group "
    "best_set best_term shown_as role",
    boolean="hit driver",
    integer="rank degree component group_size group_ties module region",
    double="knode score weight q p_matched q_matched p_matched_error q_module",
    list_of_string="sets",
)
_NETWORK_TYPES = _typed(
    string="analysis verdict provenance style network weights name description note drivers "
    "significant_if p_method p_matched_method distance edge_length edge_score edge_transform "
    "edge_filter transform hits missing match_on rank_by warnings folded p_module_method",
    integer="size bins permutations sets_tested sets_significant edges groups",
    long="seed",
    double="auk null_mean null_sd z p_z p p_error q p_matched p_matched_error q_matched "
    "compactness peak_distance beta min_edge_score z_matched edges_expected z_module p_module "
    "p_module_error q_module",
)
_SETTINGS = (
    *("transform", "hits", "where", "missing", "distance", "beta", "bins"),
    *("edge_length", "edge_score", "edge_transform", "min_edge_score", "edge_filter"),
    *("permutations", "seed", "match_on", "rank_by"),
)


@dataclass(frozen=True)
class Terms:
    """The significant gene sets of a result, as a network."""

    names: Sequence[str]
    links: Sequence[Sequence[float]]
    """Two places in `names`, the number of genes that they share, and their overlap."""
    annotation: "Annotation"


@dataclass(frozen=True)
class Annotation:
    """What an analysis adds to its network. Nodes are known by their ids in that network."""

    label: str | None
    node_columns: Mapping[str, Column]
    network_columns: Mapping[str, Attribute]
    style: Style
    ranked: tuple[str, ...]
    """The ids of the scored nodes, best first."""
    verdict: str
    notes: Sequence[str] = ()
    leaders: Sequence[Sequence[str]] = ()
    """A header and a few rows, to print under the verdict."""
    modules: Sequence[str] = ()
    """The lines of the legend that are modules."""
    terms: Terms | None = None
    labels_groups: bool = False
    """Whether the lines of the legend are also written on the canvas, beside their nodes."""

    @classmethod
    def of(cls, result: Result, *, label: str | None = None) -> "Annotation":
        """A `label` keeps it apart from other results on the same network."""
        require_label(label)
        network, content, of_sets = result.network, content_of(result), _terms(result)
        labels = pd.Series(network.labels, index=network.ids)
        nodes = {"label": labels, **content.nodes} if content.nodes else {}
        # A result that colours nothing leaves the one that does in place.
        label = label if nodes else label or result.kind
        about = {**content.network, **settings_of(result)}
        whole = cls.from_content(replace(content, nodes=nodes, network=about), label)
        lines = coverage(result.provenance, result.weights, result.sets)
        matched = [line for line in lines if not line.startswith("All ")]
        return replace(whole, notes=(*matched, *result.provenance["notes"]), terms=of_sets)

    @classmethod
    def from_content(cls, content: Content, label: str | None) -> "Annotation":
        cells = {"shown_as": content.shown_as, **content.nodes} if content.nodes else {}
        nodes = {k: Column.of(values.items(), _NODE_TYPES.get(k)) for k, values in cells.items()}
        style = Style(
            label=column_name("label", label),
            fill=column_name("shown_as", label),
            colours=content.colours,
            grey_means=content.grey_means,
            outline=content.outline and column_name(content.outline, label),
            outline_means=content.outline_means,
            score=content.score and column_name(content.score, label),
        )
        return cls(
            label,
            {column_name(name, label): column for name, column in nodes.items()},
            {
                column_name(name, label): Attribute.of(value, _NETWORK_TYPES.get(name))
                for name, value in content.network.items()
            },
            style.scaled_to(nodes[content.score].values.values()) if content.score else style,
            tuple(content.ranked),
            content.verdict,
            leaders=content.leaders,
            modules=content.modules,
            labels_groups=content.labels_groups,
        )

    @property
    def is_drawn(self) -> bool:
        """False for a result that has only a verdict and a table."""
        return bool(self.node_columns)

    def top(self, n: int | None, among: Container[str]) -> list[str]:
        """The ids of the best `n` of these nodes."""
        return [node for node in self.ranked if node in among][:n]

    def among(self, nodes: Iterable[str]) -> "Annotation":
        """For a subnetwork: with sizes that tell these nodes apart."""
        if self.style.score is None:
            return self
        scores = self.node_columns[self.style.score].values
        return replace(self, style=self.style.scaled_to(scores[n] for n in nodes if n in scores))

    def from_afar(self, extent: float) -> "Annotation":
        """For a view, `extent` across, that is too large to have borders drawn or sizes told apart.

        Marked nodes get a fill of their own, and coloured nodes a size at which they can be seen.
        """
        style, shown = self.style, self.node_columns[self.style.fill]
        marks = self.node_columns[style.outline].values if style.outline else {}
        in_modules = {node for node, line in shown.values.items() if line in self.modules}
        # Modules that consist largely of marked nodes would vanish under that fill.
        is_kept = 4 * sum(bool(marks.get(node)) for node in in_modules) > len(in_modules)
        line = style.outline_means + ", in no module" * is_kept
        filled = {n: line for n in marks if marks[n] and not (is_kept and n in in_modules)}

        def size(n_nodes: int) -> float:
            return round(extent / max(_NODES_ACROSS, 3 * math.sqrt(n_nodes)), 1)

        colours, sizes = dict(style.colours), dict.fromkeys(style.colours, size(len(shown.values)))
        if filled:
            colours[line], sizes[line] = marked_fill(colours.values()), size(len(filled))
        fills = replace(shown, values={**shown.values, **filled})
        return replace(
            self,
            node_columns={**self.node_columns, style.fill: fills},
            style=replace(style, colours=colours, score=None, fixed_sizes=sizes),
        )

    def groups(self) -> dict[str, list[str]]:
        """The nodes of each module. With several lists, the legend's lines are the lists."""
        numbers, names = (
            self.node_columns.get(column_name(each, self.label))
            for each in ("module", "module_name")
        )
        if numbers is None or names is None:
            return self.members(self.modules)
        found: dict[str, list[str]] = {}
        for node in numbers.values:
            found.setdefault(names.values[node], []).append(node)
        return found

    def members(self, lines: Iterable[str]) -> dict[str, list[str]]:
        """The nodes of each of these lines of the legend."""
        found: dict[str, list[str]] = {line: [] for line in lines}
        for node, line in self.node_columns[self.style.fill].values.items() if found else ():
            found.get(line, []).append(node)
        return found

    @property
    def record(self) -> tuple[str, Attribute]:
        """The network column that lists this run's. Cytoscape Web hides a name that starts so."""
        written = [*self.node_columns, *self.network_columns]
        return "__" + column_name("columns", self.label), Attribute.of(written)

    def replaces(self, column: str, about: Mapping[str, Any] | None = None) -> bool:
        """Whether a column is this annotation's, or an earlier one's under the same label.

        `about` is the network's own row, in which the earlier one left its `record`.
        """
        record = self.record[0].lower()
        listed = [v for k, v in (about or {}).items() if k.lower() == record and type(v) is list]
        earlier = [name for each in listed for name in map(str, each) if name.startswith(NAMESPACE)]
        known = (column_name(name, self.label) for name in (*_NODE_TYPES, *_NETWORK_TYPES))
        ours = (record, *earlier, *known, *self.node_columns, *self.network_columns)
        return column.lower() in map(str.lower, ours)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Annotation":
        """The inverse of `dataclasses.asdict`."""
        nodes = {name: Column(**each) for name, each in stored["node_columns"].items()}
        network = {name: Attribute(**each) for name, each in stored["network_columns"].items()}
        fields: dict[str, Any] = {**stored, "node_columns": nodes, "network_columns": network}
        if "fill" not in stored["style"]:
            fields |= _coloured_by_significance(stored, nodes)
        if sets := stored.get("terms"):
            fields["terms"] = Terms(**sets | {"annotation": cls.from_dict(sets["annotation"])})
        fields.update(style=Style(**fields["style"]), ranked=tuple(stored["ranked"]))
        return cls(**fields)


def _coloured_by_significance(
    stored: Mapping[str, Any], nodes: dict[str, Column]
) -> dict[str, Any]:
    """For a result that the first release stored, whose colours showed the score."""
    label, style = stored["label"], stored["style"]
    looks = by_significance("q_matched", nodes[column_name("q_matched", label)].values)
    fill = column_name("shown_as", label)
    outline_means = "a hit" if style["outline"] == column_name("hit", label) else "a driver"
    return {
        "node_columns": {fill: Column.of(looks.pop("shown_as").items(), "string"), **nodes},
        "style": {**style, **looks, "fill": fill, "outline_means": outline_means},
        "verdict": stored["network_columns"][column_name("verdict", label)]["value"],
    }


def _terms(result: Result) -> Terms | None:
    found = result.node_results and result.node_results.sets
    if not (found and result.sets):
        return None
    own = Annotation.from_content(of_nodes(found), None)
    return Terms(own.ranked, _links(own.ranked, result.sets.members), own)


def settings_of(result: Result) -> dict[str, Any]:
    provenance = result.provenance
    weighting = provenance["weights"][0] if provenance["weights"] else {}
    used = {**weighting, **provenance["networks"][0], **provenance["parameters"]}
    return {
        "analysis": result.kind,
        "network": result.network.name,
        **{name: used[name] for name in _SETTINGS if plain(used.get(name)) is not None},
        # Cytoscape Web shows no message after a success, so doubts must stay with the result.
        "warnings": "\n".join(n for n in provenance["notes"] if n.startswith(WARNING_PREFIX)),
        "provenance": json.dumps(provenance, ensure_ascii=False, default=str),
    }


def _links(names: Sequence[str], members: Mapping[str, Any]) -> list[tuple[int, int, int, float]]:
    """Each set's strongest overlaps: two places in `names`, their shared genes and their overlap.

    The overlap of A and B is the mean of |A∩B| / |A∪B| and |A∩B| / min(|A|, |B|). The first
    alone would part a term from its parent, and the second join all that a large term holds.
    """
    sizes = np.array([len(members[name]) for name in names])
    genes = np.concatenate([members[name] for name in names])
    rows = np.repeat(np.arange(len(names)), sizes)
    membership = sparse.csr_array((np.ones(len(genes)), (rows, genes)))
    shared = (membership @ membership.T).toarray()
    jaccard = shared / (np.add.outer(sizes, sizes) - shared)
    overlap = (jaccard + shared / np.minimum.outer(sizes, sizes)) / 2
    np.fill_diagonal(overlap, 0)
    strongest = np.argsort(-overlap, axis=1, kind="stable")[:, :_LINKS_A_TERM]
    pairs = {
        (min(one, other), max(one, other))
        for one, others in enumerate(strongest.tolist())
        for other in others
        if overlap[one, other] >= _LEAST_OVERLAP
    }
    return [(a, b, int(shared[a, b]), float(overlap[a, b])) for a, b in sorted(pairs)]
