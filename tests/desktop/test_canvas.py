"""What is on screen and in a saved image: the verdict, the legend and the result's colours."""

import re
from pathlib import Path

import pytest
from PIL import Image

import santa_graphtool as santa
from cytoscape_bridge import Cytoscape, CytoscapeError
from cytoscape_bridge.annotation import Annotation
from cytoscape_bridge.contents import Content
from santa_graphtool import SantaWarning
from tests.desktop.test_run import assert_ranking
from tests.desktop.test_style import MODULE, mapping, style_of
from tests.desktop.user import EDGES, HITS, NAMES, place_of

GREY, SELECTED = "#E0E0E0", "#FFFF00"
GRADIENT = (
    'org.cytoscape.LinearGradient:{"cy_gradientFractions":[0.0,1.0],'
    '"cy_gradientColors":["#FFFFFF","#999999"]}'
)


def give_style(user, network, *mappings, title="own", **defaults):
    listed = [{"visualProperty": k, "value": v} for k, v in defaults.items()]
    body = {"title": f"{user.tag} {title}", "defaults": listed, "mappings": mappings}
    title = user.ask("POST", "styles", body)["title"]
    user.get(f"apply/styles/{title}/{network}")
    return title


def defaults_of(user, network):
    return {each["visualProperty"]: each["value"] for each in style_of(user, network)["defaults"]}


def colours_in(path):
    found = Image.open(path).convert("RGB").getcolors(1 << 24)
    return {"#{:02X}{:02X}{:02X}".format(*colour) for _, colour in found}


def fills_of(user, network):
    """By the style's mapping, since the view shows its defaults while it is being restyled."""
    fill = user.mappings(user.about(network)["santa::style"])["NODE_FILL_COLOR"]
    colours = {each["key"]: each["value"] for each in fill["map"]}
    rows = user.nodes(network).items()
    return {name: colours.get(row.get("santa::shown_as"), GREY) for name, row in rows}


def test_the_verdict_and_legend_are_beside_the_network_until_the_next_run(user, bridge):
    network = user.open()
    user.annotate("add text", network, x=900, y=0, text="Figure 2", newName="mine")
    bridge.run(network, weights=MODULE, rank_by="two-step")
    text = user.canvas_text(network)
    verdict = " ".join(user.about(network)["santa::verdict"].split())
    assert "=" in verdict, "a saved session would lose a text with this sign"
    assert re.sub(" ?= ?", ": ", verdict) in text and not {"=", "≤"} & set(text)
    passing = sum(fill != GREY for fill in fills_of(user, network).values())
    assert sum(map(int, re.findall(r"q_matched at most \S+ \((\d+) node", text))) == passing > 0
    assert "not significant" in text and "a known hit" in text
    ours = [each for each in user.annotate("list", network) if each["name"] != "mine"]
    assert min(float(each["x"]) for each in ours) > 900

    bridge.run(network, weights=NAMES[::5], rank_by="two-step", label="noise")
    text = user.canvas_text(network)
    assert text.count("SANTA") == 1 and "SANTA (noise)" in text and "Figure 2" in text
    assert not re.search(r"q_matched at most \S+ \(", text)


def test_a_check_is_written_below_the_result_that_it_leaves(user, command):
    network = user.open()
    command("run", "--genes", " ".join(MODULE))
    for _ in range(2):
        command("calibrate", "--permutations", 20, "--trials", 5, "--size", 4)
    text = user.canvas_text(network)
    assert text.count("SANTA check") == 1 and "a known hit" in text.partition("SANTA check")[0]
    command("run", "--genes", " ".join(HITS), "--permutations", 0)
    assert "SANTA check" not in user.canvas_text(network)


