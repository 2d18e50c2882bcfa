"""A result's look lies over the user's own, in Desktop and in CX2, and shows significance."""

import copy
import json
from pathlib import Path

import pytest

import santa_graphtool as santa
from cytoscape_bridge.annotated import AnnotatedNetwork
from cytoscape_bridge.annotation import Annotation
from cytoscape_bridge.cx2 import Cx2
from santa_graphtool import SantaWarning
from tests.desktop.test_cx2 import opened
from tests.desktop.user import EDGES, HITS, NAMES, hit_column

SYMBOLS = [f"sym{number}" for number in range(24)]
MODULE = NAMES[:8]


def mapping(name, kind, column, type="String", **more):
    about = {"mappingType": kind, "mappingColumn": column, "mappingColumnType": type}
    return {"visualProperty": name, **about, **more}


def own_style(user, network, *more):
    """Symbols as labels, arrows, wide nodes and colours of the user's own."""
    defaults = {"EDGE_TARGET_ARROW_SHAPE": "DELTA", "NODE_WIDTH": 80.0, "NODE_HEIGHT": 20.0}
    body = {
        "title": f"{user.tag} own",
        "defaults": [{"visualProperty": k, "value": v} for k, v in defaults.items()],
        "mappings": [
            mapping("NODE_LABEL", "passthrough", "symbol"),
            mapping(
                "NODE_FILL_COLOR", "discrete", "name", map=[{"key": "G20", "value": "#FF0000"}]
            ),
            *more,
        ],
    }
    title = user.ask("POST", "styles", body)["title"]
    unlocked = [{"visualPropertyDependency": "nodeSizeLocked", "enabled": False}]
    user.ask("PUT", f"styles/{title}/dependencies", unlocked)
    user.get(f"apply/styles/{title}/{network}")
    return title


def style_of(user, network):
    (view,) = user.get(f"networks/{network}/views")
    return user.get(f"networks/{network}/views/{view}/currentStyle")


def changes(before, after):
    """The visual properties whose default or mapping differs."""

    def entries(style):
        return {json.dumps(each, sort_keys=True) for each in style["defaults"] + style["mappings"]}

    changed = {json.loads(each)["visualProperty"] for each in entries(before) ^ entries(after)}
    # Cytoscape spells the absence of a bend in two ways.
    return changed - {"EDGE_BEND"}


def test_only_fill_size_and_border_change(user, bridge):
    network = user.open(nodes={**hit_column(), "symbol": SYMBOLS})
    title = own_style(user, network)
    before = style_of(user, network)
    for _ in range(2):
        shown = bridge.run(network, weights=SYMBOLS[:8], rank_by="two-step")
    after = style_of(user, network)
    assert after["title"] == shown.style != title
    assert changes(before, after) == {
        *("NODE_FILL_COLOR", "NODE_WIDTH", "NODE_HEIGHT", "NODE_BORDER_PAINT", "NODE_BORDER_WIDTH")
    }
    sizes = [float(each["equal"]) for each in user.mappings(shown.style)["NODE_WIDTH"]["points"]]
    assert sizes == [80, 144]
    assert user.get(f"styles/{shown.style}/dependencies") == user.get(
        f"styles/{title}/dependencies"
    )
    assert list(user.mappings(title).values()) == before["mappings"]
    assert {row["santa::label"] for row in user.nodes(network).values()} == set(SYMBOLS)


def test_the_users_sizes_return_when_a_later_result_has_none(user, bridge):
    network = user.open(nodes={"symbol": SYMBOLS})
    widths = mapping("NODE_WIDTH", "discrete", "name", map=[{"key": "G20", "value": "99.0"}])
    own_style(user, network, widths)
    first = bridge.run(network, weights=MODULE, rank_by="two-step")
    assert user.mappings(first.style)["NODE_WIDTH"]["mappingColumn"] == "santa::score"
    second = bridge.run(network, weights=NAMES[::5], rank_by="two-step")
    assert user.mappings(second.style)["NODE_WIDTH"] == widths


def test_a_mapping_that_cyrest_cannot_copy_is_named(stand_in, user, bridge):
    network = user.open()
    tooltip = mapping("NODE_TOOLTIP", "passthrough", "aliases", "List")
    stand_in.session.styles["default"]["mappings"]["NODE_TOOLTIP"] = tooltip
    with pytest.warns(SantaWarning, match="NODE_TOOLTIP"):
        bridge.run(network, weights=HITS)


