"""Time and peak memory of whole `santa` processes, in units of Y, and two peers beside them.

Y is measured in the same run; docs/performance.md defines it. With --beside, each row also gives
the other checkout's figures, and our time divided by its time.

    ./run python benchmarks/performance.py DATA [--only WORD ...] [--no-peers] [--keep FOLDER]
        [--beside CHECKOUT] [--repeats N]

DATA holds paper/costanzo-{raw,cor}.{edges,nodes}.tsv, yeast-go/yeast-go.gmt.gz,
human/cheng2019-interactome.tsv.gz and human/reactome.gmt. module_speed.py times `modules` beside
DOMINO, and between.py times `between` beside NetMedPy.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from large_inputs import lognormal_network, write_clustered, write_edges, write_scored
from measuring import Cost, measure, yardstick

import santa_graphtool as santa

PEERS = {
    "esda": ["esda==2.10.0", "libpysal==4.15.1", "numba"],
    "netmedpy": ["netmedpy==0.2.0.1"],
}
HERE = Path(__file__).resolve().parents[1]
CHENG = "human/cheng2019-interactome.tsv.gz"
# For each simulated network: its nodes, its edges, the size of its gene list, and its writer.
SIMULATED = {
    "cheng-tenth": (1517, 16_800, 50, write_edges),
    "string": (19_000, 2_000_000, 50, write_scored),
    "string-tenth": (1900, 200_000, 50, write_scored),
    "million": (1_000_000, 5_000_000, 200, write_edges),
    "million-tenth": (100_000, 500_000, 200, write_edges),
}


class Job(NamedTuple):
    name: str
    arguments: list[object]
    target_y: float | None = None
    target_mb: float | None = None
    cached: bool = False


def write_input(path: Path, data: Path, costanzo: santa.Network) -> None:
    """Write this simulated input, and the others that are made with it."""
    folder, name = path.parent, path.stem

    def write_genes(name: str, network: santa.Network) -> None:
        genes = santa.simulate_hits(network, size=50, nearest=network.n_nodes // 8)
        (folder / name).write_text("\n".join(genes))

    if name == "yeast-genes":
        write_genes(path.name, costanzo)
    elif name == "dense":
        rng, dense = np.random.default_rng(0), santa.simulate_network(20_000, edges=1_000_000)
        write_edges(path, dense, length=rng.uniform(0.3, 1, dense.n_edges))
        weights = pd.DataFrame({"gene": dense.ids, "weight": rng.exponential(size=dense.n_nodes)})
        weights.to_csv(folder / "weights.tsv", sep="\t", index=False)
    elif name == "large":
        write_edges(path, large := santa.simulate_network(50_000, edges=900_000))
        write_genes("large-genes.txt", large)
    elif name == "reactome-tenth":
        pathways = (data / "human/reactome.gmt").read_text().splitlines(keepends=True)
        path.write_text("".join(pathways[::10]))
    elif name in ("cheng", "cheng-2000"):
        write_clustered(path, santa.read_network(data / CHENG), 50 if name == "cheng" else 2000)
    else:
        nodes, edges, genes, write = SIMULATED[name]
        write(path, network := lognormal_network(nodes, edges))
        write_clustered(folder / f"{name}.txt", network, genes)
        if name == "string":
            write_clustered(folder / "string-300.txt", network, 300)


def jobs(data: Path, folder: Path) -> Iterator[Job]:
    def simulated(name: str) -> list[object]:
        return ["knet", folder / f"{name}.tsv", folder / f"{name}.txt"]

    cheng, reactome = data / CHENG, data / "human/reactome.gmt"
    short, scored = "--short-range", ["--edge-score", "score"]
    for name, whole, tenth, target in (
        (
            "50 genes, Cheng",
            ["knet", cheng, folder / "cheng.txt"],
            simulated("cheng-tenth"),
            (0.4, 350),
        ),
        (
            "STRING's size",
            simulated("string") + scored,
            simulated("string-tenth") + scored,
            (1, 800),
        ),
        ("a million nodes", simulated("million"), simulated("million-tenth"), (10, 3000)),
        (
            "Reactome, Cheng",
            ["annotate", cheng, reactome],
            ["annotate", cheng, folder / "reactome-tenth.gmt"],
            (5, None),
        ),
    ):
        yield Job(f"short range, {name}", [*whole, short], *target)
        yield Job(f"short range, {name}, a tenth", [*tenth, short])
    yield Job("knet, STRING's size", simulated("string") + scored, 6, 2000)
    modules = ["modules", folder / "string.tsv", folder / "string-300.txt", *scored]
    yield Job("modules, STRING's size", modules, 5, 2000)
    yield Job("knet, 2,000 clustered genes, Cheng", ["knet", cheng, folder / "cheng-2000.txt"], 5)

    lengths, sizes = ["--edge-length", "distance"], ["--min-size", 20, "--max-size", 100]
    one_set = [data / "paper/costanzo-raw.edges.tsv", folder / "yeast-genes.txt", *lengths]
    go = ["annotate", data / "paper/costanzo-cor.edges.tsv", data / "yeast-go/yeast-go.gmt.gz"]
    go += ["--nodes", data / "paper/costanzo-cor.nodes.tsv", *lengths, *sizes]
    knode = ["knode", *one_set, "--permutations", 0, "--distance"]
    dense = [folder / "dense.tsv", folder / "weights.tsv", "--edge-length", "length"]
    large = [folder / "large.tsv", folder / "large-genes.txt"]
    yield Job("annotate GO, true tails", go, 6, 600)
    yield Job("annotate GO, no permutations", [*go, "--permutations", 0])
    yield Job("knet, one set", ["knet", *one_set])
    yield Job("knet, one set, cached", ["knet", *one_set], cached=True)
    yield Job("knode, diffusion", [*knode, "diffusion"])
    yield Job("knode, mfpt", [*knode, "mfpt"])
    yield Job("annotate Reactome", ["annotate", cheng, reactome, *sizes])
    yield Job("knet, 20,000 nodes, dense weights", ["knet", *dense])
    yield Job("knet, 50,000 nodes", ["knet", *large])
    yield Job("help", ["--help"])


def run(arguments: list[object], folder: Path, checkout: Path, *, cached: bool = False) -> Cost:
    """`python -m` finds the package in the folder that it starts in."""
    os.environ["SANTA_CACHE_DIR"] = cache = (
        f"{folder}/cache-{'ours' if checkout == HERE else 'other'}"
    )
    if not cached:
        shutil.rmtree(cache, ignore_errors=True)
    try:
        return measure([sys.executable, "-m", "santa_graphtool", *arguments], checkout)
    except SystemExit:
        if checkout == HERE:
            raise
        return Cost(np.nan, np.nan, np.nan)  # an older release may lack the command


def costs(job: Job, folder: Path, checkouts: list[Path], repeats: int) -> list[Cost]:
    """The job's cost in each checkout, run in turn. A short job gives the median of its repeats."""

    def in_turn() -> list[Cost]:
        return [run(job.arguments, folder, each, cached=job.cached) for each in checkouts]

    kernels = set(folder.glob("kernels/*/*"))
    first = in_turn()
    if job.cached or set(folder.glob("kernels/*/*")) != kernels:
        first = in_turn()  # the first run also filled the cache, or compiled kernels
    runs = [first, *(in_turn() for _ in range(repeats - 1 if first[0].wall < 10 else 0))]
    return [Cost(*each) for each in np.median(runs, axis=0)]


