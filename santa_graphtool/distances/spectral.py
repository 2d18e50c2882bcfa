"""Diffusion distance and mean first-passage time, from the Laplacian of edge strengths."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from scipy import linalg, sparse
from threadpoolctl import threadpool_limits

from .._compute import blocks, require_memory, thread_count
from .._graph_tool import has_graph_tool
from .._progress import step
from .._types import Floats, Integers
from ..errors import Notes, SantaError, count
from ..messages import Advice, option
from .graph import TIE_TOLERANCE, component_labels, largest_finite, strengths

if TYPE_CHECKING:
    from ..model.network import Network

_Result = TypeVar("_Result")

# Kii + Kjj − 2Kij is rounding noise below this share of Kii + Kjj.
_CANCELLATION = 1e-13
# The share of connected pairs that may be lost to rounding; they go to the first bin.
_MOST_UNRESOLVED = 0.01
# Each distance takes about as long as this many matrix products of its size.
_PRODUCTS = {"diffusion": 5.0, "mfpt": 0.8}
# The speed grows as the number of threads to this power.
_SCALING = 0.7
_TRIAL_SIZE = 500
# Ctrl-C may wait this long for one call to LAPACK. Longer calls are made in a child process.
_SHORT_SECONDS = 1.5
_TICKS = 1000
_PR_SET_PDEATHSIG = 1


class _EvenlySpread(Exception):
    """Holds the share of distances that are lost to rounding, and a beta that works."""


def spectral_distances(
    network: "Network", distance: str, beta: float, threads: int | None, notes: Notes
) -> Floats:
    """The whole matrix, with infinity between components.

    Examples
    --------
    >>> spectral_distances(santa.simulate_grid(1, 3), "mfpt", 1, 1, Notes())[0].round(9).tolist()
    [0.0, 2.0, 4.0]
    """
    strength, labels = strengths(network), components_that_fit(network, distance)
    if (strength == 0).any() and (cut := labels.max() - component_labels(network).max()):
        notes.add(
            "The shortest edge has length 0, so the longest has strength 0 and carries no walk: "
            f"that cuts off {count(int(cut), 'more component')}."
        )
    parts, threads = list(_component_laplacians(network, strength, labels)), thread_count(threads)
    solve = partial(_solve, parts, network.n_nodes, distance, beta, threads)
    seconds = _seconds([len(nodes) for nodes, _ in parts], distance, threads)
    lapack_calls = 3 if distance == "mfpt" else 1
    try:
        if seconds / lapack_calls < _SHORT_SECONDS:
            matrix, lost = solve()
        else:
            matrix, lost = _in_child_process(solve, f"Finding the {distance} distances", seconds)
    # Errors are worded here, because a child process does not know how the user's options read.
    except _EvenlySpread as error:
        share, workable = error.args
        raise SantaError(
            f"Diffusion with beta = {beta:g} has spread evenly over this network: {share:.0%} of "
            "distances are lost to rounding.",
            Advice("Use {}, which works here.", option("beta", workable)),
            Advice("You can also use {}.", option("distance", "shortest-path")),
        ) from None
    except linalg.LinAlgError:
        raise SantaError(
            f"Edge strengths differ too widely for the {distance} distance to be computed. "
            "Drop the weakest edges.",
            Advice("You can also use {}.", option("distance", "shortest-path")),
        ) from None
    if lost:
        # This note is cached and may be read through any way in, so it names no option.
        notes.add(
            f"Diffusion has spread too far to tell {count(lost, 'pair')} of nodes apart, "
            "so they count as at distance 0."
        )
    return matrix


def components_that_fit(network: "Network", distance: str) -> Integers:
    """Each node's component, through edges of positive strength. Refuses what cannot fit.

    Examples
    --------
    >>> components_that_fit(santa.simulate_grid(1, 3), "mfpt").tolist()
    [0, 0, 0]
    """
    labels = component_labels(network, strengths(network) > 0)
    require_memory(
        8.0 * (network.n_nodes**2 + 3 * int(np.bincount(labels).max()) ** 2),
        f"The {distance} distance on {count(network.n_nodes, 'node')}",
        "Use a smaller network.",
        Advice("You can also use {}, which needs far less.", option("distance", "shortest-path")),
    )
    return labels


def _seconds(sizes: list[int], distance: str, threads: int) -> float:
    """An estimate, from the speed of one small matrix product on this machine."""
    if max(sizes) < 2 * _TRIAL_SIZE:
        return 0.0
    trial, times = np.ones((_TRIAL_SIZE, _TRIAL_SIZE), order="F"), []
    with threadpool_limits(1, user_api="blas"):
        for _ in range(3):
            start = time.perf_counter()
            linalg.blas.dgemm(1.0, trial, trial)
            times.append(time.perf_counter() - start)
    products = _PRODUCTS[distance] * sum((size / _TRIAL_SIZE) ** 3 for size in sizes)
    return float(min(times) * products / min(threads, thread_count(None)) ** _SCALING)


def _component_laplacians(
    network: "Network", strength: Floats, labels: Integers
) -> Iterator[tuple[Integers, Any]]:
    if has_graph_tool():
        from graph_tool.spectral import laplacian

        graph = network.to_graph_tool()
        weight = graph.new_edge_property("double")
        weight.a = strength
        whole = sparse.csr_array(laplacian(graph, weight=weight))
    else:
        adjacency = network.adjacency(strength)
        whole = sparse.csr_array(sparse.diags_array(adjacency.sum(axis=1)) - adjacency)
    by_component = np.argsort(labels, kind="stable")
    for nodes in np.split(by_component, np.cumsum(np.bincount(labels))[:-1]):
        if len(nodes) > 1:
            yield nodes, whole[nodes][:, nodes]


def _in_child_process(work: Callable[[], _Result], description: str, seconds: float) -> _Result:
    """`work()`, with a progress bar for the `seconds` that it is expected to take.

    SciPy's LAPACK calls hold the GIL and ignore Ctrl-C, so only a process can be stopped. Unlike
    `multiprocessing`, loky starts one without running the user's script a second time.
    """
    from loky import BrokenProcessPool, ProcessPoolExecutor

    child, start = ProcessPoolExecutor(1, initializer=_end_with_parent), time.monotonic()
    try:
        future: futures.Future[_Result] = child.submit(work)
        with step(description) as progress:
            while futures.wait([future], timeout=0.2).not_done:
                share = (time.monotonic() - start) / seconds
                # Near the estimate the bar slows down, so that it never reaches its end.
                progress(int(_TICKS * (share if share < 0.9 else 1 - 0.09 / share)), _TICKS)
        return future.result()
    except BrokenProcessPool:
        # The system kills a process that takes too much memory, and gives no reason.
        raise MemoryError(f"{description} ended unexpectedly.") from None
    finally:
        child.shutdown(kill_workers=True)


def _end_with_parent() -> None:
    """The parent answers Ctrl-C. If it is killed outright, Linux kills this process too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _solve(
    parts: list[tuple[Integers, Any]], n: int, distance: str, beta: float, threads: int
) -> tuple[Floats, int]:
    """The matrix, and how many pairs are lost to rounding."""
    dense = ((nodes, part.toarray(order="F")) for nodes, part in parts)
    with threadpool_limits(threads, user_api="blas"):
        if distance == "mfpt":
            return _assemble(n, [(nodes, _passage_times(part)) for nodes, part in dense]), 0
        modes = [(nodes, _modes(part)) for nodes, part in dense]

        def diffuse(beta: float) -> Floats:
            return _assemble(n, [(nodes, _diffusion(*mode, beta)) for nodes, mode in modes])

        return _resolved_diffusion(diffuse, beta)


