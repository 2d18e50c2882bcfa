"""The Gene Ontology's formats: annotations in GAF (1.0 to 2.2), and terms in OBO."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NoReturn

from ..._files import StrPath
from ...errors import Notes, SantaError, count, some, unknown
from ...messages import any_of, option, sentences
from ...model.gene_sets import GeneSets, Ontology
from ..gene_file import GeneFile
from ..input_file import InputFile, open_input
from ..registry import GENE_SETS, Evidence
from ..rows import read_rows

ASPECTS = {"P": "biological_process", "F": "molecular_function", "C": "cellular_component"}
_HIGH_THROUGHPUT = ("HTP", "HDA", "HMP", "HGI", "HEP")
_GROUPS = {
    "EXPERIMENTAL": ("EXP", "IDA", "IPI", "IMP", "IGI", "IEP", *_HIGH_THROUGHPUT),
    "HIGH-THROUGHPUT": _HIGH_THROUGHPUT,
    "INTERACTION": ("IPI", "IGI", "HGI"),
}
_CODES = (
    *_GROUPS["EXPERIMENTAL"],
    *("IBA", "IBD", "IKR", "IRD", "ISS", "ISO", "ISA", "ISM", "IGC", "RCA"),
    *("TAS", "NAS", "IC", "ND", "IEA"),
)
_ID, _SYMBOL, _QUALIFIER, _TERM, _EVIDENCE, _ASPECT, _SYNONYMS = 1, 2, 3, 4, 6, 8, 10
_GAF_START = re.compile(
    r"^ *!gaf-version|^(?:[^\t\n]*\t){4}\w+:\d{7}\t(?:[^\t\n]*\t){3}[A-Z]\t", re.MULTILINE
)
_TERM_ID = re.compile(r"\w+:\d+")

_TAG = re.compile(
    r"\n[ \t]*(\[|(?:id|name|namespace|alt_id|is_a|relationship|is_obsolete|replaced_by):)(.*)"
)
_OBO_START = re.compile(r"^\[Term\]\s*$|\Aformat-version:", re.MULTILINE)
_PART_OF = ("part_of", "BFO:0000050")


@GENE_SETS.register("gaf", detect=lambda gaf: _GAF_START.search(gaf.start[:50_000]))
@GENE_SETS.register("gaf", detect=lambda gaf: gaf.file.suffix == ".gaf", evidence=Evidence.SUFFIX)
def read_gaf(gaf: GeneFile, notes: Notes) -> GeneSets:
    """Direct annotations, by term."""
    file, id_column = gaf.file, gaf.id_column
    rows = list(gaf_rows(file, gaf.sheet))
    present = Counter(row[_EVIDENCE] for row in rows)
    allowed = evidence_codes(gaf.evidence, present) or set(present)
    allowed -= evidence_codes(gaf.exclude_evidence, present)
    affirmed = [row for row in rows if "NOT" not in row[_QUALIFIER].upper().split("|")]
    kept = [row for row in affirmed if row[_EVIDENCE] in allowed]
    if len(affirmed) < len(rows):
        notes.add(f"Skipped {count(len(rows) - len(affirmed), 'NOT annotation')} of {file.name}.")
    if not kept:
        advice = any_of("Loosen {}.", [option("evidence"), option("exclude_evidence")])
        cause = f"no annotation is left. The file has the evidence codes {some(present, 30)}."
        raise file.error(sentences(cause, advice))
    if len(kept) < len(affirmed):
        codes = ", ".join(sorted(set(present) - allowed))
        notes.add(f"Skipped {count(len(affirmed) - len(kept), 'annotation')} by evidence: {codes}.")
    members: dict[str, dict[str, None]] = {}
    for row in kept:
        members.setdefault(row[_TERM], {})[row[_ID]] = None
    # From every row, so that a filter does not change what a gene is called.
    namings = gene_names(rows)
    if id_column is not None:
        way = {"2": "id", "3": "symbol", "11": "synonym"}.get(id_column, id_column.lower())
        if way not in namings:
            raise unknown("id column", id_column, namings, f"a GAF ({file.name})")
        namings = {way: namings[way]}
    gaf.n_rows = len(rows)
    gaf.namespaces = {row[_TERM]: ASPECTS.get(row[_ASPECT], row[_ASPECT]) for row in kept}
    return GeneSets({term: tuple(members[term]) for term in sorted(members)}, namings=namings)


def gaf_rows(file: InputFile, sheet: str | int | None = None) -> Iterator[list[str]]:
    """Each annotation's cells, as far as the synonyms."""
    rows = read_rows(file, sheet=sheet, separator="\t", comment="!#")
    if not rows.cells:
        raise file.error("it has no annotations.")
    for place, (row, line) in enumerate(zip(rows.cells, rows.lines, strict=True)):
        if len(row) > _ASPECT and _TERM_ID.fullmatch(row[_TERM]) and row[_ID]:
            yield [*row, "", ""][: _SYNONYMS + 1] if len(row) <= _SYNONYMS else row
        elif place or len(row) <= _SYNONYMS or len(rows.cells) == 1:  # else a header that R added
            raise file.error(
                "this is no GAF row, which has tabs between 15 or 17 columns, a gene in the "
                "second and a GO id in the fifth. Get the file again.",
                line,
            )


