"""A p-value with its method and its error, and how plain sampling finds one."""

import hashlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compute import blocks, threaded
from .._progress import step
from .._types import Array, Floats, Mask

# Far tails are followed down to this p. A smaller one would change no conclusion and could not be
# checked, so it is given as this bound, and z orders such rows.
SMALLEST_P = 1e-12
# Above this many nodes, p-values are found only as precisely as a verdict needs.
LARGE_NETWORK = 2000
# A z is taken from this many draws, so sampling does not stop before them.
DRAWS_FOR_Z = 1000
_DRAWS_FOR_ROUGH_Z = 250
# Fewer draws than this say too little to give a bound, or to start a far tail from.
FEWEST_DRAWS = 100


class Tail(NamedTuple):
    p: float
    method: str
    error: float
    """One standard error of log10 p."""

    def columns(self, name: str) -> dict[str, float | str]:
        return {name: self.p, f"{name}_method": self.method, f"{name}_error": self.error}

    def bounded(self) -> "Tail":
        """The same, or the bound if p is below the smallest that is given."""
        return bound(self.p) if self.p < SMALLEST_P else self


NOT_SAMPLED = Tail(math.nan, "", math.nan)


def bound(p: float) -> Tail:
    """Says only that the true p is smaller."""
    return Tail(min(max(p, SMALLEST_P), 1.0), "bound", math.nan)


def enough_to_stop(permutations: int) -> int:
    """Once this many shuffles have reached the observed value, p is plainly large."""
    return max(100, permutations // 10)


def sampled_tail(reached: Mask, permutations: int) -> Tail:
    """`reached` says of each draw, in order, whether it reached the observed value.

    p is by the add-one rule, or by Besag and Clifford (1991) where sampling could stop early.
    """
    hits, enough = np.flatnonzero(reached), enough_to_stop(permutations)
    if len(hits) >= enough:
        count, draws = enough, int(hits[enough - 1]) + 1
    else:
        count, draws = len(hits) + 1, permutations + 1
    p = count / draws
    return Tail(p, "sampled", math.sqrt(max(1 - p, 1 / draws) / count) / math.log(10))


def too_few(reached: Mask, permutations: int, wanted: int) -> bool:
    """Whether so few shuffles reached the observed value that a tail method should take over."""
    return bool(np.count_nonzero(reached) < min(wanted, permutations / 40))


def stream(seed: int, purpose: str, *identity: Array) -> Array:
    """A generator state fixed by the user's seed and by what is sampled, and by nothing else."""
    digest = hashlib.sha256(f"{seed} {purpose}".encode())
    for part in identity:
        digest.update(part.astype("<f8").tobytes())
    return np.array([int.from_bytes(digest.digest()[:8], "little")], dtype=np.uint64)


class Sampled(NamedTuple):
    """A statistic, what it was in each draw of a null, and the chance of reaching it."""

    observed: float
    tail: Tail = NOT_SAMPLED
    draws: Floats = np.empty(0)
    tie: float = 0.0
    """Values that differ by no more than this are equal."""

    @property
    def reached(self) -> Mask:
        return self.draws >= self.observed - self.tie

    @property
    def z(self) -> float:
        """From the draws' mean and spread. The null is skewed, so this gives no p-value."""
        first = self.draws[:DRAWS_FOR_Z]
        if len(first) < 2 or np.ptp(first) <= self.tie:
            return np.nan
        return float((self.observed - first.mean()) / first.std(ddof=1))

    def exact(self, every: Floats) -> "Sampled":
        """With the exact tail, from the statistic of every possible arrangement."""
        p = float(np.mean(every >= self.observed - self.tie))
        return self._replace(tail=Tail(p, "exact", 0.0))

    def counted(self, permutations: int) -> "Sampled":
        """With the tail that the draws alone show: a bound if none of them reached."""
        if not self.reached.any() and permutations >= FEWEST_DRAWS:
            return self._replace(tail=bound(3 / permutations))
        return self._replace(tail=sampled_tail(self.reached, permutations))


def sample(
    draw: Callable[[slice], Floats],
    observed: float,
    tie: float,
    permutations: int,
    at_once: int,
    threads: int | None,
    *,
    stop_early: bool = True,
    far_out: float = math.inf,
) -> Sampled:
    """Call `draw` for each block of draws, until there are enough or p is plainly large.

    It also stops if the observed z is beyond `far_out`, where a far tail is to take over.
    """
    parts, hits, slices = [], 0, blocks(permutations, at_once)
    with step("Drawing from the null") as progress:
        for block, values in zip(slices, threaded(draw, slices, threads), strict=True):
            parts.append(values)
            hits += int(np.count_nonzero(values >= observed - tie))
            if stop_early and hits >= enough_to_stop(permutations) and block.stop >= DRAWS_FOR_Z:
                break
            if not hits and block.stop == _DRAWS_FOR_ROUGH_Z:
                rough = Sampled(observed, draws=np.concatenate(parts), tie=tie)
                if rough.z > far_out:
                    return rough.counted(block.stop)
            progress(block.stop, permutations)
    return Sampled(observed, draws=np.concatenate(parts), tie=tie).counted(permutations)
