"""The far tail of a sum of node scores times weights that are shuffled within strata.

Both ways tilt the null by exp(θ · sum), with θ chosen so that the observed sum becomes typical.
For a set, the tilted null can be drawn from exactly, and undoing the tilt gives an unbiased p.
For graded weights it cannot, so a saddlepoint approximation takes the place of the draws.
"""

import math

import numpy as np
from scipy.special import erfcx

from .._compute import blocks, kernel
from .._types import Array, Floats, Integers, Mask
from .placement import uniform
from .tail import LARGE_NETWORK, SMALLEST_P, Tail, bound, enough_to_stop

_SUMS_AT_ONCE = 250
# A large network has hundreds of nodes in the far tail. There each gets fewer draws, none below the
# smallest p, and the nodes that tie at the lowest score are counted and not listed.
_DRAWS, _DRAWS_ON_LARGE = 400, 150
# Larger sets take the fit, whose cost does not grow with them.
_LARGEST_TILTED_SET = 500
# Bounds on θ times the range of the values. Above, exp(−θ · range) would come near underflow.
_LOG_TILTS = (math.log(1e-2), math.log(300))
# Any θ gives an unbiased p. This close to the best, in log θ, the variance is hardly higher.
_NEAR_ENOUGH = 0.2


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
    if members.sum() <= _LARGEST_TILTED_SET and (weights[members] == 1).all():
        return tilted_tail(row, members, strata, threshold, rng)
    return fitted_tail(row, weights, strata, threshold)


class TiltedSets:
    """Sets like `members`, with chance proportional to exp(θ · the sum of `row` / `spread`)."""

    def __init__(self, row: Floats, members: Mask, strata: Integers) -> None:
        found = _by_stratum(row, members, strata, len(row) > LARGE_NETWORK)
        values, offsets, picks, pooled, self.spread, self._log_sets = found
        """`spread` is the widest range of values in a stratum. If it is 0, all sums are equal."""
        self._sets = values / (self.spread or 1), offsets, picks, pooled
        self._uniforms_a_draw = int(picks.sum() + np.count_nonzero(pooled))

    def log_mean(self, theta: float) -> float:
        """The log of the mean of exp(θ · sum) over all sets."""
        return _tilt(*self._sets, theta, np.empty((self._uniforms_a_draw, 0)))[0] - self._log_sets

    def tilt_for(self, target: float, enough: float = -math.inf) -> tuple[float, float]:
        """The θ at which the mean sum is `target`, and there the log of Chernoff's bound.

        The search ends early at any θ whose log bound is below `enough`.
        """
        theta, least = _best_tilt(*self._sets, target, enough + self._log_sets)
        return theta, least - self._log_sets

    def draw(self, theta: float, number: int, rng: np.random.Generator) -> Floats:
        """The sums of tilted sets."""
        return _tilt(*self._sets, theta, rng.random((self._uniforms_a_draw, number)))[1]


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
    """The arguments of `_tilt`, the widest range within a stratum, and the log number of sets."""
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
def _best_tilt(
    values: Floats,
    offsets: Integers,
    picks: Integers,
    pooled: Integers,
    target: float,
    enough: float,
) -> tuple[float, float]:
    """The θ that minimises log Σ exp(θ · (sum − target)), and that log, by golden sections."""
    (low, high), no_draws = _LOG_TILTS, np.empty((picks.sum() + len(picks), 0))
    best, least = low, np.inf
    while high - low > _NEAR_ENOUGH and least >= enough:
        tried = best + 0.382 * ((high if high - best > best - low else low) - best)
        theta = math.exp(tried)
        value = _tilt(values, offsets, picks, pooled, theta, no_draws)[0] - theta * target
        if value < least:
            best, tried, least = tried, best, value
        low, high = (tried, high) if tried < best else (low, tried)
    return math.exp(best), least


@kernel
def _tilt(
    values: Floats,
    offsets: Integers,
    picks: Integers,
    pooled: Integers,
    theta: float,
    uniforms: Floats,
) -> tuple[float, Floats]:
    """log Σ exp(θ · sum) over all sets, and the sum of one tilted set a column of `uniforms`.

    Each stratum has `pooled` more of its last value than `values` lists.
    """
    sums = np.zeros(uniforms.shape[1])
    log_total, used = 0.0, 0
    for stratum in range(len(picks)):
        run, k = values[offsets[stratum] : offsets[stratum + 1]], picks[stratum]
        odds = np.exp(theta * (run - run[0]))
        log_total += k * theta * run[0]
        # mass[r, j] / mass[r, -1]: the chance that r tilted picks all lie among the first j.
        mass = np.zeros((k + 1, len(run) + 1))
        mass[0] = 1.0
        log_listed = np.zeros(k + 1)
        for r in range(1, k + 1):
            scale, total = 1 / mass[r - 1, -1], 0.0
            for j in range(r - 1, len(run)):
                total += odds[j] * (mass[r - 1, j] * scale)
                mass[r, j + 1] = total
            log_listed[r] = log_listed[r - 1] + np.log(total)
        # By the number of picks among the pooled values.
        logs, log_ways = log_listed[::-1][: min(k, pooled[stratum]) + 1].copy(), 0.0
        for z in range(1, len(logs)):
            log_ways += np.log((pooled[stratum] - z + 1) / z) + theta * (run[-1] - run[0])
            logs[z] += log_ways
        below = np.cumsum(np.exp(logs - logs.max()))
        log_total += logs.max() + np.log(below[-1])
        listed = np.full(len(sums), k)
        if pooled[stratum]:
            listed -= np.searchsorted(below, (1 - uniforms[used]) * below[-1])
            sums += (k - listed) * run[-1]
            used += 1
        ends = np.full(len(sums), len(run))
        for r in range(k, 0, -1):
            for draw in range(len(sums)):
                if r > listed[draw]:
                    continue
                aim = (1 - uniforms[used, draw]) * mass[r, ends[draw]]
                low, high = r - 1, ends[draw]
                while high - low > 1:
                    middle = (low + high) // 2
                    if mass[r, middle] < aim:
                        low = middle
                    else:
                        high = middle
                ends[draw] = low
                sums[draw] += run[low]
            used += 1
    return log_total, sums


