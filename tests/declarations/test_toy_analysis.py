"""One file declares an analysis, and every way in has it with no other edit."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.running import RunningService

pytestmark = pytest.mark.slow

# a and b are the hits. c touches both, and d touches one.
EDGES = "source\ttarget\na\tb\na\tc\nb\tc\nb\td\nd\te\ne\tf\n"
TABLE = "node\thit_neighbours\thit\nc\t2\tFalse\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Input files, beside the metadata of a package whose entry point is the toy's declaration."""
    folder = tmp_path_factory.mktemp("toy")
    (folder / "network.tsv").write_text(EDGES)
    (folder / "genes.txt").write_text("a\nb\n")
    (metadata := folder / "toy-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: toy\nVersion: 1\n")
    entry_point = "[santa_graphtool.analyses]\ntoy = toy_analysis:DECLARATION\n"
    (metadata / "entry_points.txt").write_text(entry_point)
    with pytest.MonkeyPatch.context() as patch:
        paths = [folder, Path(__file__).parent, Path(__file__).parents[2]]
        patch.setenv("PYTHONPATH", os.pathsep.join(map(str, paths)))
        yield folder


def santa(folder, line):
    command = [sys.executable, "-m", "santa_graphtool", *line.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_has_its_commands(folder):
    assert "Count each node's neighbours" in santa(folder, "--help")
    assert "--at-least" in santa(folder, "cytoscape toy --help")


def test_its_command_gives_its_tables_report_and_cytoscape_columns(folder):
    outputs = "--tally tally.csv --report toy.html --cx2 toy.cx2"
    assert santa(folder, f"toy network.tsv genes.txt --at-least 2 {outputs}") == TABLE
    assert (folder / "tally.csv").read_text() == "hit,count\nFalse,1\n"
    report = (folder / "toy.html").read_text()
    for words in ("Which genes touch the hits?", "share an edge with", "hits were counted"):
        assert words in report
    aspects = {
        k: v for part in json.loads((folder / "toy.cx2").read_text()) for k, v in part.items()
    }
    counts = {n["v"]["name"]: n["v"].get("santa::hit_neighbours") for n in aspects["nodes"]}
    assert counts == {**dict.fromkeys("abdef"), "c": 2}


def test_it_has_a_rest_job_and_a_description_for_forms(folder):
    with RunningService(folder / "data", "--workers", 1) as service:
        described = {each["name"]: each for each in service.get("/api/v1/analyses").json()}["toy"]
        option = described["options"][0]
        assert (option["label"], option["type"], option["minimum"]) == ("At least", "integer", 1)
        assert "tally" not in [each["name"] for each in described["options"]]
        network, genes = (service.upload(folder / name) for name in ("network.tsv", "genes.txt"))
        job = service.run("toy", network=network, weights=genes, at_least=2, outputs=[])
        table = job["links"]["table"]
        assert service.get(table).text == TABLE
        assert service.get(f"{table}?side_table=tally").text == "hit\tcount\nFalse\t1\n"
        assert "tally" in service.get(f"{table}?side_table=other", 404).json()["message"]
        command = service.get(f"{table}?format=json").json()["provenance"]["command"]
    assert santa(folder, command.removeprefix("santa ")) == TABLE
