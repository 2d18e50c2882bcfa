"""Which network knows most, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ...framework.result import Result
from ...model.union import NetworkUnion, is_set_network
from ...report.methods import (
    SCORES,
    describe_correction,
    describe_short_range,
    describe_tails,
    describe_top_weights,
)
from ...report.words import stated
from ..knet.words import clustering


def verdict(table: pd.DataFrame, union: NetworkUnion) -> str:
    best, name, tested = table.iloc[0], table["name"][0], table["p_module"].notna().any()
    found = (
        f"it has {best['coverage']:.0%} of the genes, and puts {best['recall_100']:.0%} in its "
        "top 100 when they are hidden"
    )
    passing = table[[clustering(row, q=True) == "short" for row in table.to_dict("records")]]
    if tested and passing.empty:
        which = {1: best["network"], 2: "either network"}.get(len(table))
        which = which or f"any of the {len(table)} networks"
        return (
            f"There is no evidence that {which} knows about {name!r} (smallest q_module "
            f"{table['q_module'].min():.2g}), so none is recommended."
        )
    knows = "knows most about" if len(table) > 1 else "knows about"
    if tested:
        found += f" ({stated(best.to_dict(), 'p_module')})"
    else:
        knows, passing = "comes first, untested, for", table
    text = f"{best['network']} {knows} {name!r}: {found}."
    rivals = passing.iloc[1:]
    if len(close := rivals["network"][rivals["recall_100"] >= best["recall_100_low"]]):
        text += f" Not clearly worse: {', '.join(close)}."
    if is_set_network(union.parts[best["network"]]):
        text += (
            " It is a collection of gene sets, which draws on the same literature as known genes "
            "and so looks better than it is."
        )
        true = [each for each in rivals["network"] if not is_set_network(union.parts[each])]
        text += f" The best of the others is {true[0]}." if true else ""
    if len(table) > 1:
        every = "Both" if len(table) == 2 else f"All {len(table)}"
        text += f" {every} together find {best['recall_100_combined']:.0%}."
    return text


def methods(result: Result) -> Iterator[str]:
    yield from describe_top_weights(result)
    if result.table["p_module"].notna().any():
        yield from describe_short_range(result)
        yield from describe_tails(result.table, "p_module")
        yield from describe_correction(result.table, "q_module", "the networks")
    yield (
        f"The hits were split at random into {result.provenance['parameters']['folds']} folds. "
        "With each held out in turn, the rest were used to rank the other nodes by "
        f"{SCORES['two-step']}. We report the share of the genes that came in the top 100, with a "
        "95% Wilson interval; a gene that a network lacked counted as missed."
    )
