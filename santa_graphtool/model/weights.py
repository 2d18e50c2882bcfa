"""Weights aligned to a network's nodes, within the background that the user chose."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from .._types import Floats, Integers, Mask
from ..errors import Notes, SantaError, Unsaid, count, require_choice, some
from ..messages import Advice, any_of, option, sentences, without_options
from .matching import Matcher, Matches
from .network import Network
from .property_maps import marked_ids
from .provenance import Source
from .readings import FILE_OPTIONS
from .unaligned import ListedIds, Weights, id_list

_TOP_SHARE = 0.05

_LARGEST_SHARE = 0.2
# A list that names this share of the nodes suggests that the network was made from it.
_MOST_NODES = 2 / 3
_WHOLE_NETWORK = (
    "A network that was made from a list cannot test that list, because it has no other genes to "
    "compare with. Give a whole network, such as string:human."
)


@dataclass(frozen=True, eq=False, repr=False)
class NodeWeights:
    """Validated weights, one a node of `network`: finite, not negative and not constant.

    Examples
    --------
    >>> network = santa.Network.from_arrays(["TP53", "MDM2", "ATM"], [(0, 1), (1, 2)])
    >>> santa.align_weights(network, ["TP53"], name="screen")
    <NodeWeights 'screen': 1 positive of 3 measured>
    """

    network: Network
    name: str
    values: Floats
    """0 where unmeasured."""
    measured: Mask
    hits: Mask
    """The known hits: a set's members, the rows that pass `hits`, else the top 5% by weight."""
    settings: Mapping[str, object]
    """Column, transform, hit rules and matching counts, for the provenance."""
    covariates: pd.DataFrame | None = None
    """The table's other numeric columns, indexed by `network.ids`, for `match_on`."""
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    id_report: pd.DataFrame | None = None
    """`id`, `status`, `rule` and `node`, for each id that did not simply match once."""
    background: Mask | None = None
    """The nodes that a background and exclusions left, if either was given."""
    columns: pd.DataFrame | None = None
    """Every column of the table, as numbers or text, from the row that gave a node its weight."""

    @property
    def is_set(self) -> bool:
        """Whether every weight is either 0 or one and the same positive value."""
        return bool(np.ptp(self.values[self.values > 0]) == 0)

    def to_series(self) -> pd.Series:
        """By node id; NaN where unmeasured."""
        values = np.where(self.measured, self.values, np.nan)
        return pd.Series(values, index=self.network.ids, name=self.name)

    def __repr__(self) -> str:
        positive, measured = int((self.values > 0).sum()), int(self.measured.sum())
        return f"<NodeWeights {self.name!r}: {positive:,} positive of {measured:,} measured>"


_List = TypeVar("_List", bound=Weights | NodeWeights)


class _SaidOnce(Unsaid):
    """The columns of a table share their ids, so each note on those is shown only once."""

    def __init__(self, said: Notes) -> None:
        self._said = said

    def append(self, text: str) -> None:
        if text not in self._said:
            self._said.repeat([text])
        super().append(text)


@dataclass(frozen=True)
class _Rows:
    """The rows of a table that have a value and a node."""

    places: Integers
    nodes: Integers
    repeated: Sequence[int] = ()
    """Places among the distinct ids, of those that share their node with another row."""


