"""Collections of gene sets, as given and as matched to a network, and their ontology."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from .._types import Integers, Mask
from ..errors import Notes, SantaError, count
from ..messages import Advice, Mention, option
from .aliases import Aliases
from .matching import Matcher, Matches
from .network import Network, as_id
from .provenance import Source
from .readings import Reading, Trial, choose
from .unaligned import ListedIds, Weights, id_list

_MOST_ANCESTORS = 1000
_TERM_ID = re.compile(r"([A-Za-z]{1,20})[:_](\d{4,})")


@dataclass(frozen=True, eq=False, repr=False)
class Ontology:
    """Terms that are in use, by id. `read_ontology` builds it."""

    parents: Mapping[str, tuple[str, ...]]
    """Along is_a and part_of."""
    names: Mapping[str, str]
    namespaces: Mapping[str, str]
    successors: Mapping[str, str] = field(default_factory=dict)
    """For an id that was merged or replaced, the one that stands for it now."""
    sources: tuple[Source, ...] = ()
    _ancestors: dict[str, frozenset[str]] = field(default_factory=dict)

    def term(self, name: str) -> str | None:
        """The term that a set's name is or holds, as in 'DNA repair (GO:0006281)'."""
        if name in self.parents:
            return name
        for written in (name, *map(":".join, _TERM_ID.findall(name))):
            if (term := self.successors.get(written, written)) in self.parents:
                return term
        return None

    def ancestors(self, term: str) -> frozenset[str]:
        if term not in self._ancestors:
            found: set[str] = set()
            waiting = list(self.parents[term])
            while waiting:
                parent = waiting.pop()
                if parent not in found:
                    found.add(parent)
                    if parent in self._ancestors:
                        found |= self._ancestors[parent]
                    else:
                        waiting.extend(self.parents[parent])
            if len(found) > _MOST_ANCESTORS:
                raise SantaError(
                    f"The term {term} has more than {_MOST_ANCESTORS:,} ancestors, the limit. "
                    "Use a basic release of the ontology, such as go-basic.obo."
                )
            self._ancestors[term] = frozenset(found - {term})
        return self._ancestors[term]

    def propagate(self, direct: Iterable[tuple[str, Iterable[str]]]) -> dict[str, tuple[str, ...]]:
        """From terms with their own genes, each term with its descendants' genes too."""
        genes: dict[str, set[str]] = {}
        for term, members in direct:
            for each in (term, *self.ancestors(term)):
                genes.setdefault(each, set()).update(members)
        return {term: tuple(sorted(genes[term])) for term in sorted(genes)}

    def __repr__(self) -> str:
        return f"<Ontology: {count(len(self.parents), 'term')}>"


