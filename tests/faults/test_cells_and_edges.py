"""Signed edges, ends that are named in two ways, and cells that are not quite numbers."""

import json
import re

import networkx as nx
import pandas as pd
import pytest
import rdata

import santa_graphtool as santa
from tests.faults.conftest import GENES, PAIRS
from tests.networks.test_sessions import NODE_TABLE, session, table

SIGNED = [("A", "B", 0.9), ("B", "C", -0.85), ("C", "D", 0.1), ("D", "E", -0.5), ("E", "F", 0.5)]


def text(header, rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in [header, *rows])


def offered(flag, said):
    """The option as the message writes it, to be typed again."""
    return re.search(rf"{flag} ('[^']+'|[^\s]*\w)", said)[0]


def edges_of(network):
    return {"".join(network.ids[ends]) for ends in network.edges}


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ("abs(r)>=0.5", {"AB", "BC", "DE", "EF"}),
        ("|r| > 0.5", {"AB", "BC"}),
        ("ABS( R )<0.5", {"CD"}),
        ("abs(r)=0.5", {"DE", "EF"}),
        ("abs(r)!=0.5", {"AB", "BC", "CD"}),
    ],
)
def test_edge_rules_take_abs(rule, kept):
    frame = pd.DataFrame(SIGNED, columns=["source", "target", "r"])
    graph = nx.from_pandas_edgelist(frame, edge_attr="r")
    assert edges_of(santa.Network.from_pandas(frame, edge_filter=rule)) == kept
    assert edges_of(santa.Network.from_networkx(graph, edge_filter=rule)) == kept


def test_abs_of_a_graph_tool_property():
    graph_tool = pytest.importorskip("graph_tool")
    graph = graph_tool.Graph(SIGNED, hashed=True, eprops=[("r", "double")], directed=False)
    assert edges_of(santa.Network.from_graph_tool(graph, edge_filter="abs(r)>0.8")) == {"AB", "BC"}


def test_a_column_that_is_called_abs_is_taken_as_it_is():
    frame = pd.DataFrame(SIGNED, columns=["source", "target", "abs(r)"])
    assert edges_of(santa.Network.from_pandas(frame, edge_filter="abs(r)>0.8")) == {"AB"}


@pytest.mark.parametrize(("least", "status", "edges"), [(0.5, 0, 4), (0.87, 2, 1)])
def test_a_threshold_on_signed_scores_offers_abs(run, least, status, edges):
    rows = text(["a", "b", "my r"], ((a, b, -r) for a, b, r in SIGNED))
    command = "inspect a.tsv --edge-score 'my r'"
    said = run(f"{command} --min-edge-score {least}", status, a_tsv=rows).said
    after = run(f"{command} {offered('--edge-filter', said)}")
    assert (after.counts[1], after.warnings) == (edges, "")


ORFS = [f"YAL{number:03}W" for number in range(1, 11)]
STRAINS = text(
    ["Query Strain ID", "Query allele name", "Array Strain ID", "Array allele name", "score"],
    [
        *(
            (f"{ORFS[a]}_sn{a}", GENES[a].lower(), f"{ORFS[b]}_dma{b}", GENES[b].lower(), -0.2)
            for a, b in PAIRS
        ),
        (f"{ORFS[0]}_tsq1", "tp53-1", f"{ORFS[9]}_dma9", "raf1", -0.3),
    ],
)


def test_strains_of_a_screen_are_joined_by_their_alleles(run):
    found = run("inspect a.txt", a_txt=STRAINS)
    assert (found.counts, json.loads(found.out)["components"]) == ((11, 12), 1)
    assert "edges join 'Query allele name' and 'Array allele name'" in found.said
    by_gene = run(f"inspect a.txt {offered('--node-id', found.said)}")
    assert (by_gene.counts, json.loads(by_gene.out)["example_ids"]) == ((10, 12), ORFS[:5])
    assert run("knet a.txt b.txt", b_txt="\n".join(ORFS[1:5])).sizes == {"b": 4}


def test_ends_that_share_no_id_are_questioned_when_the_user_chose_them(run):
    said = run("inspect a.txt --source-column 1 --target-column 3", a_txt=STRAINS).warnings
    remedy = " ".join(offered(f"--{end}-column", said) for end in ("source", "target"))
    after = run(f"inspect a.txt {remedy}")
    assert (after.counts, after.warnings) == ((11, 12), "")


