"""Each format, from files that the tests write."""

import gzip
import json

import numpy as np
import pytest

import santa_graphtool as santa
from santa_graphtool.io.table import read_table
from tests.networks import samples
from tests.networks.samples import LENGTHS, NODES, lengths, pairs, read, said, warned


def test_graph_formats_are_recognised_by_content_and_agree(tmp_path, graph_files):
    for name, (format, content) in graph_files.items():
        network = read(tmp_path, gzip.compress(content), edge_length="len")
        assert (list(network.ids), lengths(network)) == (NODES, LENGTHS), name
        assert network.node_table["fc"].tolist() == [0, 0.5, 1, 1.5, 2, 2.5], name
        assert network.sources[0].format == format


def test_a_graph_file_that_is_cut_short_is_refused(tmp_path, graph_files):
    for _, content in graph_files.values():
        with pytest.raises(santa.SantaError, match=r"net\.txt.*(cut short|unclosed)"):
            read(tmp_path, content[: len(content) * 9 // 10])


@pytest.mark.parametrize("size", [255, 256, 257])
def test_gt_index_widths_and_every_value_type(tmp_path, size):
    gt = pytest.importorskip("graph_tool")
    graph = gt.Graph([(i, (i * 7 + 1) % size) for i in range(size)])
    for index, kind in enumerate(gt.value_types()):
        graph.vp[f"p{index}"] = graph.new_vertex_property(kind)
    graph.vp["p11"][0], graph.vp["p13"][1] = [1.5, 2], ["a", "bc"]
    graph.ep["len"] = graph.new_edge_property("int16_t", vals=range(size))
    graph.save(str(tmp_path / "g.gt"))
    network = santa.read_network(tmp_path / "g.gt", edge_length="len")
    assert network.checksum == santa.Network.from_graph_tool(graph, edge_length="len").checksum


def test_graphml_defaults_and_yed_labels(tmp_path):
    text = """<graphml xmlns:y="y"><key id="w" for="edge" attr.name="len"><default>3</default></key>
    <graph><node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>A</y:NodeLabel></y:ShapeNode>
    </data></node><node id="n1"><data key="g"><y:NodeLabel>B &amp; C</y:NodeLabel></data></node>
    <edge source="n0" target="n1"/></graph></graphml>"""
    assert lengths(read(tmp_path, text, edge_length="len")) == {frozenset(["A", "B & C"]): 3}
    assert pairs(read(tmp_path, text, node_id="id")) == {"n0-n1"}
    with pytest.raises(santa.SantaError, match="edge 1: it joins 'n9'"):
        read(tmp_path, text.replace('target="n1"', 'target="n9"'))


def test_nodes_that_share_or_lack_a_name(tmp_path):
    document = json.loads(samples.cyjs())
    nodes = [node["data"] for node in document["elements"]["nodes"]]
    nodes[0]["name"], nodes[1]["name"] = "TP53", None
    network = read(tmp_path, json.dumps(document))
    assert pairs(network) == {"NA-TP53", "11-NA", "Né-TP53"}
    assert warned(network, "share an id") and said(network, "kept the file's own id")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A pp B C\nC pd D\nE\n", "net.txt"),
        ("A\tinteracts with\tB\nA\tinteracts with\tC\nC\tpd\tD\nE\n", "net.txt"),
        ("A 1 B C\nC 1 D\nE\n", "net.sif"),
        ("source\tinteraction\ttarget\nA\tx\tB\tC\nC\tx\tD\nE\n", "net.sif"),
    ],
)
def test_sif(tmp_path, text, name):
    network = read(tmp_path, text, name)
    assert (pairs(network), network.n_nodes) == ({"A-B", "A-C", "C-D"}, 5)


@pytest.mark.parametrize(
    "text",
    [
        ",1,2-x,3\n1,0,0.5,0\n2-x,0.5,1,2\n3,0,2,0\n",
        "X1 X2.x X3\n1 0 0.5 0\n2-x 0.5 1 2\n3 0 2 0\n",
        "gene;3;1;2-x\n1;;;0,5\n2-x;2;NA;\n3;;;\n",
    ],
)
def test_adjacency_matrices(tmp_path, text):
    expected = {frozenset(["1", "2-x"]): 0.5, frozenset(["2-x", "3"]): 2}
    assert lengths(read(tmp_path, text, edge_length="value")) == expected
    assert pairs(read(tmp_path, text, min_edge_score=1)) == {"2-x-3"}


