"""Positions for the nodes of a whole network."""

import functools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from .._compute import kernel
from .._graph_tool import has_graph_tool, repeatable
from .._types import Array, Floats, Integers
from ..errors import SantaError, require_integer, some
from ..model.network import Network, as_id, as_network

if TYPE_CHECKING:
    from .._arguments import NetworkLike


# sfdp takes minutes on an interactome, where forces summed on a grid take seconds.
_SFDP_NODES = 600
_COMPONENT_GAP = 1.5
_ASPECT = 1.5


def layout(
    network: "NetworkLike", nodes: Iterable[object] | None = None, *, seed: int = 0
) -> pd.DataFrame:
    """`x` and `y` by id, for the whole network or for `nodes` and the edges among them.

    Nodes lie about one unit apart or more, and components do not overlap. `y` grows downwards,
    as on a screen. Edge lengths are not used. The same network and seed give the same positions.

    Parameters
    ----------
    network : Network or graph_tool.Graph
    nodes : collection of ids, optional
    seed : int

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> santa.layout(santa.simulate_grid(3, 4)).shape
    (12, 2)
    """
    network = as_network(network)
    seed = require_integer("seed", seed, 0)
    ids = network.ids if nodes is None else pd.Index(list(map(as_id, nodes)), dtype=object).unique()
    positions = network.ids.get_indexer(ids)
    if (positions < 0).any():
        raise SantaError(f"Cannot place {some(ids[positions < 0])}: not in {network.name}.")
    positions = np.sort(positions)
    points = np.zeros((len(ids), 2))
    if len(ids):
        adjacency = network._links(positions, positions)
        parts = components_of(adjacency)
        shapes = [place_component(adjacency, part, seed, with_sfdp=True) for part in parts]
        points[np.concatenate(parts)] = np.concatenate(_pack(shapes))
    return pd.DataFrame(points, index=network.ids[positions], columns=["x", "y"]).loc[ids]


def own_layout(network: Network) -> Floats | None:
    """The positions in the network's file or in its node columns x and y, if most nodes have one.

    A node without a position has NaN.
    """
    points = np.full((network.n_nodes, 2), np.nan)
    if (drawing := network.drawing) is not None and drawing.points is not None:
        place = network.ids.get_indexer(drawing.ids)
        points[place[place >= 0]] = drawing.points[place >= 0]
    elif {"x", "y"} <= set(network.node_table):
        columns = network.node_table[["x", "y"]].apply(pd.to_numeric, errors="coerce")
        points[:] = columns.to_numpy(dtype=float)
    known = np.isfinite(points).all(axis=1)
    points[~known] = np.nan
    return points if 2 * len(np.unique(points[known], axis=0)) > network.n_nodes else None


def spacing(points: Floats) -> float:
    """The usual distance from a node to the nearest other."""
    distinct = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1]))


def with_the_rest_below(points: Floats, gap: float) -> Floats:
    """The nodes that have no position go in rows below the others."""
    points, known = points.copy(), np.isfinite(points).all(axis=1)
    width = np.ptp(points[known, 0])
    across = max(int(0.8 * width / gap), math.isqrt(len(points)))
    row, column = np.divmod(np.arange((~known).sum()), across)
    corner = [points[known, 0].min() + 0.1 * width, points[known, 1].max()]
    points[~known] = corner + gap * np.column_stack([column, row + 2])
    return points


def components_of(adjacency: Any) -> list[Integers]:
    """The rows of each connected component, the largest first."""
    labels = connected_components(adjacency, directed=False)[1]
    parts = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    return sorted(parts, key=len, reverse=True)


def edges_among(adjacency: Any) -> Integers:
    return np.column_stack(sparse.triu(adjacency).nonzero())


def place_component(adjacency: Any, members: Any, seed: int, *, with_sfdp: bool) -> Floats:
    if len(members) <= 2:
        return np.array([[0.0, 0.0], [1.5, 0.0]])[: len(members)]
    adjacency = adjacency[members][:, members]
    edges = edges_among(adjacency)
    random = np.random.default_rng(seed)
    points = relax(first_guess(adjacency, random), edges)
    if with_sfdp and 3 < len(members) <= _SFDP_NODES and has_graph_tool():
        points = _sfdp(points, edges, int(random.integers(1, 2**31)))
    # Nodes with the same neighbours can end on one spot, with no direction in which to part.
    return _separate(_lay_flat(points + random.normal(0, 1e-4 * points.std(), points.shape)))


def _sfdp(start: Floats, edges: Any, seed: int) -> Floats:
    with repeatable(seed) as graph_tool:
        graph = graph_tool.Graph(directed=False)
        graph.add_edge_list(edges)
        places = graph.new_vertex_property("vector<double>")
        places.set_2d_array(start.T)
        # Lighter edges at hubs keep a dense core from collapsing into a knot.
        degree = np.bincount(edges.ravel())
        pull = graph.new_edge_property("double")
        pull.a = 1 / degree[edges].min(axis=1)
        places = graph_tool.draw.sfdp_layout(
            graph, pos=places, eweight=pull, multilevel=False, max_iter=150
        )
        return np.array(places.get_2d_array([0, 1]).T)


