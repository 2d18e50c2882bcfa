"""Untrusted files: limits, entities, pickles, and seeded fuzzing."""

import gzip
import json
import random
import warnings
from pathlib import Path
from struct import pack

import pytest

import santa_graphtool as santa
from santa_graphtool.io.input_file import InputFile
from santa_graphtool.io.network_formats import NETWORK_FORMATS
from tests.networks import samples
from tests.networks.samples import read, said
from tests.networks.test_dialects import BIOGRID, DIALECTS
from tests.networks.test_ways_of_saving import SAVED, zipped

GRAPH = (
    '<graphml><graph><node id="{}"/><node id="B"/><edge source="{}" target="B"/></graph></graphml>'
)


def test_entities_are_refused_and_a_dtd_is_not_fetched(tmp_path):
    (secret := tmp_path / "secret").write_text("<!ENTITY a 'A'>")
    for doctype in (
        '[<!ENTITY a "A">]',
        f'[<!ENTITY a SYSTEM "{secret.as_uri()}">]',
        f'SYSTEM "{secret.as_uri()}"',
    ):
        with pytest.raises(santa.SantaError, match="line 1: it relies on XML entities"):
            read(tmp_path, f"<!DOCTYPE graphml {doctype}>" + GRAPH.format("x&a;", "x&a;"))
    harmless = '<!DOCTYPE graphml SYSTEM "absent.dtd">' + GRAPH.format("A", "A")
    assert read(tmp_path, harmless).n_edges == 1
    book = zipped(**{"[Content_Types].xml": '<!DOCTYPE t [<!ENTITY a "A">]><t>&a;</t>'})
    with pytest.raises(santa.SantaError, match="entities"):
        read(tmp_path, book)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("format", ["gt", "graphml"])
def test_graph_tool_objects_are_never_unpickled(tmp_path, format):
    gt = pytest.importorskip("graph_tool")
    graph, sprung = samples.as_graph_tool(), tmp_path / "sprung"
    graph.vp["trap"] = graph.new_vertex_property("object")
    graph.vp["trap"][0] = Trap(sprung)
    graph.gp["trap"] = graph.new_graph_property("object", Trap(sprung))
    graph.save(path := str(tmp_path / f"g.{format}"))
    network = santa.read_network(path)
    assert network.n_edges == 4 and "trap" not in network.node_table and not sprung.exists()
    assert format != "gt" or said(network, "never unpickled")
    gt.load_graph(path)
    assert sprung.exists()


def huge_r_sequence():
    def cell(value):
        return pack(">i", 2) + value

    symbols = [pack(">i", 1) + samples._r_text(name) for name in ("compact_intseq", "base")]
    info = b"".join(map(cell, [*symbols, pack(">iii", 13, 1, 13)])) + pack(">i", 254)
    return samples.RDS_START + pack(">i", 238) + info + samples._r([2e9, 1, 1]) + pack(">i", 254)


HOSTILE = {
    "XML nesting": ("<graphml>" + "<a>" * 5000, "nested more than 100"),
    "JSON nesting": ('{"a":' + "[" * 50_000, "nested more than 100"),
    "GML nesting": ("graph [ " * 5000, "nested more than 100"),
    "R nesting": (samples.RDS_START + pack(">ii", 19, 1) * 5000, "nested too deeply"),
    "R sequence": (huge_r_sequence(), "expands to more than"),
    "gt size": ("⛾ gt\1\0".encode() + pack("<QBQ", 0, 0, 2**60), "cut short"),
    "gzip bomb": (gzip.compress(b"A\tB\n" * 250_000) * 3000, "250 times its size"),
    "gzip layers": (gzip.compress(gzip.compress(gzip.compress(b"A B"))), "more than twice"),
    "STRING bomb": (
        gzip.compress(b"protein1 protein2 combined_score\n")
        + gzip.compress(b"9.A 9.B 1\n" * 1_000_000) * 100,
        "250 times its size",
    ),
    "columns": ("a," * 300_000, "columns, the limit"),
    "escaped quotes": ('"' + '\\"' * 200_000 + "a", "one column"),
    "pickle": (b"\x80\x04\x95", "never loaded"),
    "sparse attributes": (
        json.dumps({"nodes": [{"data": {"id": i, f"k{i}": 1}} for i in range(8000)]}),
        "cells, the limit",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HOSTILE)
def test_limits(tmp_path, name):
    content, message = HOSTILE[name]
    with pytest.raises(santa.SantaError, match=message):
        read(tmp_path, content)


def test_the_size_limit_can_be_set(tmp_path, monkeypatch):
    monkeypatch.setenv("SANTA_MAX_INPUT_MB", "1")
    text = "A\tB\n" * 300_000
    for content in (text, zipped(net=text), zipped(**{"[Content_Types].xml": text})):
        with pytest.raises(santa.SantaError, match="more than 1 MB"):
            read(tmp_path, content)


PIECES = [
    *(bytes([byte]) for byte in b"\t\n\r ,;|\"'#[]{}<>&-.0\0\xff\\"),
    *(b"NA", b"null", b"1e999", b"[]", b"{}", b"true", b"9" * 30, b"\\ud800", "²".encode()),
]


def mutate(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at, other = (chance.randrange(len(data) + 1) for _ in range(2))
        span = chance.choice([0, 1, 1, 3, 12, 200])
        data[at : at + span] = chance.choice(
            [b"", chance.choice(PIECES), data[other : other + span]]
        )
    return bytes(data)


def replace_a_value(value, chance):
    """Valid JSON of the wrong shape, which changing bytes seldom gives."""
    if not value or not isinstance(value, list | dict) or chance.random() < 0.2:
        return chance.choice([None, 1, -1.5, "x", "", [], {}, [[]], [{}], {"a": []}, True])
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = replace_a_value(value[key], chance)
    return value


def fuzz_seeds(graph_files):
    tables = [SAVED[way] for way in ("CRLF", "quoted", "R write.table", "utf-16", "zip", "xz")]
    return [
        *(content for _, content in graph_files.values()),
        *(samples.r_igraph(), samples.r_graph_nel(), SAVED["xlsx"]),
        *(samples.BIOGRID, samples.STRING_BULK, samples.mitab(), *tables),
        *(BIOGRID["REST, without a header"], DIALECTS["extended SIF"], DIALECTS["CX subnetwork"]),
        *("A pp B C\nC pd D\n", ",A,B\nA,0,1\nB,1,0\n", "name,interaction\nA (pp) B,pp\n"),
    ]


def fuzz(seed, chance):
    """Read one damaged copy. Anything but a SantaError or a SantaWarning escapes."""
    content = seed if isinstance(seed, bytes) else seed.encode()
    if content[:1] in b"[{" and chance.random() < 0.6:
        content = json.dumps(replace_a_value(json.loads(content), chance)).encode()
    else:
        content = mutate(content, chance)
    stated = {"input_format": chance.choice(NETWORK_FORMATS)}
    edges = [{"edge_length": "len"}, {"edge_score": "3"}, {"min_edge_score": 0.5}]
    options = chance.choice([{}, {}, stated, {"edge_filter": "len!=", "node_id": "fc"}, *edges])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", santa.SantaWarning)
        try:
            return santa.read_network(InputFile("fuzz", content=content), **options).n_edges > 0
        except santa.SantaError:
            return False


@pytest.mark.slow
def test_damaged_files_raise_only_santa_errors(graph_files):
    chance = random.Random(0)
    outcomes = [fuzz(seed, chance) for seed in fuzz_seeds(graph_files) for _ in range(60)]
    assert 50 < sum(outcomes) < len(outcomes) - 50
