"""`between`: how well it tells related from unrelated gene sets, and what it costs.

Prints the figures of docs/between.md. DATA holds human/{menche2015,cheng2019}-interactome.tsv.gz,
human/menche2015-diseases.gmt, paper/costanzo-raw.edges.tsv, yeast-go/yeast-go.gmt.gz and
studies/guney-{diseases.gmt,drugs.gmt,published.tsv.gz}.

    ./run python benchmarks/between.py DATA [--only power|cost|drugs] [--pairs 2000]
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import measure, yardstick
from scipy.stats import mannwhitneyu

import santa_graphtool as santa
from santa_graphtool.analyses.between.closeness import Closeness
from santa_graphtool.analyses.between.published import StepMeasures
from santa_graphtool.errors import Notes
from santa_graphtool.stats.nulls import Nulls

NETWORKS = {"Menche": "menche2015-interactome.tsv.gz", "Cheng": "cheng2019-interactome.tsv.gz"}
PEER = "netmedpy==0.2.0.1"
PEER_SCRIPT = """
import sys, time
import netmedpy, networkx

if __name__ == "__main__":
    edges, genes, sets = (open(name).read().splitlines() for name in sys.argv[1:])
    graph = networkx.Graph(line.split("\\t") for line in edges[1:])
    graph = graph.subgraph(max(networkx.connected_components(graph), key=len)).copy()
    distances = netmedpy.all_pair_distances(graph, n_processors=1, n_tasks=1)
    for line in sets:
        a, b = ([g for g in ids if g in graph] for ids in (genes, line.split("\\t")[2:]))
        netmedpy.proximity(graph, a, b, distances, null_model="log_binning", n_iter=1000)
