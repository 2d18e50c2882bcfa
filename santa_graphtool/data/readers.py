"""The readers of networks, gene sets and gene positions that take a name as well as a file."""

import functools
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._files import StrPath
from ..errors import SantaError, SantaWarning, logger
from ..io import inspection, network_formats, set_files
from ..io.alias_files import as_aliases
from ..io.gene_file import GeneFile
from ..io.gene_lists import read_gene_list
from ..io.input_file import InputFile, open_input
from ..io.network_or_genes import holds_network
from ..io.networks.build import EdgeChoice, build_network, parse_rules
from ..io.networks.raw import RawNetwork
from ..io.positions import Positions
from ..messages import Advice, command, option, sentences
from ..model.aliases import Aliases
from ..model.gene_sets import GeneSets, MatchedSets
from ..model.network import Network
from ..model.provenance import Download
from ..model.spelling import likely_species
from . import store
from .catalogue import ASSEMBLIES, Dataset, is_name, parse_name
from .sources.common import unpacked_names
from .store import Parsed

_Arguments = ParamSpec("_Arguments")
_Read = TypeVar("_Read")
_LARGEST_LIST = 20_000_000
_OF_NODES = ("nodes", "node_id", "labels", "merge_case")
# A command passes these to the readers of all its inputs, so they may be meant for another file.
_OF_ANY_FILE = ("input_format", "sheet", "visible_rows")


def named_network(name: str, **options: Any) -> Network:
    """A network of the catalogue, whose nodes are gene symbols. Options are `read_network`'s.

    Examples
    --------
    >>> named_network("string:human", min_edge_score=900)  # doctest: +SKIP
    <Network 'string:human': ...>
    """
    return _with_raw(parse_name(name, "network"), options)[0]


def _with_raw(dataset: Dataset, options: Mapping[str, Any]) -> tuple[Network, RawNetwork]:
    of_edges = [each.name for each in fields(EdgeChoice)]
    given = _applicable(dataset, options, (*of_edges, *_OF_NODES))
    choice = _with_defaults(dataset, EdgeChoice(**{k: given[k] for k in of_edges if k in given}))
    parsed = store.load(dataset)
    notes = store.notes_of(parsed)
    raw = store.source_module(dataset).build(dataset, parsed)
    network = build_network(
        raw,
        choice,
        notes,
        name=dataset.name,
        sources=_downloads(dataset, parsed),
        **{key: given[key] for key in _OF_NODES if key in given},
    )
    settings = {**network.settings, **_settings(dataset)}
    return replace(network, aliases=unpacked_names(parsed), settings=settings), raw


def named_sets(name: str, **options: Any) -> GeneSets:
    """A collection of the catalogue, whose members are symbols. Options are `read_gene_sets`'s.

    Examples
    --------
    >>> named_sets("go:yeast", namespace="process")  # doctest: +SKIP
    <GeneSets: ... sets from go:yeast>
    """
    dataset = parse_name(name, "sets")
    source = store.source_module(dataset)
    given = _applicable(dataset, options, (*source.OPTIONS, "aliases"))
    aliases = as_aliases(given.pop("aliases", None))
    lists = {key: set_files.several(value) for key, value in given.items() if key != "propagate"}
    parsed = store.load(dataset)
    notes = store.notes_of(parsed)
    sets: GeneSets = source.build(dataset, parsed, notes, **(given | lists))
    return replace(
        sets,
        aliases=_joined(unpacked_names(parsed), aliases),
        origin=dataset.name,
        settings={**sets.settings, **lists, **_settings(dataset)},
        sources=_downloads(dataset, parsed),
        notes=tuple(notes),
    )


def named_positions(name: str, aliases: Aliases | None = None) -> Positions:
    """A species' gene positions. `aliases` are used beside NCBI's own.

    Examples
    --------
    >>> named_positions("refseq:yeast").layouts[0].columns.tolist()  # doctest: +SKIP
    ['id', 'chromosome', 'start', 'end']
    """
    dataset = parse_name(name, "positions")
    parsed = store.load(dataset)
    store.notes_of(parsed)
    table = store.source_module(dataset).build(dataset, parsed)
    names = _joined(unpacked_names(parsed), aliases)
    return Positions([table], dataset.name, _downloads(dataset, parsed), names)


def positions_name(*inputs: Network | GeneSets | MatchedSets | None) -> str | None:
    """The name of the gene positions for the first of these that was named with its species.

    A species is never guessed from the ids, since nothing is contacted unless the user gave a name.

    Examples
    --------
    >>> positions_name(santa.simulate_grid(2, 2)) is None
    True
    """
    named = (each.settings.get("species") for each in inputs if each is not None)
    species = next(filter(None, named), None)
    return f"refseq:{species}" if species in ASSEMBLIES else None


def _inspect_name(name: str, **options: Any) -> dict[str, Any]:
    dataset = parse_name(name)
    if dataset.database.kind == "network":
        return {
            "file": dataset.full_name,
            **inspection.describe_network(*_with_raw(dataset, options)),
        }
    if dataset.database.kind == "positions":
        (table,) = named_positions(name).layouts
        return {
            "file": dataset.name,
            "kind": "gene positions",
            "format": "refseq",
            "ids": len(table),
        }
    sets = named_sets(name, **options)
    return {
        "file": dataset.full_name,
        "kind": "gene sets",
        "format": dataset.database.key,
        "sets": len(sets),
        "ids": len(set().union(*sets.genes.values())),
        "notes": list(sets.notes),
    }


