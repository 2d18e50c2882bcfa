"""Do rotation and several covariates hold where the plain null fails? For docs/statistics.md.

    ./run python benchmarks/nulls.py DATA [real|shifts|planted|covariates ...]

DATA/human holds the interactome of Cheng et al. 2019, Reactome, gene-ids.tsv, and the MAGMA scores
for schizophrenia of Weeks et al. 2023.
"""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.errors import Notes
from santa_graphtool.stats.nulls import Nulls
from santa_graphtool.stats.short_range import ShortRangeTest

# Too few draws for the far tails, which cannot change what passes 0.05.
DRAWS, GENOME_WIDE = 99, 0.05 / 18_000
Rows = Iterator[dict[str, object]]


@cache
def trait(data: Path) -> santa.NodeWeights:
    network = santa.read_network(data / "human/cheng2019-interactome.tsv.gz")
    path = data / "human/schizophrenia.genes.out.gz"
    scores = santa.read_weights(path, column="P", transform="neglog10")
    return santa.align_weights(network, scores, aliases=data / "human/gene-ids.tsv")


class Trait:
    def __init__(self, data: Path) -> None:
        self.weights = weights = trait(data)
        self.network, self.rng = weights.network, np.random.default_rng(0)
        rotate = Nulls.of(
            self.network, weights.measured, DRAWS, "degree", 0, Notes(), weights, null="rotate"
        )
        self.rotation = rotate.null
        self.tests = {
            "shuffle": ShortRangeTest(self.network, replace(rotate, kind="shuffle", genome=None)),
            "rotate": ShortRangeTest(self.network, rotate),
        }

    def shifted(self) -> np.ndarray:
        return next(self.rotation.draws(self.weights.values, 1, self.rng))[0]

    def passes(self, scores: np.ndarray, as_hits: bool) -> dict[str, bool]:
        return {null: p <= 0.05 for null, p in self.p_values(scores, as_hits).items()}

    def p_values(self, scores: np.ndarray, as_hits: bool) -> dict[str, float]:
        hits = scores > -np.log10(GENOME_WIDE)
        values = hits.astype(float) if as_hits else scores
        return {null: t.columns(values, hits)["p_module"] for null, t in self.tests.items()}


def real(data: Path) -> Rows:
    """p_module of the real scores, with 1,000 draws."""
    weights = trait(data)
    hits = weights.values > -np.log10(GENOME_WIDE)
    for kind, values in ("hits", hits.astype(float)), ("−log10 p", weights.values):
        given = replace(weights, values=values, hits=hits)
        found = {
            null: santa.knet(weights.network, given, null=null, short_range=True).p_module
            for null in ("shuffle", "rotate")
        }
        yield {"as": kind, **found}


def shifts(data: Path) -> Rows:
    """Shares of 300 shifts along the genome that pass. The bias is a factor of degree^0.15."""
    study = Trait(data)
    bias = study.network.degree**0.15 / np.mean(study.network.degree**0.15)
    for as_hits in True, False:
        for biased in False, True:
            scores = (study.shifted() * (bias if biased else 1) for _ in range(300))
            rates = pd.DataFrame([study.passes(each, as_hits) for each in scores]).mean()
            yield {"as hits": as_hits, "degree bias": biased, **rates}


def planted(data: Path) -> Rows:
    """Shares of 100 Reactome pathways of 30 to 100 genes that pass, as hits on a shifted trait."""
    study = Trait(data)
    reactome = santa.read_gene_sets(data / "human/reactome.gmt")
    background = study.network.ids[study.weights.measured]
    sets = santa.match_sets(
        study.network, reactome, min_size=30, max_size=100, background=background
    )
    members = list(sets.members.values())
    for as_hits in True, False:
        outcomes = []
        for chosen in study.rng.choice(len(members), 100, replace=False):
            scores, genes = study.shifted(), members[chosen]
            scores[genes] = np.maximum(scores[genes], study.rng.uniform(6, 12, len(genes)))
            outcomes.append(study.passes(scores, as_hits))
        yield {"as hits": as_hits, **pd.DataFrame(outcomes).mean()}


def covariates(data: Path) -> Rows:
    """Shares of 1,000 lists of 100 that pass, drawn by √degree × e^c for a smooth c of spread 1."""
    network, rng = trait(data).network, np.random.default_rng(0)
    adjacency, smooth = network.adjacency(), rng.normal(size=network.n_nodes)
    for _ in range(3):
        smooth = (smooth + 2 * adjacency @ smooth / np.maximum(network.degree, 1)) / 3
    smooth = np.clip((smooth - smooth.mean()) / smooth.std(), -3, 3)
    chances = np.sqrt(network.degree) * np.exp(smooth)
    lists = [rng.choice(network.n_nodes, 100, False, chances / chances.sum()) for _ in range(1000)]
    second, everyone = pd.Series(smooth, network.ids, name="c"), np.ones(network.n_nodes, bool)
    for match_on in ["degree"], [second], ["degree", second]:
        nulls = Nulls.of(network, everyone, 99, match_on, 0, Notes())
        test = ShortRangeTest(network, nulls)
        rate = np.mean([test.of_set(each)["p_module"] <= 0.05 for each in lists])
        yield {"matched on": nulls.match_on, "rate": rate}


if __name__ == "__main__":
    warnings.simplefilter("ignore", santa.SantaWarning)
    for study in real, covariates, shifts, planted:
        if study.__name__ in sys.argv[2:] or not sys.argv[2:]:
            table = pd.DataFrame(study(Path(sys.argv[1])))
            print(study.__doc__, table.to_string(index=False), "", sep="\n", flush=True)
