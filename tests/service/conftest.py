import sys
from contextlib import ExitStack, closing
from itertools import combinations
from pathlib import Path
from random import Random

import pytest

from cytoscape_bridge.service import pool
from cytoscape_bridge.service.app import create_app
from cytoscape_bridge.service.service import Service
from cytoscape_bridge.service.settings import Limits, Settings
from tests.desktop.stand_in import StandIn
from tests.service.running import RunningService


@pytest.fixture
def open_service(tmp_path, monkeypatch):
    """Opens a service in this process. It listens nowhere, and its workers are scripted."""
    script = Path(__file__).with_name("scripted_worker.py")
    monkeypatch.setattr(pool, "COMMAND", (sys.executable, "-S", str(script)))

    with ExitStack() as opened:

        def open_one(limits=None, **settings):
            chosen = Settings(data_dir=tmp_path / "data", limits=Limits(**limits or {}), **settings)
            return opened.enter_context(closing(Service(chosen)))

        yield open_one


@pytest.fixture
def open_client(open_service):
    """Flask's test client, on a service whose jobs stay queued."""
    return lambda **settings: create_app(open_service(**settings)).test_client()


@pytest.fixture(scope="session")
def desktop():
    with StandIn() as stand_in:
        yield stand_in


@pytest.fixture(scope="session")
def live(tmp_path_factory, desktop, private_cache):
    """One real service for all tests, because each new worker takes seconds to start."""
    options = ("--workers", 1, "--threads", 1, "--max-nodes", 900, "--base-url", desktop.url)
    with RunningService(tmp_path_factory.mktemp("service"), *options) as service:
        yield service


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """Small input files: a ring of 12 cliques of 6 genes, with hits in the first two."""
    random = Random(1)
    genes = [f"g{number:02}" for number in range(72)]
    cliques = [genes[start : start + 6] for start in range(0, 72, 6)]
    pairs = [pair for clique in cliques for pair in combinations(clique, 2)]
    pairs += [(cliques[n][0], cliques[n - 1][1]) for n in range(12)]
    shortcuts = [tuple(random.sample(genes, 2)) for _ in range(40)]

    def network(edges):
        rows = (f"{a}\t{b}\t{random.randint(30, 99) / 100}" for a, b in edges)
        return ["source\ttarget\tscore", *rows]

    padj = [random.uniform(0.001, 0.04) if n < 10 else random.uniform(0.1, 1) for n in range(66)]
    sets = {"near": genes[:12], "far": genes[::6], "middle": genes[30:44]}
    files = {
        "network.tsv": network(pairs),
        "treated.tsv": network(pairs + shortcuts),
        "genes.txt": [*genes[:10], "unknown"],
        "scores.tsv": [
            "gene\tlog2fc\tpadj",
            *(f"{g}\t{random.gauss(0, 1):.3f}\t{p:.4f}" for g, p in zip(genes, padj, strict=False)),
        ],
        "sets.gmt": ["\t".join([name, f"The {name} genes", *ids]) for name, ids in sets.items()],
    }
    folder = tmp_path_factory.mktemp("inputs")
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture(scope="session")
def uploaded(live, inputs):
    """File ids by name without its suffix."""
    return {path.stem: live.upload(path) for path in inputs.iterdir()}


@pytest.fixture(scope="session")
def finished(live, uploaded):
    """A knet job with every output."""
    return live.run("knet", network=uploaded["network"], weights=uploaded["genes"])
