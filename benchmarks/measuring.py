"""The yardstick Y, and the cost of a whole process."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from scipy.sparse.csgraph import dijkstra

import santa_graphtool as santa

# A child's peak memory is counted from its parent's size, so a small interpreter launches it.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6)
sys.exit(bool(status))
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    """Seconds, over all threads. Unlike `wall`, other work on the machine hardly changes it."""
    mb: float


def yardstick(data: Path) -> float:
    """CPU seconds of SciPy's all-pairs Dijkstra on the Costanzo interaction network."""
    costanzo = santa.read_network(data / "paper/costanzo-raw.edges.tsv", edge_length="distance")
    adjacency, start = costanzo.adjacency(costanzo.lengths), time.process_time()
    dijkstra(adjacency)
    y = time.process_time() - start
    print(f"Y = {y:.2f} s", flush=True)
    return y


def measure(command: Sequence[object], folder: Path | None = None) -> Cost:
    launched = [sys.executable, "-c", LAUNCHER, *map(str, command)]
    done = subprocess.run(launched, capture_output=True, text=True, cwd=folder)
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(*map(float, done.stdout.split()))
