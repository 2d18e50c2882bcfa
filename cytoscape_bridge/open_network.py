"""A declared analysis on a network that Cytoscape holds, whose genes may come from its table."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from santa_graphtool import SantaError
from santa_graphtool.framework.declaration import Declaration, declared, one_or_many
from santa_graphtool.framework.options import EDGES
from santa_graphtool.messages import option

if TYPE_CHECKING:
    import pandas as pd

    from santa_graphtool.framework.request import Request

    from .tables import NetworkTables

PASTED = "pasted list"


def analyses() -> dict[str, Declaration]:
    """Those that say something of a single network."""
    return {name: each for name, each in declared().items() if not each.needs_several_networks}


def pasted(text: str) -> list[str]:
    """Genes that are separated by blanks, commas or semicolons."""
    genes = list(dict.fromkeys(filter(None, re.split(r"[\s,;]+", text))))
    if not genes:
        raise SantaError(f"{option('genes')} holds no gene. Separate them by blanks or commas.")
    return genes


def request_on(
    tables: "NetworkTables", declaration: Declaration, values: Mapping[str, Any], **hooks: Any
) -> "Request":
    """`values` are the analysis's options, and may say that the genes are `selected` or `genes`."""
    from santa_graphtool.framework.request import Request

    values = dict(values)
    edges = {each.keyword: values.pop(each.keyword, None) for each in EDGES}
    values["network"] = network = tables.network(**edges)
    if declaration.takes("weights") and values.get("weights") is None:
        values |= weights_in(tables, tables.rows_of(network), values)
    return Request(declaration, values, **hooks)


def weights_in(
    tables: "NetworkTables", rows: "pd.DataFrame", values: Mapping[str, Any]
) -> dict[str, Any]:
    """A request's `weights` from pasted genes, or else its `node_table` from these rows."""
    from santa_graphtool import Weights

    if values.get("genes"):
        return {"weights": Weights.listing(PASTED, pasted(values["genes"])), "columns": []}
    if values.get("selected"):
        tables.require_selection()
    named = ["selected"] if values.get("selected") else values.get("columns") or ()
    columns = [tables.column(name) for name in named]
    others = map(values.get, ("hits", "where", "split_by", "match_on", "keep_columns", "color_by"))
    mentioned = [text for each in others for text in one_or_many(each) if isinstance(text, str)]
    return {"node_table": tables.columns_for(rows, [*columns, *mentioned]), "columns": columns}
