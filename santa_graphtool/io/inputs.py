"""From whatever an analysis is given, paths too, to weights, sets and groups on a network."""

import functools
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from .._graph_tool import is_graph_tool
from .._types import Mask
from ..errors import SantaError, some, unknown
from ..model.aliases import Aliases
from ..model.gene_sets import MatchedSets, as_gene_sets, joined_sets
from ..model.matching import Matcher
from ..model.network import Network, as_id, as_network
from ..model.readings import Reading, choose
from ..model.set_matching import grouped, is_partition, place_sets
from ..model.unaligned import Weights
from ..model.weights import Aligner, NodeWeights, align_each
from .alias_files import as_aliases as as_aliases
from .gene_columns import id_columns
from .gene_lists import as_weights as as_weights
from .gene_lists import (
    lists_in_frame,
    lists_in_object,
    node_attributes,
    read_all_weights,
    read_gene_list,
    require_no_table_options,
)
from .input_file import InputFile, is_file, open_input
from .set_files import read_gene_sets
from .table import Table, read_table
from .weight_tables import Choices, only
from .workbook import has_sheet, sheet_names

if TYPE_CHECKING:
    from .._arguments import AliasesLike, GenesLike, NetworkLike, SetsLike, WeightsLike


def read_lists(
    network: "NetworkLike",
    given: Any,
    *,
    name: str | None = None,
    aliases: "AliasesLike | None" = None,
    background: "GenesLike | None" = None,
    exclude: "GenesLike | None" = None,
    missing: str | None = None,
    column: str | Sequence[str] | None = None,
    id_column: str | None = None,
    transform: str | None = None,
    hits: str | Sequence[str] | None = None,
    repeats: str | None = None,
    sheet: str | int | None = None,
    input_format: str | None = None,
    where: str | Sequence[str] | None = None,
    split_by: str | Sequence[str] | None = None,
    missing_value: str | Sequence[str] | None = None,
    all_columns: bool = False,
) -> list[NodeWeights]:
    """Every gene list in `given`, matched to the network. Analyses get their genes from here.

    `given` is what `align_weights` takes, or several lists: a file or table that holds them, a
    mapping of names to lists, a sequence of `Weights`, or a partition of the nodes. None means
    the network's node attributes. `name` renames a single list. Of lists that the user did not
    pick one by one, those that cannot be tested are skipped with a warning.
    """
    network = as_network(network)
    choices = Choices.of(
        column, id_column, transform, hits, repeats, where, split_by, all_columns, missing_value
    )
    lists = _lists_in(given, network, choices, sheet, input_format)
    if len(lists) == 1:
        lists = [only(lists, name)]
    if twice := [name for name, times in Counter(w.name for w in lists).items() if times > 1]:
        raise SantaError(f"Two lists are both called {some(twice)}. Give each its own name.")
    aligners = _Aligners(network, background, exclude, missing, aliases)
    return align_each(lists, aligners.align, strict=bool(choices.columns) or _are_weights(given))


def align_weights(
    network: "NetworkLike",
    weights: "WeightsLike",
    *,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    exclude: "GenesLike | None" = None,
    aliases: "AliasesLike | None" = None,
    column: str | None = None,
    id_column: str | None = None,
    transform: str | None = None,
    hits: str | Sequence[str] | None = None,
    repeats: str | None = None,
    sheet: str | int | None = None,
    input_format: str | None = None,
    where: str | Sequence[str] | None = None,
    split_by: str | Sequence[str] | None = None,
    missing_value: str | Sequence[str] | None = None,
) -> NodeWeights:
    """Match weights to the network's nodes, by id.

    Parameters
    ----------
    network : Network or graph_tool.Graph
        The network.
    weights : ids, mapping, Series, DataFrame, path, vertex property map or Weights
        A node that a list of ids does not name has weight 0.
    name : str, optional
        What results call the weights; by default the column, the rules or the file.
    missing : {"unmeasured", "zero"}
        What a node is that a table lacks or leaves blank.
    background : ids or path, optional
        The genes that could have been found. All other nodes are unmeasured.
    exclude : ids or path, optional
        Genes to leave unmeasured. They still carry paths.
    aliases : path or mapping, optional
        Other names for the same genes.
    column, id_column, transform, hits, repeats, sheet, input_format : optional
        How to read a file or a table, as for `read_weights`.
    where, split_by, missing_value : optional
        Which of its rows and cells count, as for `read_weights`.

    Returns
    -------
    NodeWeights
        One value a node, with notes and a report on the ids.

    Examples
    --------
    >>> network = santa.Network.from_arrays(["TP53", "MDM2", "ATM"], [(0, 1), (1, 2)])
    >>> santa.align_weights(network, {"TP53 (7157)": 2.0, "MDM2": 1.0}).to_series().to_dict()
    {'ATM': nan, 'MDM2': 1.0, 'TP53': 2.0}
    """
    network = as_network(network)
    choices = Choices.of(
        column, id_column, transform, hits, repeats, where, split_by, missing_value=missing_value
    )
    chosen = only(_lists_in(weights, network, choices, sheet, input_format), name)
    return _Aligners(network, background, exclude, missing, aliases).align(chosen)