class Aligner:
    """Aligns any number of weights to one network, under one background."""

    def __init__(
        self, matcher: Matcher, lists: Mapping[str, Any], missing: str, within: Mask | None
    ) -> None:
        """`lists` and `within` are as for `choose_background`."""
        require_choice("rule for missing genes", missing, ("unmeasured", "zero"))
        self._matcher, self._network, self._missing = matcher, matcher.network, missing
        self._said = Notes()
        self._notes = Notes(matcher.notes)
        self._background = choose_background(matcher, lists, self._notes, within)

    def align_all(self, several: Sequence[Weights], *, strict: bool) -> list[NodeWeights]:
        return align_each(several, self.align, strict=strict)

    def align(self, weights: Weights) -> NodeWeights:
        notes = _SaidOnce(self._said)
        weights = weights.settled(self._matcher, notes)
        id_column, matches, codes = weights.match(self._matcher, notes)
        matches.say(notes, weights.where, genome_wide=weights.values is not None)
        lost_hits = _mention_lost_hits(weights, matches, codes, notes)
        rows = _usable_rows(weights, matches, codes, notes)
        values, measured = self._spread(weights, rows, notes)
        _require_contrast(weights, values, measured, bool(self._background.settings))
        check_network_is_whole(weights, values, measured, self._network, notes)
        check_concentration(values, self._network.labels, weights.name, notes)
        settings = {
            "missing": self._missing,
            "matching": matches.counts,
            **({"unmatched_hits": lost_hits} if lost_hits else {}),
            **({"id_column": id_column} if len(weights.ids) > 1 else {}),
            **self._background.settings,
        }
        if weights.hits is None:
            hits = _top(values, measured)
        else:
            hits = measured & self._mask(rows.nodes[weights.hits[rows.places]])
            if not hits.any():
                notes.warn(
                    f"No measured node passes the hit rules in {weights.where}: there are no hits."
                )
        return NodeWeights(
            self._network,
            weights.name,
            values,
            measured,
            hits,
            {**settings, **weights.settings},
            covariates=self._covariates(weights, matches.nodes_of(codes)),
            sources=(*weights.sources, *self._background.sources, *self._matcher.sources),
            notes=(*weights.notes, *self._notes, *notes),
            id_report=matches.report(rows.repeated),
            background=self._background.nodes if self._background.settings else None,
            columns=self._columns(weights, matches.nodes_of(codes)),
        )

    def _spread(self, weights: Weights, rows: _Rows, notes: Notes) -> tuple[Floats, Mask]:
        """One value a node, and which nodes are measured."""
        named, allowed = self._mask(rows.nodes), self._background.nodes
        if outside := int((named & ~allowed).sum()) * (weights.values is None):
            notes.add(
                f"Left out {count(outside, 'gene')} of {weights.where}, excluded or outside the "
                f"background ({some(self._network.labels[named & ~allowed], 3)})."
            )
        if weights.values is None:
            return (named & allowed).astype(np.float64), allowed
        values = np.zeros(self._network.n_nodes)
        values[rows.nodes] = weights.values[rows.places]
        if len(rows.repeated):
            # Sorted, so that a mean does not depend on the order of rows even in its last bit.
            given = pd.Series(weights.values[rows.places], index=rows.nodes).sort_values()
            merged = given.groupby(level=0).agg(weights.repeats)
            values[merged.index] = merged.to_numpy()
        values[~allowed] = 0.0
        if lacking := int((allowed & ~named).sum()):
            cause = f"No value in {weights.name!r} for {count(lacking, 'node')}"
            if self._missing == "zero":
                notes.add(f"{cause}: each counts as 0.")
            else:
                notes.add(f"{cause}: each carries paths but is not shuffled.")
        if self._missing == "zero":
            check_zeros(weights, int((named & allowed).sum()), int(allowed.sum()), notes)
            return values, allowed
        check_coverage(weights, values[named & allowed], int(allowed.sum()), notes)
        return values, named & allowed

    def _mask(self, positions: Integers) -> Mask:
        mask = np.zeros(self._network.n_nodes, dtype=bool)
        mask[positions] = True
        return mask

    def _columns(self, weights: Weights, nodes: Integers) -> pd.DataFrame | None:
        if weights.columns is None:
            return None
        rows = np.arange(len(weights.columns))
        if weights.values is not None:
            sign = 1 if weights.repeats == "min" else -1
            rows = np.argsort(sign * weights.values, kind="stable")
        chosen, first = np.unique(nodes[rows], return_index=True)
        table = weights.columns.iloc[rows[first]].set_axis(chosen)
        return table.reindex(range(self._network.n_nodes)).set_axis(self._network.ids)

    def _covariates(self, weights: Weights, nodes: Integers) -> pd.DataFrame | None:
        if weights.covariates is None:
            return None
        merged = weights.covariates[nodes >= 0].groupby(nodes[nodes >= 0]).mean()
        return merged.reindex(range(self._network.n_nodes)).set_axis(self._network.ids)


def align_each(
    several: Sequence[_List], align: Callable[[_List], NodeWeights], *, strict: bool
) -> list[NodeWeights]:
    """Unless `strict`, a list that cannot be tested is skipped, so long as another can be.

    The user did not pick the groups of a divided table one by one, so those can always be skipped.
    """
    strict = strict and not any({"cluster", "group"} & {*each.settings} for each in several)
    aligned, errors = [], []
    for weights in several:
        try:
            aligned.append(align(weights))
        except SantaError as error:
            errors.append((weights.name, error))
    if errors and (strict or not aligned):
        raise errors[0][1]
    skipped = Notes()
    for name, cause in errors:
        skipped.warn(f"Skipped {name!r}. {cause}")
    return [replace(each, notes=(*each.notes, *skipped)) if skipped else each for each in aligned]


