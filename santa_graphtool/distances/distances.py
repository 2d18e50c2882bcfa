"""The distances of one network: built once, and used by every statistic."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._compute import thread_count
from .._types import Array, Floats, Integers
from ..errors import Notes, SantaError, count, require_choice, require_integer, some
from ..messages import Advice, option
from ..model.network import Network, as_id, as_network
from .builder import DistanceBuilder
from .cache import Binned
from .graph import TIE_TOLERANCE, largest_finite

if TYPE_CHECKING:
    from .._arguments import DistancesLike, NetworkLike

DISTANCES = ("shortest-path", "diffusion", "mfpt")
ENGINES = ("auto", "graph-tool", "batched")
BINNINGS = ("equal-fill", "equal-width")
_MOST_BINS = 2**16


class Distances:
    """Every pair's distance bin, and real distances on request.

    Make one with `compute_distances` or `from_matrix`. Rows follow `network.ids`.

    Examples
    --------
    >>> chain = santa.Network.from_arrays("abc", [(0, 1), (1, 2)])
    >>> distances = santa.compute_distances(chain)
    >>> distances.bin_matrix.tolist()
    [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    """

    def __init__(self, builder: DistanceBuilder) -> None:
        """Nothing is computed until it is first needed."""
        self._builder = builder

    @classmethod
    def from_matrix(
        cls,
        matrix: pd.DataFrame,
        *,
        network: Network | None = None,
        bins: int = 1000,
        binning: str = "equal-fill",
        unreachable_factor: float = 1.0,
    ) -> "Distances":
        """From your own symmetric distances, with node ids on both axes; infinity is no path.

        Parameters
        ----------
        matrix : DataFrame
        network : Network, optional
            With the same ids. It supplies the degrees that `p_matched` holds fixed.
        bins, binning, unreachable_factor
            As for `compute_distances`.

        Examples
        --------
        >>> matrix = pd.DataFrame([[0, 2.5], [2.5, 0]], index=["a", "b"], columns=["a", "b"])
        >>> santa.Distances.from_matrix(matrix).between("a", "b")
        2.5
        """
        return cls(_builder_for_matrix(matrix, network, bins, binning, unreachable_factor))._built()

    def __reduce__(self) -> tuple[Any, ...]:
        return Distances, (self._builder,)

    @property
    def network(self) -> Network:
        return self._builder.network

    @property
    def bin_matrix(self) -> Array:
        """Each pair's bin, counted from 0. Read-only, and possibly mapped from disk."""
        return self._binned.matrix

    @property
    def bin_edges(self) -> Floats:
        """The largest distance in each bin."""
        return self._binned.edges

    @property
    def n_bins(self) -> int:
        return len(self._binned.edges)

    @cached_property
    def row_sums(self) -> Integers:
        """The sum of each row of `bin_matrix`."""
        return np.ascontiguousarray(self._binned.sums[:, 0])

    @property
    def row_square_sums(self) -> Integers:
        return self._binned.sums[:, 1]

    @property
    def counts_steps(self) -> bool:
        """Whether a distance is a number of edges."""
        return self._builder.counts_steps

    @property
    def unreachable_pairs(self) -> int:
        return self._binned.unreachable_pairs

    @property
    def engine(self) -> str:
        return str(self.settings["engine"])

    @property
    def settings(self) -> dict[str, str | float]:
        return dict(self._summary["settings"])

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._summary["notes"])

    def rows(self, positions: "int | slice | Sequence[int] | Array") -> Floats:
        """Real distances from the nodes at these positions to all nodes.

        Examples
        --------
        >>> santa.compute_distances(santa.simulate_grid(1, 3)).rows([0]).tolist()
        [[0.0, 1.0, 2.0]]
        """
        wanted = np.arange(self.network.n_nodes)[positions].reshape(-1)
        return np.minimum(self._builder.rows(wanted), float(self.bin_edges[-1]))

    def between(self, first: object, second: object) -> float:
        """The real distance between two nodes, given by id.

        Examples
        --------
        >>> chain = santa.Network.from_arrays("abc", [(0, 1), (1, 2)])
        >>> santa.compute_distances(chain).between("a", "c")
        2.0
        """
        positions = self.network.ids.get_indexer([as_id(first), as_id(second)])
        if positions.min() < 0:
            missing = as_id(first if positions[0] < 0 else second)
            raise SantaError(f"{self.network.name} has no node {missing!r}. Check the id.")
        return float(self.rows(positions[:1])[0, positions[1]])

    def __repr__(self) -> str:
        nodes = count(self.network.n_nodes, "node")
        return f"<Distances {self._builder.distance} on {self.network.name!r}: {nodes}>"

    @cached_property
    def _binned(self) -> Binned:
        return self._builder.binned()

    @cached_property
    def _summary(self) -> dict[str, Any]:
        """What the provenance says. It may come from the cluster worker that did the building."""
        notes = Notes(self._binned.notes)
        if self.unreachable_pairs:
            n, factor = self.network.n_nodes, self._builder.unreachable_factor
            notes.add(
                f"{self.network.name}: {count(self.unreachable_pairs, 'pair')} of nodes "
                f"({self.unreachable_pairs / (n * (n - 1) / 2):.1%}) have no path between them "
                f"and get {'' if factor == 1 else f'{factor:g} times '}the largest finite distance."
            )
        settings = {
            **self._builder.parameters,
            "bins": self.n_bins,
            "unreachable_pairs": self.unreachable_pairs,
            "engine": self._binned.engine,
        }
        return {"settings": settings, "notes": list(notes)}

    @property
    def _is_built(self) -> bool:
        return "_binned" in vars(self)

    def _built(self) -> "Distances":
        _ = self._binned, self._summary
        return self

    def _unbuilt(self) -> "Distances":
        """The same distances, with no matrix in memory until they are used."""
        return Distances(replace(self._builder))

    def _release(self) -> None:
        """Free the matrices. They are built again if needed."""
        self.__dict__.pop("_binned", None)
        self._builder = replace(self._builder)

    def _with_nodes(self, ids: pd.Index) -> "Distances":
        """The same kind of distances once these nodes are added, without edges."""
        network, matrix = self.network.with_nodes(ids), self._builder.matrix
        if network is self.network:
            return self
        if matrix is not None:
            known = network.ids.get_indexer(self.network.ids)
            padded = np.full((network.n_nodes,) * 2, np.inf)
            padded[np.ix_(known, known)] = matrix
            np.fill_diagonal(padded, 0)
            matrix = padded
        return Distances(replace(self._builder, network=network, matrix=matrix))