def _lists_in(
    given: Any,
    network: Network,
    choices: Choices,
    sheet: str | int | None = None,
    input_format: str | None = None,
) -> Sequence[Weights | NodeWeights]:
    if given is None:
        return node_attributes(network, choices)
    if is_file(given):
        file = _open(given)
        if sheet is None and is_own_file(file, network):
            return node_attributes(network, choices)
        return read_all_weights(file, choices, input_format=input_format, sheet=sheet)
    if isinstance(given, pd.DataFrame) and input_format is not None:
        return lists_in_frame(given, choices, input_format)
    if isinstance(given, NodeWeights):
        require_no_table_options(choices)
        return [given]
    if _are_weights(given):
        return [found for each in given for found in _lists_in(each, network, choices)]
    # Whole numbers by node could be the labels of a partition. Here they are weights.
    is_by_node = isinstance(given, pd.Series) or is_graph_tool(given, "PropertyMap")
    if not is_by_node and is_partition(given):
        given = match_sets(network, given, min_size=1, max_size=network.n_nodes)
    if isinstance(given, MatchedSets):
        given = {name: given.network.ids[nodes] for name, nodes in given.members.items()}
    if _holds_lists(given):
        return _named_lists(given, network, choices)
    return lists_in_object(given, network, choices)


def _open(path: Any) -> InputFile:
    try:
        return open_input(path)
    except SantaError as error:
        if not isinstance(path, str):
            raise
        raise SantaError(
            error, "Text is taken for a file's name, as in read_weights. Put gene ids in a list."
        ) from None


def is_own_file(file: InputFile, network: Network) -> bool:
    """Whether the network was read from this file. A workbook's other sheets may hold genes."""
    own = any(each.role == "network" and each.sha256 == file.sha256 for each in network.sources)
    return own and not file.is_workbook


def _are_weights(given: object) -> bool:
    is_sequence = isinstance(given, list | tuple) and len(given) > 0
    return is_sequence and all(isinstance(each, Weights | NodeWeights) for each in cast(Any, given))


def _holds_lists(given: object) -> bool:
    """Whether it maps names to lists, and not genes to values."""
    if not isinstance(given, Mapping | pd.Series) or isinstance(given, Set) or not len(given):
        return False
    _, first = next(iter(given.items()))
    return (
        pd.api.types.is_list_like(first)
        or isinstance(first, Weights | NodeWeights | os.PathLike)
        or is_graph_tool(first, "PropertyMap")
    )


def _named_lists(given: Any, network: Network, choices: Choices) -> list[Weights | NodeWeights]:
    """A column picks one of the names, unless the names stand for tables, which have columns."""
    named = [(as_id(name), each) for name, each in given.items()]
    if choices.columns and not all(isinstance(e, pd.DataFrame | os.PathLike) for _, e in named):
        by_name = dict(named)
        for name in choices.columns:
            if name not in by_name:
                raise unknown("list", name, by_name)
        named = [(name, by_name[name]) for name in dict.fromkeys(choices.columns)]
        choices = replace(choices, columns=())
    lists: list[Weights | NodeWeights] = []
    for name, each in named:
        found = _lists_in(each, network, choices)
        lists += [
            replace(one, name=name if len(found) == 1 else f"{name}: {one.name}") for one in found
        ]
    return lists


