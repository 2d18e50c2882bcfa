"""The Python interface to a running Cytoscape Desktop."""

import inspect
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import santa_graphtool as santa
from santa_graphtool import Network, Result, SantaError
from santa_graphtool._files import StrPath
from santa_graphtool.errors import Notes, count, logger, saying_each_once, some
from santa_graphtool.framework.declaration import find
from santa_graphtool.framework.options import DISTANCES, EDGES

from ..annotated import AnnotatedNetwork
from ..annotation import Annotation
from ..expansion import Expansion
from ..open_network import request_on
from ..tables import NetworkTables
from . import networks
from .address import DEFAULT_BASE_URL, DEFAULT_TIMEOUT
from .candidates import add_candidates
from .cyrest import CyRest
from .display import Shown, display, open_new
from .display_options import DisplayOptions
from .groups import expanded
from .images import export_image
from .networks import OpenNetwork
from .safekeeping import kept_safe
from .styles import DesktopStyle
from .views import require_view

if TYPE_CHECKING:
    from graph_tool import Graph

    from santa_graphtool._arguments import ResultLike, WeightsLike


@dataclass(frozen=True)
class Status:
    version: str
    networks: Sequence[OpenNetwork]
    current: int | None
    """The SUID of the current network."""


class Cytoscape:
    """A running Cytoscape Desktop. Its address is the only one that is ever contacted.

    Parameters
    ----------
    base_url : str
        Where CyREST listens.
    timeout : float
        The longest silence, in seconds, to bear in any one request.

    Examples
    --------
    >>> from cytoscape_bridge import Cytoscape
    >>> cytoscape = Cytoscape(timeout=120)
    >>> cytoscape.base_url
    'http://127.0.0.1:1234/v1'
    >>> cytoscape.run("galFiltered", column="hit", top=20).style  # doctest: +SKIP
    'SANTA galFiltered'
    """

    def __init__(self, base_url: str = DEFAULT_BASE_URL, *, timeout: float = DEFAULT_TIMEOUT):
        self._rest = CyRest(base_url, timeout)

    @property
    def base_url(self) -> str:
        return self._rest.base_url

    def status(self) -> Status:
        """Cytoscape's `version`, its open `networks` and the SUID of the `current` one.

        Examples
        --------
        >>> [each.name for each in Cytoscape().status().networks]  # doctest: +SKIP
        ['galFiltered']
        """
        rest = self._rest
        return Status(rest.version(), networks.open_networks(rest), networks.current_suid(rest))

    def pull(self, network: str | int | None = None, *, node_id: str = "name") -> "Graph":
        """An open network as an undirected graph-tool `Graph`, its columns as property maps.

        Numbers are doubles, with NaN for a blank, and lists are text joined by ``|``.

        Parameters
        ----------
        network : str or int, optional
            An open network's name or SUID; by default the current one.
        node_id : str
            The column that the `name` property holds, made distinct.

        Examples
        --------
        >>> graph = Cytoscape().pull("galFiltered")  # doctest: +SKIP
        >>> result = santa.knet(graph, graph.vp["hit"])  # doctest: +SKIP
        """
        return read_open(self._rest, network, node_id, DisplayOptions())[1].to_graph_tool()

    @saying_each_once()
    def run(
        self,
        network: str | int | None = None,
        *,
        column: str | None = None,
        selected: bool = False,
        weights: "WeightsLike | None" = None,
        node_id: str = "name",
        label: str | None = None,
        top: int | None = None,
        subnetwork: bool = False,
        image: StrPath | None = None,
        **options: object,
    ) -> Shown:
        """Test and rank an open network, and `show` the results on it.

        Parameters
        ----------
        network : str or int, optional
            An open network's name or SUID; by default the current one.
        column, selected, weights
            One source of weights: a node column, the selected nodes, or what `knode` takes.
        node_id, label, top, subnetwork, image
            As for `show`.
        **options
            The edge options of `read_network`, `transform` and `hits` for a column, and the
            options of `align_weights`, `compute_distances` and `knode`.

        Returns
        -------
        Shown
            The network's `suid` and `name`, its `style`, any `subnetwork`, and the `analysis`.

        Examples
        --------
        >>> shown = Cytoscape().run(hits="padj<0.05", rank_by="two-step")  # doctest: +SKIP
        >>> ranking, test = shown.analysis.table, shown.analysis.knet[0]  # doctest: +SKIP
        """
        showing = DisplayOptions(label, top, subnetwork, image)
        known = {option.keyword for option in (*EDGES, *DISTANCES)}
        known |= {"transform", "hits", "where", "missing_value", "exclude", "cache"}
        for name in options.keys() - known - inspect.signature(santa.knode).parameters.keys():
            raise TypeError(f"run() got an unexpected keyword argument {name!r}")
        has_rules = "transform" in options or "hits" in options
        from_table = column is not None or (has_rules and not selected)
        if from_table + selected + (weights is not None) != 1:
            raise SantaError(
                "Give one source of weights: column= (which transform= and hits= go with), "
                "selected=True or weights=."
            )
        opened, tables = read_open(self._rest, network, node_id, showing)
        columns = [] if column is None else [column]
        genes = {"columns": columns, "selected": selected, "weights": weights}
        values = {"no_cache": not options.get("cache", True), **options, **genes}
        request = request_on(tables, find("knode"), values)
        if len(request.weights) > 1:
            raise SantaError(
                f"There are several lists: {some((each.name for each in request.weights), 40)}. "
                "Choose with transform='up' or transform='down', or with hits=."
            )
        return write_back(opened, request.perform(), tables.keys, showing)

    @saying_each_once()
    def expand(
        self,
        source: Network | StrPath,
        network: str | int | None = None,
        *,
        genes: Collection[str] | None = None,
        top: int = 10,
        node_id: str = "name",
        label: str | None = None,
        permutations: int = 1000,
        seed: int = 0,
        threads: int | None = None,
    ) -> Shown:
        """Add to an open network the genes of a larger one that lie closest to its own.

        They are the best by the two-step score. Each comes with its edges to the nodes that are
        there, and is marked in the column ``santa::added_from``. No node moves.

        Parameters
        ----------
        source : Network, path or str
            The larger network, or a name such as ``"string:human"``.
        network : str or int, optional
            An open network's name or SUID; by default the current one.
        genes : collection of str, optional
            Where the search starts; by default at every node.
        top : int
            How many genes to add.
        node_id, label
            As for `show`.
        permutations, seed, threads
            As for `knode`.

        Examples
        --------
        >>> Cytoscape().expand("string:human", top=20)  # doctest: +SKIP
        """
        showing = DisplayOptions(label, top)
        opened, tables = read_open(self._rest, network, node_id, showing)
        known = source if isinstance(source, Network) else santa.read_network(source)
        sampling: dict[str, Any] = {"permutations": permutations, "seed": seed, "threads": threads}
        found = Expansion.of(tables, known, genes, top, label, **sampling)
        return add_candidates(opened, tables, found)

    @saying_each_once()
    def show(
        self,
        result: "ResultLike | AnnotatedNetwork",
        network: str | int | None = None,
        *,
        node_id: str = "name",
        label: str | None = None,
        top: int | None = None,
        subnetwork: bool = False,
        image: StrPath | None = None,
        groups: bool = False,
    ) -> Shown:
        """Put a result on an open network: columns, a description and a look over its own.

        Parameters
        ----------
        result : result
            What an analysis or `read_result` returned.
        network : str or int, optional
            An open network's name or SUID; by default the current one.
        node_id : str
            The node column that holds the result's ids.
        label : str, optional
            Keeps it beside other results. It replaces an earlier one with the same label.
        top : int, optional
            Select so many of the best nodes.
        subnetwork : bool
            Make a network of those nodes.
        image : path, optional
            Save the view, or the subnetwork's, as .png, .svg or .pdf.
        groups : bool
            Make a Cytoscape group of each module.

        Returns
        -------
        Shown
            As for `run`. For gene sets, its `terms` is the network of the significant ones.

        Examples
        --------
        >>> found = santa.modules(graph, ["GAL1", "GAL4", "GAL80"])  # doctest: +SKIP
        >>> Cytoscape().show(found, "galFiltered", groups=True)  # doctest: +SKIP
        """
        showing = DisplayOptions(label, top, subnetwork, image, groups)
        if isinstance(result, AnnotatedNetwork) and result.annotation:
            analysis, annotation, ids = None, result.annotation, result.ids
        else:
            analysis = Result.of(cast("ResultLike", result))
            annotation, ids = Annotation.of(analysis, label=label), analysis.network.ids.tolist()
        with kept_safe(analysis):
            opened, tables = read_open(self._rest, network, node_id, showing)
            keys = _shared_nodes(ids, tables)
            return display(opened, annotation, keys, showing, analysis)

    @saying_each_once()
    def push(
        self,
        result: "ResultLike | Network | Graph | AnnotatedNetwork",
        *,
        title: str | None = None,
        label: str | None = None,
        top: int | None = None,
        subnetwork: bool = False,
        image: StrPath | None = None,
        groups: bool = False,
    ) -> Shown:
        """Make a new network of a result's network, and `show` the result on it.

        It has the positions and edge columns of its file, or else is laid out.

        Parameters
        ----------
        result : a result as for `show`, or a `Network` or `Graph` to send without one
        title : str, optional
            What to call it; by default the network's name.
        label, top, subnetwork, image, groups
            As for `show`.

        Examples
        --------
        >>> Cytoscape().push(santa.read_network("network.tsv"), title="Mine")  # doctest: +SKIP
        """
        showing, analysis = DisplayOptions(label, top, subnetwork, image, groups), None
        if isinstance(result, AnnotatedNetwork):
            content = result
        elif isinstance(result, Network) or hasattr(result, "vertex_index"):
            content = AnnotatedNetwork.of(santa.as_network(result))
        else:
            analysis = Result.of(result)
            content = AnnotatedNetwork.of(analysis, label=label)
        if content.annotation is None and top is not None:
            raise SantaError("Without weights or gene sets there are no top nodes to select.")

        with kept_safe(analysis):
            self._rest.version()
            opened, keys = open_new(self._rest, content, title or content.name)
            if content.annotation is not None:
                return display(opened, content.annotation, keys, showing, analysis, is_new=True)
        if image is not None:
            export_image(opened, image)
        return Shown(opened.suid, opened.name)


