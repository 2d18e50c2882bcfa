"""Gene symbols as labels, for a network whose ids nobody can read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._types import Mask
from .aliases import OFFICIAL, SYNONYM, Aliases
from .network import Network
from .spelling import ACCESSION

_LONGEST_SYMBOL = 20
_ENOUGH_IDS = 5000


def is_unreadable(network: Network) -> bool:
    """Whether it has no labels, and most of its ids are accessions."""
    spread = network.ids[:: network.n_nodes // _ENOUGH_IDS + 1]
    return "label" not in network.node_table and bool(_are_accessions(spread).mean() > 0.5)


def _are_accessions(ids: pd.Index) -> Mask:
    return np.array([bool(ACCESSION.fullmatch(name)) for name in ids])


def with_symbols(network: Network, aliases: Aliases | None) -> Network:
    """The network labelled with the symbols among `aliases`, unless it has readable names."""
    if aliases is None or not is_unreadable(network):
        return network
    opaque = _are_accessions(network.ids)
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
