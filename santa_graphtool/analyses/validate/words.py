"""Which score finds hidden genes, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ...errors import count
from ...framework.result import Result
from ...model.gene_sets import MatchedSets
from ...model.union import COMBINED, NetworkUnion, is_set_network
from ...report.methods import SCORES, describe_strengths
from ...report.words import quoted
from .recovery import BASELINE, small_pool_caution


def verdict(summary: pd.DataFrame, sets: MatchedSets, union: NetworkUnion | None) -> str:
    text = _best_score(summary[summary["network"] == COMBINED], sets, union)
    text += _best_network(summary, union) if union else ""
    return text + small_pool_caution(sets.measured, "auroc")


def _best_score(summary: pd.DataFrame, sets: MatchedSets, union: NetworkUnion | None) -> str:
    ordered = summary.sort_values(["recall_100", "auroc"], ascending=False, kind="stable")
    best, others = ordered.iloc[0], ordered.iloc[1:]
    what = count(len(sets.members), "set") if len(sets.members) > 1 else repr(*sets.members)
    on = f" on {len(union.parts)} networks together" if union and len(union.parts) > 1 else ""
    text = (
        f"Ranking by {best['rank_by']}{on} puts {best['recall_100']:.1%} of the hidden genes of "
        f"{what} in the top 100 (95% interval {best['recall_100_low']:.1%} to "
        f"{best['recall_100_high']:.1%})"
    )
    if best["rank_by"] == BASELINE:
        return text + (", and no score beats this guessing of hubs." if len(others) else ".")
    judgement = "better than" if best["gain_low"] > 0 else "not clearly better than"
    text += f", {judgement} the {best['recall_100'] - best['gain']:.1%} of guessing hubs."
    rivals = others[others["rank_by"] != BASELINE]
    if len(rivals):
        shares = (f"{row.rank_by} {row.recall_100:.1%}" for row in rivals.itertuples())
        text += f" The other scores: {', '.join(shares)}."
    return text


def _best_network(summary: pd.DataFrame, union: NetworkUnion) -> str:
    alone = summary[summary["network"] != COMBINED]
    best = alone.loc[alone["recall_100"].idxmax()]
    text = f" The best network alone is {best['network']}: {best['recall_100']:.1%}"
    text += f" by {best['rank_by']}."
    if any(map(is_set_network, union.parts.values())):
        text += (
            " Gene sets used as networks make these figures too hopeful, since they draw on the "
            "same literature as known genes."
        )
    return text


def methods(result: Result) -> Iterator[str]:
    parameters = result.provenance["parameters"]
    scores = [f"{quoted(name)}, by {SCORES[name]}" for name in parameters["rank_by"]]
    subject = "The set" if parameters["interval"] == "genes" else "Each set"
    if result.sets and len(result.sets.members) == 1:
        (members,) = result.sets.members.values()
        subject += f", with {count(len(members), 'gene')} in the network,"
    yield (
        f"{subject} was split at random into {parameters['folds']} folds. "
        "With each fold held out in turn, the remaining members "
        f"were used to rank the other nodes: {'; '.join(scores)}."
    )
    yield from describe_strengths(result, parameters["rank_by"])
    yield (
        "We report the mean share of held-out genes in the top 100 and the mean area under the "
        f"ROC curve (AUROC), with 95% intervals over {parameters['interval']}."
    )
