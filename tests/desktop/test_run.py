"""Analysing the network that is open."""

import io
import json
import math
from pathlib import Path

import pandas as pd
import pytest

import santa_graphtool as santa
from cytoscape_bridge.annotation import Annotation
from santa_graphtool import SantaError, SantaWarning
from tests.desktop.user import EDGES, HITS, NAMES, hit_column


def assert_ranking(nodes, expected, suffix=""):
    """Every cell of the table is on its node, exactly."""
    for row in expected.to_dict("records"):
        for name, value in row.items():
            blank = value == "" or (isinstance(value, float) and math.isnan(value))
            assert nodes[row["node"]].get(f"santa::{name}{suffix}") == (None if blank else value)


def without_ours(row):
    return {name: value for name, value in row.items() if not name.startswith("santa::")}


def test_status_lists_the_version_and_the_networks(user, bridge, command):
    first, second = user.open(title="-a"), user.open(title="-b")
    status = bridge.status()
    assert status.version == user.get("version")["cytoscapeVersion"]
    assert {(n.suid, n.name) for n in status.networks} >= set(user.networks().items())
    assert status.current == second
    printed = command("status").stdout
    assert f"SUID:{first}  {user.tag}-a\n" in printed
    assert f"SUID:{second}  {user.tag}-b  (current)" in printed


def test_a_column_gives_knode_on_the_nodes_and_knet_on_the_network(user, command, rings):
    network = user.open(nodes=hit_column())
    before = user.nodes(network)
    result = command("run", "--column", "HIT", "--seed", 7)

    expected = santa.knode(rings, HITS, seed=7)
    nodes, about = user.nodes(network), user.about(network)
    assert_ranking(nodes, expected)
    test = santa.knet(rings, HITS, seed=7)
    for name in ("auk", "z", "p_z", "p", "p_matched", "p_method", "size", "null_sd"):
        assert about[f"santa::{name}"] == getattr(test, name)
    settings = [about[f"santa::{k}"] for k in ("weights", "seed", "permutations", "distance")]
    assert settings == ["hit", 7, 1000, "shortest-path"]
    assert json.loads(about["santa::provenance"])["networks"][0]["sha256"] == rings.network.checksum
    assert {name: without_ours(row) for name, row in nodes.items()} == before

    printed = pd.read_csv(io.StringIO(result.stdout), sep="\t")
    assert printed["node"].tolist() == expected["node"].tolist()
    assert about["santa::verdict"] in result.stderr
    assert list(Path().iterdir()) == []


def test_the_selection_and_a_file_are_weights_too(user, command, rings):
    network = user.open()
    expected = santa.knode(rings, HITS)
    assert "No node of" in command("run", "--selected", status=2).stderr
    user.select(network, HITS)
    command("run", "--selected")
    assert_ranking(user.nodes(network), expected)
    assert user.selection(network) == set(HITS)

    rows = "".join(f"{name}\t{0.001 if name in HITS else 0.5}\n" for name in NAMES)
    Path("screen.tsv").write_text("gene\tpadj\n" + rows)
    command("run", "--weights", "screen.tsv", "--hits", "padj<0.05", "--label", "file")
    assert_ranking(user.nodes(network), expected, " (file)")
    command("run", "--genes", "G00, G01 G02;G03", "--label", "pasted")
    assert_ranking(user.nodes(network), expected, " (pasted)")


@pytest.mark.parametrize("option", ["edge_length", "edge_score"])
def test_an_edge_column_gives_lengths_or_scores(user, bridge, option):
    values = [0.1 + (7 * row % 9) / 10 for row in range(len(EDGES))]
    network = user.open(nodes=hit_column(), links={"db::my value": values})
    bridge.run(network, column="hit", **{option: "db::my value"})
    table = pd.DataFrame(
        [(NAMES[a], NAMES[b], value) for (a, b), value in zip(EDGES, values, strict=True)],
        columns=["source", "target", "x"],
    )
    expected = santa.knode(santa.Network.from_pandas(table, **{option: "x"}), HITS)
    assert_ranking(user.nodes(network), expected)