def test_each_image_shows_its_own_run(user, bridge):
    network = user.open()
    background = f"{user.view(network)}/network/NETWORK_BACKGROUND_PAINT/bypass"
    oranges = set()
    for genes in (MODULE, NAMES[::5]):
        user.select(network, genes)
        bridge.run(network, selected=True, rank_by="two-step", image="view.png")
        fills = set(fills_of(user, network).values())
        oranges |= fills - {GREY}
        assert colours_in("view.png") & {*oranges, GREY, SELECTED} == fills
        assert (fills == {GREY}) == (genes != MODULE)
        assert user.selection(network) == set(genes)
        assert user.ask("GET", background, check=False).status_code == 404

    own = {"visualProperty": "NETWORK_BACKGROUND_PAINT", "value": "#FFF8E0"}
    user.ask("PUT", background, own)
    bridge.run(network, selected=True, permutations=0, image="view.png")
    assert user.get(background)["data"] == own and own["value"] in colours_in("view.png")


def test_an_export_at_once_would_show_the_view_from_before(stand_in, user, bridge):
    network = user.open()
    bridge.run(weights=HITS)
    assert b"from before" in user.ask("GET", f"{user.view(network)}.svg", check=False).content


def test_no_image_is_saved_of_a_view_that_is_never_redrawn(stand_in, user, monkeypatch):
    network = user.open()
    stand_in.session.export_lag = 10**9
    clock = iter(range(0, 10**9, 25))
    monkeypatch.setattr("cytoscape_bridge.desktop.images.monotonic", lambda: next(clock))
    with pytest.raises(CytoscapeError, match=r"did not redraw .* none was saved"):
        Cytoscape(user.url).run(weights=HITS, image="view.png")
    assert not Path("view.png").exists()
    assert not any(stand_in.session.networks[network].bypasses.values())


def test_an_image_is_exported_until_two_agree(stand_in, user, bridge):
    user.open()
    stand_in.session.glitches = 2
    bridge.run(weights=HITS, image="view.pdf")
    assert b"hollow" not in Path("view.pdf").read_bytes()
    stand_in.session.glitches = 100
    with pytest.warns(SantaWarning, match="not certain that the image is whole"):
        bridge.run(weights=HITS, image="view.pdf")


def test_a_style_cannot_hide_the_result(user, command):
    network = user.open()
    hiding = {"NODE_CUSTOMGRAPHICS_1": GRADIENT, "NODE_SIZE": 5.0, "NODE_TRANSPARENCY": 20}
    own = give_style(user, network, NETWORK_BACKGROUND_PAINT="#000000", **hiding)
    before = user.get(f"styles/{own}/defaults")
    assert "would hide the result" in command("run", "--genes", " ".join(MODULE)).stderr
    ours = defaults_of(user, network)
    assert "NullCustomGraphics" in ours["NODE_CUSTOMGRAPHICS_1"]
    assert (ours["NODE_SIZE"], ours["NODE_TRANSPARENCY"]) == (20, 255)
    outline = user.mappings(user.about(network)["santa::style"])["NODE_BORDER_PAINT"]
    assert outline["map"] == [{"key": "true", "value": "#1E90FF"}]
    assert {e["color"] for e in user.annotate("list", network) if "text" in e} == {"#FFFFFF"}
    assert user.get(f"styles/{own}/defaults") == before


@pytest.mark.parametrize(
    ("name", "value"), [("NODE_FILL_COLOR", "#00FF00"), ("NODE_CUSTOMGRAPHICS_1", GRADIENT)]
)
def test_a_bypass_that_hides_a_colour_is_kept_and_named(user, bridge, name, value):
    network = user.open()
    path = f"{user.view(network)}/nodes/{user.nodes(network)['G03']['SUID']}/{name}/bypass"
    user.ask("PUT", path, {"visualProperty": name, "value": value})
    with pytest.warns(SantaWarning, match="bypass hides the result's colour on 1 node "):
        bridge.run(network, weights=HITS, permutations=0)
    assert user.get(path)["data"]


def test_hits_have_a_fill_of_their_own_where_no_border_is_drawn(user, bridge):
    names = [f"g{number}" for number in range(800)]
    edges = [(a, (a + step) % 800) for a in range(800) for step in (1, 2)]
    network, hits = user.open(names, edges), names[:24:2]
    shown = bridge.run(network, weights=hits, rank_by="two-step", top=9, subnetwork=True)
    fills = fills_of(user, network)
    (blue,) = {fills[name] for name in hits}
    assert [name for name in names if fills[name] == blue] == hits
    assert fills["g11"] not in (blue, GREY)
    widths = user.mappings(shown.style)["NODE_HEIGHT"]["map"]
    extent = max(place_of(799, 800)["y"], place_of(27, 800)["x"])
    assert min(float(each["value"]) for each in widths) >= extent / 100
    assert "a known hit (12 nodes)" in user.canvas_text(network)
    assert blue not in fills_of(user, shown.subnetwork.suid).values()


