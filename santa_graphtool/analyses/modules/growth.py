"""The compiled loops of the growing scan. `modules` documents the rule.

The null grows every seed in every draw, so these loops avoid branches that depend on the genes.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._compute import kernel, lean_kernel
from ..._types import Array, Floats, Integers, Mask


class Rules(NamedTuple):
    highest_chance: float
    half_pull: float
    fall: float
    most_revealed: int
    places: Floats
    """Each gene's place on the genome; empty unless a locus is to have one vote."""
    locus: int


class Hits(NamedTuple):
    """By node."""

    is_hit: Mask
    strengths: Floats
    ratios: Floats


class _Front(NamedTuple):
    """The genes that a growing core pulls on, each in a slot of its own from 1."""

    slot_of: Array
    genes: Array
    pulls: Floats
    """Minus infinity once the gene is revealed."""
    hit_slots: Array
    missed_slots: Array


@kernel
def guessed_scores(
    seeds: Integers, evidence: Floats, neighbours: Array, closeness: Array, rules: Rules
) -> Floats:
    """A quick guess at each seed's score: the evidence among its neighbours, by closeness."""
    sums = np.empty(len(seeds))
    for row, seed in enumerate(seeds):
        total = 0.0
        for rank in range(neighbours.shape[1]):
            near = neighbours[seed, rank]
            if not (len(rules.places) and _in_one_locus(rules, near, seed)):
                total += closeness[seed, rank] * evidence[near]
        sums[row] = total
    return sums


@kernel
def peeled(
    seeds: Integers, hits: Hits, neighbours: Array, closeness: Array, rules: Rules, lowest: float
) -> tuple[Integers, Floats, Integers, Integers]:
    """Which seeds give disjoint cores, best first; and by seed, the score, core size and core.

    The genes of a core that is taken stop being hits.
    """
    room = (rules.most_revealed + 1) * neighbours.shape[1] + 2
    assert room < 2**16  # slots are numbered in two bytes
    slot_of, listed = np.zeros(len(neighbours), np.uint16), np.empty((3, room), np.uint32)
    front = _Front(slot_of, listed[0], np.zeros(room), listed[1], listed[2])
    cores = np.empty((len(seeds), rules.most_revealed + 1), dtype=np.int32)
    scores, sizes = np.zeros(len(seeds)), np.zeros(len(seeds), dtype=np.int32)
    for row, seed in enumerate(seeds):
        scores[row], sizes[row] = _grow(seed, hits, neighbours, closeness, rules, front, cores[row])
    waiting, order, n_taken = scores.copy(), np.empty(len(seeds), dtype=np.int32), 0
    while len(seeds):
        row = int(waiting.argmax())
        if waiting[row] <= 0 or (n_taken and waiting[row] < lowest):
            break
        core, is_whole, waiting[row] = cores[row], True, 0.0
        for gene in core[: sizes[row]]:
            is_whole &= hits.is_hit[gene]
        if is_whole:
            for gene in core[: sizes[row]]:
                hits.is_hit[gene] = False
            order[n_taken] = row
            n_taken += 1
        elif hits.is_hit[seeds[row]]:
            # A better core has taken one of its genes, so it grows again.
            scores[row], sizes[row] = _grow(
                seeds[row], hits, neighbours, closeness, rules, front, core
            )
            waiting[row] = scores[row]
    return order[:n_taken], scores, sizes, cores


@lean_kernel
def _grow(
    seed: int,
    hits: Hits,
    neighbours: Array,
    closeness: Array,
    rules: Rules,
    front: _Front,
    accepted: Integers,
) -> tuple[float, int]:
    """The highest log likelihood ratio on the way from the seed, and the hits accepted by then."""
    slot_of, genes, pulls, hit_slots, missed_slots = front
    level = peak = all_strengths = 0.0
    n_hits = n_accepted = n_revealed = at_peak = 0
    slot_of[seed], genes[1], best, used = 1, seed, 1, 1
    while True:
        gene = accepted[n_accepted] = genes[best]
        strength, pulls[best] = hits.strengths[gene], -np.inf
        n_accepted += 1
        all_strengths += strength
        if level > peak:
            peak, at_peak = level, n_accepted
        for rank in range(neighbours.shape[1]):
            near, share = neighbours[gene, rank], closeness[gene, rank]
            if share == 0:
                break
            # A new gene takes the next slot. Each write is harmless if the gene is not new.
            is_new = slot_of[near] == 0
            used += is_new
            slot = np.uint32(slot_of[near] | (used & -np.int64(is_new)))
            slot_of[near], genes[slot], hit_slots[np.uint64(n_hits)] = slot, near, slot
            n_hits += is_new & hits.is_hit[near]
            pulls[slot] += strength * share
        if len(rules.places):
            _pass_over_loci(rules, front, n_hits, accepted[:n_accepted])
        best, most = 0, 0.0
        for slot in hit_slots[:n_hits]:
            if pulls[slot] > most or (pulls[slot] == most and genes[slot] < genes[best]):
                best, most = int(slot), pulls[slot]
        if not best:
            break
        # A miss changes no pull, so all those ahead of the next hit are charged at once.
        ahead = 0
        for each in range(1, used + 1):
            missed_slots[np.uint64(ahead)] = each
            ahead += pulls[each] >= most
        half, misses = rules.half_pull * all_strengths / math.sqrt(n_accepted), 1.0
        for slot in missed_slots[:ahead]:
            if pulls[slot] > most or genes[slot] < genes[best]:
                misses *= 1 - rules.highest_chance * pulls[slot] / (pulls[slot] + half)
                pulls[slot] = -np.inf
                n_revealed += 1
        n_revealed += 1
        level += math.log(misses)
        if level < peak - rules.fall or n_revealed > rules.most_revealed:
            break
        chance = rules.highest_chance * most / (most + half)
        level += math.log1p(chance * (hits.ratios[genes[best]] - 1))
    for each in range(1, used + 1):
        slot_of[genes[each]], pulls[each] = 0, 0.0
    return peak, at_peak


@lean_kernel
def _pass_over_loci(rules: Rules, front: _Front, n_hits: int, accepted: Integers) -> None:
    """A hit in the locus of an accepted one is neither hit nor miss."""
    for slot in front.hit_slots[:n_hits]:
        for gene in accepted:
            if _in_one_locus(rules, front.genes[slot], gene):
                front.pulls[slot] = -np.inf


@lean_kernel
def _in_one_locus(rules: Rules, one: int, other: int) -> bool:
    return bool(abs(rules.places[one] - rules.places[other]) <= rules.locus)
