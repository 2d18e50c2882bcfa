"""Long steps show their progress, and can be stopped."""

import ctypes
import logging
import os
import signal
import time
from contextlib import contextmanager
from functools import partial

import numba
import numpy as np
import psutil
import pytest

import santa_graphtool as santa
from santa_graphtool import _progress
from santa_graphtool.distances import spectral
from santa_graphtool.distances.spectral import _in_child_process
from santa_graphtool.framework.request import Request
from santa_graphtool.messages import COMMAND_LINE, spelled_for
from tests.core.literal import random_network


@pytest.fixture
def shown(monkeypatch):
    """The last (done, total) of each step, however short it is."""
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    steps = {}

    @contextmanager
    def watcher(description):
        yield lambda *progress: steps.update({description: progress})

    with _progress.watched_by(watcher):
        yield steps


@pytest.mark.parametrize(
    ("lengths", "first"), [("real", "Finding the distances"), ("unit", "Finding shortest paths")]
)
def test_each_pass_over_the_pairs_is_shown(shown, lengths, first):
    santa.compute_distances(random_network(0, 200, 600, lengths), cache=False)
    assert shown[first] == shown["Binning the distances"] == (4, 4)


def test_away_from_a_terminal_a_long_step_gives_one_estimate(monkeypatch, caplog):
    clock = [0.0]
    monkeypatch.setattr(_progress.time, "monotonic", lambda: clock[0])
    with caplog.at_level(logging.INFO, "santa_graphtool"):
        for _ in _progress.counted("Waiting", range(1000), 1000):
            clock[0] += 0.6
    assert caplog.messages == ["Waiting: about 10 min left."]


def test_diffusion_in_a_child_process_is_the_same_and_shows_progress(shown, monkeypatch):
    network = random_network(0, 60, 100)
    here = santa.compute_distances(network, "diffusion", cache=False, threads=1)
    monkeypatch.setattr(spectral, "_seconds", lambda *_: 60)
    there = santa.compute_distances(network, "diffusion", cache=False, threads=1)
    np.testing.assert_array_equal(there.bin_matrix, here.bin_matrix)
    assert "Finding the diffusion distances" in shown


def solvers():
    """Our child processes, except the idle one in which loky tracks its semaphores."""
    children = psutil.Process().children()
    return {each for each in children if "resource_tracker" not in " ".join(each.cmdline())}


def test_an_interrupt_ends_the_child(monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    before, seen = solvers(), set()

    @contextmanager
    def press_ctrl_c(description):
        seen.update(solvers())
        yield lambda done, total: os.kill(os.getpid(), signal.SIGINT)

    with _progress.watched_by(press_ctrl_c), pytest.raises(KeyboardInterrupt):
        _in_child_process(partial(time.sleep, 60), "Sleeping", 60)
    assert seen - before and solvers() <= before


def test_a_childs_error_or_death_is_passed_on(monkeypatch):
    monkeypatch.setattr(spectral, "_seconds", lambda *_: 60)
    edges = [*((i, j) for i in range(60) for j in range(i)), (0, 60)]
    clique_and_leaf = santa.Network.from_arrays(range(61), edges)
    with spelled_for(COMMAND_LINE), pytest.raises(santa.SantaError, match="Use --beta 0"):
        santa.compute_distances(clique_and_leaf, "diffusion", cache=False)
    with pytest.raises(MemoryError):
        _in_child_process(partial(os._exit, 9), "Dying", 60)


def test_ctrl_c_inside_a_kernel_gives_no_traceback(monkeypatch, santa_cli, tmp_path):
    """Python notices the signal only while numba wraps the array that the kernel returns."""
    send = ctypes.CDLL(None)["raise"]
    send.argtypes, send.restype = [ctypes.c_int], ctypes.c_int
    interrupted = numba.njit(lambda number: np.zeros(send(number) + 1))
    monkeypatch.setattr(Request, "perform", lambda _: interrupted(int(signal.SIGINT)))
    (tmp_path / "input").write_text("A B\n")
    ended = santa_cli("modules", tmp_path / "input", tmp_path / "input", "--threads", 1, status=1)
    assert ended.stderr.strip() == "Aborted!"