def test_a_cleared_value_in_a_mapping_stops_nothing(user, bridge, rings):
    network = user.open(nodes={"symbol": [name.lower() + "x" for name in NAMES]})
    cleared = mapping("NODE_SHAPE", "discrete", "name", map=[{"key": "G20", "value": ""}])
    label = mapping("NODE_LABEL", "passthrough", "symbol")
    give_style(user, network, cleared, label, EDGE_WIDTH=7.0)
    assert user.ask("GET", f"{user.view(network)}/currentStyle", check=False).status_code == 500
    with pytest.warns(SantaWarning, match="'NODE_SHAPE' .* a value was cleared"):
        shown = bridge.run(network, weights=HITS)
    assert_ranking(user.nodes(network), santa.knode(rings, HITS)[["node", "knode"]])
    assert user.mappings(shown.style)["NODE_LABEL"] == label
    assert defaults_of(user, network)["EDGE_WIDTH"] == 7

    give_style(user, network, cleared, title="second")
    with pytest.warns(SantaWarning, match="a plain one is used"):
        bridge.run(network, weights=HITS)


def test_the_members_of_a_collapsed_group_get_each_runs_own_values(user, command, rings):
    network = user.open()
    command("run", "--genes", " ".join(HITS))
    other, *members = [user.nodes(network)[name]["SUID"] for name in ("G14", "G00", "G01")]
    group = user.ask("POST", f"networks/{network}/groups", {"name": "x", "nodes": members})
    path = f"networks/{network}/groups/{group['groupSUID']}"
    user.get(f"{path}/collapse")
    chosen = [group["groupSUID"], other]
    user.ask("PUT", f"networks/{network}/nodes/selected", chosen)

    assert "1 collapsed group" in command("run", "--selected").stderr
    assert [each["collapsed"] for each in user.get(f"networks/{network}/groups")] == [True]
    assert set(user.get(f"networks/{network}/nodes/selected")) == set(chosen)
    user.get(f"{path}/expand")
    assert_ranking(user.nodes(network), santa.knode(rings, ["G00", "G01", "G14"]))


def test_a_pushed_network_has_interactions_and_labels_that_others_can_share(user, command):
    Path("network.tsv").write_text("".join(f"{NAMES[a]}\t{NAMES[b]}\n" for a, b in EDGES))
    Path("genes.txt").write_text("\n".join([*HITS, "ABSENT"]))
    said = command("push", "network.tsv", "genes.txt", "--network", user.tag).stderr.splitlines()
    assert len(said) == len(set(said))
    (network,) = user.networks()
    edges = user.get(f"networks/{network}/tables/defaultedge/rows")
    assert {row["interaction"] for row in edges} == {"interacts with"}
    labels = user.mappings(user.about(network)["santa::style"])["NODE_LABEL"]
    assert labels["mappingColumn"] == "name"
    assert "a known hit" in user.canvas_text(network)


@pytest.mark.parametrize(("marked", "blue"), [("ABCZ", "Z"), ("AZ", "AZ")])
def test_from_afar_a_mark_never_erases_its_module(marked, blue):
    content = Content(
        nodes={"hit": {node: node in marked for node in "ABCDEFZ"}},
        network={},
        verdict="",
        shown_as=dict.fromkeys("ABCDEF", "Module 1"),
        colours={"Module 1": "#3A80E0"},
        modules=["Module 1"],
        outline="hit",
        outline_means="a hit",
    )
    shown = Annotation.from_content(content, None).from_afar(9000)
    lines = shown.node_columns["santa::shown_as"].values
    assert "".join(sorted(node for node in lines if lines[node] != "Module 1")) == blue
    assert shown.style.colours[lines["Z"]] == "#555555", "blue is taken"