def test_nodes_without_edges_count_and_loops_and_parallel_edges_do_not(user, bridge, rings):
    names = [*NAMES, "alone"]
    network = user.open(names, [*EDGES, (0, 0), (1, 0)], nodes=hit_column(names))
    bridge.run(network, column="hit")
    assert_ranking(user.nodes(network), santa.knode(rings.network.with_nodes(["alone"]), HITS))


def test_a_hit_that_an_edge_filter_cuts_off_is_named(user, command):
    network = user.open(links={"s": [0.1 if 0 in edge else 0.9 for edge in EDGES]})
    user.select(network, HITS)
    result = command("run", "--selected", "--edge-filter", "s>0.5")
    assert "1 of 24 nodes with no edge ('G00')" in result.stderr
    about = user.about(network)
    assert (about["santa::size"], about["santa::edge_filter"]) == (3, ["s>0.5"])
    assert "santa::knode" not in user.nodes(network)["G00"]


def test_a_table_column_takes_the_transforms_and_rules_of_a_file(user, command, rings):
    p = [1e-4 * (row + 1) if name in HITS else 0.2 + row / 100 for row, name in enumerate(NAMES)]
    network = user.open(nodes={"padj": p})
    command("run", "--column", "padj", "--transform", "neglog10", "--hits", "padj<0.05")
    weights = santa.make_weights(
        pd.Series(p, index=NAMES, name="padj"), transform="neglog10", hits="padj<0.05"
    )
    assert_ranking(user.nodes(network), santa.knode(rings, weights))
    settings = [user.about(network)[f"santa::{k}"] for k in ("transform", "hits", "missing")]
    assert settings == ["neglog10", ["padj<0.05"], "unmeasured"]


def test_string_networks_match_and_show_their_display_names(user, command, rings):
    proteins = [f"9606.ENSP{number:05}" for number in range(len(NAMES))]
    network = user.open(proteins, nodes={"display name": NAMES})
    Path("genes.txt").write_text("\n".join(HITS))
    expected = santa.knode(rings, HITS).set_index("node")["knode"].to_dict()
    for extra in ([], ["--node-id", "display name"]):
        command("run", "--weights", "genes.txt", *extra)
        nodes = user.nodes(network).values()
        assert {row["santa::label"]: row["santa::knode"] for row in nodes} == expected


def test_the_style_is_applied_and_cytoscape_knows_all_its_properties(stand_in, bridge, rings):
    shown = bridge.push(santa.knode(rings, HITS))
    assert stand_in.session.networks[shown.suid].style == shown.style
    (sent,) = [request.body for request in stand_in.requests if str(request) == "POST /styles"]
    kept = stand_in.session.styles[shown.style]
    assert all(len(kept[part]) == len(sent[part]) for part in ("defaults", "mappings"))


def test_a_second_run_replaces_the_first(user, bridge, rings):
    others = NAMES[14:19]
    network = user.open(nodes={**hit_column(), "other": hit_column(hits=others)["hit"]})
    first = bridge.run(network, column="hit", paths=True)
    second = bridge.run(network, column="other", permutations=0)
    nodes = user.nodes(network)
    assert_ranking(nodes, santa.knode(rings, others, permutations=0))
    assert "santa::path" not in user.types(network)
    assert "santa::p" not in user.about(network)
    assert user.styles() == [first.style] == [second.style]
    highest = user.mappings(second.style)["NODE_WIDTH"]["points"][-1]["value"]
    assert highest == max(row["santa::knode"] for row in nodes.values())


def test_every_column_that_a_run_writes_is_known_to_the_next(rings):
    groups = {name: name[:2] for name in NAMES}
    weights = santa.align_weights(rings.network, HITS)
    table = santa.knode(rings, weights, paths=True, group_by=groups)
    sets = {"a": HITS, "b": NAMES[10:16]}
    analyses = [
        santa.Analysis.of(table, rings, weights=weights),
        santa.Analysis.of(santa.compactness(rings, HITS)),
        santa.Analysis.of(santa.annotate(rings, sets, min_size=2), rings, sets=sets),
    ]
    annotations = [Annotation.of(each) for each in analyses]
    for earlier in annotations:
        for later in annotations:
            written = [*earlier.node_columns, *earlier.network_columns]
            about = {earlier.record[0]: earlier.record[1].value}
            assert [name for name in written if not later.replaces(name, about)] == []


