"""The shortcuts that only a network of over 2,000 nodes takes, against exact laws."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import santa_graphtool as santa
from santa_graphtool.stats import nulls, tilted
from santa_graphtool.stats.nulls import Shuffle

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")


def cliques(number, size):
    ids = [f"{clique:03}.{place:02}" for clique in range(number) for place in range(size)]
    pairs = np.array(list(itertools.combinations(range(size), 2)))
    return santa.Network.from_arrays(ids, np.vstack([pairs + size * c for c in range(number)]))


def tail_of_pairs(number, size, genes):
    """By the number of pairs within cliques, which S follows: the share of sets with as many."""
    most = math.comb(size, 2) * (genes // size + 1)
    ways = np.zeros((genes + 1, most + 1))
    ways[0, 0] = 1
    for _ in range(number):
        before = ways.copy()
        for held in range(1, min(size, genes) + 1):
            pairs = math.comb(held, 2)
            ways[held:, pairs:] += math.comb(size, held) * before[:-held, : most + 1 - pairs]
    return np.cumsum(ways[genes, ::-1])[::-1] / math.comb(number * size, genes)


@pytest.mark.parametrize(("number", "size", "genes"), [(400, 6, 24), (150, 15, 30), (700, 3, 120)])
def test_the_trial_gives_a_bound_only_below_the_smallest_p(number, size, genes, monkeypatch):
    network, tail, outcomes = cliques(number, size), tail_of_pairs(number, size, genes), []
    trial = tilted._is_out_of_reach
    monkeypatch.setattr(
        tilted, "_is_out_of_reach", lambda *given: outcomes.append(trial(*given)) or outcomes[-1]
    )
    checked = Counter()
    for together, groups in itertools.product({2, 3, min(size, 6)}, (1, 2, 3, 4, 8, 12, 16, 36)):
        if (alone := genes - together * groups) < 0:
            continue
        truth = tail[groups * math.comb(together, 2)]
        if truth > 1e-4:
            continue
        held = [together] * groups + [1] * alone
        members = [size * clique + place for clique, n in enumerate(held) for place in range(n)]
        found = santa.knet(network, network.ids[members], short_range=True)
        checked[outcomes[-1]] += 1
        assert not (outcomes[-1] and truth > 1e-12), (held, truth)
        if truth > 1e-10:
            assert truth / 4 < found.p_module < 4 * truth, held
        elif truth < 1e-15:
            assert (found.p_module, found.p_module_method) == (1e-12, "bound"), held
    assert checked[True] >= 1 and checked[False] >= 2


def test_a_few_moves_are_as_likely_as_in_whole_shuffles(monkeypatch):
    monkeypatch.setattr(nulls, "LARGE_NETWORK", 0)
    strata, nodes, draws = np.array([0, 1, -1, 0, 0, 1, 0, 1]), np.array([0, 1, 4]), 50_000
    exact = Counter()
    groups = [np.flatnonzero(strata == each) for each in (0, 1)]
    for one, other in itertools.product(*map(itertools.permutations, groups)):
        goes = dict(zip(np.concatenate(groups), one + other, strict=True))
        exact[*(goes[node] for node in nodes), *(goes[goes[node]] for node in nodes)] += 1
    moves = np.hstack(Shuffle(strata).moves_of(nodes, draws, np.random.default_rng(0)))
    seen = Counter(map(tuple, moves.tolist()))
    assert seen.keys() == exact.keys()
    expected = [draws * ways / exact.total() for ways in exact.values()]
    assert stats.chisquare([seen[each] for each in exact], expected).pvalue > 0.001


def test_each_nodes_p_is_the_hypergeometric_tail_of_the_hits_in_its_clique():
    network, rng = cliques(150, 15), np.random.default_rng(0)
    hits = network.ids[np.union1d([*range(7), *range(15, 19)], rng.choice(2250, 80))]
    table = santa.knode(network, hits, short_range=True).set_index("node")
    near = table.groupby(table.index.str[:3])["hit"].transform("sum") - table["hit"]
    exact = stats.hypergeom.sf(near - 1, 2249, len(hits) - table["hit"], 14)
    off = np.log10(table["p_matched"] / exact)
    assert (off.abs() <= 4.5 * table["p_matched_error"] + 1e-9).all()
    assert abs(off[near > 0].mean()) < 0.03
    assert (table["p_matched_method"][exact < 1e-4] == "tilted").all()
    assert exact.min() < 1e-6
