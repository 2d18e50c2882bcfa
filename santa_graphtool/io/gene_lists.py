"""Reading gene lists and weights from files, node attributes and Python objects."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._files import StrPath
from .._types import Array
from ..errors import Notes, SantaError, count, unknown
from ..messages import NAME, Advice, Placeholder, command, option, without_options
from ..model.network import Network, as_id
from ..model.property_maps import by_node_id
from ..model.readings import FILE_OPTIONS
from ..model.unaligned import ListedIds, Weights, id_list
from .alias_files import as_aliases
from .gene_columns import cluster_column, holds_values, packed_columns
from .gene_file import GeneFile, GeneFrame, frame_table
from .gene_rows import POOLED
from .genes.lists import list_in
from .genes.set_tables import set_column_of
from .input_file import InputFile, open_input
from .network_formats import read_network
from .network_or_genes import is_edge_list, is_graph_file, is_plainly_network
from .r_data import is_r_data
from .set_files import LIST_FORMATS, SET_FORMATS, WEIGHT_FORMATS, refuse_edges, sets_in
from .weight_tables import Choices, only

if TYPE_CHECKING:
    from .._arguments import AliasesLike


def read_weights(
    path: StrPath | InputFile,
    *,
    column: str | None = None,
    id_column: str | None = None,
    transform: str | None = None,
    hits: str | Sequence[str] = (),
    repeats: str = "max",
    name: str | None = None,
    input_format: str | None = None,
    sheet: str | int | None = None,
    aliases: "AliasesLike | None" = None,
    visible_rows: bool = False,
    where: str | Sequence[str] = (),
    split_by: str | Sequence[str] = (),
    missing_value: str | Sequence[str] = (),
) -> Weights:
    r"""Read a gene list, or one column of a table, for `knet`, `knode` or `align_weights`.

    Parameters
    ----------
    path : str or path
        The file.
    column : str, optional
        The column of weights, or one list of several.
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
    input_format : str, optional
        The format, if it is not recognised.
    sheet : str or int, optional
        The sheet of a workbook, or the object in an R data file.
    visible_rows : bool
        Whether to skip the rows that a workbook hides.
    where : str or list of str, optional
        Rules such as ``"contrast=heat"``. Only the rows that pass them all are read.
    missing_value : str or list of str, optional
        The table's own words for a missing number, such as ``"Filtered"``.
    split_by : str or list of str, optional
        The columns whose values divide the rows into lists, or ``"none"`` to pool the rows.

    Returns
    -------
    Weights
        By gene, not yet matched to a network.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("screen.csv").write_text("gene,p\nTP53,0.001\nATM,0.1\n")
    >>> santa.read_weights("screen.csv", transform="neglog10").to_series().to_dict()
    {'TP53': 3.0, 'ATM': 1.0}
    """
    choices = Choices.of(
        column, id_column, transform, hits, repeats, where, split_by, missing_value=missing_value
    )
    file = open_input(path, visible_rows)
    found = read_all_weights(file, choices, input_format=input_format, sheet=sheet)
    return replace(only(found, name), aliases=as_aliases(aliases))


def read_weight_lists(
    source: StrPath | InputFile | pd.DataFrame,
    *,
    columns: str | Sequence[str] = (),
    id_column: str | None = None,
    transform: str | None = None,
    hits: str | Sequence[str] = (),
    repeats: str = "max",
    input_format: str | None = None,
    sheet: str | int | None = None,
    visible_rows: bool = False,
    where: str | Sequence[str] = (),
    split_by: str | Sequence[str] = (),
    missing_value: str | Sequence[str] = (),
    all_columns: bool = False,
) -> list[Weights]:
    """Several weights from one file or table.

    There is one for each list or column, for each direction of ``transform="signed"``, and for each
    cluster, contrast or other experiment that divides the rows.

    Parameters
    ----------
    source : str, path or DataFrame
        The file or table.
    columns : str or list of str, optional
        The columns of weights, or some lists of several.
    id_column : str, optional
        The column of gene ids; by default the one that matches the network.
    transform : {"none", "neglog10", "rank", "abs", "up", "down", "signed"}, optional
        From values to weights, which must not be negative.
    hits : str or list of str, optional
        Rules such as ``"padj<0.05"``, which must all hold. Alone they make a set, with the measured
        rows as background. With a column they only mark the known hits.
    repeats : {"max", "mean", "min"}
        The weight of a gene that has several rows.
    input_format : str, optional
        The format, if it is not recognised.
    sheet : str or int, optional
        The sheet of a workbook, or the object in an R data file.
    visible_rows : bool
        Whether to skip the rows that a workbook hides.
    where : str or list of str, optional
        Rules such as ``"contrast=heat"``. Only the rows that pass them all are read.
    missing_value : str or list of str, optional
        The table's own words for a missing number, such as ``"Filtered"``.
    split_by : str or list of str, optional
        The columns whose values divide the rows into lists, or ``"none"`` to pool the rows.
    all_columns : bool
        Whether to take every column of measurements.

    Returns
    -------
    list of Weights
        Each under a name of its own.

    Examples
    --------
    >>> table = pd.DataFrame({"gene": ["TP53", "MDM2"], "logFC": [2.0, -1.0]})
    >>> [each.name for each in santa.read_weight_lists(table, transform="signed")]
    ['logFC (up)', 'logFC (down)']
    """
    choices = Choices.of(
        columns, id_column, transform, hits, repeats, where, split_by, all_columns, missing_value
    )
    if isinstance(source, pd.DataFrame):
        return lists_in_frame(source, choices, input_format)
    file = open_input(source, visible_rows)
    return read_all_weights(file, choices, input_format=input_format, sheet=sheet)


def read_all_weights(
    opened: InputFile, choices: Choices, *, input_format: str | None, sheet: str | int | None
) -> list[Weights]:
    """One `Weights` for each chosen column, or for each list in the file."""
    names_r_object = sheet is not None and is_r_data(opened)
    if input_format is None and not names_r_object and is_graph_file(opened):
        return node_attributes(read_network(opened), choices)
    return _lists_of(GeneFile(opened, sheet=sheet, **_layout(choices, input_format)), choices)


def lists_in_frame(
    frame: pd.DataFrame, choices: Choices, input_format: str | None = None
) -> list[Weights]:
    return _lists_of(GeneFrame(frame, "the table", **_layout(choices, input_format)), choices)


def _layout(choices: Choices, input_format: str | None) -> dict[str, Any]:
    """What the user's choices say about the file. Rules can only apply to a table of values."""
    return {
        "input_format": input_format
        or ("weight-table" if choices.hits or choices.missing_value else None),
        "named": [*choices.columns, *(name for name in choices.split_by if name != POOLED)],
        "id_column": choices.id_column,
    }


