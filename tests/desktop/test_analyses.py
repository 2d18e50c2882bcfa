"""Modules as groups, gene sets as a network of terms, and candidates from a larger network."""

import json
from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge.annotated import AnnotatedNetwork
from cytoscape_bridge.cx2 import Cx2
from cytoscape_bridge.expansion import Expansion
from tests.data.mirror import REPAIR
from tests.desktop.test_cx2 import assert_both_programs_take
from tests.desktop.user import NAMES

# Twenty cliques of six in a ring. Two of them are hits.
GENES = [f"g{number:03}" for number in range(120)]
CLIQUES = [pair for start in range(0, 120, 6) for pair in combinations(range(start, start + 6), 2)]
CLIQUES += [(start, (start + 7) % 120) for start in range(0, 120, 6)]
PLANTED = [GENES[:6], GENES[60:66]]


def test_modules_get_a_colour_each_and_become_groups(user, command):
    network = user.open(GENES, CLIQUES)
    genes = " ".join(PLANTED[0] + PLANTED[1])
    suids = {row["SUID"]: name for name, row in user.nodes(network).items()}
    theirs = {"name": "mine", "nodes": list(suids)[:2]}
    own = user.ask("POST", f"networks/{network}/groups", theirs)["groupSUID"]
    for analysis in ("study", "modules"):
        command(analysis, "--genes", genes, "--groups")
    groups = [each for each in user.get(f"networks/{network}/groups") if each["SUID"] != own]
    assert sorted(sorted(suids[key] for key in each["nodes"]) for each in groups) == PLANTED
    nodes = user.nodes(network)
    fill = user.mappings(user.about(network)["santa::style"])["NODE_FILL_COLOR"]
    colours = {each["key"]: each["value"] for each in fill["map"]}
    shades = [{colours[nodes[gene][fill["mappingColumn"]]] for gene in each} for each in PLANTED]
    assert list(map(len, shades)) == [1, 1] and shades[0] != shades[1]
    assert "Module 2 (6 nodes)" in user.about(network)["description"]
    assert user.canvas_text(network).count("Module 2") >= 2, "in the legend, and beside its nodes"

    command("run", "--genes", genes, "--permutations", 0)
    assert [each["SUID"] for each in user.get(f"networks/{network}/groups")] == [own]
    assert not {"santa::module_name", "santa::core"} & set(user.types(network))


@pytest.mark.parametrize(("other", "sides"), [(GENES[3:6], 2), (GENES[60:63], 0)])
def test_two_sets_are_coloured_only_if_they_lie_together(user, command, other, sides):
    network = user.open(GENES, CLIQUES)
    Path("other.txt").write_text("\n".join(other))
    command("between", "other.txt", "--genes", " ".join(GENES[:3]))
    shown = {name: row.get("santa::shown_as") for name, row in user.nodes(network).items()}
    assert len({shown[GENES[0]], shown[other[0]]} - {None}) == sides
    assert (user.about(network)["santa::q_between"] <= 0.05) == bool(sides)


def test_untested_sets_are_not_said_to_lie_apart(user, command):
    network = user.open(GENES, CLIQUES)
    Path("other.txt").write_text("\n".join(GENES[3:6]))
    command("between", "other.txt", "--genes", " ".join(GENES[:3]), "--permutations", 0)
    assert "grey for not tested" in user.about(network)["description"]


def test_a_group_that_is_drawn_as_a_node_is_not_analysed(stand_in, user, command):
    stand_in.session.draws_groups = True
    network = user.open(GENES, CLIQUES)
    genes = " ".join(PLANTED[0])
    command("modules", "--genes", genes, "--groups")
    assert user.get(f"networks/{network}/nodes/count")["count"] == 121
    assert "120 nodes" in command("run", "--genes", genes, "--permutations", 0).stderr


