"""Short tasks that a request is waiting for."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import santa_graphtool as santa
from santa_graphtool import SantaError
from santa_graphtool.framework.declaration import declared
from santa_graphtool.io.gene_lists import read_gene_list
from santa_graphtool.messages import COMMAND_LINE, Form, spelled_for
from santa_graphtool.model.spelling import is_species_clear, likely_species

from .task import Outcome, Task


def inspect(task: Task) -> Outcome:
    reading = dict(task.request)
    path = task.files[reading.pop("file")]
    labels = {name: o.label for each in declared().values() for name, o in each.fields.items()}
    for_form = reading.pop("for_form", False)
    try:
        with spelled_for(Form(labels) if for_form else COMMAND_LINE):
            found = santa.inspect_file(path, **reading)
    except SantaError as error:
        # The page needs the names of the sheets most when the first guess fails.
        if len(sheets := santa.list_sheets(path)) < 2:
            raise
        problem = {"problem": str(error)} if "sheet" in reading else {}
        return Outcome("Read.", {"kind": "workbook", "sheets": sheets, **problem})
    if for_form and found["kind"] in ("gene list", "weights", "gene sets"):
        ids = _ids(path, found)
        found["species"] = likely_species(ids) if is_species_clear(ids) else None
    return Outcome("Read.", found)


def _ids(path: Path, found: Mapping[str, Any]) -> list[str]:
    ids = found["example_ids"]
    # Five ids are weak evidence, so all are read where it is clear which they are.
    if found["kind"] != "gene sets" and "sheets" not in found:
        with suppress(SantaError):
            ids = read_gene_list(path, role="genes").to_series().index
    return list(ids)


def example(task: Task) -> Outcome:
    santa.simulate_example().write(task.folder)
    return Outcome("Made.")