"""


def judged(network: santa.Network, pairs: list, rivals: int) -> pd.DataFrame:
    """As `between` on each pair, with the network prepared once. The first get the rivals too."""
    nulls = Nulls.of(network, np.ones(network.n_nodes, dtype=bool), 1000, "degree", 0, Notes())
    closeness, steps, rows = Closeness(network), StepMeasures(network), []
    for a, b in ((np.sort(a), np.sort(b)) for a, b in pairs):
        rows.append(closeness.test(closeness.reach(a), closeness.reach(b), nulls, nulls))
        if len(rows) <= rivals:
            rows[-1]["separation"] = steps.separation(a, b)
            rows[-1]["z_proximity"] = steps.proximity(a, b, 256, 0)[1]
    table = pd.DataFrame(rows)
    return table.assign(links=table["edges"] / table["edges_expected"])


def power(name: str, folder: Path, number: int) -> None:
    network, rng = santa.read_network(folder / NETWORKS[name]), np.random.default_rng(0)
    read = santa.read_gene_sets(folder / "menche2015-diseases.gmt")
    diseases = list(santa.match_sets(network, read, min_size=20, max_size=300).members.values())
    halves = [np.array_split(rng.permutation(each), 2) for each in diseases]
    mixed = []
    for own, (half, _) in zip(diseases, halves, strict=True):
        # The diseases nest, so two count as different only if they share no gene.
        others = [i for i, each in enumerate(diseases) if not np.isin(each, own).any()]
        mixed.append((half, halves[rng.choice(others)][1]))
    same, different = (judged(network, pairs, len(pairs)) for pairs in (halves, mixed))
    bias = np.sqrt(network.degree) / np.sqrt(network.degree).sum()
    noise = []
    for shared in (0, 5):
        drawn = (rng.choice(len(bias), 40 - shared, replace=False, p=bias) for _ in range(number))
        pairs = [(each[:20], each[-20:]) for each in map(rng.permutation, drawn)]
        noise.append(judged(network, pairs, 300))
    print(f"\n{name}: {len(halves)} diseases, {number} random pairs (300 for the rivals)")
    print("| statistic | AUROC | halves that pass | random pairs | with 5 of 20 shared |")
    for score, sign, column, limit in (
        ("z_between", 1, "p_between", 0.05),
        ("links", 1, None, None),
        ("separation", -1, "separation", -1e-12),
        ("z_proximity", -1, "z_proximity", -1.645),
    ):
        a, b = (sign * each[score].dropna() for each in (same, different))
        cells = [score, f"{mannwhitneyu(a, b).statistic / len(a) / len(b):.3f}"]
        cells += [f"{(t[column].dropna() <= limit).mean():.1%}" for t in (same, *noise) if column]
        print("|", " | ".join(cells), "|", flush=True)


def cost(data: Path, folder: Path, peer_sets: int) -> None:
    """Whole processes on one thread, in CPU seconds.

    NetMedPy needs all-pairs distances, so it is met on the smaller Costanzo network.
    """
    crohn, term, terms, edges, script, out = (
        folder / name for name in ("crohn.txt", "term.txt", "go.gmt", "e.tsv", "peer.py", "o.tsv")
    )
    diseases = data / "human/menche2015-diseases.gmt"
    crohn.write_text("\n".join(santa.read_gene_sets(diseases)["crohn disease"]))
    yeast = santa.read_network(data / "paper/costanzo-raw.edges.tsv")
    ids = yeast.ids.to_numpy()
    pd.DataFrame(ids[yeast.edges], columns=["a", "b"]).to_csv(edges, sep="\t", index=False)
    go = santa.read_gene_sets(data / "yeast-go/yeast-go.gmt.gz")
    first, *others = santa.match_sets(yeast, go, min_size=20, max_size=100).members.items()
    term.write_text("\n".join(ids[first[1]]))
    terms.write_text("\n".join("\t".join([n, "na", *ids[m]]) for n, m in others[:peer_sets]))
    script.write_text(PEER_SCRIPT)
    subprocess.run([sys.executable, "-m", "venv", folder / "peer"], check=True)
    python = folder / "peer/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", PEER], check=True)
    between = [sys.executable, "-m", "santa_graphtool", "between", "--threads", 1, "-o", out]
    cheng = data / "human" / NETWORKS["Cheng"]
    jobs = {
        f"{peer_sets} GO terms, {PEER}": [python, script, edges, term, terms],
        f"{peer_sets} GO terms, --proximity": [*between, edges, term, terms, "--proximity"],
        "Crohn's against 299 diseases": [*between, cheng, crohn, diseases, "--max-size", 2000],
    }
    measure([*between, edges, term, terms, "--proximity"])  # Compiles the kernels.
    y = yardstick(data)
    for name, command in jobs.items():
        found = measure(command)
        print(f"{name}: {found.cpu / y:.2f} Y, {found.mb:.0f} MB", flush=True)
    print(pd.read_csv(out, sep="\t")[["other", "z_between", "q_between"]].head(15))


def drugs(data: Path) -> None:
    """Guney's diseases against his drugs, with the disease first."""
    network = santa.read_network(data / "human" / NETWORKS["Menche"])
    diseases, targets = (
        santa.read_gene_sets(data / f"studies/guney-{each}.gmt") for each in ("diseases", "drugs")
    )
    options = {"permutations": 0, "min_size": 1, "threads": 1}
    counted = santa.between(
        network, diseases, targets, count_shared=True, proximity_from="set", **options
    )
    aside = santa.between(network, diseases, targets, **options)
    pairs = pd.read_csv(data / "studies/guney-published.tsv.gz", sep="\t")
    pairs = pairs.rename(columns={"disease": "name", "drug": "other"}).merge(counted)
    pairs = pairs.merge(aside, on=["name", "other"], suffixes=("", "_aside"))
    known = pairs["known"].astype(str) == "True"
    print(f"\n{len(pairs):,} pairs of {pairs['name'].nunique()} diseases, {known.sum()} known")
    for title, score in (
        ("--count-shared", pairs["z_between"]),
        ("shared genes set aside", pairs["z_between_aside"]),
        ("Guney's published z", -pairs["z"]),
    ):
        # A pair that cannot be tested has no evidence either way.
        a, b = score.fillna(0)[known], score.fillna(0)[~known]
        print(f"{title}: AUROC {mannwhitneyu(a, b).statistic / len(a) / len(b):.3f}")
    equal = np.isclose(pairs["proximity"], pairs["d"], rtol=0, atol=1e-3)
    print(f"proximity equals the published distance in {equal.sum():,} pairs", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=["power", "cost", "drugs"])
    parser.add_argument("--pairs", type=int, default=2000)
    parser.add_argument("--peer-sets", type=int, default=20)
    options = parser.parse_args()
    warnings.simplefilter("ignore", santa.SantaWarning)
    if options.only in (None, "power"):
        for name in NETWORKS:
            power(name, options.data / "human", options.pairs)
    if options.only in (None, "drugs"):
        drugs(options.data)
    if options.only in (None, "cost"):
        with tempfile.TemporaryDirectory() as folder:
            cost(options.data, Path(folder), options.peer_sets)


if __name__ == "__main__":
    main()