def test_labels_keep_analyses_side_by_side(user, bridge, rings):
    network = user.open()
    bridge.run(network, weights=HITS)
    bridge.run(network, weights=NAMES[12:15], label="UV 20")
    bridge.run(network, weights=NAMES[15:20], label="uv 20")
    nodes = user.nodes(network)
    assert_ranking(nodes, santa.knode(rings, HITS))
    assert_ranking(nodes, santa.knode(rings, NAMES[15:20]), " (uv 20)")
    assert (user.about(network)["santa::size"], user.about(network)["santa::size (uv 20)"]) == (
        4,
        5,
    )
    assert len(user.styles()) == 2


def test_the_users_own_columns_and_styles_stay(user, bridge):
    own = {"knode": [2.5] * 24, "santa::my notes": ["mine"] * 24}
    network = user.open(nodes={**hit_column(), **own})
    label = {"mappingType": "passthrough", "mappingColumn": "name", "mappingColumnType": "String"}
    mappings = [{**label, "visualProperty": "NODE_LABEL"}]
    title = f"SANTA {user.tag}"
    user.ask("POST", "styles", {"title": title, "defaults": [], "mappings": mappings})
    before = user.mappings(title)
    for _ in range(2):
        shown = bridge.run(network, column="hit")
    assert user.mappings(title) == before
    assert user.styles() == [title, shown.style]
    kept = {(row["knode"], row["santa::my notes"]) for row in user.nodes(network).values()}
    assert kept == {(2.5, "mine")}


def test_top_nodes_are_selected_and_made_a_subnetwork_and_an_image(user, command, rings):
    network = user.open(nodes=hit_column())
    user.select(network, ["G20"])
    command("run", "--column", "hit", "--top", 6, "--subnetwork", "--image", "top p=1.png")
    expected = santa.knode(rings, HITS)
    best = set(expected["node"][:6])
    assert user.selection(network) == best
    assert_ranking(user.nodes(network), expected)

    (part,) = set(user.networks()) - {network}
    assert set(user.nodes(part)) == best
    among = sum(NAMES[a] in best and NAMES[b] in best for a, b in EDGES)
    assert user.get(f"networks/{part}/edges/count")["count"] == among
    assert user.about(part)["santa::p"] == user.about(network)["santa::p"]
    assert user.get("networks/currentNetwork")["data"]["networkSUID"] == network
    assert Path("top p=1.png").read_bytes().startswith(b"\x89PNG")

    # The subnetwork keeps what it was made to show.
    style = user.mappings(user.about(part)["santa::style"])
    command("run", "--column", "hit", "--rank-by", "walk")
    assert_ranking(user.nodes(part), expected[:6])
    assert user.mappings(user.about(part)["santa::style"]) == style


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_the_image_shows_our_style_and_not_the_selection(stand_in, user, bridge, suffix):
    network = user.open()
    user.select(network, HITS)
    shown = bridge.run(selected=True, image=f"view.{suffix}")
    about = f"network={network} style={shown.style} selected=0"
    assert about.encode() in Path(f"view.{suffix}").read_bytes()
    assert user.selection(network) == set(HITS)


def test_significant_sets_become_network_lists_and_a_node_list(user, command):
    network = user.open(nodes=hit_column())
    command("run", "--column", "hit")
    sets = {"near, one": NAMES[:6], "near two": NAMES[3:9], "spread": NAMES[::4]}
    Path("sets.gmt").write_text("".join("\t".join([k, "-", *v]) + "\n" for k, v in sets.items()))
    command("annotate", "sets.gmt", "--min-size", 3, "-o", "sets.tsv")

    table = pd.read_csv("sets.tsv", sep="\t").set_index("name")
    about, nodes = user.about(network), user.nodes(network)
    assert sorted(about["santa::name"]) == ["near two", "near, one"]
    assert about["santa::q"] == pytest.approx(table["q"][about["santa::name"]].tolist(), rel=1e-11)
    assert (about["santa::sets_tested"], about["santa::sets_significant"]) == (3, 2)
    for name, row in nodes.items():
        assert set(row.get("santa::sets", [])) == {
            k for k in about["santa::name"] if name in sets[k]
        }
    best = table.loc[nodes["G00"]["santa::best_set"]]
    assert nodes["G00"]["santa::score"] == pytest.approx(-math.log10(best["q_module"]))
    assert nodes["G00"]["santa::q_matched"] == pytest.approx(best["q_matched"])
    assert user.types(network)["santa::sets"] == "List"
    assert "santa::knode" not in user.types(network)