def read_open(
    rest: CyRest, network: str | int | None, node_id: str, showing: DisplayOptions
) -> tuple[OpenNetwork, NetworkTables]:
    rest.version()
    opened = networks.find(rest, network)
    if showing.image is not None and not showing.subnetwork:
        require_view(opened)
    view = opened.view()
    labels = None if view is None else DesktopStyle.of_view(opened, view).label_column
    with expanded(opened) as collapsed:
        tables = networks.read(opened, node_id, labels)
    if collapsed:
        Notes().add(
            f"{opened.name!r} has {count(collapsed, 'collapsed group')}. The members are analysed "
            "in place of the group: expand it to see their results."
        )
    sizes = f"{len(tables.nodes):,} nodes, {len(tables.edges):,} edges"
    logger.info(f"Read {opened.name!r} from Cytoscape: {sizes}.")
    return opened, tables


def write_back(
    opened: OpenNetwork, result: Result, keys: Mapping[str, int], showing: DisplayOptions
) -> Shown:
    annotation = Annotation.of(result, label=showing.label)
    with kept_safe(result):
        return display(opened, annotation, keys, showing, result)


def _shared_nodes(ids: Sequence[str], tables: NetworkTables) -> dict[str, int]:
    analysed = set(ids)
    keys = {node: key for node, key in tables.keys.items() if node in analysed}
    if not keys:
        raise SantaError(
            f"The result ({some(ids[:4], 3)}) and {tables.name!r} ({some(tables.keys, 3)}) "
            "have no node in common. Choose another network, or another column with node_id=."
        )
    if len(keys) < max(len(ids), len(tables.keys)):
        Notes().warn(
            f"The result has {len(ids):,} nodes and {tables.name!r} has "
            f"{len(tables.keys):,}; they share {len(keys):,}. Ranks and p-values describe the "
            "network that was analysed."
        )
    return keys
