"""Resuming, and running on a cluster."""

import json
import logging
import os
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.framework import cluster
from santa_graphtool.stats import permutation_test


@pytest.fixture(scope="module")
def example():
    return santa.simulate_example()


@pytest.fixture(scope="module")
def expected(example):
    return santa.annotate(example.network, example.sets)


@pytest.fixture
def tested(monkeypatch):
    """Grows by one for each set that is really computed."""
    calls, real = [], permutation_test.PermutationTest.test_set
    monkeypatch.setattr(
        permutation_test.PermutationTest, "test_set", lambda *a: calls.append(1) or real(*a)
    )
    return calls


def interrupt_after(sets):
    def progress(done, total):
        if done == sets:
            raise KeyboardInterrupt

    return progress


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("automatic", [False, True])
def test_an_interrupted_run_resumes(example, expected, tested, tmp_path, monkeypatch, automatic):
    monkeypatch.setenv("SANTA_CACHE_DIR", str(tmp_path))
    resume = automatic or tmp_path / "run.santa-resume"
    with pytest.raises(KeyboardInterrupt):
        santa.annotate(
            example.network, example.sets, resume=resume, progress=interrupt_after(12), threads=1
        )
    [saved] = tmp_path.glob("*.santa-resume")
    lines = saved.read_text().splitlines()
    lines[1] = lines[1].replace('"null_sd": 0.', '"null_sd": 1.')
    saved.write_text("\n".join(lines)[:-20])  # one row altered, and the last cut short

    tested.clear()
    assert_same(santa.annotate(example.network, example.sets, resume=resume), expected)
    assert len(tested) == len(expected) - 10
    assert saved.exists() != automatic


def test_rows_are_not_reused_under_other_settings(example, tested, tmp_path):
    options = {"resume": tmp_path / "saved", "permutations": 0}
    sets = {"a": example.sets["module_a"]}
    santa.annotate(example.network, sets, **options)
    santa.annotate(example.network, {"renamed": sets["a"]}, **options)
    assert len(tested) == 1
    santa.annotate(example.network, sets, seed=1, **options)
    santa.annotate(example.treated, sets, **options)
    santa.annotate(example.network, {"a": example.sets["module_b"]}, **options)
    santa.annotate(santa.compute_distances(example.network, bins=9), sets, **options)
    santa.annotate(example.network, sets, background=example.network.ids[5:], **options)
    assert len(tested) == 6


def test_a_version_1_resume_file_opens_and_gains_the_newer_columns(tmp_path, caplog):
    caplog.set_level(logging.INFO, "santa_graphtool")
    path = tmp_path / "saved"
    path.write_bytes(Path(__file__).with_name("version1.santa-resume").read_bytes())
    network = santa.Network.from_arrays("abcde", [(0, 1), (0, 2), (0, 3), (3, 4)])
    table = santa.annotate(network, {"set": ["a", "d"]}, min_size=2, resume=path)
    assert table["auk"][0] == pytest.approx(0.3)
    assert "Resuming: 1 of 1 set" in caplog.text
    assert table["edges"][0] == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("gene\tscore\n", "not a resume file"),
        (json.dumps({"format": "santa-resume", "format_version": 2}), "later release"),
    ],
)
def test_other_files_are_left_alone(example, tmp_path, content, message):
    (tmp_path / "file").write_text(content)
    with pytest.raises(santa.SantaError, match=message):
        santa.annotate(example.network, example.sets, resume=tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


@pytest.fixture
def two_workers(tmp_path):
    """A scheduler on loopback, and two worker processes with a disk cache each."""
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **options) as scheduler, Client(scheduler) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        flags = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [
            subprocess.Popen(
                [*command, *flags, "--dashboard-address", "127.0.0.1:0"],
                env={**os.environ, "SANTA_CACHE_DIR": str(tmp_path / f"worker{i}")},
                stderr=subprocess.DEVNULL,
            )
            for i in range(2)
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_tables(
    example, two_workers, tmp_path, monkeypatch, santa_cli
):
    client, workers = two_workers
    monkeypatch.setattr(cluster, "_SETS_A_TASK", 2)
    networks = {"plain": example.network, "treated": example.treated}

    def kill_midway(done, total):
        if done == total // 3:
            workers[0].kill()

    found = santa.annotate(networks, example.sets, client=client, progress=kill_midway)
    assert workers[0].wait(timeout=10) == -9
    assert list((tmp_path / "worker1").iterdir())
    local = santa.annotate(networks, example.sets)
    assert_same(found, local)
    assert found.attrs["provenance"]["networks"] == local.attrs["provenance"]["networks"]

    example.write(tmp_path)
    network, treated, sets = (tmp_path / n for n in ("network.tsv", "treated.tsv", "sets.gmt"))
    for command in (
        ("compare", treated, network, sets, "--permutations", 0),
        ("validate", network, sets),
    ):
        on_cluster = santa_cli(*command, "--scheduler", client.scheduler.address)
        assert on_cluster.stdout == santa_cli(*command).stdout


@pytest.mark.parametrize(
    ("package", "version", "words", "joins"),
    [
        ("python", "3.9.1.final.0", "has Python 3.9, and this program has 3.1", "before"),
        ("distributed", "2024.1.0", "has Dask 2024.1.0", "awaited"),
        ("santa_graphtool", None, "has no santa-graphtool", "midway"),
    ],
)
def test_a_mismatched_worker_is_refused_and_not_waited_for(
    example, monkeypatch, package, version, words, joins
):
    from distributed import Client, LocalCluster, Worker

    class Mismatched(Worker):
        def versions(self, packages=None):
            found = super().versions(packages)
            if joins != "midway" or self.name != 0:
                found["packages"][package] = version
            return found

    def add_worker(done, total):
        if done:
            workers.scale(2)
            client.wait_for_workers(2, timeout=60)

    monkeypatch.setattr(cluster, "_SETS_A_TASK", 2)
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options |= {
        "n_workers": int(joins != "awaited"),
        "worker_class": Mismatched,
        "protocol": "tcp://",
    }
    with LocalCluster(**options) as workers, Client(workers) as client:
        # The warning that there are no workers comes after the first check.
        monkeypatch.setattr(cluster.logger, "warning", lambda text: workers.scale(1))
        with pytest.raises(santa.SantaError, match=f"The worker .* {words}"):
            santa.annotate(
                example.network, example.sets, permutations=0, client=client, progress=add_worker
            )


def test_no_scheduler_gives_a_remedy(example, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(santa.SantaError, match="No Dask scheduler answered"):
            santa.annotate(example.network, example.sets, client=address)


def test_modules_resumes_a_list_at_a_time_and_runs_on_a_cluster(example, tmp_path, monkeypatch):
    from distributed import Client

    from santa_graphtool.analyses.modules import lists

    named = [
        santa.align_weights(example.network, example.sets[n], name=n) for n in ("module_a", "hubs")
    ]
    run = partial(santa.modules, example.network, permutations=99)
    expected = run(named)
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "n_workers": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with Client(**options, protocol="tcp://") as client:
        assert_same(run(named, client=client).genes, expected.genes)
    run(named[:1], resume=tmp_path / "saved")
    drawn, real = [], lists.null_cores
    monkeypatch.setattr(lists, "null_cores", lambda *given: drawn.append(1) or real(*given))
    resumed = run(named, resume=tmp_path / "saved")
    assert_same(resumed.table, expected.table)
    assert (len(drawn), len(resumed.table), resumed.best_p) == (1, 1, expected.best_p)
