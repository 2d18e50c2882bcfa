"""Arguments that may be one gene list or several."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

import pandas as pd

from .._graph_tool import is_graph_tool
from ..errors import SantaError, some
from ..io.inputs import align_weights, as_weights, make_aligner, match_sets
from ..model.gene_sets import MatchedSets
from ..model.network import Network, as_id
from ..model.set_matching import is_partition
from ..model.unaligned import Weights
from ..model.weights import NodeWeights


def gene_lists(network: Network, genes: Any, *, background: Any, aliases: Any) -> list[NodeWeights]:
    """Each list on the network, with its genes as `hits`."""
    lists = several_weights(network, genes, background=background, aliases=aliases)
    for each in lists:
        if not (each.is_set or each.settings.get("hits")):
            raise SantaError(
                f"{each.name!r} holds graded weights, and this needs a list of genes. "
                "Say which count, as with --hits 'padj<0.05'."
            )
        if not each.hits.any():
            raise SantaError(f"No gene of {each.name!r} is a hit. Loosen --hits.")
    return lists


def several_weights(
    network: Network, given: Any, *, background: Any, aliases: Any
) -> list[NodeWeights]:
    """From one set of weights, a sequence of them, or a mapping of names to ids."""
    how = {"background": background, "aliases": aliases}
    # Whole numbers by node could be labels or weights. Here they are weights.
    if (
        is_partition(given)
        and not isinstance(given, pd.Series)
        and not is_graph_tool(given, "PropertyMap")
    ):
        given = match_sets(network, given, min_size=1, max_size=network.n_nodes)
    if isinstance(given, MatchedSets):
        given = {name: given.network.ids[nodes] for name, nodes in given.members.items()}
    if isinstance(given, Mapping | pd.Series) and _holds_lists(given):
        named = [replace(as_weights(ids, network), name=as_id(name)) for name, ids in given.items()]
        how["aliases"] = named[0].aliases if aliases is None else aliases
        aligner = make_aligner(network, **how, exclude=None, missing="unmeasured")
        lists = aligner.align_all(named, strict=False)
    else:
        several = given if are_several_weights(given) else [given]
        lists = [align_weights(network, each, **how) for each in several]
    require_distinct_names(lists)
    return lists


def require_distinct_names(lists: Sequence[NodeWeights]) -> None:
    if twice := [name for name, times in Counter(w.name for w in lists).items() if times > 1]:
        raise SantaError(f"Two lists are both called {some(twice)}. Give each its own name.")


def are_several_weights(given: object) -> TypeGuard[Sequence[Weights | NodeWeights]]:
    return (
        isinstance(given, list | tuple)
        and len(given) > 0
        and all(isinstance(each, Weights | NodeWeights) for each in given)
    )


def as_collection(sets: Any, name: str = "genes") -> Any:
    """A collection as it is, or one list as a collection of one."""
    if isinstance(sets, Weights | NodeWeights):
        listed = sets.to_series()
        if not set(listed.dropna()) <= {0, 1}:
            raise SantaError(f"{sets.name!r} holds graded weights. Give the ids of the hits.")
        return {sets.name: listed.index[listed == 1]}
    if is_partition(sets):
        return sets
    is_collection = isinstance(sets, Mapping | pd.Series | MatchedSets | str | os.PathLike)
    if isinstance(sets, pd.Series) and len(sets) and not _holds_lists(sets):
        is_collection = False
    return sets if is_collection else {name: sets}


def _holds_lists(given: Mapping[Any, Any] | pd.Series) -> bool:
    return len(given) > 0 and pd.api.types.is_list_like(next(iter(given.items()))[1])