def _lists_of(file: GeneFile, choices: Choices) -> list[Weights]:
    if _is_table(file, choices):
        return _of_table(file, choices, as_lists=False)
    if choices.need_numbers or (choices.columns and file.format in LIST_FORMATS):
        raise file.file.error(
            f"it lists genes without values, so {option('column')}, {option('transform')} and "
            f"{option('hits')} do not apply. Leave them out, or give a table with a header."
        )
    is_list = file.format in LIST_FORMATS
    if is_list and not file.is_running_text and len(file.table.columns) > 1:
        return _of_table(file, choices, as_lists=True)
    if file.format == "set-table" and (choices.where or choices.split_by):
        return _of_chosen_rows(file, choices)
    if choices.select_rows:
        raise file.file.error(
            f"it is no table with a gene on each row, so {option('where')} and "
            f"{option('split_by')} do not apply. Leave them out."
        )
    return [list_in(file, "weights")] if is_list else _lists_in(file, choices)


def _of_table(file: GeneFile, choices: Choices, *, as_lists: bool) -> list[Weights]:
    notes = Notes()
    notes.repeat(file.table.notes)
    table = choices.table_of(file.table, choices.id_column, file.stem)
    sources = file.sources("weights", file.format if as_lists else table.tool or file.format)
    if as_lists and not choices.select_rows and choices.id_column is None:
        table.tell_of_unused_columns()
    found = choices.apply(table, as_lists=as_lists)
    return [replace(each, sources=sources, notes=(*notes, *each.notes)) for each in found]


def _of_chosen_rows(file: GeneFile, choices: Choices) -> list[Weights]:
    """The lists of a table of sets. One column to split by is the column that names them."""
    if len(choices.split_by) > 1 or list(choices.split_by) == [POOLED]:
        if packed_columns(file.table, but=-1):
            raise file.file.error(f"each row is a list, so {option('split_by')} takes one column.")
        return _of_table(file, choices, as_lists=True)
    file.set_column = next(iter(choices.split_by), None) or file.table.columns[set_column_of(file)]
    kept = choices.table_of(file.table, file.set_column)
    file.table = kept.table
    settings = {"where": list(choices.where)} if choices.where else {}
    return [
        replace(each, settings=settings, notes=(*kept.notes, *each.notes))
        for each in _lists_in(file, choices)
    ]


def _is_table(file: GeneFile, choices: Choices) -> bool:
    """Whether to take weights from its columns, and not lists from its cells."""
    columns, is_stated = choices.columns, file.input_format is not None
    if file.format == "set-matrix":
        return file.table.header is not None or not is_stated
    if is_stated or file.format not in ("gene-list", "set-table", "gmx"):
        return file.format in WEIGHT_FORMATS
    if file.format == "gene-list":
        return bool(columns) and len(file.table.columns) > 1
    if file.format == "gmx":
        return choices.need_numbers
    if cluster_column(file.table) is not None:
        return not columns or file.table.find(*columns) is not None
    if choices.all_columns:
        return any(holds_values(file.table, place) for place in range(len(file.table.columns)))
    return choices.need_numbers or any(name in file.table.columns for name in columns)


