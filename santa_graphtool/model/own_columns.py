"""The user's own columns, such as a fold change, carried into results and figures."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import SantaError, some, unknown
from ..messages import Advice, option
from .network import Network
from .weights import NodeWeights

EVERY_COLUMN = "all"


class OwnColumns:
    """The columns that `keep_columns` and `color_by` name, checked before an analysis starts."""

    def __init__(
        self, weights: NodeWeights, keep_columns: str | Iterable[str] | None, color_by: str | None
    ) -> None:
        available = _available(weights.network, [weights])
        names = _names(() if keep_columns is None else keep_columns, available, weights)
        if color_by is not None:
            colour_column(weights.network, [weights], color_by)
            names.append(color_by)
        self._columns, self._color_by = {name: available[name] for name in names}, color_by

    def appended_to(self, table: pd.DataFrame, parameters: dict[str, Any]) -> pd.DataFrame:
        """A table of nodes with the columns, which are recorded in its `parameters`.

        A name that the table has already gains the prefix `your_`.
        """
        added = {}
        for name, column in self._columns.items():
            while name in table or name in added:
                name = f"your_{name}"
            added[name] = column.reindex(table["node"]).array
        if added:
            parameters.update(keep_columns=list(added), color_by=self._color_by)
        return table.assign(**added)


def colour_column(network: Network, weights: Sequence[NodeWeights], name: str) -> pd.Series:
    """A numeric column by node id."""
    available = _available(network, weights)
    numeric = [key for key, column in available.items() if column.dtype.kind in "biuf"]
    if name in numeric:
        values = available[name].astype(float).rename(name)
        finite = values[np.isfinite(values)]  # an infinite fold change gets the strongest colour
        return values.clip(-finite.abs().max(), finite.abs().max()) if len(finite) else values
    if name in available:
        others = f"Choose from: {some(numeric, 60)}." if numeric else "There is no other."
        raise SantaError(f"Cannot colour by {name!r}: it holds text, not numbers. {others}")
    raise _lacking(name, numeric)


def _available(network: Network, weights: Sequence[NodeWeights]) -> dict[str, pd.Series]:
    """The columns of the table of genes, and then the network's node attributes."""
    found: dict[str, pd.Series] = {}
    for frame in (
        *(table for each in weights for table in (each.covariates, each.columns)),
        network.node_table,
    ):
        for name, column in () if frame is None else frame.items():
            found.setdefault(str(name), column)
    return found


def _names(
    wanted: str | Iterable[str], available: dict[str, pd.Series], weights: NodeWeights
) -> list[str]:
    names: list[str] = []
    for text in [wanted] if isinstance(wanted, str) else map(str, wanted):
        if text in available:
            names.append(text)
        elif text == EVERY_COLUMN:
            own = available if weights.covariates is None else weights.covariates
            names += [str(name) for name in own if name != "label"] or [text]
        else:
            names += [name.strip() for name in text.split(",")]
    for name in names:
        if name not in available:
            raise _lacking(name, list(available))
    return list(dict.fromkeys(names))


def _lacking(name: str, choices: list[str]) -> SantaError:
    if set(choices) - {"label"}:
        return unknown("column", name, choices, "the genes' table or the network's nodes")
    return SantaError(
        f"There is no column {name!r}: the genes have none that could be used. Give them as a "
        "table that holds it.",
        Advice(
            "Then choose the hits with {} or the scores with {}.", option("hits"), option("column")
        ),
    )
