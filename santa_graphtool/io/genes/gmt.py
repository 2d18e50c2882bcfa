"""GSEA's formats: GMT has a set on each row, GMX a set in each column."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from ...errors import Notes, Unsaid, count, some
from ...messages import Advice, option, sentences
from ...model.gene_sets import GeneSets
from ...model.readings import Reading
from ..cells import clean_ids, id_pattern, is_number, trimmed
from ..gene_file import (
    GeneFile,
    could_be_members,
    describes_columns,
    heads_rows_of_sets,
    is_description,
    is_placeholder,
    side_by_side,
    without_row_numbers,
)
from ..header import numbers_its_columns
from ..input_file import InputFile
from ..registry import GENE_SETS, Evidence, has_suffix
from ..table import skipped

# Enrichr writes some libraries as TP53,1.0.
_WEIGHTED = re.compile(r"(.+),\d\.\d+")

_LEADING_CELLS = ("unnamed-sets", "set-rows", "gmt")
"""The formats with no, one and two cells before a row's genes."""

_Body = list[tuple[list[str], int]]


class Entry(NamedTuple):
    """A set as it is written."""

    name: str
    genes: Sequence[str]
    description: str = ""
    line: int | None = None


@GENE_SETS.register("unnamed-sets")
@GENE_SETS.register("set-rows")
@GENE_SETS.register("gmt", detect=has_suffix(".gmt"), evidence=Evidence.SUFFIX)
def read_gmt(file: GeneFile, notes: Notes) -> GeneSets:
    rows, name = file.ragged_rows(), file.file.name
    notes.repeat(rows.notes)
    start = _LEADING_CELLS.index(file.format)
    body = [(trimmed(row), line) for row, line in zip(rows.cells, rows.lines, strict=True)]
    first = next((place for place, (row, _) in enumerate(body) if len(row) > max(start, 1)), None)
    if first is None:
        raise rows.file.error(
            "no row holds a gene. Each row of a GMT file is a name, a description and then genes, "
            "with tabs between."
        )
    titles = [row for row, _ in body[:first]]
    body = body[first:]
    top = [row for row, _ in body[:20]]
    if len(body) > 1 and (heads_rows_of_sets(top[0]) or numbers_its_columns(top)):
        titles.append(body.pop(0)[0])
        body = [(trimmed(row, ("", "NA")) or row, line) for row, line in body]  # R's padding
    if titles:
        notes.add(skipped(rows.file, titles, count(len(titles), "title line")))
    if hidden := [t.partition("\t")[0] for t in rows.comments.values() if t.count("\t") > 2]:
        notes.add(f"{name}: skipped rows that begin with #: {some(hidden, 3)}.")
    for row, line in body:
        if not row[0] and start:
            raise rows.file.error("the set has no name. Give it one.", line)
        if len(row) <= start and len(re.findall(r"[;,]|\s+", row[-1])) > 20:
            raise rows.file.error("its genes are in one cell. Put a tab between them.", line)

    sets = _from_cell(start, body, rows.file, notes)
    return sets._or_with_more_genes(*_with_leading_cells(file, body, start))


def _from_cell(start: int, body: _Body, file: InputFile, notes: Notes) -> GeneSets:
    entries = [
        Entry(row[0], row[start:], "".join(row[1:start]), line)
        if start
        else Entry(f"set {number}", row, ", ".join(row[:3]) + ", …" * (len(row) > 3), line)
        for number, (row, line) in enumerate(body, 1)
    ]
    return replace(collect(entries, file, notes), settings={"format": _LEADING_CELLS[start]})


def _with_leading_cells(
    file: GeneFile, body: _Body, start: int
) -> Iterator[Reading[GeneSets | None]]:
    """The readings in which the descriptions, or the names and descriptions, are genes."""
    rows, cells = [row for row, _ in body if len(row) > 1], list[str]()
    for place in reversed(range(start)):
        if not could_be_members(rows, place, start):
            return
        own, what = [row[place] for row in rows], ("names", "descriptions")[place]
        cause = f"In {file.file.name}, what would be the sets' {what} are genes: {some(own, 3)}."
        cells = cells + own
        asked_with = option("input_format", _LEADING_CELLS[place])
        if file.input_format is None:
            other = option("input_format", _LEADING_CELLS[place + 1])
            yield Reading(
                _from_cell(place, body, file.file, Unsaid()),
                cells,
                f"the {what}",
                asked_with,
                [cause, "They count as members.", Advice("{} takes them for {}.", other, what)],
                is_doubtful=file.file.suffix == ".gmt" or (place == 0 and _overlap(rows)),
            )
        elif place == 0:  # The user's format stands, so this reading only warns.
            remark = [cause, Advice("To count them as members, give {}.", asked_with)]
            yield Reading(None, own, f"the {what}", asked_with, remark, is_doubtful=True)