def test_a_map_has_regions_colours_a_legend_and_names_on_the_canvas(user, command):
    network = user.open(GENES, CLIQUES, nodes={"part": [f"p{n // 20}" for n in range(len(GENES))]})
    Path("sets.gmt").write_text("\t".join(["GO:1", "repair", *GENES[:12]]))
    command("map", "sets.gmt", "--partition-column", "part")
    nodes = user.nodes(network)
    assert [nodes[gene]["santa::region"] for gene in GENES[::20]] == [1, 2, 3, 4, 5, 6]
    fill = user.mappings(user.about(network)["santa::style"])["NODE_FILL_COLOR"]
    assert [each["key"] for each in fill["map"]] == ["1. repair"]
    assert "red for 1. repair (20 nodes)" in user.about(network)["description"]
    assert user.canvas_text(network).count("1. repair") == 2, "in the legend, and beside its nodes"


def test_gene_sets_are_a_table_and_a_network_linked_by_overlap(user, command):
    network = user.open(GENES, CLIQUES)
    sets = {"GO:1": GENES[:12], "GO:2": GENES[:18], "GO:3": GENES[60:72], "GO:4": GENES[2::9]}
    lines = ("\t".join([name, f"term {name[-1]}", *genes]) for name, genes in sets.items())
    Path("sets.gmt").write_text("\n".join(lines))
    command("annotate", "sets.gmt", "-o", "sets.tsv")

    table = pd.read_csv("sets.tsv", sep="\t").set_index("name")
    (terms,) = set(user.networks()) - {network}
    rows = user.nodes(terms)
    assert {name: row["santa::q_module"] for name, row in rows.items()} == pytest.approx(
        table["q_module"][["GO:1", "GO:2", "GO:3"]].to_dict()
    )
    assert rows["GO:3"]["santa::label"] == "term 3 (GO:3)"
    assert user.nodes(network)["g060"]["santa::best_term"] == "term 3 (GO:3)"
    (link,) = user.get(f"networks/{terms}/tables/defaultedge/rows")
    assert {link["source"], link["target"]} == {"GO:1", "GO:2"}
    assert (link["shared genes"], link["overlap"]) == (12, pytest.approx((12 / 18 + 1) / 2))
    assert user.get("networks/currentNetwork")["data"]["networkSUID"] == network


def test_the_terms_of_a_stored_result_are_pushed_too(user, bridge, rings):
    sets = {"near": NAMES[:8]}
    result = santa.Analysis.of(santa.annotate(rings, sets, min_size=2), rings, sets=sets)
    AnnotatedNetwork.of(result).save("result.json")
    shown = bridge.push(AnnotatedNetwork.load("result.json"), title=user.tag)
    assert list(user.nodes(shown.terms.suid)) == ["near"]


def test_candidates_of_a_named_network_join_the_open_one(stand_in, user, command, mirror):
    # Known by Entrez id, and with no edge yet.
    network = user.open([str(1000 + number) for number in range(6)], [])
    before, drawn = user.nodes(network), dict(stand_in.session.networks[network].positions)
    command("expand", "string:human", "--top", 4)
    nodes = user.nodes(network)
    added = {name for name, row in nodes.items() if row.get("santa::added_from") == "string:human"}
    assert added == set(nodes) - set(before) == set(REPAIR[6:])
    assert all(nodes[name]["santa::q_matched"] < 0.05 for name in added)
    assert user.get(f"networks/{network}/edges/count")["count"] == 4 * 6 + 6
    looks = stand_in.session.networks[network].bypasses.values()
    assert [look["EDGE_TARGET_ARROW_SHAPE"] for look in looks] == ["NONE"] * 30
    places = stand_in.session.networks[network].positions
    assert drawn.items() <= places.items()
    assert len({tuple(places[nodes[name]["SUID"]].values()) for name in added}) == 4

    command("run", "--genes", "1000 1001", "--permutations", 0)
    assert user.nodes(network)["NBN"]["santa::added_from"] == "string:human"


