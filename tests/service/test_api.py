"""The REST API of a real service, against the command line."""

import http.client
import json
import os
import socket
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from cytoscape_bridge.service.settings import CYTOSCAPE_WEB
from tests.service.running import RunningService, until

# The command's arguments, and the same job as a request.
JOBS = {
    "knet network.tsv genes.txt": {"network": "network", "weights": "genes"},
    "knet network.tsv scores.tsv --column padj --column log2fc --transform rank --seed 3 "
    "--edge-score score --min-edge-score 0.35 --missing zero": {
        "network": "network",
        "weights": "scores",
        "column": ["padj", "log2fc"],
        "transform": "rank",
        "seed": 3,
        "edge_score": "score",
        "min_edge_score": 0.35,
        "missing": "zero",
    },
    "knode network.tsv scores.tsv --hits padj<0.05 --edge-length score --top 20 --new-only": {
        "network": "network",
        "weights": "scores",
        "hits": "padj<0.05",
        "edge_length": "score",
        "top": 20,
        "new_only": True,
    },
    "knet network.tsv scores.tsv --all-columns --transform rank --where padj<.9 --permutations 0": {
        "network": "network",
        "weights": "scores",
        "all_columns": True,
        "transform": "rank",
        "where": "padj<.9",
        "permutations": 0,
    },
    "annotate network.tsv sets.gmt --max-size 13 --background scores.tsv --permutations 200": {
        "network": "network",
        "sets": "sets",
        "max_size": 13,
        "background": "scores",
        "permutations": 200,
    },
    "compare network.tsv treated.tsv sets.gmt --edge-score-b score --permutations 0": {
        "network_a": "network",
        "network_b": "treated",
        "sets": "sets",
        "edge_score_b": "score",
        "permutations": 0,
    },
    "between network.tsv genes.txt sets.gmt --separation --permutations 100": {
        "network": "network",
        "weights": "genes",
        "sets": "sets",
        "separation": True,
        "permutations": 100,
    },
    "networks network.tsv treated.tsv sets.gmt genes.txt --edge-score-b score --permutations 30": {
        "network": ["network", "treated", "sets"],
        "weights": "genes",
        "edge_score_b": "score",
        "permutations": 30,
    },
}
FILE_FIELDS = ("network", "network_a", "network_b", "weights", "sets", "background")


@pytest.mark.parametrize("command", JOBS)
def test_a_job_gives_the_commands_table(live, uploaded, inputs, santa_cli, monkeypatch, command):
    def with_ids(value):
        return [uploaded[name] for name in value] if isinstance(value, list) else uploaded[value]

    values = {k: with_ids(v) if k in FILE_FIELDS else v for k, v in JOBS[command].items()}
    job = live.run(command.split()[0], **values, outputs=[])
    assert set(job["links"]) == {"self", "table"}
    monkeypatch.chdir(inputs)
    for format in ("tsv", "csv"):
        expected = santa_cli(*command.split(), "--format", format).stdout
        assert live.get(job["links"]["table"], params={"format": format}).text == expected


def test_results_hold_no_server_path_and_no_file_id(live, uploaded, finished):
    table = live.get(finished["links"]["table"], params={"format": "json"})
    assert table.json()["provenance"]["command"].startswith("santa knet network.tsv genes.txt")
    assert finished["message"] == table.json()["verdict"]
    assert any("unknown" in note for note in finished["notes"])
    for made in (table, *(live.get(finished["links"][name]) for name in ("report", "cx2"))):
        assert not any(secret in made.text for secret in (str(live.data_dir), *uploaded.values()))


def test_the_report_is_walled_off_from_the_service(live, finished):
    report = live.get(finished["links"]["report"])
    policy = report.headers["Content-Security-Policy"]
    assert report.headers["Content-Type"] == "text/html; charset=utf-8"
    assert policy.startswith("sandbox") and "allow-same-origin" not in policy


def test_the_cx2_is_the_commands(live, finished, inputs, santa_cli, tmp_path):
    santa_cli("knet", inputs / "network.tsv", inputs / "genes.txt", "--cx2", tmp_path / "own.cx2")
    ours, theirs = live.get(finished["links"]["cx2"]).json(), (tmp_path / "own.cx2").read_text()
    for aspect, expected in zip(ours, json.loads(theirs), strict=True):
        assert "networkAttributes" in aspect or aspect == expected


def test_push_shows_the_result_in_the_configured_desktop(live, finished, desktop):
    shown = live.request("POST", finished["links"]["push"], 200, json={"title": "Mine"}).json()
    network = desktop.session.networks[shown["suid"]]
    assert network.name == shown["name"] == "Mine"
    assert sorted(row["santa::rank"] for row in network.rows()) == list(range(1, 73))


def test_a_failed_push_names_no_flag(tmp_path, inputs):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        absent = f"http://127.0.0.1:{silent.getsockname()[1]}/v1"
        with RunningService(tmp_path, "--base-url", absent) as service:
            network, genes = (service.upload(inputs / n) for n in ("network.tsv", "genes.txt"))
            job = service.submit("knode", network=network, weights=genes, outputs=["cytoscape"])
            message = service.request("POST", service.wait(job)["links"]["push"], 424).json()
    assert message["message"] == (
        f"Cytoscape is not running at {absent}. Start Cytoscape Desktop. "
        "You can also download the network as CX2 and open that."
    )


