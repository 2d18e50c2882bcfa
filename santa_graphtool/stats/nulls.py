"""Null models, which say where weights might have gone by chance, and the choice among them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._compute import blocks, kernel
from .._graph_tool import require_graph_tool, undirected_graph
from .._types import Array, Floats, Integers, Mask
from ..errors import (
    Notes,
    SantaError,
    count,
    listed,
    require_choice,
    require_integer,
    require_permutations,
)
from ..messages import FILE, Advice, option, sentences
from ..model.genome import Genome, position_columns
from ..model.network import Network
from ..model.union import SUMMED_DEGREE
from ..model.weights import NodeWeights
from . import balance
from .placement import Placement, state_from, uniform
from .strata import DEGREE, covariate_table, matched_strata, uniform_strata
from .tail import LARGE_NETWORK

# Draws are made this many weights at a time, so memory does not grow with their number.
_WEIGHTS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Null(ABC):
    strata: Integers
    """Groups of like nodes. An unmeasured node is in stratum -1, and never moves."""

    @abstractmethod
    def destinations(self, number: int, rng: np.random.Generator) -> Integers:
        """A row a draw: the node that each node's weight goes to."""

    def moves_of(
        self, nodes: Integers, number: int, rng: np.random.Generator
    ) -> tuple[Integers, Integers]:
        """A row a draw: the destinations of these measured nodes, and of those destinations."""
        destinations = self.destinations(number, rng)
        there = destinations[:, nodes]
        return there, np.take_along_axis(destinations, there, axis=1)

    def draws(self, weights: Floats, number: int, rng: np.random.Generator) -> Iterator[Floats]:
        """`number` rows of moved weights, in blocks."""
        at_once = max(_WEIGHTS_AT_ONCE // len(weights), 1)
        for start in range(0, number, at_once):
            yield moved_to(self.destinations(min(at_once, number - start), rng), weights)

    def draws_about_means(
        self, weights: Floats, number: int, rng: np.random.Generator
    ) -> Iterator[Floats]:
        """As `draws`, but each node keeps its stratum's mean, and only the excess over it moves."""
        means = self.means(weights)
        return (means + moved for moved in self.draws(weights - means, number, rng))

    def means(self, weights: Floats) -> Floats:
        """For each node, the mean weight of its stratum; 0 where unmeasured."""
        groups = self.strata + 1
        means = np.bincount(groups, weights) / np.maximum(np.bincount(groups), 1)
        return np.where(groups > 0, means[groups], 0.0)

    def centred(self, weights: Floats) -> Floats:
        """Each weight less the mean of its stratum, and 0 where unmeasured."""
        return np.where(self.strata >= 0, weights - self.means(weights), 0.0)


def moved_to(destinations: Integers, weights: Floats) -> Floats:
    """For each row of `destinations`, the weight that each node gets."""
    moved = np.empty(destinations.shape, dtype=weights.dtype)
    np.put_along_axis(moved, destinations, weights[None, :], axis=1)
    return moved


class Shuffle(Null):
    """Weights change places within each stratum. With one stratum, this is the uniform null."""

    def destinations(self, number: int, rng: np.random.Generator) -> Integers:
        destinations = np.tile(np.arange(len(self.strata), dtype=np.int32), (number, 1))
        if len(self.strata) > LARGE_NETWORK:
            _shuffle_rows(destinations, *self.layout, state_from(rng))
            return destinations
        # On a small network, numpy's shuffle costs less than loading a compiled one.
        for nodes in self.groups:
            destinations[:, nodes] = rng.permuted(destinations[:, nodes], axis=1)
        return destinations

    def moves_of(
        self, nodes: Integers, number: int, rng: np.random.Generator
    ) -> tuple[Integers, Integers]:
        if len(self.strata) <= LARGE_NETWORK:
            return super().moves_of(nodes, number, rng)
        state = state_from(rng)
        return _deal_twice(nodes, self.strata, *self.layout, number, state)

    def draws(self, weights: Floats, number: int, rng: np.random.Generator) -> Iterator[Floats]:
        """On a large network, only the weights that are not 0 are dealt out."""
        if len(weights) <= LARGE_NETWORK or not weights[self.strata >= 0].any():
            yield from super().draws(weights, number, rng)
            return
        placement, state = Placement.of(self, weights), state_from(rng)
        for part in blocks(number, max(_WEIGHTS_AT_ONCE // len(weights), 1)):
            nodes = placement.items.order[placement.draw(state, part.stop - part.start)]
            moved = np.tile(weights * (self.strata < 0), (len(nodes), 1))
            np.put_along_axis(moved, nodes, placement.items.values[None], axis=1)
            yield moved

    @cached_property
    def layout(self) -> tuple[Integers, Integers]:
        """The measured nodes stratum by stratum, and where in that order each stratum starts."""
        moved = self.strata >= 0
        order = np.argsort(self.strata, kind="stable")[np.count_nonzero(~moved) :]
        return order, np.append(0, np.cumsum(np.bincount(self.strata[moved])))

    @property
    def groups(self) -> Sequence[Integers]:
        """The nodes of each stratum."""
        order, bounds = self.layout
        return np.split(order, bounds[1:-1])


@kernel
def _shuffle_rows(rows: Integers, order: Integers, bounds: Integers, state: Array) -> None:
    """A Fisher-Yates shuffle within each stratum of each row."""
    for row in rows:
        for stratum in range(len(bounds) - 1):
            for place in range(bounds[stratum] + 1, bounds[stratum + 1]):
                other = bounds[stratum] + int(uniform(state) * (place + 1 - bounds[stratum]))
                row[order[place]], row[order[other]] = row[order[other]], row[order[place]]


@kernel
def _deal_twice(
    nodes: Integers, strata: Integers, order: Integers, bounds: Integers, number: int, state: Array
) -> tuple[Integers, Integers]:
    """As much of each Fisher-Yates shuffle as `moves_of` needs."""
    deck, destinations = order.copy(), np.full(len(strata), -1, dtype=np.int32)
    moves = np.empty((3, number, len(nodes)), dtype=np.int32)
    for draw in range(number):
        dealt, moves[0, draw] = bounds.copy(), nodes
        for turn in (1, 2):
            for place, node in enumerate(moves[turn - 1, draw]):
                if destinations[node] < 0:
                    first, end = dealt[strata[node]], bounds[strata[node] + 1]
                    pick = first + int(uniform(state) * (end - first))
                    deck[first], deck[pick] = deck[pick], deck[first]
                    destinations[node], dealt[strata[node]] = deck[first], first + 1
                moves[turn, draw, place] = destinations[node]
        for node in moves[:2, draw].flat:
            destinations[node] = -1
    return moves[1], moves[2]


@dataclass(frozen=True, eq=False)
class Rotation(Null):
    """The chromosomes are joined in a ring, and every weight shifts by the same number of genes.

    Measured nodes that have no position change places among themselves.
    """

    ring: Integers
    """Measured nodes in genome order."""

    def destinations(self, number: int, rng: np.random.Generator) -> Integers:
        destinations = np.tile(np.arange(len(self.strata), dtype=np.int32), (number, 1))
        for row, shift in zip(destinations, rng.integers(len(self.ring), size=number), strict=True):
            row[self.ring] = np.roll(self.ring, -shift)
        unplaced = self.strata >= 0
        unplaced[self.ring] = False
        destinations[:, unplaced] = rng.permuted(destinations[:, unplaced], axis=1)
        return destinations


# A sweep tries to swap every edge once. The first draw needs many sweeps to lose the real network's
# structure. Each later draw starts from a network that is already random.
_FIRST_SWEEPS, _LATER_SWEEPS = 10, 1


def rewired(network: Network, number: int, seed: int) -> Iterator[Network]:
    """By graph-tool's `random_rewire`, whose generator this seeds. Edges keep their lengths."""
    graph_tool = require_graph_tool(str(option("null", "rewire")))
    from graph_tool.generation import random_rewire

    graph = undirected_graph(network.n_nodes, network.edges)
    graph_tool.seed_rng(seed % (2**31 - 1) + 1)  # 0 would ask for a random seed
    for draw in range(number):
        for _ in range(_LATER_SWEEPS if draw else _FIRST_SWEEPS):
            random_rewire(graph, model="configuration", n_iter=1)
        edges = graph.get_edges([graph.edge_index])
        yield replace(network, edges=edges[edges[:, 2].argsort(), :2])


NULLS = ("shuffle", "rotate", "rewire")
SHORTEST_RING = 40


@dataclass(frozen=True, eq=False)
class Nulls:
    """Which nodes may change places, and how much sampling to do."""

    measured: Mask
    matched: Integers | None
    """Strata, or None where there is nothing to match on."""
    covariates: tuple[str, ...]
    permutations: int
    seed: int
    kind: str = "shuffle"
    genome: Genome | None = None
    cautions: tuple[str, ...] = ()
    """Sentences for the verdict, on biases of the hits that this null does not allow for."""
    table: pd.DataFrame | None = None
    """The covariates' values, a row a node."""
    one_per_locus: bool = False
    """Whether two genes that are close on `genome` are no evidence for each other."""

    @classmethod
    def of(
        cls,
        network: Network,
        measured: Mask,
        permutations: int,
        match_on: Any,
        seed: int,
        notes: Notes,
        weights: NodeWeights | None = None,
        *,
        null: str = "shuffle",
        positions: Genome | None = None,
        can_rewire: bool = False,
        one_per_locus: bool = False,
    ) -> "Nulls":
        """Covariates and positions may be columns of `weights`, whose hits decide the cautions."""
        permutations = require_permutations(permutations)
        require_choice("null", null, NULLS)
        if null == "rewire" and not (can_rewire and network.n_edges):
            raise SantaError(
                sentences(
                    "Rewired networks serve only p_module and p_family, "
                    "and need a network's edges.",
                    Advice(
                        "Use {} or {} here.", option("null", "shuffle"), option("null", "rotate")
                    ),
                )
            )
        # A gene with several rows has their mean in `covariates`, and one row's value in `columns`.
        own = (weights.covariates, weights.columns) if weights else ()
        tables = [each for each in (*own, network.node_table) if each is not None]
        table = covariate_table(network, measured, match_on, notes, tables)
        strata: Integers | None = matched_strata(table, measured)
        if list(table) == [DEGREE] and not network.n_edges:
            advice = Advice("To get it, give {} or {}.", option("network"), option("match_on"))
            notes.add(
                sentences("A distance matrix has no degrees, so p_matched is left out.", advice)
            )
            strata = None
        genome = positions or _genome_in(weights.columns if weights else None, network.node_table)
        if null == "rotate" or positions or one_per_locus:
            _require_positions(genome, measured, notes, SHORTEST_RING if null == "rotate" else 1)
        seed = require_integer("seed", seed, 0)
        nulls = cls(measured, strata, tuple(table), permutations, seed, null, genome, table=table)
        nulls = replace(nulls, one_per_locus=bool(one_per_locus))
        return nulls.for_hits(network, None if weights is None else weights.hits, notes)

    def for_hits(self, network: Network, hits: Mask | None, notes: Notes) -> "Nulls":
        """The same nulls for another list with the same measured nodes and covariates.

        The strata are shared. Only the notes and cautions about the hits are made again.
        """
        shuffle = self.shuffle
        if self.table is not None and self.covariates not in ((DEGREE,), (SUMMED_DEGREE,)):
            notes.add(balance.describe(self.table, shuffle, hits))
        cautions = (
            self.cautions_for(network, hits) if hits is not None and self.permutations else ()
        )
        for caution in cautions:
            notes.warn(caution)
        derived = replace(self, cautions=cautions)
        vars(derived)["shuffle"] = shuffle  # `replace` does not copy cached properties
        return derived

    def cautions_for(self, network: Network, hits: Mask) -> tuple[str, ...]:
        """Sentences on biases of these hits that the null does not allow for."""
        found = []
        if not {DEGREE, SUMMED_DEGREE} & {*self.covariates} and self.kind != "rewire":
            found.append(balance.degree_caution(network, self.shuffle, hits, self.covariates))
        if self.genome and self.kind != "rotate" and not self.one_per_locus:
            found.append(balance.locus_caution(self.genome, self.shuffle, hits))
        return tuple(filter(None, found))

    @property
    def match_on(self) -> str:
        """'degree', or 'degree and NSNPS'."""
        return listed(self.covariates)

    @property
    def parameters(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "permutations": self.permutations,
            "match_on": ",".join(self.covariates),
            "seed": self.seed,
            "null": self.kind,
        }
        if self.one_per_locus:
            found["one_per_locus"] = True
        if self.genome and (self.kind == "rotate" or self.one_per_locus or self.genome.sources):
            found["positions"] = self.genome.origin
            if self.genome.sources:
                found["positions_sha256"] = self.genome.sources[0].sha256
        return found

    @property
    def identity(self) -> list[Any]:
        """All that a p-value depends on, apart from the network and the set."""
        plain: list[Any] = [self.measured, self.matched, self.permutations, self.seed]
        if self.genome and self.one_per_locus:
            plain += [self.genome.chromosomes, np.nan_to_num(self.genome.starts)]
        if self.kind == "shuffle":
            return plain
        return [*plain, self.kind, self.genome and self.genome.order]

    @property
    def all_strata(self) -> list[Integers]:
        """The uniform null's strata, then the matched one's if they differ."""
        uniform = uniform_strata(self.measured)
        if self.matched is None or np.array_equal(self.matched, uniform):
            return [uniform]
        return [uniform, self.matched]

    @property
    def is_matched(self) -> bool:
        """Whether the strata hold anything fixed that the uniform null does not."""
        return len(self.all_strata) == 2

    @cached_property
    def shuffle(self) -> Shuffle:
        """Within the matched strata, or among all nodes where there is nothing to match on."""
        return Shuffle(self.all_strata[-1])

    @cached_property
    def null(self) -> Null:
        """The matched null: how weights move on the real network."""
        if self.kind != "rotate" or self.genome is None:
            return self.shuffle
        return Rotation(self.shuffle.strata, self.genome.order[self.measured[self.genome.order]])


def _genome_in(*tables: pd.DataFrame | None) -> Genome | None:
    for table in tables:
        if table is not None and (names := position_columns(table.columns)):
            chromosome, start = (table[name] for name in names)
            return Genome.of(chromosome, start, f"the columns {names[0]!r} and {names[1]!r}")
    return None


def _require_positions(genome: Genome | None, measured: Mask, notes: Notes, fewest: int) -> None:
    if genome is None:
        raise SantaError(
            sentences(
                "This needs each gene's position, and there are no columns such as CHR and START.",
                Advice(
                    "Give {}: a BED or GTF file, or MAGMA's gene.loc.", option("positions", FILE)
                ),
            )
        )
    placed, total = int(measured[genome.order].sum()), int(measured.sum())
    found = f"{placed:,} of {count(total, 'measured gene')} have a position in {genome.origin}."
    remedy = sentences(
        "Check the species and the kind of id.",
        Advice("{} translates ids.", option("aliases", FILE)),
    )
    if placed < (needed := max(math.ceil(total / 2), fewest)):
        raise SantaError(
            sentences(
                f"Only {found} At least {needed:,} are needed.",
                remedy,
                Advice(
                    "If only those genes were studied, say so with {}.", option("background", FILE)
                ),
            )
        )
    if placed < total:
        found += " The others count as loci of their own."
        notes.warn(f"Only {found} {remedy}") if placed < 0.9 * total else notes.add(found)
