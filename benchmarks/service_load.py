"""Many clients use `santa serve` on loopback while it is killed and restarted once.

Checks that every accepted job ends with the command line's table, byte for byte, and compares
the time that a status request takes under that load with the time on an idle service.

    ./run python benchmarks/service_load.py [--clients 20] [--jobs 200]
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import requests
from click.testing import CliRunner

import santa_graphtool as santa
from santa_graphtool.cli.app import santa as santa_command

POLL_SECONDS = 0.5
PROBE_SECONDS = 0.02
IDLE_PROBES = 300
# Each job gets a seed of its own, so that results given to the wrong job would be noticed.
MIX = (
    *[("knet", {"network": "network.tsv", "weights": "genes.txt"})] * 5,
    *[("knode", {"network": "network.tsv", "weights": "genes.txt"})] * 3,
    ("annotate", {"network": "network.tsv", "sets": "sets.gmt"}),
    ("compare", {"network_a": "treated.tsv", "network_b": "network.tsv", "sets": "sets.gmt"}),
)


class Server:
    def __init__(self, data_dir: Path) -> None:
        self.data_dir, self.port = data_dir, 0
        self.start()

    def start(self) -> None:
        command = [sys.executable, "-m", "santa_graphtool", "serve", "--port", str(self.port)]
        self.process = subprocess.Popen(
            [*command, "--data-dir", str(self.data_dir)], stdout=subprocess.PIPE, text=True
        )
        assert self.process.stdout
        self.port = int(re.findall(r"127\.0\.0\.1:(\d+)", self.process.stdout.readline())[0])

    def kill(self) -> None:
        self.process.kill()
        self.process.communicate()


class Client:
    def __init__(self, server: Server) -> None:
        self.api = f"http://127.0.0.1:{server.port}/api/v1"
        self.http = requests.Session()
        self.http.trust_env = False

    def once(self, method: str, path: str, **options: Any) -> requests.Response:
        response = self.http.request(method, f"{self.api}/{path}", timeout=60, **options)
        response.raise_for_status()
        return response

    def call(self, method: str, path: str, **options: Any) -> requests.Response:
        """Asks again while the service is down."""
        for _ in range(120):
            with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                return self.once(method, path, **options)
            time.sleep(POLL_SECONDS)
        raise SystemExit("The service did not come back.")

    def table(self, job_id: str) -> str:
        while (job := self.call("GET", f"jobs/{job_id}").json())["finished"] is None:
            time.sleep(POLL_SECONDS)
        if job["status"] != "complete":
            return str(job["message"])
        return str(self.call("GET", f"jobs/{job_id}/table").text)

    def probe(self, job_id: str) -> list[float]:
        """Milliseconds for one status request; nothing while the service is down."""
        time.sleep(PROBE_SECONDS)
        start = time.perf_counter()
        with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            self.once("GET", f"jobs/{job_id}")
            return [1000 * (time.perf_counter() - start)]
        return []


def job_request(number: int, ids: dict[str, str]) -> tuple[str, dict[str, Any]]:
    kind, files = MIX[number % len(MIX)]
    inputs = {field: ids[name] for field, name in files.items()}
    return kind, {**inputs, "edge_score": "score", "seed": number, "outputs": []}


def command_line_table(number: int, folder: Path) -> str:
    kind, files = MIX[number % len(MIX)]
    paths = [str(folder / name) for name in files.values()]
    arguments = [kind, *paths, "--edge-score=score", f"--seed={number}"]
    return CliRunner().invoke(santa_command, arguments, catch_exceptions=False).stdout


def run(server: Server, folder: Path, n_clients: int, n_jobs: int) -> dict[int, str]:
    observer, tables, accepted = Client(server), dict[int, str](), list[str]()
    ids = {}
    for path in folder.iterdir():
        sent = {"file": (path.name, path.read_bytes())}
        ids[path.name] = observer.call("POST", "files", files=sent).json()["id"]

    def submit(client: Client, number: int) -> str:
        kind, values = job_request(number, ids)
        return str(client.call("POST", f"jobs/{kind}", json=values).json()["id"])

    def work(first: int) -> None:
        # Each client keeps two jobs going, so that the kill also interrupts submissions.
        client, numbers = Client(server), list(range(first, n_jobs, n_clients))
        for start in range(0, len(numbers), 2):
            jobs = {number: submit(client, number) for number in numbers[start : start + 2]}
            accepted.extend(jobs.values())
            tables.update({number: client.table(job_id) for number, job_id in jobs.items()})

    def kill_and_restart() -> None:
        while len(tables) < n_jobs // 3:
            time.sleep(0.01)
        server.kill()
        print(f"Killed with {len(accepted)} jobs accepted and {len(tables)} fetched.")
        server.start()

    watched = submit(observer, 0)
    observer.table(watched)
    idle = [each for _ in range(IDLE_PROBES) for each in observer.probe(watched)]
    busy, started = [], time.perf_counter()
    threading.Thread(target=kill_and_restart, daemon=True).start()
    with ThreadPoolExecutor(n_clients) as pool:
        clients = [pool.submit(work, first) for first in range(n_clients)]
        while not all(client.done() for client in clients):
            busy += observer.probe(watched)
        for client in clients:
            client.result()
    print(f"{len(accepted)} jobs from {n_clients} clients in {time.perf_counter() - started:.0f} s")
    report_latency(idle, busy)
    return tables


def report_latency(idle: list[float], busy: list[float]) -> None:
    tails = []
    for name, times in (("idle", idle), ("under load", busy)):
        tails.append(statistics.quantiles(times, n=20)[-1])
        print(
            f"Status request, {name}: median {statistics.median(times):.1f} ms, "
            f"95th percentile {tails[-1]:.1f} ms ({len(times)} requests)"
        )
    print(f"95th percentile under load / idle: {tails[1] / tails[0]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=200)
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, with a load average of {psutil.getloadavg()[0]:.1f} before.")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SANTA_CACHE_DIR"] = str(Path(scratch, "cache"))
        folder = Path(scratch, "example")
        santa.simulate_example().write(folder)
        server = Server(Path(scratch, "data"))
        try:
            tables = run(server, folder, options.clients, options.jobs)
        finally:
            server.kill()
        same = sum(table == command_line_table(n, folder) for n, table in tables.items())
    print(f"{same} of {options.jobs} tables are identical to the command line's.")
    sys.exit(same != options.jobs)


if __name__ == "__main__":
    main()