class _Aligners:
    """Reads the background and the aliases once, however many lists there are."""

    def __init__(
        self, network: Network, background: Any, exclude: Any, missing: str | None, aliases: Any
    ) -> None:
        self._network, self._missing = network, missing or "unmeasured"
        self._aliases = as_aliases(aliases)
        self._filters = _gene_lists(background, exclude)
        self._by_aliases: dict[Aliases | None, Aligner] = {}

    def align(self, weights: Weights | NodeWeights) -> NodeWeights:
        if isinstance(weights, NodeWeights):
            return self._align_again(weights)
        aliases = self._aliases or weights.aliases
        if aliases not in self._by_aliases:
            self._by_aliases[aliases] = self._aligner(aliases)
        return self._by_aliases[aliases].align(weights)

    def _align_again(self, weights: NodeWeights) -> NodeWeights:
        network, theirs = self._network, weights.network
        is_plain = not self._filters and self._missing == "unmeasured"
        if is_plain and (theirs is network or theirs.ids.equals(network.ids)):
            return weights if theirs is network else replace(weights, network=network)
        earlier = weights.background
        within = None if earlier is None else network.ids.isin(theirs.ids[earlier])
        return self._aligner(self._aliases, within).align(_unaligned(weights))

    def _aligner(self, aliases: Aliases | None, within: Mask | None = None) -> Aligner:
        return Aligner(Matcher(self._network, aliases), self._filters, self._missing, within)


def _unaligned(weights: NodeWeights) -> Weights:
    return Weights(
        weights.name,
        {"id": weights.network.ids.to_numpy()},
        weights.to_series().to_numpy(),
        hits=weights.hits,
        covariates=weights.covariates,
        columns=weights.columns,
        settings={k: v for k, v in weights.settings.items() if k not in ("background", "missing")},
        sources=weights.sources,
        notes=weights.notes,
    )


def make_aligner(
    network: Network,
    background: Any,
    exclude: Any,
    missing: str,
    aliases: Any,
    within: Mask | None = None,
) -> Aligner:
    """An `Aligner`, from options that may be paths."""
    lists = _gene_lists(background, exclude)
    return Aligner(Matcher(network, as_aliases(aliases)), lists, missing, within)


def _gene_lists(background: object, exclude: object) -> dict[str, object]:
    """Those that were given, by role: a file's genes, and anything else as it is."""
    return {
        role: read_gene_list(genes, role=role) if is_file(genes) else genes
        for role, genes in (("background", background), ("exclude", exclude))
        if genes is not None
    }


def match_sets(
    network: "NetworkLike",
    sets: "SetsLike | Sequence[SetsLike]",
    *,
    min_size: int = 10,
    max_size: int = 500,
    background: "GenesLike | None" = None,
    drop_ancestors: bool = False,
    exclude: "GenesLike | None" = None,
    aliases: "AliasesLike | None" = None,
    among: pd.Index | None = None,
) -> MatchedSets:
    """Match gene sets to the network's nodes, and apply the size limits.

    Parameters
    ----------
    network : Network or graph_tool.Graph
        The network.
    sets : GeneSets, mapping of names to ids, DataFrame, path, name or partition
        Sets that are matched already keep their own size limits. A list of collections, files or
        names is joined into one.
    min_size, max_size : int
        The limits, in measured nodes.
    drop_ancestors : bool
        Whether to drop a term if one of its descendants is tested too. Without an ontology, a set
        that contains another tested set counts as its ancestor.
    background : ids or path, optional
        The genes that could have been found. All other nodes are unmeasured.
    exclude : ids or path, optional
        Genes to leave unmeasured. They still carry paths.
    aliases : path or mapping, optional
        Other names for the same genes.
    among : Index, optional
        The only node ids that count.

    Returns
    -------
    MatchedSets
        The sets within the limits, in their given order.

    Examples
    --------
    >>> network = santa.Network.from_arrays(["TP53", "MDM2", "ATM"], [(0, 1), (1, 2)])
    >>> sets = {"damage": ["TP53", "ATM", "CHEK2"], "tiny": ["MDM2"]}
    >>> list(santa.match_sets(network, sets, min_size=2).members)
    ['damage']
    """
    network = as_network(network)
    if isinstance(sets, list | tuple) and sets and all(map(_is_collection, sets)):
        match = functools.partial(
            match_sets, network, min_size=min_size, max_size=max_size, among=among
        )
        genes: dict[str, Any] = {"background": background, "exclude": exclude, "aliases": aliases}
        return joined_sets([match(each, drop_ancestors=drop_ancestors, **genes) for each in sets])
    if isinstance(sets, MatchedSets):
        plain = background is None and exclude is None and not drop_ancestors
        if among is not None and plain:
            plain = bool(sets.network.ids[sets.measured].isin(among).all())
        if plain and (sets.network is network or sets.network.ids.equals(network.ids)):
            return sets if sets.network is network else replace(sets, network=network)
        min_size = cast(int, sets.settings.get("min_size", min_size))
        max_size = cast(int, sets.settings.get("max_size", max_size))
        if not sets.measured.all():
            measured = sets.network.ids[sets.measured]
            among = measured if among is None else measured.intersection(among)
    if isinstance(sets, str):
        from ..data import catalogue, readers

        sets = readers.named_sets(sets) if catalogue.is_name(sets) else sets
    if is_file(sets) or isinstance(sets, pd.DataFrame):
        sets = read_gene_sets(sets)
    given = as_gene_sets(grouped(sets, network))
    matcher = Matcher(network, as_aliases(given.aliases if aliases is None else aliases))
    lists = _gene_lists(background, exclude)
    return place_sets(matcher, given, lists, min_size, max_size, drop_ancestors, among)


