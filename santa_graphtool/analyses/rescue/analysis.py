"""Rescue: the genes that miss significance alone, and pass with their neighbours' evidence."""

from collections.abc import Iterable, Set
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...errors import SantaError
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.declaration import one_or_many
from ...framework.result import NodeResults, Result, stacked
from ...io.alias_files import as_aliases
from ...messages import FILE, Advice, option, sentences
from ...model.own_columns import OwnColumns
from ...model.unaligned import Weights
from ...model.weights import NodeWeights
from ...report.words import named_nodes
from . import FDR
from .assumptions import cautions, note_on_ties, p_values, refusal
from .neighbours import Neighbours
from .weighting import adjusted
from .words import on_loci, verdict

if TYPE_CHECKING:
    from ..._arguments import AliasesLike, DistancesLike, GenesLike, PositionsLike, WeightsLike


@entry
def rescue(
    network: "DistancesLike",
    scores: "WeightsLike",
    *,
    fdr: float = FDR,
    positions: "PositionsLike | None" = None,
    name: str | None = None,
    background: "GenesLike | None" = None,
    missing: str = "unmeasured",
    aliases: "AliasesLike | None" = None,
    keep_columns: str | Iterable[str] | None = None,
    **options: Unpack[ListOptions],
) -> pd.DataFrame:
    """Find the genes that pass a false discovery rate once their neighbours' evidence counts.

    A gene whose neighbours have small p-values gets an easier threshold, and the others a harder
    one. Nothing is sampled, so there is no seed.

    Parameters
    ----------
    network : Network, Distances, graph_tool.Graph or a name such as "string:human"
    scores : mapping, Series, DataFrame, path or vertex property map
        A p-value, not yet adjusted, for every gene that was measured. `column` chooses among a
        table's columns. Weights that are read already need ``transform="neglog10"``.
    fdr : float
        The share of false discoveries to allow, among all genes that pass by `q_network`.
    positions : path, DataFrame or mapping, optional
        For GWAS, if the table has no CHR and START. Genes within 1 Mb of each other are then no
        evidence for each other.
    missing : {"unmeasured", "zero"}
        With "zero", a gene that the table lacks has p = 1.
    name, background, aliases, **options
        As for `knet`.
    keep_columns : str or collection of str, optional
        As for `knode`.

    Returns
    -------
    pandas.DataFrame
        A row a measured node, the best first. `q_alone` is Benjamini-Hochberg's q-value, and a
        gene is `rescued` if only its `q_network` is at most `fdr`.

    Examples
    --------
    >>> ring = santa.Network.from_arrays(range(999), [(i, (i + 1) % 999) for i in range(999)])
    >>> p = {i: 1e-5 if i < 30 else (i * 0.618) % 1 for i in range(999)} | {15: 0.02}
    >>> santa.rescue(ring, p).query("rescued")["node"].tolist()
    ['15']
    """
    if isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < fdr <= 1:
        raise SantaError(f"{option('fdr')} must be above 0 and at most 1, like 0.1, not {fdr!r}.")
    context = Context(network, Sampling(0, positions=positions), as_aliases(aliases, scores))
    if not any(isinstance(each, Weights | NodeWeights) for each in one_or_many(scores)):
        if isinstance(scores, list | tuple | Set | pd.Index | np.ndarray):
            raise SantaError(
                "Rescue needs each gene's p-value, not a plain list. Give a table, or a mapping "
                "or Series of p-values by gene."
            )
        options["transform"] = options.get("transform") or "neglog10"
    context.read_lists(scores, name=name, background=background, missing=missing, **options)
    context.require_edges("Rescue")
    return rescue_of(context, float(fdr), keep_columns).table


def rescue_of(
    context: Context, fdr: float, keep_columns: str | Iterable[str] | None = None
) -> Result:
    """The rows of each of the context's lists in turn."""
    tables, verdicts, parameters = zip(
        *(_rescued(context, each, fdr, keep_columns) for each in context.lists), strict=True
    )
    names = [each.name for each in context.lists]
    weighted = [name for name, each in zip(names, parameters, strict=True) if each["weighted"]]
    return Result.made(
        "rescue",
        context,
        stacked(tables, names),
        "\n".join(verdicts),
        parameters[0] | {"weighted": weighted},
        sources=context.genome.sources if context.genome else (),
    )


def _rescued(
    context: Context, weights: NodeWeights, fdr: float, keep_columns: str | Iterable[str] | None
) -> tuple[pd.DataFrame, str, dict[str, Any]]:
    network, measured, nodes = context.network, weights.measured, np.flatnonzero(weights.measured)
    own, every_p = OwnColumns(weights, keep_columns, None), p_values(weights)
    p = every_p[nodes]
    if why := refusal(weights, p):
        raise SantaError(why)
    genome = context.nulls(weights).genome
    neighbours = Neighbours(network, genome)
    support = neighbours.support(every_p, measured)[nodes]
    with threadpool_limits(1, user_api="blas"):
        test, q_alone, q_network = adjusted(p, support, network.degree[nodes].astype(float))
    rescued = (q_network <= fdr) & (q_alone > fdr)
    speakers = neighbours.speakers(every_p, measured, nodes).tolist()
    columns = {
        "node": network.ids.to_numpy()[nodes],
        "label": network.labels.to_numpy()[nodes],
        "pvalue": p,
        "q_alone": q_alone,
        "q_network": q_network,
        "rescued": rescued,
        **named_nodes(network, speakers, "nearest_hits", "nearest_labels"),
        "support": support,
        "degree": network.degree[nodes],
    }
    table = pd.DataFrame(columns).iloc[np.lexsort((p / test.weights, q_network))]
    table.insert(2, "rank", np.arange(1, len(table) + 1))

    false = test.expected_false_above(
        test.cuts[rescued].max(initial=0), p[q_alone <= fdr].max(initial=0)
    )
    warned = list(cautions(weights, p))
    for caution in warned:
        context.notes.warn(caution)
    if ties := note_on_ties(weights, p):
        context.notes.add(ties)
    loci: object = Advice(
        "For GWAS, where the genes of a locus share their p-values, give {}.",
        option("positions", FILE),
    )
    if genome is not None:
        loci = on_loci(genome.loci(np.isin(np.arange(len(measured)), nodes[rescued])))
    said = verdict(table, weights.name, fdr, false, is_weighted=test.adapts)
    parameters: dict[str, Any] = {"fdr": fdr, "weighted": test.adapts}
    parameters |= {"positions": genome.origin} if genome else {}
    return (
        own.appended_to(table.reset_index(drop=True), parameters),
        sentences(said, loci if rescued.any() else "", *warned),
        parameters,
    )


def node_results(result: Result) -> NodeResults:
    """Those of the first list."""
    table = result._by_list()[0][1].set_index("node")
    passes = table["q_network"] <= result.provenance["parameters"]["fdr"]
    outcome = table["rescued"].map({True: "Rescued", False: "Passes alone too"}).where(passes)
    shown = table[["rank", "pvalue", "q_alone", "q_network", "rescued", "support", "nearest_hits"]]
    return NodeResults(
        shown.assign(outcome=outcome),
        marked="rescued",
        group="outcome",
        marked_means="rescued by its neighbours",
    )
