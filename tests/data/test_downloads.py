"""The real download code, against a mirror that fails in each way."""

import errno
import gzip
import json
import os
import re
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import santa_graphtool as santa
from santa_graphtool import SantaError
from santa_graphtool.data import store
from santa_graphtool.data.catalogue import parse_name
from santa_graphtool.messages import Form, spelled_for
from tests.data.mirror import BIOGRID, GENE_INFO, GO, LINKS, REACTOME, REPAIR, UUID

pytestmark = pytest.mark.usefixtures("mirror")


def kept():
    files = (path for path in store.folder().rglob("*") if path.is_file())
    return sorted(path.name for path in files if path.suffix != ".lock")


def flipped(body):
    at = len(body) // 2
    return body[:at] + bytes([body[at] ^ 0xFF]) + body[at + 1 :]


FAULTS = {
    "cut off": lambda h, body: h.answer(200, body[:100], Content_Length=len(body)),
    "damaged or cut short": lambda h, body: h.answer(200, body[:-30], Content_Length=None),
    "damaged": lambda h, body: h.answer(200, flipped(body)),
    "limits the rate": lambda h, body: h.answer(429, Retry_After=0),
    r"failed \(503\)": lambda h, body: h.answer(503, Retry_After="soon"),
    "no connection": lambda h, body: h.connection.shutdown(socket.SHUT_RDWR),
    "empty": lambda h, body: h.answer(200),
    "not in the layout": lambda h, body: h.answer(200, gzip.compress(b"a,b\n1,2\n")),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_passing_fault_is_retried_and_a_lasting_one_is_named(mirror, words):
    mirror.faults[LINKS] = [FAULTS[words]] * 5
    with pytest.raises(SantaError, match=f"Cannot download .*9606.protein.links.*{words}"):
        santa.read_network("string:human")
    assert kept() == []
    assert santa.read_network("string:human").n_nodes == 203
    assert mirror.times_asked(LINKS) == 6


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("biogrid:human", BIOGRID),
        ("reactome:human", REACTOME),
        (f"ndex:{UUID}", f"/www.ndexbio.org/v3/networks/{UUID}"),
    ],
)
def test_every_kind_of_file_is_known_to_be_cut_without_a_stated_size(mirror, name, path):
    mirror.faults[path] = [FAULTS["damaged or cut short"]] * 3
    with pytest.raises(SantaError, match="cut short"):
        store.load(parse_name(name))
    assert kept() == []


def unsized(lines=None):
    """Sends these many lines, and marks their end only by closing the connection."""
    return lambda h, body: h.answer(
        200, b"".join(body.splitlines(keepends=True)[:lines]), Content_Length=None
    )


@pytest.mark.parametrize(
    ("name", "path", "term"),
    [
        ("reactome:human", REACTOME, "R-HSA-2"),
        ("go:human", f"{GO}/ontology/go-basic.obo", "GO:0000004"),
    ],
)
def test_plain_text_that_is_cut_at_the_end_of_a_line_is_not_stored(mirror, name, path, term):
    mirror.faults[path] = [unsized(lines) for lines in range(10, 17)]
    with pytest.raises(SantaError, match="cut off"):
        santa.read_gene_sets(name)
    assert not any(path.rpartition("/")[2] in each for each in kept())
    assert term in santa.read_gene_sets(name)


@pytest.mark.filterwarnings("error")
def test_plain_text_of_unknown_size_is_used_with_a_warning_if_it_comes_twice_alike(mirror):
    mirror.faults[REACTOME] = [unsized(20)] * 2
    for _ in range(2):
        with pytest.warns(santa.SantaWarning, match="may have been cut short.*data get"):
            assert list(santa.read_gene_sets("reactome:human")) == ["R-HSA-1"]
    store.load(parse_name("reactome:human"), complete=True)
    assert list(santa.read_gene_sets("reactome:human")) == ["R-HSA-1", "R-HSA-2"]


@pytest.mark.filterwarnings("error")
def test_a_last_chunk_marks_the_end_as_a_size_does(mirror):
    def chunked(ending):
        headers = {"Content_Length": None, "Transfer_Encoding": "chunked"}
        return lambda h, b: h.answer(200, b"%x\r\n%s\r\n%s" % (len(b), b, ending), **headers)

    mirror.faults[REACTOME] = [chunked(b""), chunked(b"0\r\n\r\n")]
    assert len(santa.read_gene_sets("reactome:human")) == 2
    assert mirror.times_asked(REACTOME) == 2