def test_without_a_significant_set_the_earlier_colours_go(user, bridge, rings):
    network = user.open()
    bridge.run(network, weights=HITS)
    sets = {"spread": NAMES[::4]}
    result = santa.Analysis.of(santa.annotate(rings, sets, min_size=2), rings, sets=sets)
    with pytest.warns(SantaWarning, match="no top nodes"):
        shown = bridge.show(result, network, top=3, subnetwork=True)
    assert user.about(network)["santa::sets_significant"] == 0
    assert not any("santa::shown_as" in row for row in user.nodes(network).values())
    assert not {"NODE_SIZE", "NODE_WIDTH"} & user.mappings(shown.style).keys()


def test_a_result_from_elsewhere_is_shown_by_name(user, bridge, rings):
    result = santa.knet(rings, HITS)
    network = user.open([*NAMES[::-1], "extra"])
    with pytest.warns(SantaWarning, match="they share 24"):
        bridge.show(result, network)
    assert_ranking(user.nodes(network), santa.knode(rings, HITS))
    assert user.about(network)["santa::auk"] == result.auk

    strangers = user.open([name.lower() + "x" for name in NAMES], title="-other")
    with pytest.raises(SantaError, match="no node in common"):
        bridge.show(result, strangers)
    table, whole = santa.knode(rings, NAMES[12:16]), user.open(title="-whole")
    bridge.show(table, whole)
    assert_ranking(user.nodes(whole), table)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Say what the weights are"),
        (["--selected", "--column", "hit"], "leave out --column"),
        (["--column", "hits"], "Did you mean 'hit'"),
        (["--column", "hit", "--column", "x"], "--label"),
        (["--column", "hit", "--edge-length", "nope"], "nope"),
        (["--column", "hit", "--node-id", "nope"], "no node column 'nope'"),
        (["--column", "hit", "--label", "a/b"], "cannot be part of"),
        (["--column", "hit", "--subnetwork"], "--top"),
        (["--column", "hit", "--genes", "G01"], "--genes gives the genes itself"),
        (["--column", "hit", "--image", "view.gif"], ".png, .svg or .pdf"),
        (["--column", "hit", "--image", "absent/view.png"], "create the folder"),
        (["--column", "hit", "--timeout", "0"], "timeout"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(user, command, arguments, message):
    network = user.open(nodes={**hit_column(), "x": list(range(24))})
    before = user.get(f"networks/{network}")
    assert message in command("run", *arguments, status=2).stderr
    assert user.get(f"networks/{network}") == before


def test_python_objects_reach_the_ranking_as_they_do_without_cytoscape(user, bridge, rings):
    network = user.open()
    length = pd.Series(range(len(NAMES)), index=NAMES, dtype=float)
    table = pd.DataFrame({"gene": NAMES, "score": length.to_numpy()})
    options = {"match_on": ["degree", length], "group_by": length // 4, "permutations": 50}
    shown = bridge.run(network, weights=table, cache=False, **options)
    pd.testing.assert_frame_equal(shown.analysis.table, santa.knode(rings, table, **options))


def test_python_refuses_an_unknown_option_and_several_weights(user, bridge):
    network = user.open(nodes={"change": [row - 11.5 for row in range(len(NAMES))]})
    with pytest.raises(TypeError, match="'sed'"):
        bridge.run(network, weights=HITS, sed=1)
    with pytest.raises(SantaError, match=r"several lists.*transform='up'"):
        bridge.run(network, column="change", transform="signed")
