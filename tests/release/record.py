"""Writes pinned/RELEASE for the last of runs.RELEASES.

Never run it on later code to make a test pass. Unlike the tests, it reaches inside that release's
service, to leave jobs waiting in its folder.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/record.py
"""

import json
import os
import shutil
import sqlite3
import tempfile
import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import runs
import surface

import santa_graphtool as santa
from cytoscape_bridge.service.app import create_app
from cytoscape_bridge.service.service import Service
from cytoscape_bridge.service.settings import Settings
from tests.data.mirror import Mirror

API = "/api/v1"
FOLDER = runs.PINNED / runs.RELEASES[-1]
# These side tables list the random draws themselves, so only their columns are pinned.
DRAWS = (": null", ": draws")


def save(name, groups):
    """One line for each innermost entry, so that a file can be read and searched."""

    def text(group):
        if not isinstance(group, dict) or not group:
            return json.dumps(group)
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in group.items())
        return "{\n" + ",\n".join(lines) + "\n }"

    entries = (f" {json.dumps(key)}: {text(group)}" for key, group in groups.items())
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")


def shared_once(groups):
    """Options that several commands have are written once, under "a, b"."""
    owners = defaultdict(list)
    for name, parts in groups.items():
        for part, facts in parts.items():
            owners[part, json.dumps(facts)].append(name)
    merged = {name: {} for name, parts in groups.items() if not parts}
    for (part, facts), names in owners.items():
        merged.setdefault(", ".join(names), {})[part] = json.loads(facts)
    return merged


def tables_of(commands):
    return {
        name: dict.fromkeys(table) if name.endswith(DRAWS) else table
        for command in commands
        for name, table in runs.tables(command, runs.result(command)).items()
    }


def record_downloads(folder):
    with Mirror() as mirror:
        os.environ.update(
            SANTA_DATA_DIR=str(folder), SANTA_DATA_MIRROR=mirror.url, no_proxy="127.0.0.1"
        )
        save("downloads", tables_of(runs.NAMED))
        mirror.shutdown()
    shutil.rmtree(folder / "locks")
    shutil.make_archive(str(FOLDER / "downloads"), "zip", folder)


def record_data_folder(folder):
    """A folder with uploads, a finished job, and two that never started."""
    with closing(Service(Settings(data_dir=folder, workers=1))) as service:
        client = create_app(service).test_client()
        files = {
            path.stem: client.post(f"{API}/files", data={"file": (path.open("rb"), path.name)}).json
            for path in sorted(runs.INPUTS.iterdir())
        }
        ids = {name: file["id"] for name, file in files.items()}
        service.start()
        # A report would be most of the archive, and d499a7f's folder holds one.
        request = {"network": ids["network"], "weights": ids["genes"], "sets": ids["sets"]}
        job = client.post(f"{API}/jobs/study", json={**request, "outputs": ["cytoscape"]}).json
        while not (job := client.get(job["links"]["self"]).json)["finished"]:
            time.sleep(0.2)
        assert job["status"] == "complete", job
    requests = {
        "modules network.tsv scores.tsv --column padj --transform neglog10": {
            "weights": ids["scores"],
            "column": ["padj"],
            "transform": "neglog10",
        },
        "between network.tsv loose.txt sets.gmt --separation --proximity": {
            "weights": ids["loose"],
            "sets": ids["sets"],
            "separation": True,
            "proximity": True,
        },
    }
    with closing(Service(Settings(data_dir=folder))) as service:
        client, waiting = create_app(service).test_client(), {}
        for command, fields in requests.items():
            request = {"network": ids["network"], **fields, "outputs": []}
            answer = client.post(f"{API}/jobs/{command.split()[0]}", json=request).json
            waiting[command] = {"request": request, "links": answer["links"]}
        form = {
            each["displayName"]: each["defaultValue"]
            for each in client.get("/apps/rank").json["parameters"]
        }
    with closing(sqlite3.connect(folder / "service.sqlite")) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    (folder / "service.lock").unlink(missing_ok=True)
    shutil.make_archive(str(FOLDER / "data-folder"), "zip", folder)
    save("data-folder", {"files": files, "finished": job, "waiting": waiting, "rank form": form})


def main(scratch):
    assert not Path(__file__).is_relative_to(Path(santa.__file__).parents[1]), __doc__
    FOLDER.mkdir(exist_ok=True)
    os.environ["SANTA_CACHE_DIR"] = str(scratch / "cache")
    save("python", surface.python_names())
    save("commands", shared_once(surface.commands(runs.command_group())))
    save("routes", shared_once(surface.routes(scratch / "empty")))
    save("tables", tables_of(runs.TABLES))
    save("texts", {command: runs.run(command).stdout for command in runs.TEXTS})
    columns = {}
    for command in runs.FOR_CYTOSCAPE:
        runs.run(command, "--cx2", scratch / "result.cx2", "-o", scratch / "result.tsv")
        columns[command] = surface.cytoscape_columns(scratch / "result.cx2")
    save("cytoscape", columns)
    for command in runs.SAVED:
        # A result holds its command, which must not name a folder of this machine.
        runs.run(command, "-o", name := f"result-{command.split()[0]}.json")
        shutil.move(runs.INPUTS / name, FOLDER / name)
    for name, command in runs.RESUMED.items():
        runs.run(command, "--resume", scratch / name)
        shutil.copy(scratch / name, FOLDER / f"{name}.santa-resume")
    record_downloads(scratch / "downloads")
    record_data_folder(scratch / "data")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