def _assemble(n: int, parts: list[tuple[Integers, Floats]]) -> Floats:
    if len(parts[0][0]) == n:
        return parts[0][1]
    matrix = np.full((n, n), np.inf)
    for nodes, part in parts:
        matrix[np.ix_(nodes, nodes)] = part
    np.fill_diagonal(matrix, 0)
    return matrix


def _squared_distances(upper: Floats) -> Floats:
    """Kii + Kjj − 2Kij in place, from the upper triangle of a Fortran-ordered kernel."""
    lower = upper.T
    diagonal = lower.diagonal().copy()
    for rows in blocks(len(lower), 128):
        scale = diagonal[rows, None] + diagonal[: rows.stop]
        squared = scale - 2 * lower[rows, : rows.stop]
        squared[squared < _CANCELLATION * scale] = 0
        corner = np.tril(squared[:, rows], -1)
        squared[:, rows] = corner + corner.T
        lower[rows, : rows.stop] = squared
        lower[: rows.stop, rows] = squared.T
    return lower


def _passage_times(laplacian: Floats) -> Floats:
    """volume × resistance / 2. Grounding the best-connected node makes the system solvable."""
    volume, ground = laplacian.trace(), laplacian.diagonal().argmax()
    laplacian[ground, :] = laplacian[:, ground] = 0
    laplacian[ground, ground] = 1
    factor, failed = linalg.lapack.dpotrf(laplacian, overwrite_a=True, clean=False)
    if failed:
        raise linalg.LinAlgError("The grounded Laplacian is not positive definite.")
    # dpotri, in its two halves, so that Ctrl-C can come between them.
    inverse = linalg.lapack.dtrtri(factor, overwrite_c=True)[0]
    inverse = linalg.lapack.dlauum(inverse, overwrite_c=True)[0]
    inverse[ground, ground] = 0
    resistance = _squared_distances(inverse)
    resistance *= volume / 2
    return resistance


