"""What `knet` and `compactness` return for one list: a row of their result, as an object."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Array, Floats
from ...distances import Distances
from ...framework.context import Context
from ...framework.jobs import Row
from ...framework.provenance import recorded_sampling
from ...framework.result import Result, View
from ...model.provenance import Provenance
from ...model.weights import NodeWeights
from ...stats.textbook import benjamini_hochberg
from .curves import drawn_for, keyed
from .words import joint_verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_NOT_A_COLUMN = {"is_column": False}
_DRAWS = ("null", "null_matched", "module", "null_module")


@dataclass(frozen=True, eq=False, kw_only=True)
class _TestResult(View):
    """The fields that the results of Knet and Compactness share."""

    name: str
    size: int
    """The number of nodes with a positive weight."""
    null_mean: float
    null_sd: float
    z: float
    p_z: float
    p: float
    p_method: str
    p_error: float
    p_matched: float
    p_matched_method: str
    p_matched_error: float
    z_matched: float = math.nan
    verdict: str = field(metadata=_NOT_A_COLUMN)
    null: Floats = field(repr=False, metadata=_NOT_A_COLUMN)
    """The statistic in each uniform shuffle that was sampled."""
    null_matched: Floats = field(repr=False, metadata=_NOT_A_COLUMN)
    distances: Distances = field(repr=False, metadata=_NOT_A_COLUMN)
    weights: NodeWeights = field(repr=False, metadata=_NOT_A_COLUMN)
    provenance: Provenance = field(repr=False, metadata=_NOT_A_COLUMN)

    def to_frame(self) -> pd.DataFrame:
        """The result as one row."""
        return Result.of(self).table

    def plot(self, path: StrPath | None = None) -> "Figure":
        """A matplotlib figure of the result against its null, also saved if a path is given."""
        return Result.of(self).plot(path)

    def _repr_html_(self) -> str:
        return Result.of(self)._repr_html_()

    @staticmethod
    def _joined(rows: Sequence["_TestResult"]) -> Result:
        first, provenance = rows[0], _joint_provenance(rows)
        kind = provenance["analysis"]
        draws: dict[str, Array] = {}
        for row in rows:
            own = {name: np.asarray(getattr(row, name)) for name in _DRAWS if hasattr(row, name)}
            draws |= {**getattr(row.provenance, "draws", {}), **keyed(row.weights, own)}
        # A result that has been through pickle keeps only the text of its provenance.
        contexts = getattr(first.provenance, "contexts", ())
        context = (
            contexts[0] if contexts else Context(first.distances, recorded_sampling(provenance))
        )
        context = context.using(first.distances).with_lists(row.weights for row in rows)
        verdicts = [row.verdict for row in rows]
        table, said = tabled(kind, list(map(vars, rows)), verdicts, provenance["parameters"])
        result = Result(table, provenance, said, (context,), draws=draws)
        vars(result)["tests"] = tuple(rows)
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class KnetResult(_TestResult):
    """What `knet` found. The columns of its table are attributes.

    With ``permutations=0``, sampled p-values and their errors are NaN and their methods empty.
    A method says how the p-value was found. With ``bound``, the true value is smaller. An error
    is one standard error of log10 p.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> result = santa.knet(grid, santa.simulate_hits(grid, size=6, nearest=9))
    >>> result.size, bool(result.p < 0.01)
    (6, True)
    >>> result.curve.columns[:3].tolist()
    ['distance', 'knet', 'null_mean']
    """

    auk: float
    edges: float = math.nan
    """Among the hits."""
    edges_expected: float = math.nan
    z_module: float = math.nan
    p_module: float = math.nan
    p_module_method: str = ""
    p_module_error: float = math.nan
    connected: float = math.nan
    """How many of the `size` nodes have a path to another."""
    loci: int | None = None
    """How many the hits fall in, where positions are known."""
    edges_in_loci: int | None = None
    fold_module: float = math.nan
    """For a set: its closeness within two steps, as a multiple of chance."""
    p_shuffled: float | None = None
    """With rewired networks as the null: `p_module` under the matched shuffle."""
    module: float = field(default=math.nan, repr=False, metadata=_NOT_A_COLUMN)
    """The statistic behind `p_module`."""
    null_module: Floats = field(
        default_factory=lambda: np.empty(0), repr=False, metadata=_NOT_A_COLUMN
    )
    """Its value in each draw of the matched null."""

    @cached_property
    def curve(self) -> pd.DataFrame:
        """A row a bin: `distance` (its upper end), `knet`, and of the uniform null the exact
        `null_mean` and the sampled 95% envelope `null_low`, `null_high` (NaN if not sampled).
        `matched_mean`, `matched_low` and `matched_high` are those of shuffles among like nodes.
        """
        return Result.of(self).curve(self.weights)


@dataclass(frozen=True, eq=False, kw_only=True)
class CompactnessResult(_TestResult):
    """What `compactness` found, with the attributes that `KnetResult` has for AUK.

    Small is clustered, so a clustered set has a negative `z`, and p-values are lower tails.

    Examples
    --------
    >>> path = santa.Network.from_arrays(list("abcdef"), [(i, i + 1) for i in range(5)])
    >>> santa.compactness(path, ["a", "b", "d"]).compactness  # the mean of 1, 2 and 3
    2.0
    """

    compactness: float


_VIEWS: dict[str, type[_TestResult]] = {"knet": KnetResult, "compactness": CompactnessResult}


def _columns(kind: str) -> list[str]:
    """In the table's order, in which the statistic comes third."""
    names = [each.name for each in fields(_VIEWS[kind]) if not each.metadata]
    names.insert(2, names.pop(names.index("z_matched") + 1))
    return names