def test_an_ndex_network_without_cx2_is_read_from_its_cx(mirror):
    # The message is that of NDEx's own server, NetworkServiceV3.java.
    refusal = b'{"message": "CX2 network is not available for this network. "}'
    mirror.faults[f"/www.ndexbio.org/v3/networks/{UUID}"] = [
        lambda h, body: h.answer(404, refusal)
    ] * 2
    with pytest.raises(SantaError, match=r"NDEx has no CX2 copy of this network\. Download it"):
        santa.read_network(f"ndex:{UUID}")
    cx = [
        {"numberVerification": [{"longNumber": 281474976710655}]},
        {"networkAttributes": [{"n": "name", "v": "Old"}, {"n": "rights", "v": "CC0"}]},
        {"nodes": [{"@id": i, "n": g, "r": f"ncbigene:{i}"} for i, g in enumerate(REPAIR[:3])]},
        {"edges": [{"@id": 5, "s": 0, "t": 1}, {"@id": 6, "s": 1, "t": 2}]},
    ]
    mirror.files[f"/www.ndexbio.org/v2/network/{UUID}"] = json.dumps(cx).encode()
    network = santa.read_network(f"ndex:{UUID}")
    assert (set(network.ids), network.n_edges) == (set(REPAIR[:3]), 2)
    (source,) = network.sources
    assert source.address == f"https://www.ndexbio.org/v2/network/{UUID}"
    assert source.licence == "CC0" and "“Old”" in source.title


def test_an_ndex_network_that_cannot_fit_is_refused_and_its_download_is_kept(mirror, monkeypatch):
    with monkeypatch.context() as small:
        small.setattr("santa_graphtool._compute.available_memory", lambda: 10_000)
        with pytest.raises(SantaError, match=r"^Preparing ndex:.*GB of memory.*table of edges"):
            santa.read_network(f"ndex:{UUID}")
    assert santa.read_network(f"ndex:{UUID}").n_edges == 9
    assert len(mirror.requests) == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda h, body: h.answer(404), "no such file .404.. Check the species and the version"),
        (lambda h, body: h.answer(401), "private"),
        (lambda h, body: h.answer(429, Retry_After=1800), "try again in 30 min"),
        (lambda h, body: h.answer(200, b"<!DOCTYPE html><p>Sign in"), "a web page"),
        (
            lambda h, body: h.answer(302, Location=h.server.url.replace("http", "ftp")),
            "insecure address",
        ),
        (lambda h, body: h.answer(200, body, Content_Length=10**10), "cut off|the limit"),
    ],
)
def test_a_final_answer_leaves_nothing(mirror, fault, words):
    mirror.faults[LINKS] = [fault] * 3
    with pytest.raises(SantaError, match=words):
        santa.read_network("string:human")
    assert kept() == []


