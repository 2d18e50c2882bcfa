"""REST jobs: run an analysis on the uploads, and write what it found."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import santa_graphtool as santa
from santa_graphtool import Analysis, SantaError
from santa_graphtool.data import store
from santa_graphtool.data.catalogue import is_name, parse_name
from santa_graphtool.errors import Notes
from santa_graphtool.framework.declaration import Declaration, one_or_many
from santa_graphtool.messages import Advice, Form, option, spelled_for
from santa_graphtool.report.glossary import terms_in_verdict
from santa_graphtool.report.inputs import coverage

from ...annotated import AnnotatedNetwork
from ...cx2 import write_cx2
from .. import data_folder
from .task import ANALYSED, Outcome, Task

# Beyond this, writing the network would take far more time and memory than analysing it.
_MOST_CYTOSCAPE_EDGES = 1_000_000


@dataclass(frozen=True)
class _Upload:
    """A path that prints as its plain name, so that no server path gets into a result."""

    path: Path
    shown: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.shown


def analyse(declaration: Declaration, task: Task) -> Outcome:
    """Messages name the request's `controls`, or else its fields."""
    controls = task.request.get("controls") or {name: name for name in declaration.fields}
    with spelled_for(Form(controls)):
        return _analyse(declaration, task)


def _analyse(declaration: Declaration, task: Task) -> Outcome:
    analysis = _run(declaration, task)
    notes = list(analysis.provenance["notes"])
    for format in data_folder.TABLE_TYPES:
        path = task.folder / data_folder.table(format)
        santa.write_table(analysis.table, path)
        for place, table in enumerate(analysis.extras.values()):
            santa.write_table(table, task.folder / data_folder.table(format, place))

    def attempt(output: str, progress: int, step: str, write: Callable[..., None]) -> None:
        if output in task.request["outputs"]:
            task.report(progress, step)
            try:
                write(analysis, task.folder)
            except SantaError as error:
                notes.append(f"Warning: there is no {output} output. {error}")

    attempt("report", ANALYSED, "Drawing the report", _write_report)
    if declaration.in_cytoscape:
        attempt("cytoscape", (ANALYSED + 100) // 2, "Laying out the network", _write_for_cytoscape)
    result = {
        "notes": notes,
        "answers": [{"question": q, "verdict": part.verdict} for q, part in analysis.parts.items()],
        "coverage": coverage(analysis.provenance, analysis.weights, analysis.sets),
        "terms": terms_in_verdict(analysis),
        "files": sorted(path.name for path in task.folder.iterdir()),
        "side_tables": [*analysis.extras],
    }
    return Outcome(analysis.verdict, result)


def _run(declaration: Declaration, task: Task) -> Analysis:
    task.report(2, "Reading the files")
    values: dict[str, Any] = {"threads": task.threads}
    for name, field in declaration.fields.items():
        if name in task.request:
            listed = one_or_many(task.request[name])
            if field.type is Path:
                listed = [_input(task, each) for each in listed]
            values[field.keyword] = tuple(listed) if field.multiple else listed[0]
    notes = Notes()
    if task.request.get("sets_optional") and "sets" in values:
        values["sets"] = _obtainable(values["sets"], notes)
        values = {name: value for name, value in values.items() if value is not None}
    analysis = declaration.perform(values, check_network=task.check_network)
    analysis.provenance["notes"] += notes
    command = shlex.join(["santa", *declaration.command_line(values)])
    analysis.provenance["command"] = command
    return analysis


def _obtainable(given: Any, notes: Notes) -> Any:
    """The gene sets without those whose download fails, or None if that leaves none."""
    kept = []
    for each in one_or_many(given):
        try:
            if is_name(each):
                store.load(parse_name(each))
            kept.append(each)
        except SantaError as error:
            notes.warn(f"The analysis ran without the gene sets of {each}.", error)
    return (tuple(kept) if isinstance(given, tuple) else given) if kept else None


def _input(task: Task, given: str) -> _Upload | str:
    if given not in task.files:
        return parse_name(given).name
    path, asked = task.files[given], str(sorted(task.request.items()))
    namesakes = sorted((k for k, v in task.files.items() if v.name == path.name), key=asked.find)
    place = namesakes.index(given)
    return _Upload(path, f"{place + 1}/{path.name}" if place else path.name)


def _write_report(analysis: Analysis, folder: Path) -> None:
    santa.write_report(analysis, folder / data_folder.REPORT)


def _write_for_cytoscape(analysis: Analysis, folder: Path) -> None:
    if analysis.network.n_edges > _MOST_CYTOSCAPE_EDGES:
        raise SantaError(
            f"The service sends Cytoscape at most {_MOST_CYTOSCAPE_EDGES:,} edges, and this "
            f"network has {analysis.network.n_edges:,}.",
            Advice("Drop the weak ones with {}.", option("min_edge_score")),
        )
    shown = AnnotatedNetwork.of(analysis)
    write_cx2(shown, folder / data_folder.CX2)
    shown.save(folder / data_folder.FOR_DESKTOP)
