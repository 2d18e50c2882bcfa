"""Several networks on one set of nodes. A collection of gene sets can stand as one of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from .._types import Integers, Mask
from ..errors import Notes, SantaError, count, some
from ..messages import FILE, Advice, option, sentences
from .aliases import Aliases
from .gene_sets import GeneSets, as_gene_sets, best_naming
from .matching import Matcher
from .network import Network, as_network
from .property_maps import Origin

Networks = Network | GeneSets | Sequence[Network | GeneSets] | Mapping[str, Network | GeneSets]
"""One network, or several; a collection of gene sets can stand as one."""

COMBINED = "combined"
"""The name of all the networks together."""
SUMMED_DEGREE = "degree over all networks"

SMALLEST_SET, LARGEST_SET = 3, 300
_GRID = 2**40
_ALIASES = option("aliases", FILE)


@dataclass(frozen=True, eq=False, repr=False)
class NetworkUnion:
    parts: Mapping[str, Network]
    """Each network by name, with only its own nodes, renamed to the ids that all of them use."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, networks: Any, aliases: Aliases | None) -> "NetworkUnion":
        """From a sequence or mapping of networks and collections. The first network's ids win."""
        if isinstance(networks, NetworkUnion):
            return networks
        given, notes = dict(_named(networks)), Notes()
        parts: dict[str, Network] = {}
        for name in sorted(given, key=lambda name: isinstance(given[name], Mapping)):
            known = _nodes_of(list(parts.values()))
            if isinstance(given[name], Mapping):
                network = set_network(given[name], name, known.ids, notes)
                names = aliases or getattr(given[name], "aliases", None)
            else:
                network = replace(given[name], name=name)
                names = aliases or network.aliases
            if parts:
                network = renamed_like(network, known, names, notes)
                _check_overlap(network, known, notes)
            parts[name] = network
        return cls({name: parts[name] for name in given}, tuple(notes))

    @cached_property
    def network(self) -> Network:
        """Every node and every edge, each edge one step long."""
        n = self._nodes.n_nodes
        keys = np.sort(np.concatenate([edge_keys(each) for each in self.layers.values()]))
        edges = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))
        return replace(
            self._nodes,
            edges=edges.astype(np.int32),
            name=COMBINED,
            origin=Origin.joint(self.parts.values()),
            settings={"merged_from": list(self.parts)},
            sources=tuple(source for each in self.parts.values() for source in each.sources),
        )

    @cached_property
    def layers(self) -> dict[str, Network]:
        """Each network, with the other networks' nodes added to it."""
        return {name: each.with_nodes(self._nodes.ids) for name, each in self.parts.items()}

    @cached_property
    def present(self) -> dict[str, Mask]:
        return {name: self._nodes.ids.isin(each.ids) for name, each in self.parts.items()}

    def covariate(self, match_on: Any) -> Any:
        """For 'degree', each network's degrees are divided by their mean and then summed.

        Otherwise the densest network alone would decide which genes are matched.
        """
        if not (isinstance(match_on, str) and match_on == "degree"):
            return match_on
        relative = [each.degree / each.degree.mean() for each in self.layers.values()]
        summed = np.sort(relative, axis=0).sum(axis=0)
        return pd.Series(summed, self._nodes.ids, name=SUMMED_DEGREE)

    @property
    def described(self) -> list[Network]:
        """For the provenance: the merged network, and then each of its parts."""
        return [self.network, *self.parts.values()]

    def holding_whole(self, members: Integers) -> list[str]:
        """The collections that join every pair of these genes, as they do for their own sets."""
        pairs = len(members) * (len(members) - 1)
        found = self._collections.items()
        return [name for name, each in found if each[members][:, members].nnz == pairs > 2]

    @cached_property
    def _collections(self) -> dict[str, Any]:
        return {n: each.adjacency() for n, each in self.layers.items() if is_set_network(each)}

    @cached_property
    def _nodes(self) -> Network:
        return _nodes_of(list(self.parts.values()))


def are_several(networks: object) -> bool:
    """Whether this is anything but one ordinary network."""
    return isinstance(networks, NetworkUnion | Mapping | list | tuple)


def edge_keys(network: Network) -> Integers:
    """A number that identifies each edge, in ascending order."""
    return network.edges[:, 0].astype(np.int64) * network.n_nodes + network.edges[:, 1]


def renamed_like(
    network: Network, reference: Network, aliases: Aliases | None, notes: Notes
) -> Network:
    """The network with the reference's id for each gene that both have. Other nodes keep theirs."""
    matcher = Matcher(reference, aliases)
    matches = matcher.match(network.ids)
    positions = matches.positions.copy()
    # Some writers label nodes 0, 1, 2, ..., which would pass for Entrez ids.
    labels = network.labels.astype(str)
    by_label = (matches.rules == "unmatched") & (labels != network.ids) & ~labels.str.isdigit()
    positions[by_label] = matcher.match(labels[by_label]).positions
    # If the network has nodes under both names, they are two genes and stay apart.
    moved = (positions >= 0) & ~np.isin(positions, positions[matches.rules == "exact"])
    if not moved.any():
        return network
    names = np.where(moved, reference.ids.to_numpy()[positions], network.ids.to_numpy())
    codes, ids = pd.factorize(names)
    table = network.node_table.set_axis(pd.Index(names, dtype=object))
    renamed = Network.from_arrays(
        ids,
        codes[network.edges],
        network.lengths,
        node_table=table[~table.index.duplicated()],
        name=network.name,
    )
    first, merged = np.flatnonzero(moved)[0], network.n_nodes - renamed.n_nodes
    said = (
        f"Renamed {count(int(moved.sum()), 'node')} of {network.name!r} to match "
        f"{reference.name!r}, such as {network.ids[first]!r} to {names[first]!r}."
        + f" {count(merged, 'node')} merged with another name of the same gene."
        * (merged > 0)
    )
    if 2 * (moved & (matches.rules == "case")).sum() > (positions >= 0).sum():
        advice = Advice("If these are two species, give true orthologs with {}.", _ALIASES)
        notes.warn(said, advice)
    else:
        notes.add(said)
    sources = tuple(dict.fromkeys((*network.sources, *matcher.sources)))
    kept: dict[str, Any] = {"settings": network.settings, "notes": network.notes}
    return replace(renamed, **kept, sources=sources, aliases=network.aliases)


