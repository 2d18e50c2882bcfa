import csv
import io
import json
import re

import pytest

from cytoscape_bridge.service.settings import CYTOSCAPE_WEB
from cytoscape_bridge.service.web_forms import apps
from santa_graphtool.messages import Advice, Form, option, spelled_for
from tests.service.web_client import WebClient, aspects_of, check_preflight, checked_body


@pytest.fixture(scope="module")
def rank(live):
    return WebClient(live, "rank")


@pytest.fixture
def sent(inputs):
    """The network of `inputs` as the client exports it, with ids in no helpful order."""
    edges = [line.split("\t") for line in (inputs / "network.tsv").read_text().splitlines()[1:]]
    ids = {f"g{number:02}": 1000 - 7 * number for number in range(72)}
    hits = (inputs / "genes.txt").read_text().split()
    nodes = [
        {"id": key, "x": key, "y": 1, "v": {"name": name, "hit": int(name in hits), "mine": "a"}}
        for name, key in ids.items()
    ]
    declarations = {
        "networkAttributes": {"name": {"d": "string"}},
        "nodes": {"name": {"d": "string"}, "hit": {"d": "double"}, "mine": {"d": "string"}},
        "edges": {"score": {"d": "double"}},
    }
    return [
        {"CXVersion": "2.0", "hasFragments": False},
        {"attributeDeclarations": [declarations]},
        {"networkAttributes": [{"name": "ring"}]},
        {"nodes": nodes},
        {
            "edges": [
                {"id": number, "s": ids[a], "t": ids[b], "v": {"score": float(score)}}
                for number, (a, b, score) in enumerate(edges)
            ]
        },
        {"status": [{"error": "", "success": True}]},
    ]


def cells(document):
    return {node["id"]: node["v"] for node in aspects_of(document)["nodes"]}


def about(document):
    return aspects_of(document)["networkAttributes"][0]


def marked(document, column="santa::hit"):
    return {row["name"] for row in cells(document).values() if row.get(column)}


def canvas(document):
    """The annotations' text, split into fields as the client does it."""
    fields = (each.split("|") for each in about(document)["__Annotations"])
    return " ".join(dict(field.split("=") for field in each)["text"] for each in fields)


def printed(santa_cli, inputs, command, *options):
    text = santa_cli(command, inputs / "network.tsv", inputs / "genes.txt", *options).stdout
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def test_rank_colours_the_users_network_with_the_commands_numbers(rank, sent, inputs, santa_cli):
    entries = {"Edge score column": "score", "Seed": "4", "Select top nodes": "true"}
    entries["Rank by"] = "knode"
    actions = rank.run(sent, {**entries, "Top nodes": "5"})
    assert list(actions) == ["updateNetwork", "updateSelection"]
    before, after = aspects_of(sent), aspects_of(actions["updateNetwork"])
    assert after["edges"] == before["edges"]
    for old, new in zip(before["nodes"], after["nodes"], strict=True):
        assert {**new, "v": {name: new["v"][name] for name in old["v"]}} == old

    options = ("--edge-score", "score", "--seed", 4)
    (test,) = printed(santa_cli, inputs, "knet", *options)
    for name in ("auk", "z", "p_z", "p", "p_matched"):
        assert after["networkAttributes"][0][f"santa::{name}"] == float(test[name])
    assert after["networkAttributes"][0]["santa::seed"] == 4
    ranking = printed(santa_cli, inputs, "knode", *options)
    nodes = cells(actions["updateNetwork"])
    for name in ("rank", "knode", "p_matched"):
        shown = {node["name"]: node[f"santa::{name}"] for node in nodes.values()}
        assert shown == {row["node"]: float(row[name]) for row in ranking}
    selected = [nodes[key]["name"] for key in actions["updateSelection"]["nodes"]]
    assert selected == [row["node"] for row in ranking[:5]]


def test_web_gets_the_columns_and_style_of_the_cx2_file(sent, live, finished):
    web = aspects_of(WebClient(live, "knet").run(sent, {})["updateNetwork"])
    file = aspects_of(live.get(finished["links"]["cx2"]).json())
    assert web["visualProperties"] == file["visualProperties"]
    ours = [
        {name: d for name, d in each["attributeDeclarations"][0]["nodes"].items() if "::" in name}
        for each in (web, file)
    ]
    assert ours[0] == ours[1] != {}


def test_module_adds_the_top_nodes_and_the_edges_among_them(live, sent, inputs, santa_cli):
    (added,) = WebClient(live, "module").run(sent, {"Top nodes": "8"})["addNetworks"]
    nodes = cells(added)
    best = {row["node"] for row in printed(santa_cli, inputs, "knode", "--rank-by", "two-step")[:8]}
    assert {node["name"] for node in nodes.values()} == best
    among = [edge for edge in aspects_of(sent)["edges"] if {edge["s"], edge["t"]} <= set(nodes)]
    assert aspects_of(added)["edges"] == among