def _is_collection(value: object) -> bool:
    """Whether it holds gene sets, where a list of ids would be one community."""
    return is_file(value) or isinstance(value, Mapping | MatchedSets | pd.DataFrame)


def read_groups(
    column: str,
    places: Iterable[tuple[InputFile | None, str | None, str | None]],
    network: Network,
    aliases: Aliases | None,
) -> pd.Series | str:
    """Group names by gene id from the first file that has the column, else the node attribute.

    Each of `places` is a file, its sheet and its id column.
    """
    seen = list(network.node_table)
    for file, sheet, id_column in places:
        if file is None or is_own_file(file, network):
            continue
        # If the workbook has one sheet, the sheet that was named may be the network's.
        chooses = file.is_workbook and (len(sheet_names(file)) > 1 or has_sheet(file, sheet or ""))
        try:
            table = read_table(file, sheet=sheet if chooses else None, named=[column])
        except SantaError:
            # It has been read as genes already, so it is a list in some form other than a table.
            continue
        if column in (table.header or ()):
            return _groups(table, column, id_column, Matcher(network, aliases))
        seen += table.header or ()
    if column in network.node_table:
        return column
    raise unknown("column", column, dict.fromkeys(seen), "the candidates, weights or nodes")


def _groups(table: Table, column: str, id_column: str | None, matcher: Matcher) -> pd.Series:
    place = table.position(column)
    places = [table.position(id_column)] if id_column else id_columns(table)
    ids = {table.columns[each]: table.ids(each) for each in places if each != place}
    if not ids:
        raise table.error(f"there are no gene ids beside {column!r}. Add a column of them.")
    readings = [Reading.of_column(name, each) for name, each in ids.items()]
    naming = choose(readings, matcher, table.name, by_row=True).reading.outcome
    groups = pd.Series(table.ids(place), index=ids[naming], name=column)
    return groups[ids[naming] != ""]


def as_collection(sets: Any, name: str = "genes") -> Any:
    """A collection as it is, or one list as a collection of one."""
    if isinstance(sets, Weights | NodeWeights):
        listed = sets.to_series()
        if not set(listed.dropna()) <= {0, 1}:
            raise SantaError(f"{sets.name!r} holds graded weights. Give the ids of the hits.")
        return {sets.name: listed.index[listed == 1]}
    if is_partition(sets):
        return sets
    is_collection = isinstance(
        sets, Mapping | pd.Series | pd.DataFrame | MatchedSets | str | os.PathLike
    )
    if isinstance(sets, pd.Series) and len(sets) and not _holds_lists(sets):
        is_collection = False
    return sets if is_collection else {name: sets}
