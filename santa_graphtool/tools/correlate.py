"""Build a network from profiles: an edge joins two genes whose profiles correlate."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from .._compute import blocks, kernel, require_memory, thread_count
from .._types import Array, Floats, Integers, Mask, Progress
from ..errors import Notes, SantaError, count, require_integer, some
from ..framework.provenance import record
from ..framework.result import result_table
from ..messages import option
from ..model.network import as_id

_PAIRS_PER_BLOCK = 2_000_000
_BYTES_PER_EDGE = 400


def correlate(
    profiles: pd.DataFrame,
    *,
    threshold: float | None = None,
    edges: int | None = None,
    min_overlap: int | None = None,
    absolute: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Find the edges of a profile-correlation network.

    Two genes' correlation is Pearson's, over the conditions that both have.

    Parameters
    ----------
    profiles : DataFrame
        A row a gene, indexed by id, and a column a condition. NaN is missing.
    threshold : float, optional
        Keep the pairs that correlate above this. Give either this or `edges`.
    edges : int, optional
        Keep this many of the strongest pairs. Ties go to the first in id order.
    min_overlap : int, optional
        The fewest shared conditions for a pair: by default 10, or half of the conditions if that
        is fewer, and never under 3.
    absolute : bool, default False
        Count negative correlations by their size.
    threads : int, optional
        By default, every core.
    progress : callable, optional
        Called with the work done and the total.

    Returns
    -------
    DataFrame
        Strongest first: ``source``, ``target``, ``correlation``, ``distance`` (the paper's edge
        length, ``-log10(abs(correlation))``) and ``overlap``.

    Examples
    --------
    >>> profiles = pd.DataFrame([[1, 2, 3, 4], [2, 4, 5, 9], [4, 1, 3, 2]], index=["A", "B", "C"])
    >>> table = santa.correlate(profiles, threshold=0.9)
    >>> table[["source", "target", "correlation"]].round(2)
      source target  correlation
    0      A      B         0.96
    >>> network = santa.Network.from_pandas(table, edge_length="distance")
    """
    from threadpoolctl import threadpool_limits

    edges = _check_rule(threshold, edges)
    ids, values = _sorted_matrix(profiles)
    min_overlap = _overlap_needed(min_overlap, values.shape[1])
    notes = Notes()
    usable = _usable_rows(ids, values, min_overlap, notes)
    with threadpool_limits(thread_count(threads)):
        pairs = _strongest_pairs(
            Pearson(values[usable], min_overlap),
            int(usable.sum()),
            floor=threshold or 0.0,
            # One more than is wanted shows whether the cut falls within a tie.
            limit=edges and edges + 1,
            absolute=absolute,
            notes=notes,
            progress=progress,
        )
    pairs = _cut(pairs, threshold, edges, notes)
    names = ids[usable]
    table = pd.DataFrame(
        {
            "source": names[pairs["a"]],
            "target": names[pairs["b"]],
            "correlation": pairs["correlation"],
            "distance": np.abs(np.log10(pairs["strength"])),
            "overlap": pairs["overlap"],
        }
    )
    linked = len(np.union1d(pairs["a"], pairs["b"]))
    if linked < len(ids):
        notes.add(
            f"No edge names {count(len(ids) - linked, 'gene')}. To keep every gene in an "
            f"analysis, give it the profiles as {option('nodes')}."
        )
    parameters = {
        "threshold": threshold,
        "edges": edges,
        "min_overlap": min_overlap,
        "absolute": absolute,
    }
    provenance = record(
        "correlate", [], parameters, notes=[*profiles.attrs.get("notes", ()), *notes]
    )
    provenance["files"] = [asdict(source) for source in profiles.attrs.get("sources", ())]
    verdict = (
        f"Joined {linked:,} of {count(len(ids), 'gene')} by {count(len(table), 'edge')}; "
        f"the weakest has a correlation of {table['correlation'].iloc[-1]:.6g}."
    )
    return result_table(table, provenance, verdict)


def _check_rule(threshold: float | None, edges: int | None) -> int | None:
    if (threshold is None) == (edges is None):
        raise SantaError(
            f"Give either {option('threshold')} (the correlation to exceed) or {option('edges')} "
            "(how many to keep)."
        )
    if threshold is not None and not 0 <= threshold < 1:
        raise SantaError(
            f"The threshold must be at least 0 and below 1, not {threshold}. "
            f"To count negative correlations too, use {option('absolute', True)}."
        )
    return None if edges is None else require_integer("edges", edges, 1)