def gene_names(rows: list[list[str]]) -> dict[str, dict[str, tuple[str, ...]]]:
    """The ways in which a GAF names its genes, each by the database's id."""
    first = {row[_ID]: row for row in reversed(rows)}
    # One gene's synonym must not capture the node of another gene that has it as its symbol.
    official = {row[_SYMBOL] for row in first.values()}
    synonyms = {
        gene: tuple(
            name
            for name in map(str.strip, row[_SYNONYMS].split("|"))
            if name and (name == row[_SYMBOL] or name not in official)
        )
        for gene, row in first.items()
    }
    symbols: dict[str, tuple[str, ...]] = {
        gene: (row[_SYMBOL] or gene,) for gene, row in first.items()
    }
    return {
        "symbol": symbols,
        "id": {gene: (gene,) for gene in first},
        # SGD puts the systematic name first, and retired ones later.
        "first synonym": {gene: names[:1] or symbols[gene] for gene, names in synonyms.items()},
        "synonym": {gene: (*names, *symbols[gene]) for gene, names in synonyms.items()},
    }


def evidence_codes(given: Collection[str], present: Collection[str]) -> set[str]:
    codes: set[str] = set()
    for name in (part.strip().upper() for each in given for part in each.split(",")):
        if name not in (*_CODES, *_GROUPS, *present):
            raise SantaError(
                f"There is no evidence code {name!r}. Choose from {', '.join(_CODES)}, or the "
                f"groups {', '.join(_GROUPS).lower()}."
            )
        codes.update(_GROUPS.get(name, (name,)))
    return codes


@GENE_SETS.register(
    "obo",
    detect=lambda obo: _OBO_START.search(obo.start) or obo.file.suffix == ".obo",
    evidence=Evidence.FIRST_LINE,
)
def _refuse_as_sets(obo: GeneFile, notes: Notes) -> NoReturn:
    raise obo.file.error(
        f"it is an ontology, without genes. Give a GAF, and this as {option('ontology')}."
    )


def read_ontology(path: StrPath | InputFile) -> Ontology:
    r"""Read an OBO file's terms, with their is_a and part_of links.

    Parameters
    ----------
    path : str or path
        The file, such as go-basic.obo.

    Returns
    -------
    Ontology
        For ``ontology=`` of `read_gene_sets`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("go.obo").write_text("[Term]\nid: GO:1\n[Term]\nid: GO:2\nis_a: GO:1\n")
    >>> santa.read_ontology("go.obo").parents["GO:2"]
    ('GO:1',)
    """
    file = open_input(path)
    text = "\n" + file.read_text()
    stanzas: list[dict[str, list[str]]] = []
    tags: dict[str, list[str]] = {}
    for tag, value in _TAG.findall(text):
        if tag != "[":
            tags.setdefault(tag, []).append(value.strip())
        else:
            tags = {}
            if value.startswith("Term]"):
                stanzas.append(tags)
    if not stanzas:
        raise file.error("it has no [Term]. Give an ontology in OBO format, such as go-basic.obo.")

    links: dict[str, list[str]] = {}
    names, namespaces, successors = {}, {}, {}
    for number, tags in enumerate(stanzas):
        if len(ids := _first_words(tags, "id:")) != 1:
            start = list(re.finditer(r"\n[ \t]*\[Term\]", text))[number].end()
            raise file.error(
                "the term needs one id. Get the file again.", text.count("\n", 0, start)
            )
        term, former = ids[0], _first_words(tags, "alt_id:")
        if "true" in _first_words(tags, "is_obsolete:"):
            if len(replacements := _first_words(tags, "replaced_by:")) == 1:
                successors.update(dict.fromkeys([term, *former], replacements[0]))
            continue
        successors.update(dict.fromkeys(former, term))
        parents = links.setdefault(term, [])
        parents += _first_words(tags, "is_a:")
        for relation in map(str.split, tags.get("relationship:", ())):
            if len(relation) > 1 and relation[0] in _PART_OF:
                parents.append(relation[1])
        names[term] = tags.get("name:", [""])[0].replace("\\", "")
        namespaces[term] = tags.get("namespace:", [""])[0]
    return Ontology(
        {term: tuple(p for p in parents if p in links) for term, parents in links.items()},
        names,
        namespaces,
        successors,
        (file.source("ontology", "obo"),),
    )


def _first_words(tags: dict[str, list[str]], tag: str) -> list[str]:
    """Each value without the comment or qualifiers that may follow it."""
    return [value.split(maxsplit=1)[0] for value in tags.get(tag, ()) if value]