def test_the_network_on_screen_keeps_its_style_and_stays_current(user, command):
    target, on_screen = user.open(title="-a"), user.open(title="-b")
    title = own_style(user, target)
    assert style_of(user, on_screen)["title"] == title, "the trap: Cytoscape restyles both"
    user.get(f"apply/styles/default/{on_screen}")
    before = style_of(user, on_screen), user.get(f"networks/{on_screen}")

    command("run", "--network", f"SUID:{target}", "--genes", "G00 G01", "--top", 3, "--subnetwork")
    assert (style_of(user, on_screen), user.get(f"networks/{on_screen}")) == before
    assert user.get("networks/currentNetwork")["data"]["networkSUID"] == on_screen
    assert style_of(user, target)["title"] == user.about(target)["santa::style"]


def test_the_description_has_the_verdict_and_a_legend_above_the_users_text(user, command):
    network = user.open()
    path = f"networks/{network}/tables/defaultnetwork"
    user.ask("PUT", path, {"data": [{"SUID": network, "Description": "Mine.\nSANTA: mine too"}]})
    command("run", "--genes", " ".join(NAMES[12:17]))
    command("run", "--genes", " ".join(MODULE))
    command("calibrate", "--permutations", 20, "--trials", 5, "--size", 4)
    about = user.about(network)
    check, drawn, theirs = about["Description"].split("\n\n")
    assert check.startswith("SANTA check: ") and about["santa::verdict (calibrate)"]
    assert about["santa::verdict"] in drawn and "grey for not significant" in drawn
    assert theirs == "Mine.\nSANTA: mine too"
    assert style_of(user, network)["title"] == about["santa::style"]


def their_cx2():
    nodes = [
        {"id": 50 + n, "x": 7.5 * n, "y": n % 3, "v": {"name": name, "symbol": SYMBOLS[n], "k": n}}
        for n, name in enumerate(NAMES)
    ]
    pairs = [*((b, a) for a, b in EDGES), (0, 1), (5, 5)]
    edges = [
        {"id": k, "s": 50 + a, "t": 50 + b, "v": {"sign": "+-"[k % 2]}}
        for k, (a, b) in enumerate(pairs)
    ]

    def mapped(kind, column, **more):
        return {"type": kind, "definition": {"attribute": column, "type": "string", **more}}

    style = {
        "default": {
            "network": {},
            "node": {"NODE_WIDTH": 60, "NODE_HEIGHT": 20, "NODE_BACKGROUND_COLOR": "#89D0F5"},
            "edge": {"EDGE_TARGET_ARROW_SHAPE": "triangle"},
        },
        "nodeMapping": {
            "NODE_LABEL": mapped("PASSTHROUGH", "symbol"),
            "NODE_BACKGROUND_COLOR": mapped(
                "DISCRETE", "name", map=[{"v": "G20", "vp": "#FF0000"}]
            ),
        },
        "edgeMapping": {"EDGE_LABEL": mapped("PASSTHROUGH", "sign")},
    }
    types = {
        "networkAttributes": {"name": "string", "description": "string"},
        "nodes": {"name": "string", "symbol": "string", "k": "integer"},
        "edges": {"sign": "string"},
    }
    other = {
        "visualProperties": [style],
        "nodeBypasses": [{"id": 53, "v": {"NODE_BACKGROUND_COLOR": "#00FF00"}}],
    }
    return Cx2(types, {"name": "mine", "description": "<p>My text</p>"}, nodes, edges, other)


def test_cx2_in_gives_the_same_picture_out_and_the_look_can_be_lifted_off(santa_cli, rings):
    theirs = their_cx2()
    Path("in.cx2").write_text(json.dumps(theirs.document()))
    Path("genes.txt").write_text("\n".join(MODULE))
    santa_cli("knode", "in.cx2", "genes.txt", "--cx2", "once.cx2")
    santa_cli("knode", "once.cx2", "genes.txt", "--rank-by", "two-step", "--cx2", "twice.cx2")
    opened("twice.cx2")
    ours = Cx2.parse(json.loads(Path("twice.cx2").read_text()))
    assert (ours.edges, ours.other["nodeBypasses"]) == (theirs.edges, theirs.other["nodeBypasses"])
    for old, new in zip(theirs.nodes, ours.nodes, strict=True):
        assert new | {"v": {name: new["v"][name] for name in old["v"]}} == old

    (own,), (style,) = theirs.other["visualProperties"], ours.other["visualProperties"]
    expected = copy.deepcopy(own)
    expected["default"]["node"]["NODE_BACKGROUND_COLOR"] = "#E0E0E0"
    for name in ("BACKGROUND_COLOR", "BORDER_COLOR", "BORDER_WIDTH", "WIDTH", "HEIGHT"):
        expected["nodeMapping"][f"NODE_{name}"] = style["nodeMapping"][f"NODE_{name}"]
    assert style == expected
    text = ours.attributes["description"]
    assert text.count("SANTA") == 1 and text.endswith("</div><p>My text</p>")
    assert "two-step" in text and "A bypass fixes the fill of 1 " in text

    annotation = Annotation.of(santa.Analysis.of(santa.knet(rings, HITS)))
    lifted = ours.annotated(annotation, ours.tables().keys, coloured=False)
    assert lifted.other["visualProperties"] == [own]


