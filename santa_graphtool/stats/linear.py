"""The far tail of a sum of node scores times weights that are shuffled within strata.

Both ways tilt the null by exp(θ · sum), with θ chosen so that the observed sum becomes typical.
For a set, the tilted null can be drawn from exactly, and undoing the tilt gives an unbiased p.
For graded weights it cannot, so a saddlepoint approximation takes the place of the draws.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx

from .._compute import blocks, kernel, lean_kernel
from .._types import Array, Floats, Integers, Mask
from .placement import count_up_to, state_from, uniform
from .tail import LARGE_NETWORK, SMALLEST_P, Tail, bound, enough_to_stop

_SUMS_AT_ONCE = 250
# A large network has hundreds of nodes in the far tail. There each gets fewer draws, none below the
# smallest p, and the nodes that tie at the lowest score are counted and not listed.
_DRAWS, _DRAWS_ON_LARGE = 400, 150
# Larger sets take the fit, whose cost does not grow with them.
_LARGEST_TILTED_SET = 500
# Bounds on θ times the range of the values. Above, exp(−θ · range) would come near underflow.
_LOG_TILTS = (math.log(1e-2), math.log(300))
# Any θ gives an unbiased p. The search starts where the best often lies, and takes steps in log θ.
_FIRST_LOG_TILT, _LOG_STEP = math.log(3), 0.35


def sample_sums(
    scores: Floats, sizes: Integers, picks: Integers, observed: float, draws: int, state: Array
) -> Floats:
    """Sums over random sets, until plainly many have reached `observed`.

    `scores` lie stratum by stratum, and a set takes `picks` of the `sizes` in each.
    """
    parts, wanted = [], enough_to_stop(draws)
    deck, used = scores.copy(), np.flatnonzero(picks)
    strata = (np.cumsum(sizes) - sizes)[used], sizes[used], picks[used]
    for part in blocks(draws, _SUMS_AT_ONCE):
        parts.append(_deal(deck, *strata, part.stop - part.start, state))
        if (wanted := wanted - int(np.count_nonzero(parts[-1] >= observed))) <= 0:
            break
    return np.concatenate(parts)


@kernel
def _deal(
    deck: Floats, starts: Integers, sizes: Integers, picks: Integers, draws: int, state: Array
) -> Floats:
    sums = np.zeros(draws)
    for draw in range(draws):
        for stratum in range(len(starts)):
            end = starts[stratum] + sizes[stratum]
            for dealt in range(starts[stratum], starts[stratum] + picks[stratum]):
                pick = dealt + int(uniform(state) * (end - dealt))
                deck[dealt], deck[pick] = deck[pick], deck[dealt]
                sums[draw] += deck[dealt]
    return sums


def linear_tail(
    row: Floats, weights: Floats, strata: Integers, threshold: float, rng: np.random.Generator
) -> Tail:
    """The chance that `row` times the weights reaches `threshold`. `strata` ascend from 0."""
    members = weights > 0
    if np.count_nonzero(members) <= _LARGEST_TILTED_SET and (weights == members).all():
        return tilted_tail(row, members, strata, threshold, rng)
    return fitted_tail(row, weights, strata, threshold)


class _Runs(NamedTuple):
    """The values of each stratum that has a member, highest first."""

    values: Floats
    offsets: Integers
    picks: Integers
    pooled: Integers
    """How many more of its last value a stratum has than `values` lists."""


class TiltedSets:
    """Sets like `members`, with chance proportional to exp(θ · the sum of `row` / `spread`)."""

    def __init__(self, row: Floats, members: Mask, strata: Integers) -> None:
        found = _by_stratum(row, members, strata, len(row) > LARGE_NETWORK)
        values, offsets, picks, pooled, self.spread, self._log_sets = found
        """`spread` is the widest range of values in a stratum. If it is 0, all sums are equal."""
        self._runs = _Runs(values / (self.spread or 1), offsets, picks, pooled)

    def log_mean(self, theta: float) -> float:
        """The log of the mean of exp(θ · sum) over all sets."""
        return _tilt(self._runs, theta, 0, np.empty(0, np.uint64))[0] - self._log_sets

    def tilt_for(self, target: float, enough: float = -math.inf) -> tuple[float, float]:
        """The θ at which the mean sum is `target`, and there the log of Chernoff's bound.

        The search ends early at any θ whose log bound is below `enough`.
        """
        theta, least = _best_tilt(self._runs, target, enough + self._log_sets)
        return theta, least - self._log_sets

    def draw(self, theta: float, number: int, rng: np.random.Generator) -> Floats:
        """The sums of tilted sets."""
        return _tilt(self._runs, theta, number, state_from(rng))[1]


def tilted_tail(
    row: Floats, members: Mask, strata: Integers, threshold: float, rng: np.random.Generator
) -> Tail:
    sets, is_large = TiltedSets(row, members, strata), len(row) > LARGE_NETWORK
    if sets.spread == 0:
        return Tail(1.0, "exact", 0.0)
    target, enough = threshold / sets.spread, math.log(SMALLEST_P) if is_large else -math.inf
    theta, log_bound = sets.tilt_for(target, enough)
    if log_bound < enough:
        return bound(SMALLEST_P)
    sums = sets.draw(theta, _DRAWS_ON_LARGE if is_large else _DRAWS, rng)
    ratios = np.exp(-theta * np.abs(sums - target)) * (sums >= target)
    if ratios.sum() <= 3 * ratios.max():
        return bound(math.exp(log_bound))
    error = ratios.std() / ratios.mean() / math.sqrt(len(sums)) / math.log(10)
    return Tail(math.exp(log_bound) * float(ratios.mean()), "tilted", float(error))


@kernel
def _by_stratum(
    row: Floats, members: Mask, strata: Integers, pools: bool
) -> tuple[Floats, Integers, Integers, Integers, float, float]:
    """The fields of `_Runs`, the widest range within a stratum, and the log number of sets."""
    values, offsets = np.empty(len(row)), np.zeros(strata[-1] + 2, dtype=np.int64)
    picks, pooled = np.empty_like(offsets), np.empty_like(offsets)
    start, used, spread, log_sets = 0, 0, 0.0, 0.0
    while start < len(row):
        end, k, lowest = start, 0, row[start]
        while end < len(row) and strata[end] == strata[start]:
            k, lowest = k + members[end], min(lowest, row[end])
            end += 1
        if k:
            first = filled = offsets[used]
            for value in row[start:end]:
                values[filled] = -value
                filled += value > lowest
            values[first:filled].sort()
            ties = end - start - (filled - first)
            listed = min(ties, k) if pools else ties
            values[filled : filled + listed] = -lowest
            spread = max(spread, -values[first] - lowest)
            log_sets += (
                math.lgamma(end - start + 1) - math.lgamma(end - start - k + 1) - math.lgamma(k + 1)
            )
            picks[used], pooled[used], offsets[used + 1] = k, ties - listed, filled + listed
            used += 1
        start = end
    return (
        -values[: offsets[used]],
        offsets[: used + 1],
        picks[:used],
        pooled[:used],
        spread,
        log_sets,
    )


@kernel
def _best_tilt(runs: _Runs, target: float, enough: float) -> tuple[float, float]:
    """The θ that minimises log Σ exp(θ · (sum − target)), and that log."""
    best, step = _FIRST_LOG_TILT, _LOG_STEP
    least = _log_total(runs, best, target)
    behind = _log_total(runs, best - step, target)
    if behind < least:
        best, step, least, behind = best - step, -step, behind, least
    while least >= enough and _LOG_TILTS[0] <= best + step <= _LOG_TILTS[1]:
        ahead = _log_total(runs, best + step, target)
        if ahead >= least:
            # The lowest point of the parabola through the last three.
            best += step / 2 * (behind - ahead) / (behind + ahead - 2 * least + 1e-12)
            return math.exp(best), _log_total(runs, best, target)
        best, least, behind = best + step, ahead, least
    return math.exp(best), least


@kernel
def _log_total(runs: _Runs, log_theta: float, target: float) -> float:
    theta = math.exp(log_theta)
    return _tilt(runs, theta, 0, np.empty(0, np.uint64))[0] - theta * target


@kernel
def _tilt(runs: _Runs, theta: float, draws: int, state: Array) -> tuple[float, Floats]:
    """log Σ exp(θ · sum) over all sets, and the sums of `draws` tilted sets."""
    cells = (runs.picks + 1) * (runs.offsets[1:] - runs.offsets[:-1] + 1)
    room = cells.max() if len(cells) else 0
    mass, below, sums, log_total = np.empty(room), np.empty(room), np.zeros(draws), 0.0
    for stratum, k in enumerate(runs.picks):
        run = runs.values[runs.offsets[stratum] : runs.offsets[stratum + 1]]
        log_total += _weigh(run, k, runs.pooled[stratum], theta, mass, below)
        _add_picks(run, k, mass, below, state, sums)
    return log_total, sums


@lean_kernel
def _weigh(run: Floats, k: int, pooled: int, theta: float, mass: Floats, below: Floats) -> float:
    """log Σ exp(θ · sum) over the ways to pick k in one stratum. It fills two cumulative tables.

    Row r of `mass` is in proportion to the chance that r picks from `run` all lie among its first
    j values, and `below` to the chance that at most r of the k picks are from `run`.
    """
    # Row 0 would be all 1, so it holds each value's odds.
    width, scale, below[0] = len(run) + 1, 1.0, 0.0
    for j, value in enumerate(run):
        mass[j] = math.exp(theta * (value - run[0]))
    for r in range(1, k + 1):
        earlier, row, total = mass[(r - 1) * width :], mass[r * width :], 0.0
        row[0] = 0.0
        for j in range(len(run)):
            total += mass[j] * (earlier[j] * scale if r > 1 else 1.0)
            row[j + 1] = total
        below[r], scale = below[r - 1] + math.log(total), 1 / total
    log_ways, highest = 0.0, below[k]
    for z in range(1, k + 1):
        log_ways += math.log((pooled - z + 1) / z) if z <= pooled else -np.inf
        below[k - z] += log_ways + z * theta * (run[-1] - run[0])
        highest = max(highest, below[k - z])
    total = 0.0
    for r in range(k + 1):
        total += math.exp(below[r] - highest)
        below[r] = total
    return float(k * theta * run[0] + highest + math.log(total))


@lean_kernel
def _add_picks(
    run: Floats, k: int, mass: Floats, below: Floats, state: Array, sums: Floats
) -> None:
    """Add one stratum's picks to each sum, the lowest value first."""
    width = len(run) + 1
    for draw in range(len(sums)):
        listed, aim = 0, uniform(state) * below[k]
        while listed < k and below[listed] <= aim:
            listed += 1
        total, end = (k - listed) * run[-1], len(run)
        for r in range(listed, 0, -1):
            row = mass[r * width :]
            end = count_up_to(row[:end], uniform(state) * row[end]) - 1
            total += run[end]
        sums[draw] += total