def compute_distances(
    network: "NetworkLike",
    distance: str = "shortest-path",
    *,
    beta: float = 1.0,
    bins: int = 1000,
    binning: str = "equal-fill",
    unreachable_factor: float = 1.0,
    engine: str = "auto",
    cache: bool = True,
    threads: int | None = None,
) -> Distances:
    """The distances between all nodes, binned for Knet and Knode.

    Every analysis computes the default ones by itself. Call this to choose others, or to use
    them many times.

    Parameters
    ----------
    network : Network, graph-tool Graph or str
        The network, or its name, such as ``"string:human"``.
    distance : {"shortest-path", "diffusion", "mfpt"}
        See Notes.
    beta : float
        How far diffusion spreads.
    bins : int
        The most bins. With no more distinct distances than this, each is a bin.
    binning : {"equal-fill", "equal-width"}
        How distances are binned when there are more.
    unreachable_factor : float
        Pairs with no path get the largest finite distance times this.
    engine : {"auto", "graph-tool", "batched"}
        What finds shortest paths. The results are identical.
    cache : bool
        Keep the result on disk, and reuse one that is there.
    threads : int, optional
        By default, one for each core.

    Returns
    -------
    Distances

    Notes
    -----
    Lengths are divided by their maximum. With L the Laplacian of the edge strengths
    ``max(length) − length + min(length)``, and vol its trace, in each component::

        diffusion(i, j) = sqrt(Kii + Kjj − 2 Kij),   K = exp(−beta L)
        mfpt(i, j)      = vol × resistance(i, j) / 2

    Examples
    --------
    >>> chain = santa.Network.from_arrays("abc", [(0, 1), (1, 2)], [2, 4])
    >>> santa.compute_distances(chain).between("a", "c")
    1.5
    """
    return deferred_distances(
        network, distance, beta, bins, binning, unreachable_factor, engine, cache, threads
    )._built()


def as_distances(value: "DistancesLike", threads: int | None = None) -> Distances:
    """`Distances` as they are, or the default ones of a `Network` or graph-tool `Graph`."""
    return value if isinstance(value, Distances) else deferred_distances(value, threads=threads)


