"""Cytoscape absent, starting, stalled, closed midway or quietly not doing as asked."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import requests

import santa_graphtool as santa
from cytoscape_bridge import Cytoscape, CytoscapeError
from santa_graphtool import SantaError, SantaWarning
from tests.desktop.user import HITS, hit_column


def assert_saved(message, rings):
    knode, knet = re.search(r"saved in (\S+) and (\S+)\.$", message.strip()).groups()
    expected, table = santa.knode(rings, HITS), pd.read_csv(knode, sep="\t")
    assert table["node"].tolist() == expected["node"].tolist()
    assert table["knode"].tolist() == pytest.approx(expected["knode"].tolist(), rel=1e-11)
    assert pd.read_csv(knet, sep="\t")["p"][0] == pytest.approx(santa.knet(rings, HITS).p)


@pytest.mark.parametrize(
    "arguments", [["status"], ["run", "--selected"], ["annotate", "x.gmt"], ["push", "x.tsv"]]
)
def test_nothing_listens(santa_cli, silent_url, arguments):
    result = santa_cli("cytoscape", *arguments, "--base-url", silent_url, status=2)
    assert f"Cytoscape is not running at {silent_url}" in result.stderr


def test_that_news_waits_for_no_heavy_import(silent_url):
    script = (
        "import sys; from santa_graphtool.cli import main\n"
        "try: main()\n"
        "finally: print(*{'numpy', 'pandas', 'py4cytoscape'} & set(sys.modules), end='')"
    )
    arguments = ["cytoscape", "run", "--selected", "--base-url", silent_url]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "is not running" in done.stderr
    assert "Traceback" not in done.stderr


def test_still_starting(stand_in, command):
    stand_in.fail("starting")
    assert "is still starting" in command("status", status=2).stderr


@pytest.fixture
def stall(stand_in, monkeypatch):
    """Stalls the requests that match a pattern, and lists the timeouts that they were sent with.

    Only those are cut short: a short timeout for all would fail others on a busy machine.
    """
    send, timeouts = requests.Session.request, []

    def begin(at):
        def request(session, method, url, *, timeout, **options):
            if re.match(at, f"{method} {url.removeprefix(stand_in.url)}"):
                timeouts.append(timeout)
                timeout = (timeout[0], 0.05)
            return send(session, method, url, timeout=timeout, **options)

        stand_in.fail("stall", at=at)
        monkeypatch.setattr(requests.Session, "request", request)
        return timeouts

    return begin


def test_stalled_from_the_start(stand_in, command, stall):
    timeouts = stall("GET /version")
    assert "did not answer within 5 s" in command("status", status=2).stderr
    assert timeouts == [(2, 5)]


def test_stalled_while_writing(stand_in, user, command, rings, stall):
    user.open(nodes=hit_column())
    timeouts = stall("PUT .*/defaultnode")
    message = command("run", "--column", "hit", "--timeout", 90, status=2).stderr
    assert "did not answer within 90 s" in message
    assert timeouts == [(2, 90)]
    assert_saved(message, rings)


@pytest.mark.parametrize("at", ["POST /styles", "PUT .*/defaultnode", "GET /apply", "GET .*png"])
def test_closed_midway(stand_in, user, command, rings, at):
    user.open(nodes=hit_column())
    stand_in.fail("quit", at=at)
    message = command("run", "--column", "hit", "--image", "a.png", "-o", "a.tsv", status=2).stderr
    assert "was lost" in message
    assert_saved(message, rings)
    assert len(pd.read_csv("a.tsv", sep="\t")) == 24
    assert not Path("a.png").exists()


def test_results_are_on_disk_before_the_first_write(stand_in, user, bridge):
    user.open()
    on_disk = []
    stand_in.fail(lambda request: on_disk.append(len(list(Path().iterdir()))), at="POST|PUT")
    bridge.run(weights=HITS)
    assert set(on_disk) == {2}
    assert list(Path().iterdir()) == []


def test_python_results_are_saved_when_there_is_no_cytoscape(silent_url, rings):
    with pytest.raises(CytoscapeError, match="is not running") as caught:
        Cytoscape(silent_url).push(santa.knet(rings, HITS))
    knet, knode = re.findall(r"\S+\.tsv", str(caught.value))
    assert_saved(f"saved in {knode} and {knet}.", rings)


def test_a_run_cut_short_leaves_no_p_value_of_the_one_before(stand_in, user, bridge):
    network = user.open()
    bridge.run(weights=HITS)
    refused = []
    stand_in.fail(
        lambda request: None if refused else refused.append(1) or (500, b"", {}),
        at="PUT .*/defaultnode",
    )
    with pytest.raises(CytoscapeError, match="refused PUT"):
        bridge.run(weights=HITS[:3])
    assert "santa::p" not in user.about(network)
    bridge.run(weights=HITS[:3])
    assert (user.about(network)["santa::size"], len(user.styles())) == (3, 1)


@pytest.mark.parametrize("table", ["defaultnode", "defaultnetwork"])
def test_a_write_that_is_accepted_but_not_stored_is_caught(stand_in, user, bridge, rings, table):
    user.open()
    stand_in.fail("ignore", at=f"PUT .*/{table}")
    with pytest.raises(CytoscapeError, match="did not store") as caught:
        bridge.run(weights=HITS)
    assert_saved(str(caught.value), rings)


def test_the_network_is_closed_or_edited_during_the_analysis(stand_in, user, bridge):
    network = stand_in.session.networks[user.open()]
    last = network.nodes[-1]

    def delete_node(done, total):
        network.nodes[:] = [node for node in network.nodes if node != last]

    with pytest.warns(SantaWarning, match="1 of the analysed nodes"):
        bridge.run(weights=HITS, top=24, progress=delete_node)
    assert len(network.selected()) == 23

    other = user.open(title="-other")
    with pytest.raises(CytoscapeError, match=r"Could not find Network.*saved in"):
        bridge.run(weights=HITS, progress=lambda *_: stand_in.session.networks.pop(other, None))


@pytest.mark.parametrize("answer", [(200, b"<html>", {}), (200, [1], {}), (404, b"", {})])
def test_something_else_answers(stand_in, command, answer):
    stand_in.fail(lambda request: answer)
    assert "is not Cytoscape's CyREST" in command("status", status=2).stderr


def test_base_urls_are_completed_or_refused(stand_in):
    for spelling in (f"{stand_in.url}/", stand_in.url.removesuffix("/v1")):
        assert Cytoscape(spelling).base_url == stand_in.url
    for nonsense in (
        "",
        "localhost:1",
        "ftp://x/v1",
        "http://x:port/v1",
        "http://[/",
        "http://x/?a",
    ):
        with pytest.raises(SantaError, match="not a base URL"):
            Cytoscape(nonsense)


def test_a_closed_network_that_is_still_called_current_is_not_returned_to(stand_in, user, bridge):
    network, closed = user.open(), {"data": {"networkSUID": 1}, "errors": []}
    answers = [(200, closed, {})]
    stand_in.fail(lambda request: answers and answers.pop(), at="GET /networks/currentNetwork")
    bridge.run(network, weights=HITS, permutations=0)
    assert not any(request.body == {"network": "SUID:1"} for request in stand_in.requests)