def _sorted_matrix(profiles: Any) -> tuple[pd.Index, Floats]:
    if not isinstance(profiles, pd.DataFrame):
        raise SantaError(
            f"Profiles must be a DataFrame indexed by gene, not {type(profiles).__name__}. "
            "read_profiles reads one from a file."
        )
    text = [name for name, kind in profiles.dtypes.items() if kind.kind not in "biuf"]
    if text:
        raise SantaError(
            f"These columns are not numbers: {some(text)}. Put the ids in the index, and drop "
            "any other text."
        )
    if profiles.index.to_series().isna().any():
        raise SantaError("A profile has no id. Name it or drop it.")
    ids = pd.Index([as_id(value) for value in profiles.index], dtype=object)
    if ids.has_duplicates:
        raise SantaError(
            f"These ids have more than one profile: {some(ids[ids.duplicated()].unique())}. "
            "Average their rows, or keep one of each."
        )
    values = profiles.to_numpy(dtype=np.float64, na_value=np.nan)
    for row, column in np.argwhere(np.isinf(values))[:1]:
        raise SantaError(
            f"{ids[row]!r} is infinite in {str(profiles.columns[column])!r}. Make such values "
            "missing, or add a pseudocount before taking logarithms."
        )
    order = ids.argsort()
    return ids[order], values[order]


