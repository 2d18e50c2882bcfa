import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import santa_graphtool as santa
from santa_graphtool.distances import builder, shortest_paths
from santa_graphtool.distances.graph import scaled_lengths
from tests.core import literal
from tests.core.literal import numbered, random_network

LENGTHS = ["unit", "real", "two decimals", "some zero"]
EVERYTHING = slice(None)


def compute(network, distance="shortest-path", **options):
    return santa.compute_distances(network, distance, cache=False, **options)


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("distance", ["shortest-path", "diffusion", "mfpt"])
def test_distances_follow_their_definitions(distance, lengths):
    network = random_network(1, nodes=40, edges=45, lengths=lengths)
    found = compute(network, distance, beta=0.7)
    expected = literal.distances(network, distance, beta=0.7)
    assert found.unreachable_pairs > 0
    np.testing.assert_allclose(found.rows(EVERYTHING), expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("most", [2, 3, 17, 300, 1000])
def test_bins_are_those_of_a_full_sort(lengths, most):
    found = compute(random_network(2, nodes=400, edges=900, lengths=lengths), bins=most)
    expected = literal.bins(found.rows(EVERYTHING), most)
    np.testing.assert_array_equal(found.bin_matrix, expected)
    assert found.bin_matrix.itemsize == (1 if found.n_bins <= 256 else 2)
    assert len(np.unique(expected)) == found.n_bins <= most
    np.testing.assert_array_equal(found.row_sums, expected.sum(axis=1))


def test_distances_packed_into_a_narrow_range_still_fill_bins_equally():
    values = 1 + 1e-6 * np.random.default_rng(0).random((60, 60))
    matrix = np.triu(values, 1) + np.triu(values, 1).T
    ids = [f"{i:02}" for i in range(60)]
    found = santa.Distances.from_matrix(pd.DataFrame(matrix, ids, ids), bins=12)
    assert found.n_bins == 12
    np.testing.assert_array_equal(found.bin_matrix, literal.bins(matrix, 12))


def test_equal_width_bins():
    found = compute(random_network(3, nodes=200, edges=500), bins=11, binning="equal-width")
    real = found.rows(EVERYTHING)
    widths = np.ceil(real / real.max() * 10 - 1e-9)
    np.testing.assert_array_equal(found.bin_matrix, np.unique(widths, return_inverse=True)[1])


@given(st.integers(0, 999), st.integers(2, 150), st.floats(0.5, 4), st.sampled_from(LENGTHS))
def test_engines_agree_to_the_bit(seed, nodes, density, lengths):
    network = random_network(seed, nodes, int(nodes * density), lengths)
    everyone = np.arange(nodes)
    expected = shortest_paths.ShortestPaths.of(network, "graph-tool")(everyone)
    np.testing.assert_array_equal(expected, expected.T)
    for engine in ("batched", "scipy"):
        found = shortest_paths.ShortestPaths.of(network, engine)(everyone)
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("engine", ["batched", "graph-tool", "scipy"])
@pytest.mark.parametrize("lengths", LENGTHS[1:])
def test_dropping_edges_changes_no_distance(engine, lengths):
    edges = random_network(5, nodes=150, edges=4000, lengths=lengths)
    network = santa.Network.from_arrays([*edges.ids, "alone"], edges.edges, edges.lengths**3)
    paths = shortest_paths.ShortestPaths.of(network, engine)
    assert len(paths.edges) < network.n_edges / 2
    expected = dijkstra(network.adjacency(scaled_lengths(network)))
    np.testing.assert_array_equal(paths(np.arange(network.n_nodes)), expected)


@pytest.mark.parametrize("lengths", LENGTHS[1:])
def test_stopping_at_hubs_changes_no_distance(lengths, monkeypatch):
    monkeypatch.setattr(shortest_paths, "_FEWEST_FOR_HUBS", 0)
    monkeypatch.setattr(shortest_paths.time, "thread_time", lambda: 0)  # the trial never loses
    network = random_network(7, nodes=600, edges=900, lengths=lengths)
    paths = shortest_paths.ShortestPaths.of(network, "batched")
    with paths.for_every_source(threads=2):
        assert paths._hubs is not None
        found = paths(np.arange(600))
    assert np.isinf(found).any()
    np.testing.assert_array_equal(found, dijkstra(network.adjacency(scaled_lengths(network))))


@pytest.mark.parametrize(
    ("lengths", "options", "free", "most"),
    [
        ("real", {}, 1e9, 1),
        ("real", {}, 1.4e6, 3),
        ("unit", {}, 1e9, 1),
        ("unit", {"unreachable_factor": 2}, 1e9, 1),
    ],
)
def test_each_source_is_searched_once_if_memory_allows(lengths, options, free, most, monkeypatch):
    network = random_network(6, nodes=400, edges=900, lengths=lengths)
    expected = compute(network, engine="graph-tool", **options)
    searched = Counter()

    def counting(method):
        def search(self, sources, *more):
            if (np.diff(sources) == 1).all():
                searched.update(sources.tolist())
            return method(self, sources, *more)

        return search

    for name in ("__call__", "fill_steps"):
        real = getattr(shortest_paths.ShortestPaths, name)
        monkeypatch.setattr(shortest_paths.ShortestPaths, name, counting(real))
    monkeypatch.setattr(builder, "available_memory", lambda: free)
    found = compute(network, threads=1, **options)
    np.testing.assert_array_equal(found.bin_matrix, expected.bin_matrix)
    assert (len(searched), min(searched.values())) == (400, 1)
    assert max(searched.values()) == most


@pytest.mark.parametrize("lengths", [None, np.linspace(0.9, 1, 399)])
def test_paths_too_long_for_a_byte_or_for_packing(lengths):
    steps = np.c_[np.arange(399), np.arange(1, 400)]
    found = compute(santa.Network.from_arrays(range(1000, 1401), steps, lengths))
    assert found.bin_edges[-1] > 256
    np.testing.assert_array_equal(found.bin_matrix, literal.bins(found.rows(EVERYTHING), 1000))


@pytest.mark.parametrize("weighted", [False, True])
def test_auto_leaves_long_thin_graphs_to_graph_tool(weighted):
    rng = np.random.default_rng(0)
    steps = np.c_[np.arange(599), np.arange(1, 600)]
    lengths = rng.uniform(0.3, 1, 599) if weighted else None
    chain = santa.Network.from_arrays(rng.permutation(600), steps, lengths)
    automatic, batched = compute(chain), compute(chain, engine="batched")
    assert (automatic.engine, batched.engine) == ("graph-tool", "batched")
    np.testing.assert_array_equal(automatic.bin_matrix, batched.bin_matrix)
    small_world = random_network(0, 600, 3000, "real" if weighted else "unit")
    assert compute(small_world).engine == "batched"


def test_sums_that_differ_only_by_rounding_are_ties():
    found = compute(numbered([(1, 2), (2, 3), (3, 4), (4, 5)], [0.1, 0.2, 0.3, 0.7]))
    assert found.bin_matrix[0, 2] == found.bin_matrix[2, 3]


def test_zero_lengths():
    found = compute(numbered([(1, 2), (2, 3), (3, 4)], [0, 2, 4]))
    assert (found.between(1, 2), found.between(1, 4), found.bin_matrix[0, 1]) == (0, 1.5, 0)
    assert compute(numbered([(1, 2), (2, 3)], [0, 0])).between(1, 3) == 2


@pytest.mark.parametrize("distance", ["diffusion", "mfpt"])
def test_an_edge_of_no_strength_cuts_its_component(distance):
    found = compute(numbered([(1, 2), (2, 3), (3, 4)], [0, 2, 1]), distance)
    assert found.unreachable_pairs == 4
    assert "cuts off 1 more component" in found.notes[0]


def test_unreachable_pairs_are_counted_and_placed():
    network = numbered([(1, 2), (2, 3), (4, 5)])
    plain, far = compute(network), compute(network, unreachable_factor=2.5)
    assert "6 pairs of nodes (60.0%)" in plain.notes[0]
    assert (plain.between(1, 4), plain.n_bins) == (2, 3)
    assert (far.between(1, 4), far.between(1, 3), far.n_bins) == (5, 2, 4)


def test_diffusion_on_a_dense_network_is_not_swamped_by_the_constant_mode():
    complete = numbered([(i, j) for i in range(100) for j in range(i)])
    exact = np.sqrt(2 * np.exp(-100))
    assert compute(complete, "diffusion").between(3, 7) == pytest.approx(exact, rel=1e-9)


def test_diffusion_at_rounding_level_is_refused_with_a_beta_that_works():
    # Within the clique distances are near exp(-100), against about 1 to its leaf.
    network = numbered([*((i, j) for i in range(200) for j in range(i)), (0, 200)])
    with pytest.raises(santa.SantaError, match="lost to rounding") as refusal:
        compute(network, "diffusion")
    beta = float(str(refusal.value).split("beta=")[1].split(",")[0])
    found = compute(network, "diffusion", beta=beta).rows(EVERYTHING)
    assert (found > 0).mean() > 0.99
    np.testing.assert_allclose(found, literal.distances(network, "diffusion", beta), atol=1e-7)


def test_own_matrix_is_aligned_by_id():
    network = random_network(4)
    real = pd.DataFrame(literal.distances(network), network.ids, network.ids)
    shuffled = real.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=1)
    own, genes = santa.Distances.from_matrix(shuffled), network.ids[:6]
    np.testing.assert_array_equal(own.bin_matrix, compute(network).bin_matrix)
    result = santa.knet(own, genes)
    assert result.p == santa.knet(network, genes).p
    assert np.isnan(result.p_matched)