def _mention_lost_hits(weights: Weights, matches: Matches, codes: Integers, notes: Notes) -> int:
    """Most of a table can match while the genes that matter do not. Gives their number."""
    if weights.values is None or (matches.positions >= 0).all():
        return 0
    has_value = ~np.isnan(weights.values) & (codes >= 0)
    values = np.where(has_value, weights.values, 0.0)
    if not values.any():
        return 0
    is_hit = _top(values, has_value) if weights.hits is None else weights.hits & has_value
    hits = pd.unique(codes[is_hit][np.argsort(-values[is_hit], kind="stable")])
    if len(lost := hits[matches.positions[hits] < 0]):
        are_hits = weights.hits is not None or is_hit.sum() == (values > 0).sum()
        what = "hit" if are_hits else "highest weight"
        is_telling = 2 * len(lost) > len(hits) > 4 and 2 * matches.n_nodes > len(matches.ids)
        (notes.warn if is_telling else notes.add)(
            f"Of the {count(len(hits), what)} in {weights.name!r}, {len(lost):,} matched no node: "
            f"{some(matches.ids[lost], 3)}."
        )
    return len(lost)


def _usable_rows(weights: Weights, matches: Matches, codes: Integers, notes: Notes) -> _Rows:
    nodes = matches.nodes_of(codes)
    usable = nodes >= 0
    if weights.values is not None:
        usable &= ~np.isnan(weights.values)
    places = np.flatnonzero(usable)
    nodes = nodes[places]
    shared = np.bincount(nodes)[nodes] > 1
    if not shared.any():
        return _Rows(places, nodes)
    genes = matches.network.labels[np.unique(nodes[shared])]
    kept = {"max": "largest", "min": "smallest", "mean": "mean"}[weights.repeats]
    rule = "counts once" if weights.values is None else f"gets its {kept} weight"
    notes.add(
        f"Repeated in {weights.where}: {count(len(genes), 'gene')} ({some(genes, 3)}).",
        f"Each {rule}.",
        "" if weights.values is None else Advice("{} changes that.", option("repeats")),
    )
    return _Rows(places, nodes, np.unique(codes[places[shared]]).tolist())


def _require_contrast(weights: Weights, values: Floats, measured: Mask, narrowed: bool) -> None:
    seen = values[measured]
    if len(seen) and np.ptp(seen) > 0:
        return
    within = " within the background" if narrowed else ""
    hits = () if "column" in weights.settings else weights.settings.get("hits", ())
    rules = " and ".join(cast(list[str], hits))
    remedy: object
    if not len(seen):
        cause = f"no node{within} has a value. Check the ids."
        remedy = Advice("{} chooses other values.", option("column"))
    elif weights.values is None and seen[0] == 0:
        cause = "every gene of the list is excluded or outside the background."
        remedy = "Exclude fewer, or widen the background."
    elif weights.values is None:
        cause = f"the list names every node{within}."
        remedy = (
            "The background must also hold genes that are not in the list."
            if narrowed
            else _WHOLE_NETWORK
        )
    elif rules and seen[0] == 0:
        cause, remedy = f"no node{within} passes {rules}.", Advice("Loosen {}.", option("hits"))
    else:
        what = f"passes {rules}" if rules else f"has the weight {seen[0]:g}"
        cause = f"every measured node{within} {what}."
        remedy = any_of("Choose another {}.", [option("column"), option("transform")])
        if seen[0] > 0 and not measured.all():
            remedy = Advice("If the table holds only your hits, add {}.", option("missing", "zero"))
            remedy = (
                Advice("Tighten {}.", option("hits")) if weights.looks_whole and rules else remedy
            )
        elif seen[0] > 0 and not narrowed:
            remedy = sentences(remedy, _WHOLE_NETWORK)
    raise SantaError(
        f"The weights {weights.name!r} are constant, so nothing can cluster: {cause}", remedy
    )


def _top(values: Floats, measured: Mask) -> Mask:
    """A set's members; of graded weights, the top share with any ties at the cut."""
    seen = np.sort(values[measured])
    if np.ptp(seen[seen > 0]) == 0:
        return values > 0
    cut = float(seen[-int(np.ceil(_TOP_SHARE * len(seen)))])
    return (values >= cut) & (values > float(seen[0]))


@dataclass(frozen=True)
class Background:
    nodes: Mask
    settings: dict[str, int]
    sources: tuple[Source, ...]