def _overlap_needed(min_overlap: int | None, conditions: int) -> int:
    if min_overlap is None:
        min_overlap = max(3, min(10, conditions // 2))
    min_overlap = require_integer("min_overlap", min_overlap, 3)
    if conditions < min_overlap:
        raise SantaError(
            f"The profiles have {count(conditions, 'condition')}, and a correlation needs "
            f"{min_overlap} ({option('min_overlap')}, at least 3). "
            "Genes must be rows, not columns."
        )
    return min_overlap


def _usable_rows(ids: pd.Index, values: Floats, min_overlap: int, notes: Notes) -> Mask:
    sparse = (~np.isnan(values)).sum(axis=1) < min_overlap
    flat = ~sparse & (np.fmax.reduce(values, axis=1) == np.fmin.reduce(values, axis=1))
    for rows, reason in ((sparse, f"fewer than {min_overlap} values"), (flat, "constant values")):
        if rows.any():
            notes.add(
                f"Left out {count(int(rows.sum()), 'gene')} with {reason}: {some(ids[rows])}."
            )
    usable: Mask = ~(sparse | flat)
    if usable.sum() < 2:
        raise SantaError(
            f"Fewer than two genes have {min_overlap} or more values that vary, so nothing can be "
            f"correlated. Check the matrix, or lower {option('min_overlap')}."
        )
    return usable


def _strongest_pairs(
    pearson: "Pearson",
    genes: int,
    *,
    floor: float,
    limit: int | None,
    absolute: bool,
    notes: Notes,
    progress: Progress | None,
) -> pd.DataFrame:
    """The pairs stronger than `floor`, or the first `limit` of them, in order."""
    parts: list[pd.DataFrame] = []
    too_short = 0
    for rows in blocks(genes, max(1, _PAIRS_PER_BLOCK // genes)):
        estimates, skipped = pearson.estimates(rows)
        too_short += skipped
        if absolute:
            estimates = np.abs(estimates)
        ends = np.argwhere(estimates > _screen(estimates, floor, limit)) + rows.start
        correlation, overlap = pearson.exact(ends)
        found = pd.DataFrame(ends, columns=["a", "b"]).assign(
            correlation=correlation,
            strength=np.abs(correlation) if absolute else correlation,
            overlap=overlap,
        )
        parts.append(found[found["strength"] > floor])
        held = sum(map(len, parts))
        if limit and held >= limit:
            # Later pairs are later in id order too, so one that only ties cannot get in.
            parts = [_in_order(parts).head(limit)]
            floor, held = parts[0]["strength"].iloc[-1], limit
        require_memory(
            held * _BYTES_PER_EDGE,
            f"A network of {held:,} edges or more",
            f"Raise {option('threshold')}, or ask for fewer {option('edges')}.",
        )
        if progress:
            progress(rows.stop, genes)
    if too_short:
        notes.add(f"Skipped {count(too_short, 'pair')} with too few conditions in common.")
    return _in_order(parts)


def _screen(estimates: Floats, floor: float, limit: int | None) -> float:
    """An estimate at or below this cannot belong to a pair that is kept."""
    passing = estimates[estimates > floor]
    if limit and len(passing) > limit:
        floor = np.partition(passing, -limit)[-limit]
    return floor - 2 * ESTIMATE_ERROR


def _in_order(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts).sort_values(
        ["strength", "a", "b"], ascending=[False, True, True], ignore_index=True
    )


def _cut(
    pairs: pd.DataFrame, threshold: float | None, edges: int | None, notes: Notes
) -> pd.DataFrame:
    if pairs.empty:
        raise SantaError(
            f"No two genes correlate above {threshold or 0}. Lower {option('threshold')} or "
            f"{option('min_overlap')}, or count negative correlations with "
            f"{option('absolute', True)}."
        )
    if edges is None:
        return pairs
    if len(pairs) < edges:
        raise SantaError(
            f"{count(edges, 'edge')} were asked for, but the profiles give only "
            f"{count(len(pairs), 'pair')} with a correlation above 0. "
            f"Ask for fewer {option('edges')}."
        )
    strength = pairs["strength"].to_numpy()
    if len(pairs) > edges and strength[edges] == strength[edges - 1]:
        notes.warn(
            f"The last edge ties with pairs that were left out, at a correlation of "
            f"{strength[edges]:.6g}; the first in id order were kept."
        )
    return pairs.head(edges)


# How far an estimate can lie from the exact value, with room to spare.
ESTIMATE_ERROR = 1e-6

# A variance below this share of its sum of squares has lost too many digits to cancellation.
_WELL_CONDITIONED = 1e-4
_UNDERFLOW = 1e-100


class Pearson:
    """Every row of `values` must have at least two different numbers."""

    def __init__(self, values: Floats, min_overlap: int) -> None:
        present = ~np.isnan(values)
        self._min_overlap = min_overlap
        self._values = np.ascontiguousarray(_at_most_one(values))
        centred = self._values - np.nanmedian(self._values, axis=1, keepdims=True)
        self._centred = np.nan_to_num(_at_most_one(centred))
        self._squares = self._centred**2
        self._present = present.astype(np.float64)
        self._complete = bool(present.all())

    def estimates(self, rows: slice) -> tuple[Floats, int]:
        """`rows` against all rows from their first on, and how many pairs overlap too little.

        A pair appears once. The rest of the block, and pairs without a correlation, are NaN.
        """
        others = slice(rows.start, None)
        overlap = self._sums(self._present, rows, others)
        sum_x, sum_y = (
            self._sums(self._centred, rows, others),
            self._sums(self._centred, others, rows).T,
        )
        squares_x = self._sums(self._squares, rows, others)
        squares_y = self._sums(self._squares, others, rows).T
        with np.errstate(divide="ignore", invalid="ignore"):
            spread_x, spread_y = squares_x - sum_x**2 / overlap, squares_y - sum_y**2 / overlap
            block: Floats = self._centred[rows] @ self._centred[others].T - sum_x * sum_y / overlap
            block /= np.sqrt(spread_x * spread_y)
        once = ~np.tri(*block.shape, dtype=np.bool_)
        wanted = once & (overlap >= self._min_overlap)
        block[~wanted] = np.nan
        sound = (spread_x > _WELL_CONDITIONED * squares_x + _UNDERFLOW) & (
            spread_y > _WELL_CONDITIONED * squares_y + _UNDERFLOW
        )
        doubtful = np.argwhere(wanted & ~sound)
        block[*doubtful.T] = self.exact(doubtful + rows.start)[0]
        return block, int(once.sum() - wanted.sum())

    def exact(self, pairs: Integers) -> tuple[Floats, Integers]:
        """Each pair's correlation, to 12 decimals so that ties hold, and its overlap."""
        correlation, overlap = np.empty(len(pairs)), np.empty(len(pairs), dtype=np.int64)
        _two_pass(self._values, np.ascontiguousarray(pairs, dtype=np.int64), correlation, overlap)
        return correlation.round(12), overlap

    def _sums(self, terms: Floats, rows: slice, partners: slice) -> Floats:
        """Each row's sum of `terms` over the columns that each partner has."""
        if self._complete:
            return np.asarray(terms[rows].sum(axis=1, keepdims=True))
        return terms[rows] @ self._present[partners].T


def _at_most_one(values: Floats) -> Floats:
    """Rows scaled by a power of two, which loses nothing, so that no square overflows."""
    exponent = np.frexp(np.nanmax(np.abs(values), axis=1, keepdims=True))[1]
    return np.asarray(np.ldexp(values, -exponent))


@kernel
def _two_pass(values: Array, pairs: Array, correlation: Array, overlap: Array) -> None:
    x, y = np.empty(values.shape[1]), np.empty(values.shape[1])
    for pair in range(len(pairs)):
        n = 0
        for column in range(values.shape[1]):
            x[n], y[n] = values[pairs[pair, 0], column], values[pairs[pair, 1], column]
            n += not (np.isnan(x[n]) or np.isnan(y[n]))
        # Measured from its first value, a constant stretch is exactly zero, and so gives NaN.
        mean_x = mean_y = 0.0
        for k in range(n):
            mean_x += x[k] - x[0]
            mean_y += y[k] - y[0]
        mean_x, mean_y = mean_x / n, mean_y / n
        xx = yy = xy = 0.0
        for k in range(n):
            dx, dy = x[k] - x[0] - mean_x, y[k] - y[0] - mean_y
            xx, yy, xy = xx + dx * dx, yy + dy * dy, xy + dx * dy
        scale = np.sqrt(xx) * np.sqrt(yy)
        correlation[pair] = xy / scale if scale > 0 else np.nan
        overlap[pair] = n