# The saddlepoint's typical error against brute force, in log10 units.
_ERROR = 0.5
_LEVELS = 24
_MOST_STEPS = 40


def fitted_tail(row: Floats, weights: Floats, strata: Integers, threshold: float) -> Tail:
    """As `linear_tail`, by a saddlepoint approximation."""
    sizes = np.diff(np.searchsorted(strata, np.arange(strata[-1] + 2)))
    sides = [_Levels(*_levels(each, sizes)) for each in (row, weights)]
    degrees = np.maximum(sizes - 1, 1)
    variances = sides[0].squares * sides[1].squares / degrees
    excess = threshold - float(sizes @ (sides[0].means * sides[1].means))
    if variances.sum() <= 0 or excess <= 0:
        return bound(1.0)
    drawn, drawing = sorted(sides, key=lambda side: float(side.lumpiness @ variances**2))
    # The shuffle is approximated by independent draws, in which each value of one side draws a
    # partner from the other. The shift restores the shuffle's variance.
    shifts = np.sqrt(drawing.squares / np.maximum(sizes, 1) / degrees)
    drawing = drawing._replace(centres=drawing.centres + shifts[:, None])
    sd = math.sqrt(variances.sum())
    return Tail(_saddlepoint(partial(_tilted, drawing, drawn, sd), excess / sd), "fitted", _ERROR)