def test_other_files_keep_their_positions_directions_and_edge_columns(santa_cli, user, command):
    theirs = their_cx2()
    elements = {
        "nodes": [{"data": {"id": n["id"], **n["v"]}, "position": n} for n in theirs.nodes],
        "edges": [
            {"data": {"source": e["s"], "target": e["t"], "length": 2.0, "d": 1.5, **e["v"]}}
            for e in theirs.edges
        ],
    }
    Path("in.cyjs").write_text(json.dumps({"elements": elements}))
    Path("genes.txt").write_text("\n".join(HITS))
    santa_cli("knet", "in.cyjs", "genes.txt", "--edge-length", "d", "--cx2", "out.cx2")
    ours = Cx2.parse(json.loads(Path("out.cx2").read_text()))
    assert [(n["x"], n["y"]) for n in ours.nodes] == [(n["x"], n["y"]) for n in theirs.nodes]
    expected = [(e["s"] - 50, e["t"] - 50, e["v"]["sign"]) for e in theirs.edges]
    assert [(e["s"], e["t"], e["v"]["sign"]) for e in ours.edges] == expected
    assert ours.edges[0]["v"] == {"length_original": 2.0, "d": 1.5, "sign": "+", "length": 1.5}

    command("push", "in.cyjs", "--network", user.tag)
    (network,) = user.networks()
    rows = user.get(f"networks/{network}/tables/defaultedge/rows")
    assert sorted(row["sign"] for row in rows) == sorted(sign for _, _, sign in expected)


@pytest.mark.parametrize(("genes", "any_passes"), [(MODULE, True), (NAMES[::5], False)])
def test_colour_is_significance_so_that_noise_looks_empty(rings, genes, any_passes):
    ranking = santa.knode(rings, genes, rank_by="two-step")
    shown = Cx2.of(AnnotatedNetwork.of(santa.Analysis.of(ranking, rings, weights=genes)))
    fill = shown.other["visualProperties"][0]["nodeMapping"]["NODE_BACKGROUND_COLOR"]["definition"]
    colours = {each["v"]: each["vp"] for each in fill["map"]}
    coloured = {n["v"]["name"] for n in shown.nodes if n["v"].get(fill["attribute"]) in colours}
    assert coloured == set(ranking["node"][ranking["q_matched"] <= 0.05])
    is_sized = "NODE_WIDTH" in shown.other["visualProperties"][0]["nodeMapping"]
    assert bool(coloured) == is_sized == any_passes
    for row in (node["v"] for node in shown.nodes if node["v"]["name"] in coloured):
        assert row["santa::q_matched"] <= float(row[fill["attribute"]].partition("≤")[2])


def test_knet_colours_by_the_test_of_its_verdict(rings):
    def coloured(genes):
        shown = Annotation.of(santa.Analysis.of(santa.knet(rings, genes)))
        return set(shown.node_columns["santa::shown_as"].values)

    near = santa.knode(rings, MODULE, rank_by="two-step")
    assert coloured(MODULE) == set(near["node"][near["q_matched"] <= 0.05]) != set()
    assert coloured(NAMES[::5]) == set()


def test_a_result_stored_by_the_first_release_is_coloured_too(user, bridge):
    stored = {
        "format": "santa-annotated-network/1",
        "name": "old",
        "ids": ["A", "B"],
        "positions": [[0, 0], [9, 9]],
        "edges": [[0, 1]],
        "lengths": None,
        "attributes": {},
        "annotation": {
            "label": None,
            "node_columns": {
                "santa::label": {"type": "string", "values": {"A": "A", "B": "B"}},
                "santa::hit": {"type": "boolean", "values": {"A": True, "B": False}},
                "santa::knode": {"type": "double", "values": {"A": 1.0, "B": 0.5}},
                "santa::q_matched": {"type": "double", "values": {"A": 0.9, "B": 0.004}},
            },
            "network_columns": {"santa::verdict": {"type": "string", "value": "They cluster."}},
            "style": {"label": "santa::label", "outline": "santa::hit", "score": "santa::knode"}
            | {"low": 0.5, "high": 1.0},
            "ranked": ["A", "B"],
        },
    }
    Path("old.json").write_text(json.dumps(stored))
    shown = bridge.push(AnnotatedNetwork.load("old.json"), title=user.tag)
    looks = {name: row.get("santa::shown_as") for name, row in user.nodes(shown.suid).items()}
    assert looks == {"A": None, "B": "q_matched ≤ 0.01"}
    assert "They cluster." in user.about(shown.suid)["description"]
