"""The draws that a result keeps for its figures, and the Knet curves that are made from them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._types import Array, Integers
from ...framework.context import Context
from ...framework.provenance import weights_checksum
from ...framework.result import Result
from ...model.weights import NodeWeights
from ...stats.curve import knet_curve, shuffled_places

MOST_DRAWN = 8
"""The most lists that one figure shows against their nulls."""


def keyed(weights: NodeWeights, draws: Mapping[str, Array]) -> dict[str, Array]:
    """For `Result.draws`: under names that say which weights they belong to."""
    checksum = weights_checksum(weights)[:16]
    return {f"{checksum} {name}": each for name, each in draws.items()}


def drawn_for(result: Result, weights: NodeWeights, names: Iterable[str]) -> dict[str, Array]:
    """Those of these draws that the result has for these weights."""
    keys = {name: f"{weights_checksum(weights)[:16]} {name}" for name in names}
    return {name: result.draws[key] for name, key in keys.items() if key in result.draws}


def strongest(table: pd.DataFrame) -> list[int]:
    """The places of the rows that cluster most, the strongest first."""
    keys = table.reindex(columns=["p_module", "z_module", "z"]).reset_index(drop=True)
    ranked = keys.sort_values(list(keys), ascending=[True, False, False], kind="stable")
    return [int(place) for place in ranked.index[:MOST_DRAWN]]


def band_draws(context: Context, genes: NodeWeights | Integers, side: int = 0) -> dict[str, Array]:
    """The shuffles behind the bands of a curve. `side` is the context's place in its result."""
    weights = _as_weights(context, genes)
    nulls = context.without_rewiring().nulls(weights if weights is genes else None)
    places = shuffled_places(weights, nulls)
    return keyed(weights, {f"{band} band {side}": each for band, each in places.items()})


def curve_of(
    result: Result, genes: NodeWeights | Integers, side: int = 0, *, may_sample: bool = False
) -> pd.DataFrame:
    """The curve of a list, or of a set's members. It has bands if the result kept their draws."""
    context = result.contexts[side]
    weights = _as_weights(context, genes)
    names = {f"{band} band {side}": band for band in ("null", "matched")}
    kept = drawn_for(result, weights, names)
    if may_sample and not kept:
        kept = drawn_for(replace(result, draws=band_draws(context, genes, side)), weights, names)
    places = {names[name]: each for name, each in kept.items()}
    return knet_curve(context.distances, weights, places, context.threads)


def _as_weights(context: Context, genes: NodeWeights | Integers) -> NodeWeights:
    if isinstance(genes, NodeWeights):
        return genes
    inside = np.isin(np.arange(context.network.n_nodes), genes)
    measured = context.sets.measured if context.sets else np.ones_like(inside)
    return NodeWeights(context.network, "set", inside.astype(float), measured, inside, {})
