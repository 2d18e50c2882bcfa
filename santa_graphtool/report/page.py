"""The report: one HTML file that needs nothing else."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import WARNING_PREFIX, listed
from ..io.result_table import json_value
from ..model.provenance import Provenance
from ..model.weights import NodeWeights
from .cells import printable
from .figures import CaptionedFigure, DrawnGenes, all_figures, main_figure
from .glossary import MEANINGS, Glossary, Section, TitledTable, terms_in_verdict, terms_of
from .html import data_link, render
from .inputs import coverage, genes_left_out
from .interactive import InteractiveFigure
from .methods import methods_paragraph
from .tables import PAGE_ROWS, ShownTable, shown_table
from .words import network_names, network_roles, quoted

if TYPE_CHECKING:
    from ..framework.result import Result


# matplotlib numbers the groups of every drawing from 1, and a page's ids must be unique.
_GROUP_ID = re.compile(r'<g id="([^"]*)"')
_EXPLORED = re.compile(r"(gene|name)-\d+|edges")
_DRAWN_GENES = Glossary("node label role links_drawn degree", MEANINGS)

_FACT_NAMES = {
    "is_set": "a gene set",
    "measured": "measured nodes",
    "positive": "with a weight above 0",
    "missing": "absent nodes count as",
    "repeats": "repeated ids take the",
    "matching: ids": "ids read",
    "matching: exact": "matched exactly",
    "matching: ambiguous": "ambiguous",
    "matching: unmatched": "not in the network",
    "read": "sets read",
}


@dataclass(frozen=True)
class ShownFigure:
    title: str
    caption: str
    drawing: str
    """The content of its SVG."""
    width: float
    height: float
    links: dict[str, str]
    """By file name. The page's script makes the PNG from the SVG."""
    explorer: dict[str, object] | None
    interactive: InteractiveFigure | None


@dataclass(frozen=True)
class ShownSection:
    question: str
    """Blank if it is the only one."""
    verdict: list[str]
    figures: list[ShownFigure]
    tables: list[ShownTable]


def page_html(result: "Result", before: Sequence["Result"] = ()) -> str:
    """`before` are other analyses of the same inputs, which then come first."""
    provenance = json_value(result.provenance)
    notes, figures, sections = provenance["notes"], all_figures(result), result.sections()
    if before:
        figures = [replace(each, part=result.kind) for each in figures]
        figures += [replace(main, part=its.kind) for its in before if (main := main_figure(its))]
        sections = [
            section._replace(question=section.question or each.declaration.question)
            for each in (*before, result)
            for section in each.sections()
        ]
    paragraph, references = methods_paragraph(result, before)
    return render(
        "report.html",
        question=result.declaration.question,
        kind=result.kind,
        subject=_subject(result),
        warnings=[n.removeprefix(WARNING_PREFIX) for n in notes if n.startswith(WARNING_PREFIX)],
        notes=[note for note in notes if not note.startswith(WARNING_PREFIX)],
        coverage=coverage(provenance, result.weights, result.sets),
        left_out=genes_left_out(result),
        hits=_hits(result.weights) if any(each.figure.genes for each in figures) else [],
        terms={k: v for each in (*before, result) for k, v in terms_in_verdict(each).items()},
        all_terms={k: v for each in (*before, result) for k, v in terms_of(each).items()},
        sections=[_section(each, figures) for each in sections],
        page_rows=PAGE_ROWS,
        inputs=_inputs(result, provenance),
        methods=paragraph,
        references=references,
        provenance=provenance,
        parameters=_facts(provenance["parameters"]),
        provenance_link=data_link(json.dumps(provenance, indent=1).encode(), "json"),
    )


def _section(section: Section, captioned: Sequence[CaptionedFigure]) -> ShownSection:
    question, result, sources = section
    own = result.provenance["parameters"].get("keep_columns") or ()
    tables = [
        shown_table(each, own if "node" in each.table else ())
        for each in sources
        if len(each.table) or not question
    ]
    figures = []
    for each in (each for each in captioned if each.part in ("", result.kind)):
        explorer = None
        if genes := each.figure.genes:
            rows = _unlisted_genes(genes, tables, result.weights)
            if len(rows):
                some_listed = len(rows) < len(set(genes.positions))
                title = f"{'Other genes' if some_listed else 'Genes'} in the figure"
                drawn = TitledTable(
                    title, f"{sources[0].stem}-{each.name}-genes", rows, _DRAWN_GENES
                )
                tables.append(shown_table(drawn, rows.columns[list(rows).index("degree") + 1 :]))
            explorer = _explorer_data(genes, tables)
        figures.append(_figure(each, explorer))
    return ShownSection(question, result.verdict.split("\n"), figures, tables)


