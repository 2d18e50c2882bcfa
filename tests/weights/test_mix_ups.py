"""Inputs that are easily taken for something else, in files and as Python objects."""

import pickle

import networkx as nx
import pandas as pd
import pytest

import santa_graphtool as santa
from tests.weights.helpers import SYMBOLS, measured, members, no_warning, path_network, positive

ORFS = [f"YAL00{number}W" for number in range(1, 9)]
# As in SGD's file, a gene without a symbol has its ORF name in that column.
NAMES = ["ABC1", "ABC2", "ABC3", "ABC4", "ABC5", *ORFS[5:]]
TERMS = {"GO:0000001": [0, 1, 2], "GO:0000002": [3, 5, 6], "GO:0000003": [4]}
EDGES = [(SYMBOLS[a], SYMBOLS[b]) for a in range(6) for b in range(a + 1, 7)]


@pytest.fixture
def gaf(write):
    rows = [
        f"SGD\tS{gene}\t{NAMES[gene]}\t\t{term}\tPMID:1\tIDA\t\tP\tx\t{ORFS[gene]}|OLD{gene}"
        "\tgene\ttaxon:559292\t20200101\tSGD\n"
        for term, genes in TERMS.items()
        for gene in genes
    ]
    return write("!gaf-version: 2.2\n" + "".join(rows), "go.gaf")


@pytest.mark.parametrize("ids", [ORFS, NAMES], ids=["orfs", "symbols"])
@pytest.mark.parametrize("term", TERMS)
def test_one_term_of_a_gaf_finds_its_nodes(gaf, ids, term):
    go, expected = santa.read_gene_sets(gaf), {ids[gene] for gene in TERMS[term]}
    assert go[term] == tuple(NAMES[gene] for gene in TERMS[term])
    for given in (go[term], pickle.loads(pickle.dumps(go[term]))):
        assert set(positive(santa.align_weights(path_network(ids), given))) == expected
    with pytest.warns(santa.SantaWarning, match="annotated to it directly"):
        from_file = santa.read_weights(gaf, column=term)
    assert set(positive(santa.align_weights(path_network(ids), from_file))) == expected


def test_a_term_of_a_gaf_as_candidates(gaf):
    term = santa.read_gene_sets(gaf)["GO:0000002"]
    ranking = santa.knode(path_network(ORFS), ORFS[:2], candidates=term, permutations=0)
    assert set(ranking["node"]) == {ORFS[3], ORFS[5], ORFS[6]}


def test_some_terms_of_a_gaf_find_their_nodes(gaf):
    go = santa.read_gene_sets(gaf)
    matched = santa.match_sets(path_network(ORFS), {"mine": go["GO:0000002"]}, min_size=1)
    assert members(matched) == {"mine": {ORFS[3], ORFS[5], ORFS[6]}}


def test_a_gaf_as_background_or_to_exclude(gaf):
    network, go = path_network(ORFS), santa.read_gene_sets(gaf)
    for background in (gaf, go):
        aligned = santa.align_weights(
            network, ORFS[3:5], background=background, exclude=go["GO:0000001"]
        )
        assert set(measured(aligned)) == set(ORFS[3:7])


def test_one_set_keeps_the_aliases_of_its_collection(write):
    sets = santa.read_gene_sets(write("a\tx y\tp53\tMYC\n", "s.gmt"), aliases={"p53": "TP53"})
    assert set(positive(santa.align_weights(path_network(), sets["a"]))) == {"TP53", "MYC"}


@pytest.mark.parametrize("kind", [bool, int, float])
@pytest.mark.parametrize("container", [dict, pd.Series])
def test_marks_by_id_give_the_marked_ids(container, kind):
    marks = container({gene: kind(gene in SYMBOLS[:4]) for gene in SYMBOLS})
    matched = santa.match_sets(path_network(), {"a": marks}, min_size=1)
    assert members(matched) == {"a": set(SYMBOLS[:4])}
    aligned = santa.align_weights(path_network(), SYMBOLS[:2], background=marks)
    assert set(measured(aligned)) == set(SYMBOLS[:4])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"a": SYMBOLS[:3], "b": SYMBOLS[3:]}}, "several lists: 'a', 'b'.*--column"),
        ({"weights": [("TP53", 1.0), ("MYC", 2.0)]}, r"dict\(pairs\)"),
        ({"weights": pd.DataFrame({"gene": SYMBOLS, "chr": 17})}, "--input-format gene-list"),
        ({"background": pd.DataFrame({"gene": SYMBOLS})}, "its column of ids"),
        ({"background": pd.Series(0.5, index=SYMBOLS)}, "holds values"),
        ({"exclude": pd.Series([True, False])}, "holds values"),
    ],
)
def test_objects_of_the_wrong_shape_get_a_remedy(options, message):
    with pytest.raises(santa.SantaError, match=message):
        santa.align_weights(path_network(), **{"weights": SYMBOLS[:3], **options})


