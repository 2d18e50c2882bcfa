"""Matching a user's ids to a network's nodes, and saying how it went."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from .._types import Array, Integers
from ..errors import Notes, SantaError, count, some
from ..messages import COL, FILE, Advice, any_of, option
from .aliases import Aliases
from .network import Network, as_id
from .spelling import (
    ACCESSION,
    Found,
    Spellings,
    compound_parts,
    gene_of_site,
    group_members,
    kind_of_ids,
    other_species_advice,
    spreadsheet_dates,
)

_RULES = {
    "exact": "exactly",
    "case": "by letter case",
    "version": "without a version suffix",
    "prefix": "without a prefix",
    "isoform": "without an isoform suffix",
    "alias": "by alias",
    "label": "by node label",
    "site": "as a site of a gene",
    "compound": "by a name within the id",
    "group": "by the group's only member in the network",
    "leading": "by the first of the group's members in the network",
    "attribute": "by the network's other ids",
    "synonym": "by a synonym",
}
_WITHOUT_ALIASES = ("exact", "version", "prefix", "isoform", "label", "ambiguous", "unmatched")
_Answer = TypeVar("_Answer")
REPORT_COLUMNS = ["id", "status", "rule", "node"]


@dataclass(frozen=True, eq=False)
class Matches:
    """What became of each of some distinct ids."""

    network: Network
    ids: Array
    positions: Integers
    """In `network.ids`; -1 where there is no sure match."""
    rules: Array
    """A key of `_RULES`, `ambiguous` or `unmatched`."""
    rivals: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """By place in `ids`: the nodes that an ambiguous id may mean."""
    aliases: str | None = None
    """What messages call the user's aliases, if any were tried."""

    @cached_property
    def n_nodes(self) -> int:
        return len(np.unique(self.positions[self.positions >= 0]))

    @cached_property
    def counts(self) -> dict[str, int]:
        tally = Counter(self.rules.tolist())
        kinds = (*_RULES, "ambiguous", "unmatched")
        return {"ids": len(self.ids), **{k: tally[k] for k in kinds if k in tally}}

    def nodes_of(self, places: Integers) -> Integers:
        """The node for each place in `ids`; -1 stays -1."""
        return np.append(self.positions, -1)[places]

    def without_lookalikes(self) -> "Matches":
        """If a table has a node's own name, a row that only resembles it is another gene.

        Fly's Dl and dl are two genes, and so are yeast's FLO1 and its old synonym FLO8.
        """
        taken = self.positions[self.rules == "exact"]
        doubtful = np.isin(self.rules, ("case", "synonym")) & np.isin(self.positions, taken)
        if not doubtful.any():
            return self
        rivals = {int(place): (int(self.positions[place]),) for place in np.flatnonzero(doubtful)}
        return replace(
            self,
            positions=np.where(doubtful, -1, self.positions),
            rules=np.where(doubtful, "ambiguous", self.rules),
            rivals={**self.rivals, **rivals},
        )

    def report(self, repeated: Iterable[int] = ()) -> pd.DataFrame:
        """A row for each id that did not simply match once, as written."""
        status = np.where(self.positions >= 0, "matched", self.rules).astype(object)
        rule = np.where(self.positions >= 0, self.rules, "").astype(object)
        node = np.where(self.positions >= 0, self.network.ids.to_numpy()[self.positions], "")
        status[list(repeated)] = "repeated"
        for place, rivals in self.rivals.items():
            node[place] = ";".join(self.network.ids[list(rivals)])
        status[self._dates] = "date"
        table = pd.DataFrame(dict(zip(REPORT_COLUMNS, (self.ids, status, rule, node), strict=True)))
        return table[(status != "matched") | (rule != "exact")].reset_index(drop=True)

    def say(self, notes: Notes, where: str, *, genome_wide: bool) -> None:
        """Report the counts, and refuse or warn when they suggest the wrong kind of id.

        A genome-wide table or collection rightly holds many genes that a small network lacks.
        """
        matched = int((self.positions >= 0).sum())
        if not matched:
            raise self._nothing_in_common(where)
        if self.network.origin is not None:
            self.network.origin.check_indices(self.ids, self.network.node_table, where, notes)
        summary = self._summary(where, matched)
        covers_network = genome_wide and 2 * self.n_nodes >= self.network.n_nodes
        if 2 * matched < len(self.ids) and not covers_network:
            notes.warn(
                f"Under half of the ids match. {summary} The network's ids look like "
                f"{some(self.network.ids, 3)}. Check the species and the kind of id.",
                self._on_aliases(Advice("{} translates ids.", option("aliases", FILE))),
                Advice("To see every id that was left out, use {}.", option("id_report", FILE)),
                self._other_species,
            )
        elif self.counts.get("exact") != len(self.ids):
            notes.add(summary, self._on_aliases("") if matched < len(self.ids) else "")
        self._name_renamed(notes, where, 10 if genome_wide else 100)
        if 2 * self.counts.get("case", 0) > matched:
            first = np.flatnonzero(self.rules == "case")[0]
            notes.warn(
                f"Most ids of {where} match only by letter case ({self.ids[first]!r} as "
                f"{self.network.ids[self.positions[first]]!r}). They may be mouse genes on a "
                "human network, or the reverse.",
                self._on_aliases(
                    Advice("If so, give true orthologs with {}.", option("aliases", FILE))
                )
                or ("If so, the aliases must be true orthologs." if self.aliases else ""),
                self._other_species,
            )
        if "leading" in self.counts and not genome_wide:
            notes.warn(
                f"In {where}, some entries name several nodes, and each counts as its first: "
                f"{some(self.ids[self.rules == 'leading'], 3)}. To count all, put one on each line."
            )
        if self._dates:
            notes.warn(
                f"{where} has {count(len(self._dates), 'id')} that a spreadsheet seems to have "
                f"turned into dates: {some(self.ids[self._dates], 10)}. They are left out. "
                "Restore the symbols (such as SEPT2 or MARCH1) and store the column as text."
            )

    def _name_renamed(self, notes: Notes, where: str, most: int) -> None:
        """Say which symbols became other symbols, since each may be the wrong gene."""
        labels = self.network.labels
        for rule, how in (
            ("synonym", "a synonym, which can mean another gene"),
            ("alias", "alias"),
        ):
            places = np.flatnonzero(self.rules == rule)
            pairs = [
                f"{name!r} as {node!r}"
                for name, node in zip(
                    self.ids[places], map(str, labels[self.positions[places]]), strict=True
                )
                if rule == "synonym"
                or not (
                    name.upper() == node.upper()
                    or ACCESSION.fullmatch(name)
                    or ACCESSION.fullmatch(node)
                )
            ]
            if pairs:
                more = f", and {len(pairs) - most:,} more" * (len(pairs) > most)
                notes.add(
                    f"In {where}, these were matched by {how}: {', '.join(pairs[:most])}{more}.",
                    Advice("To see them all, use {}.", option("id_report", FILE)) if more else "",
                )

    def _on_aliases(self, advice: object) -> object:
        """The advice to give aliases, or else what became of those that were given."""
        if self.aliases is None:
            return advice
        nodes = self.network.ids.to_numpy()[self.positions]
        for name, rule, node in zip(self.ids, self.rules, nodes, strict=True):
            if rule not in _WITHOUT_ALIASES and not (
                rule == "case" and name.upper() == node.upper()
            ):
                return ""
        return (
            f"No id was translated by {self.aliases}. Aliases must give your ids and the "
            "network's ids side by side, on one row for each gene."
        )

    def _summary(self, where: str, matched: int) -> str:
        used = [rule for rule in _RULES if rule in self.counts]
        how = ", ".join(f"{self.counts[rule]:,} {_RULES[rule]}" for rule in used)
        text = f"Matched {matched:,} of {count(len(self.ids), 'id')} of {where}"
        text += "." if used == ["exact"] else f" ({how})."
        for kind, words in (("unmatched", "not in the network"), ("ambiguous", "ambiguous")):
            if kind in self.counts:
                examples = some(self.ids[self.rules == kind], 3)
                text += f" Left out {self.counts[kind]:,} {words}: {examples}."
        return text

    def _nothing_in_common(self, where: str) -> SantaError:
        if not len(self.ids):
            return SantaError(f"There are no ids in {where}: it is empty.")
        ways = option("id_column", COL), option("node_id", COL), option("aliases", FILE)
        advice = any_of("For another kind of id, use {}.", ways)
        remedy = ["Check the species.", self._on_aliases(advice)]
        yours, theirs = kind_of_ids(self.ids), kind_of_ids(self.network.ids)
        if yours != theirs and self.aliases is None:
            table = "Give {} a table with both side by side, such as NCBI's gene_info."
            remedy = [
                f"Yours look like {yours}, and the network's like {theirs}.",
                Advice(table, option("aliases", FILE)),
                any_of("If a file has both kinds, use {}.", ways[:2]),
                "Check the species too.",
            ]
        if self.rivals:
            remedy = [f"{count(len(self.rivals), 'id')} could mean several nodes: be more exact."]
        for column, values in self.network.node_table.items():
            if 2 * len({*self.ids} & {*_attribute_text(values)}) > min(len(self.ids), len(values)):
                remedy = [
                    f"They match the node attribute {column!r}.",
                    any_of("Use {}.", [option("node_id", str(column))]),
                ]
        return SantaError(
            f"There are no ids in common between {where} ({some(self.ids)}) and the network "
            f"({some(self.network.ids)}).",
            *remedy,
            self._other_species,
        )

    @property
    def _other_species(self) -> str:
        return other_species_advice(self.ids, self.network.settings).strip()

    @cached_property
    def _dates(self) -> list[int]:
        return spreadsheet_dates(
            self.ids.tolist(), np.flatnonzero(self.rules == "unmatched").tolist()
        )


