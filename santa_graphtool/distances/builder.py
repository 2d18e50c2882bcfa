"""A network with the choices that fix its distances, and the building of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._compute import available_memory, blocks, release_freed_memory
from .._files import local_advice
from .._graph_tool import has_graph_tool
from .._progress import counted
from .._types import Floats, Integers
from ..errors import Notes, SantaError, count, logger
from ..messages import Advice, option
from ..model.network import Network
from . import cache
from .cache import Binned
from .graph import largest_finite, scaled_lengths

# The share of free memory that the matrix may take before it is read from disk instead.
_MEMORY_SHARE = 0.7
# The most bytes that choosing the bins needs for each cell of the matrix.
_CHOOSING_BYTES = 4


@dataclass(frozen=True, eq=False)
class DistanceBuilder:
    """The recipe for one network's distances. It is small enough to send to another machine."""

    network: Network
    distance: str
    beta: float
    bins: int
    binning: str
    unreachable_factor: float
    engine: str = "auto"
    use_cache: bool = False
    threads: int | None = None
    matrix: Floats | None = field(default=None, repr=False)
    """The user's own distances, in the order of the network's ids."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "distance": self.distance,
            **({"beta": self.beta} if self.distance == "diffusion" else {}),
            "max_bins": self.bins,
            "binning": self.binning,
            "unreachable_factor": self.unreachable_factor,
        }

    @property
    def identity(self) -> list[Any]:
        return [self.network.checksum, self.parameters, self.matrix]

    @cached_property
    def counts_steps(self) -> bool:
        return self.distance == "shortest-path" and bool((scaled_lengths(self.network) == 1).all())

    def rows(self, positions: Integers) -> Floats:
        """Real distances from these nodes; infinite where there is no path."""
        if self.distance == "shortest-path":
            return np.asarray(self._paths(positions))
        return self._whole[0][positions]

    def obstacle(self) -> str | None:
        """Why the matrix cannot be built on this machine, or None if it can. Builds nothing."""
        try:
            self._require_room(self._least_bytes())
            if self.distance in ("diffusion", "mfpt"):
                from .spectral import components_that_fit

                components_that_fit(self.network, self.distance)
        except SantaError as error:
            key = cache.key_for(self.network.checksum, self.parameters)
            return None if self.use_cache and cache.holds(key) else str(error)
        return None

    def binned(self) -> Binned:
        key = cache.key_for(self.network.checksum, self.parameters)
        found = cache.load(key) if self.use_cache else None
        if found and (self.distance != "shortest-path" or self.engine in ("auto", found.engine)):
            return found
        self._require_room(self._least_bytes())
        return self._build(key)

    @cached_property
    def _paths(self) -> Any:
        from .shortest_paths import ShortestPaths

        return ShortestPaths.of(self.network, self.engine)

    @cached_property
    def _whole(self) -> tuple[Floats, Notes]:
        notes = Notes()
        if self.matrix is not None:
            return self.matrix, notes
        from .spectral import spectral_distances

        return spectral_distances(
            self.network, self.distance, self.beta, self.threads, notes
        ), notes

    def _build(self, key: str) -> Binned:
        from .bins import by_steps

        n = self.network.n_nodes
        release_freed_memory()
        is_plain = self.counts_steps and self.unreachable_factor == 1 and self._require_room(n * n)
        if is_plain and (binned := by_steps(self._paths, n, self.bins, self.threads)):
            return self._kept(key, binned)
        if self.distance != "shortest-path":
            return self._build_by_sweeps(key)
        with self._paths.for_every_source(self.threads):
            return self._build_by_sweeps(key)

    def _build_by_sweeps(self, key: str) -> Binned:
        from .bins import Sweep, choose_bins, filled_in_memory, streamed

        n = self.network.n_nodes
        if self.distance == "shortest-path":
            engine, notes, upper_bound = self._paths.engine, Notes(), float(n)
            spare = _MEMORY_SHARE * available_memory() - _CHOOSING_BYTES * n * n
            sweep = Sweep(self.rows, n, self.threads, spare)
        else:
            whole, notes = self._whole
            engine = "none" if self.matrix is not None else _matrix_engine()
            upper_bound = largest_finite(whole)
            sweep = Sweep(lambda rows: whole[rows[0] : rows[-1] + 1], n, self.threads)
        free = available_memory()
        bins = choose_bins(sweep, upper_bound, self.bins, self.binning, self.unreachable_factor)
        found = (bins.edges, bins.unreachable_pairs, engine, tuple(notes))
        size = n * n * np.dtype(bins.dtype).itemsize
        if self._require_room(size, free):
            matrix, sums = filled_in_memory(sweep, bins, n)
            return self._kept(key, Binned(matrix, sums, *found))
        sweep.forget()
        logger.info("The distances are too large for memory, and will be read from the cache.")
        try:
            parts = streamed(self.rows, bins, n, self.threads)
            return cache.store(key, self._about(bins.dtype, *found), size, parts)
        except OSError as error:
            raise self._too_large(size, f"the cache failed ({error.strerror})") from error

    def _kept(self, key: str, binned: Binned) -> Binned:
        matrix = binned.matrix
        matrix.flags.writeable = False
        if self.use_cache:
            found = (binned.edges, binned.unreachable_pairs, binned.engine, binned.notes)
            parts = [*(matrix[part] for part in blocks(len(matrix), 256)), binned.sums]
            try:
                if matrix.nbytes > cache.room():
                    raise OSError("no room")
                saving = counted("Saving the distances", parts, len(parts))
                cache.store(key, self._about(matrix.dtype, *found), matrix.nbytes, saving)
            except OSError as error:
                logger.info(f"The distances could not be cached in {cache.folder()}: {error}.")
        return binned

    def _about(
        self, dtype: DTypeLike, edges: Floats, unreachable: int, engine: str, notes: tuple[str, ...]
    ) -> dict[str, Any]:
        return {
            "network": self.network.name,
            "nodes": self.network.n_nodes,
            "parameters": self.parameters,
            "dtype": np.dtype(dtype).str,
            "edges": edges.tolist(),
            "unreachable_pairs": unreachable,
            "engine": engine,
            "notes": notes,
        }

    def _least_bytes(self) -> int:
        return self.network.n_nodes**2 * (1 if self.counts_steps or self.bins <= 256 else 2)

    def _require_room(self, size: int, free: float | None = None) -> bool:
        """True if the matrix fits in memory, False if only in the cache."""
        if size <= _MEMORY_SHARE * (available_memory() if free is None else free):
            return True
        if not self.use_cache:
            raise self._too_large(size, "the cache is off")
        if size > (room := cache.room()):
            raise self._too_large(size, f"the cache has room for {room / 1e9:,.1f} GB")
        return False

    def _too_large(self, size: int, obstacle: str) -> SantaError:
        return SantaError(
            f"The distances between {count(self.network.n_nodes, 'node')} need about "
            f"{size / 1e9:,.1f} GB. {available_memory() / 1e9:,.1f} GB of memory is free, and "
            f"{obstacle}. Use a smaller network.",
            Advice("{} drops weak edges.", option("min_edge_score")),
            local_advice(
                "The distances can also be read from a disk cache that is large enough: see "
                "SANTA_CACHE_DIR and SANTA_CACHE_MAX_GB."
            )
            if self.use_cache
            else Advice("Without {} they can be read from the disk.", option("no_cache", True)),
        )


def _matrix_engine() -> str:
    return "graph-tool" if has_graph_tool() else "scipy"