def test_scores_alone_leave_no_stale_cell(rank, sent):
    again = rank.run(sent, {})["updateNetwork"]
    key = aspects_of(again)["nodes"][-1]["id"]
    del cells(again)[key]["hit"]
    actions = rank.run(again, {"Output": "scores", "Seed": "5"})
    table, plain = actions["updateTables"], actions["updateNetwork"]
    assert about(plain)["santa::seed"] == 5 and about(plain)["description"].count("SANTA") == 1
    assert "●" not in about(plain)["description"]
    assert list(aspects_of(plain)["visualProperties"][0]["nodeMapping"]) == ["NODE_LABEL"]
    assert table["rows"][str(key)]["santa::weight"] is None
    assert table["rows"][str(key)]["santa::rank"] > 0


def test_a_copy_is_added_on_request_and_for_a_hierarchy(rank, sent):
    ((action, (copy,)),) = rank.run(sent, {"Output": "coloured copy"}).items()
    assert (action, about(copy)["name"]) == ("addNetworks", "ring: SANTA knode")
    aspects = aspects_of(sent)
    aspects["attributeDeclarations"][0]["networkAttributes"]["HCX::modelFileCount"] = {
        "d": "integer"
    }
    aspects["networkAttributes"][0]["HCX::modelFileCount"] = 2
    assert list(rank.run(sent, {})) == ["addNetworks"]


def test_unchecked_cells_duplicate_names_and_markup_come_back_harmless(rank, sent):
    column, aspects = "<img src=x>", aspects_of(sent)
    aspects["attributeDeclarations"][0]["nodes"][column] = {"d": "boolean"}
    for number, node in enumerate(aspects["nodes"]):
        node["v"].update({column: number < 9, "name": "twin"})
    aspects["nodes"][0]["v"].update(mine=None, hit="many")
    aspects["edges"][0]["v"]["score"] = None
    returned = rank.run(sent, {"Hit column": column})["updateNetwork"]
    assert "<img" not in json.dumps(aspects_of(returned)["networkAttributes"])
    assert all(node["santa::hit"] == node[column] for node in cells(returned).values())


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Permutations": "abc"}, "Permutations must be a whole number from 0 to 100,000"),
        ({"Permutations": "100001"}, "Permutations must be a whole number"),
        ({"Distance method": "as the crow flies"}, "must be one of: shortest paths"),
        ({"Hit column": "hti"}, "'hit'"),
        ({"Distance column": "lenght"}, "'score'"),
        ({"Distance column": "score", "Edge score column": "score"}, "“Edge score column”"),
        ({"Use the marked selection": "true"}, "untick “Use the marked selection”"),
        ({"Pasted genes": "x y"}, "“Gene column”"),
    ],
)
def test_a_mistake_in_the_form_says_what_to_fix(rank, sent, entries, message):
    said = rank.run(sent, entries)
    assert message in said and "--" not in said and "Cytoscape source" not in said


def test_every_app_has_a_form_that_the_client_can_draw(live):
    names = {"rank", "module", "expand", "selection", "knet", "modules", "annotate", "calibrate"}
    assert names <= set(apps()) and not {"compare", "networks"} & set(apps())
    titles = [WebClient(live, name).metadata["name"] for name in apps()]
    assert len(set(titles)) == len(titles)


def test_genes_come_from_a_rule_a_pasted_list_or_the_marked_selection(rank, live, sent):
    for number, node in enumerate(aspects_of(sent)["nodes"]):
        node["v"]["hit"] = number
    first = rank.run(sent, {"Hit rule": "hit>2 & hit<7"})["updateNetwork"]
    assert marked(first) == {"g03", "g04", "g05", "g06"}
    kept = rank.run(sent, {"Hit rule": "hit>2 & hit<7", "Nodes to keep": "hit!=4"})
    assert marked(kept["updateNetwork"]) == {"g03", "g05", "g06"}
    assert "santa::" not in rank.run(first, {"Hit rule": "nope<1"})
    pasted = rank.run(sent, {"Hit rule": "hit>2", "Pasted genes": "g01, g02 G08 nope"})
    assert marked(pasted["updateNetwork"]) == {"g01", "g02", "g08"}
    assert "3 of 4 genes" in about(pasted["updateNetwork"])["description"]

    # Each marking sends only the selected nodes, so the later one must outrank the earlier.
    aspects = aspects_of(sent)
    for chosen in (aspects["nodes"][:9], aspects["nodes"][20:24]):
        part = [{"nodes": chosen} if "nodes" in each else each for each in sent]
        table = WebClient(live, "selection").run(part, {})["updateTables"]
        for key, row in table["rows"].items():
            cells(sent)[int(key)].update(row)
    selected = rank.run(sent, {"Use the marked selection": "true", "Pasted genes": "g01 g02"})
    assert marked(selected["updateNetwork"]) == {"g20", "g21", "g22", "g23"}


