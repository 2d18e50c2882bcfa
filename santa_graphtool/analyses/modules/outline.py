"""From a tested core to a connected module: the genes that are suggested around it."""

import numpy as np

from ..._types import Floats, Integers, Mask
from ...distances.two_step import TwoStepKernel

# A logistic regression of membership, fitted to pathways planted in the Menche interactome.
# The fitted intercept is −2.2: a wrong suggestion costs a biologist more than a missed one.
_INTERCEPT = -2.7
_PER_CLOSENESS, _PER_WEIGHT, _PER_LIKENESS, _PER_DEGREE = 1.3, 0.85, 4.7, 0.35
_WEAKEST_LINK = -4.0
# The fit is for cores that pass p_family. Around weaker ones it would admit hits that are noise.
_NEEDED_IF_PROBABLE = 1.5
_MOST_PER_CORE_GENE = 2
_HUB_FACTOR = 10
_HUB_SHARE = 0.01


def outline(
    kernel: TwoStepKernel,
    ratios: Floats,
    core: Integers,
    score: float,
    taken: Mask,
    *,
    is_firm: bool,
) -> Integers:
    """The module's members, connected: the core, and then the others, likeliest first."""
    degree = np.diff(kernel.step.indptr)
    odds = _log_odds(kernel, degree, ratios, core) + np.log(score / len(core))
    needed = 0 if is_firm else _NEEDED_IF_PROBABLE
    odds[taken | _hubs(degree, core)] = -np.inf
    odds[core] = np.inf
    order = np.argsort(-odds, kind="stable")
    likely = order[: min(int((odds > needed).sum()), (1 + _MOST_PER_CORE_GENE) * len(core))]
    members = _connected(kernel, likely, odds)
    others = order[np.isin(order, members) & np.isfinite(odds[order])]
    return np.concatenate([core[np.isin(core, members)], others])


def _log_odds(kernel: TwoStepKernel, degree: Integers, ratios: Floats, core: Integers) -> Floats:
    """From a gene's closeness to the core, its own degree and weight, and their shared partners."""
    step, lengths = kernel.step_and_lengths
    pull = kernel.rows(core).sum(axis=0)
    partners = (1 / lengths[core]) @ step[core]
    likeness = step @ partners / lengths / np.sqrt((partners**2).sum())
    with np.errstate(divide="ignore"):
        odds: Floats = (
            _PER_CLOSENESS * np.log(pull / np.median(pull[core]))
            + _PER_DEGREE * np.log(degree / np.median(degree[core]))
            + _PER_WEIGHT * np.log(0.5 + ratios)
            + _PER_LIKENESS * likeness
        )
    # Rounded, so that twins tie whatever the order of their sums.
    return np.round(odds + _INTERCEPT, 9)


def _hubs(degree: Integers, core: Integers) -> Mask:
    """These touch any module, and would say nothing about this one."""
    limit = max(_HUB_FACTOR * np.median(degree[core]), np.quantile(degree, 1 - _HUB_SHARE))
    return np.asarray(degree > limit)


def _connected(kernel: TwoStepKernel, nodes: Integers, odds: Floats) -> Integers:
    """The part with most core genes, after adding the likeliest links to the other such parts."""
    from scipy.sparse.csgraph import connected_components

    while True:
        rows = kernel.step[nodes]
        parts = connected_components(rows[:, nodes], directed=False)[1]
        held = np.bincount(parts, np.isposinf(odds[nodes]))
        main = parts == held.argmax()
        stray = ~main & (held[parts] > 0)
        links = np.intersect1d(rows[main].indices, rows[stray].indices)
        links = links[odds[links] > _WEAKEST_LINK]
        if not len(links):
            return np.asarray(nodes[main])
        nodes = np.append(nodes, links[odds[links].argmax()])
