"""The stand-in gives the answers that Cytoscape 3.10.3 was recorded giving to the bridge."""

import json
import re
from urllib.parse import unquote

import pytest

from tests.desktop.stand_in import StandIn
from tests.desktop.test_replay import Replay, unordered

LOOKS = ("NETWORK_BACKGROUND_PAINT", "NODE_FILL_COLOR")
# These show a network that was pushed before their recording began, with other values.
OF_ANOTHER_PUSH = {("import-into-a-pushed-collection", step) for step in (4, 6, 14)}
# The scenarios of each session, in order.
SESSIONS = {
    "commands": (
        "status-with-nothing-open",
        "push-with-results",
        "user-imports-sif-into-that-collection-and-selects",
        "run-selected-subnetwork-image",
        "second-run",
        "modules-groups-label",
        "study-removes-groups",
        "between",
        "annotate-on-a-sibling-network",
        "expand-in-same-collection",
        "status",
    ),
    "differences": ("stand-in-differences",),
    "groups": ("run-collapse-run-expand",),
    "too early": ("subnetwork-before-the-view-is-drawn",),
    "import": ("import-into-a-pushed-collection",),
}


@pytest.fixture(scope="module")
def recorded(shared):
    lines = (shared / "cytoscape" / "cyrest-source-recorded.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


class BridgeReplay(Replay):
    def check(self, step):
        where = f"{step['scenario']} step {step['step']}: {step['method']} {step['path']}"
        if step["path"].endswith("load%20file"):
            self.load_into_collection(step["response_body"]["data"])
            return
        response = self.send(step | {"path": unquote(step["path"])})
        assert response.status_code == step["status"], where
        if not step["response_is_json"] or (step["scenario"], step["step"]) in OF_ANOTHER_PUSH:
            return
        found, expected = response.json(), step["response_body"]
        if step["status"] >= 400:
            found, expected = found["errors"], expected["errors"]
        self.learn(step, expected, found)
        found, expected = (unordered(imitated(each)) for each in (found, self.ours(expected)))
        assert_holds(found, expected, bool(step["truncated"]), where)

    def learn(self, step, expected, found):
        super().learn(step, expected, found)
        path = step["path"]
        if path.endswith("defaultnode/rows"):
            ours = {row.get("name"): row["SUID"] for row in found}
            self.suids |= {r["SUID"]: ours[r["name"]] for r in expected if r.get("name") in ours}
        elif step["status"] == 201 and path.endswith(("/nodes", "/edges")):
            self.suids |= {a["SUID"]: b["SUID"] for a, b in zip(expected, found, strict=True)}
        elif step["status"] == 200 and path.endswith("network/create"):
            self.suids |= {suid: found["data"][key] for key, suid in expected["data"].items()}
        elif "groupSUID" in expected:
            self.suids[expected["groupSUID"]] = found["groupSUID"]

    def load_into_collection(self, loaded):
        """A SIF file of the current network's edges: the nodes are shared, and the edges new."""
        session, first = self.session, self.session.current
        network = session.subnetwork(first, set(first.nodes), "toy.sif")
        for table in network.local.values():
            for key in [key for key in table if "santa::" in key]:
                del table[key]
        network.local["defaultnetwork"].pop("description", None)
        network.edges = {}
        for ends in first.edges.values():
            session.add_edge(network, ends, "pp")
        network.draw()
        self.suids |= {loaded["networks"][0]: network.suid, loaded["views"][0]: network.view}


def imitated(value):
    """Without timing, the ids of edges, positions, and the looks that the stand-in lacks."""
    if isinstance(value, list):
        return [imitated(item) for item in value if not is_left_out(item)]
    if not isinstance(value, dict):
        return value
    left_out = {"__Annotations", "internal_edges", "external_edges", "position"}
    if "data" in value:
        left_out.add("selected")
    if {"source", "interaction"} & value.keys():
        left_out |= {"SUID", "id"}
    if "mappingType" in value:
        value = json.loads(re.sub(r'"(\d+)\.0"', r'"\1"', json.dumps(value)))
    return {k: imitated(v) for k, v in value.items() if k not in left_out}


def is_left_out(item):
    if not isinstance(item, dict):
        return False
    is_default = item.keys() == {"visualProperty", "value"}
    # A group leaves empty rows in the edge table, for edges that no network has.
    is_empty = item.keys() <= {"SUID", "selected"}
    return (
        is_empty
        or item.get("name") == "__Annotations"
        or (is_default and item["visualProperty"] not in LOOKS)
    )


def assert_holds(found, expected, is_truncated, where):
    """Long lists were cut short in the recording, and what is left of them must be there."""
    if is_truncated and isinstance(expected, dict):
        assert found.keys() == expected.keys(), where
        for key in expected:
            assert_holds(found[key], expected[key], True, where)
    elif is_truncated and isinstance(expected, list):
        assert [item for item in expected if item not in found] == [], (where, found[:2])
    else:
        assert found == expected, where


def set_the_scene(replay, name, recorded):
    """What the session held before the recording began."""
    session = replay.session
    if name == "import":
        for step in recorded:
            if step["scenario"] == "push-with-results":
                replay.check(step)
        replay.suids = {124: session.current.suid}
    elif name == "groups":
        steps = [step for step in recorded if step["scenario"] in SESSIONS[name]]
        nodes = [{"data": {k: row[k] for k in ("id", "hit")}} for row in steps[6]["response_body"]]
        ends = ("source", "target")
        edges = [{"data": {k: row[k] for k in ends}} for row in steps[7]["response_body"]]
        body = {"elements": {"nodes": nodes, "edges": edges}}
        network = session.from_cytoscapejs(body, "collapse", "collapse")
        replay.suids[52977] = network.suid
        replay.learn(steps[6], steps[6]["response_body"], network.rows())


def test_every_recorded_scenario_is_replayed(recorded):
    assert {step["scenario"] for step in recorded} == {
        s for each in SESSIONS.values() for s in each
    }


@pytest.mark.parametrize("name", SESSIONS)
def test_session(recorded, name):
    with StandIn() as stand_in:
        replay = BridgeReplay(stand_in)
        set_the_scene(replay, name, recorded)
        for step in recorded:
            if step["scenario"] in SESSIONS[name]:
                replay.check(step)
