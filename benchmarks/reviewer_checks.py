"""Do a study's checks catch biased lists, and spare real ones? For docs/statistics.md.

    ./run python benchmarks/reviewer_checks.py DATA [biased|diseases|loci ...]

DATA/human holds STRING, the interactome of Cheng et al. 2019, gene-ids.tsv, GO's processes,
the diseases of Menche et al. 2015, and MAGMA's table with each gene's start and end. DATA/studies
holds the ten GWAS lists of Levi et al. 2021.
"""

import sys
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.analyses.knet.analysis import clustering_of
from santa_graphtool.analyses.study.biases import annotations
from santa_graphtool.analyses.study.checks import check
from santa_graphtool.framework.context import Context, Sampling

NETWORKS = {"STRING": "string11.5-700.tsv.gz", "Cheng": "cheng2019-interactome.tsv.gz"}
# Too few draws for the far tails, which cannot change what passes 0.05.
DRAWS, LISTS, SHIFTS = 99, 100, 100
NO_MODULES = pd.DataFrame(columns=["name", "module", "core"])
Rows = Iterator[dict[str, object]]


@cache
def context_of(data: Path, network: str) -> Context:
    aliases = santa.read_aliases(data / "human/gene-ids.tsv")
    sampling = Sampling(DRAWS, positions=data / "human/schizophrenia.genes.out.gz", threads=1)
    context = Context(santa.read_network(data / "human" / NETWORKS[network]), sampling, aliases)
    context.read_sets(data / "human/go-bp-direct.gmt.gz", min_size=3)
    return context


def with_lists(context: Context, lists: dict[str, np.ndarray], **options: object) -> Context:
    twin = context.with_lists([])
    twin.read_lists({name: context.network.ids[nodes] for name, nodes in lists.items()}, **options)
    return twin


def checked(context: Context) -> tuple[pd.Series, pd.DataFrame]:
    """Which lists cluster, and which of them no longer do after each check."""
    whether = clustering_of(context, short_range=True)
    table = check(context, whether, NO_MODULES, None).table
    lost = table.assign(lost=table["clusters_still"].eq(False).fillna(False).astype(bool))
    clusters = whether.table.set_index("name")["p_module"] <= 0.05
    return clusters, lost.pivot(index="name", columns="check", values="lost").loc[clusters.index]


def biased(data: Path) -> Rows:
    """Of 100 lists drawn by a bias alone: how many cluster, and how many do so with no caveat."""
    for network in NETWORKS:
        context, rng = context_of(data, network), np.random.default_rng(0)
        anyone = with_lists(context, {"any": np.arange(10)}).lists[0]
        biases = {"length": context.genome.lengths, "GO terms": annotations(context, anyone).values}
        for bias, values in biases.items():
            chances = np.nan_to_num(values) / np.nansum(values)
            for size in 100, 500:
                lists = {
                    str(i): rng.choice(len(chances), size, False, chances) for i in range(LISTS)
                }
                clusters, lost = checked(with_lists(context, lists))
                counts = {
                    "cluster": clusters.sum(),
                    "no caveat": (clusters & ~lost.any(axis=1)).sum(),
                }
                yield {"network": network, "drawn by": bias, "size": size, **counts}


def diseases(data: Path) -> Rows:
    """Of the Menche diseases that cluster: how many still do after each check."""
    for network in NETWORKS:
        context = context_of(data, network)
        path = data / "human/menche2015-diseases.gmt"
        sets = santa.match_sets(context.network, path, aliases=context.aliases)
        clusters, lost = checked(with_lists(context, dict(sets.members)))
        kept = (~lost[clusters]).sum()
        yield {"network": network, "diseases": len(clusters), "cluster": clusters.sum(), **kept}


def loci(data: Path) -> Rows:
    """How many GWAS lists pass p_module on STRING: the real ones, and each shifted 100 times."""
    context, rng = context_of(data, "STRING"), np.random.default_rng(0)
    path, ring = data / "studies/gwas-lists.gmt", context.genome.order
    real = dict(santa.match_sets(context.network, path, aliases=context.aliases).members)
    shifted = {
        f"{name} {turn}": ring[(np.flatnonzero(np.isin(ring, nodes)) + shift) % len(ring)]
        for name, nodes in real.items()
        for turn, shift in enumerate(rng.integers(500, len(ring) - 500, SHIFTS))
    }
    # A GWAS can find only genes that have a position.
    placed = {"background": context.network.ids[ring]}
    for one_per_locus in True, False:
        under = context.with_sampling(context.notes, one_per_locus=one_per_locus)
        for kind, lists in ("real", real), ("shifted", shifted):
            passing = (
                clustering_of(with_lists(under, lists, **placed), True).table["p_module"] <= 0.05
            )
            yield {
                "one per locus": one_per_locus,
                "lists": kind,
                "pass": passing.sum(),
                "of": len(lists),
            }


if __name__ == "__main__":
    warnings.simplefilter("ignore", santa.SantaWarning)
    for study in loci, biased, diseases:
        if study.__name__ in sys.argv[2:] or not sys.argv[2:]:
            table = pd.DataFrame(study(Path(sys.argv[1])))
            print(study.__doc__, table.to_string(index=False), "", sep="\n", flush=True)
