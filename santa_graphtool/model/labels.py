"""Gene symbols as labels, for a network whose ids nobody can read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._types import Mask
from .aliases import OFFICIAL, SYNONYM, Aliases
from .network import Network
from .spelling import ACCESSION

_LONGEST_SYMBOL = 20


def unreadable(network: Network) -> Mask:
    """The nodes whose ids are accessions. There are none if most nodes have readable names."""
    if "label" in network.node_table:
        return np.zeros(network.n_nodes, dtype=bool)
    opaque = np.array([bool(ACCESSION.fullmatch(name)) for name in network.ids])
    return opaque & bool(opaque.mean() > 0.5)


def with_symbols(network: Network, aliases: Aliases | None) -> Network:
    """The network labelled with the symbols among `aliases`, unless it has readable names."""
    if aliases is None or not (opaque := unreadable(network)).any():
        return network
    names = pd.DataFrame(
        {"gene": aliases.genes, "name": np.asarray(aliases.names), "level": aliases.levels}
    )
    symbols = _symbols(network.ids[opaque], names, OFFICIAL)
    if symbols.empty:
        symbols = _symbols(network.ids[opaque], names, SYNONYM)
    if symbols.empty:
        return network
    return replace(network, node_table=network.node_table.assign(label=symbols))


def _symbols(ids: pd.Index, names: pd.DataFrame, loosest: int) -> pd.Series:
    """Each id's symbol. Official symbols come before synonyms, and then the most often listed."""
    names = names[names["level"] <= loosest]
    is_node = names["name"].isin(ids)
    owners = names.loc[is_node, ["gene", "name"]].drop_duplicates().rename(columns={"name": "id"})
    others = names[~is_node & names["gene"].isin(owners["gene"])]
    readable = [name for name in others["name"].unique() if _is_symbol(name)]
    pairs = others[others["name"].isin(readable)].merge(owners, on="gene")
    tally = pairs.groupby(["id", "name"], sort=False)["level"].agg(["min", "size"]).reset_index()
    best = tally.sort_values(["min", "size"], ascending=[True, False], kind="stable")
    return best.drop_duplicates("id").set_index("id")["name"]


def _is_symbol(name: str) -> bool:
    return len(name) <= _LONGEST_SYMBOL and " " not in name and not ACCESSION.fullmatch(name)