# The saddlepoint's typical error against brute force, in log10 units.
_ERROR = 0.5
_LEVELS = 24
_MOST_STEPS = 40


def fitted_tail(row: Floats, weights: Floats, strata: Integers, threshold: float) -> Tail:
    """The chance that `row` times the weights, shuffled within `strata`, reaches `threshold`."""
    sizes = np.bincount(strata)
    sides = _Levels(row, strata, sizes), _Levels(weights, strata, sizes)
    degrees = np.maximum(sizes - 1, 1)
    variances = sides[0].squares * sides[1].squares / degrees
    excess = threshold - float(sizes @ (sides[0].means * sides[1].means))
    if variances.sum() <= 0 or excess <= 0:
        return bound(1.0)
    drawn, drawing = sorted(sides, key=lambda side: float(side.lumpiness @ variances**2))
    # The shuffle is approximated by independent draws, in which each value of one side draws a
    # partner from the other. The shift restores the shuffle's variance.
    shifts = np.sqrt(drawing.squares / np.maximum(sizes, 1) / degrees)
    sd = math.sqrt(variances.sum())
    return Tail(_Terms(drawing, shifts, drawn, sd).tail(excess / sd), "fitted", _ERROR)


class _Levels:
    """Values less their stratum's mean, binned into a few levels. Each stratum has a row."""

    def __init__(self, values: Floats, strata: Integers, sizes: Integers) -> None:
        self.means = np.bincount(strata, values) / np.maximum(sizes, 1)
        deviations = values - self.means[strata]
        # Each stratum has its own scale, or an outlier elsewhere would press it into one level.
        lowest, highest = np.zeros((2, len(sizes)))
        np.minimum.at(lowest, strata, deviations)
        np.maximum.at(highest, strata, deviations)
        spans = np.where(highest > lowest, highest - lowest, 1)
        # Most values lie near the smallest, so levels are finest there.
        heights = np.sqrt((deviations - lowest[strata]) / spans[strata])
        cells = strata * _LEVELS + np.rint(heights * (_LEVELS - 1)).astype(np.int64)
        self.counts, sums, squares = (
            np.bincount(cells, each, minlength=len(sizes) * _LEVELS).reshape(-1, _LEVELS)
            for each in (None, deviations, deviations**2)
        )
        self.centres = sums / np.maximum(self.counts, 1)
        # Without the variance within each level, p is far too small near the largest sum.
        self.spreads = np.maximum(squares / np.maximum(self.counts, 1) - self.centres**2, 0)
        self.squares = squares.sum(axis=1)
        shares = self.centres**2 / np.where(self.squares > 0, self.squares, 1)[:, None]
        self.lumpiness = (self.counts * shares**2).sum(axis=1)
        """Near 1 if one value carries a stratum's variance, near 0 if all share it."""


class _Terms:
    """Independent terms of total variance 1, each a mixture of narrow normal outcomes."""

    def __init__(self, drawing: _Levels, shifts: Floats, drawn: _Levels, sd: float) -> None:
        present = (drawing.counts > 0)[:, :, None] & (drawn.counts > 0)[:, None, :]
        stratum, level, partner = np.nonzero(present)
        a, b = drawing.centres[stratum, level] + shifts[stratum], drawn.centres[stratum, partner]
        a_spread, b_spread = drawing.spreads[stratum, level], drawn.spreads[stratum, partner]
        self._centres = a * b / sd
        self._spreads = (a_spread * (b**2 + b_spread) + a**2 * b_spread) / sd**2
        self._chances = drawn.counts[stratum, partner] / drawn.counts.sum(axis=1)[stratum]
        self._repeats = drawing.counts[drawing.counts > 0]
        self._widths = present.sum(axis=2)[drawing.counts > 0]
        self._starts = np.cumsum(self._widths) - self._widths

    def tail(self, z: float) -> float:
        low, high, theta = 0.0, math.inf, min(z, 2.0)
        for _ in range(_MOST_STEPS):
            log_mgf, mean, variance, jump = self._tilted(theta)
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

    def _tilted(self, theta: float) -> tuple[float, float, float, float]:
        """log E exp(θ · sum); and under that tilt the mean, the variance and a typical jump."""
        exponents = theta * (self._centres + theta / 2 * self._spreads)
        highest = np.maximum.reduceat(exponents, self._starts)
        chances = self._chances * np.exp(exponents - np.repeat(highest, self._widths))
        totals = self._by_term(chances)
        chances /= np.repeat(totals, self._widths)
        outcomes = self._centres + theta * self._spreads
        means = self._by_term(chances * outcomes)
        jumps = np.sqrt((outcomes - np.repeat(means, self._widths)) ** 2 + self._spreads)
        variance = max(float(self._repeats @ self._by_term(chances * jumps**2)), 1e-30)
        cubes = float(self._repeats @ self._by_term(chances * jumps**3))
        log_mgf = float(self._repeats @ (np.log(totals) + highest))
        return log_mgf, float(self._repeats @ means), variance, cubes / variance

    def _by_term(self, by_outcome: Floats) -> Floats:
        return np.add.reduceat(by_outcome, self._starts)
