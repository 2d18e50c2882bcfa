"""The map: agreement with published regions, false names, overlays, and time in units of Y.

    ./run python benchmarks/functional_map.py DATA [--only PART] [--keep DIR]

DATA holds studies/costanzo2016.cys and dna-damage-profiles.tsv.gz,
formats/costanzo2016_data_file_S5.xlsx, yeast-go/yeast-go.gmt.gz, paper/costanzo-*.edges.tsv, and
human/string11.5-700.tsv.gz, reactome.gmt and gene-ids.tsv. --keep saves the timed runs' pictures.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from large_inputs import lognormal_network, write_scored
from measuring import measure, yardstick
from scipy.special import comb

import santa_graphtool as santa
from santa_graphtool.analyses.map.naming import term_table

COSTANZO, GO = "studies/costanzo2016.cys", "yeast-go/yeast-go.gmt.gz"
STRING, REACTOME = "human/string11.5-700.tsv.gz", "human/reactome.gmt"
SYMBOLS, DAMAGE = "human/gene-ids.tsv", "studies/dna-damage-profiles.tsv.gz"


def published(data: Path, by: str) -> pd.Series:
    """Each gene's published region. One that is listed in several has the first."""
    path = data / "formats/costanzo2016_data_file_S5.xlsx"
    rows = pd.read_excel(path, "Global net. cluster gene list", names=["region", "ORF", "name"])
    return rows.dropna().drop_duplicates(by).set_index(by)["region"]


def shared_genes(found: santa.MapResult, truth: pd.Series) -> pd.DataFrame:
    ours = found.genes.set_index("node")["region"].fillna(0)
    return pd.crosstab(*truth.align(ours, join="inner"))


def agreement(data: Path, seeds: int = 10) -> None:
    for by in ("ORF", "name"):
        network, truth = santa.read_network(data / COSTANZO, node_id=by), published(data, by)
        rows = []
        for seed in range(seeds):
            # The regions do not depend on the sets.
            found = santa.functional_map(network, {"any": network.ids[:20]}, seed=seed)
            counts = shared_genes(found, truth).to_numpy()
            theirs, ours = counts.sum(axis=1), counts.sum(axis=0)
            both, one, other = (comb(each, 2).sum() for each in (counts, theirs, ours))
            chance = one * other / comb(counts.sum(), 2)
            jaccard = counts / (theirs[:, None] + ours - counts)
            index = (both - chance) / ((one + other) / 2 - chance)
            rows.append((len(found.table), (jaccard.max(axis=1) >= 0.5).sum(), index))
        table = pd.DataFrame(rows, columns=["regions", "matched of 17", "adjusted Rand index"])
        summary = pd.concat(
            [table.head(1).rename({0: "seed 0"}), table.agg(["min", "median", "max"])]
        )
        print(f"Nodes by {by}, {seeds} seeds\n{summary.round(3)}", flush=True)


def nulls(data: Path, runs: int = 400, screens: int = 100) -> None:
    """Shuffling the nodes' labels leaves the regions' shapes alone, so they are found only once."""
    random = np.random.default_rng(0)
    for name, network, sets, aliases in (
        ("Costanzo 2016", santa.read_network(data / COSTANZO, node_id="ORF"), GO, None),
        ("STRING", santa.read_network(data / STRING), REACTOME, data / SYMBOLS),
    ):
        matched = santa.match_sets(network, data / sets, aliases=aliases)
        found = santa.functional_map(network, matched)
        regions = found.genes["region"].fillna(0).to_numpy(int)
        named = [len(term_table(random.permutation(regions), matched)) > 0 for _ in range(runs)]
        print(f"{name}: {np.mean(named):.1%} of {runs} shuffles of the labels name any region")
        if sets == GO:
            profile = pd.read_csv(data / DAMAGE, sep="\t", index_col=0)["MMS"].dropna()
            values = (-profile).clip(lower=0)
            kinds = {
                "shuffled MMS screens": lambda v=values: v.set_axis(random.permutation(v.index))
            }
        else:
            kinds = {}
        chance = np.sqrt(network.degree) / np.sqrt(network.degree).sum()
        kinds["hub-biased lists"] = lambda n=network, p=chance: list(
            random.choice(n.ids, 200, replace=False, p=p)
        )
        own = found.genes.dropna().set_index("node")["region"].astype(int)
        for kind, draw in kinds.items():
            lists = {str(number): draw() for number in range(screens)}
            rows = santa.functional_map(network, matched, partition=own, overlay=lists).overlay
            by_p, by_q = (rows[column] <= 0.05 for column in ("p_matched", "q_matched"))
            print(
                f"{name}, {screens} {kind}: p_matched passes in {by_p.mean():.1%} of regions and "
                f"q_matched in {by_q.mean():.2%}; {by_q.groupby(rows['name']).any().mean():.0%} "
                "of lists light any region",
                flush=True,
            )


def damage(data: Path) -> None:
    network = santa.read_network(data / COSTANZO, node_id="ORF")
    columns = list(pd.read_csv(data / DAMAGE, sep="\t", index_col=0))
    found = santa.functional_map(
        network, data / GO, overlay=data / DAMAGE, column=columns, transform="down"
    )
    counts = shared_genes(found, published(data, "ORF"))
    [(title, genes)] = counts[counts.index.str.contains("DNA replication", case=False)].iterrows()
    rows = found.overlay[found.overlay["region"] == genes.idxmax()]
    first = (found.overlay.drop_duplicates("name")["region"] == genes.idxmax()).sum()
    print(
        f"{title!r} is our {rows['region_name'].iloc[0]!r}. It passes for "
        f"{(rows['q_matched'] <= 0.05).sum()} of {len(columns)} profiles, and is first for {first}."
    )


def speed(data: Path, folder: Path) -> None:
    y = yardstick(data)
    large, (edges, sets) = (
        lognormal_network(19_000, 2_000_000),
        (folder / "n.tsv", folder / "s.gmt"),
    )
    write_scored(edges, large)
    sets.write_text(
        "".join("\t".join([f"s{n}", "", *large.ids[n::190]]) + "\n" for n in range(190))
    )
    for name, inputs in (
        ("yeast", [data / COSTANZO, data / GO, "--node-id", "ORF"]),
        ("string", [data / STRING, data / REACTOME, "--aliases", data / SYMBOLS]),
        ("two-million-edges", [edges, sets]),
    ):
        report = folder / f"{name}-map.html"
        outputs = ["--plot", report.with_suffix(".png"), "--report", report]
        cost = measure([sys.executable, "-m", "santa_graphtool", "map", *inputs, *outputs])
        print(
            f"{name}: {cost.cpu:.1f} CPU s ({cost.cpu / y:.1f} Y), {cost.wall:.1f} s elapsed, "
            f"{cost.mb:.0f} MB; the report has {report.stat().st_size / 1e6:.1f} MB",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=("agreement", "nulls", "damage", "speed"))
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", santa.SantaWarning)
    for part in (agreement, nulls, damage):
        if options.only in (None, part.__name__):
            part(options.data)
    if options.only in (None, "speed"):
        with tempfile.TemporaryDirectory() as temporary:
            speed(options.data.resolve(), options.keep or Path(temporary))