def test_a_rate_limits_wait_is_kept(mirror, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    mirror.faults[LINKS] = [lambda h, body: h.answer(429, Retry_After=7)]
    santa.read_network("string:human")
    assert waits == [7]


def test_redirects_are_followed_and_stay_on_the_mirror(mirror):
    elsewhere = f"/localhost:{mirror.server_port}/moved.gz"
    mirror.files[elsewhere] = mirror.files[LINKS]
    mirror.faults[LINKS] = [lambda h, body: h.answer(301, Location="/again")]
    mirror.faults["/again"] = [lambda h, body: h.answer(302, Location=f"http:/{elsewhere}")]
    assert santa.read_network("string:human").n_nodes == 203
    assert mirror.times_asked(elsewhere) == 1
    mirror.faults[REACTOME] = [lambda h, body: h.answer(302, Location=REACTOME)] * 9
    with pytest.raises(SantaError, match="in a loop"):
        santa.read_gene_sets("reactome:human")


def test_text_that_the_server_compresses_is_stored_as_text(mirror):
    mirror.faults[REACTOME] = [
        lambda h, b: h.answer(200, gzip.compress(b), Content_Encoding="gzip")
    ]
    assert set(santa.read_gene_sets("reactome:human")["R-HSA-1"]) == set(REPAIR)
    assert (store.folder() / f"downloads{REACTOME}").read_bytes() == mirror.files[REACTOME]


def test_no_connection_says_how_to_work_offline_and_hides_a_password(monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setenv(
            "SANTA_DATA_MIRROR", f"http://me:secret@127.0.0.1:{unanswered.getsockname()[1]}"
        )
        with pytest.raises(SantaError, match=r"no connection.*santa data get") as caught:
            santa.read_network("string:human")
    assert "secret" not in str(caught.value)


def is_for_a_page(message):
    """It names no flag, command, keyword, environment variable or folder of the server."""
    return not re.search(r"--\w|`|santa |[A-Z]+_[A-Z]+|proxy", message) and (
        str(store.folder()) not in message
    )


@pytest.mark.parametrize(
    "fault",
    [
        *FAULTS.values(),
        *(lambda h, body, status=status: h.answer(status) for status in (400, 403, 404)),
        lambda h, body: h.answer(200, b"<html>Sign in"),
    ],
)
def test_a_failed_download_asks_nothing_of_a_pages_user_that_they_cannot_do(mirror, fault):
    mirror.faults[LINKS] = [fault] * 3
    with spelled_for(Form({})), pytest.raises(SantaError, match="Cannot download") as caught:
        santa.read_network("string:human")
    assert is_for_a_page(str(caught.value))


@pytest.mark.parametrize(
    ("variable", "value"),
    [("SANTA_DATA_OFFLINE", "1"), ("SANTA_DATA_MIRROR", "mirror"), ("SANTA_DATA_DIR", __file__)],
)
def test_nor_does_a_machine_that_cannot_download(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(SantaError) as in_python:
        santa.read_network("string:human")
    with spelled_for(Form({})), pytest.raises(SantaError) as on_the_page:
        santa.read_network("string:human")
    assert is_for_a_page(str(on_the_page.value)) and not is_for_a_page(str(in_python.value))


def test_nor_does_a_warning_that_was_stored_by_another_way_in(mirror):
    del mirror.files[GENE_INFO]
    with pytest.warns(santa.SantaWarning, match="santa data get go:human"):
        santa.read_gene_sets("go:human")
    with spelled_for(Form({})), pytest.warns(santa.SantaWarning, match="fewer kinds of id"):
        assert all(map(is_for_a_page, santa.read_gene_sets("go:human").notes))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("draft", [f"downloads{LINKS}.part", "string_human_12.0.santa-data.part"])
def test_a_full_disk_leaves_no_partial_file(draft):
    (store.folder() / draft).parent.mkdir(parents=True)
    (store.folder() / draft).symlink_to("/dev/full")
    with pytest.raises(SantaError, match=f"{os.strerror(errno.ENOSPC)}.*SANTA_DATA_DIR"):
        santa.read_network("string:human")
    assert not [*store.folder().rglob("*.part"), *store.folder().glob("*.santa-data")]
    assert santa.read_network("string:human").n_nodes == 203


def test_two_runs_at_once_download_once(mirror, monkeypatch):
    # The mirror answers the first run only when the second has said that it is waiting.
    waiting = threading.Event()
    monkeypatch.setattr(store.logger, "info", lambda text: "waiting" in text and waiting.set())
    mirror.faults[LINKS] = [lambda h, body: (waiting.wait(60), h.answer(200, body))]
    code = "import santa_graphtool as s; print(s.read_network('string:human').checksum)"
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=root) as other:
        while not mirror.requests and other.poll() is None:
            time.sleep(0.02)
        network = santa.read_network("string:human")
        assert other.stdout.read().decode().strip() == network.checksum
    assert waiting.is_set() and mirror.times_asked(LINKS) == 1


def test_damage_on_disk_is_mended_with_as_few_downloads_as_can_be(mirror):
    checksum = santa.read_network("string:human").checksum
    (entry,) = store.folder().glob("*.santa-data")
    for damaged, times in (([entry], 1), ([entry, store.folder() / f"downloads{LINKS}"], 2)):
        for path in damaged:
            path.write_bytes(flipped(path.read_bytes()))
        assert santa.read_network("string:human").checksum == checksum
        assert mirror.times_asked(LINKS) == times


def test_a_download_that_cannot_be_parsed_is_not_kept(mirror):
    mirror.files[LINKS] = gzip.compress(b"protein1 protein2 combined_score\n9606.A 9606.B\n")
    with pytest.raises(SantaError, match="The download of string:human is unusable"):
        santa.read_network("string:human")
    assert kept() == []


def test_with_downloads_off_only_stored_names_work(mirror, monkeypatch):
    santa.read_network("string:human")
    mirror.requests.clear()
    monkeypatch.setenv("SANTA_DATA_OFFLINE", "1")
    assert santa.read_network("string:human").n_nodes == 203
    with pytest.raises(SantaError, match="downloads are turned off"):
        santa.read_network("string:mouse")
    assert not mirror.requests


def test_the_users_genes_are_never_sent(mirror):
    santa.knet("string:human", REPAIR, permutations=0)
    assert [method for method, _, _ in mirror.requests] == ["GET"] * 4
    assert not any(gene in repr(mirror.requests) for gene in REPAIR)