@pytest.mark.parametrize("start", [["--selected"], ["--hits", "p<0.5"], ["--genes", "g060,g061"]])
def test_the_search_can_start_from_some_of_the_nodes(user, command, start):
    Path("all.tsv").write_text("".join(f"{GENES[a]}\t{GENES[b]}\n" for a, b in CLIQUES))
    names = [*GENES[:4], "g060", "g061"]
    network = user.open(names, [(0, 1)], nodes={"p": [0.9] * 4 + [0.1] * 2})
    user.select(network, names[4:])
    command("expand", "all.tsv", "--top", 4, *start)
    assert set(user.nodes(network)) - set(names) == set(GENES[62:66])


def test_python_adds_candidates_too(user, bridge):
    network = user.open(GENES[:4], [])
    shown = bridge.expand(santa.Network.from_arrays(GENES, CLIQUES), network, top=2)
    assert set(user.nodes(network)) == set(GENES[:6])
    assert set(shown.analysis.table["node"]) == set(GENES[4:6])


def test_candidates_in_cx2_have_labels_and_room_and_move_nothing():
    label = {"type": "PASSTHROUGH", "definition": {"attribute": "shown", "type": "string"}}
    nodes = [
        {"id": n, "x": 100.0 * n, "y": 0.0, "v": {"name": f"id{n}", "shown": GENES[n]}}
        for n in range(4)
    ]
    types = {"networkAttributes": {}, "nodes": {"name": "string", "shown": "string"}, "edges": {}}
    theirs = Cx2(
        types, {}, nodes, [], {"visualProperties": [{"nodeMapping": {"NODE_LABEL": label}}]}
    )
    source = santa.Network.from_arrays(GENES, CLIQUES)
    found = Expansion.of(theirs.tables(), source, None, top=2)
    larger, keys = theirs.expanded(found, theirs.tables().keys)
    assert larger.nodes[:4] == nodes
    assert sorted(node["v"]["shown"] for node in larger.nodes[4:]) == ["g004", "g005"]
    points = [complex(node["x"], node["y"]) for node in larger.nodes]
    assert min(abs(a - b) for a, b in combinations(points, 2)) > 80
    arrows = [each["v"]["EDGE_TARGET_ARROW_SHAPE"] for each in larger.other["edgeBypasses"]]
    assert arrows == ["none"] * len(larger.edges) == ["none"] * (2 * 4 + 1)
    document = larger.annotated(found.annotation, keys).document()
    assert_both_programs_take(json.loads(json.dumps(document)))


def test_a_comparison_is_pushed_with_the_sets_that_changed(user, bridge):
    spread = [((7 * a) % 120, (7 * b) % 120) for a, b in CLIQUES]
    first, second = (santa.Network.from_arrays(GENES, edges) for edges in (CLIQUES, spread))
    changes = santa.compare(first, second, {"cliques": GENES[:18]})
    assert changes["q_change_module"].iloc[0] < 0.05
    nodes = user.nodes(bridge.push(changes, title=user.tag).suid)
    assert {name for name, row in nodes.items() if "santa::shown_as" in row} == set(GENES[:18])


def test_the_groups_of_several_lists_go_with_the_next_run(user, bridge):
    network = user.open(GENES, CLIQUES)
    lists = {"one": PLANTED[0], "both": PLANTED[0] + PLANTED[1]}
    bridge.show(
        santa.modules(santa.Network.from_arrays(GENES, CLIQUES), lists), network, groups=True
    )
    assert len(user.get(f"networks/{network}/groups")) == 2
    bridge.run(network, weights=PLANTED[0], permutations=0)
    assert user.get(f"networks/{network}/groups") == []
    assert not [name for name in user.types(network) if name.startswith("__santa")]


def test_the_regions_of_a_map_are_named_beside_their_nodes(user, command):
    network = user.open(GENES, CLIQUES)
    sets = (f"S{n}\tpart {n}\t" + "\t".join(GENES[12 * n : 12 * n + 12]) for n in range(10))
    Path("sets.gmt").write_text("\n".join(sets))
    command("map", "sets.gmt")
    regions = {row.get("santa::shown_as") for row in user.nodes(network).values()} - {None}
    named = [each for each in user.annotate("list", network) if "name of" in each["name"]]
    assert {each["text"] for each in named} == regions != set()
