"""What an analysis computes on: a network, the genes on it, and the null, each built once."""

import copy
import functools
import inspect
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ParamSpec, TypedDict, TypeVar

import numpy as np

from .._compute import thread_count
from .._progress import step
from .._types import Mask, Progress
from ..data.readers import positions_name
from ..distances import Distances, as_distances, falls_back
from ..errors import Notes, SantaError, saying_each_once
from ..io.inputs import match_sets, read_lists
from ..io.positions import as_genome
from ..messages import without_options
from ..model.aliases import Aliases
from ..model.gene_sets import MatchedSets
from ..model.genome import Genome, position_columns
from ..model.labels import with_symbols
from ..model.network import as_network
from ..model.union import NetworkUnion, are_several
from ..model.weights import NodeWeights
from ..stats.nulls import Nulls
from .declaration import one_or_many

if TYPE_CHECKING:
    from .._arguments import GenesLike


_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")
# Options that shared code advises, but that only some analyses have.
_NOT_EVERYWHERE = ("candidates", "one_per_locus")


class ListOptions(TypedDict, total=False):
    """How to read gene lists. Every analysis of lists takes these keywords."""

    column: str | Sequence[str] | None
    id_column: str | None
    transform: str | None
    hits: str | Sequence[str] | None
    repeats: str | None
    where: str | Sequence[str] | None
    split_by: str | Sequence[str] | None
    all_columns: bool
    missing_value: str | Sequence[str] | None
    exclude: "GenesLike | None"
    sheet: str | int | None
    input_format: str | None


@dataclass(frozen=True)
class Sampling:
    """The user's choices that fix the null, and how it is sampled."""

    permutations: int = 1000
    match_on: Any = "degree"
    seed: int = 0
    threads: int | None = None
    null: str = "shuffle"
    positions: Any = None
    one_per_locus: bool = False

    def __post_init__(self) -> None:
        thread_count(self.threads)
        # The null may be drawn again later, when the user has changed their own objects.
        object.__setattr__(self, "match_on", copy.copy(self.match_on))

    @property
    def is_plain_text(self) -> bool:
        """Whether the covariates are given by name, so that a provenance can describe them."""
        return all(isinstance(each, str) for each in one_or_many(self.match_on))