def test_a_matrix_without_names_needs_its_format_stated(tmp_path):
    text = "0 1 0\n1 0 1\n0 1 0\n"
    with pytest.raises(santa.SantaError, match="--input-format matrix"):
        read(tmp_path, text)
    assert pairs(read(tmp_path, text, input_format="matrix")) == {"1-2", "2-3"}
    assert pairs(read(tmp_path, "A B C\n" + text)) == {"A-B", "B-C"}


@pytest.mark.parametrize("separator", [" ", "\t"], ids=["in blocks", "as any table"])
def test_string_bulk(tmp_path, separator):
    text = samples.STRING_BULK.replace(" ", separator)
    network = read(tmp_path, text, min_edge_score=700)
    assert pairs(network) == {"9606.P1-9606.P2", "9606.P2-9606.P3"}
    assert network.n_nodes == 3 and network.lengths is None
    assert read(tmp_path, text, min_edge_score=700, edge_filter="experiments>0").n_edges == 1
    scaled = read(tmp_path, text, edge_score="combined_score", edge_transform="one-minus")
    assert scaled.lengths == pytest.approx([0.1, 0.3, 0.301])
    assert warned(read(tmp_path, text, min_edge_score=0.7), "Is 700 meant?")
    assert warned(read(tmp_path, text, edge_length="combined_score"), "confidence")
    with pytest.raises(santa.SantaError, match="line 8"):
        read(tmp_path, text + f"9606.P1{separator}9606.P7{separator}0", edge_score="combined_score")


def test_string_bulk_is_the_same_in_blocks_that_end_within_lines(tmp_path, monkeypatch):
    whole = read(tmp_path, samples.STRING_BULK, edge_score="combined_score")
    monkeypatch.setattr("santa_graphtool.io.networks.databases._BLOCK_BYTES", 53)
    monkeypatch.setattr("santa_graphtool.io.registry.read_rows", None)
    for text in (samples.STRING_BULK.strip(), samples.STRING_BULK.replace("\n", "\r\n")):
        assert read(tmp_path, text, edge_score="combined_score").checksum == whole.checksum


def test_biogrid(tmp_path):
    network = read(tmp_path, samples.BIOGRID)
    assert pairs(network) == {"AAA-BBB", "BBB-CCC", "CCC-ddd"}
    assert warned(network, "--edge-filter organism=9606")
    assert pairs(read(tmp_path, "Export of May\n" + samples.BIOGRID)) == pairs(network)
    human = read(tmp_path, samples.BIOGRID, edge_filter=["organism=9606", "type=physical"])
    assert pairs(human) == {"AAA-BBB"} and not said(human, "mixes")
    entrez = read(tmp_path, samples.BIOGRID, node_id="entrez")
    assert dict(zip(entrez.ids, entrez.labels, strict=True))["4"] == "ddd"
    assert list(read(tmp_path, samples.BIOGRID, node_id="systematic").ids) == ["Y1", "Y2"]


def test_mitab_without_a_header(tmp_path):
    network = read(tmp_path, samples.mitab())
    assert list(network.ids) == [f"uniprotkb:P{number}" for number in (1, 2, 3, 4)]
    assert list(network.labels) == ["GP1", "GP2", "GP3", "GP4"]
    assert network.n_edges == 3 and said(network, "1 row marked negative")
    chosen = read(
        tmp_path, samples.mitab(), min_edge_score=0.5, edge_filter="organism=9606", node_id="symbol"
    )
    assert pairs(chosen) == {"GP1-GP2"}


def test_cytoscape_edge_table_with_brackets_in_names(tmp_path):
    text = '"interaction","name"\n"pp","A (long) (pp) B"\n"interacts with","B (interacts with) C"\n'
    assert pairs(read(tmp_path, text)) == {"A (long)-B", "B-C"}


def test_r_data_frames_and_vectors(tmp_path):
    objects = {"edges": samples.edge_frame(), "genes": np.array(["007", "NA"])}
    content = samples.r_file(tmp_path, objects)
    with pytest.raises(santa.SantaError, match="--sheet: 'edges', 'genes'"):
        read(tmp_path, content)
    assert lengths(read(tmp_path, content, sheet="edges", edge_length="len")) == LENGTHS
    assert read_table(tmp_path / "net.txt", sheet="genes").ids(0).tolist() == ["007", "NA"]


def test_an_rds_file_with_factors(tmp_path):
    import rdata

    frame = samples.edge_frame().astype({"source": "category"})
    rdata.write_rds(tmp_path / "edges.rds", frame)
    assert lengths(santa.read_network(tmp_path / "edges.rds", edge_length="len")) == LENGTHS


def test_r_graphs(tmp_path):
    for content in (samples.r_igraph(), samples.r_graph_nel()):
        network = read(tmp_path, content, edge_length="len")
        assert (list(network.ids), lengths(network)) == (NODES, LENGTHS)
