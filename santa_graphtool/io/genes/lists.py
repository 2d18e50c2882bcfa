"""Plain gene lists: an id a line (GRP), several to a line, or the id column of a table."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NoReturn

import numpy as np

from ...errors import Notes, some
from ...model.gene_sets import GeneSets, Reading
from ...model.unaligned import Weights
from ..cells import clean_ids
from ..guess.gene_layout import GeneFile
from ..registry import GENE_SETS, Evidence, has_suffix
from ..weight_tables import WeightTable

# A list as R or Python prints it: ['TP53', 'MDM2'], c("TP53", "MDM2") or [1] "TP53" "MDM2".
_PRINTED = re.compile(r"""(?:c\(|[\[({])?(['"])([^'"]+)\1[\])}]?|\[\d+\]""")


@GENE_SETS.register("gene-list")
@GENE_SETS.register("grp", detect=has_suffix(".grp"), evidence=Evidence.SUFFIX)
def _as_one_set(file: GeneFile, notes: Notes) -> GeneSets:
    listed = list_in(file, "sets")
    notes.extend(listed.notes)
    ids = listed.to_series().index
    file.n_rows = len(ids)
    sets = GeneSets({listed.name: tuple(ids.unique())})
    if len(listed.ids) > 1:  # the network picks a column, and refuses those of different genes
        rows = tuple(map(str, range(len(file.table))))
        namings = {
            way: {r: (gene,) * bool(gene) for r, gene in zip(rows, genes, strict=True)}
            for way, genes in listed.ids.items()
        }
        return GeneSets({listed.name: rows}, namings=namings)
    if listed.heading is None:
        return sets
    whole = GeneSets({listed.name: (listed.heading, *sets[listed.name])})
    message = f"{file.file.name} begins with {listed.heading!r}, a node: it counts too."
    return replace(sets, readings=(Reading([listed.heading], whole, message),))


@GENE_SETS.register("weight-table")
@GENE_SETS.register("rnk", detect=has_suffix(".rnk"), evidence=Evidence.SUFFIX)
def _refuse_as_sets(file: GeneFile, notes: Notes) -> NoReturn:
    table = file.table
    raise table.error(
        f"it is not a collection of gene sets (its columns: {some(table.columns, 8)}). Give a "
        "GMT, GMX or GAF file, or name the columns with --set-column and --id-column. "
        "To test a table of weights, use `santa knet`."
    )


def list_in(file: GeneFile, role: str) -> Weights:
    notes, stem, id_column = Notes(), file.stem or "genes", file.id_column
    if file.format == "obo":
        raise file.file.error("it is an ontology, not a list of genes.")
    if file.is_running_text:
        notes.repeat(file.rows.notes)
        cells = _unwrapped(cell for row in file.rows.cells for cell in row)
        listed = Weights.listing(stem, clean_ids(cells).tolist(), origin=file.file.name)
    else:
        table = file.table
        notes.repeat(table.notes)
        if len(table.columns) == 1 and id_column is None:
            listed = _one_column(file, notes)
        else:
            listed = WeightTable(table, id_column=id_column, stem=file.stem).as_list(stem)
            if len(listed.ids) == 1 and id_column is None:
                notes.add(
                    f"{table.name} is read as one list, the genes in {next(iter(listed.ids))!r}. "
                    "Its other columns are not used."
                )
    sources = file.sources(role, "grp" if file.format == "grp" else "gene-list")
    return replace(listed, sources=sources, notes=(*listed.notes, *notes))


def _one_column(file: GeneFile, notes: Notes) -> Weights:
    table = file.table
    first = table.header[0] if table.header else None
    # A comment can be a header, but never a gene.
    if first is not None and not any(first in row for row in file.rows.top[:40]):
        first = None
    ids = table.ids(0).tolist()
    # MSigDB puts a set's name and then its description above the genes.
    if first is None and len(ids) > 2 and "_" in ids[0] and "_" not in ids[-1]:
        has_description = ids[1].startswith("> ")
        if has_description or table.lines[0] + 1 in file.rows.comments:
            table = table.take(np.arange(1 + has_description, len(ids)))
            first, ids = ids[0], table.ids(0).tolist()
    if not ids and first is None:
        raise table.error("it names no genes: it is empty.")
    for row, cell in enumerate(ids):
        if cell.count(",") + cell.count("\t") and _is_several(cell):
            raise table.error(f"{cell[:60]!r} holds several ids. Put one on each line.", row)
    if first is not None and file.stem is not None:
        notes.add(f"The first line of {table.name}, {first!r}, is taken as a header.")
    return Weights.listing(file.stem or "genes", _unwrapped(ids), origin=table.name, heading=first)


def _unwrapped(cells: Iterable[str]) -> list[str]:
    ids = [printed[2] if (printed := _PRINTED.fullmatch(cell)) else cell for cell in cells]
    if ids and ids[0] and ids[-1] and ids[0][0] + ids[-1][-1] in ("[]", "{}"):
        ids[0] = ids[0][1:]
        ids[-1] = ids[-1][:-1]
    return list(filter(None, ids))


def _is_several(cell: str) -> bool:
    """Fly and yeast have names such as ARG5,6: one id."""
    parts = [part.strip() for part in re.split(r"[,;\t]", cell)]
    return sum(len(part) > 2 and " " not in part for part in parts) > 1
