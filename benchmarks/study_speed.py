"""The README's first command on real STRING, as whole processes. For docs/performance.md.

    ./run python benchmarks/study_speed.py DATA [--only WORD ...]

DATA holds human/{string11.5-700.tsv.gz,reactome.gmt,gene-ids.tsv}, the published studies, and the
Costanzo network that defines Y. The first study has only the kernels that `./run` compiles while it
builds the environment.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measuring import measure, yardstick

HERE = Path(__file__).resolve().parents[1]


def jobs(data: Path, folder: Path) -> Iterator[tuple[str, list[object], float | str]]:
    """Each one's name, its arguments, and its limit in Y."""
    human, studies = data / "human", data / "studies"
    network = human / "string11.5-700.tsv.gz"
    reactome = [human / "reactome.gmt", "--aliases", human / "gene-ids.tsv"]
    preys = folder / "preys.txt"
    preys.write_text("\n".join(pd.read_csv(studies / "sars-cov-2-preys.csv")["Symbol"]))
    markers = [studies / "pbmc-markers.rda", "--hits", "p_val_adj<0.01", "--hits", "avg_log2FC>1"]
    scores = [studies / "cancer-mutations.tsv.gz", "--column", "pvalue", "--transform", "neglog10"]
    yield "first study", ["study", network, preys, "--sets", *reactome], 2
    yield "preys", ["study", network, preys, "--sets", *reactome], 1.3
    yield "cancer", ["study", network, *scores], 2.5
    yield "one cluster", ["study", network, *markers, "--where", "cluster=1"], ""
    yield "nine clusters", ["study", network, *markers], 5
    yield "annotate", ["annotate", network, *reactome, "--short-range"], 2


def seconds_until_usable(report: Path) -> float:
    """From opening the page in Chromium until its script has drawn the last table."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.locator(".result .count", has_text="row").last.wait_for()
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="jobs with one of these words")
    options = parser.parse_args()
    y = yardstick(options.data)
    print(f"{'job':16}{'s':>7}{'Y':>7}{'limit':>7}{'CPU, Y':>8}{'MB':>7}{'report, MB':>12}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        os.environ["SANTA_CACHE_DIR"], report = f"{folder}/cache", folder / "report.html"
        for name, arguments, limit in jobs(options.data.resolve(), folder):
            if not any(word in name for word in options.only):
                continue
            if name == "first study":
                os.environ["NUMBA_CACHE_DIR"] = f"{folder}/kernels"
                measure([sys.executable, HERE / "scripts/compile_kernels.py"], HERE)
            outputs = [
                "-o",
                folder / "table.tsv",
                *["--report", report] * (arguments[0] == "study"),
            ]
            cost = measure([sys.executable, "-m", "santa_graphtool", *arguments, *outputs], HERE)
            size = f"{report.stat().st_size / 1e6:.1f}" if arguments[0] == "study" else ""
            row = f"{name:16}{cost.wall:7.1f}{cost.wall / y:7.2f}{limit:>7}{cost.cpu / y:8.2f}"
            print(f"{row}{cost.mb:7.0f}{size:>12}", flush=True)
            if name == "nine clusters" and shutil.which("chromium"):
                print(f"Its report is usable after {seconds_until_usable(report):.1f} s.")


if __name__ == "__main__":
    main()
