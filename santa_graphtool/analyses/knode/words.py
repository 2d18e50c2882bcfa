"""A ranking in plain words. It recommends only genes that pass their test."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...errors import count, listed
from ...framework.result import Result
from ...messages import Advice, option, sentences
from ...report.methods import (
    SCORES,
    describe_correction,
    describe_strata,
    describe_strengths,
    describe_tails,
    describe_top_weights,
)
from ...report.words import LEVEL, is_union, quoted
from ...stats.nulls import Nulls
from ...stats.scores import is_centred

_NAMED = 5


def verdict(
    table: pd.DataFrame,
    name: str,
    rank_by: str,
    nulls: Nulls,
    learnt: Mapping[str, float],
    tested: int,
) -> str:
    """For all rows of a ranking, best first. `learnt` are the weights of several networks."""
    said = ranking_verdict(table, name, rank_by, nulls.match_on) + _network_weights(learnt)
    return sentences(said, *nulls.cautions, *floor_of_rotation(nulls, tested))


def ranking_verdict(table: pd.DataFrame, name: str, rank_by: str, matched_on: str) -> str:
    """For all rows of a ranking, best first."""
    new = table[~table["hit"]].drop_duplicates("node")
    ranked = count(len(table), "gene")
    if "group" in table:
        ranked = f"the best genes of {count(len(table), 'group')}"
    opening = f"{name}: of {ranked} ranked by {rank_by},"
    if new.empty:
        return f"{opening} all are known hits, and {table['label'].iloc[0]} comes first."
    if rank_by == "degree" or table["p_matched"].isna().all():
        first = "new one is" if len(new) == 1 else "new ones are"
        return f"{opening} the first {first} {_names(new, 3)}. None was tested against chance."
    passes = (new["q_matched"] <= LEVEL).to_numpy()
    evidence = f"closer to the hits than chance, allowing for {matched_on} (q_matched ≤ {LEVEL})"
    if not passes.any():
        return f"{opening} no new one is shown to lie {evidence}, so none is recommended."
    passing = new[passes]
    lie = count(len(passing), "new candidate lies", "new candidates lie")
    text = f"{opening} {lie} {evidence}{', led by' if len(passing) > _NAMED else ':'} "
    text += f"{_names(passing, _NAMED)}."
    if above := int(passes.argmax()):
        fail = count(above, "new gene that does", "new genes that do")
        text += f" {passing['label'].iloc[0]} ranks below {fail} not pass."
    return text


def _network_weights(learnt: Mapping[str, float]) -> str:
    """A further sentence, for a ranking on several networks."""
    if len(learnt) < 2:
        return ""
    if not (total := sum(learnt.values())):
        return " No network joins the hits to each other, so all count alike."
    ordered = sorted(learnt.items(), key=lambda item: -item[1])
    shares = ", ".join(f"{name} {weight / total:.0%}" for name, weight in ordered)
    return f" Each network counts by how well it joins the hits: {shares}."


def _names(rows: pd.DataFrame, most: int) -> str:
    return listed(map(str, rows["label"].iloc[:most]))


def floor_of_rotation(nulls: Nulls, tested: int) -> Iterator[object]:
    """Without a far tail, many nodes must share the smallest p before any can pass."""
    if nulls.kind == "rotate" and 0 < nulls.permutations < tested / LEVEL:
        yield (
            f"Rotation gives no p below 1 in {nulls.permutations + 1:,}, which hides single genes "
            f"among {tested:,}."
        )
        yield Advice("Raise {}.", option("permutations"))
        yield Advice("It also helps to rank fewer genes, with {}.", option("candidates"))


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    which = "Candidate nodes" if "candidates" in parameters else "Nodes"
    which += " other than the known hits" if parameters["new_only"] else ""
    group = parameters.get("group_by")
    best = "" if group is None else f", and the best of each {group} was kept"
    yield from describe_top_weights(result)
    yield f"{which} were ranked by {SCORES[parameters['rank_by']]}{best}."
    yield from describe_strengths(result, [parameters["rank_by"]])
    if parameters["rank_by"] in ("two-step", "learned"):
        for each in result.provenance["weights"]:
            if is_centred(each["positive"], each["measured"]):
                yield f"The weights of {quoted(each['name'])} were first centred on their mean."
    if parameters["permutations"] and parameters["rank_by"] != "degree":
        yield (
            "Each node's p-value (p_matched) left out its own weight, and came from "
            f"{count(parameters['permutations'], 'permutation')} of the other weights "
            f"{describe_strata(result)}."
        )
        if parameters["rank_by"] == "learned":
            yield "It tested the score of the paths alone, without the regression."
        yield from describe_tails(result.table, "p_matched")
        one_ranking = len(result.provenance["weights"]) == 1
        tested = f"the {count(parameters['tested'], 'node')}" if one_ranking else "all nodes"
        yield from describe_correction(result.table, "q_matched", tested)
    if is_union(result.provenance) and parameters["match_on"] == "degree":
        yield "A node's degree was taken relative to each network's mean, and summed."
    if "enrichment" in result.extras:
        yield (
            f"The top {parameters['module']:,} nodes were tested against those ranked for "
            f"enrichment in sets of {parameters['min_size']:,} to {parameters['max_size']:,} "
            "genes, by Fisher's one-sided exact test with control of the false discovery rate "
            "(Benjamini & Hochberg 1995)."
        )
