"""A read-only, full or damaged disk costs time, and never the result."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest

import santa_graphtool as santa
from santa_graphtool.distances import cache

ROOT = Path(__file__).parents[2]
CALLER = """
from santa_graphtool._compute import kernel
from callee import step

@kernel
def twice(x):
    return step(step(x))

print(twice(1), "loaded" if twice.stats.cache_hits else "compiled")
"""
CALLEE = """
from santa_graphtool._compute import kernel

@kernel
def step(x):
    return x + {}
"""


def python(*arguments, largest_file=None, stdout=subprocess.PIPE, **variables):
    """`largest_file` stands for a full disk: a write beyond so many bytes fails."""

    def limit():
        if largest_file is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    inherited = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    variables = {"PYTHONPATH": ROOT, "PYTHONDONTWRITEBYTECODE": 1, **variables}
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=inherited | {name: str(value) for name, value in variables.items()},
        preexec_fn=limit,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.fixture
def run_kernel(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))

    def run(**options):
        done = python(tmp_path / "caller.py", **options)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run


def test_a_damaged_or_outdated_kernel_is_compiled_again(run_kernel, tmp_path):
    assert run_kernel() == "3 compiled"
    (index,) = tmp_path.glob("__pycache__/callee.*.nbi")
    index.write_bytes(b"")
    (code,) = tmp_path.glob("__pycache__/caller.*.nbc")
    code.write_bytes(code.read_bytes()[:1000])
    assert run_kernel() == "3 compiled"
    assert run_kernel() == "3 loaded"

    # Only the called kernel changes, and the disk has room for an index but not for the code.
    (tmp_path / "callee.py").write_text(CALLEE.format(10))
    assert run_kernel(largest_file=4000) == "21 compiled"
    assert run_kernel() == "21 compiled"


def test_kernels_run_where_nothing_can_be_written(run_kernel, tmp_path):
    # A file in a folder's place stops root too, which permissions would not.
    (blocked := tmp_path / "__pycache__").touch()
    assert run_kernel(HOME=blocked, XDG_CACHE_HOME=blocked) == "3 compiled"


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_does_not_fit_is_an_error(tmp_path, unbuffered):
    with (tmp_path / "network.tsv").open("w") as output:
        command = ("-m", "santa_graphtool", "simulate", "network", "--nodes", 100)
        done = python(*command, largest_file=200, stdout=output, PYTHONUNBUFFERED=unbuffered)
    assert done.returncode == 2
    assert done.stderr.endswith("Free some space, or write to another disk.\n")
    assert "Traceback" not in done.stderr


RING = santa.Network.from_arrays("abcdefgh", [(i, (i + 1) % 8) for i in range(8)])
SETS = {"near": list("abc"), "far": list("adf"), "pairs": list("abef")}


def finished_before(resume, stop_after=None):
    """How many sets a run found done."""
    counts = []

    def progress(done, total):
        counts.append(done)
        if done == stop_after:
            raise KeyboardInterrupt

    options = {"min_size": 2, "permutations": 0, "threads": 1, "resume": resume}
    try:
        santa.annotate(RING, SETS, progress=progress, **options)
    except KeyboardInterrupt:
        assert stop_after
    return counts[0]


@pytest.mark.parametrize("wreck", [bytes(300), b'{"format": "san', b"\xff other bytes\n"])
def test_a_damaged_progress_file_is_replaced(wreck, tmp_path, monkeypatch):
    monkeypatch.setenv("SANTA_CACHE_DIR", str(tmp_path))
    finished_before(True, stop_after=1)
    (path,) = tmp_path.glob(f"*{cache.RESUME_SUFFIX}")
    path.write_bytes(wreck)
    assert finished_before(True, stop_after=2) == 0
    assert finished_before(True) == 2


@pytest.mark.parametrize("wreck", [bytes(300), b'{"format": "san'])
def test_a_named_resume_file_that_holds_nothing_is_replaced(wreck, tmp_path):
    (path := tmp_path / "saved").write_bytes(wreck)
    assert finished_before(path, stop_after=2) == 0
    assert finished_before(path) == 2