class Context:
    """One network, with the lists and sets on it and their nulls.

    An analysis reads its inputs into a context, and its result keeps that context. Whatever is
    computed from it later, such as the parts of a study, shares the same strata and kernel.

    Parameters
    ----------
    network
        A network in any form, or its `Distances`. Distances are built only if they are used.
    sampling
        None for a saved result whose null cannot be drawn again.
    aliases
        Other names of the genes. They also label a network of accessions.
    may_combine
        Whether `network` may be several, which are then merged.
    progress
        The caller's own function of (done, total).
    notes
        Those of another context of the same run, to add to.
    """

    def __init__(
        self,
        network: Any,
        sampling: Sampling | None,
        aliases: Aliases | None = None,
        *,
        may_combine: bool = False,
        progress: Progress | None = None,
        notes: Notes | None = None,
    ) -> None:
        self._sampling, self.aliases, self._progress = sampling, aliases, progress
        self.notes = Notes() if notes is None else notes
        self.union: NetworkUnion | None = None
        if may_combine and are_several(network):
            self.union = NetworkUnion.of(network, aliases)
            self.notes.extend(self.union.notes)
            network = self.union.network
        given = network.network if isinstance(network, Distances) else as_network(network)
        self.network = with_symbols(given, aliases)
        self._distances = network if isinstance(network, Distances) else None
        self._original: Callable[[], Distances | None] | None = None
        self.lists: tuple[NodeWeights, ...] = ()
        self.sets: MatchedSets | None = None
        self._nulls: dict[tuple[NodeWeights | None, bytes], Nulls] = {}

    @property
    def sampling(self) -> Sampling:
        if self._sampling is None:
            raise SantaError(
                "This table's null was given as Python objects, which a saved table does not "
                "keep. Run the analysis again, and use the table that it returns."
            )
        return self._sampling

    @property
    def threads(self) -> int | None:
        return self._sampling.threads if self._sampling else None

    @property
    def distances(self) -> Distances:
        if self._original and (original := self._original()):
            return original
        if self._distances is None:
            self._distances = as_distances(self.network, self.threads)
        return self._distances

    @cached_property
    def genome(self) -> Genome | None:
        """The positions that were given apart from the tables, if any were."""
        sampling = self._sampling
        positions = sampling and sampling.positions
        if sampling and positions is None and (sampling.one_per_locus or sampling.null == "rotate"):
            positions = self.positions_by_name
        if positions is None or isinstance(positions, Genome):
            return positions
        return as_genome(positions, self.network, self.aliases)

    @property
    def positions_by_name(self) -> str | None:
        """The name of the species' gene positions, unless a table has positions of its own."""
        tables = (self.network.node_table, *(each.columns for each in self.lists))
        if any(each is not None and position_columns(each.columns) for each in tables):
            return None
        return positions_name(self.network, self.sets)

    def read_lists(self, given: Any, **options: Any) -> None:
        """Align one gene list or several. The `options` are those of `read_lists`."""
        self.lists = tuple(read_lists(self.network, given, aliases=self.aliases, **options))

    def read_sets(self, given: Any, **options: Any) -> MatchedSets:
        """Match a collection of gene sets. The `options` are those of `match_sets`."""
        self.sets = match_sets(self.network, given, aliases=self.aliases, **options)
        return self.sets

    def nulls(
        self,
        weights: NodeWeights | None = None,
        measured: Mask | None = None,
        *,
        can_rewire: bool = False,
    ) -> Nulls:
        """The nulls for a list or, without one, for the sets.

        `measured` are the nodes among which weights move, if not the list's or the sets' own.
        """
        if measured is None:
            owner = weights or self.sets
            measured = owner.measured if owner else np.ones(self.network.n_nodes, dtype=bool)
        key, sampling = (weights, measured.tobytes()), self.sampling
        if key in self._nulls and (can_rewire or sampling.null != "rewire"):
            return self._nulls[key]
        for (other, its_measured), nulls in self._nulls.items() if key not in self._nulls else ():
            if weights and other and its_measured == key[1] and _have_one_table(weights, other):
                self._nulls[key] = nulls.for_hits(self.network, weights.hits, self.notes)
                return self._nulls[key]
        self._nulls[key] = Nulls.of(
            self.network,
            measured,
            sampling.permutations,
            self.union.covariate(sampling.match_on) if self.union else sampling.match_on,
            sampling.seed,
            self.notes,
            weights,
            null=sampling.null,
            positions=self.genome,
            can_rewire=can_rewire,
            one_per_locus=sampling.one_per_locus,
        )
        return self._nulls[key]

    def is_short_range(self, asked: bool) -> bool:
        """Whether to do without all-pairs distances: as asked, or because they cannot fit."""
        return bool(asked or self.union) or falls_back([self.distances], False, self.notes)

    def require_edges(self, what: str) -> None:
        if not self.network.n_edges:
            raise SantaError(f"{what} needs edges. Give Distances.from_matrix the network too.")

    @contextmanager
    def step(self, description: str) -> Iterator[Progress]:
        """The analysis's main step, which is reported to the caller's `progress` too."""
        with step(description) as shown:

            def report(done: int, total: int) -> None:
                shown(done, total)
                if self._progress:
                    self._progress(done, total)

            yield report

    def with_lists(self, lists: Iterable[NodeWeights]) -> "Context":
        """For other lists on the same network. The nulls that are built already are shared."""
        twin = copy.copy(self)
        twin.lists, twin._progress = tuple(lists), None
        return twin

    def without_rewiring(self) -> "Context":
        """With shuffles in place of rewired networks, for a statistic that cannot use those."""
        if self.sampling.null != "rewire":
            return self
        twin = copy.copy(self)
        twin._sampling = replace(self.sampling, null="shuffle")
        twin._nulls = {key: replace(each, kind="shuffle") for key, each in self._nulls.items()}
        return twin

    def with_sampling(self, notes: Notes, **changes: Any) -> "Context":
        """For the same lists under another null, with these changes to its `Sampling`."""
        twin = copy.copy(self)
        twin._sampling, twin._nulls = replace(self.sampling, **changes), {}
        twin.notes, twin._progress = notes, None
        if "positions" in changes:
            vars(twin).pop("genome", None)
        return twin

    def using(self, distances: Distances) -> "Context":
        """With distances of the same network that the user has built already."""
        twin = copy.copy(self)
        twin._distances, twin._original = distances, None
        return twin

    def light(self) -> "Context":
        """For a table to keep: it holds no distance matrix in memory, which may be gigabytes.

        The matrix is used for as long as something else holds it, and is then built again.
        """
        twin = self.with_lists(self.lists)
        if self._distances is not None:
            twin._original = weakref.ref(self.distances)
            twin._distances = self._distances._unbuilt()
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_original": None, "_progress": None}

    def __copy__(self) -> "Context":
        twin = object.__new__(Context)
        vars(twin).update(vars(self))
        return twin


def _have_one_table(one: NodeWeights, other: NodeWeights) -> bool:
    """Whether two lists take their covariates and positions from the same place."""
    return one.covariates is other.covariates and one.columns is other.columns


def entry(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Decorates an analysis's public function.

    Its first argument may be called `network`, `networks` or `distances`. Each note is said once,
    however many lists give rise to it, and none advises an option that the analysis lacks.
    """
    first, *_ = taken = list(inspect.signature(function).parameters)
    lacking = [name for name in _NOT_EVERYWHERE if name not in taken]

    @functools.wraps(function)
    def entered(*inputs: _Arguments.args, **options: _Arguments.kwargs) -> _Returned:
        for other in {"network", "networks", "distances"} & options.keys():
            if not inputs and first not in options:
                options[first] = options.pop(other)
        with saying_each_once(), without_options(*lacking):
            return function(*inputs, **options)

    return entered