def _lay_flat(points: Floats) -> Floats:
    """Turn the long axis to the horizontal, as pages and screens are wide."""
    x, y = (points - points.mean(axis=0)).T
    angle = np.arctan2(2 * (x * y).sum(), (x * x - y * y).sum()) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    return np.column_stack([x * cos + y * sin, y * cos - x * sin])


def _separate(points: Floats) -> Floats:
    """Scale to the usual gap between neighbours, then push apart the pairs that still touch."""
    gaps = KDTree(points).query(points, k=2)[0][:, 1]
    points = points * (1.3 / np.median(gaps))
    for _ in range(60):
        first, second = KDTree(points).query_pairs(0.95, output_type="ndarray").T
        if not len(first):
            break
        apart = points[first] - points[second]
        gap = np.maximum(np.hypot(*apart.T), 1e-12)[:, None]
        push = apart / gap * (1.1 - gap) / 2
        np.add.at(points, first, push)
        np.subtract.at(points, second, push)
    return points


def _pack(shapes: list[Floats]) -> list[Floats]:
    """Rows of components, the largest first."""
    sizes = np.array([np.ptp(shape, axis=0) for shape in shapes]) + _COMPONENT_GAP
    width = max(sizes[:, 0].max(), np.sqrt(_ASPECT * sizes.prod(axis=1).sum()))
    if sizes[0, 0] > 0.8 * width:
        width = sizes[:, 0].max()
    corners = shelve(sizes, width)
    return [each - each.min(axis=0) + corner for each, corner in zip(shapes, corners, strict=True)]


def shelve(sizes: Floats, width: float, *, level_tops: bool = False) -> Floats:
    """The top left corner of each box, in centred rows of boxes of about one height."""
    rows: list[list[int]] = []
    used = 0.0
    for index, (wide, tall) in enumerate(sizes):
        if not rows or used + wide > 1.001 * width or tall < sizes[rows[-1][0], 1] / 3:
            rows.append([])
            used = 0.0
        rows[-1].append(index)
        used += wide
    corners, top = np.empty(sizes.shape), 0.0
    for row in rows:
        wide, tall = sizes[row].T
        corners[row, 0] = (width - wide.sum()) / 2 + np.cumsum(wide) - wide
        corners[row, 1] = top if level_tops else top + (tall.max() - tall) / 2
        top += tall.max()
    return corners


_PIVOTS = 24
_STEPS = 200
_EXACT_NODES = 400
_GRID = 128


def first_guess(adjacency: Any, random: np.random.Generator) -> Floats:
    """Scaling of the hop counts to a few nodes. It unfolds what forces alone leave twisted."""
    n = adjacency.shape[0]
    pivots = random.choice(n, min(n, _PIVOTS), replace=False)
    squared = dijkstra(adjacency, indices=pivots, unweighted=True).T ** 2
    squared -= squared.mean(axis=0)
    squared -= squared.mean(axis=1, keepdims=True)
    # einsum, unlike BLAS, rounds the same way on any number of threads.
    axes = np.linalg.eigh(np.einsum("ij,ik->jk", squared, squared))[1][:, -2:]
    points = np.einsum("ij,jk->ik", squared, axes)
    return np.asarray((points / points.std() + random.normal(0, 0.05, (n, 2))) * np.sqrt(n))


def relax(start: Floats, edges: Integers) -> Floats:
    """Move every node along its force, by a step that shrinks. Points are complex numbers."""
    n = len(start)
    points = start[:, 0] + 1j * start[:, 1]
    first, second = np.array(edges.T, np.int64, order="C")
    degree = np.bincount(edges.ravel())
    stiffness = 1 / np.minimum(degree[first], degree[second])
    repulsion = _exact_repulsion if n <= _EXACT_NODES else _grid_repulsion
    for step in np.geomspace(0.3 * np.sqrt(n), 0.05, _STEPS):
        _step(points, repulsion(points), first, second, stiffness, step)
    return np.column_stack([points.real, points.imag])


@kernel
def _step(
    points: Array, force: Array, first: Integers, second: Integers, stiffness: Floats, step: float
) -> None:
    """Add the edges' pull to `force`, and move each point one `step` along it."""
    for edge in range(len(first)):
        along = points[second[edge]] - points[first[edge]]
        pull = along * (math.sqrt(along.real**2 + along.imag**2) * stiffness[edge])
        force[first[edge]] += pull
        force[second[edge]] -= pull
    for node in range(len(points)):
        points[node] += force[node] * (step / max(abs(force[node]), 1e-12))


def _sums(index: Integers, values: Array, length: int) -> Array:
    return np.bincount(index, values.real, length) + 1j * np.bincount(index, values.imag, length)


def _push(apart: Array) -> Array:
    return np.asarray(apart / (apart.real**2 + apart.imag**2 + 1e-9))


