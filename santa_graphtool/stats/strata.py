"""The groups of like nodes within which the matched null shuffles, and their covariates."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool
from .._types import Floats, Integers, Mask
from ..errors import Notes, SantaError, count, unknown
from ..messages import FILE, Advice, option, sentences
from ..model.network import Network, as_id
from ..model.property_maps import property_series

SMALLEST_STRATUM = 20
# With several covariates, strata grow so that there are no more than this.
_MOST_STRATA = 4000


def uniform_strata(measured: Mask) -> Integers:
    """Every measured node in stratum 0. An unmeasured node is in stratum -1 and never moves."""
    return measured.astype(np.int64) - 1


def matched_strata(covariates: pd.DataFrame, measured: Mask) -> Integers:
    """Groups of at least 20 measured nodes that are alike, with equal values kept together.

    Nodes are first grouped by their categories, and by which numeric covariates they lack. With one
    numeric covariate, each group is sorted and cut into runs. With several, it is split in two
    again and again, as in a regression tree.
    """
    table = covariates[measured]
    numbers = table.select_dtypes("number")
    values = numbers.to_numpy() if numbers.shape[1] == 1 else normal_scores(numbers)
    cells = _cells(table.drop(columns=numbers.columns), np.isnan(values))
    smallest = max(SMALLEST_STRATUM, len(table) // _MOST_STRATA)
    found, used = np.empty(len(table), dtype=np.int64), 0
    for cell in np.unique(cells):
        rows = np.flatnonzero(cells == cell)
        known = values[rows][:, ~np.isnan(values[rows]).any(axis=0)]
        found[rows] = used + (
            _runs(known[:, 0]) if known.shape[1] == 1 else _boxes(known, smallest)
        )
        used = int(found[rows].max()) + 1
    strata = uniform_strata(measured)
    strata[measured] = found
    return strata


def normal_scores(numbers: pd.DataFrame) -> Floats:
    """Ranks on the scale of a normal curve, so that no unit or outlier decides what is alike."""
    from scipy.special import ndtri

    return np.asarray(ndtri(((numbers.rank() - 0.5) / numbers.count()).to_numpy(dtype=float)))


def _cells(categories: pd.DataFrame, lacking: Mask) -> Integers:
    cells = np.zeros(len(lacking), dtype=np.int64)
    for codes in [*(column.cat.codes for _, column in categories.items()), *lacking.T]:
        codes = np.asarray(codes, dtype=np.int64) + 1
        cells = np.unique(cells * (codes.max() + 1) + codes, return_inverse=True)[1]
    # Rare combinations of categories are pooled, or their nodes could hardly be shuffled.
    rare = np.bincount(cells)[cells] < (SMALLEST_STRATUM if categories.shape[1] else 0)
    return np.where(rare, cells.max() + 1, cells)


def _runs(values: Floats) -> Integers:
    _, value_index, counts = np.unique(values, return_inverse=True, return_counts=True)
    stratum_of = np.empty(len(counts), dtype=np.int64)
    stratum = filled = 0
    # From the top down: hubs differ most from one another, so they get the tightest strata.
    for index in range(len(counts) - 1, -1, -1):
        stratum_of[index] = stratum
        filled += counts[index]
        if filled >= SMALLEST_STRATUM:
            stratum, filled = stratum + 1, 0
    # A short last run joins the one before it.
    return np.minimum(stratum_of, max(stratum - 1, 0))[value_index]


def _boxes(scores: Floats, smallest: int) -> Integers:
    """Cut in two where that removes most variance of any one covariate, while any cut is left."""
    boxes, waiting, made = np.empty(len(scores), dtype=np.int64), [np.arange(len(scores))], 0
    while waiting:
        rows = waiting.pop()
        cuts = [_best_cut(column, smallest) for column in scores[rows].T]
        if cuts and max(cuts)[0] > 0:
            below = scores[rows, cuts.index(max(cuts))] <= max(cuts)[1]
            waiting += [rows[below], rows[~below]]
        else:
            boxes[rows], made = made, made + 1
    return boxes


def _best_cut(values: Floats, smallest: int) -> tuple[float, float]:
    """The sum of squares between the two sides, and the largest value on the lower one."""
    ordered, n = np.sort(values), len(values)
    below = np.flatnonzero(np.diff(ordered)) + 1
    below = below[(below >= smallest) & (below <= n - smallest)]
    if not len(below):
        return 0.0, 0.0
    between = np.cumsum(ordered - ordered.mean())[below - 1] ** 2 * n / (below * (n - below))
    return float(between.max()), float(ordered[below[between.argmax()] - 1])


DEGREE = "degree"


def covariate_table(
    network: Network, measured: Mask, match_on: Any, notes: Notes, tables: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """One column for each covariate, of floats or of categories. NaN is a missing value.

    A name is looked up in each of `tables` in turn.
    """
    found: dict[str, pd.Series] = {}
    for name, column in _named(network, match_on, tables):
        typed = _typed(column.reindex(network.ids))
        while name in found and not found[name].equals(typed):
            name += " (another)"
        found[name] = typed
    if not found:
        raise SantaError(
            f"No covariate was named for {option('match_on')}. Leave it out to match on degree."
        )
    for name, column in found.items():
        if name != DEGREE:
            _check(name, column[measured], notes)
    return pd.DataFrame(found)


def _named(
    network: Network, given: Any, tables: Sequence[pd.DataFrame]
) -> Iterator[tuple[str, pd.Series]]:
    if isinstance(given, str):
        holders = [table for table in tables if given in table]
        if given == DEGREE:
            yield given, pd.Series(network.degree, network.ids)
        elif holders:
            yield given, holders[0][given]
        elif "," in given:
            names = [name.strip() for name in given.split(",") if name.strip()]
            yield from _named(network, names, tables)
        else:
            raise unknown("node covariate", given, [DEGREE, *(n for t in tables for n in t)])
    elif isinstance(given, list | tuple | pd.DataFrame):
        parts = [part for _, part in given.items()] if isinstance(given, pd.DataFrame) else given
        for each in parts:
            yield from _named(network, each, tables)
    elif is_graph_tool(given, "PropertyMap"):
        yield from _named(network, property_series(given, network), tables)
    elif isinstance(given, Mapping | pd.Series):
        column = pd.Series(given).rename(index=as_id)
        if column.index.has_duplicates:
            raise SantaError(f"{option('match_on')} has repeated ids. Give one value a node.")
        name = str(column.name or "the given covariate")
        # A covariate called "degree" would be mistaken for the network's own degree.
        yield "given degree" if name == DEGREE else name, column
    else:
        raise SantaError(
            'match_on must be "degree", a column name, a mapping or Series by id, a vertex '
            "property map, or a list of those."
        )


def _typed(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iuf":
        return column.astype(np.float64)
    text = column.astype(object).where(column.notna() & (column.astype(object) != ""))
    numbers = pd.to_numeric(text, errors="coerce").astype(np.float64)
    if isinstance(column.dtype, pd.CategoricalDtype) or 2 * numbers.count() < text.count():
        return text.map(str, na_action="ignore").astype("category")
    return numbers


def _check(name: str, column: pd.Series, notes: Notes) -> None:
    lacking, remedy = int(column.isna().sum()), f"For {option('match_on')}, choose another column"
    if lacking == len(column):
        raise SantaError(
            f"{name!r} has no number for any measured node, so nothing can be matched on it. "
            f"{remedy}, with the network's ids."
        )
    if isinstance(column.dtype, pd.CategoricalDtype) and 2 * column.nunique() > column.count():
        raise SantaError(
            f"{name!r} is text that differs for most nodes, so nothing can be matched on it. "
            f"{remedy}: numbers, or a few categories."
        )
    if 2 * lacking > len(column):
        notes.warn(
            sentences(
                f"{name!r} is missing for {lacking:,} of {count(len(column), 'measured node')}, "
                "which are not matched on it. Fill it in.",
                Advice("Or leave those nodes out with {}.", option("background", FILE)),
            )
        )
    elif lacking:
        notes.warn(
            f"{name!r} is missing for {count(lacking, 'node')}; "
            "the matched null shuffles those among themselves."
        )
    if column.nunique() == 1:
        notes.warn(
            f"{name!r} is the same for every node that has it, so matching on it does nothing. "
            f"{remedy}."
        )