class Matcher:
    """An id's match depends on that id, the network and the aliases, never on other ids.

    The exception is a list that fits another of the network's kinds of id far better.
    """

    def __init__(self, network: Network, aliases: Aliases | None = None) -> None:
        self.network = network
        self._aliases = aliases
        self._nodes = Spellings(network.ids.tolist())
        self.sources = aliases.sources if aliases else ()
        self.notes = aliases.notes if aliases else ()
        self._remembered: dict[int, tuple[object, Any]] = {}

    def once_for(self, owner: object, work: Callable[[], _Answer]) -> _Answer:
        """The lists of one file are matched one by one, but its reading is chosen only once."""
        if id(owner) not in self._remembered:
            self._remembered[id(owner)] = owner, work()
        return cast(_Answer, self._remembered[id(owner)][1])

    def is_node(self, name: str) -> bool:
        return name in self._nodes.exact

    def match(self, ids: Iterable[str]) -> Matches:
        best = self._match_joined(np.array(list(ids), dtype=object))
        if 2 * best.n_nodes < min(len(best.ids), self.network.n_nodes):
            for other in self._by_other_ids:
                if (tried := other.match(best.ids)).n_nodes > 2 * best.n_nodes:
                    nodes = other.network.node_table["position"].to_numpy()
                    rules = np.where(tried.positions >= 0, "attribute", "unmatched").astype(object)
                    positions = np.where(tried.positions >= 0, nodes[tried.positions], -1)
                    best = Matches(self.network, best.ids, positions, rules)
        return replace(best, aliases=self._aliases.origin if self._aliases else None)

    def _match_joined(self, names: Array) -> Matches:
        """An id that is no node as a whole may be a site, a group, or two names of one gene."""
        whole = self._match_whole(names)
        lost = np.flatnonzero(whole.rules == "unmatched").tolist()
        # Sites come first, because S15 in 'TP53;S15' is also a synonym of RPS15.
        sites = {place: [gene] for place in lost if (gene := gene_of_site(names[place]))}
        lost = [place for place in lost if place not in sites]
        groups = {place: members for place in lost if (members := group_members(names[place]))}
        parts = {place: compound_parts(names[place]) for place in lost if place not in groups}
        parts = {place: each for place, each in (parts | groups | sites).items() if each}
        if not parts:
            return whole
        inner = self._match_joined(np.array([*{*chain(*parts.values())}], dtype=object))
        found = dict(
            zip(inner.ids, zip(inner.positions.tolist(), inner.rules, strict=True), strict=True)
        )
        for place, each in parts.items():
            meant = [(node, rule) for node, rule in map(found.__getitem__, each) if node >= 0]
            meant = [pair for pair in meant if pair[1] != "synonym"] or meant
            if not meant:
                continue
            node, rule = meant[0]
            # These two can mean the wrong gene, so they are always reported as such.
            if rule not in ("case", "synonym"):
                rule = "site" if place in sites else "group" if place in groups else "compound"
                rule = "leading" if len({node for node, _ in meant}) > 1 else rule
            whole.positions[place], whole.rules[place] = node, rule
        return whole

    def _match_whole(self, names: Array) -> Matches:
        exact = self._nodes.exact
        positions = np.array([exact.get(name, -1) for name in names], dtype=np.int64)
        rules = np.where(positions >= 0, "exact", "unmatched").astype(object)
        rivals: dict[int, tuple[int, ...]] = {}

        def settle(place: int, found: Found, sure: bool = True) -> None:
            if len(found.positions) == 1 and sure:
                positions[place], rules[place] = found.positions[0], found.rule
                rivals.pop(place, None)
            elif found.positions:
                rules[place] = "ambiguous"
                rivals.setdefault(place, found.positions)

        for place in np.flatnonzero(positions < 0).tolist():
            settle(place, self._nodes.find(names[place]))
        # An alias outranks a match by letter case: mouse Cd2 need not be human CD2.
        left = np.flatnonzero((positions < 0) | (rules == "case")).tolist()
        if self._aliases is not None and left:
            answers = self._aliases.resolve(names[left], self._nodes)
            for place, (found, sure) in zip(left, answers, strict=True):
                if positions[place] < 0 or (sure and self._aliases.has(names[place])):
                    settle(place, found, sure)
        left = np.flatnonzero((rules == "unmatched") | (rules == "case")).tolist()
        if (own := self.network.aliases) is not None and left:
            answers = own.resolve(names[left], self._nodes, own=True)
            for place, (found, sure) in zip(left, answers, strict=True):
                if found.rule == "synonym" and self._is_official(names[place]):
                    continue
                if positions[place] < 0 or own.has(names[place]):
                    # Fly's dl is a gene of its own, even where the network has only Dl.
                    positions[place], rules[place] = -1, "unmatched"
                    settle(place, found, sure)
        if self._by_label:
            for place in np.flatnonzero(rules == "unmatched").tolist():
                settle(place, Found(self._by_label.get(names[place], ()), "label"))
        return Matches(self.network, names, positions, rules, rivals)

    def _is_official(self, name: str) -> bool:
        return self._aliases is not None and self._aliases.rules_out_synonym(name)

    def match_any(self, genes: Sequence[Sequence[str]]) -> Matches:
        """For genes that have several names each: the node that their best-matching names mean."""
        each = self.match(dict.fromkeys(name for names in genes for name in names))
        places = {name: place for place, name in enumerate(each.ids.tolist())}
        order = {rule: rank for rank, rule in enumerate((*_RULES, "ambiguous", "unmatched"))}
        ranks = [order[rule] for rule in each.rules.tolist()]
        ids = np.array([names[0] if names else "" for names in genes], dtype=object)
        positions, rules = np.full(len(genes), -1), np.full(len(genes), "unmatched", dtype=object)
        rivals = {}
        for gene, names in enumerate(genes):
            if not names:
                continue
            mine = [places[name] for name in names]
            best = min(mine, key=ranks.__getitem__)
            equals = [place for place in mine if ranks[place] == ranks[best]]
            ids[gene], rules[gene] = each.ids[best], each.rules[best]
            nodes = sorted(set(each.positions[equals].tolist()))
            if len(nodes) > 1 or best in each.rivals:
                rules[gene], rivals[gene] = "ambiguous", each.rivals.get(best, tuple(nodes))
            else:
                positions[gene] = nodes[0]
        return Matches(self.network, ids, positions, rules, rivals, each.aliases)

    @cached_property
    def _by_other_ids(self) -> list["Matcher"]:
        """For each further kind of id in the network's file, the nodes that it tells apart."""
        others = []
        for column in self.network.other_ids:
            ids = _attribute_text(self.network.node_table[column]).reset_index(drop=True)
            ids = ids[(ids != "") & ~ids.duplicated(keep=False)]
            table = pd.DataFrame({"position": ids.index}, index=pd.Index(ids, dtype=object))
            if len(table):
                others.append(Matcher(Network(table.index, self.network.edges[:0], None, table)))
        return others

    @cached_property
    def _by_label(self) -> dict[str, tuple[int, ...]]:
        index: dict[str, tuple[int, ...]] = {}
        if "label" in self.network.node_table:
            for position, label in enumerate(map(str, self.network.labels)):
                # Some writers label nodes 0, 1, 2, ..., which would pass for Entrez ids.
                if not label.isdigit():
                    index[label] = (*index.get(label, ()), position)
        return index


def _attribute_text(values: pd.Series) -> pd.Series:
    return values.astype(object).fillna("").map(as_id).astype(object)
