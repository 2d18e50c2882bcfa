"""What a study adds to its ranking: a short list, what to expect of it, and rescued genes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from ...framework.context import Context
from ...framework.result import Result
from ...io.measurements import raw_p_columns
from ...messages import Advice, command, option, sentences
from ...report.figures import CaptionedFigure
from ...report.gene_figures import ranked_network
from ..knode.figures import MOST_LISTS
from ..modules.tables import all_genes, all_modules, term_titles
from ..rescue import FDR
from ..rescue import words as rescue_words
from ..rescue.analysis import rescue_of
from ..rescue.assumptions import has_p_values, p_values, refusal
from ..rescue.figures import evidence_figure
from .expectation import FOLDS, Expectation
from .short_list import SHORT, ShortList


def with_follow_up(
    ranking: Result, where: Result, context: Context, expectations: Iterable[Expectation]
) -> Result:
    """The ranking with further side tables, and further sentences in its verdict."""
    lines: list[str] = []
    tables: dict[str, list[pd.DataFrame]] = {}
    genes, modules = all_genes(where), all_modules(where)
    modules = modules.assign(title=term_titles(modules))
    each_list = zip(ranking._by_list(), list_verdicts(ranking), expectations, strict=True)
    for (weights, rows), said, expected in each_list:
        members = genes[genes["name"] == weights.name].set_index("node")["module"]
        terms = modules[modules["name"] == weights.name].set_index("module")["title"]
        short = ShortList(weights, rows, members, terms.to_dict())
        paragraphs = [said, short.verdict, expected.verdict]
        lines += paragraphs if len(context.lists) == 1 else [sentences(*paragraphs)]
        tables.setdefault("short list", []).append(short.best)
        tables.setdefault("poorly studied", []).append(short.poorly_studied)
        tables.setdefault("left out", []).append(expected.table)
    extras = {title: _joined(each) for title, each in tables.items()}
    parameters = dict(ranking.provenance["parameters"])

    refusals = {
        each: refusal(each, p_values(each)[each.measured])
        for each in filter(has_p_values, context.lists)
    }
    if usable := [each for each, why in refusals.items() if not why]:
        found = rescue_of(context.with_lists(usable), FDR)
        table = pd.DataFrame(found.table.to_dict("series"))
        if len(usable) == 1:
            table.insert(0, "name", usable[0].name)
        extras |= {"rescued genes": table[table["rescued"]].reset_index(drop=True), "rescue": table}
        parameters["rescue"] = found.provenance["parameters"]
        lines += found.verdict.split("\n")
    lines += [f"No weak hits can be rescued. {why}" for why in refusals.values() if why]
    lines.append("" if refusals else _column_to_give(context))
    return replace(
        ranking,
        verdict="\n".join(filter(None, lines)),
        provenance=ranking.provenance | {"parameters": parameters},
        extras={**ranking.extras, **extras},
    )


def list_verdicts(ranking: Result) -> list[str]:
    """One for each list, though a list's name may hold line breaks."""
    lines = iter(ranking.verdict.split("\n"))
    heights = (each.name.count("\n") + 1 for each in ranking.weights)
    return ["\n".join(next(lines) for _ in range(height)) for height in heights]


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([each for each in tables if len(each)] or tables[:1], ignore_index=True)


def _column_to_give(context: Context) -> str:
    """If the genes came from a whole table that has p-values, and those were not used."""
    weights = context.lists[0]
    if weights.columns is None:
        return ""
    numbers = weights.columns.select_dtypes("floating")
    whole = [n for n in raw_p_columns(numbers) if not refusal(weights, numbers[n].dropna().values)]
    if not whole:
        return ""
    tested = str(weights.settings.get("hits", ""))
    # A screen has a column for each direction, which its name shares with the rule for hits.
    column = next((name for name in whole if name[:3] in tested), whole[0])
    given = option("column", column), option("transform", "neglog10")
    return sentences(
        f"Your table has p-values in {column!r}, so weak hits may be rescued by their neighbours.",
        Advice("To look for them, give {} and {}.", *given),
        Advice("{} does only that.", command("rescue")),
    )


def follow_up_figures(what_next: Result) -> Iterator[CaptionedFigure]:
    extras = what_next.extras
    for weights, ranking in what_next._by_list()[:MOST_LISTS]:
        drawn = ranking[ranking["recommended"]].head(SHORT)
        which = "ranked highest of those that are recommended"
        # A study of an earlier release has no short list.
        if (short := extras.get("short list")) is not None:
            drawn = ranking[ranking["node"].isin(short["node"][short["name"] == weights.name])]
            which = "of the short list"
        if len(drawn):
            figure = ranked_network(what_next, drawn, weights, which)
            title = figure.title.replace("The top of the ranking", "The short list", 1)
            yield replace(figure, name="candidates", title=figure.title if short is None else title)
        if "rescue" in extras:
            rows = extras["rescue"][extras["rescue"]["name"] == weights.name]
            if rows["rescued"].any():
                fdr = what_next.provenance["parameters"]["rescue"]["fdr"]
                yield evidence_figure(rows, weights.name, fdr)


def describe_follow_up(what_next: Result) -> Iterator[str]:
    if len(what_next.extras.get("short list", ())):
        yield (
            f"The short list took up to {SHORT} genes with q_matched ≤ 0.05 in order of score, "
            "after dividing by k the score of the kth gene near each module."
        )
    if len(what_next.extras.get("left out", ())):
        yield (
            f"To test the ranking, each of {FOLDS} random folds of the hits was held out in turn, "
            "and the other nodes were ranked from the remaining hits, taken as a set."
        )
    if parameters := what_next.provenance["parameters"].get("rescue"):
        yield from rescue_words.describe(parameters)
