"""Calls a service app as Cytoscape Web 1.0.6 does, and holds every answer to that client's rules.

The client drops most malformed answers without a word, so here each one is an assertion.
"""

import json
import time

CYTOSCAPE_WEB = "https://web.cytoscape.org"
HEADERS = {"Content-Type": "application/json", "Accept": "*/*", "Origin": CYTOSCAPE_WEB}
PARAMETER_TYPES = {"text", "checkBox", "radio", "dropDown", "nodeColumn"}
PYTHON_TYPES = {
    "string": (str,),
    "boolean": (bool,),
    "integer": (int,),
    "long": (int,),
    "double": (int, float),
}


def check_preflight(response, method):
    assert response.ok
    assert response.headers["Access-Control-Allow-Origin"] == CYTOSCAPE_WEB
    assert "content-type" in response.headers["Access-Control-Allow-Headers"].lower()
    assert method in response.headers["Access-Control-Allow-Methods"]
    assert int(response.headers["Access-Control-Max-Age"]) > 0


def checked_body(response):
    def not_json(constant):
        raise AssertionError(f"{constant} is not JSON")

    assert response.headers["Access-Control-Allow-Origin"] == CYTOSCAPE_WEB
    assert response.status_code < 500
    body = json.loads(response.text, parse_constant=not_json) if response.text else None
    assert response.ok or body["message"]
    return body


def check_metadata(metadata):
    assert all(type(metadata[key]) is str and metadata[key] for key in ("name", "version"))
    path = metadata["cyWebMenuItem"]["path"]
    assert path and all(type(e["name"]) is str and type(e["gravity"]) is int for e in path)
    definition = metadata["serviceInputDefinition"]
    assert definition["type"] == "network"
    assert definition["scope"] == ("all" if metadata["parameters"] else "selected")
    assert definition["inputNetwork"] == {"model": "network", "format": "cx2"}
    names = [parameter["displayName"] for parameter in metadata["parameters"]]
    assert len(names) == len(set(names))
    for parameter in metadata["parameters"]:
        default = parameter["defaultValue"]
        assert parameter["type"] in PARAMETER_TYPES and type(default) is str
        assert parameter["type"] != "checkBox" or default == "false"
        if parameter["type"] in ("radio", "dropDown"):
            assert default in parameter["valueList"] and default in parameter["displayName"]


def check_status(status, task_id):
    assert status["id"] == task_id and type(status["message"]) is str
    assert status["status"] in ("submitted", "processing", "complete", "failed")
    assert type(status["progress"]) is int
    assert (status["progress"] == 100) == (status["status"] in ("complete", "failed"))


def has_type(value, declared):
    if declared.startswith("list_of_"):
        return type(value) is list and all(has_type(item, declared[8:]) for item in value)
    return type(value) in PYTHON_TYPES[declared]


def aspects_of(document):
    assert next(iter(document[0])) == "CXVersion" and document[0]["hasFragments"] is False
    assert document[-1] == {"status": [{"error": "", "success": True}]}
    aspects = {name: elements for aspect in document[1:] for name, elements in aspect.items()}
    assert len(aspects) == len(document) - 1, "an aspect is fragmented"
    return aspects


def check_cx2(document):
    aspects = aspects_of(document)
    assert all(len(aspects[e["name"]]) == e["elementCount"] for e in aspects["metaData"])
    (declared,) = aspects["attributeDeclarations"]
    cells = {part: [element["v"] for element in aspects[part]] for part in ("nodes", "edges")}
    for part, rows in {**cells, "networkAttributes": aspects["networkAttributes"]}.items():
        for name, value in (cell for row in rows for cell in row.items()):
            assert has_type(value, declared[part][name]["d"]), (name, value)
    ids = {node["id"] for node in aspects["nodes"]}
    assert all(has_type(node[axis], "double") for node in aspects["nodes"] for axis in "xy")
    assert all({edge["s"], edge["t"]} <= ids for edge in aspects["edges"])
    (style,) = aspects["visualProperties"]
    assert {"default", "nodeMapping", "edgeMapping"} <= set(style)
    for mapping in style["nodeMapping"].values():
        assert mapping["definition"]["attribute"] in declared["nodes"]
        assert mapping["type"] != "CONTINUOUS" or len(mapping["definition"]["map"]) >= 3


def check_actions(actions, sent, metadata):
    ids = {node["id"] for node in aspects_of(sent)["nodes"]}
    assert type(actions) is list and actions
    for action, data in ((each["action"], each["data"]) for each in actions):
        assert action in metadata["cyWebActions"]
        if action == "updateNetwork":
            check_cx2(data)
            assert {node["id"] for node in aspects_of(data)["nodes"]} >= ids
        elif action == "addNetworks":
            assert data
            for document in data:
                check_cx2(document)
        elif action == "updateSelection":
            assert set(data["nodes"]) <= ids and type(data["edges"]) is list
        elif action == "openURL":
            assert type(data["url"]) is str and data["target"] is None
        else:
            assert (action, data["id"]) == ("updateTables", "node")
            assert set(data["rows"]) == set(map(str, ids))
            types = {column["id"]: column["type"] for column in data["columns"]}
            for name, value in (cell for row in data["rows"].values() for cell in row.items()):
                assert name in types and (value is None or has_type(value, types[name]))


class WebClient:
    def __init__(self, service, app):
        self._service, self._url = service, f"/apps/{app}"
        self.metadata = self.call("GET", "")[1]
        check_metadata(self.metadata)

    def call(self, method, path, body=None):
        asking = {"Origin": CYTOSCAPE_WEB, "Access-Control-Request-Method": method}
        check_preflight(self._service.request("OPTIONS", self._url + path, headers=asking), method)
        response = self._service.request(method, self._url + path, headers=HEADERS, json=body)
        return response.ok, checked_body(response)

    def run(self, data, entries):
        """The actions by name, or the text of the error dialog. `entries` go by label."""
        entries = {"Report": "none", **entries}
        parameters = {
            each["displayName"]: entries.get(
                each["displayName"].split(" (")[0], each["defaultValue"]
            )
            for each in self.metadata["parameters"]
        }
        return self.send(
            {"algorithm": self.metadata["name"], "data": data, "parameters": parameters}
        )

    def send(self, body):
        accepted, task = self.call("POST", "", body)
        if not accepted:
            return task["message"]
        status = {"progress": 0}
        while status["progress"] != 100:
            time.sleep(0.05)
            status = self.call("GET", f"/{task['id']}/status")[1]
            check_status(status, task["id"])
        ending = self.call("GET", f"/{task['id']}")[1]
        check_status(ending, task["id"])
        assert self.call("DELETE", f"/{task['id']}")[0]
        if ending["status"] == "failed":
            assert "of its own" not in ending["message"]
            return ending["message"]
        check_actions(ending["result"], body["data"], self.metadata)
        return {each["action"]: each["data"] for each in ending["result"]}
