"""How well `modules` finds what was planted, and how often it finds a module in noise.

Prints the figures of docs/modules.md, with MCL, DOMINO and the largest component beside them.

    ./run python benchmarks/module_recovery.py DATA [PART...] [--domino VENV]

DATA holds the networks, Reactome, CORUM, gene-ids.tsv and schizophrenia.genes.out.gz in human/,
and gwas-lists.gmt in studies/. planted.py lies beside it. The constants were chosen on
`--split tune`, whose pathways lie on the Menche network; `test` has other pathways and complexes.
peer_domino.py says how to make VENV.
"""

import argparse
import importlib
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measuring import measure
from peer_domino import Domino
from scipy.sparse.csgraph import connected_components

import santa_graphtool as santa

NETWORKS = {
    "Menche": "menche2015-interactome.tsv.gz",
    "Cheng": "cheng2019-interactome.tsv.gz",
    "STRING": "string11.5-700.tsv.gz",
}
LISTS_AT_ONCE = 250
FDR = 0.1
# STRING's site offers MCL with this inflation.
INFLATION = 3
# For each of some cases, the positions of each module's genes.
Found = list[list[np.ndarray]]


class Bench:
    def __init__(self, name: str, options: argparse.Namespace, folder: Path) -> None:
        self.planted, self.name = importlib.import_module("planted"), name
        self.options, self.human, self._folder = options, options.data / "human", folder
        ids, self.adjacency = self.planted.read_network(self.human / NETWORKS[name])
        self.network = santa.Network.from_scipy(self.adjacency, ids=ids)
        self.ids = self.network.ids

    def _sets(self, file: str) -> Any:
        return self.planted.read_sets(self.human / file, self.ids, self.human / "gene-ids.tsv")

    @cached_property
    def pool(self) -> Any:
        sets = self._sets("reactome.gmt")
        return self.planted.module_pool(self.adjacency, sets, self.options.split)

    @cached_property
    def domino(self) -> Domino:
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        domino = Domino(self.options.domino, self.network, folder)
        measure(domino.slicing())
        return domino

    def cases(self, number: int, *, noise_only: bool = False) -> list[Any]:
        shared = self.adjacency, self.pool, self.options.split
        first = 0 if noise_only else self.options.first_case
        numbers = range(first, first + number)
        return [self.planted.make_case(*shared, each, noise_only) for each in numbers]

    def complex_cases(self, number: int) -> list[Any]:
        split = self.options.split
        shared = self.adjacency, self.planted.complex_pool(self._sets("corum.gmt"), split), split
        return [self.planted.make_complex_case(*shared, each) for each in range(number)]

    def results(self, weights: Sequence[Any], permutations: int, **options: Any) -> Iterator[Any]:
        """Each list is named by its place in `weights`."""
        for start in range(0, len(weights), LISTS_AT_ONCE):
            lists = {str(n): w for n, w in enumerate(weights[start : start + LISTS_AT_ONCE], start)}
            yield santa.modules(
                self.network, lists, permutations=permutations, threads=1, **options
            )

    def members(self, table: pd.DataFrame, cases: int) -> Found:
        found: Found = [[] for _ in range(cases)]
        for row in table.itertuples():
            found[int(row.name)].append(self.ids.get_indexer(row.members.split(";")))
        return found

    def search(self, weights: Sequence[Any], permutations: int, **options: Any) -> Found:
        """The modules that pass p_family."""
        return self.by_both_rules(weights, permutations, **options)["p_family"]

    def by_both_rules(
        self, weights: Sequence[Any], permutations: int, **options: Any
    ) -> dict[str, Found]:
        results = self.results(weights, permutations, **options)
        table = pd.concat(each.all_modules for each in results)
        rules = {"p_family": table["p_family"] <= 0.05, "fdr": table["fdr"] <= FDR}
        return {name: self.members(table[passes], len(weights)) for name, passes in rules.items()}

    def divided(self, cases: Sequence[Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The modules up to `FDR`; and the same with each divided one replaced by its parts."""
        results = list(self.results(self.hits(cases), self.options.complex_permutations, fdr=FDR))
        whole = pd.concat(each.all_modules for each in results)
        parts = pd.concat(each.module_parts for each in results)
        parts = parts.merge(whole[["name", "module", "p_family"]])
        return whole, pd.concat([whole[whole["parts"] == 1], parts])

    def hits(self, cases: Sequence[Any]) -> list[list[str]]:
        return [list(self.ids[case.hits]) for case in cases]

    def pvalues(self, cases: Sequence[Any]) -> list[pd.Series]:
        return [pd.Series(case.pvalues, self.ids) for case in cases]

    def largest_components(self, cases: Sequence[Any]) -> Found:
        found = []
        for case in cases:
            parts = connected_components(self.adjacency[case.hits][:, case.hits])[1]
            largest = case.hits[parts == np.bincount(parts).argmax()]
            found.append([largest] if len(largest) > 1 else [])
        return found

    def by_mcl(self, cases: Sequence[Any]) -> Found:
        """Markov clusters (van Dongen 2000) of three or more, on the hits' own links."""
        found = []
        for case in cases:
            links = self.adjacency[case.hits][:, case.hits].toarray()
            linked = links.any(axis=0)
            flow = links[np.ix_(linked, linked)] + np.eye(linked.sum())
            for _ in range(40):
                flow /= flow.sum(axis=0)
                flow[flow < 1e-9] = 0
                flow = (flow @ flow) ** INFLATION
            labels = connected_components(flow / flow.sum(axis=0) > 1e-3, directed=False)[1]
            clusters = (case.hits[linked][labels == each] for each in np.unique(labels))
            found.append([each for each in clusters if len(each) >= 3])
        return found

    def by_domino(self, cases: Sequence[Any]) -> Found:
        measure(self.domino.searching(self.hits(cases)))
        listed = map(self.domino.modules, range(len(cases)))
        return [[self.ids.get_indexer(genes) for genes in modules] for modules in listed]

    def show_recovery(self, title: str, cases: Sequence[Any], found: Found) -> None:
        """A case with no module scores 0 in all three."""
        scores = pd.DataFrame(map(self.planted.score, cases, found), columns=["P", "R", "F1"])
        means = ", ".join(f"{name} {value:.3f}" for name, value in scores.mean().items())
        show_rate(f"{title}: {means} ± {scores['F1'].sem():.3f}; a module", found)

    def show_complexes(self, title: str, cases: Sequence[Any], found: Found) -> None:
        scores = pd.DataFrame(
            map(self.planted.score_each, cases, found), columns=["recovered", "false"]
        )
        means = ", ".join(f"{c.mean():.1%} ± {c.sem():.1%} {name}" for name, c in scores.items())
        print(f"{self.name}, {title}: {means} in {len(scores)} cases", flush=True)


Benches = Callable[[str], Bench]


def show_rate(title: str, found: Found) -> None:
    print(f"{title} in {np.mean([len(f) > 0 for f in found]):.1%} of {len(found)}", flush=True)


def pathway_bench(benches: Benches, options: argparse.Namespace) -> Bench:
    return benches("Menche" if options.split == "tune" else "Cheng")


def complexes(benches: Benches, options: argparse.Namespace) -> None:
    """A module that is divided is scored as its parts, since that is how it is drawn and named."""
    for bench in map(benches, options.networks):
        cases = bench.complex_cases(options.complex_cases)
        whole, divided = bench.divided(cases)
        found = {
            f"fdr {FDR}": bench.members(divided, len(cases)),
            f"fdr {FDR}, undivided": bench.members(whole, len(cases)),
            "p_family": bench.members(divided[divided["p_family"] <= 0.05], len(cases)),
            "MCL": bench.by_mcl(cases),
        }
        for title, modules in found.items():
            bench.show_complexes(title, cases, modules)


def domino(benches: Benches, options: argparse.Namespace) -> None:
    """On the first complex cases, since it takes seconds for each."""
    for bench in map(benches, options.networks if options.domino else ()):
        cases = bench.complex_cases(options.domino_cases)
        bench.show_complexes(
            "modules, on DOMINO's cases", cases, bench.members(bench.divided(cases)[1], len(cases))
        )
        bench.show_complexes("DOMINO", cases, bench.by_domino(cases))


def planted(benches: Benches, options: argparse.Namespace) -> None:
    bench = pathway_bench(benches, options)
    cases = bench.cases(options.pathway_cases)
    of_lists = bench.by_both_rules(bench.hits(cases), options.permutations)
    graded = bench.by_both_rules(bench.pvalues(cases), options.permutations, transform="neglog10")
    for form, found in (("lists", of_lists), ("graded", graded)):
        for rule, modules in found.items():
            bench.show_recovery(f"modules, {form}, by {rule}", cases, modules)
    bench.show_recovery("largest component", cases, bench.largest_components(cases))


def noise(benches: Benches, options: argparse.Namespace) -> None:
    for bench in map(benches, options.networks):
        cases = bench.cases(options.noise_cases, noise_only=True)
        for title, weights, transform in (
            ("lists", bench.hits(cases), None),
            ("scores", bench.pvalues(cases[: len(cases) // 10]), "neglog10"),
        ):
            found = bench.by_both_rules(weights, options.noise_permutations, transform=transform)
            for rule, modules in found.items():
                show_rate(f"{bench.name}, degree-biased {title}: a module by {rule}", modules)


def gwas_table(bench: Bench, key: str) -> pd.DataFrame:
    """MAGMA's genes that are in the network, along the genome, by `key`: entrez or symbol."""
    names = pd.read_csv(bench.human / "gene-ids.tsv", sep="\t", dtype=str).dropna(subset="ensembl")
    names = names.assign(ensembl=names["ensembl"].str.split(";")).explode("ensembl")
    table = pd.read_csv(bench.human / "schizophrenia.genes.out.gz", sep=r"\s+")
    table = table.merge(names, left_on="GENE", right_on="ensembl").drop_duplicates(key)
    return table[table[key].isin(bench.ids)].sort_values(["CHR", "START"]).set_index(key)


def one_vote(benches: Benches, options: argparse.Namespace) -> None:
    """Real GWAS lists shifted along the genome keep their loci, and lose their biology."""
    bench, rng = benches("STRING"), np.random.default_rng(0)
    positions = gwas_table(bench, "symbol")[["CHR", "START"]]
    lists = santa.read_gene_sets(options.data / "studies/gwas-lists.gmt")
    real = {name: positions.index.isin(genes) for name, genes in lists.items()}
    shifts = rng.integers(300, len(positions) - 300, (len(real), options.cases // len(real)))
    shifted = [
        list(positions.index[np.roll(hits, shift)])
        for hits, own in zip(real.values(), shifts, strict=True)
        for shift in own
    ]
    placed = {"positions": positions, "background": list(positions.index)}
    for title, some, has_one_vote in (("one vote", shifted, True), ("plain", shifted[::6], False)):
        found = bench.by_both_rules(
            some, options.permutations, one_per_locus=has_one_vote, **placed
        )
        for rule, modules in found.items():
            show_rate(f"shifted lists, {title}: a module by {rule}", modules)
    genes = {name: list(positions.index[hits]) for name, hits in real.items()}
    result = santa.modules(bench.network, genes, one_per_locus=True, **placed)
    print(result.all_modules[["name", "p_family", "fdr", "loci", "core"]].to_string(index=False))


def loci(benches: Benches, options: argparse.Namespace) -> None:
    """The same for graded scores, under the rotated null."""
    bench, rng = pathway_bench(benches, options), np.random.default_rng(0)
    table = gwas_table(bench, "entrez")
    real = -np.log10(table["P"].to_numpy())
    degree = bench.network.degree[bench.ids.get_indexer(table.index)]
    shifted = [np.roll(real, shift) for shift in rng.integers(300, len(real) - 300, options.cases)]
    cut = -np.log10(0.05 / len(real))
    pathways = [
        bench.pool[each][1] for each in rng.integers(len(bench.pool), size=options.cases // 6)
    ]
    with_pathway = [
        np.where(
            table.index.isin(bench.ids[genes]) & (rng.random(len(real)) < 0.5),
            np.maximum(scores, cut + 1),
            scores,
        )
        for genes, scores in zip(pathways, shifted, strict=False)
    ]
    biased = [each * (degree / np.median(degree)) ** 0.25 for each in shifted]

    def search(scores: Sequence[np.ndarray], as_hits: bool, null: str) -> Found:
        weights = [
            pd.Series(1.0 * (each > cut) if as_hits else each, table.index) for each in scores
        ]
        positions = table[["CHR", "START"]]
        return bench.search(weights, options.noise_permutations, null=null, positions=positions)

    for form, as_hits in (("hits", True), ("scores", False)):
        show_rate(f"{form}, shifted, rotate: a module", search(shifted, as_hits, "rotate"))
        show_rate(f"{form}, with a degree bias: a module", search(biased, as_hits, "rotate"))
        found = zip(pathways, search(with_pathway, as_hits, "rotate"), strict=True)
        right = [[m for m in modules if np.isin(m, genes).sum() >= 3] for genes, modules in found]
        show_rate(f"{form}, half a pathway planted: that module", right)
        few = shifted[: len(pathways)]
        show_rate(f"{form}, shifted, shuffle: a module", search(few, as_hits, "shuffle"))


PARTS = {each.__name__: each for each in (complexes, domino, planted, noise, one_vote, loci)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", choices=PARTS)
    parser.add_argument("--split", choices=("tune", "test"), default="test")
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=["STRING", "Cheng"])
    parser.add_argument("--cases", type=int, default=300)
    # Test cases 0 to 299 showed that suggestions needed a stricter cut, so they are not held out.
    parser.add_argument("--first-case", type=int, default=300)
    parser.add_argument("--pathway-cases", type=int, default=200)
    parser.add_argument("--complex-cases", type=int, default=200)
    parser.add_argument("--complex-permutations", type=int, default=199)
    parser.add_argument("--noise-cases", type=int, default=1000)
    parser.add_argument("--permutations", type=int, default=39)
    # A permutation test holds its level with any number of draws.
    parser.add_argument("--noise-permutations", type=int, default=19)
    parser.add_argument("--domino", type=Path, metavar="VENV")
    parser.add_argument("--domino-cases", type=int, default=10)
    options = parser.parse_args()
    sys.path.append(str(options.data.resolve().parent))
    warnings.simplefilter("ignore", santa.SantaWarning)
    with tempfile.TemporaryDirectory() as folder:
        benches = cache(lambda name: Bench(name, options, Path(folder)))
        for name in options.parts or PARTS:
            PARTS[name](benches, options)


if __name__ == "__main__":
    main()