def choose_background(
    matcher: Matcher, lists: Mapping[str, Any], notes: Notes, within: Mask | None = None
) -> Background:
    """`lists` has any "background" and then any "exclude": ids, or a list that was read.

    `within` is an earlier background, which can only be narrowed.
    """
    nodes = np.ones(matcher.network.n_nodes, dtype=bool) if within is None else within
    settings = {} if within is None else {"background": int(within.sum())}
    sources: list[Source] = []
    for role, given in lists.items():
        where = "the background" if role == "background" else "the genes to exclude"
        if isinstance(given, ListedIds):
            given = given.as_list()
        elif hasattr(given, "_as_list"):  # a whole collection of sets
            given = given._as_list()
        if isinstance(given, Weights) and given.values is None:
            notes.extend(note for note in given.notes if note not in notes)
            sources.extend(given.sources)
            with without_options(*FILE_OPTIONS):
                matches = given.match(matcher, notes)[1]
        else:
            given = marked_ids(given, matcher.network, where.capitalize())
            matches = matcher.match(dict.fromkeys(id_list(given, where.capitalize())))
        if role == "exclude" and not matches.n_nodes:
            if len(matches.ids):
                notes.warn("None of the genes to exclude is in the network: check their ids.")
            continue
        with without_options(*FILE_OPTIONS):
            matches.say(notes, where, genome_wide=True)
        named = np.zeros_like(nodes)
        named[matches.positions[matches.positions >= 0]] = True
        if role == "background":
            nodes = nodes & named
            settings["background"] = int(nodes.sum())
        else:
            settings["excluded"] = int((nodes & named).sum())
            nodes = nodes & ~named
            notes.add(f"Excluded {count(settings['excluded'], 'node')}; they still carry paths.")
    if not nodes.any():
        raise SantaError("Every node is excluded. Exclude fewer genes, or widen the background.")
    return Background(nodes, settings, tuple(sources))


def check_coverage(weights: Weights, seen: Floats, n_nodes: int, notes: Notes) -> None:
    """Weights are shuffled among the measured nodes, so a table of hits compares hits to hits."""
    if len(seen) in (0, n_nodes) or np.ptp(seen) == 0:
        return
    table, zeros = weights.origin or "The table", option("missing", "zero")
    if weights.selection is not None:
        notes.warn(
            f"{table} seems to be cut down to its hits: {weights.selection}. Its genes would be "
            "compared only with each other. Give the full table if you have it.",
            Advice("Otherwise, if the experiment covered the whole genome, add {}.", zeros),
        )
    elif 10 * len(seen) < n_nodes and seen.min() > 0 and not weights.looks_whole:
        notes.warn(
            f"{table} may be cut down to its hits: it covers only {len(seen):,} of "
            f"{count(n_nodes, 'node')}, which are compared only with each other. If it is a whole "
            "panel, that is right, and you should keep it as it is.",
            Advice(
                "If it holds the hits of a genome-wide experiment, give the full table or add {}.",
                zeros,
            ),
        )


def check_zeros(weights: Weights, n_seen: int, n_nodes: int, notes: Notes) -> None:
    """A panel's genes were chosen for being related, so they cluster whatever was measured."""
    if weights.looks_whole and weights.selection is None and 2 * n_seen < n_nodes:
        notes.warn(
            f"{weights.origin or 'The table'} looks like a whole panel, since it has rows that are "
            f"plainly no hits, and it covers only {n_seen:,} of {count(n_nodes, 'node')}. With the "
            "others as 0, the test shows how the panel was chosen, and even noise will cluster.",
            Advice("Leave out {}.", option("missing", "zero")),
        )


def check_network_is_whole(
    weights: Weights, values: Floats, measured: Mask, network: Network, notes: Notes
) -> None:
    """Databases export the links among a user's genes, or those genes with their partners."""
    if weights.values is not None and weights.selection is None:
        return
    hits = values > 0 if measured.all() or weights.values is None else measured
    if network.n_nodes > 5 and hits.mean() >= _MOST_NODES:
        sign = f"its genes are {int(hits.sum()):,} of the {count(network.n_nodes, 'node')}"
    elif network.n_edges >= 20 and hits[network.edges].any(axis=1).all():
        sign = "every edge touches one of its genes"
    else:
        return
    notes.warn(f"The network may have been made from {weights.where}: {sign}.", _WHOLE_NETWORK)


def check_concentration(values: Floats, labels: pd.Index, name: str, notes: Notes) -> None:
    positive = int((values > 0).sum())
    share = 1 / (values / values.max()).sum()
    if share >= max(_LARGEST_SHARE, 4 / positive):
        notes.warn(
            f"One gene, {labels[values.argmax()]}, holds {share:.0%} of the weight in {name!r}, so "
            "the result is mostly about that gene.",
            any_of("Use {}.", [option("transform", "rank"), option("hits"), option("exclude")]),
        )