def test_bad_input_fails_the_job_with_the_commands_message(live, uploaded):
    files = {"network": uploaded["network"], "weights": uploaded["genes"]}
    job = live.wait(live.submit("knet", **files, edge_score="scor"))
    assert job["status"] == "failed" and "Did you mean 'score'" in job["message"]
    assert job["message"] in live.get(job["links"]["self"] + "/table", 409).json()["message"]


def test_two_uploads_may_share_a_name(live, uploaded, inputs):
    second = live.upload(inputs / "treated.tsv", name="network.tsv")
    files = {"network_a": uploaded["network"], "network_b": second, "sets": uploaded["sets"]}
    job = live.run("compare", **files, permutations=0, outputs=["cytoscape"])
    table = live.get(job["links"]["table"], params={"format": "json"}).json()
    assert len({network["edges"] for network in table["provenance"]["networks"]}) == 2
    assert table["provenance"]["command"].startswith("santa compare network.tsv 2/network.tsv ")
    assert {"cx2", "push"} <= job["links"].keys()


def test_a_network_over_the_node_limit_is_refused_before_its_distances(live, uploaded, tmp_path):
    chain = tmp_path / "chain.tsv"
    chain.write_text("source\ttarget\n" + "".join(f"g{n:02}\tg{n + 1:02}\n" for n in range(900)))
    files = {"network": live.upload(chain), "weights": uploaded["genes"]}
    cached = set(Path(os.environ["SANTA_CACHE_DIR"]).rglob("*"))
    job = live.wait(live.submit("knet", **files))
    assert job["status"] == "failed" and "901 nodes" in job["message"]
    assert set(Path(os.environ["SANTA_CACHE_DIR"]).rglob("*")) == cached


def test_jobs_on_one_network_share_its_distances(live, uploaded):
    def entries():
        return {
            p: p.stat().st_ino for p in Path(os.environ["SANTA_CACHE_DIR"]).glob("*.santa-bins")
        }

    # No other test uses this number of bins, so the first job must build them.
    common = {"network": uploaded["network"], "bins": 37, "outputs": []}
    before = entries()
    live.run("knet", **common, weights=uploaded["genes"])
    built = entries()
    live.run("annotate", **common, sets=uploaded["sets"], permutations=0)
    assert len(built) == len(before) + 1
    assert entries() == built


def test_contents_are_what_inspect_prints(live, uploaded, inputs, santa_cli):
    for name in ("network.tsv", "scores.tsv"):
        path = f"/api/v1/files/{uploaded[Path(name).stem]}/contents"
        until(lambda path=path: live.get(path, None).status_code != 202)
        printed = santa_cli("inspect", inputs / name, "--format", "json").stdout
        assert live.get(path).json() == json.loads(printed)


@pytest.mark.parametrize(
    ("path", "length", "origin", "code"),
    [
        ("/api/v1/files", 10**9 + 1, "its own", 413),
        ("/apps/rank", 10**9 + 1, CYTOSCAPE_WEB, 413),
        ("/api/v1/jobs/knet", 10**6 + 1, "its own", 413),
        ("/api/v1/files", 10**6 + 1, "https://other.test", 403),
        ("/apps/rank", "many", CYTOSCAPE_WEB, 400),
    ],
)
def test_the_server_refuses_in_json_before_the_body_is_sent(live, path, length, origin, code):
    origin = live.url if origin == "its own" else origin
    with closing(http.client.HTTPConnection(live.url.removeprefix("http://"), timeout=60)) as line:
        line.request("POST", path, headers={"Content-Length": str(length), "Origin": origin})
        response = line.getresponse()
        assert (response.status, "message" in json.load(response)) == (code, True)
        assert response.headers["Access-Control-Allow-Origin"] == (
            origin if "apps" in path else None
        )


def test_the_example_client(live, inputs, finished, tmp_path):
    script = Path(__file__).parents[2] / "examples/service_client.py"
    command = [sys.executable, script, live.url, inputs / "network.tsv", inputs / "genes.txt"]
    environment = {**os.environ, "no_proxy": "127.0.0.1"}
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed == f"{finished['message']}\n{live.get(finished['links']['table']).text}"
    assert "<html" in (tmp_path / "report.html").read_text()


def test_accepted_jobs_and_results_survive_a_kill(tmp_path, inputs, desktop, santa_cli):
    paths = (inputs / "network.tsv", inputs / "genes.txt")
    options = ("--workers", 1, "--base-url", desktop.url)
    with RunningService(tmp_path, *options) as first:
        files = dict(zip(("network", "weights"), map(first.upload, paths), strict=True))
        jobs = [first.run("knet", **files, seed=0, outputs=[])]
        (worker,) = psutil.Process(first.process.pid).children()
        # Held still, so that the kill finds one job running and the others waiting.
        worker.suspend()
        jobs += [first.submit("knet", **files, seed=seed, outputs=[]) for seed in range(1, 5)]
        until(lambda: first.get(jobs[1]["links"]["self"]).json()["status"] == "running")
        first.process.kill()
        worker.resume()
    with suppress(psutil.NoSuchProcess):
        until(lambda: worker.status() == psutil.STATUS_ZOMBIE)

    with RunningService(tmp_path, *options) as second:
        assert second.get(jobs[0]["links"]["self"]).json() == jobs[0]
        for seed, job in enumerate(jobs):
            table = second.get(second.wait(job)["links"]["table"]).text
            assert table == santa_cli("knet", *paths, "--seed", seed).stdout
    assert second.process.returncode == 0
