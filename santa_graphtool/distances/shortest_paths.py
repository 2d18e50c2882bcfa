"""Rows of shortest-path distances, from graph-tool or from the batched engine."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._compute import blocks, threaded
from .._graph_tool import has_graph_tool, undirected_graph
from .._progress import counted
from .._types import Array, Floats, Integers
from ..model.network import Network
from . import path_kernels as kernels
from .graph import largest_finite, scaled_lengths

NO_PATH = 255
"""Marks an unreachable node where steps are counted in one byte."""

# Below this many nodes, or beyond this many sweeps over the edges, batching gains little or loses.
_FEWEST_NODES = 128
_MOST_SWEEPS = 64
# Stopping at hubs is tried from this many nodes, and their rows may hold this many distances.
_FEWEST_FOR_HUBS, _HUB_CELLS = 8000, 16_000_000
# Sums of lengths are exact only up to 2¹³, so hubs are not used where paths come near that.
_EXACT_BELOW = 2**11


class ShortestPaths:
    """Called with source positions, gives their rows; unreachable nodes are at infinity.

    Examples
    --------
    >>> chain = santa.Network.from_arrays("abc", [(0, 1), (1, 2)], [2, 4])
    >>> ShortestPaths.of(chain, "auto")(np.array([0])).tolist()
    [[0.0, 0.5, 1.5]]
    """

    def __init__(self, edges: Integers, lengths: Floats, n_nodes: int, engine: str) -> None:
        self.edges, self._lengths, self._n = edges, lengths, n_nodes
        self._hops = bool((lengths == 1).all())
        self._hubs: tuple[Integers, Floats] | None = None
        self.engine = self._choose_engine() if engine == "auto" else engine
        if self.engine == "graph-tool":
            self._graph = self._build_graph()

    @classmethod
    def of(cls, network: Network, engine: str) -> "ShortestPaths":
        """For the scaled lengths, without the edges that are found to be on no shortest path."""
        edges, lengths, n = network.edges, scaled_lengths(network), network.n_nodes
        if n >= _FEWEST_NODES and len(edges) > n and 2 * lengths.min() < lengths.max():
            useful = kernels.useful_edges(
                edges, lengths, n, lambda few, short, hubs: cls(few, short, n, engine)(hubs)
            )
            edges, lengths = edges[useful], lengths[useful]
        return cls(edges, lengths, n, engine)

    def __call__(self, sources: Integers) -> Floats:
        fill: Callable[[Integers, Floats], None] = {
            "batched": self._fill_batched,
            "graph-tool": self._fill_graph_tool,
            "scipy": self._fill_scipy,
        }[self.engine]
        out = np.empty((len(sources), self._n))
        fill(np.array(sources, dtype=np.int64), out)
        return out

    @contextmanager
    def for_every_source(self, threads: int | None) -> Iterator[None]:
        """Within this block, searches stop at hubs if a trial shows that to be quicker."""
        if self.engine == "batched" and not self._hops and self._n >= _FEWEST_FOR_HUBS:
            self._try_hubs(threads)
        try:
            yield
        finally:
            self._hubs = None

    def _try_hubs(self, threads: int | None) -> None:
        sample = np.linspace(0, self._n - 1, kernels.LENGTH_SOURCES).astype(np.int64)
        self._from_hub  # noqa: B018 (computed now, so that it is not timed)
        start = time.thread_time()
        rows = self(sample)
        plain = time.thread_time() - start
        hubs = kernels.central_nodes(self._csr, rows, min(self._n // 16, _HUB_CELLS // self._n))
        parts, known = blocks(len(hubs), kernels.LENGTH_SOURCES), np.empty((len(hubs), self._n))
        found = threaded(lambda part: self._fill_batched(hubs[part], known[part]), parts, threads)
        for _ in counted("Searching from the hubs", found, len(parts)):
            pass
        if any(largest_finite(row) >= _EXACT_BELOW for row in known):
            return
        hub_of = np.full(self._n, -1)
        hub_of[hubs] = np.arange(len(hubs))
        self._hubs = hub_of, known
        self(sample[:0])  # compiles the kernel, so that this is not timed
        start = time.thread_time()
        self(sample[::2] + 1)
        if 2 * (time.thread_time() - start) > plain:
            self._hubs = None

    def fill_steps(self, sources: Integers, out: Array) -> int:
        """Write the steps from up to 64 sources as bytes. Returns the most, even if over 255."""
        if self.engine == "batched":
            return kernels.hop_rows(*self._csr[:2], sources.astype(np.int64), NO_PATH, out)
        rows = self(sources)
        out[:] = np.minimum(rows, NO_PATH)
        return int(largest_finite(rows))

    def _choose_engine(self) -> str:
        if self._n < _FEWEST_NODES and has_graph_tool():
            return "graph-tool"
        if self._is_small_world():
            return "batched"
        return "graph-tool" if has_graph_tool() else "scipy"

    def _is_small_world(self) -> bool:
        """Try one batch: on a long, thin graph it takes many sweeps to settle."""
        ends = self.edges[:, 0]
        sources = ends[np.linspace(0, len(ends) - 1, kernels.LENGTH_SOURCES).astype(int)]
        out = np.empty((len(sources), self._n))
        return self._batch(sources.astype(np.int64), self._no_hub, _MOST_SWEEPS, out)

    def _batch(self, sources: Integers, from_hub: Floats, most_sweeps: int, out: Floats) -> bool:
        starts, neighbours, lengths = self._csr
        if self._hops:
            return kernels.hop_rows(starts, neighbours, sources, np.inf, out) <= most_sweeps
        return kernels.length_rows(starts, neighbours, lengths, from_hub, sources, most_sweeps, out)

    def _fill_batched(self, sources: Integers, out: Floats) -> None:
        if hubs := self._hubs:
            kernels.rows_through_hubs(*self._csr, *hubs, sources, out)
            return
        width = kernels.HOP_SOURCES if self._hops else kernels.LENGTH_SOURCES
        from_hub = self._no_hub if self._hops else self._from_hub
        for part in blocks(len(sources), width):
            self._batch(sources[part], from_hub, self._n + 1, out[part])

    @cached_property
    def _adjacency(self) -> Any:
        # With the reversed edges first, each row comes out sorted.
        ends = (self.edges[:, ::-1].T.ravel(), self.edges.T.ravel())
        return sparse.csr_array((np.tile(self._lengths, 2), ends), shape=(self._n,) * 2)

    @cached_property
    def _csr(self) -> tuple[Integers, Integers, Floats]:
        matrix = self._adjacency
        return matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data

    @property
    def _no_hub(self) -> Floats:
        return np.full(self._n, np.inf)

    @cached_property
    def _from_hub(self) -> Floats:
        row = np.empty((1, self._n))
        hub = np.array([np.diff(self._csr[0]).argmax()], dtype=np.int64)
        self._batch(hub, self._no_hub, self._n + 1, row)
        return row[0] if largest_finite(row) < _EXACT_BELOW else self._no_hub

    def _build_graph(self) -> Any:
        graph = undirected_graph(self._n, self.edges, "The graph-tool engine")
        graph.ep["length"] = graph.new_edge_property("double")
        graph.ep["length"].a = self._lengths
        return graph

    def _fill_graph_tool(self, sources: Integers, out: Floats) -> None:
        from graph_tool.topology import shortest_distance

        weights = None if self._hops else self._graph.ep["length"]
        for row, source in zip(out, sources.tolist(), strict=True):
            row[:] = shortest_distance(self._graph, source, weights=weights).a
        # Hop counts mark unreachable nodes with the largest integer.
        out[out > self._n] = np.inf

    def _fill_scipy(self, sources: Integers, out: Floats) -> None:
        from scipy.sparse.csgraph import dijkstra

        out[:] = dijkstra(self._adjacency, indices=sources)
