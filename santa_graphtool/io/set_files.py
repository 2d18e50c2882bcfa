"""Reading a collection of gene sets, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._files import StrPath
from ..errors import Notes, SantaError, count, some, unknown
from ..messages import Advice, Placeholder, option, sentences
from ..model.gene_sets import GeneSets, Ontology
from .alias_files import as_aliases
from .gene_file import GeneFile, GeneFrame
from .genes.go import ASPECTS, read_ontology
from .input_file import InputFile, open_input
from .network_or_genes import is_edge_list, is_graph_file
from .r_data import is_r_data
from .registry import GENE_SETS

if TYPE_CHECKING:
    from .._arguments import AliasesLike

GENE_FORMATS = tuple(GENE_SETS)
LIST_FORMATS = ("gene-list", "grp")
WEIGHT_FORMATS = ("weight-table", "rnk")
SET_FORMATS = tuple(n for n in GENE_FORMATS if n not in (*LIST_FORMATS, *WEIGHT_FORMATS, "obo"))

_ONTOLOGY = option("ontology", Placeholder("OBO"))
_NAMESPACES = {
    spelling: namespace
    for (aspect, namespace), short in zip(ASPECTS.items(), ("bp", "mf", "cc"), strict=True)
    for spelling in (aspect.lower(), short, namespace.partition("_")[2])
}


def read_gene_sets(
    path: StrPath | InputFile | pd.DataFrame,
    *,
    ontology: StrPath | Ontology | None = None,
    propagate: bool | None = None,
    namespace: str | Sequence[str] = (),
    evidence: str | Sequence[str] = (),
    exclude_evidence: str | Sequence[str] = (),
    set_column: str | None = None,
    id_column: str | None = None,
    input_format: str | None = None,
    sheet: str | int | None = None,
    aliases: "AliasesLike | None" = None,
    visible_rows: bool = False,
) -> GeneSets:
    """Read a collection of gene sets in any known format, recognised by its content.

    Parameters
    ----------
    path : str, path or DataFrame
        The file or table, or a name such as ``"go:human"``.
    ontology : path or Ontology, optional
        An OBO file, which names the terms and gives their ancestors.
    propagate : bool, optional
        Whether genes pass up is_a and part_of. By default they do for a GAF or a table.
    namespace : str or list of str, optional
        The parts of GO to keep: BP, MF or CC.
    evidence, exclude_evidence : str or list of str, optional
        The evidence codes, or groups of them, to keep or to skip in a GAF.
    set_column, id_column : str, optional
        A table's columns of sets and of genes.
    aliases : path or mapping, optional
        Other names for the same genes.
    input_format : str, optional
        The format, if it is not recognised.
    sheet : str or int, optional
        The sheet of a workbook, or the object in an R data file.
    visible_rows : bool
        Whether to skip the rows that a workbook hides.

    Returns
    -------
    GeneSets
        A mapping of names to ids.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("sets.json").write_text('{"damage": ["TP53", "ATM"]}')
    >>> santa.read_gene_sets("sets.json")["damage"]
    ('TP53', 'ATM')
    """
    if set_column is not None:
        input_format = input_format or "set-table"
    chosen = {
        "namespace": several(namespace),
        "evidence": several(evidence),
        "exclude_evidence": several(exclude_evidence),
    }
    options: dict[str, Any] = {
        "input_format": input_format,
        "id_column": id_column,
        "set_column": set_column,
        "evidence": chosen["evidence"],
        "exclude_evidence": chosen["exclude_evidence"],
        "wants_sets": True,
    }
    if isinstance(path, pd.DataFrame):
        file: GeneFile = GeneFrame(path, "the table of sets", **options)
    else:
        file = GeneFile(open_input(path, visible_rows), sheet=sheet, **options)
        if input_format is None and not is_r_data(file.file) and is_graph_file(file.file):
            raise file.file.error("it is a network. Give the gene sets last, after the network.")
    notes = Notes()
    if file.format != "gaf" and (file.evidence or file.exclude_evidence):
        raise file.file.error("only a GAF has evidence codes. Leave the evidence options out.")
    sets, namespaces = sets_in(file, notes), file.namespaces
    refuse_edges(file, sets)
    sources = file.sources("sets", file.format)
    if ontology is not None:
        ontology = ontology if isinstance(ontology, Ontology) else read_ontology(ontology)
        if propagate is None:
            propagate = file.format in ("gaf", "set-table")
        sets = _on_ontology(sets, ontology, propagate, file.file.name, notes)
        terms = {name: term for name in sets if (term := ontology.term(name))}
        namespaces |= {name: ontology.namespaces[term] for name, term in terms.items()}
        sources += ontology.sources
    elif propagate:
        raise SantaError("Propagation needs the ontology.", Advice("Add {}.", _ONTOLOGY))
    elif file.format == "gaf" and propagate is None:
        notes.warn(
            f"Without an ontology, each term of {file.file.name} holds only the genes "
            "annotated to it directly, not those of its descendants.",
            Advice("Add {}.", _ONTOLOGY),
        )
    if chosen["namespace"]:
        sets = in_namespaces(sets, namespaces, chosen["namespace"], notes)
    settings = {"format": file.format, "propagated": bool(propagate)}
    return replace(
        sets,
        aliases=as_aliases(aliases),
        origin=file.file.name,
        settings={**settings, **{key: value for key, value in chosen.items() if value}},
        sources=sources,
        notes=tuple(notes),
    )


def sets_in(file: GeneFile, notes: Notes) -> GeneSets:
    """The sets as written."""
    if file.id_column is not None and file.format in ("gmt", "set-rows", "gmx"):
        notes.warn(
            f"{option('id_column')} has no effect: {file.file.name} is read as {file.format}, "
            "which has no column of ids. Leave it out.",
            Advice("If the file is a table, give {}.", option("input_format", "set-table")),
        )
    sets = GENE_SETS[file.format].read(file, notes)
    if not any(sets.genes.values()):
        raise file.file.error("it names no genes: it is empty.")
    return sets


def refuse_edges(file: GeneFile, sets: GeneSets) -> None:
    if file.input_format is None and file.id_column is None and is_edge_list(file, sets):
        cause = (
            "it looks like a network's edges, and on that network each node's partners always "
            "cluster. Give the genes or sets last."
        )
        advice = Advice(
            "If these are sets, such as each regulator's targets, name the column of their genes "
            "with {}.",
            option("id_column"),
        )
        raise file.file.error(sentences(cause, advice))


def several(value: str | Sequence[str]) -> list[str]:
    given = [value] if isinstance(value, str) else value or ()
    return [part.strip() for each in given for part in each.split(",") if part.strip()]


def _on_ontology(
    sets: GeneSets, ontology: Ontology, propagate: bool, where: str, notes: Notes
) -> GeneSets:
    terms = {name: term for name in sets if (term := ontology.term(name))}
    strays = [name for name in sets if name not in terms]
    if not terms:
        raise SantaError(
            f"No set of {where} ({some(sets, 3)}) is a term of the ontology "
            f"({some(ontology.parents, 3)}). Give the ontology that they come from, or none."
        )
    if strays:
        say = notes.warn if 20 * len(strays) > len(sets) else notes.add
        say(
            f"The ontology lacks or has retired {count(len(strays), 'term')} of {where} "
            f"({some(strays, 3)}); their sets stay as written. Use files of the same date."
        )
    genes = sets.genes
    if propagate:
        genes = ontology.propagate((term, sets.genes[name]) for name, term in terms.items())
        notes.add(
            f"Propagated along is_a and part_of: {count(len(terms), 'annotated term')} "
            f"became {count(len(genes), 'set')}."
        )
        terms = {term: term for term in genes}
        genes |= {name: sets.genes[name] for name in strays}
    names = {name: ontology.names[term] for name, term in terms.items()}
    descriptions = {name: sets.descriptions.get(name) or names.get(name, "") for name in genes}
    return replace(sets, genes=genes, descriptions=descriptions, ontology=ontology)


def in_namespaces(
    sets: GeneSets, namespaces: Mapping[str, str], asked: Sequence[str], notes: Notes
) -> GeneSets:
    present = sorted(set(namespaces.values()) - {""})
    if not present:
        raise SantaError(
            "These sets have no namespaces.",
            Advice("Add {}, or leave out {}.", _ONTOLOGY, option("namespace")),
        )
    wanted = {_NAMESPACES.get(name.lower(), name) for name in asked}
    for name in sorted(wanted - set(present)):
        raise unknown("namespace", name, present, "these sets")
    genes = {name: each for name, each in sets.genes.items() if namespaces.get(name) in wanted}
    notes.add(f"Kept the {count(len(genes), 'set')} in {' and '.join(sorted(wanted))}.")
    return replace(sets, genes=genes)