@pytest.mark.parametrize(
    ("values", "columns", "message"),
    [
        ([[0, 1], [2, 0]], "ab", "same both ways"),
        ([[0, -1], [-1, 0]], "ab", "0 or more"),
        ([[0, np.nan], [np.nan, 0]], "ab", "0 or more"),
        ([[1, 1], [1, 0]], "ab", "to itself"),
        ([[0, 1], [1, 0]], "ac", "same ids: 'b', 'c'"),
        ([[0, "x"], ["x", 0]], "ab", "only numbers"),
        ([[0, 0], [0, 0]], "ab", "Every distance"),
    ],
)
def test_bad_matrices(values, columns, message):
    with pytest.raises(santa.SantaError, match=message):
        santa.Distances.from_matrix(pd.DataFrame(values, list("ab"), list(columns)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distance": "difusion"}, "Did you mean 'diffusion'"),
        ({"beta": 0}, "`beta=` must be a positive"),
        ({"bins": 1}, "at least 2"),
        ({"bins": 70_000}, "at most 65,536"),
        ({"unreachable_factor": 0.5}, "unreachable_factor"),
        ({"engine": "gpu"}, "no engine 'gpu'"),
        ({"threads": 0}, "`threads=` must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(santa.SantaError, match=message):
        compute(random_network(0), **options)


@pytest.mark.parametrize("distance", ["shortest-path", "diffusion"])
def test_a_network_too_big_is_refused_before_any_work(distance, monkeypatch):
    monkeypatch.setattr(builder, "available_memory", lambda: 1e9)
    network = santa.Network.from_arrays(range(200_000), [(0, 1)])
    with pytest.raises(santa.SantaError, match=r"200,000 nodes need about [48]0.0 GB"):
        santa.compute_distances(network, distance)


def test_without_graph_tool_the_numbers_are_the_same():
    script = (
        "import sys; sys.modules['graph_tool'] = None\n"
        "import logging; logging.basicConfig(level='INFO')\n"
        "import santa_graphtool as santa\n"
        "network = santa.simulate_grid(6, 7)\n"
        "for kind in 'shortest-path', 'diffusion', 'mfpt':\n"
        "    d = santa.compute_distances(network, kind, cache=False)\n"
        "    print(santa.knet(d, network.ids[:5], permutations=0).auk)\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, env=os.environ
    )
    network = santa.simulate_grid(6, 7)
    expected = [
        santa.knet(compute(network, kind), network.ids[:5], permutations=0).auk
        for kind in ("shortest-path", "diffusion", "mfpt")
    ]
    assert [float(line) for line in done.stdout.split()] == pytest.approx(expected, abs=1e-12)
    assert done.stderr.count("graph-tool is not installed") == 1


@pytest.mark.parametrize("command", ["knet", "knode"])
def test_where_the_matrix_cannot_fit_a_run_keeps_to_short_range(
    command, santa_cli, tmp_path, monkeypatch
):
    santa.simulate_example().write(tmp_path)
    inputs = (
        command,
        tmp_path / "network.tsv",
        tmp_path / "genes.txt",
        "--permutations",
        200,
        "--no-cache",
    )
    asked = santa_cli(*inputs, "--short-range")
    monkeypatch.setattr(builder, "available_memory", lambda: 1000)
    fallen = santa_cli(*inputs)
    assert "Warning: Only the short-range results" in fallen.stderr
    assert fallen.stdout == asked.stdout