def test_clones_of_a_two_hybrid_screen_are_joined_by_their_genes(run):
    rows = [(f"DB-{a}", f"AD-{b}", GENES[a], GENES[b]) for a, b in PAIRS]
    header = ["bait clone", "prey clone", "bait gene", "prey gene"]
    assert run("inspect a.csv", a_csv=text(header, rows, ",")).counts == (10, 11)
    alone = run("inspect a.csv", a_csv=text(header[:2], [row[:2] for row in rows], ","))
    assert "no id is in both 'bait clone' and 'prey clone'" in alone.said
    assert "no id is in both" not in run("inspect net.tsv").said


def test_a_word_for_a_missing_value_in_profiles(tmp_path):
    path = tmp_path / "a.csv"
    rows = zip(GENES, [1, "LOD", 3, 4, 5, 6], [6, 5, 4, 3, 2, 1], strict=False)
    path.write_text(text(["gene", "heat", "cold"], rows, ","))
    with pytest.raises(santa.SantaError, match=r"line 3.*`missing_value=`"):
        santa.read_profiles(path)
    heat = santa.read_profiles(path, missing_value="LOD")["heat"]
    assert heat.fillna(0).tolist() == [1, 0, 3, 4, 5, 6]


@pytest.mark.parametrize(("bound", "times"), [("<0.001", 1), ("< 1e-3", 7), ("≤0.001", 3)])
def test_a_bound_on_an_edge_is_not_to_be_left_empty(run, bound, times):
    values = [*[bound] * times, *[0.5] * (len(PAIRS) - times)]
    edges = [(GENES[a], GENES[b], p) for (a, b), p in zip(PAIRS, values, strict=True)]
    rows, command = text(["source", "target", "p"], edges), "inspect a.tsv --edge-filter 'p<0.05'"
    said = run(command, 2, a_tsv=rows).said
    assert "remove the sign" in said
    assert "empty" not in said
    assert run(command, a_tsv=re.sub("[<≤] ?", "", rows)).counts[1] == times


@pytest.mark.parametrize("formula", ["=ABS(${score})", "=-LOG($p)"])
def test_a_formula_in_a_session_is_called_one(run, tmp_path, formula):
    rows = table(["SUID", "name", "size"], [4, "C", formula], [5, "D", formula])
    edges = table(["SUID", "w"], [8, formula], type="java.lang.Double")
    tables = {NODE_TABLE: rows, NODE_TABLE.replace("Node", "Edge"): edges}
    session(tmp_path / "a.cys", **{f"tables/100-part/{k}": v for k, v in tables.items()})
    for command in ("inspect a.cys --edge-score w", "knet a.cys a.cys --column size"):
        assert "is a formula" in run(f"{command} --sheet part", 2).said


@pytest.mark.parametrize("name", ['the "core" set', "ends in \\", 'a": ['])
def test_json_sets_with_escapes_in_the_first_name(run, name):
    sets = json.dumps({name: GENES[:4], "growth": GENES[4:7]})
    assert run("annotate net.tsv a.json", a_json=sets).sizes == {name: 4, "growth": 3}


@pytest.mark.parametrize(
    "columns", ["V1 V2 V3 V4 V5 V6", "0 1 2 3 4 5", "name description gene1 gene2 gene3 gene4"]
)
@pytest.mark.parametrize("description", ["na", "from the literature"])
def test_a_data_frame_in_the_shape_of_a_gmt_file(tmp_path, columns, description):
    sets = {"DAMAGE": GENES[:4], "GROWTH": GENES[4:7], "MAPK": GENES[6:]}
    rows = [[name, description, *genes] for name, genes in sets.items()]
    frame = pd.DataFrame(rows, columns=columns.split()).astype("string")
    rdata.write_rds(tmp_path / "sets.rds", frame)
    frame.to_csv(tmp_path / "sets.csv", index=False)
    for source in (tmp_path / "sets.rds", tmp_path / "sets.csv", frame):
        assert {k: [*v] for k, v in santa.read_gene_sets(source).items()} == sets


def test_numbered_genes_and_samples_are_not_taken_for_that_shape(run):
    sets = "AKT_PATHWAY\tna\tAKT1\tAKT2\tAKT3\nOTHER\tna\tTP53\tMDM2\tATM\n"
    assert json.loads(run("inspect a.gmt", a_gmt=sets).out)["sets"] == 2
    counts = [(gene, "a protein", 10 + n, 30 + n, 50 + n) for n, gene in enumerate(GENES)]
    found = run("inspect a.tsv", a_tsv=text(["gene", "description", "X1", "X2", "X3"], counts))
    assert json.loads(found.out)["kind"] == "weights"
