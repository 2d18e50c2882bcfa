"""The share of left-out hits that a study states, against the share of genes that it never saw.

Those are a random fifth of each disease's genes, or the GWAS genes that were found after 2018.
FOLDER has the folders human and studies.

    ./run python benchmarks/expectation.py FOLDER
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import santa_graphtool as santa
from santa_graphtool.analyses.study.expectation import Expectation


def splits(network: santa.Network, folder: Path) -> Iterator[tuple[str, pd.Index, pd.Index]]:
    """Each list's kind, the genes that are given, and those that are kept back."""
    rng, human = np.random.default_rng(0), folder / "human"
    for kind, file in (
        ("Orphanet", "orphanet-groups.gmt.gz"),
        ("Menche", "menche2015-diseases.gmt"),
    ):
        sets = santa.match_sets(
            network, human / file, min_size=50, max_size=600, aliases=human / "gene-ids.tsv"
        )
        for members in list(sets.members.values())[:: 2 if kind == "Menche" else 1]:
            genes = network.ids[rng.permutation(members)]
            yield kind, genes[len(genes) // 5 :], genes[: len(genes) // 5]
    traits = pd.read_csv(folder / "studies/gwas-time-split.tsv.gz", sep="\t")
    for _, rows in traits.groupby("trait"):
        early, late = (rows["gene"][rows["when"] == when] for when in ("early", "late"))
        yield "GWAS", network.ids.intersection(early), network.ids.intersection(late)


def found(network: santa.Network, given: pd.Index, kept: pd.Index, score: str) -> float:
    options = {"new_only": True, "top": 100, "permutations": 0, "short_range": True}
    return kept.isin(santa.knode(network, given, rank_by=score, **options)["node"]).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore", santa.SantaWarning)
    network, rows = santa.read_network(folder / "human/string11.5-700.tsv.gz"), []
    for kind, given, kept in splits(network, folder):
        expected = Expectation.of(santa.align_weights(network, given), seed=0)
        if expected.found:
            rows.append(
                {
                    "kind": kind,
                    "stated": expected.found["two-step"].mean(),
                    "real": found(network, given, kept, "two-step"),
                    "hubs": found(network, given, kept, "degree"),
                    "rival": expected.better and found(network, given, kept, expected.better),
                }
            )
    print("| lists | stated | found | by hubs | correlation |\n| --- | --- | --- | --- | --- |")
    table = pd.DataFrame(rows)
    for kind, lists in table.groupby("kind", sort=False):
        shares = " | ".join(f"{lists[name].mean():.1%}" for name in ("stated", "real", "hubs"))
        print(f"| {len(lists)} {kind} | {shares} | {lists['stated'].corr(lists['real']):.2f} |")
    advised = table.dropna()
    print(
        f"Another score was advised for {len(advised)} lists. It found "
        f"{advised['rival'].mean():.1%} of their unseen genes, and two-step "
        f"{advised['real'].mean():.1%}."
    )


if __name__ == "__main__":
    main()
