"""Gene lists: one in a plain file, or several in R, JSON, printed or MSigDB form."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NoReturn

import numpy as np

from ...errors import Notes, some
from ...messages import Advice, command, option, sentences
from ...model.gene_sets import GeneSets
from ...model.network import as_id
from ...model.readings import Reading
from ...model.unaligned import Weights
from ..cells import clean_ids
from ..gene_columns import usual_kind
from ..gene_file import GeneFile
from ..json_text import holds_gene_sets, parse_json
from ..r_data import RValue, chosen_list, reading_r
from ..registry import GENE_SETS, Evidence, has_suffix
from ..weight_tables import WeightTable
from .gmt import Entry, best_of, collect

# A list as R or Python prints it: ['TP53', 'MDM2'], c("TP53", "MDM2") or [1] "TP53" "MDM2".
_PRINTED = re.compile(r"""(?:c\(|[\[({])?(['"])([^'"]+)\1[\])}]?|\[\d+\]""")

_GENES = re.compile(r"(?i)gene_?symbols|genes|members|symbols|gene\w*")
_NAME = re.compile(r"(?i)(standard_?|set_?|term_?|pathway_?)?(name|id)|term|pathway|set")
_DESCRIPTION = re.compile(r"(?i)description\w*")
# [A, B], {'A', 'B'}, c("A", "B"), each perhaps after its name and a colon or an equals sign.
_BRACKETED = re.compile(r"(?P<name>[^\[\]{}(),\n]*+)(?:\[|\{|\()(?P<genes>[^\[\]{}()]*+)[\]})]")
_PRINTED_START = re.compile(
    r"""[\[{]|c?\(["']|list\(|[^\[\]{}(),\n]{1,200}(?:[:=]|<-) *(?:[\[{]|c\(|list\()"""
)
_AFTER_NAME = re.compile(r"\s*([:=]|<-)?\s*\b(c|set|frozenset)$|\s*([:=]|<-)\s*$")
_PRINTED_ID = re.compile(r"""(?:[^\s,;'"]|(?<=\w)'(?=-))+""")
_MSIGDB_FIELD = re.compile(r"(?im)^[ \"]*((?:STANDARD|SYSTEMATIC)_NAME|(?:GENE|MAPPED)_SYMBOLS)\b")
_AFTER_COLON = re.compile(r"[^#:,;\t\[{(]++: ++[\w.@-]++(?:(?:[,;] ?| )[\w.@-]++)++[,; ]*")
_R_HEADING = re.compile(r"^(?:\$`?([^`\n]+)`?|\[\[\d+\]\]) *\n(?= *\[1\] )", re.MULTILINE)


@GENE_SETS.register("gene-list")
@GENE_SETS.register("grp", detect=has_suffix(".grp"), evidence=Evidence.SUFFIX)
def _as_one_set(file: GeneFile, notes: Notes) -> GeneSets:
    listed = list_in(file, "sets")
    notes.extend(listed.notes)
    ids = listed.to_series().index
    file.n_rows = len(ids)
    sets = GeneSets({listed.name: tuple(ids.unique())})
    if len(listed.ids) > 1:  # the network chooses the column
        rows = tuple(map(str, range(len(next(iter(listed.ids.values()))))))
        namings = {
            way: {r: (gene,) * bool(gene) for r, gene in zip(rows, genes, strict=True)}
            for way, genes in listed.ids.items()
        }
        return GeneSets({listed.name: rows}, namings=namings)
    if listed.heading is None:
        return sets
    whole = GeneSets({listed.name: (listed.heading, *sets[listed.name])})
    message = f"{file.file.name} begins with {listed.heading!r}, a node: it counts too."
    return sets._or_with_more_genes(
        Reading(whole, [listed.heading], "its first row", None, [message])
    )


@GENE_SETS.register("weight-table")
@GENE_SETS.register("rnk", detect=has_suffix(".rnk"), evidence=Evidence.SUFFIX)
def _refuse_as_sets(file: GeneFile, notes: Notes) -> NoReturn:
    table = file.table
    raise table.error(
        sentences(
            f"it is not a collection of gene sets (its columns: {some(table.columns, 8)}). Give a "
            "GMT, GMX or GAF file.",
            Advice(
                "If it does hold sets, name its columns with {} and {}.",
                option("set_column"),
                option("id_column"),
            ),
            Advice("To test a table of weights, use {}.", command("knet")),
        )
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
            genes = WeightTable(table, id_column=id_column, stem=file.stem).kept()
            if id_column is None:
                genes.tell_of_unused_columns()
            listed = genes.as_list(stem)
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


@GENE_SETS.register("r-list", detect=lambda r: chosen_list(r.file, r.sheet) is not None)
def read_r_list(file: GeneFile, notes: Notes) -> GeneSets:
    if (value := chosen_list(file.file, file.sheet)) is None:
        raise file.file.error(f"it holds no R list of vectors. Leave out {option('input_format')}.")
    with reading_r(file.file):
        return collect(_r_entries(value, ""), file.file, notes)


def _r_entries(value: RValue, prefix: str) -> Iterator[Entry]:
    items = value.items()
    names = value.attributes["names"].texts() if "names" in value.attributes else [""] * len(items)
    for number, (name, item) in enumerate(zip(names, items, strict=True), 1):
        name = prefix + (name or f"set {number}")
        if item.is_list_of_vectors:
            yield from _r_entries(item, f"{name}.")
        else:
            yield Entry(name, item.texts())


@GENE_SETS.register("json", detect=lambda file: holds_gene_sets(file.start))
def read_json_sets(file: GeneFile, notes: Notes) -> GeneSets:
    """By name, either the genes or a record that has them, as MSigDB's do; or a list of records."""
    return collect(_json_entries(parse_json(file.file), None, file), file.file, notes)


def _json_entries(value: object, name: str | None, file: GeneFile) -> Iterator[Entry]:
    if isinstance(value, list) and not any(isinstance(each, list | dict) for each in value):
        yield Entry(name or file.file.stem, [as_id(v).strip() for v in value if v is not None])
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from _json_entries(each, f"set {number}", file)
    elif isinstance(value, dict):
        lists = [key for key in value if _GENES.fullmatch(key) and isinstance(value[key], list)]
        if lists and (name is not None or not all(isinstance(v, list) for v in value.values())):
            own, description = _field(value, _NAME), _field(value, _DESCRIPTION)
            name = own if own and (name is None or name.startswith("set ")) else name
            for entry in _json_entries(value[lists[0]], name, file):
                yield entry._replace(description=description)
            return
        for key, each in value.items():
            yield from _json_entries(each, key, file)


def _field(record: dict[str, object], key: re.Pattern[str]) -> str:
    return next((v for k, v in record.items() if key.fullmatch(k) and isinstance(v, str)), "")


def _has_colon_lines(start: str) -> bool:
    lines = [line for line in start.split("\n")[:5] if line.strip()]
    if len(lines) < 2 or not all(map(_AFTER_COLON.fullmatch, lines)):
        return False
    return usual_kind(re.split(r"[,; ]+", lines[0].partition(": ")[2])) != "text"


def _is_printed(file: GeneFile) -> bool:
    start = file.start[:20_000]
    if _R_HEADING.match(start) or _has_colon_lines(start):
        return True
    if not _PRINTED_START.match(start):
        return False
    lists = [found["genes"] for found in _BRACKETED.finditer(start)]
    return (
        len(lists) > 1
        and any("," in each or " " in each.strip() for each in lists)
        and ": " not in "".join(lists)
    )


@GENE_SETS.register("printed-lists", detect=_is_printed, evidence=Evidence.FIRST_LINE)
def read_printed_lists(file: GeneFile, notes: Notes) -> GeneSets:
    """Several lists as Python or R prints them, such as DOMINO's modules.out."""
    text = "\n".join(file.file.text_blocks()).strip()
    if _R_HEADING.match(text):
        _, *parts = _R_HEADING.split(text)
        found = zip(parts[::2], (re.sub(r"\[\d+\]", "", each) for each in parts[1::2]), strict=True)
        lists = [(name or "", genes) for name, genes in found]
    elif _has_colon_lines(text[:20_000]):
        lists = [line.partition(": ")[::2] for line in text.split("\n") if line.strip()]
    else:
        lists = _BRACKETED.findall(text)
    entries = []
    for number, (before, genes) in enumerate(lists, 1):
        name = _AFTER_NAME.sub("", before[-300:]).strip("'\"` \t")
        entries.append(Entry(name or f"set {number}", _PRINTED_ID.findall(genes)))
    return collect(entries, file.file, notes)


def _is_msigdb_record(file: GeneFile) -> bool:
    fields = {field.upper() for field in _MSIGDB_FIELD.findall(file.start[:50_000])}
    return "STANDARD_NAME" in fields and len(fields) > 1


@GENE_SETS.register("msigdb", detect=_is_msigdb_record, evidence=Evidence.FIRST_LINE)
def read_msigdb_record(file: GeneFile, notes: Notes) -> GeneSets:
    """A field on each row. The genes are given as symbols and as Entrez ids."""
    fields = {row[0].upper(): ",".join(filter(None, row[1:])) for row in file.ragged_rows().cells}
    name = fields.get("STANDARD_NAME") or file.file.stem
    description = fields.get("DESCRIPTION_BRIEF", "")
    ways = {
        key: collect([Entry(name, re.split(r" *, *", fields[key]), description)], file.file, notes)
        for key in ("GENE_SYMBOLS", "MAPPED_SYMBOLS", "ENTREZ_GENE_IDS", "SOURCE_MEMBERS")
        if fields.get(key)
    }
    if not ways:
        raise file.file.error("it has no GENE_SYMBOLS. Download the set as GMT or GRP.")
    return best_of(ways, file.file.name)
