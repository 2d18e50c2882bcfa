"""`santa demo`: a real study of simulated data, with the truth beside each answer."""

import shutil
import textwrap
from typing import TYPE_CHECKING

import click

from .._files import require_writable
from .options import FILE
from .terminal import show_table

if TYPE_CHECKING:
    from ..analyses.study.analysis import Study
    from ..tools.example import Example

_NEW_GENES = 10
# The example's gene list comes from module_a. The demo's screen also hits half of this one.
_SECOND_MODULE = "module_b"


@click.command(short_help="See what santa does, on simulated data.")
@click.option(
    "--report", type=FILE, default="santa-demo.html", show_default=True, help="Where to save it."
)
def demo(report: str) -> None:
    """Study a simulated screen on a simulated interactome, and write the HTML report."""
    from ..analyses.study.analysis import study
    from ..framework.writers import write_report
    from ..tools.example import simulate_example

    require_writable(report)
    example = simulate_example()
    network = example.network
    hits = list(dict.fromkeys([*example.genes, *example.sets[_SECOND_MODULE][::2]]))
    planted = {gene: name for name in ("module_a", _SECOND_MODULE) for gene in example.sets[name]}
    listed = len(planted.keys() & hits)
    _say(
        f"These data are simulated. A screen has {len(hits)} hits in an interactome of "
        f"{network.n_nodes:,} genes and {network.n_edges:,} interactions. We know the truth: "
        f"{listed} hits belong to two planted modules, and the screen missed their other "
        f"{len(planted) - listed} members. (The first run also compiles code, and takes longer.)"
    )
    found = study(network, hits, name="simulated screen")
    _whether(example, found)
    _where(found, planted)
    _what_next(found, planted)

    found.provenance.update(command="santa demo", simulated=True)
    write_report(found, report)
    _heading("Now try it yourself")
    click.echo(
        "  santa study string:human genes.txt\n\nor, with no download:\n\n"
        "  santa simulate example\n"
        "  santa study example/network.tsv example/genes.txt --edge-score score\n"
    )
    click.echo(f"Saved the report to {report}. Open it in a browser.")


def _whether(example: "Example", found: "Study") -> None:
    from ..analyses.knet.analysis import knet

    _heading("1. Do the hits cluster?")
    hubs = knet(found.distances[0], example.sets["hubs"], name="hub list")
    _say(
        found.clustering.verdict,
        f"For contrast, some well-connected genes with nothing else in common. {hubs.verdict}",
        "Hubs are close to everything, so any list of them has a small p. Quote p_module, which "
        "compares with genes that are as well connected.",
    )


def _where(found: "Study", planted: dict[str, str]) -> None:
    _heading("2. Where?")
    table, genes = found.modules.table, found.modules.genes
    sources = genes["node"].map(planted).fillna("no module").groupby(genes["module"])
    truth = sources.agg(
        lambda s: ", ".join(f"{n} of {name}" for name, n in s.value_counts().items())
    )
    shown = table[["module", "size", "hits", "p_family"]]
    show_table(shown.assign(truth=table["module"].map(truth)))
    _say(found.modules.verdict)


def _what_next(found: "Study", planted: dict[str, str]) -> None:
    _heading("3. Which genes should I study next?")
    passing = found.table[found.table["recommended"]]
    missed = passing["node"].isin(list(planted))
    shown = passing[["node", "score", "q_matched", "nearest_hits"]]
    truth = missed.map({True: "missed member", False: "bystander"})
    show_table(shown.assign(truth=truth), rows=_NEW_GENES)
    _say(
        f"Of the {len(passing)} genes that are recommended, {missed.sum()} are members that the "
        "screen missed."
    )


def _heading(text: str) -> None:
    click.secho(text, bold=True)


def _say(*paragraphs: str) -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    click.echo("".join(f"\n{textwrap.fill(text, width)}\n" for text in paragraphs))
