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


def pasted(text: str, tables: "NetworkTables") -> list[str]:
    """Genes that are separated by commas or semicolons, or by blanks unless those are in a name."""
    known = {name.casefold() for name in (*tables.keys, *tables.labels)}
    entries = list(filter(None, map(str.strip, re.split(r"[,;\t\r\n]", text))))

    def names_in(entry: str) -> list[str]:
        words = entry.split()
        # “GAL4 binding protein” is not GAL4, even where the network lacks it.
        are_genes = 2 * sum(word.casefold() in known for word in words) > len(words)
        is_whole = entry.casefold() in known or (len(entries) > 1 and not are_genes)
        return [entry] if is_whole else words

    genes = list(dict.fromkeys(name for entry in entries for name in names_in(entry)))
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
        genes = pasted(values["genes"], tables)
        return {"weights": Weights.listing(PASTED, genes), "columns": []}
    if values.get("selected"):
        tables.require_selection()
    named = ["selected"] if values.get("selected") else values.get("columns") or ()
    columns = [tables.column(name) for name in named]
    others = map(values.get, ("hits", "where", "split_by", "match_on", "keep_columns", "color_by"))
    mentioned = [text for each in others for text in one_or_many(each) if isinstance(text, str)]
    return {"node_table": tables.columns_for(rows, [*columns, *mentioned]), "columns": columns}
