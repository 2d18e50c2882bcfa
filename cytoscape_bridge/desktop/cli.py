"""`santa cytoscape`. Nothing heavy is imported at the top, so that help appears at once."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from santa_graphtool import SantaError
from santa_graphtool.cli.analysis import as_argument
from santa_graphtool.cli.help import GroupedCommand
from santa_graphtool.cli.options import as_click, options, take
from santa_graphtool.cli.output import Output, emit, output_options, prepare_output
from santa_graphtool.errors import logger, saying_each_once, some
from santa_graphtool.framework.declaration import COMMON, Declaration, Option, find, grouped
from santa_graphtool.framework.options import (
    EDGES,
    NETWORK,
    NETWORK_READING,
    NODE_ID,
    PERMUTATIONS,
    SEED,
    THREADS,
)

from ..open_network import analyses, request_on
from .address import DEFAULT_BASE_URL, DEFAULT_TIMEOUT
from .display_options import DisplayOptions

if TYPE_CHECKING:
    from santa_graphtool import Result
    from santa_graphtool.framework.request import Request

    from .cyrest import CyRest

_CONNECTION = grouped(
    "Reaching Cytoscape",
    Option(
        "base_url",
        "Where Cytoscape listens. Nothing else is contacted.",
        default=DEFAULT_BASE_URL,
        metavar="URL",
    ),
    Option(
        "timeout",
        "Give up when Cytoscape is silent for this long.",
        float,
        DEFAULT_TIMEOUT,
        metavar="SECONDS",
    ),
)
# The fields of DisplayOptions.
_DISPLAY = (
    Option("label", "Keep these columns and style beside those of other runs."),
    Option("top", "Select the best N nodes.", int, minimum=1, metavar="N"),
    Option("subnetwork", "Make a network of those nodes.", bool, False),
    Option("image", "Save the view as .png, .svg or .pdf.", Path),
    Option("groups", "Make a Cytoscape group of each module.", bool, False),
)
_OPEN_NETWORK = Option(
    "network",
    "An open network's name, or SUID:number.  [default: the current one]",
    metavar="NAME",
)
_WEIGHTS = grouped(
    COMMON,
    Option("selected", "The selected nodes are the genes of interest.", bool, False),
    Option("genes", "The genes of interest, separated by blanks or commas.", metavar="TEXT"),
    Option("weights", "A gene list or a table of weights.", Path),
)
_WHAT_WEIGHTS_ARE = (
    "The weights are a --column of the node table, the rows that pass --hits, the --selected "
    "nodes, pasted --genes, or a --weights file."
)


@click.group()
@click.pass_context
def cytoscape(context: click.Context) -> None:
    """Analyse the network that is open in Cytoscape Desktop, or send it one."""
    context.with_resource(saying_each_once())


@cytoscape.command()
@options(*_CONNECTION)
def status(**connection: Any) -> None:
    """Show Cytoscape's version and its open networks."""
    rest = _connect(connection)
    from .client import Cytoscape

    found = Cytoscape(**connection).status()
    click.echo(f"Cytoscape {found.version} is running at {rest.base_url}.")
    for network in found.networks:
        name = network.name if network.name.isprintable() else repr(network.name)
        current = "  (current)" if network.suid == found.current else ""
        click.echo(f"  SUID:{network.suid}  {name}{current}")
    if not found.networks:
        click.echo("No network is open.")


def _on_open_network(declaration: Declaration, name: str, summary: str) -> click.Command:
    """An analysis's command, with the network that is open in place of a file."""
    takes_weights = declaration.takes("weights")

    def run(**values: Any) -> None:
        output = prepare_output(values, declaration.name)
        showing = DisplayOptions(**take(values, _DISPLAY))
        if takes_weights:
            _require_one_source(values)
        rest = _connect(take(values, _CONNECTION))
        from .client import read_open, write_back

        opened, tables = read_open(rest, values["network"], values["node_id"] or "name", showing)
        result = _analyse(request_on(tables, declaration, values), output)
        write_back(opened, result, tables.keys, showing)

    files = [each for each in declaration.inputs if each.role not in ("network", "weights")]
    own = (_OPEN_NETWORK, *(_WEIGHTS if takes_weights else ()))
    for_files = {each.name for each in NETWORK_READING if each not in (*EDGES, NODE_ID)}
    return GroupedCommand(
        name,
        callback=run,
        params=[*map(as_argument, files), *_options(declaration, own, for_files)],
        help=f"{summary}\n\n{_WHAT_WEIGHTS_ARE if takes_weights else ''}",
    )


def _require_one_source(values: Mapping[str, Any]) -> None:
    if values["selected"] and (values["weights"] or values["columns"] or values["genes"]):
        raise SantaError(
            "--selected gives the weights itself: leave out --column, --genes and --weights."
        )
    if values["genes"] and _names_weights(values):
        raise SantaError(
            "--genes gives the genes itself: leave out --column, --hits and --weights."
        )
    if not (values["selected"] or values["genes"] or _names_weights(values)):
        raise SantaError(
            "Say what the weights are: --column COL, --hits RULE, --selected, --genes or "
            "--weights FILE."
        )


