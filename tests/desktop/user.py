"""What a person does in Cytoscape, done over plain HTTP so that it owes nothing to the bridge."""

import math
import secrets
import time
from urllib.parse import quote

import requests

# Two rings of twelve joined by one edge, with the hits in the first.
NAMES = [f"G{number:02}" for number in range(24)]
EDGES = [
    (ring + i, ring + (i + step) % 12) for ring in (0, 12) for i in range(12) for step in (1, 2)
] + [(6, 18)]
HITS = NAMES[:4]


def place_of(row, n_nodes):
    y, x = divmod(row, math.isqrt(n_nodes))
    return {"x": 150.0 * x, "y": 100.0 * y}


class User:
    """Every network that it opens has `tag` in its name, and only those are closed again."""

    def __init__(self, url):
        self.url, self.tag = url, f"santa-test-{secrets.token_hex(3)}"

    def ask(self, method, path, body=None, *, check=True, **query):
        with requests.Session() as http:
            http.trust_env = False
            url = f"{self.url}/{quote(path)}"
            response = http.request(method, url, json=body, params=query, timeout=60)
        if not check:
            return response
        assert response.ok, response.text
        return response.json() if response.content else None

    def get(self, path):
        return self.ask("GET", path)

    def open(self, names=NAMES, edges=EDGES, *, nodes=None, links=None, title="", collection=None):
        """`nodes` and `links` are columns as lists, with None for an empty cell."""

        def cells(columns, row):
            return {
                k: values[row] for k, values in (columns or {}).items() if values[row] is not None
            }

        elements = {
            "nodes": [
                {"data": {"id": f"n{row}", "name": name, **cells(nodes, row)}}
                | {"position": place_of(row, len(names))}
                for row, name in enumerate(names)
            ],
            "edges": [
                {"data": {"source": f"n{a}", "target": f"n{b}", **cells(links, row)}}
                for row, (a, b) in enumerate(edges)
            ],
        }
        title = f"{self.tag}{title}"
        collection = f"{self.tag} {collection or secrets.token_hex(3)}"
        body = {"data": {"name": title}, "elements": elements}
        suid = self.ask("POST", "networks", body, title=title, collection=collection)["networkSUID"]
        has_view = self.ask("GET", f"networks/{suid}/views", check=False).ok
        # A person goes on only when the network is on screen.
        for attempt in range(200 * has_view):
            if "__Annotations" in self.types(suid, "defaultnetwork"):
                break
            time.sleep(0.1 * (attempt > 5))
        return suid

    def view(self, network):
        (view,) = self.get(f"networks/{network}/views")
        return f"networks/{network}/views/{view}"

    def looks(self, network, property):
        """By name: how each node is drawn."""
        names = {row["SUID"]: name for name, row in self.nodes(network).items()}
        found = self.ask("GET", f"{self.view(network)}/nodes", visualProperty=property)
        return {names[each["SUID"]]: each["view"][0]["value"] for each in found}

    def annotate(self, verb, network, **arguments):
        view = self.view(network).rpartition("/")[2]
        body = {"view": f"SUID:{view}", **{k: str(v) for k, v in arguments.items()}}
        return self.ask("POST", f"commands/annotation/{verb}", body)["data"]

    def canvas_text(self, network):
        found = sorted(self.annotate("list", network), key=lambda each: float(each["y"]))
        return " ".join(each["text"].replace("\\n", " ") for each in found if "text" in each)

    def subnetwork(self, parent, names, title="-part"):
        nodes = ",".join(f"SUID:{self.nodes(parent)[name]['SUID']}" for name in names)
        body = {"source": f"SUID:{parent}", "nodeList": nodes, "networkName": self.tag + title}
        return self.ask("POST", "commands/network/create", body)["data"]["network"]

    def select(self, network, names):
        rows = self.nodes(network)
        self.ask("PUT", f"networks/{network}/nodes/selected", [rows[n]["SUID"] for n in names])

    def selection(self, network):
        return {name for name, row in self.nodes(network).items() if row["selected"]}

    def nodes(self, network, by="name"):
        return {row[by]: row for row in self.get(f"networks/{network}/tables/defaultnode/rows")}

    def about(self, network):
        (row,) = self.get(f"networks/{network}/tables/defaultnetwork/rows")
        return row

    def types(self, network, table="defaultnode"):
        columns = self.get(f"networks/{network}/tables/{table}/columns")
        return {each["name"]: each["type"] for each in columns}

    def mappings(self, style):
        return {each["visualProperty"]: each for each in self.get(f"styles/{style}/mappings")}

    def networks(self):
        return {
            each["SUID"]: each["name"]
            for each in self.get("networks.names")
            if self.tag in each["name"]
        }

    def styles(self):
        return sorted(title for title in self.get("apply/styles") if self.tag in title)

    def tidy_up(self):
        for network in self.networks():
            self.ask("DELETE", f"networks/{network}")
        for title in self.styles():
            self.ask("DELETE", f"styles/{title}")


def hit_column(names=NAMES, hits=HITS):
    return {"hit": [name in hits for name in names]}