def _named(networks: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(networks, GeneSets) or not are_several(networks):
        networks = [networks]
    if not len(networks):
        raise SantaError("There are no networks. Give at least one.")
    taken = {COMBINED}
    pairs = networks.items() if isinstance(networks, Mapping) else [(None, n) for n in networks]
    for name, each in pairs:
        if isinstance(each, Mapping):
            own = collection_name(each)
        else:
            each = as_network(getattr(each, "network", each))
            own = each.name
            if not each.n_edges:
                raise SantaError(f"{own!r} has no edges. Give Distances.from_matrix its network.")
        stem = unique = own if name is None else str(name)
        while unique in taken:
            unique = f"{stem} ({sum(t.startswith(stem) for t in taken) + 1})"
        taken.add(unique)
        yield unique, each


def _nodes_of(networks: list[Network]) -> Network:
    """Their nodes and attributes, without edges. An attribute comes from the first that has it."""
    ids = pd.Index(sorted({node for each in networks for node in each.ids}), dtype=object)
    table = pd.DataFrame(index=ids)
    for each in networks:
        for column, values in each.node_table.reindex(ids).items():
            if column in table:
                values = table[column].astype(object).where(table[column].notna(), values)
            table[column] = values.infer_objects()
    name = ", ".join(each.name for each in networks)
    aliases = next((each.aliases for each in networks if each.aliases), None)
    return Network(ids, np.empty((0, 2), dtype=np.int32), None, table, name, aliases=aliases)


def _check_overlap(network: Network, known: Network, notes: Notes) -> None:
    shared = int(network.ids.isin(known.ids).sum())
    if 4 * shared >= min(network.n_nodes, known.n_nodes):
        return
    text = sentences(
        f"{network.name!r} shares {count(shared, 'node')} with {known.name!r}: its ids look like "
        f"{some(network.ids, 3)}, and theirs like {some(known.ids, 3)}.",
        Advice("If these are different names for the same genes, join them with {}.", _ALIASES),
    )
    if not shared:
        raise SantaError(text)
    notes.warn(text)


def set_network(
    given: Mapping[str, Iterable[object]], name: str, known_ids: pd.Index, notes: Notes
) -> Network:
    """An edge's strength is the sum of 1/size over the sets of 3 to 300 genes that hold both ends.

    If the sets name their genes in several ways, the way that best matches `known_ids` is used.
    """
    from scipy import sparse

    sets = as_gene_sets(given)
    used = [ids for ids in _members(sets, known_ids) if SMALLEST_SET <= len(ids) <= LARGEST_SET]
    if not used:
        raise SantaError(
            f"{name!r} cannot stand as a network: none of its sets has {SMALLEST_SET} to "
            f"{LARGEST_SET} genes. Give the networks first, and the genes last."
        )
    sizes = np.array([len(ids) for ids in used])
    genes, ids = pd.factorize(np.array([gene for ids in used for gene in ids], dtype=object))
    cells = genes, np.repeat(np.arange(len(used)), sizes)
    # Whole numbers, so that the order of the sets cannot matter.
    holds = sparse.csr_array((np.ones(len(genes), dtype=np.int64), cells))
    shares = sparse.csr_array((np.repeat(_GRID // sizes, sizes), cells))
    pairs = sparse.triu(shares @ holds.T, k=1, format="coo")
    lengths = (pairs.data.max() + pairs.data.min() - pairs.data) / _GRID
    network = Network.from_arrays(ids, np.c_[pairs.row, pairs.col], lengths, name=name)
    notes.add(
        f"{name!r} is a collection of gene sets, used as a network: genes are joined if they share "
        f"one of its {count(len(used), 'set')} of {SMALLEST_SET} to {LARGEST_SET} genes. Beware "
        "of circularity: annotations draw on the same literature as lists of known genes, so "
        "they look better on those than they will on new genes."
    )
    return replace(
        network, settings={"gene_sets": len(used)}, sources=sets.sources, notes=sets.notes
    )


def collection_name(sets: object) -> str:
    """As a network is named: after its dataset, or its file without the suffixes."""
    if not isinstance(sets, GeneSets) or not sets.sources:
        return "gene sets"
    stem = PurePath(sets.sources[0].name.removesuffix(".gz")).stem
    return str(sets.settings.get("dataset", stem))


def is_set_network(network: Network) -> bool:
    return "gene_sets" in network.settings


def _members(sets: GeneSets, known_ids: pd.Index) -> list[set[str]]:
    if not sets.namings:
        return [set(genes) for genes in sets.genes.values()]
    known = (
        Network.from_arrays(known_ids.unique(), np.empty((0, 2), dtype=int))
        if len(known_ids)
        else None
    )
    way = next(iter(sets.namings)) if known is None else best_naming(sets, Matcher(known))
    naming = sets.namings[way]
    return [{n for gene in genes for n in naming[gene][:1]} for genes in sets.genes.values()]
