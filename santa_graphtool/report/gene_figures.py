"""Which genes to draw for a ranking, a list or a set, and the caption that says so."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._types import Integers
from ..errors import count
from ..model.network import Network
from ..model.own_columns import colour_column
from ..model.weights import NodeWeights
from .figures import CaptionedFigure
from .subnetwork import CANDIDATE, HIT, OTHER_HIT, OUTSIDER, Part, Role, subnetwork_figure
from .words import LEVEL, quoted

if TYPE_CHECKING:
    from ..framework.result import Result


RANKED_NODES = 40
MOST_NODES = 80
_SHARED_NEIGHBOURS = 8


def colouring(result: "Result", weights: NodeWeights | None = None) -> pd.Series | None:
    """The column that `--color-by` names, by node id: that of one list, or else of the first."""
    name = result.provenance["parameters"].get("color_by")
    lists = result.weights if weights is None else [weights, *result.weights]
    return None if name is None else colour_column(result.network, lists, name)


def ranked_network(
    result: "Result", top: pd.DataFrame, weights: NodeWeights | None, which: str
) -> CaptionedFigure:
    """Rows of a ranking, which `which` describes. If they hold no hit, hits next to them too."""
    network = weights.network if weights else result.network
    top = top.drop_duplicates("node")  # One gene can lead several groups.
    nodes = network.ids.get_indexer(top["node"])
    is_hit, q = top["hit"].to_numpy(dtype=bool), top["q_matched"].to_numpy(dtype=float)
    others = nodes[:0]
    if weights is not None and not is_hit.any():
        others = _adjacent_hits(network, np.flatnonzero(weights.hits), nodes)
    hit = _hit_noun(weights)
    groups = {
        Role(hit.capitalize(), HIT): np.concatenate([nodes[is_hit], others]),
        Role(f"Candidate that passes (q ≤ {LEVEL})", CANDIDATE): nodes[~is_hit & (q <= LEVEL)],
        Role(f"Does not pass (q > {LEVEL})", OUTSIDER): nodes[~is_hit & (q > LEVEL)],
        Role("Ranked, not tested", OUTSIDER): nodes[~is_hit & np.isnan(q)],
    }
    added = f", and {count(len(others), hit)} next to them" if len(others) else ""
    caption = (
        f"The {count(len(top), 'gene')} {which}{added}, with the links among them. Genes that are "
        f"not drawn also bring them closer.{_high_weights(weights)}"
    )
    title = "The top of the ranking" + (f" for {quoted(weights.name)}" if weights else "")
    part = Part("", groups, weights.name if weights else "")
    return CaptionedFigure(
        "module", title, caption, subnetwork_figure(network, [part], colouring(result, weights))
    )


def hits_network(result: "Result", weights: NodeWeights) -> CaptionedFigure:
    """The hits, whose links the verdict counts."""
    hits, noun = np.flatnonzero(weights.hits), _hit_noun(weights)
    drawn = set_network(result, 0, weights.name, hits, "", noun.removeprefix("known "), weights)
    return replace(drawn, caption=drawn.caption + _high_weights(weights))


def _hit_noun(weights: NodeWeights | None) -> str:
    return "high-weight gene" if _high_weights(weights) else "known hit"


def _high_weights(weights: NodeWeights | None) -> str:
    if weights is None or weights.is_set or "hits" in weights.settings:
        return ""
    return f" A high weight is one of the {weights.hits.sum():,} highest."


def set_network(
    result: "Result",
    side: int,
    title: str,
    members: Integers,
    drivers: str,
    noun: str = "member",
    weights: NodeWeights | None = None,
) -> CaptionedFigure:
    """`drivers` are ids joined by semicolons. The colours are those of `weights`."""
    network = result.contexts[side].network
    driving = network.ids[members].isin(str(drivers).split(";"))
    links = _links(network, members, members)
    drawn = np.lexsort((-links, ~driving))[:MOST_NODES]
    nodes, driving = members[drawn], driving[drawn]
    groups = {Role(noun.capitalize(), HIT): nodes}
    if driving.any():
        groups = {
            Role("Drives the result", HIT): nodes[driving],
            Role(f"Other {noun}", OTHER_HIT): nodes[~driving],
        }
    shared = groups[Role("Shared neighbour", OUTSIDER)] = _shared_neighbours(
        network, nodes, members
    )
    which = "The" if len(nodes) == len(members) else f"Of {len(members):,}, the most linked"
    added = f", with {count(len(shared), 'neighbour')} that they share," if len(shared) else ""
    return CaptionedFigure(
        "module",
        f"The subnetwork of {quoted(title)}",
        f"{which} {count(len(nodes), noun)}{added} and their links in {quoted(network.name)}. "
        "Genes that are not drawn also bring them closer.",
        subnetwork_figure(network, [Part("", groups)], colouring(result, weights)),
    )


def _shared_neighbours(network: Network, nodes: Integers, members: Integers) -> Integers:
    """If most of `nodes` have no edge to another, the outsiders that hold them together."""
    if 2 * np.count_nonzero(_links(network, nodes, nodes)) >= len(nodes):
        return nodes[:0]
    others = np.setdiff1d(np.arange(network.n_nodes), members)
    links = _links(network, others, nodes)
    others, links = others[links > 1], links[links > 1]
    order = np.argsort(-links / np.sqrt(network.degree[others]), kind="stable")
    return np.asarray(others[order[:_SHARED_NEIGHBOURS]])


def _adjacent_hits(network: Network, hits: Integers, nodes: Integers) -> Integers:
    """A hit for each node that touches one, and then those that touch most nodes."""
    links = _links(network, hits, nodes)
    hits = hits[np.argsort(-links, kind="stable")[: np.count_nonzero(links)]]
    touching = network._links(nodes, hits).toarray() > 0
    needed = pd.unique(np.array([hits[row.argmax()] for row in touching if row.any()], hits.dtype))
    most = np.clip(len(needed), RANKED_NODES // 2, RANKED_NODES)
    return np.asarray(pd.unique(np.concatenate([needed, hits]))[:most])


def _links(network: Network, nodes: Integers, targets: Integers) -> Integers:
    """How many of `targets` each of `nodes` has an edge to."""
    return np.asarray(network._links(nodes, targets).sum(axis=1), dtype=np.int64)
