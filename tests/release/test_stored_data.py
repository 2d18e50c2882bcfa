"""Files that a release wrote open whole."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import santa_graphtool as santa
from tests.desktop.stand_in import StandIn
from tests.release import runs
from tests.release.comparing import assert_as_released, differences
from tests.service.running import RunningService
from tests.service.web_client import WebClient, aspects_of

KNET = "knet network.tsv genes.txt"
FINISHED_JOBS = {"knet": KNET, "study": "study network.tsv genes.txt --sets sets.gmt"}


def each_stored(pattern):
    paths = sorted(runs.PINNED.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=[f"{p.parent.name}-{p.stem}" for p in paths])


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


@each_stored("result*.json")
def test_a_json_result(path):
    stored, table = json.loads(path.read_bytes()), santa.read_result(path)
    assert records(table) == stored["rows"]
    assert table.attrs["verdict"] == stored["verdict"]
    assert stored["provenance"].items() <= table.attrs["provenance"].items()
    for title, side in stored["extras"].items():
        assert records(santa.read_result(path, extra=title)) == side["rows"]


@each_stored("result-annotate.json")
def test_a_json_result_is_joined_to_its_inputs_again(path):
    network = santa.read_network(runs.INPUTS / "network.tsv")
    sets, table = santa.read_gene_sets(runs.INPUTS / "sets.gmt"), santa.read_result(path)
    analysis = santa.Analysis.of(table, santa.compute_distances(network), sets=sets)
    assert analysis.verdict == table.attrs["verdict"]
    assert records(analysis.table) == records(table)


def check_resumed(command, finished, run):
    assert re.search(rf"\b{finished} of {finished} \w+ (is|are) done", run.stderr)
    resumed = json.loads(run.stdout)
    assert_as_released(command, resumed)
    assert differences(runs.columns(resumed), runs.columns(runs.result(command)), command) == []


@pytest.mark.parametrize("name", runs.RESUMED)
def test_a_resume_file_spares_its_finished_sets(name, tmp_path):
    command, path = runs.RESUMED[name], runs.PINNED / "2d7d396" / f"{name}.santa-resume"
    run = runs.run(command, "--resume", shutil.copy(path, tmp_path), "--format", "json")
    check_resumed(command, len(path.read_bytes().splitlines()) - 1, run)


@pytest.mark.slow
def test_a_resume_file_of_a_scored_network_spares_its_finished_sets(tmp_path):
    """It was saved on a processor without AVX-512, whose logarithms differ in the last bit."""
    command = "annotate network.tsv sets.gmt --edge-score score"
    path = shutil.copy(runs.PINNED / "d499a7f" / "annotate.santa-resume", tmp_path)
    arguments = [*command.split(), "--resume", path, "--format", "json"]
    run = subprocess.run(
        [sys.executable, "-m", "santa_graphtool", *arguments],
        cwd=runs.INPUTS,
        env={**os.environ, "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_SKX"},
        capture_output=True,
        text=True,
    )
    check_resumed(command, 4, run)


@each_stored("downloads.zip")
def test_the_folder_of_downloads_opens_offline(path, tmp_path, monkeypatch):
    shutil.unpack_archive(path, tmp_path)
    monkeypatch.setenv("SANTA_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("SANTA_DATA_OFFLINE", "1")
    for command, released in runs.pinned(path.parent.name, "downloads").items():
        today = json.loads(runs.run(command, "--format", "json").stdout)
        assert differences(runs.columns(today), released, command) == []


@pytest.mark.slow
@each_stored("data-folder.zip")
def test_the_services_data_folder(path, tmp_path):
    """One test, so that one service is started however the tests are shared out."""
    shutil.unpack_archive(path, tmp_path)
    release = path.parent.name
    stored = runs.pinned(release, "data-folder")
    options = ("--workers", 1, "--threads", 1, "--keep-days", 36500, "--base-url")
    with StandIn() as desktop, RunningService(tmp_path, *options, desktop.url) as service:
        for file in stored["files"].values():
            assert file.items() <= service.get(f"/api/v1/files/{file['id']}").json().items()
        check_finished_job(service, stored["finished"], release)
        for command, waiting in stored["waiting"].items():
            again = service.submit(command.split()[0], **waiting["request"])
            for job in map(service.wait, (waiting, again)):
                assert job["status"] == "complete", job["message"]
                check_tables(service, job, command, release)
        check_a_form_that_cytoscape_web_kept(service, stored)


def check_finished_job(service, stored, release):
    job = service.get(stored["links"]["self"]).json()
    assert stored["links"].items() <= job["links"].items()
    assert all(job[field] == stored[field] for field in stored.keys() - {"links", "expires"})
    if "report" in stored["links"]:
        report = Path(service.data_dir, "results", job["id"], "report.html")
        assert service.get(job["links"]["report"]).content == report.read_bytes()
    assert len(aspects_of(service.get(job["links"]["cx2"]).json())["nodes"]) == 60
    check_tables(service, job, FINISHED_JOBS[job["analysis"]], release)
    service.request("POST", job["links"]["push"], 200, json={"title": "Stored"})


def check_tables(service, job, command, release):
    for name, released in runs.pinned_tables(command, [release]):
        query = {"format": "json", "side_table": name.partition(": ")[2] or None}
        today = service.get(job["links"]["table"], params=query).json()
        assert differences(runs.columns(today), released, command) == [], name


def check_a_form_that_cytoscape_web_kept(service, stored):
    network = service.get(stored["finished"]["links"]["cx2"]).json()
    aspects = aspects_of(network)
    hits = (runs.INPUTS / "genes.txt").read_text().split()
    aspects["attributeDeclarations"][0]["nodes"]["hit"] = {"d": "boolean"}
    for node in aspects["nodes"]:
        node["v"]["hit"] = node["v"]["name"] in hits
    actions = WebClient(service, "rank").send({"data": network, "parameters": stored["rank form"]})
    (attributes,) = aspects_of(actions["updateNetwork"])["networkAttributes"]
    # test_tables compares the command's p with each release's.
    assert attributes["santa::p"] == pytest.approx(runs.result(KNET)["rows"][0]["p"], rel=1e-7)