def test_the_report_opens_after_the_client_has_deleted_the_task(rank, live, sent):
    actions = rank.run(sent, {"Report": "open"})
    url = actions["openURL"]["url"]
    assert f'href="{url}"' in about(actions["updateNetwork"])["description"]
    report = live.get(url.removeprefix(live.url))
    assert "<html" in report.text and "sandbox" in report.headers["Content-Security-Policy"]
    verdict = report.text.partition('id="verdict"')[2].partition("</div>")[0]
    assert verdict.index("p_module") < verdict.index("ranked by")
    assert "Clustering against chance" in report.text and "Clustering within two" in report.text


def test_behind_an_https_proxy_the_reports_link_is_https(rank, live, sent, monkeypatch):
    monkeypatch.setitem(live.http.headers, "X-Forwarded-Proto", "https")
    monkeypatch.setitem(live.http.headers, "X-Forwarded-Host", "elsewhere.example.test")
    url = rank.run(sent, {"Report": "open"})["openURL"]["url"]
    assert url.startswith(live.url.replace("http://", "https://") + "/apps/rank/")


def test_sets_from_a_column_come_back_as_a_network_of_terms(live, sent):
    aspects_of(sent)["attributeDeclarations"][0]["nodes"]["terms"] = {"d": "list_of_string"}
    sets = {"first": range(12), "shifted": range(18), "far": range(3, 72, 6)}
    for number, row in enumerate(cells(sent).values()):
        row["terms"] = [name for name, members in sets.items() if number in members]
    annotate = WebClient(live, "annotate")
    actions = annotate.run(
        sent, entries := {"Gene sets": "terms", "Add a network of the sets": "true"}
    )
    assert marked(actions["updateNetwork"], "santa::shown_as") == {f"g{n:02}" for n in range(18)}
    assert "santa::q" not in about(actions["updateNetwork"])
    (terms,) = actions["addNetworks"]
    assert {row["name"] for row in cells(terms).values()} == {"first", "shifted"}
    assert [edge["v"]["shared genes"] for edge in aspects_of(terms)["edges"]] == [12]
    assert "Switch to 'ring'" in annotate.run(terms, entries)
    (second,) = annotate.run(actions["updateNetwork"], entries)["addNetworks"]
    assert [about(each)["name"] for each in (terms, second)] == [
        "ring gene sets",
        "ring gene sets (2)",
    ]
    assert "“Gene sets”" in annotate.run(sent, {})
    assert "no node column" in annotate.run(sent, {"Gene sets": str(live.data_dir)})


def test_a_small_pasted_set_is_tested_and_the_user_stays_on_the_network(live, sent):
    actions = WebClient(live, "annotate").run(sent, {"Gene sets": "g00 g01 g02 g03 g04 g05"})
    assert list(actions) == ["updateNetwork"]
    assert "'pasted set'" in about(actions["updateNetwork"])["santa::verdict"]


def test_pasted_labels_keep_their_blanks(rank, sent):
    aspects_of(sent)["attributeDeclarations"][0]["nodes"]["display name"] = {"d": "string"}
    for row in cells(sent).values():
        row["display name"] = f"protein {row['name']} alpha"
    genes = "protein g01 alpha, protein g02 alpha; g03 g04, g30 binding protein"
    returned = rank.run(sent, {"Pasted genes": genes})["updateNetwork"]
    assert marked(returned) == {"g01", "g02", "g03", "g04"}
    assert "Left out: g30 binding protein" in about(returned)["description"]


def test_the_canvas_has_the_latest_verdict_and_keeps_the_users_annotations(rank, sent):
    own = "type=org.cytoscape.view.presentation.annotations.TextAnnotation|name=mine|text=Nucleus"
    declared = aspects_of(sent)["attributeDeclarations"][0]["networkAttributes"]
    declared["__Annotations"], about(sent)["__Annotations"] = {"d": "list_of_string"}, [own]
    first = rank.run(sent, {})["updateNetwork"]
    second = rank.run(first, {"Pasted genes": "g00 g20 g40 g60"})["updateNetwork"]
    assert "'hit' cluster:" in canvas(first) and "a known hit" in canvas(first)
    assert canvas(second).startswith("Nucleus SANTA ") and canvas(second).count("SANTA") == 1
    assert "'pasted list'" in canvas(second) and "'hit'" not in canvas(second)
    # The nodes lie on a line from x = 503 to 1,000, and a fitted view shows little more.
    places = re.findall(r"\|x=(.*?)\|y=(.*?)\|", " ".join(about(second)["__Annotations"]))
    assert places and all(500 < float(x) < 1000 and abs(float(y)) < 170 for x, y in places)
    plain = rank.run(second, {"Verdict on the canvas": "no"})["updateNetwork"]
    assert about(plain)["__Annotations"] == [own]