def _or_named(
    read_file: Callable[_Arguments, _Read], read_name: Callable[..., _Read]
) -> Callable[_Arguments, _Read]:
    @functools.wraps(read_file)
    def read(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Read:
        path = arguments[0] if len(arguments) == 1 else options.get("path")
        if is_name(path):
            return read_name(path, **{k: v for k, v in options.items() if k != "path"})
        return read_file(*arguments, **options)

    read.__module__ = __name__
    return read


def _suggesting_names(read_file: Callable[_Arguments, Network]) -> Callable[_Arguments, Network]:
    @functools.wraps(read_file)
    def read(path: Any, **options: Any) -> Network:
        file = open_input(path)
        try:
            return read_file(file, **options)  # type: ignore[arg-type]
        except SantaError as error:
            if not (advice := name_for_genes(file)):
                raise
            raise SantaError(f"{error} {advice}") from None

    return read  # type: ignore[return-value]


read_network = _or_named(_suggesting_names(network_formats.read_network), named_network)
read_gene_sets = _or_named(set_files.read_gene_sets, named_sets)
inspect_file = _or_named(inspection.inspect_file, _inspect_name)


def _applicable(
    dataset: Dataset, options: Mapping[str, Any], used: Collection[str]
) -> dict[str, Any]:
    given = {
        key: value
        for key, value in options.items()
        if value is not None and not (isinstance(value, tuple | list) and not value)
    }
    for key in given:
        if key not in (*used, *_OF_ANY_FILE):
            raise SantaError(f"{option(key)} does not apply to {dataset.name}. Leave it out.")
    return {key: value for key, value in given.items() if key in used}


def _with_defaults(dataset: Dataset, choice: EdgeChoice) -> EdgeChoice:
    """Apply the source's default choice of edges, unless the user has chosen by the same column."""
    filtered = {column.lower() for column, _, _ in parse_rules(choice.edge_filter)}
    least = dataset.database.min_edge_score
    if least is not None and choice.min_edge_score is None and "combined_score" not in filtered:
        return replace(choice, min_edge_score=least)
    of_kinds = {"type", "system", "experimental system type", "experimental system"}
    if dataset.database.key == "biogrid" and not filtered & of_kinds:
        rules = ["".join(rule) for rule in parse_rules(choice.edge_filter)]
        return replace(choice, edge_filter=["type=physical", *rules])
    return choice


def _settings(dataset: Dataset) -> dict[str, str]:
    return {"dataset": dataset.name} | ({"species": dataset.subject} if dataset.has_species else {})


def _downloads(dataset: Dataset, parsed: Parsed) -> tuple[Download, ...]:
    database, about = dataset.database, parsed.about
    if dataset.has_species:
        title = f"{database.title} for {dataset.species.latin}"
    else:
        title = f"the NDEx network {dataset.subject}"
        title += f" “{about['title']}”" if about["title"] else ""
    own = {
        "title": title,
        "version": dataset.version or about["version"],
        "licence": about.get("licence", database.licence),
        "cited_as": database.cited_as,
        "citation": "\n".join(filter(None, [database.citation, about.get("reference")])),
    }
    ncbi = dict.fromkeys(own, "") | {"title": "NCBI Gene", "licence": "public domain"}
    return tuple(
        Download(
            role="aliases" if file["part"] in ("genes", "info", "aliases") else database.kind,
            format="ncbi-gene" if file["part"] == "genes" else database.key,
            dataset=dataset.name,
            **{key: file[key] for key in ("name", "sha256", "address", "mirror", "date")},
            **(ncbi if file["part"] == "genes" else own),
        )
        for file in about["files"]
    )


def _joined(own: Aliases | None, given: Aliases | None) -> Aliases | None:
    if own is None or given is None:
        return own or given
    return replace(
        given,
        genes=np.concatenate([own.genes, given.genes + own.genes.max() + 1]),
        names=np.concatenate([own.names, given.names]),
        levels=np.concatenate([own.levels, given.levels]),
        hashes=None,
    )


def name_for_genes(path: StrPath | InputFile) -> str:
    """A sentence that suggests a named network, if the file holds genes. Otherwise, "".

    Examples
    --------
    >>> name_for_genes(InputFile("hits.txt", content=b"Trp53\\nCdk1\\nMyc\\n"))[:63]
    'The ids in hits.txt look like mouse genes: give string:mouse as'
    """
    # The file is read only to see what it holds, so notes about reading it would mislead.
    was_disabled, logger.disabled = logger.disabled, True
    try:
        file = open_input(path)
        if len(next(file.blocks(_LARGEST_LIST), b"")) == _LARGEST_LIST or holds_network(
            GeneFile(file)
        ):
            return ""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SantaWarning)
            genes = read_gene_list(file, role="weights")
    except SantaError:
        return ""
    finally:
        logger.disabled = was_disabled
    ending = "as the network, before the genes, and it is downloaded once"
    if species := next(filter(None, map(likely_species, genes.ids.values())), None):
        return f"The ids in {file.name} look like {species} genes: give string:{species} {ending}."
    return sentences(
        f"With no network file, give a name such as string:human {ending}.",
        Advice("{} gives the names.", command("data list")),
    )