def _expand(source: str, **values: Any) -> None:
    """Add to the open network the genes of SOURCE that lie closest to its own.

    SOURCE is a name such as string:human, or a network file. The search starts from every node,
    or from those that are --selected, pass --hits or are listed in --genes.
    """
    output = prepare_output(values, "expand")
    top, showing = values.pop("top"), DisplayOptions(values.pop("label"))
    if sum(bool(values[name]) for name in ("selected", "genes", "hits")) > 1:
        raise SantaError("Give only one of --selected, --genes and --hits.")
    rest = _connect(take(values, _CONNECTION))
    from santa_graphtool.framework.request import Request

    from ..expansion import Expansion, genes_in
    from .candidates import add_candidates
    from .client import read_open

    opened, tables = read_open(rest, values["network"], values.pop("node_id") or "name", showing)
    genes, sampling = genes_in(tables, values), take(values, (PERMUTATIONS, SEED, THREADS))
    request = Request(find("knode"), {**values, "network": source})
    found = Expansion.of(
        tables, request.network, genes, top, showing.label, request.aliases, **sampling
    )
    emit(replace(found.analysis, verdict=found.annotation.verdict), output)
    add_candidates(opened, tables, found)


def _push(title: str | None, **values: Any) -> None:
    """Send a network file to Cytoscape, laid out and coloured by its results.

    WEIGHTS is a gene list or a table; without it, --column names an attribute of the nodes.
    With neither, the network is sent alone.
    """
    output = prepare_output(values, "knode")
    showing, connection = take(values, _DISPLAY), take(values, _CONNECTION)
    DisplayOptions(**showing)
    analysed = _names_weights(values)
    if not analysed and any(value for name, value in output.items() if name != "quiet"):
        raise SantaError("Without WEIGHTS there is no result to save. Give a gene list or table.")
    _connect(connection)
    from santa_graphtool.framework.request import Request

    from .client import Cytoscape

    request = Request(find("knode"), values)
    result = _analyse(request, output) if analysed else request.network
    Cytoscape(**connection).push(result, title=title, **showing)


def _options(
    declaration: Declaration, own: tuple[Option, ...], left_out: set[str]
) -> list[click.Option]:
    """A command's own options, and those of the analysis that have other names."""
    own = (*own, *_DISPLAY, *_CONNECTION)
    taken = left_out | {each.name for each in own}
    rest = [o for name, o in declaration.all_options.items() if name not in taken and not o.side]
    return [*map(as_click, (*own, *rest)), *output_options(declaration.name)]


def _names_weights(values: Mapping[str, Any]) -> bool:
    return bool(values["weights"] or values["columns"] or values["hits"])


def _connect(connection: Mapping[str, Any]) -> "CyRest":
    """Comes before the heavy imports and the analysis, so that bad news is quick."""
    from .cyrest import CyRest

    rest = CyRest(**connection)
    rest.version()
    return rest


def _analyse(request: "Request", output: Output) -> "Result":
    """Run and print an analysis. A ranking has Knet beside it."""
    if request.declaration.takes("weights") and len(request.weights) > 1:
        raise SantaError(
            f"There are several weights ({some(each.name for each in request.weights)}), and a "
            "network is coloured by one. Choose one --column a run, and a --label to keep them "
            "side by side."
        )
    result = request.perform()
    tests = result.knet if result.kind == "knode" else ()
    beside = {"knet": tests[0].to_frame()} if tests else {}
    emit(replace(result, extras={**result.extras, **beside}), output)
    for test in tests:
        logger.info(test.verdict)
    return result


def _add_commands() -> None:
    knode = find("knode")
    summary = "Test and rank an open network, and colour it by the result."
    cytoscape.add_command(_on_open_network(knode, "run", summary))
    for name, each in analyses().items():
        cytoscape.add_command(_on_open_network(each, name, f"On an open network: {each.question}"))
    top = Option("top", "How many genes to add.", int, 10, minimum=1, metavar="N")
    shared = (knode.all_options[name] for name in ("hits", "aliases", "sheet"))
    own = (_OPEN_NETWORK, top, *_WEIGHTS[:2], *shared, _DISPLAY[0], *_CONNECTION, NODE_ID, *EDGES)
    params = [
        as_argument(replace(NETWORK, name="source")),
        *map(as_click, (*own, PERMUTATIONS, SEED, THREADS)),
        *output_options("expand"),
    ]
    cytoscape.add_command(
        GroupedCommand("expand", callback=_expand, params=params, help=_expand.__doc__)
    )
    title = Option(
        "network", "What to call it.  [default: the file]", keyword="title", metavar="NAME"
    )
    files = [as_argument(replace(each, multiple=False)) for each in knode.inputs]
    params = [*files, *_options(knode, (title,), set())]
    cytoscape.add_command(GroupedCommand("push", callback=_push, params=params, help=_push.__doc__))


_add_commands()