def _figure(captioned: CaptionedFigure, explorer: dict[str, object] | None) -> ShownFigure:
    files = {"svg": captioned.figure.to_bytes("svg")}
    # The first format has laid the panels out. Doing that again would double the time.
    captioned.figure.set_layout_engine("none")
    files["pdf"] = captioned.figure.to_bytes("pdf")
    svg = files["svg"].decode()
    drawing = _GROUP_ID.sub(
        lambda group: f'<g data-part="{group[1]}"' if _EXPLORED.fullmatch(group[1]) else "<g",
        svg[svg.index("</defs>") + len("</defs>") : svg.rindex("</svg>")],
    )
    width, height = captioned.figure.get_size_inches() * 72
    links = {f"{captioned.name}.{format}": data_link(files[format], format) for format in files}
    scripted = captioned.figure if isinstance(captioned.figure, InteractiveFigure) else None
    title, caption = captioned.title, captioned.caption
    return ShownFigure(title, caption, drawing, width, height, links, explorer, scripted)


def _unlisted_genes(
    genes: DrawnGenes, tables: Sequence[ShownTable], weights: Sequence[NodeWeights]
) -> pd.DataFrame:
    """A row for each drawn gene that has none in `tables`."""
    network, positions = genes.network, genes.positions
    nodes = network.ids[positions]
    table = pd.DataFrame(
        {
            "node": nodes,
            "label": network.labels[positions],
            "role": genes.roles,
            "links_drawn": np.bincount(genes.edges.ravel(), minlength=len(nodes)),
            "degree": network.degree[positions],
        }
    )
    values = {f"weight: {each.name}": each.to_series() for each in weights if not each.is_set}
    if genes.color_by is not None:
        values[str(genes.color_by.name)] = genes.color_by
    for name, column in values.items():
        table[f"{name} (yours)" if name in table else name] = column.reindex(nodes).to_numpy()
    unlisted = np.array([place is None for place in _places(genes, tables)])
    return table[unlisted].drop_duplicates("node").reset_index(drop=True)


def _explorer_data(genes: DrawnGenes, tables: Sequence[ShownTable]) -> dict[str, object]:
    """For the script: each gene's names and role, and its table and row within the section."""
    nodes, labels = genes.network.ids[genes.positions], genes.network.labels[genes.positions]
    drawn = [
        {"node": printable(node), "label": printable(label), "role": role, **(place or {})}
        for node, label, role, place in zip(
            nodes, labels, genes.roles, _places(genes, tables), strict=True
        )
    ]
    return {"genes": drawn, "edges": genes.edges.tolist()}


def _places(genes: DrawnGenes, tables: Sequence[ShownTable]) -> Iterator[dict[str, int] | None]:
    for node, of_list in zip(genes.network.ids[genes.positions], genes.lists, strict=True):
        rows = enumerate(each.row_of(node, of_list) for each in tables)
        yield next(({"table": table, "row": row} for table, row in rows if row is not None), None)


def _hits(weights: Sequence[NodeWeights]) -> list[tuple[str, ...]]:
    """Each hit's label and, if that differs, its id: a search finds also those without a row."""
    pairs = (
        pair
        for each in weights
        for pair in zip(each.network.labels[each.hits], each.network.ids[each.hits], strict=True)
    )
    return [tuple(dict.fromkeys(map(printable, pair))) for pair in dict.fromkeys(pairs)]


def _subject(result: "Result") -> str:
    joint = " against " if result.declaration.contrasts_networks else ", "
    networks = joint.join(map(quoted, network_names(result.provenance)))
    weights = [quoted(each["name"]) for each in result.provenance["weights"]]
    return f"{listed(weights)} on {networks}" if 0 < len(weights) <= 6 else networks


def _inputs(result: "Result", provenance: Provenance) -> list[tuple[str, str, dict[str, str]]]:
    """What each input is, its name, and the counts and settings recorded for it."""
    entries = [*zip(network_roles(result), provenance["networks"], strict=True)]
    entries += [("Weights", each) for each in provenance["weights"]]
    if provenance["sets"]:
        entries.append(("Gene sets", provenance["sets"]))
    return [(role, entry.get("name", ""), _facts(entry)) for role, entry in entries]


def _facts(settings: Mapping[str, Any]) -> dict[str, str]:
    flat: dict[str, Any] = {}
    # A node that a gene list lacks has weight 0, whatever `missing` says.
    is_list = settings.get("is_set") and not {"column", "hits"} & set(settings)
    hidden = ("name", "sha256", "missing") if is_list else ("name", "sha256")
    for key, value in settings.items():
        if key in ("matching", "dropped"):
            flat |= {f"{key}: {part}": each for part, each in value.items()}
        elif key not in hidden and value not in (None, "", [], {}):
            flat[key] = value
    return {
        _FACT_NAMES.get(key, key.replace("_", " ")): _fact(value, grouped=key != "seed")
        for key, value in flat.items()
    }


def _fact(value: Any, *, grouped: bool = True) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_fact, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_fact(each)}" for key, each in value.items())
    if isinstance(value, float):
        return f"{value:.12g}"
    return f"{value:,}" if isinstance(value, int) and grouped else str(value)
