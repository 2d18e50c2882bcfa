"""Recognising a network file by its content, and reading it."""

from typing import TYPE_CHECKING, Any

from .._files import StrPath
from ..errors import Notes, require_choice
from ..messages import Advice, option, sentences
from ..model.network import Network
from .gene_file import GeneFile
from .input_file import InputFile, open_input
from .network_or_genes import unread_format
from .networks.build import EdgeChoice, EdgeFilter, build_network
from .networks.raw import RawNetwork
from .r_data import is_r_data
from .registry import NETWORKS, Document, Evidence, Format

if TYPE_CHECKING:
    from .._arguments import LabelsLike, NodesLike


NETWORK_FORMATS = tuple(NETWORKS)
_WAYS_OF_SAVING = {"tsv": "tab", "csv": "comma", "xlsx": None, "auto": None}


def read_network(
    path: StrPath | InputFile,
    *,
    nodes: "NodesLike | None" = None,
    node_id: str | None = None,
    labels: "LabelsLike | None" = None,
    edge_length: str | None = None,
    edge_score: str | None = None,
    edge_transform: str | None = None,
    min_edge_score: float | None = None,
    edge_filter: EdgeFilter = None,
    source_column: str | None = None,
    target_column: str | None = None,
    input_format: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    separator: str | None = None,
    merge_case: bool = False,
    visible_rows: bool = False,
) -> Network:
    """Read a network in any known format, recognised by its content.

    Direction is ignored, self-loops are dropped and repeated edges merge to the shortest.
    A column is given by name, or by its number from 1 as text ("3").

    Parameters
    ----------
    path : str or path
        The file, or a name such as ``"string:human"``.
    nodes : path, ids or DataFrame indexed by id, optional
        Nodes that may have no edge, with any attributes.
    node_id : str, optional
        The node attribute to use as the id.
    labels : path or mapping, optional
        Readable names by id.
    edge_length : str, optional
        The column of lengths, where small means close.
    edge_score : str, optional
        The column of scores, where large means close. With neither, lengths are 1.
    edge_transform : {"neglog-max", "neglog", "inverse", "one-minus"}, optional
        From score to length. The first is the default.
    min_edge_score : float, optional
        The lowest score to keep, on the file's own scale. Without `edge_score` it applies to the
        format's own score, and lengths stay 1.
    edge_filter : str, list of str or mapping, optional
        Rules such as ``"type=physical"`` or ``"abs(cor)>=0.8"``, or values to keep by column.
    source_column, target_column : str, optional
        The columns of each edge's two ends.
    input_format : str, optional
        The format, if it is not recognised.
    sheet : str or int, optional
        The sheet of a workbook, the object in an R data file, or the network in a session.
    header : bool, optional
        Whether the first row is a header.
    separator : {"tab", "comma", "semicolon", "space", "pipe"}, optional
        What separates the columns, if it is not recognised.
    merge_case : bool
        Whether ids that differ only in letter case are one node.
    visible_rows : bool
        Whether to skip the rows that a workbook hides.

    Returns
    -------
    Network
        With notes on what was assumed or left out.

    Examples
    --------
    >>> files = santa.simulate_example().write("example")
    >>> santa.read_network("example/network.tsv", edge_score="score").n_nodes
    800
    """
    choice = EdgeChoice(
        edge_length=edge_length,
        edge_score=edge_score,
        edge_transform=edge_transform,
        min_edge_score=min_edge_score,
        edge_filter=edge_filter,
    )
    document = Document(
        open_input(path, visible_rows),
        input_format=input_format,
        sheet=sheet,
        header=header,
        separator=separator,
        source_column=source_column,
        target_column=target_column,
    )
    return read_with_raw(
        document, choice, nodes=nodes, node_id=node_id, labels=labels, merge_case=merge_case
    )[0]


def read_with_raw(
    document: Document, choice: EdgeChoice, **nodes: Any
) -> tuple[Network, RawNetwork]:
    """The network, and its records as written. `nodes` are as for `build_network`."""
    file, notes = document.file, Notes()
    document.node_id = nodes.get("node_id")
    document.named = choice.columns() or ["combined_score"] * (choice.min_edge_score is not None)
    raw = _format(document).read(document, notes)
    document.close(notes)
    sources = (file.source("network", raw.format),)
    name = raw.title or file.stem
    return build_network(raw, choice, notes, name=name, sources=sources, **nodes), raw


def network_format_named(name: str | None) -> str | None:
    """The network format that an `input_format` means, or None if it means something else."""
    found = NETWORKS.named(name)
    return found.name if found else None


def _format(document: Document) -> Format[Document, RawNetwork]:
    stated, file = NETWORKS.named(document.input_format), document.file
    if stated is None and (name := document.input_format) is not None:
        if name.lower() not in _WAYS_OF_SAVING:
            require_choice("network format", name, NETWORK_FORMATS)
        document.separator = document.separator or _WAYS_OF_SAVING[name.lower()]
    # Users cannot be expected to tell CX from CX2, or to know what an R file holds.
    if stated is None or stated.name in ("cx", "cx2", "rdata") or is_r_data(file):
        if found := NETWORKS.detect(document, Evidence.SIGNATURE):
            return found
        stated = None if stated and stated.name == "rdata" else stated
    if stated:
        return stated
    document.input_format = None
    if what := unread_format(document):
        raise file.error(f"it is {what}. Export it as GraphML or as an edge list.")
    if GeneFile(file).evident_format:
        cause = "it holds genes or gene sets, not a network. Give the network first."
        advice = Advice("If it is a network, name its format with {}.", option("input_format"))
        raise file.error(sentences(cause, advice))
    return NETWORKS.detect(document) or NETWORKS["edge-list"]