def test_advice_on_a_transform_is_in_view_and_can_be_followed(rank, sent):
    for number, row in enumerate(cells(sent).values()):
        row["hit"] = (number + 0.5) / 72
    returned = rank.run(sent, {})["updateNetwork"]
    description = about(returned)["description"]
    assert description.index("raw p-values") < description.index("●")
    assert "Use “Transform” set to neglog10." in canvas(returned)
    assert "set to none" not in description
    next(iter(cells(sent).values()))["hit"] = -1
    assert "set to abs" in (refusal := rank.run(sent, {})) and "signed" not in refusal


def test_the_map_names_its_regions_on_the_canvas_and_moves_no_node(live, sent):
    aspects_of(sent)["attributeDeclarations"][0]["nodes"]["terms"] = {"d": "string"}
    for number, row in enumerate(cells(sent).values()):
        row["terms"] = "first" if number < 12 else ""
    shown = WebClient(live, "map").run(sent, {"Gene sets": "terms"})["updateNetwork"]
    assert {f"g{n:02}" for n in range(3, 9)} <= marked(shown, "santa::region_name")
    names = {row.get("santa::region_name") for row in cells(shown).values()} - {None}
    written = [each.split("|text=")[1].split("|")[0] for each in about(shown)["__Annotations"]]
    assert [written.count(name) for name in names] == [1] * len(names)
    before, after = (
        [node.get("x") for node in aspects_of(each)["nodes"]] for each in (sent, shown)
    )
    assert before == after


def test_candidates_come_only_from_a_named_network(live, sent, inputs):
    said = WebClient(live, "expand").run(sent, {"Take genes from": str(inputs / "network.tsv")})
    assert "must be a name such as string:human" in said


def test_a_form_of_the_first_release_gives_what_it_gave(rank, sent):
    sparse = {"data": sent, "parameters": {"Permutations": None, "Retired": "x"}}
    assert rank.send(sparse) == rank.run(sent, {"Rank by": "knode"})


def test_delete_always_succeeds_and_leaves_nothing(rank, sent, live):
    before = set(live.data_dir.glob("*/*"))
    rank.run(sent, {})
    assert set(live.data_dir.glob("*/*")) <= before
    assert rank.call("DELETE", "/gone") == (True, None)
    assert not rank.call("GET", "/gone/status")[0]


@pytest.mark.parametrize("app", ["rank", "module"])
def test_the_real_clients_recorded_requests(shared, live, app):
    lines = (shared / "cytoscape/cytoscape-web-recorded.jsonl").read_text().splitlines()
    client, outcomes = WebClient(live, app), {}
    for exchange in map(json.loads, lines):
        headers = {**exchange["request_headers"], "Origin": CYTOSCAPE_WEB}
        path = "/".join([f"/apps/{app}", *exchange["path"].split("/")[3:]])
        if exchange["method"] == "POST":
            outcomes[exchange["scenario"]] = client.send(exchange["request_body"])
            continue
        # `send` has followed each task with our ids; the recorded ones act as expired tasks.
        response = live.request(exchange["method"], path, headers=headers)
        if exchange["method"] == "OPTIONS":
            check_preflight(response, headers["Access-Control-Request-Method"])
        elif path == f"/apps/{app}":
            assert checked_body(response) == client.metadata
        else:
            checked_body(response)
            assert response.status_code == (204 if exchange["method"] == "DELETE" else 404)

    for scenario in ("update-network", "add-networks"):
        assert list(outcomes[scenario]) == ["updateNetwork" if app == "rank" else "addNetworks"]
    assert "whole number" in outcomes["update-tables-and-selection"]
    assert "CX2" in outcomes["node-table-input"]
    for scenario in ("scope-dynamic", "scope-selected-nothing-selected"):
        assert "no edges" in outcomes[scenario] or "no nodes" in outcomes[scenario]


def test_messages_name_an_apps_fields_by_their_labels():
    with spelled_for(Form(apps()["rank"].controls({}))):
        assert str(option("missing", "zero")) == "“Blank cells” set to zero"
        assert str(option("distance", "shortest-path")) == "“Distance method: shortest paths”"
        assert str(Advice("Give {}.", option("aliases"))) == ""
