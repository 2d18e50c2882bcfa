"""What a ranking or a test says about single nodes, and about the network as a whole."""

from dataclasses import replace

import pandas as pd

from ...errors import SantaError
from ...framework.result import NodeResults, Result
from ..knet.words import clustering
from .analysis import Ranking, ranking_of


def ranking_beside(result: Result, rank_by: str | None = None) -> pd.DataFrame:
    """The ranking for the first list of any result: its own if it is one, and else computed now."""
    if rank_by is None and result.kind == "knode" and len(result.weights) == 1:
        return result.table
    context = result.context.without_rewiring().with_lists(result.weights[:1])
    short_range = bool(rank_by or result.provenance["parameters"].get("short_range"))
    return ranking_of(context, Ranking(rank_by or "knode"), short_range).table


def of_ranking(result: Result) -> NodeResults:
    """The first list's ranking on the nodes, and each list's Knet on the network."""
    _require_weights(result)
    tests = Result.of(result.knet)
    found = _ranked_nodes(result, result._by_list()[0][1], tests, result.verdict)
    return replace(found, beside={"knet": tests})


def around_tests(result: Result) -> NodeResults:
    """A test's colours show where it found what it found. There are none if it found nothing."""
    _require_weights(result)
    found = _ranked_nodes(result, result.ranking, result)
    found = replace(found, beside={"knode": Result.of(result.ranking)})
    reach = clustering(result.table.iloc[0].to_dict())
    if reach == "short":
        near = result.two_step_ranking.set_index("node")
        columns = {**found.all_nodes, "two_step": near["score"], "q_two_step": near["q_matched"]}
        return replace(found, all_nodes=columns, score="two_step", significance="q_two_step")
    if reach == "" and found.table["q_matched"].notna().any():
        return replace(found, is_coloured=False, grey_means="no evidence of clustering")
    return found


def _require_weights(result: Result) -> None:
    if not result.weights:
        raise SantaError("Give the weights that were ranked too: Result.of(..., weights=...).")


def _ranked_nodes(result: Result, ranking: pd.DataFrame, tests: Result, *more: str) -> NodeResults:
    weights, ids = result.weights[0], result.network.ids
    columns = tests.table.loc[:, ~tests.table.columns.str.match("q($|_)")]
    about = columns.iloc[0].to_dict() if len(columns) == 1 else columns.to_dict("list")
    verdicts = tests.verdict.split("\n")[: len(tests.weights)]
    shown = [f"The nodes show {weights.name!r}."] * (len(verdicts) > 1)
    rank_by = ranking.attrs["provenance"]["parameters"].get("rank_by", "knode")
    is_partial = len(ranking) < len(ids) and ranking["q_matched"].notna().any()
    return NodeResults(
        ranking.set_axis(ranking["node"].tolist()),
        significance="q_matched",
        score="knode" if rank_by == "knode" else "score",
        marked="hit",
        grey_means="not significant, or not in the ranking" if is_partial else "",
        # A ranking may leave nodes out, the known hits above all. They are outlined all the same.
        all_nodes={
            "hit": pd.Series(weights.hits, ids),
            "weight": pd.Series(weights.values, ids)[weights.measured],
        },
        about={"verdict": "\n".join(verdicts), "weights": weights.name, **about},
        verdict="\n".join([*verdicts, *more, *shown]),
        leaders=pd.DataFrame(),
    )