def _lists_in(file: GeneFile, choices: Choices) -> list[Weights]:
    notes = Notes()
    sets = sets_in(file, notes)
    refuse_edges(file, sets)
    for name in choices.columns:
        if name not in sets:
            raise unknown("list", name, sets, file.file.name)
    if not choices.columns and len(sets) > 1:
        notes.add(
            f"{file.file.name} holds {count(len(sets), 'list')}.",
            Advice("{} picks one.", option("column", NAME)),
            Advice(
                "{} tests them all and corrects for multiple testing.",
                command("annotate"),
            ),
        )
    if file.format == "gaf":
        notes.warn(
            f"Each term of {file.file.name} holds only the genes annotated to it directly.",
            Advice(
                "For those of its descendants too, use {} with {}.",
                command("annotate"),
                option("ontology", Placeholder("OBO")),
            ),
        )
    sources = file.sources("weights", file.format)
    sets = replace(sets, origin=file.file.name, sources=sources, notes=tuple(notes))
    return [sets._as_list(name) for name in dict.fromkeys(choices.columns) or sets]


def node_attributes(network: Network, choices: Choices) -> list[Weights]:
    if network.node_table.columns.empty:
        raise SantaError(
            f"The network {network.name!r} has no node attributes to use as weights. Give a gene "
            "list or a table."
        )
    found = node_table_weights(
        network.node_table, choices, f"the node attributes of {network.name}"
    )
    return [replace(each, sources=network.sources) for each in found]


def node_table_weights(nodes: pd.DataFrame, choices: Choices, name: str) -> list[Weights]:
    """The index holds a network's own ids, so '42.0' is a node and no spreadsheet's 42."""
    if choices.id_column:
        return frame_weights(nodes, choices, name)
    return frame_weights(nodes, choices, name, nodes.index.astype(str).to_numpy(dtype=object))


def frame_weights(
    frame: pd.DataFrame, choices: Choices, name: str, exact_ids: Array | None = None
) -> list[Weights]:
    """From a table whose index holds the ids."""
    table = frame_table(frame, name, ids_in_index=True)
    genes = choices.table_of(table, choices.id_column or table.columns[0])
    genes.exact_ids = exact_ids
    return [replace(each, origin=name) for each in choices.apply(genes)]


def read_gene_list(path: StrPath | InputFile, *, role: str) -> Weights:
    """Every gene that a list, a table or a network names, as a background or to be excluded."""
    with without_options(*FILE_OPTIONS):
        return _genes_of(GeneFile(open_input(path)), role)


def _genes_of(file: GeneFile, role: str) -> Weights:
    if is_plainly_network(file):
        return _nodes_of(file.file, role)
    if file.format not in SET_FORMATS or file.format == "set-matrix":
        return list_in(file, role)
    notes = Notes()
    sets = sets_in(file, notes)
    if is_edge_list(file, sets):
        return _nodes_of(file.file, role)
    source = file.file.source(role, file.format)
    listed = replace(sets, origin=file.file.name)._as_list()
    return replace(listed, name=file.file.stem, sources=(source,), notes=tuple(notes))


def _nodes_of(file: InputFile, role: str) -> Weights:
    network, notes = read_network(file), Notes()
    notes.add(f"{file.name} is a network: its {count(network.n_nodes, 'node')} are the genes.")
    sources = tuple(replace(source, role=role) for source in network.sources)
    ids = network.ids.tolist()
    return Weights.listing(file.stem, ids, origin=file.name, sources=sources, notes=tuple(notes))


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
    where: str | Sequence[str] = (),
    split_by: str | Sequence[str] = (),
    missing_value: str | Sequence[str] = (),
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
    where : str or list of str, optional
        Rules such as ``"contrast=heat"``. Only the rows that pass them all are read.
    missing_value : str or list of str, optional
        The table's own words for a missing number, such as ``"Filtered"``.
    split_by : str or list of str, optional
        The columns whose values divide the rows into lists, or ``"none"`` to pool the rows.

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
    made = _of_values(
        data,
        Choices.of(
            column,
            id_column,
            transform,
            hits,
            repeats,
            where,
            split_by,
            missing_value=missing_value,
        ),
    )
    return replace(only(made, name), aliases=as_aliases(aliases))


def _of_values(
    data: Mapping[Any, Any] | pd.Series | pd.DataFrame, choices: Choices
) -> list[Weights]:
    if isinstance(data, pd.DataFrame):
        return lists_in_frame(data, choices)
    if isinstance(data, Mapping):
        data = pd.Series(list(data.values()), index=pd.Index(list(data), dtype=object))
    title = "weights" if data.name is None else str(data.name)
    choices = replace(choices, all_columns=False)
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
            f"Options such as {option('column')}, {option('transform')}, {option('hits')} and "
            f"{option('where')} say how to read a table, and these genes are a plain list or have "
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