def falls_back(distances: Iterable[Distances], short_range: bool, notes: Notes) -> bool:
    """Whether to give short-range results only: if asked to, or, with a warning, for lack of room.

    Examples
    --------
    >>> falls_back([deferred_distances(santa.simulate_grid(3, 3))], False, Notes())
    False
    """
    unbuilt = () if short_range else (each for each in distances if not each._is_built)
    if obstacle := next(filter(None, (each._builder.obstacle() for each in unbuilt)), None):
        notes.warn(
            "Only the short-range results are given, and the columns that need all distances are "
            f"blank. {obstacle}",
            Advice("Give {} to ask for this.", option("short_range", True)),
        )
    return short_range or obstacle is not None


def deferred_distances(
    network: "NetworkLike",
    distance: str = "shortest-path",
    beta: float = 1.0,
    bins: int = 1000,
    binning: str = "equal-fill",
    unreachable_factor: float = 1.0,
    engine: str = "auto",
    cache: bool = True,
    threads: int | None = None,
) -> Distances:
    """Like `compute_distances`, but built on first use, so that bad input is refused sooner."""
    require_choice("distance", distance, DISTANCES)
    require_choice("engine", engine, ENGINES)
    if not (isinstance(beta, Real) and 0 < beta < math.inf):
        raise SantaError(f"{option('beta')} must be a positive number, not {beta!r}.")
    thread_count(threads)
    network = as_network(network)
    if not network.n_edges:
        raise SantaError(f"{network.name} has no edges, so it has no distances.")
    binned_by = _binning(bins, binning, unreachable_factor)
    return Distances(
        DistanceBuilder(network, distance, float(beta), *binned_by, engine, cache, threads)
    )


def _builder_for_matrix(
    matrix: pd.DataFrame,
    network: Network | None,
    bins: int,
    binning: str,
    unreachable_factor: float,
) -> DistanceBuilder:
    if not isinstance(matrix, pd.DataFrame):
        raise SantaError("Give the distances as a DataFrame with node ids on both axes.")
    labelled = matrix.rename(index=as_id, columns=as_id)
    if labelled.index.has_duplicates or labelled.columns.has_duplicates:
        raise SantaError("The distance matrix repeats an id. Give each node one row and column.")
    ids = pd.Index(sorted(labelled.index), dtype=object)
    network = as_network(network) if network is not None else _without_edges(ids)
    for other, where in ((labelled.columns, "its columns"), (network.ids, "the network")):
        if odd := sorted(set(ids) ^ set(other)):
            raise SantaError(f"The matrix's rows and {where} must have the same ids: {some(odd)}.")
    try:
        values = labelled.loc[ids, ids].to_numpy(dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise SantaError(f"The distance matrix must hold only numbers: {error}.") from error
    tolerance = TIE_TOLERANCE * largest_finite(values)
    for faulty, rule in (
        (~(values >= 0), "must be 0 or more, or infinite where there is no path"),
        (~np.isclose(values, values.T, rtol=0, atol=tolerance), "must be the same both ways"),
        (np.diag(values.diagonal() > tolerance), "from a node to itself must be 0"),
    ):
        if faulty.any():
            i, j = np.argwhere(faulty)[0]
            raise SantaError(f"Distances {rule}, but {ids[i]!r} to {ids[j]!r} is {values[i, j]}.")
    symmetric = np.ascontiguousarray(np.abs(np.minimum(values, values.T)))
    np.fill_diagonal(symmetric, 0)
    binned_by = _binning(bins, binning, unreachable_factor)
    return DistanceBuilder(network, "custom", 1.0, *binned_by, matrix=symmetric)


def _without_edges(ids: pd.Index) -> Network:
    no_edges = np.empty((0, 2), dtype=np.int32)
    return Network(ids, no_edges, None, pd.DataFrame(index=ids), name="distance matrix")


def _binning(bins: int, binning: str, unreachable_factor: float) -> tuple[int, str, float]:
    require_choice("binning", binning, BINNINGS)
    require_integer(option("bins"), bins, 2, _MOST_BINS)
    if not (isinstance(unreachable_factor, Real) and 1 <= unreachable_factor <= 1e6):
        raise SantaError(
            f"{option('unreachable_factor')} must be from 1 to a million, not "
            f"{unreachable_factor!r}: nodes with no path between them are at least as far apart "
            "as any others."
        )
    return int(bins), binning, float(unreachable_factor)