@kernel
def _exact_repulsion(points: Array) -> Array:
    force = np.zeros_like(points)
    for node in range(len(points)):
        for other in points:
            apart = points[node] - other
            force[node] += apart * (1 / (apart.real**2 + apart.imag**2 + 1e-9))
    return force


def _grid_repulsion(points: Array) -> Array:
    """The same sum as a convolution, each node shared among the four corners of its cell."""
    cell = max(np.ptp(points.real), np.ptp(points.imag)) / (_GRID - 2)
    x, column = np.modf((points.real - points.real.min()) / cell)
    y, row = np.modf((points.imag - points.imag.min()) / cell)
    corners = (column * _GRID + row).astype(np.intp) + np.array([[0], [1], [_GRID], [_GRID + 1]])
    shares = np.array([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
    density = np.bincount(corners.ravel(), shares.ravel(), _GRID**2).reshape(_GRID, _GRID)
    spectrum = fft.fft2(density.astype(np.float32), (2 * _GRID, 2 * _GRID))
    field = fft.ifft2(spectrum * _push_spectrum())[:_GRID, :_GRID]
    return np.asarray((field.ravel()[corners] * shares).sum(axis=0) / cell)


@functools.cache
def _push_spectrum() -> Array:
    offsets = np.fft.fftfreq(2 * _GRID, 1 / (2 * _GRID))
    return np.asarray(fft.fft2(_push(offsets[:, None] + 1j * offsets)), dtype=np.complex64)


# Pulls on a node, for each unit of distance: to its region's centre, to its neighbours within the
# region, and to those outside. The pull to the middle of the page is 1.
_TO_REGION, _TO_NEIGHBOURS, _TO_OUTSIDERS = 0.7, 2.5, 0.25
_PAGE_SHAPE = 1.25


def region_layout(edges: Integers, regions: Integers, seed: int) -> Floats:
    """Positions that keep each region in one piece, beside the regions that it has most links to.

    Nodes lie about one unit apart. Those of region 0, which is no region, go in rows below.
    """
    placed, random = regions > 0, np.random.default_rng(seed)
    first, second = (np.cumsum(placed) - 1)[edges[placed[edges].all(axis=1)]].T
    own = np.unique(regions[placed], return_inverse=True)[1]
    n, sizes = len(own), np.bincount(own)
    degree = np.bincount(np.concatenate([first, second]), minlength=n)
    stiffness = np.where(own[first] == own[second], _TO_NEIGHBOURS, _TO_OUTSIDERS)
    stiffness /= np.sqrt(degree[first] * degree[second])
    springs = sparse.csr_array((stiffness, (first, second)), shape=(n, n))
    springs = springs + springs.T
    held = springs.sum(axis=1)
    scatter = random.normal(size=n) + 1j * random.normal(size=n)
    points = _region_centres(own[first], own[second], sizes, random)[own] + 0.3 * scatter
    repulsion = _exact_repulsion if n <= _EXACT_NODES else _grid_repulsion
    for longest in np.geomspace(0.05 * np.sqrt(n), 0.1, _STEPS):
        centres = _sums(own, points, len(sizes)) / sizes
        force = repulsion(points) + springs @ points - held * points
        force += _TO_REGION * (centres[own] - points)
        force -= points.real / _PAGE_SHAPE**0.5 + 1j * points.imag * _PAGE_SHAPE**0.5
        step = force / (2 + _TO_REGION + held)
        points += step * np.minimum(1, longest / np.maximum(np.abs(step), 1e-12))
    everywhere = np.full((len(regions), 2), np.nan)
    points += 1e-3 * scatter
    everywhere[placed] = _separate(np.column_stack([points.real, points.imag]))
    return with_the_rest_below(everywhere, 1.4)


def _region_centres(
    first: Integers, second: Integers, sizes: Integers, random: np.random.Generator
) -> Array:
    """From the regions at the ends of each edge. Those with more links than expected draw near."""
    k, radius = len(sizes), np.sqrt(sizes.sum())
    links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(k, k)).toarray()
    links += links.T
    np.fill_diagonal(links, 0)
    outward = np.maximum(links.sum(axis=1), 1)
    springs = 3 * (links / np.sqrt(np.outer(outward, outward))) ** 2
    springs *= k / max(springs.sum(), 1e-12)
    best, lowest = np.zeros(k, dtype=complex), np.inf
    # Forces end in the nearest good arrangement, so several starts are tried.
    for _ in range(12 if k <= 60 else 1):
        centres = (random.normal(size=k) + 1j * random.normal(size=k)) * radius / 2
        for longest in np.geomspace(0.5, 0.01, 120) * radius:
            apart = centres[:, None] - centres
            force = (_push(apart) * sizes - 2 * springs * apart).sum(axis=1) - centres
            centres += longest * force / np.maximum(np.abs(force), radius)
        strain = (springs * np.abs(centres[:, None] - centres)).sum() / (centres.std() + 1e-9)
        if strain < lowest:
            best, lowest = centres, strain
    return np.asarray((best - best.mean()) * 0.7 * radius / max(best.std(), 1e-9))
