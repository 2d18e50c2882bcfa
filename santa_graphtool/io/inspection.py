"""What a file holds, as far as it is understood."""

from dataclasses import fields
from typing import Any

import numpy as np

from .._files import StrPath
from ..errors import Notes, Unsaid, require_choice
from ..model.network import Network
from .gene_file import GeneFile
from .genes.go import read_ontology
from .genes.lists import list_in
from .input_file import InputFile, open_input
from .network_formats import NETWORK_FORMATS, network_format_named, read_with_raw
from .network_or_genes import holds_network
from .networks.build import EdgeChoice, numeric_columns
from .networks.raw import RawNetwork
from .networks.xml_formats import is_session, network_names
from .registry import Document
from .set_files import GENE_FORMATS, WEIGHT_FORMATS, sets_in
from .weight_tables import WeightTable
from .workbook import sheet_names


def inspect_file(
    path: StrPath | InputFile,
    *,
    input_format: str | None = None,
    sheet: str | int | None = None,
    id_column: str | None = None,
    visible_rows: bool = False,
    **network_options: object,
) -> dict[str, object]:
    r"""Read any file that an analysis takes, and say what was understood.

    Parameters
    ----------
    path : str or path
        The file, or a name such as ``"string:human"``.
    id_column : str, optional
        The column of gene ids.
    input_format : str, optional
        The format, if it is not recognised.
    sheet : str or int, optional
        The sheet of a workbook, or the object in an R data file.
    visible_rows : bool
        Whether to skip the rows that a workbook hides.
    **network_options
        Those of `read_network`. Any of them says that the file is a network.

    Returns
    -------
    dict
        Plain JSON values. `kind` is 'network', 'weights', 'gene list', 'gene sets' or 'ontology'.
        With it come `format`, `notes`, those of the counts `nodes`, `edges`, `sets`, `ids` and
        `rows` that apply, a table's `columns` and `numeric_columns`, and a workbook's `sheets`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("net.sif").write_text("TP53 pp MDM2 ATM\n")
    >>> found = santa.inspect_file("net.sif")
    >>> found["kind"], found["nodes"], found["edges"]
    ('network', 3, 2)
    """
    file = open_input(path, visible_rows)
    given = {key: value for key, value in network_options.items() if value not in (None, ())}
    given = {key: value for key, value in given.items() if key != "merge_case" or value}
    if input_format is not None and network_format_named(input_format) is None:
        require_choice("format", input_format, (*NETWORK_FORMATS, *GENE_FORMATS))
    if input_format is None and not given and id_column is None:
        found = _describe_anything(GeneFile(file, sheet=sheet))
    elif input_format in GENE_FORMATS or (input_format is None and not given):
        genes = GeneFile(file, input_format=input_format, sheet=sheet, id_column=id_column)
        found = describe_genes(genes)
    else:
        found = _describe_network(file, input_format=input_format, sheet=sheet, **given)
    sheets = list_sheets(file)
    return {"file": file.name, **found, **({"sheets": sheets} if sheets else {})}


def list_sheets(path: StrPath | InputFile) -> list[str]:
    """What `sheet=` can choose: a workbook's sheets, or a Cytoscape session's networks.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    list of str
        Empty for any other file.

    Examples
    --------
    >>> pd.DataFrame({"gene": ["TP53"]}).to_excel("screen.xlsx", sheet_name="hits")
    >>> santa.list_sheets("screen.xlsx")
    ['hits']
    """
    file = open_input(path)
    if is_session(file):
        return network_names(file)
    return sheet_names(file) if file.is_workbook else []


def _describe_anything(genes: GeneFile) -> dict[str, Any]:
    if not holds_network(genes):
        return describe_genes(genes)
    document = Document(genes.file, sheet=genes.sheet)
    if "rows" in vars(genes):
        document.rows = genes.rows
    genes.close(Unsaid())
    return describe_network(*read_with_raw(document, EdgeChoice()))


def _describe_network(file: InputFile, **options: Any) -> dict[str, Any]:
    of_edges = {f.name: options.pop(f.name, None) for f in fields(EdgeChoice)}
    of_nodes = {key: options.pop(key, None) for key in ("nodes", "node_id", "labels", "merge_case")}
    document = Document(file, **options)
    return describe_network(*read_with_raw(document, EdgeChoice(**of_edges), **of_nodes))


def describe_network(network: Network, raw: RawNetwork) -> dict[str, Any]:
    from scipy.sparse.csgraph import connected_components

    node_id = network.settings.get("node_id")
    components, membership = connected_components(network.adjacency(), directed=False)
    attributes = network.node_table
    return {
        "kind": "network",
        "format": raw.format,
        "nodes": network.n_nodes,
        "edges": network.n_edges,
        "rows": len(raw.edges) if raw.rows is None else raw.rows,
        "nodes_without_edges": int((network.degree == 0).sum()),
        "components": int(components),
        "largest_component": int(np.bincount(membership).max()),
        "id_columns": [node_id] if node_id else list(raw.id_columns),
        "example_ids": network.ids[:5].tolist(),
        "example_labels": network.labels[:5].tolist(),
        "columns": raw.edges.columns,
        "numeric_columns": numeric_columns(raw),
        "score_column": raw.score_column,
        "node_attributes": list(attributes.columns),
        "numeric_node_attributes": list(attributes.select_dtypes(["number", "bool"]).columns),
        "notes": list(network.notes),
    }


def describe_genes(file: GeneFile) -> dict[str, Any]:
    """`kind`, `format`, the counts that apply, and the columns, as plain JSON values."""
    notes = Notes()
    found: dict[str, Any]
    if file.format == "obo":
        found = {"kind": "ontology", "terms": len(read_ontology(file.file).parents)}
    elif file.format in WEIGHT_FORMATS:
        found = _describe_table(file, notes)
    elif file.format == "gene-list":
        listed = list_in(file, "weights")
        notes.extend(listed.notes)
        ids = listed.to_series().index
        found = {"kind": "gene list", "ids": ids.nunique(), "rows": len(ids)}
        found["example_ids"] = ids[:5].tolist()
    else:
        sets, rows = sets_in(file, notes), file.n_rows
        members = [sets[name] for name in sets]
        genes = dict.fromkeys(gene for each in members for gene in each)
        found = {"kind": "gene sets", "sets": len(sets), "ids": len(genes)}
        found |= {} if rows is None else {"rows": rows}
        found["set_sizes"] = [min(map(len, members)), max(map(len, members))]
        found["example_ids"], found["example_sets"] = list(genes)[:5], list(sets)[:5]
    return {"kind": found["kind"], "format": file.format, **found, "notes": list(notes)}


def _describe_table(file: GeneFile, notes: Notes) -> dict[str, Any]:
    table = file.table
    notes.repeat(table.notes)
    genes = WeightTable(table, id_column=file.id_column, stem=file.file.stem)
    ids = genes.as_list("").to_series().index
    return {
        "kind": "weights",
        "format": genes.tool or file.format,
        "ids": ids.nunique(),
        "rows": len(table),
        "id_column": table.columns[genes.id_columns[0]],
        "example_ids": ids[:5].tolist(),
        "columns": table.columns,
        "numeric_columns": [table.columns[column] for column in genes.value_columns],
        "column_summaries": genes.summaries(),
    }