def tabled(
    kind: str, rows: Sequence[Row], verdicts: Sequence[str], parameters: Mapping[str, Any]
) -> tuple[pd.DataFrame, str]:
    """The table and verdict of these rows. Several rows get q-values, and a sentence on them."""
    names = _columns(kind)
    table = pd.DataFrame([{k: row[k] for k in names if row.get(k) is not None} for row in rows])
    if len(rows) == 1 or not parameters["permutations"]:
        return table, "\n".join(verdicts)
    table = with_q(table)
    # Released columns keep their places.
    later = table.columns.intersection(["fold_module", "p_shuffled", "q_shuffled"])
    return table[[*table.columns.drop(later), *later]], "\n".join([*verdicts, joint_verdict(table)])


def with_q(table: pd.DataFrame) -> pd.DataFrame:
    """With Benjamini-Hochberg values over the rows, for each p-value that the table has."""
    tests = [test for test in ("", "_matched", "_module", "_shuffled") if f"p{test}" in table]
    return table.assign(**{f"q{t}": benjamini_hochberg(table[f"p{t}"].to_numpy()) for t in tests})


def tests(result: Result) -> Iterator[_TestResult]:
    """The rows as objects. There are none for a table that was saved without its draws."""
    lines = result.verdict.split("\n")
    # A study of several lists keeps their own verdicts in a table.
    if (own := result.extras.get("verdicts")) is not None:
        lines = own["verdict"][own["analysis"] == result.kind].tolist()
    lists = list(zip(result.weights, lines, strict=False))
    for row in result.table.to_dict("records"):
        place = next((i for i, (each, _) in enumerate(lists) if each.name == row["name"]), None)
        if place is None:
            continue
        weights, said = lists.pop(place)
        if drawn := drawn_for(result, weights, _DRAWS):
            values = {name: row[name] for name in _columns(result.kind) if name in row}
            values |= {name: each if each.ndim else float(each) for name, each in drawn.items()}
            values |= {"distances": result.context.distances, "weights": weights}
            yield _VIEWS[result.kind](**values, verdict=said, provenance=result.provenance)


def _joint_provenance(rows: Sequence[_TestResult]) -> Provenance:
    whole = copy.deepcopy(dict(rows[0].provenance))
    for key in ("files", "networks", "weights", "notes"):
        entries = [
            entry
            for row in rows
            for entry in row.provenance[key]
            if key != "weights" or entry["name"] == row.name
        ]
        whole[key] = [entry for place, entry in enumerate(entries) if entry not in entries[:place]]
    return whole
