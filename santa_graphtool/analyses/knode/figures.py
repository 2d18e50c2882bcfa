"""The top of each ranking, as a subnetwork."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ...framework.result import Result
from ...model.weights import NodeWeights
from ...report.figures import CaptionedFigure
from ...report.gene_figures import MOST_NODES, RANKED_NODES, ranked_network

MOST_LISTS = 4


def figures(result: Result) -> Iterator[CaptionedFigure]:
    parameters = result.provenance["parameters"]
    size = min(parameters.get("module") or parameters.get("top") or RANKED_NODES, MOST_NODES)
    score = parameters.get("rank_by", "knode").replace("knode", "Knode")
    # A table that was saved without its inputs has no lists.
    lists: Sequence[tuple[NodeWeights | None, pd.DataFrame]] = result._by_list()[:MOST_LISTS]
    for weights, ranking in lists or [(None, result.table)]:
        if len(ranking):
            top = ranking.nsmallest(size, "rank")
            yield ranked_network(result, top, weights, f"ranked highest by {score}")