def test_a_property_map_is_not_read_as_the_ids_0_and_1():
    graph = pytest.importorskip("graph_tool").Graph([(0, 1), (1, 2), (2, 3), (3, 4)])
    marks = graph.new_vertex_property("bool", vals=[0, 0, 0, 0, 1])
    aligned = santa.align_weights(graph, [2, 3], exclude=marks)
    assert list(aligned.network.ids[~aligned.measured]) == ["4"]


def test_networkx_objects():
    graph = nx.path_graph(SYMBOLS)
    with pytest.raises(santa.SantaError, match=r"Network\.from_networkx\(graph\)"):
        santa.knet(graph, SYMBOLS[:3])
    aligned = santa.align_weights(path_network(), graph.subgraph(SYMBOLS[:3]).nodes)
    assert set(positive(aligned)) == set(SYMBOLS[:3])


@pytest.mark.parametrize("index", [["source"], ["source", "target"], ["edge"]])
def test_ends_of_edges_in_the_index(index):
    edges = pd.DataFrame(EDGES, columns=["source", "target"]).assign(kind="binds")
    edges["edge"] = [f"e{row}" for row in edges.index]
    network = santa.Network.from_pandas(edges.set_index(index))
    assert (set(network.ids), network.n_edges) == (set(SYMBOLS[:7]), 21)


def edge_text(header="", between="\t"):
    return header + "".join(f"{a}{between}{b}\n" for a, b in EDGES)


@pytest.mark.parametrize("header", ["", "source\ttarget\n"])
def test_edges_are_not_taken_for_sets_unless_asked(write, header):
    path = write(edge_text(header), "edges.tsv")
    with pytest.raises(santa.SantaError, match=r"network's edges.*--id-column"):
        santa.read_gene_sets(path)
    assert santa.read_gene_sets(path, id_column="2")[SYMBOLS[4]] == tuple(SYMBOLS[5:7])


def test_sets_may_be_numbered_or_named_after_a_member(write):
    numbered = "gene\tcluster\n" + "".join(f"{n}\t{n % 4 + 1}\n" for n in range(1, 21))
    assert len(santa.read_gene_sets(write(numbered))) == 4
    named = "gene\tmodule\n" + "".join(f"{g}\t{SYMBOLS[i % 4]}\n" for i, g in enumerate(SYMBOLS))
    assert len(santa.read_gene_sets(write(named))) == 4


@pytest.mark.parametrize(
    "text",
    [
        edge_text(),
        edge_text("source\ttarget\n"),
        edge_text(between="\tpp\t"),
        "\n".join(nx.generate_gml(nx.Graph(EDGES))),
    ],
    ids=["bare", "header", "sif", "gml"],
)
def test_a_network_as_background_gives_all_its_nodes(write, text):
    aligned = santa.align_weights(path_network(), SYMBOLS[:2], background=write(text))
    assert set(measured(aligned)) == set(SYMBOLS[:7])


def test_abs_of_ratios_warns():
    changes = pd.Series([(place - 6.5) / 4 for place in range(14)], index=SYMBOLS)
    with pytest.warns(santa.SantaWarning, match="give their logarithms"):
        santa.make_weights(2**changes, transform="abs")
    with no_warning():
        santa.make_weights(changes, transform="abs")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (edge_text("source\ttarget\n"), "other nodes' ids"),
        ("gene\tlog2fc\n" + "".join(f"{gene}\t-0.5\n" for gene in SYMBOLS), "decimal numbers"),
    ],
    ids=["edges", "scores"],
)
def test_labels_that_are_no_names_warn(write, text, kind):
    edges = write(edge_text("source\ttarget\n"), "edges.tsv")
    with pytest.warns(santa.SantaWarning, match=f"most labels are {kind}"):
        santa.read_network(edges, labels=write(text))
    with no_warning():
        santa.read_network(edges, labels={gene: gene for gene in SYMBOLS})
        santa.read_network(edges, labels={"absent": "x"})


def test_an_id_column_for_a_gmt_warns(write):
    with pytest.warns(santa.SantaWarning, match="--id-column has no effect"):
        santa.read_gene_sets(write("a\tx y\tTP53\tMYC\n", "s.gmt"), id_column="symbol")


def test_a_dash_points_to_standard_input():
    with pytest.raises(santa.SantaError, match="/dev/stdin"):
        santa.read_weights("-")
