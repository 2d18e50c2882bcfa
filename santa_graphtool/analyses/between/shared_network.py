"""The shared network of two lists: the genes that lie close to both, divided into named parts."""

import numpy as np
import pandas as pd

from ..._types import Floats, Integers, Mask
from ...distances.two_step import two_step_kernel
from ...framework.context import Context
from ...model.gene_sets import MatchedSets
from ...model.network import Network
from ...report.words import named_nodes
from ...stats.node_p import node_p_values
from ...stats.nulls import Nulls
from ...stats.scores import TwoStep
from ...stats.textbook import benjamini_hochberg
from ..modules.names import MeasuredSets, Name, name_of
from ..modules.parts import parts_of
from ..modules.tables import term_titles
from . import SHARED_GENES, SHARED_LEVEL, SHARED_PARTS

# Dividing takes the fourth power of this many genes. Weaker ones join the closest part.
_MOST_DIVIDED = 200
_SMALLEST_NAMING_SET = 10
_NAMED, _SMALLEST_CENTRE = 3, 12
_MOST_AROUND, _MOST_LINKED = 6, 20


def shared_tables(
    context: Context,
    pair: pd.Series,
    sides: tuple[Mask, Mask],
    nulls: tuple[Nulls, Nulls],
    naming: MatchedSets | None,
) -> dict[str, pd.DataFrame]:
    """A table of the genes, part by part, and a table of the parts."""
    network, (own, theirs) = context.network, sides
    scores = [TwoStep(network, each.measured) for each in nulls]
    weights = [side.astype(np.float64) for side in sides]
    p = np.ones((2, network.n_nodes))
    nodes = np.flatnonzero(~np.logical_or(*map(TwoStep.out_of_range, scores, weights)))
    # A gene that fails for one side need not be tested for the other.
    for side in (0, 1):
        p[side, nodes] = _ranking_p(context, scores[side], weights[side], nulls[side], nodes)
        nodes = nodes[p[side, nodes] <= SHARED_LEVEL]
    larger = np.ones(network.n_nodes)
    larger[nodes] = p[:, nodes].max(axis=0)
    nodes = nodes[np.argsort(larger[nodes], kind="stable")]
    part = parts_of(two_step_kernel(network), nodes[:_MOST_DIVIDED], nodes)
    closeness = two_step_kernel(network).rows(nodes)
    parts = _parts(network, [nodes[part == number] for number in np.unique(part)], sides, naming)
    listed = own | theirs
    closest = np.flatnonzero(listed)[closeness[:, listed].toarray().argmax(axis=1)]
    genes = {
        "node": network.ids.to_numpy()[nodes],
        "label": network.labels.to_numpy()[nodes],
        "p_shared": larger[nodes],
        "q_shared": benjamini_hochberg(larger)[nodes],
        "part": part,
        "part_name": parts["part_name"].to_numpy()[part - 1],
        "p_list": p[0, nodes],
        "p_other": p[1, nodes],
        "in_list": own[nodes],
        "in_other": theirs[nodes],
        "nearest_in_list": _nearest(network, closeness[:, own].toarray(), own),
        "nearest_in_other": _nearest(network, closeness[:, theirs].toarray(), theirs),
        "through_shared_gene": (own & theirs)[closest],
        "degree": network.degree[nodes],
    }
    whose = {"name": pair["name"], "other": pair["other"]}
    table = pd.DataFrame(whose | genes).sort_values("part", kind="stable", ignore_index=True)
    return {SHARED_GENES: table, SHARED_PARTS: parts}


def _ranking_p(
    context: Context, score: TwoStep, weights: Floats, nulls: Nulls, nodes: Integers
) -> list[float]:
    """As `knode` gives them for the two-step score."""
    if not len(nodes):
        return []
    with context.with_lists(()).step("Finding the genes close to both") as progress:
        tails = node_p_values(
            score,
            weights,
            nulls.null,
            nodes,
            permutations=nulls.permutations,
            seed=nulls.seed,
            threads=context.threads,
            progress=progress,
        )
    return [each.p for each in tails]


def _parts(
    network: Network, members: list[Integers], sides: tuple[Mask, Mask], naming: MatchedSets | None
) -> pd.DataFrame:
    rows = [nodes.tolist() for nodes in members]
    table = pd.DataFrame({"part": np.arange(len(rows)) + 1, "size": list(map(len, rows))})
    table = table.assign(**named_nodes(network, rows, "genes", "gene_labels"))
    outside = ~np.isin(np.arange(network.n_nodes), [node for row in rows for node in row])
    around = [_around(network, nodes, [side & outside for side in sides]) for nodes in members]
    table = table.assign(
        **named_nodes(network, [each.tolist() for each in around], "around", "around_labels")
    )
    centres = [_most_linked(network, nodes) for nodes in map(np.union1d, members, around)]
    if naming:
        sets = MeasuredSets(naming, naming.measured)
        names = [name_of(nodes, sets, _SMALLEST_NAMING_SET) for nodes in centres]
        named = pd.DataFrame(names, columns=list(Name._fields))
        table = table.join(named.astype({"term_genes": "Int64", "term_size": "Int64"}))
    leading = [list(map(str, network.labels[nodes[:_NAMED]])) for nodes in centres]
    table["most_linked"] = list(map(";".join, leading))
    titles = [
        term or f"around {', '.join(genes)}"
        for term, genes in zip(term_titles(table), leading, strict=True)
    ]
    table.insert(1, "part_name", pd.Series(titles, dtype=object))
    return table


def _around(network: Network, nodes: Integers, sides: list[Mask]) -> Integers:
    """The lists' genes that a part hangs on: each side's closest, and a link for every gene."""
    linked = network._links(nodes[:_MOST_LINKED], slice(None)).toarray() > 0
    closeness = two_step_kernel(network).rows(nodes).sum(axis=0)
    ranked = np.argsort(-closeness, kind="stable")
    ranked = ranked[linked.any(axis=0)[ranked]]
    chosen = np.union1d(*(ranked[side[ranked]][:_MOST_AROUND] for side in sides))
    listed = ranked[np.logical_or(*sides)[ranked]]
    for row in linked:
        if not row[chosen].any():
            chosen = np.append(chosen, listed[row[listed]][:1])
    return chosen


def _most_linked(network: Network, nodes: Integers) -> Integers:
    """The centre of a part, which names it. Genes on one link are often poorly annotated."""
    links = network._links(nodes, nodes).sum(axis=1)
    return nodes[np.argsort(-links, kind="stable")[: max(_SMALLEST_CENTRE, len(nodes) // 2)]]


def _nearest(network: Network, closeness: Floats, side: Mask) -> list[str]:
    """For each row, the labels of the side's genes that add most to its score."""
    labels = network.labels.to_numpy()[side]
    best = np.argsort(-closeness, axis=1, kind="stable")[:, :_NAMED]
    return [
        ";".join(map(str, labels[places[row[places] > 0]]))
        for row, places in zip(closeness, best, strict=True)
    ]
