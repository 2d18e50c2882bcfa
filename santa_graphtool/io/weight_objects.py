"""Gene lists and weights from Python objects: collections, mappings, tables and property maps."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import SantaError
from ..messages import option
from ..model.background import id_list
from ..model.network import Network, as_id
from ..model.property_maps import by_node_id
from ..model.unaligned import ListedIds, Weights
from .alias_files import as_aliases
from .weight_choices import Choices, only
from .weight_files import frame_weights, lists_in_frame

if TYPE_CHECKING:
    from .._arguments import AliasesLike


def make_weights(
    data: "pd.DataFrame | pd.Series | Mapping[str, float]",
    *,
    column: str | None = None,
    id_column: str | None = None,
    transform: str | None = None,
    hits: str | Sequence[str] = (),
    repeats: str = "max",
    name: str | None = None,
    aliases: "AliasesLike | None" = None,
) -> Weights:
    """Weights from a table in memory, with the options of `read_weights`.

    Parameters
    ----------
    data : DataFrame, Series or mapping
        Ids may be in the index. For a Series, a rule needs no column: ``hits="<0.05"``.
    column : str, optional
        The column of weights.
    id_column : str, optional
        The column of gene ids; by default the one that matches the network.
    transform : {"none", "neglog10", "rank", "abs", "up", "down"}, optional
        From values to weights, which must not be negative.
    hits : str or list of str, optional
        Rules such as ``"padj<0.05"``, which must all hold. Alone they make a set, with the measured
        rows as background. With a column they only mark the known hits.
    repeats : {"max", "mean", "min"}
        The weight of a gene that has several rows.
    name : str, optional
        What results call the weights; by default the column, the rules or the file.
    aliases : path or mapping, optional
        Other names for the same genes.

    Returns
    -------
    Weights
        By gene, not yet matched to a network.

    Examples
    --------
    >>> santa.make_weights({"TP53": 0.01, "ATM": 0.4}, hits="<0.05").to_series().to_dict()
    {'TP53': 1.0, 'ATM': 0.0}
    """
    if not isinstance(data, Mapping | pd.Series | pd.DataFrame):
        raise SantaError(f"Expected a DataFrame, a Series or a mapping, not {type(data).__name__}.")
    made = _of_values(data, Choices.of(column, id_column, transform, hits, repeats))
    return replace(only(made, name), aliases=as_aliases(aliases))


def _of_values(
    data: Mapping[Any, Any] | pd.Series | pd.DataFrame, choices: Choices
) -> list[Weights]:
    if isinstance(data, pd.DataFrame):
        return lists_in_frame(data, choices)
    if isinstance(data, Mapping):
        data = pd.Series(list(data.values()), index=pd.Index(list(data), dtype=object))
    title = "weights" if data.name is None else str(data.name)
    if not choices.columns and (choices.transform not in (None, "none") or not choices.hits):
        choices = replace(choices, columns=[title])
    found = frame_weights(data.to_frame(title), replace(choices, id_column=None), "the weights")
    return [replace(each, origin=None) for each in found]


def lists_in_object(value: Any, network: Network, choices: Choices) -> list[Weights]:
    """One list of ids, one value a gene, or a table, which may give several lists."""
    value = by_node_id(
        list(value) if isinstance(value, Mapping) and isinstance(value, Set) else value, network
    )
    is_column_of_ids = isinstance(value, pd.Series) and _lists_ids(value, network)
    if isinstance(value, Mapping | pd.Series | pd.DataFrame) and not is_column_of_ids:
        return _of_values(value, choices)
    require_no_table_options(choices)
    if isinstance(value, Weights):
        if value.values is None or choices.repeats == "max":
            return [value]
        settings = {**value.settings, "repeats": choices.repeats}
        return [replace(value, repeats=choices.repeats, settings=settings)]
    if isinstance(value, ListedIds):
        return [value.as_list()]
    if is_column_of_ids:
        name = "genes" if value.name is None else str(value.name)
        return [Weights.listing(name, id_list(value, "The genes"))]
    if pd.api.types.is_iterator(value):
        value = list(value)
    ids = id_list(value, "The weights")
    if isinstance(value, list | tuple | np.ndarray) and _is_positional(value, network):
        raise SantaError(
            "Weights are aligned by id, never by position. Give a mapping or a Series indexed by "
            "id, such as pandas.Series(values, index=ids), or a list of the ids themselves."
        )
    return [Weights.listing("weights", ids)]


def require_no_table_options(choices: Choices) -> None:
    if choices.need_table:
        raise SantaError(
            f"{option('column')}, {option('id_column')}, {option('transform')} and "
            f"{option('hits')} say how to read a table, and these genes are a plain list or have "
            "been read already. Leave them out, or give the table itself."
        )


def as_weights(value: Any, network: Network) -> Weights:
    return only(lists_in_object(value, network, Choices()), None)


def _lists_ids(series: pd.Series, network: Network) -> bool:
    """Whether it is a column of ids, such as `table["gene"]`, and not weights by id."""
    if series.index.dtype.kind not in "iu" or series.index.name is not None:
        return False
    values = series.dropna().infer_objects()
    if values.dtype.kind not in "biuf":
        return all(isinstance(value, str) for value in values)
    counts_rows = isinstance(series.index, pd.RangeIndex) and series.index.start == 0
    as_ids = network.ids.isin(list(map(as_id, values))).sum()
    by_index = network.ids.isin(list(map(as_id, series.index))).sum()
    if (counts_rows and "0" not in network.ids) or (as_ids > by_index and values.is_unique):
        raise SantaError(
            "This Series seems to be indexed by row number, not by id. For weights, index it by "
            "id (table.set_index('gene')['score']); for a list of numeric ids, use .tolist()."
        )
    return False


def _is_positional(values: Any, network: Network) -> bool:
    if not len(values) or not all(isinstance(value, Real | np.bool_) for value in values):
        return False
    numbers = np.asarray(values)
    if numbers.dtype.kind == "b" or (numbers.dtype.kind == "f" and (numbers % 1 > 0).any()):
        return True
    return len(values) == network.n_nodes and len(set(values)) < len(values)