def _overlap(rows: list[list[str]]) -> bool:
    """Whether the rows share many genes, as regulators' targets do and modules do not."""
    return len(set(chain(*rows))) < 0.9 * sum(map(len, rows))


def best_of(ways: Mapping[str, GeneSets], where: str) -> GeneSets:
    """The same sets in several kinds of id, among which the network will choose."""
    first = next(iter(ways.values()))
    readings = tuple(
        Reading(
            None if sets is first else sets,
            sets._every_gene(),
            repr(way),
            option("id_column", way),
            [f"The genes of {where} come from {way!r}, which matches the network best."],
        )
        for way, sets in ways.items()
    )
    return replace(first, readings=readings if len(ways) > 1 else ())


@GENE_SETS.register("gmx", detect=has_suffix(".gmx"), evidence=Evidence.SUFFIX)
def read_gmx(file: GeneFile, notes: Notes) -> GeneSets:
    """The row below the names holds descriptions in a true GMX file, and genes in plain lists."""
    table, lines = without_row_numbers(file.headed_table()), file.rows.lines
    notes.repeat(table.notes)
    # Empty descriptions make a blank row, which is skipped like any other.
    always_described = file.file.suffix == ".gmx" and lines[0] + 1 in lines[1:2]
    second = table.cells[0].tolist() if len(table) else []
    shapes = {id_pattern(cell) for cell in table.cells[1:200].ravel() if cell}
    like_genes = all(
        id_pattern(cell) in shapes or (cell.isupper() and ":" not in cell) for cell in second
    )
    described = describes_columns(second) or (always_described and not like_genes)
    if described and not describes_columns(second):
        notes.add(f"In {table.name}, the second row is taken as descriptions: {some(second, 3)}.")
    members = side_by_side(table.cells[int(described) :])
    descriptions = second if described else [""] * len(members)
    sets = collect(map(Entry, table.columns, members, descriptions), file.file, notes)
    are_labels = all(name.isdecimal() and len(name) < 3 for name in table.columns)
    if described or file.input_format or are_labels or any(map(is_description, table.columns)):
        return sets
    unnamed = {f"set {n}": (name, *sets.genes[name]) for n, name in enumerate(sets.genes, 1)}
    as_names = option("input_format", "gmx")
    remark = [
        f"In {table.name}, the first row holds genes too: {some(table.columns, 3)}. Each counts as "
        "a member of its column.",
        Advice(
            "{} takes them for names, and {} reads a set from each row.",
            as_names,
            option("input_format", "unnamed-sets"),
        ),
    ]
    return sets._or_with_more_genes(
        Reading(GeneSets(unnamed), table.columns, "the first row", None, remark, is_doubtful=True)
    )


def collect(entries: Iterable[Entry], file: InputFile, notes: Notes) -> GeneSets:
    genes: dict[str, tuple[str, ...]] = {}
    descriptions, renamed = {}, []
    for written, cells, description, line in entries:
        members = _members(cells, file, line)
        name, copy = written, 1
        while name in genes and set(genes[name]) != set(members):
            copy += 1
            name = f"{written} ({copy})"
        if name not in genes:
            genes[name] = members
            descriptions[name] = "" if is_placeholder(description) else description
            renamed += [name] * (copy > 1)
    if renamed:
        notes.warn(f"In {file.name}, different sets share a name. They became {some(renamed)}.")
    return GeneSets(genes, descriptions)


def _members(cells: Sequence[str], file: InputFile, line: int | None) -> tuple[str, ...]:
    text = "\t".join(cells)
    if text.count("\t") >= len(cells) > 0:  # between two stray quotes
        cells = text.split("\t")
    if "," in text or ";" in text:
        cells = [m[1] if (m := _WEIGHTED.fullmatch(c)) else c.strip(",;") for c in cells]
        if len(cells) == 1:
            cells = [cell.strip() for cell in re.split("[;,]", cells[0])]
    if ".0" in text or ",0" in text or '="' in text or "'" in text:
        cells = clean_ids(cells).tolist()
    if "." in text and 2 * sum("." in c and is_number(c) for c in cells) > len(cells):
        advice = Advice("For a table of weights, use {}.", option("input_format", "weight-table"))
        raise file.error(sentences("it holds measurements where genes should be.", advice), line)
    distinct = dict.fromkeys(cells)
    distinct.pop("", None)
    return tuple(distinct)