@dataclass(frozen=True, eq=False, repr=False)
class GeneSets(Mapping[str, tuple[str, ...]]):
    """Gene ids by set name, in the order of their file. `read_gene_sets` builds it.

    Examples
    --------
    >>> sets = santa.GeneSets({"damage": ("TP53", "ATM")}, {"damage": "DNA damage response"})
    >>> len(sets), sets["damage"]
    (1, ('TP53', 'ATM'))
    """

    genes: Mapping[str, tuple[str, ...]]
    """By set name: ids, or where there are `namings`, their keys."""
    descriptions: Mapping[str, str] = field(default_factory=dict)
    namings: Mapping[str, Mapping[str, tuple[str, ...]]] = field(default_factory=dict)
    """Where a file names each gene in several ways: for each way, the names by gene."""
    ontology: Ontology | None = None
    aliases: Aliases | None = None
    origin: str = "the gene sets"
    settings: Mapping[str, object] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    readings: "tuple[Reading[GeneSets | None], ...]" = ()
    """Where the file allows several: this one first. An outcome of None keeps these sets."""

    def settled(self, matcher: Matcher, notes: Notes) -> "GeneSets":
        """The reading of the file that fits the network. If it is another, that is said."""
        if not self.readings:
            return self
        reading = matcher.once_for(self.readings, lambda: self._best_reading(matcher))
        reading.tell(notes)
        if (other := reading.outcome) is None:
            return replace(self, readings=())
        return replace(
            self,
            genes=other.genes,
            descriptions=other.descriptions,
            namings={},
            settings={**self.settings, **other.settings},
            readings=(),
        )

    def _best_reading(self, matcher: Matcher) -> "Reading[GeneSets | None]":
        beside = None
        if not len(self.readings[0].genes):  # the others add cells to these sets' genes
            beside = Trial.of(Reading(None, self._every_gene(), self.origin), matcher)
        return choose(self.readings, matcher, self.origin, beside=beside).reading

    def _every_gene(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(itertools.chain.from_iterable(self.genes.values())))

    def _or_with_more_genes(self, *others: "Reading[GeneSets | None]") -> "GeneSets":
        """With readings in which further cells, such as the sets' names, are genes too."""
        return replace(self, readings=(Reading(None, [], "the sets"), *others)) if others else self

    def __getitem__(self, name: str) -> tuple[str, ...]:
        ids = self.genes[name]
        if not (self.namings or self.readings) and self.aliases is None:
            return ids
        if self.namings:
            usual = next(iter(self.namings.values()))
            ids = tuple(dict.fromkeys(itertools.chain.from_iterable(usual[g][:1] for g in ids)))
        members = _Members(ids)
        members.sets, members.name = self, name
        return members

    def _as_list(self, name: str | None = None) -> Weights:
        """One set, or every gene, as a list that matches a network as the collection does."""
        genes = self._every_gene() if name is None else self.genes[name]
        ways = {
            way: [(*names[gene], "")[0] for gene in genes] for way, names in self.namings.items()
        }
        return Weights(
            "genes" if name is None else name,
            {way: np.array(ids, dtype=object) for way, ids in (ways or {"id": [*genes]}).items()},
            origin=self.origin if name is None else f"{name!r} in {self.origin}",
            aliases=self.aliases,
            sources=self.sources,
            notes=self.notes,
            matching=functools.partial(match_named, self, genes) if self.namings else None,
            settle=functools.partial(self._settled_list, name) if self.readings else None,
        )

    def _settled_list(self, name: str | None, matcher: Matcher, notes: Notes) -> Weights:
        sets = self.settled(matcher, notes)
        if name is None:
            return sets._as_list()
        if len(sets) != len(self):
            raise SantaError(
                f"{self.origin} has its genes and sets the other way round.",
                Advice("Name the column of the genes with {}.", option("id_column")),
            )
        return sets._as_list(dict(zip(self, sets, strict=True))[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.genes)

    def __len__(self) -> int:
        return len(self.genes)

    def __repr__(self) -> str:
        return f"<GeneSets: {count(len(self), 'set')} from {self.origin}>"


def either_way_round(
    sets: GeneSets, where: str, asked_with: tuple[Mention | None, Mention | None] = (None, None)
) -> GeneSets:
    """A table may not say which side holds the genes, but the network does."""
    if sets.namings:
        return sets
    turned: dict[str, list[str]] = {}
    for gene, names in sets.genes.items():
        for name in names:
            turned.setdefault(name, []).append(gene)
    remark = f"Sets and genes of {where} were exchanged: the nodes are on the other side."
    other = GeneSets({name: tuple(ids) for name, ids in turned.items()})
    readings: tuple[Reading[GeneSets | None], ...] = (
        Reading(None, list(turned), "the sets' members", asked_with[0]),
        Reading(other, list(sets), "the sets' names", asked_with[1], [remark]),
    )
    return replace(sets, readings=readings)


class _Members(ListedIds):
    sets: GeneSets
    name: str

    def as_list(self) -> Weights:
        return self.sets._as_list(self.name)


@dataclass(frozen=True, eq=False, repr=False)
class MatchedSets:
    """The sets that are within the size limits on `network`, in the order of their file.

    Examples
    --------
    >>> network = santa.Network.from_arrays(["TP53", "MDM2", "ATM"], [(0, 1), (1, 2)])
    >>> matched = santa.match_sets(network, {"damage": ["TP53", "ATM"]}, min_size=2)
    >>> list(network.ids[matched.members["damage"]])
    ['ATM', 'TP53']
    """

    network: Network
    members: Mapping[str, Integers]
    """By set name: sorted, distinct positions in `network.ids`, all of them measured."""
    descriptions: Mapping[str, str]
    """By set name; empty text where there is none."""
    measured: Mask
    """The background: the nodes that random sets are drawn from."""
    settings: Mapping[str, object]
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    id_report: pd.DataFrame | None = None
    """`id`, `status`, `rule` and `node`, for each id that did not simply match."""

    def __repr__(self) -> str:
        return f"<MatchedSets: {count(len(self.members), 'set')} on {self.network.name!r}>"


def joined_sets(collections: Sequence[MatchedSets]) -> MatchedSets:
    """Several collections as one. A name that is taken by other genes gains a number."""
    first, *others = collections
    if not others:
        return first
    measured = np.logical_and.reduce([each.measured for each in collections])
    members: dict[str, Integers] = {}
    descriptions: dict[str, str] = {}
    for number, each in enumerate(collections, 1):
        for name, nodes in each.members.items():
            own, key = nodes[measured[nodes]], name
            while key in members and not np.array_equal(members[key], own):
                key = f"{key} ({number})"
            members[key], descriptions[key] = own, each.descriptions[name]
    settings: dict[str, Any] = {
        k: v for each in collections[::-1] for k, v in each.settings.items()
    }
    settings["read"] = sum(cast(int, each.settings.get("read", 0)) for each in collections)
    for key in ("matching", "dropped"):
        totals: Counter[str] = Counter()
        for each in collections:
            totals.update(cast(Mapping[str, int], each.settings.get(key, {})))
        settings[key] = dict(totals)
    reports = [each.id_report for each in collections if each.id_report is not None]
    return MatchedSets(
        first.network,
        members,
        descriptions,
        measured,
        settings,
        tuple(dict.fromkeys(source for each in collections for source in each.sources)),
        tuple(dict.fromkeys(note for each in collections for note in each.notes)),
        pd.concat(reports).drop_duplicates(ignore_index=True) if reports else None,
    )


def as_gene_sets(sets: Any) -> GeneSets:
    if isinstance(sets, MatchedSets):
        return GeneSets(
            {name: tuple(sets.network.ids[nodes]) for name, nodes in sets.members.items()},
            sets.descriptions,
            settings=sets.settings,
            sources=sets.sources,
            notes=sets.notes,
        )
    if not isinstance(sets, Mapping | pd.Series):
        raise SantaError(
            f"Gene sets are a mapping of names to ids, not {type(sets).__name__}. "
            "For a file or a table, use read_gene_sets."
        )
    if not len(sets):
        raise SantaError("There are no gene sets. Give at least one.")
    if isinstance(sets, GeneSets):
        return sets
    genes = {as_id(name): tuple(id_list(ids, f"The set {name!r}")) for name, ids in sets.items()}
    if len(genes) < len(sets):
        raise SantaError("Two gene sets have the same name. Give each its own.")
    chosen = [ids for _, ids in sets.items() if isinstance(ids, _Members)]
    if len(chosen) < len(genes) or any(ids.sets is not chosen[0].sets for ids in chosen):
        return GeneSets(genes)
    # Part of one collection, which knows the genes' other names.
    whole = chosen[0].sets
    places = [list(whole).index(ids.name) for ids in chosen] if whole.readings else []
    names = dict(zip(genes, (ids.name for ids in chosen), strict=True))
    return replace(
        whole,
        readings=tuple(
            replace(each, outcome=each.outcome and _picked(each.outcome, places, genes))
            for each in whole.readings
            if each.outcome is None or len(each.outcome) == len(whole)
        ),
        genes={new: whole.genes[old] for new, old in names.items()},
        descriptions={new: whole.descriptions.get(old, "") for new, old in names.items()},
    )


def _picked(sets: GeneSets, places: list[int], names: Iterable[str]) -> GeneSets:
    members = list(sets.genes.values())
    return GeneSets(
        {n: members[p] for n, p in zip(names, places, strict=True)}, settings=sets.settings
    )


def match_named(
    sets: GeneSets, genes: Iterable[str], matcher: Matcher, notes: Notes
) -> tuple[str, Matches, Integers]:
    """The collection's best naming, the matches of these genes, and each one's place in them."""
    naming = matcher.once_for(sets.namings, lambda: best_naming(sets, matcher))
    if len(sets.namings) > 1:
        notes.add(
            f"Genes of {sets.origin} are named by {naming}, which matches the network best.",
            Advice("{} chooses another column.", option("id_column")),
        )
    names = sets.namings[naming]
    # Rows that differ only in other columns, such as the allele, are one id.
    firsts: dict[object, str] = {}
    same = [firsts.setdefault(tuple(names[gene]) or gene, gene) for gene in genes]
    matches = matcher.match_any([names[gene] for gene in firsts.values()])
    return naming, matches, pd.factorize(np.array(same, dtype=object))[0]


def best_naming(sets: GeneSets, matcher: Matcher) -> str:
    """Chosen on the whole file, so that a set has the same nodes alone as among the others."""
    genes = list(next(iter(sets.namings.values())))
    readings = [
        Reading.of_column(way, [names[gene] for gene in genes])
        for way, names in sets.namings.items()
    ]
    return choose(readings, matcher, sets.origin, by_row=True).reading.outcome
