"""A list's p-values, and the ways in which they may not be what the method needs."""

import math
from collections.abc import Iterator

import numpy as np

from ..._types import Floats
from ...errors import SantaError, count
from ...io.measurements import evidence_of_selection, names_adjusted_p, raw_p_columns
from ...messages import Advice, option, sentences
from ...model.weights import NodeWeights

# Few real effects give p-values in the first range, so it is no fuller than the second unless
# the test is too generous.
_SHOULDER, _MIDDLE = (0.05, 0.25), (0.35, 0.8)
_INFLATED, _STANDARD_ERRORS = 1.07, 3
_FEWEST_LARGE = 0.02
_MANY_REPEATED = 0.02
_MANY_TIED = 0.05


def has_p_values(weights: NodeWeights) -> bool:
    return weights.settings.get("transform") == "neglog10"


def p_values(weights: NodeWeights) -> Floats:
    """For each node; 1 where unmeasured."""
    if not has_p_values(weights):
        raise SantaError(
            f"{weights.name!r} was not read as p-values. Give the table itself.",
            Advice("You can also read it with {}.", option("transform", "neglog10")),
        )
    p = np.maximum(10.0**-weights.values, np.finfo(float).smallest_subnormal)
    column = weights.settings.get("column")
    if weights.columns is None or column not in weights.columns:
        return p
    # The table's own digits, which the logarithm has lost.
    written = weights.columns[column]
    written = written.to_numpy(float) if written.dtype.kind == "f" else p
    return np.where(np.isclose(written, p, rtol=1e-9, atol=0), written, p)


def refusal(weights: NodeWeights, p: Floats) -> str:
    """Why no false discovery rate can be given, if none can. `p` is of the measured genes."""
    if len(p) < 10 or np.mean(p > 0.5) >= _FEWEST_LARGE:
        return ""
    return sentences(
        f"Only {np.count_nonzero(p > 0.5):,} of the {len(p):,} p-values in {weights.name!r} are "
        "above 0.5, so the table seems to be cut down to its best rows, and no false discovery "
        "rate can be found from it. Give the whole table.",
        Advice(
            "If the experiment covered the whole genome, {} counts the other genes as p = 1.",
            option("missing", "zero"),
        ),
    )


def cautions(weights: NodeWeights, p: Floats) -> Iterator[str]:
    """Warnings for the verdict."""
    column, others = str(weights.settings.get("column")), weights.covariates
    if names_adjusted_p(column):
        raw = [] if others is None else raw_p_columns(others)
        yield sentences(
            f"{column!r} seems to be adjusted already, and adjusting it again loses many genes.",
            Advice("Give {}.", option("column", raw[0])) if raw else "Give the raw p-values.",
        )
        return
    selection = None if others is None else evidence_of_selection(others)
    if len(p) >= 200 and p.max() < 0.9:
        selection = f"no p-value is above {p.max():.2g}"
    if selection and weights.settings["missing"] != "zero":
        yield (
            f"The table seems to lack its weakest rows ({selection}), which makes both q-values "
            "too small. Give the whole table."
        )
    if (excess := inflation(p)) > 1:
        yield (
            f"The p-values look inflated: those from {_SHOULDER[0]} to {_SHOULDER[1]} are "
            f"{excess:.2f} times as dense as those near 0.5. Either a great many genes have small "
            "effects, or the test is too generous. If it is, more genes are false than either "
            "q-value says."
        )
    if (repeated := _repeated(weights)) > _MANY_REPEATED * len(p):
        yield sentences(
            f"{count(repeated, 'gene')} with several rows got the smallest of their p-values, "
            "which makes both q-values too small. Give one p-value for each gene.",
            Advice("{} takes the largest.", option("repeats", "min")),
        )


def note_on_ties(weights: NodeWeights, p: Floats) -> str:
    values, times = np.unique(p, return_counts=True)
    if times.max() <= max(_MANY_TIED * len(p), 10):
        return ""
    return (
        f"In {weights.name!r}, {count(int(times.max()), 'gene')} have p = "
        f"{values[times.argmax()]:.2g}. The false discovery rate allows for discrete p-values, "
        "and errs on the safe side."
    )


def inflation(p: Floats) -> float:
    """The density of moderate p-values over that of middling ones, if clearly above 1; else 1."""
    ranges = (_SHOULDER, _MIDDLE)
    shoulder, middle = (np.count_nonzero((low < p) & (p <= high)) + 1 for low, high in ranges)
    ratio = float(shoulder / np.ptp(_SHOULDER) / (middle / np.ptp(_MIDDLE)))
    is_clear = math.log(ratio) > _STANDARD_ERRORS * math.sqrt(1 / shoulder + 1 / middle)
    # A discrete test leaves gaps in the middle, with no more small p-values than there should be.
    is_generous = np.mean(p <= _SHOULDER[1]) > _SHOULDER[1] and np.mean(p == 1) < _MANY_TIED
    return ratio if is_clear and is_generous and ratio > _INFLATED else 1.0


def _repeated(weights: NodeWeights) -> int:
    report = weights.id_report
    if report is None or weights.settings.get("repeats") != "max":
        return 0
    return int(report["node"][report["status"] == "repeated"].nunique())
