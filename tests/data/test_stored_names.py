"""The hashes that an entry keeps, so that its aliases can be searched at once."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

import santa_graphtool as santa
from santa_graphtool.data import store
from santa_graphtool.data.store import Parsed
from santa_graphtool.model import aliases, spelling
from santa_graphtool.model.aliases import OTHER, SYNONYM, name_hashes
from santa_graphtool.model.labels import with_symbols
from santa_graphtool.model.matching import Matcher

pytestmark = pytest.mark.usefixtures("mirror")

NODES = {
    "1000": "BRCA1",
    "p00001": "BRCA2",
    "ENSG00000000002.7": "RAD51",
    "uniprot:P00003-2": "PALB2",
    "mre11a": "MRE11",
}


def matched(ids):
    network = santa.read_network("string:human")
    matches = Matcher(network).match([*ids, "NOSUCH.1"])
    return {
        id: network.ids[at]
        for id, at in zip(matches.ids, matches.positions, strict=True)
        if at >= 0
    }


def test_a_later_use_hashes_no_alias(monkeypatch):
    santa.read_network("string:human")
    monkeypatch.delattr(aliases, "name_hashes")
    assert matched(NODES) == NODES


def test_an_entry_of_the_first_format_is_made_again_offline(mirror, monkeypatch):
    santa.read_network("string:human")
    (entry,) = store.folder().glob("*.santa-data")
    with monkeypatch.context() as earlier:
        first = replace(Parsed.read(entry), arrays={"alias names": np.array(["A"], dtype=object)})
        earlier.setattr(store, "FORMAT_VERSION", 1)
        first.write(entry)
    mirror.requests.clear()
    assert matched(NODES) == NODES
    assert not mirror.requests


def test_names_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(spelling, "_hash", lambda text: int(text is not None))
    assert matched(NODES) == NODES


def test_among_very_many_names_cross_references_match_only_as_written(monkeypatch):
    monkeypatch.setattr(aliases, "_MANY_NAMES", 10)
    assert matched(NODES) == {id: node for id, node in NODES.items() if id != "p00001"}


def test_a_networks_aliases_can_be_added_to_a_collections():
    network = santa.read_network("string:human")
    joined = santa.read_gene_sets("go:human", aliases=network.aliases).aliases
    assert joined.has("HGNC:1000")
    assert joined.has("ENSP00000000000")


def test_a_networks_aliases_can_label_another():
    given = santa.read_network("string:human").aliases
    by_entrez = santa.read_network("biogrid:human", node_id="entrez")
    unlabelled = replace(by_entrez, node_table=by_entrez.node_table[[]])
    assert with_symbols(unlabelled, given).node_table.loc["1000", "label"] == "BRCA1"


def test_stored_hashes_keep_their_meaning():
    """If this fails, entries hold hashes that no search finds: raise FORMAT_VERSION."""
    names = ["Tp53", "9606.ENSP00000269305", "uniprot:P04637-2", "NM_000546.6", "HGNC:11998", "é"]
    hashes = name_hashes(np.array(names, dtype=object), np.array([OTHER, SYNONYM] * 3))
    assert zlib.crc32(str(hashes.tolist()).encode()) == 2190675481
