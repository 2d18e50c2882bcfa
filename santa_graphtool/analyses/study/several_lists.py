"""A study of several lists: the overview of their modules, and one short verdict for each part."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import count, listed
from ...framework.result import Result
from ...messages import FILE, Advice, option, sentences, without_options
from ...report.words import LEVEL, matches
from ..knet.words import background_assumed, clustering, is_bare_list
from ..knode.words import floor_of_rotation
from ..modules import VERDICTS
from ..modules.overview import short_names
from ..modules.overview_words import own_verdicts, some_lists, with_overview
from ..rescue import FDR
from ..validate.recovery import BASELINE, small_pool_caution
from .expectation import USED
from .follow_up import list_verdicts
from .parts import WHAT_NEXT, WHERE, WHETHER

_LISTS_SAID, _GENES_SAID = 4, 2

Parts = Mapping[str, tuple[str, Result]]


def summed_up(parts: Parts) -> Parts:
    """Each part's verdict begins with a line for each list. Those go to a table."""
    whether, where, what_next = (parts[each][1] for each in (WHETHER, WHERE, WHAT_NEXT))
    if (lists := len(where.weights)) == 1:
        return parts
    ranked, further = _ranking_verdicts(what_next)
    own = pd.concat([own_verdicts(whether), own_verdicts(where), ranked], ignore_index=True)
    where = with_overview(where)
    # knet's next line allows for the number of lists, as the short verdict does.
    later = whether.verdict.split("\n")[lists + 1 :]
    short = {
        WHETHER: replace(
            whether,
            verdict="\n".join([_whether(whether), *later]),
            extras={**whether.extras, VERDICTS.title: own},
        ),
        WHERE: replace(where, extras={**where.extras, VERDICTS.title: own}),
        WHAT_NEXT: replace(what_next, verdict="\n".join([_what_next(what_next), *further])),
    }
    return {question: (title, short[question]) for question, (title, _) in parts.items()}


def _ranking_verdicts(result: Result) -> tuple[pd.DataFrame, list[str]]:
    """Each list's verdicts on its ranking and its rescued genes, and the lines that are left."""
    names, said = [each.name for each in result.weights], list_verdicts(result)
    rows = [(name, result.kind, text) for name, text in zip(names, said, strict=True)]
    further = [_rescued(result)] if "rescue" in result.extras else []
    for line in result.verdict.removeprefix("\n".join(said)).split("\n")[1:]:
        if owners := [name for name in names if line.startswith(f"{name}: ")]:
            rows.append((max(owners, key=len), "rescue", line))
        else:
            further.append(line)
    return pd.DataFrame(rows, columns=["name", "analysis", "verdict"]), [*dict.fromkeys(further)]


def _rescued(result: Result) -> str:
    table, names = result.extras["rescue"], short_names(each.name for each in result.weights)
    passing = (table[["q_alone", "q_network"]] <= FDR).groupby(table["name"], sort=False).sum()
    helped = passing.index[passing["q_network"] > passing["q_alone"]]
    if helped.empty:
        return "The neighbours' evidence lets no more genes pass in any list, so use q_alone."
    return sentences(
        f"At a false discovery rate of {FDR:g}, more genes pass with their neighbours' evidence "
        f"(q_network) in {some_lists(helped, names)}. The rate is for each whole list, and assumes "
        "that neighbours do not share their noise.",
        "For the other lists, use q_alone." * (len(helped) < len(passing)),
    )


def _expectation(result: Result) -> str:
    if (table := result.extras["left out"]).empty:
        return "The lists have too few hits to test the ranking on."
    totals = table.groupby("rank_by")[["hits", "found"]].sum()
    return (
        f"Left out in turn, {totals['found'][USED]:,.0f} of {totals['hits'][USED]:,} hits would "
        f"have come in their list's top 100, where guessing hubs finds "
        f"{totals['found'][BASELINE]:,.0f}. Genes that nobody has found yet are usually harder."
    ) + small_pool_caution(np.ones(result.network.n_nodes, dtype=bool), "q_matched")


def _of_the_lists(number: int, total: int) -> str:
    if number == total:
        return "both lists" if total == 2 else f"all {total:,} lists"
    return f"{number:,} of the {total:,} lists"


def _whether(result: Result) -> str:
    names = short_names(each.name for each in result.weights)
    rows = result.table.sort_values("z_module", ascending=False, kind="stable").to_dict("records")
    passing = [row["name"] for row in rows if clustering(row, q=True)]
    alone = [row["name"] for row in rows if clustering(row) and row["name"] not in passing]
    others = [name for name in names if name not in {*passing, *alone}]
    scope = "allowing for the number of lists"
    chance = matches(result.context.nulls(result.weights[0]))
    if not passing:
        said = [
            f"None of the {len(names):,} lists is shown to cluster more than {chance}, {scope}."
        ]
    else:
        which = f": {some_lists(passing, names)}" * (len(passing) < len(names))
        where = _of_the_lists(len(passing), len(names))
        said = [f"In {where}, the genes cluster more than {chance} do, {scope}{which}."]
    if alone:
        said.append(f"{some_lists(alone, names)} would pass if tested alone.")
    if others and passing:
        said.append(f"There is no evidence for {some_lists(others, names)}.")
    if any(is_bare_list(each) for each in result.weights if each.name in passing):
        said.append(sentences(*background_assumed()))
    return sentences(
        *said, Advice("{} saves each list's own verdicts.", option(VERDICTS.option, FILE))
    )


def _what_next(result: Result) -> str:
    names, table = short_names(each.name for each in result.weights), result.table
    nulls = result.context.nulls(result.weights[0])
    evidence = f"allowing for {nulls.match_on} (q_matched ≤ {LEVEL} within each list)"
    with without_options("candidates"):
        floor = sentences(*floor_of_rotation(nulls, result.provenance["parameters"]["tested"]))
    passing = dict(list(table[table["recommended"]].groupby("name", sort=False)["label"]))
    if not passing:
        return sentences(
            f"No new gene is shown to lie closer to a list's hits than chance, {evidence}, so none "
            "is recommended.",
            floor,
        )
    leaders = [
        f"{listed(map(str, genes[:_GENES_SAID]))} for {names[name]!r}"
        for name, genes in list(passing.items())[:_LISTS_SAID]
    ]
    if left := len(passing) - len(leaders):
        leaders.append(f"and others for {count(left, 'more list')}")
    genes = count(
        table["node"][table["recommended"]].nunique(), "new candidate lies", "new candidates lie"
    )
    lacking = [name for name in names if name not in passing]
    return sentences(
        f"In {_of_the_lists(len(passing), len(names))}, {genes} closer to the hits than chance, "
        f"{evidence}, led by {'; '.join(leaders)}.",
        f"None is recommended for {some_lists(lacking, names)}." if lacking else "",
        _expectation(result),
        floor,
    )
