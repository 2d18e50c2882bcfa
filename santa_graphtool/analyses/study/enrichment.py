"""The ordinary enrichment of the hits, which needs no links and so no module."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._types import Floats, Integers
from ...errors import count
from ...framework.result import Result
from ...model.weights import NodeWeights
from ...report.words import LEVEL, set_titles
from ...stats.textbook import benjamini_hochberg, fisher_greater
from ..modules.names import MeasuredSets, overlap_words
from ..modules.tables import all_modules

_TERMS_SAID = 3
_FOLDED_NAMED = 5
_COLUMNS = {
    "name": str,
    "term": str,
    "description": str,
    "hits": int,
    "size": int,
    "fold_enrichment": float,
    "p": float,
    "q": float,
    "genes": str,
    "folded": str,
    "folded_descriptions": str,
}


def with_enrichment(where: Result, min_size: int) -> Result:
    """The modules with a table of enriched sets, which the verdict quotes for a list with none."""
    if where.sets is None:
        return where
    tables, said = [], []
    with_modules = set(all_modules(where)["name"])
    for given, line in zip(where.weights, where.verdict.split("\n"), strict=True):
        sets = MeasuredSets(where.sets, given.measured)
        tested = sets.sizes >= min_size
        tables.append(_enriched(given, sets, tested))
        is_quoted = given.name not in with_modules and given.hits.any() and tested.any()
        said.append(f"{line} {_in_words(given, sets, tables[-1])}" if is_quoted else line)
    extras = {**where.extras, "enrichment": pd.concat(tables, ignore_index=True)}
    return replace(where, verdict="\n".join(said), extras=extras)


def _enriched(given: NodeWeights, sets: MeasuredSets, tested: np.ndarray) -> pd.DataFrame:
    hits = np.flatnonzero(given.hits & sets.pool)
    shared = sets.overlaps(hits)
    p = np.where(tested, sets.fisher(hits, tested & (shared > 0)), np.nan)
    q = benjamini_hochberg(p)
    passing = np.argsort(p, kind="stable")[: np.count_nonzero(q <= LEVEL)]
    rows = []
    for place, folded in _without_redundant(sets, hits, passing, p).items():
        genes = np.intersect1d(sets.members(place), hits)
        genes = genes[np.argsort(-given.values[genes], kind="stable")]
        more = [f"{len(folded) - _FOLDED_NAMED:,} more"] * (len(folded) > _FOLDED_NAMED)
        rows.append(
            (
                given.name,
                sets.names[place],
                sets.descriptions[place],
                shared[place],
                sets.sizes[place],
                shared[place] / sets.sizes[place] / (len(hits) / sets.pool.sum()),
                p[place],
                q[place],
                ";".join(map(str, given.network.labels[genes])),
                ";".join(sets.names[each] for each in folded),
                ";".join([*sets.titles(folded[:_FOLDED_NAMED]), *more]),
            )
        )
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _without_redundant(
    sets: MeasuredSets, hits: Integers, passing: Integers, p: Floats
) -> dict[int, list[int]]:
    """The sets to list, best first, each with those that it stands for.

    A set is listed only if it still passes once the genes of the better listed ones are set aside.
    """
    needed, left = p[passing].max(initial=0), sets.pool.copy()
    listed: dict[int, list[int]] = {}
    waiting = passing
    while len(waiting):
        listed[first := int(waiting[0])] = []
        left[sets.members(first)] = False
        own = hits[left[hits]]
        shared, sizes = (sets.overlaps(each)[waiting] for each in (own, np.flatnonzero(left)))
        waiting = waiting[fisher_greater(shared, sizes, len(own), int(left.sum())) <= needed]
        waiting = waiting[waiting != first]
    if listed:
        in_common = [sets.overlaps(np.intersect1d(sets.members(each), hits)) for each in listed]
        nearest = np.array(list(listed))[np.argmax(in_common, axis=0)]
        for place in passing[~np.isin(passing, list(listed))]:
            listed[nearest[place]].append(int(place))
    return listed


def _in_words(given: NodeWeights, sets: MeasuredSets, table: pd.DataFrame) -> str:
    hits = count(int((given.hits & sets.pool).sum()), "hit")
    among = f"against {count(int(sets.pool.sum()), 'gene')} of the network"
    if table.empty:
        return f"Nor is any gene set enriched in the {hits}, {among}."
    best = table.head(_TERMS_SAID)
    said = [
        f"{title!r} ({overlap_words(row['hits'], row['size'])}, q = {row['q']:.2g})"
        for title, row in zip(
            set_titles(best["term"], best["description"]), best.to_dict("records"), strict=True
        )
    ]
    more = f"; and {len(table) - len(said)} more" * (len(table) > len(said))
    return (
        f"Ordinary enrichment, which ignores links and degree, finds "
        f"{count(len(table), 'gene set')} in the {hits}, {among}: {'; '.join(said)}{more}."
    )


def describe_enrichment(result: Result) -> Iterator[str]:
    if "enrichment" in result.extras:
        parts = result.provenance["parts"]
        smallest = next(p["parameters"]["min_size"] for p in parts if "enrichment" in p["extras"])
        yield (
            f"The hits were also tested for enrichment in each set of at least {smallest:,} genes, "
            "against the measured genes of the network, by Fisher's one-sided exact test "
            f"(q ≤ {LEVEL}). A set was listed only if it still passed without the genes of the "
            "better ones that were listed."
        )