def compilation_seconds(folder: Path, checkout: Path) -> float:
    """The CPU time spent compiling: that of a first small run of each kind, minus a second run."""
    santa.simulate_example().write(folder)
    network, scored = folder / "network.tsv", ["--edge-score", "score"]
    ranked = ["--column", "pvalue", "--transform", "rank"]
    runs = [
        ["annotate", network, folder / "sets.gmt", *scored],
        ["annotate", network, folder / "sets.gmt"],
        ["knode", network, folder / "genes.txt", *scored, "--permutations", 0],
        ["knet", network, folder / "scores.tsv", *scored, *ranked],
        ["modules", network, folder / "genes.txt"],
    ]
    # An installed package has its bytecode, whether or not Python may write any.
    compileall.compile_dir(checkout / "santa_graphtool", quiet=1)
    compileall.compile_dir(checkout / "cytoscape_bridge", quiet=1)
    first, second = (
        np.nansum([run(each, folder, checkout).cpu for each in runs]) for _ in range(2)
    )
    return float(first - second)


def compare_with_peers(costanzo: santa.Network, folder: Path) -> None:
    """1,000 null draws for 50 random genes, on one thread, with everything else prepared."""
    unweighted = santa.Network.from_arrays(costanzo.ids, costanzo.edges)
    members = np.sort(np.random.default_rng(0).choice(unweighted.n_nodes, 50, replace=False))
    np.savez(folder / "peer.npz", edges=unweighted.edges, members=members)
    distances = santa.compute_distances(unweighted, cache=False)

    def knet_seconds(permutations: int) -> float:
        start = time.perf_counter()
        santa.knet(distances, unweighted.ids[members], permutations=permutations, threads=1)
        return time.perf_counter() - start

    for peer, packages in PEERS.items():
        # Each peer gets its own environment, because their requirements conflict.
        python = folder / peer / "bin/python"
        subprocess.run([sys.executable, "-m", "venv", folder / peer], check=True)
        install = [python, "-m", "pip", "install", "--quiet", *packages]
        subprocess.run(install, check=True, capture_output=True)
        script = [python, Path(__file__).with_name("peer_draws.py"), peer, folder / "peer.npz"]
        seconds = float(subprocess.check_output(script, text=True).split()[-1])
        # Ours is timed beside each peer and for about as long, since a machine's speed drifts.
        # A call draws under two nulls, so 500 permutations are 1,000 draws.
        ours = min(knet_seconds(500) for _ in range(200))
        print(f"{peer}: {seconds * 1e3:.0f} ms, {seconds / ours:.0f} times our {ours * 1e3:.1f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="jobs with one of these words")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the inputs and the kernels")
    parser.add_argument("--beside", type=Path, help="another checkout, to time in turn")
    parser.add_argument("--repeats", type=int, default=5, help="runs of a job under 10 s")
    options = parser.parse_args()
    options.data = options.data.resolve()
    checkouts = [HERE, options.beside.resolve()] if options.beside else [HERE]
    y = yardstick(options.data)
    costanzo = santa.read_network(
        options.data / "paper/costanzo-raw.edges.tsv", edge_length="distance"
    )
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(options.keep or temporary).resolve()
        os.environ.update(SANTA_CACHE_DIR=f"{folder}/cache", NUMBA_CACHE_DIR=f"{folder}/kernels")
        folder.mkdir(exist_ok=True)
        compiling = (f"{compilation_seconds(folder, each) / y:.2f} Y" for each in checkouts)
        print("Compilation:", "; the other checkout: ".join(compiling))
        other = "  other: Y    CPU     MB  ratio   of CPU" if options.beside else ""
        print(f"{'job':42}{'Y':>7}{'CPU':>7}{'target':>8}{'MB':>7}{'target':>8}{other}")
        for job in jobs(options.data, folder):
            if not any(word in job.name for word in options.only):
                continue
            for each in job.arguments:
                if isinstance(each, Path) and each.parent == folder and not each.exists():
                    write_input(each, options.data, costanzo)
            now, *others = costs(job, folder, checkouts, options.repeats)
            row = f"{job.name:42}{now.wall / y:7.2f}{now.cpu / y:7.2f}{job.target_y or '':>8}"
            row += f"{now.mb:7.0f}{job.target_mb or '':>8}"
            for then in others:
                row += f"{then.wall / y:10.2f}{then.cpu / y:7.2f}{then.mb:7.0f}"
                row += f"{now.wall / then.wall:7.2f}{now.cpu / then.cpu:9.2f}"
            print(row, flush=True)
        if not options.no_peers:
            compare_with_peers(costanzo, Path(temporary))


if __name__ == "__main__":
    main()