class _Levels(NamedTuple):
    """Values less their stratum's mean, binned into a few levels. Each stratum has a row."""

    counts: Floats
    centres: Floats
    spreads: Floats
    """The variance within each level. Without it, p is far too small near the largest sum."""
    means: Floats
    squares: Floats
    lumpiness: Floats
    """Near 1 if one value carries a stratum's variance, near 0 if all share it."""


@kernel
def _levels(
    values: Floats, sizes: Integers
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    n = len(sizes)
    means, squares, lumpiness = np.zeros(n), np.zeros(n), np.zeros(n)
    shape, end = (n, _LEVELS), 0
    counts, centres, spreads = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for stratum in range(n):
        if not sizes[stratum]:
            continue
        run, end = values[end : end + sizes[stratum]], end + sizes[stratum]
        # Each stratum has its own scale, or an outlier elsewhere would press it into one level.
        total, lowest, highest, ties = 0.0, run[0], run[0], 0
        for value in run:
            total, lowest, highest = total + value, min(lowest, value), max(highest, value)
        means[stratum] = mean = total / len(run)
        for value in run:
            if value == lowest:
                ties += 1
                continue
            # Most values lie near the smallest, so levels are finest there.
            level = int(math.sqrt((value - lowest) / (highest - lowest)) * (_LEVELS - 1) + 0.5)
            counts[stratum, level] += 1
            centres[stratum, level] += value - mean
            spreads[stratum, level] += (value - mean) ** 2
        counts[stratum, 0] += ties
        centres[stratum, 0] += ties * (lowest - mean)
        spreads[stratum, 0] += ties * (lowest - mean) ** 2
        squares[stratum] = spreads[stratum].sum()
        for level in range(_LEVELS):
            count = counts[stratum, level]
            if count > 0 and squares[stratum] > 0:
                centre = centres[stratum, level] / count
                centres[stratum, level] = centre
                spreads[stratum, level] = max(spreads[stratum, level] / count - centre**2, 0.0)
                lumpiness[stratum] += count * (centre**2 / squares[stratum]) ** 2
    return counts, centres, spreads, means, squares, lumpiness


def _saddlepoint(tilted: Callable[[float], tuple[float, float, float, float]], z: float) -> float:
    low, high, theta = 0.0, math.inf, min(z, 2.0)
    for _ in range(_MOST_STEPS):
        log_mgf, mean, variance, jump = tilted(theta)
        chernoff = math.exp(min(log_mgf - theta * z, 0))
        if abs(z - mean) <= 0.05 * math.sqrt(variance):
            smooth = float(erfcx(theta * math.sqrt(variance / 2))) / 2
            # A few large jumps can tie with what was observed, as on a lattice of that span.
            span = max(theta * jump, 1e-9)
            return chernoff * min(1.0, smooth * span / -math.expm1(-span))
        low, high = (theta, high) if mean < z else (low, theta)
        newton, limit = theta + (z - mean) / variance, min(high, 4 * theta)
        theta = newton if low < newton < limit else (low + limit) / 2
    return chernoff


@kernel
def _tilted(
    drawing: _Levels, drawn: _Levels, sd: float, theta: float
) -> tuple[float, float, float, float]:
    """log E exp(θ · sum); and under that tilt the mean, the variance and a typical jump.

    The sum's terms are independent and in units of `sd`, each a mixture of narrow normal outcomes.
    """
    chances, outcomes, spreads = np.empty(_LEVELS), np.empty(_LEVELS), np.empty(_LEVELS)
    log_mgf = mean = variance = cubes = 0.0
    for stratum in range(len(drawing.counts)):
        partners, size = np.flatnonzero(drawn.counts[stratum]), drawn.counts[stratum].sum()
        for level in np.flatnonzero(drawing.counts[stratum]):
            a, a_spread = drawing.centres[stratum, level], drawing.spreads[stratum, level]
            highest, total, own_mean = -np.inf, 0.0, 0.0
            for each in partners:
                b, b_spread = drawn.centres[stratum, each], drawn.spreads[stratum, each]
                spreads[each] = (a_spread * (b**2 + b_spread) + a**2 * b_spread) / sd**2
                outcomes[each] = a * b / sd + theta * spreads[each]
                chances[each] = theta * (a * b / sd + theta / 2 * spreads[each])
                highest = max(highest, chances[each])
            for each in partners:
                chances[each] = drawn.counts[stratum, each] * math.exp(chances[each] - highest)
                total += chances[each]
                own_mean += chances[each] * outcomes[each]
            repeats, own_mean = drawing.counts[stratum, level], own_mean / total
            for each in partners:
                square = (outcomes[each] - own_mean) ** 2 + spreads[each]
                variance += repeats / total * chances[each] * square
                cubes += repeats / total * chances[each] * square * math.sqrt(square)
            log_mgf += repeats * (math.log(total / size) + highest)
            mean += repeats * own_mean
    variance = max(variance, 1e-30)
    return log_mgf, mean, variance, cubes / variance