def _modes(laplacian: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors, except the constant one: it adds only rounding error."""
    n = len(laplacian)
    # This makes its eigenvalue the largest, so that it cannot be confused with the near-zero
    # eigenvalues of a weakly joined network.
    laplacian += 3 * laplacian.diagonal().max() / n
    rates, vectors = linalg.eigh(laplacian, overwrite_a=True, check_finite=False, driver="evd")
    return rates[:-1], vectors[:, :-1]


def _diffusion(rates: Floats, vectors: Floats, beta: float) -> Floats:
    # Relative to the slowest mode, so that nothing underflows before it has to.
    decay = np.exp(-beta * (rates - rates[0]) / 2)
    alive = int((decay > 1e-17).sum())
    distances = _squared_distances(linalg.blas.dsyrk(1.0, vectors[:, :alive] * decay[:alive]))
    np.sqrt(distances, out=distances)
    scale = np.exp(-beta * rates[0] / 2)
    distances *= scale if scale > 1e-280 else 0.0
    return distances


def _resolved_diffusion(diffuse: Callable[[float], Floats], beta: float) -> tuple[Floats, int]:
    matrix = diffuse(beta)
    lost, connected = _unresolved_pairs(matrix)
    if lost <= _MOST_UNRESOLVED * connected:
        return matrix, lost
    del matrix
    workable = beta
    while True:
        workable = float(f"{workable / 3:.1g}")
        if _unresolved_pairs(diffuse(workable))[0] <= _MOST_UNRESOLVED / 10 * connected:
            raise _EvenlySpread(lost / connected, workable)


def _unresolved_pairs(matrix: Floats) -> tuple[int, int]:
    """How many connected pairs tie with zero, and how many there are."""
    floor = TIE_TOLERANCE * largest_finite(matrix)
    lost, connected = np.count_nonzero(matrix <= floor), np.count_nonzero(matrix < np.inf)
    return int(lost - len(matrix)) // 2, int(connected - len(matrix)) // 2
