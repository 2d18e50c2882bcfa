"""How a study holds the results of its parts, so that it is saved and opened as one.

Their tables are its side tables, and its provenance has each one's verdict and parameters.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import pandas as pd

from ..._types import Array
from ...framework.context import Context
from ...framework.result import NodeResults, Result
from ...model.provenance import Source
from ..modules.overview import with_each_genes_lists
from .enrichment import describe_enrichment
from .follow_up import describe_follow_up
from .words import describe_checks

WHETHER, WHERE, WHAT_NEXT = "Do they cluster?", "Where?", "What to study next?"

_Whole = TypeVar("_Whole", bound=Result)


def joined(
    kind: type[_Whole],
    context: Context,
    found: Mapping[str, tuple[str, Result]],
    parameters: Mapping[str, Any],
    *,
    all_pairs: bool,
    sources: Iterable[Source] = (),
) -> _Whole:
    """`found` gives, by question, a part's result and the title of its table.

    The last part's title is blank: its table is the study's own.
    """
    tables: dict[str, pd.DataFrame] = {}
    draws: dict[str, Array] = {}
    described = []
    for question, (title, part) in found.items():
        tables |= {title: pd.DataFrame(part.table), **part.extras}
        draws |= part.draws
        described.append(
            _described(question, part.kind, title, list(part.extras))
            | {"verdict": part.verdict, "parameters": part.provenance["parameters"]}
        )
    verdict = "\n".join(part.verdict for _, part in found.values())
    whole = kind.made(
        "study",
        context,
        tables.pop(""),
        verdict,
        parameters,
        all_pairs=all_pairs,
        extras=tables,
        draws=draws,
        sources=sources,
    )
    whole.provenance["parts"] = described
    return whole


def parts(result: Result) -> dict[str, Result]:
    shared = {key: value for key, value in result.provenance.items() if key != "parts"}
    found = {}
    for part in result.provenance.get("parts") or _parts_of_an_earlier_release(result):
        provenance = shared | {key: part[key] for key in ("analysis", "parameters")}
        table = result.side_table(part["table"]) if part["table"] else result.table
        extras = {title: result.side_table(title) for title in part["extras"]}
        found[part["question"]] = Result(
            table, provenance, part["verdict"], result.contexts, extras, result.draws
        )
    return found


def _described(question: str, kind: str, table: str, extras: list[str]) -> dict[str, Any]:
    return {"question": question, "analysis": kind, "table": table, "extras": extras}


def _parts_of_an_earlier_release(result: Result) -> list[dict[str, Any]]:
    """It saved only the whole verdict. The last two parts have a line of it for each list."""
    lines, lists = result.verdict.split("\n"), len(result.provenance["weights"])
    verdicts = lines[: -2 * lists], lines[-2 * lists : -lists], lines[-lists:]
    described = [
        _described(WHETHER, "knet", "clustering", []),
        _described(WHERE, "modules", "modules", ["genes"]),
        _described(WHAT_NEXT, "knode", "", []),
    ]
    return [
        part | {"verdict": "\n".join(said), "parameters": result.provenance["parameters"]}
        for part, said in zip(described, verdicts, strict=True)
    ]


def methods(result: Result) -> Iterator[str]:
    said = (part.declaration.derive("methods", part) for part in result.parts.values())
    yield from dict.fromkeys(sentence for each in said for sentence in each)
    yield from describe_enrichment(result)
    yield from describe_follow_up(result.parts[WHAT_NEXT])
    yield from describe_checks(result)


def node_results(result: Result) -> NodeResults:
    """The modules' genes, then the candidates. Recommended genes in no module form a group."""
    where, what_next = result.parts[WHERE], result.parts[WHAT_NEXT]
    assert where.node_results is not None
    members = where.node_results.table
    ranking = what_next.table.drop_duplicates("node").set_index("node")
    shown = ranking[["rank", "score", "p_matched", "q_matched", "recommended"]]
    table = members.join(shown, how="outer").loc[members.index.append(shown.index).unique()]
    flags = {name: table[name].eq(True) for name in ("core", "hit", "recommended")}
    outside = table["module_name"].isna()
    groups = table["module_name"].mask(outside & flags["recommended"], "Recommended candidate")
    nodes = NodeResults(
        table.assign(**flags, module_name=groups), marked="hit", group="module_name"
    )
    return with_each_genes_lists(where, nodes)
