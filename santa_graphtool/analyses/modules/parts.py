"""Divides a module that holds several complexes. Parts describe it; only its core was tested."""

import numpy as np

from ..._types import Floats, Integers
from ...distances.two_step import TwoStepKernel

SMALLEST_PART = 3
# Chosen on planted complexes: see docs/modules.md.
LEAST_MODULARITY = 0.2
_ROUNDING = 12


def parts_of(kernel: TwoStepKernel, core: Integers, members: Integers) -> Integers:
    """The part of each of `members`, which begin with the core. Part 1 has most core genes.

    A suggested gene goes with the part that it is closest to.
    """
    if len(core) < 2 * SMALLEST_PART:
        return np.ones(len(members), dtype=int)
    closeness = kernel.path_sums(members)[:, core].toarray()
    labels = _divided(closeness[: len(core)])
    labels = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    nearest = (closeness[len(core) :] @ _indicators(labels)).argmax(axis=1)
    return np.asarray(np.concatenate([labels, nearest]) + 1)


def _divided(closeness: Floats) -> Integers:
    """Labels from 0. A part is divided again, since modularity overlooks small groups."""
    labels = np.zeros(len(closeness), dtype=int)
    if len(closeness) < 2 * SMALLEST_PART or not closeness.any():
        return labels
    shares = closeness / closeness.sum()
    excess = shares - np.outer(shares.sum(axis=1), shares.sum(axis=1))
    groups = _communities(excess)
    if excess[groups[:, None] == groups].sum() < LEAST_MODULARITY:
        return labels
    first = 0
    for group in range(groups.max() + 1):
        own = np.flatnonzero(groups == group)
        labels[own] = first + _divided(closeness[np.ix_(own, own)])
        first = labels[own].max() + 1
    return labels


def _communities(excess: Floats) -> Integers:
    """Merges the two groups that gain most modularity, until none gains and none is too small.

    graph-tool's search is random and a pip-only install lacks it, so parts would differ by machine.
    """
    labels, gains, sizes = np.arange(len(excess)), excess.copy(), np.ones(len(excess))
    while len(sizes) > 1:
        choices = np.round(gains, _ROUNDING)
        np.fill_diagonal(choices, -np.inf)
        if choices.max() <= 0:
            if sizes.min() >= SMALLEST_PART:
                break
            choices[sizes >= SMALLEST_PART] = -np.inf
        kept, gone = sorted(np.unravel_index(choices.argmax(), choices.shape))
        merged = np.arange(len(sizes)) - (np.arange(len(sizes)) > gone)
        merged[gone] = kept
        into = _indicators(merged)
        labels, gains, sizes = merged[labels], into.T @ gains @ into, sizes @ into
    return labels


def _indicators(labels: Integers) -> Floats:
    return np.asarray(labels[:, None] == np.arange(labels.max() + 1), dtype=float)
