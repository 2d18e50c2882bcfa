"""For docs/statistics.md: p_module of real pathways on large networks, against far longer chains.

    ./run python benchmarks/far_tails.py DATA

DATA holds human/{string11.5-700.tsv.gz,cheng2019-interactome.tsv.gz,reactome.gmt,gene-ids.tsv}.
The reference is the median of five runs, which differ by about a factor of 2.
"""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.errors import Notes
from santa_graphtool.stats.nulls import Nulls, Shuffle
from santa_graphtool.stats.placement import Placement
from santa_graphtool.stats.tilted import Tilt
from santa_graphtool.stats.two_step_sum import Proposals, TwoStepSum, placed_scores, run_chain

LEVELS, DEEPEST = 48, -16


def long_run(statistic: TwoStepSum, null: Shuffle, weights: np.ndarray, seed: int) -> float:
    """log10 p. Random sets climb under a favour that is extended beyond their reach."""
    degrees = statistic.mean_degrees(null)
    placement, state = Placement.of(null, weights, degrees), np.array([seed], np.uint64)
    fixed = statistic.steps, placement.items, -2 * statistic.pull(null.means(weights))
    low = np.median(placed_scores(*fixed, placement.draw(state, 250)))
    target = placed_scores(*fixed, placement.observed[None])[0] - 1e-9
    chain = partial(run_chain, *fixed, Proposals.of(statistic, null, placement))
    chains, swaps = placement.draw(state, 8), max(1200, 20 * len(placement.observed))
    logs, arrivals = np.zeros(LEVELS), 0

    def run(length: int) -> tuple[np.ndarray, np.ndarray]:
        """The visits to each level, and the log10 of its tail."""
        tilt = Tilt(float(low), float(target), 10**logs)
        visits = sum(chain(tilt, length * swaps, state, each) for each in chains)
        above = np.cumsum((visits / tilt.favour)[::-1])[::-1]
        return visits, np.log10(np.maximum(above / above[0], 1e-300))

    for _ in range(40):
        visits, tails = run(1)
        if visits[:3].sum() < 0.01 * visits.sum() and logs.any():
            chains[:4] = placement.draw(state, 4)
            continue
        top = np.flatnonzero(np.cumsum(visits[::-1])[::-1] >= 30).max()
        if top < LEVELS - 1 and tails[top] < DEEPEST:
            return DEEPEST
        tails[top:] = tails[top] * (1 + 0.8 * np.arange(LEVELS - top) / max(top, 1))
        arrivals += top == LEVELS - 1
        logs[:] = (logs - tails) / 2 if arrivals > 1 else np.minimum(-tails, 87)
        if arrivals == 4:
            break
    chains[:2] = placement.observed
    run(1)
    visits, tails = run(8)
    return float(tails[visits > 0][-1])


def compared(human: Path, name: str) -> pd.DataFrame:
    network = santa.read_network(human / name)
    reactome = santa.read_gene_sets(human / "reactome.gmt")
    sets = santa.match_sets(network, reactome, aliases=human / "gene-ids.tsv")
    table = santa.annotate(network, sets, short_range=True).query("p_module < 1e-3")
    null = Nulls.of(network, sets.measured, 0, "degree", 0, Notes()).shuffle
    statistic = TwoStepSum(network)

    def reference(term: str) -> float:
        weights = np.bincount(sets.members[term], minlength=network.n_nodes).astype(float)
        runs = [long_run(statistic, null, weights, 1)]
        if runs[0] > DEEPEST:
            runs += [long_run(statistic, null, weights, seed) for seed in range(2, 6)]
        return float(np.median(runs))

    with ThreadPoolExecutor() as pool:
        truth = np.array(list(pool.map(reference, table["name"])))
    is_bound = table["p_module_method"] == "bound"
    rows = table.assign(
        at_1e_12=is_bound & (table["p_module"] <= 1e-12),
        off=(np.log10(table["p_module"]) - truth).mask(is_bound),
    )
    return rows.groupby(pd.cut(truth, [-np.inf, -13, -12, -11, -9, -6, 0])).agg(
        sets=("off", "size"),
        at_1e_12=("at_1e_12", "sum"),
        mean_off=("off", "mean"),
        sd_off=("off", "std"),
        stated=("p_module_error", "mean"),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for each in ("string11.5-700.tsv.gz", "cheng2019-interactome.tsv.gz"):
        print(each, compared(Path(sys.argv[1]) / "human", each).round(2), sep="\n", flush=True)
