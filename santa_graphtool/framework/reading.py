"""Reading a run's files as the shared options say.

`--sheet` and `--input-format` serve all of a run's files, so each file takes what is meant for it.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from typing import Any

from ..data.catalogue import is_name, parse_name
from ..data.readers import read_gene_sets, read_network
from ..errors import Notes, SantaError, logger, require_choice
from ..io.gene_file import GeneFile
from ..io.gene_lists import node_attributes, node_table_weights, read_all_weights
from ..io.input_file import InputFile, is_file, open_input
from ..io.inputs import align_weights, as_aliases, make_aligner, match_sets
from ..io.network_formats import NETWORK_FORMATS, network_format_named
from ..io.network_or_genes import is_plainly_network
from ..io.networks.nodes import with_names_from
from ..io.networks.xml_formats import is_session
from ..io.r_data import is_r_data
from ..io.set_files import GENE_FORMATS, SET_FORMATS
from ..io.weight_tables import Choices
from ..io.workbook import has_sheet, sheet_names
from ..messages import NAME, Advice, option, sentences
from ..model.aliases import Aliases
from ..model.gene_sets import GeneSets, MatchedSets
from ..model.labels import is_unreadable, with_symbols
from ..model.network import Network
from ..model.unaligned import Weights
from ..model.weights import NodeWeights
from .declaration import one_or_many
from .options import NETWORK_READING, SET_READING


class Reader:
    """Reads files by `values`, the options by keyword. One that is absent has its default."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = dict(values)
        self._opened: dict[Any, InputFile] = {}
        self._sheet_was_used = False
        self._has_both = "columns" in values and "sets_sheet" in values
        self._formats = formats_by_role(values.get("input_format") or (), self._has_both)

    def __getitem__(self, keyword: str) -> Any:
        return self.values.get(keyword)

    def given(self, *keywords: str, suffix: str = "") -> dict[str, Any]:
        """Those of these options that have a value."""
        values = {name: self.values.get(name + suffix) for name in keywords}
        return {k: v for k, v in values.items() if v is not None and one_or_many(v)}

    def file(self, keyword: str) -> InputFile | None:
        """The file that an input or option names. Python callers may give an object instead."""
        return self.open(self[keyword]) if is_file(self[keyword]) else None

    def open(self, path: Any) -> InputFile:
        """Each file is opened once, since it may be a pipe."""
        if is_name(path):
            raise SantaError(
                f"{path} names a network or gene sets, and a file is needed in its place. Give "
                "the network first, then your genes."
            )
        if path not in self._opened:
            self._opened[path] = open_input(path, bool(self["visible_rows"]))
        return self._opened[path]

    @cached_property
    def aliases(self) -> Aliases | None:
        return as_aliases(self.file("aliases") or self["aliases"])

    def read_network(self, path: Any, side: str = "") -> Network:
        """With the letter of a `side`, that network's own options win."""
        keywords = [each.keyword for each in NETWORK_READING]
        options, own = self.given(*keywords), self.given(*keywords, suffix=f"_{side}")
        if "edge_length" in own:
            options.update(edge_score=None, edge_transform=None)
        if "edge_score" in own:
            options.update(edge_length=None)
        if "edge_filter" in own:
            own["edge_filter"] = (*options.get("edge_filter", ()), *own["edge_filter"])
        for name in {"nodes", "labels"} & options.keys():
            options[name] = self.open(options[name])
        if is_name(path):
            return read_network(path, **options | own)
        file = self.open(path)
        sheet = self._shared_sheet(file, may_skip=True)
        network = read_network(
            file, **options | own, input_format=self._formats["network"], sheet=sheet
        )
        return self._named_as_by_user(with_symbols(network, self.aliases), path)

    def _named_as_by_user(self, network: Network, path: Any) -> Network:
        """A network of accessions takes its labels from the user's table, if that has symbols."""
        if is_file(self["weights"]) and self["weights"] != path and is_unreadable(network):
            # What is wrong with the table is said when its weights are read.
            with suppress(SantaError):
                genes = GeneFile(self.open(self["weights"]), sheet=self["weights_sheet"])
                if genes.evident_format not in SET_FORMATS and not is_plainly_network(genes):
                    return with_names_from(genes.table, network)
        return network

    def is_collection(self, source: Any) -> bool:
        """Whether what was given as a network can only be gene sets."""
        if isinstance(source, Network):
            return False
        if is_name(source):
            return parse_name(source).database.kind == "sets"
        return GeneFile(self.open(source)).evident_format in SET_FORMATS

    def read_network_or_collection(self, source: Any, side: str) -> Network | GeneSets:
        """No option for edges or for other sets applies to gene sets that stand as a network."""
        if not self.is_collection(source):
            return self.read_network(source, side)
        for each in NETWORK_READING:
            if side and self.given(each.for_side(side).keyword):
                raise SantaError(
                    f"{option(each.name, side=side)} does not apply to a collection of sets. "
                    "Leave it out."
                )
        return read_gene_sets(source if is_name(source) else self.open(source))

    def read_weights(self, source: Any, network: Network) -> list[NodeWeights]:
        """The weights of each column or list, aligned to `network`.

        `source` is a path, or what `align_weights` takes. None means the `node_table` that is
        given, or else the network's node attributes, as the network's own file does.
        """
        how: dict[str, Any] = {**self._gene_filters(), "missing": self["missing"] or "unmeasured"}
        if source is not None and not is_file(source):
            return [align_weights(network, source, **how)]
        found = self._unaligned(source, network)
        return make_aligner(network, **how).align_all(found, strict=bool(self["columns"]))

    def read_sets(self, path: Any) -> GeneSets:
        options = self.given(*(each.keyword for each in SET_READING))
        # Beside weights, --id-column is theirs.
        options |= {} if self._has_both else self.given("id_column")
        if is_name(path):
            return read_gene_sets(path, **options)
        file = self.open(path)
        sheet = self._gene_sheet(file, "sets_sheet")
        return read_gene_sets(file, input_format=self._formats["sets"], sheet=sheet, **options)

    def match_sets(
        self, sets: GeneSets | list[GeneSets], network: Network, **more: Any
    ) -> MatchedSets:
        """The sets on `network` that are within the size limits."""
        options = self.given("min_size", "max_size", "drop_ancestors")
        return match_sets(network, sets, **options | self._gene_filters() | more)

    def _gene_filters(self) -> dict[str, Any]:
        """Which genes count, and their other names."""
        lists = {name: self.file(name) or self[name] for name in ("background", "exclude")}
        return {**lists, "aliases": self.aliases}

    def _unaligned(self, source: Any, network: Network) -> list[Weights]:
        choices = Choices(**self.given(*(field.name for field in fields(Choices))))
        if source is None and self["node_table"] is not None:
            return node_table_weights(self["node_table"], choices, "the node table")
        if source is None:
            return node_attributes(network, choices)
        file = self.open(source)
        own = any(s.role == "network" and s.sha256 == file.sha256 for s in network.sources)
        if own and not (file.is_workbook or self["weights_sheet"]):
            return node_attributes(network, choices)
        sheet = self._gene_sheet(file, "weights_sheet")
        if own and self["sheet"] and not self["weights_sheet"]:
            other = Advice("{} chooses another.", option("weights_sheet", NAME))
            logger.info(
                sentences(f"The weights come from the network's own sheet, {sheet!r}.", other)
            )
        return read_all_weights(file, choices, input_format=self._formats["weights"], sheet=sheet)

    def _gene_sheet(self, file: InputFile, own_option: str) -> str | None:
        """The sheet that the weights' or sets' own option names, or else --sheet."""
        own, shared = self[own_option], self["sheet"]
        if own and not _has_sheets(file):
            Notes().warn(
                f"{option(own_option)} has no effect: {file.name} is not a workbook.",
                "Leave it out.",
            )
        sheet: str | None = own or self._shared_sheet(file, may_skip=self._sheet_was_used)
        if shared and not self._sheet_was_used:
            Notes().warn(
                f"{option('sheet')} {shared!r} has no effect: no file is read from it.",
                "Leave it out.",
            )
        return sheet

    def _shared_sheet(self, file: InputFile, *, may_skip: bool) -> str | None:
        sheet: str | None = self["sheet"]
        if sheet is None:
            return None
        has_one = may_skip and file.is_workbook and len(sheet_names(file)) == 1
        if has_one and not has_sheet(file, sheet):
            logger.info(
                f"{file.name} has one sheet, which is read whatever {option('sheet')} says."
            )
            return None
        self._sheet_was_used |= _has_sheets(file)
        return sheet


def _has_sheets(file: InputFile) -> bool:
    return file.is_workbook or is_r_data(file) or is_session(file)


def formats_by_role(names: Iterable[str] | str, has_both: bool = False) -> dict[str, str | None]:
    """The format that is meant for each role. A run that `has_both` weights and sets takes two."""
    names = [names] if isinstance(names, str) else names
    meant = list(dict.fromkeys(network_format_named(name) or name.lower() for name in names))
    for name in meant:
        require_choice(option("input_format"), name, (*NETWORK_FORMATS, *GENE_FORMATS))
    genes = [name for name in meant if name in GENE_FORMATS]
    by_role = {
        "network": [name for name in meant if name in NETWORK_FORMATS],
        "weights": [name for name in genes if not (has_both and name in SET_FORMATS)],
        "sets": [name for name in genes if not has_both or name in SET_FORMATS],
    }
    for role, found in by_role.items():
        if len(found) > 1:
            what = "every network is" if role == "network" else "the genes are"
            raise SantaError(
                f"{option('input_format')} names both {found[0]} and {found[1]}, but {what} read "
                "in one way. Give one, or none to have each file recognised."
            )
    return {role: next(iter(found), None) for role, found in by_role.items()}
