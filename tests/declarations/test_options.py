"""Declared options, as a user of the command meets them."""

import inspect
import io
import json
import pkgutil

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.distances import distances as compute
from santa_graphtool.framework import options as shared
from santa_graphtool.framework.declaration import declared
from santa_graphtool.io.measurements import TRANSFORMS
from santa_graphtool.model import edge_scores


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring = [f"g{i}\tg{(i + 1) % 60}\t{1 + i % 3}\n" for i in range(60)]
    for name in ("a.tsv", "b.tsv"):
        (tmp_path / name).write_text("source\ttarget\tlength\n" + "".join(ring))
    rows = [f"g{i}\t{(7 * i) % 11 - 5}\t{i % 2}\t{i // 30}\n" for i in range(60)]
    (tmp_path / "screen.tsv").write_text("gene\tchange\todd\thalf\n" + "".join(rows))
    (tmp_path / "genes.txt").write_text("".join(f"g{i}\n" for i in range(12)))
    (tmp_path / "sets.gmt").write_text("first\t\t" + "\t".join(f"g{i}" for i in range(10)) + "\n")


@pytest.fixture
def run(santa_cli):
    return lambda line, status=0: santa_cli(*line.split(), "--permutations", 0, status=status)


def test_two_transforms_are_refused_with_the_way_to_get_both(run):
    refused = run("knet a.tsv screen.tsv --column change --transform up --transform down", 2)
    assert "--transform signed" in refused.stderr


def test_a_repeated_match_on_holds_both_fixed(run):
    line = "knet a.tsv screen.tsv --column change --transform up --format json --match-on odd"
    repeated = json.loads(run(f"{line} --match-on half").stdout)["provenance"]["parameters"]
    assert repeated == json.loads(run(f"{line},half").stdout)["provenance"]["parameters"]
    assert "odd" in repeated["match_on"] and "half" in repeated["match_on"]


def test_no_other_value_is_dropped_in_silence(run):
    result = run("knet a.tsv genes.txt --distance mfpt --distance shortest-path --seed 1 --seed 1")
    assert "Only shortest-path is used" in result.stderr and "--seed" not in result.stderr
    assert result.stdout == run("knet a.tsv genes.txt").stdout


def test_each_of_several_networks_may_have_its_own_options(run):
    def auk(line):
        return pd.read_csv(io.StringIO(run(line).stdout), sep="\t")["auk"].tolist()

    alone = auk("annotate a.tsv sets.gmt") + auk("annotate b.tsv sets.gmt --edge-length length")
    assert auk("annotate a.tsv b.tsv sets.gmt --edge-length-b length") == alone
    assert alone[0] != alone[1]
    assert "only 2" in run("annotate a.tsv b.tsv sets.gmt --edge-length-c length", 2).stderr


def test_a_module_that_holds_every_candidate_is_warned_of(run):
    line = "knode a.tsv genes.txt --sets sets.gmt --module 12"
    assert "every p_fisher is 1" in run(f"{line} --candidates genes.txt").stderr
    assert "Warning" not in run(line).stderr


def test_declared_choices_are_those_of_the_code():
    """Declarations may import nothing heavy, so they spell these out."""
    choices = {o.name: o.type for o in (*shared.WEIGHTS.options, *shared.EDGES, *shared.DISTANCES)}
    assert choices["transform"] == TRANSFORMS
    assert choices["edge_transform"] == tuple(edge_scores.TRANSFORMS)
    assert (choices["distance"], choices["engine"], choices["binning"]) == (
        compute.DISTANCES,
        compute.ENGINES,
        compute.BINNINGS,
    )


@pytest.mark.parametrize("name", declared())
def test_the_command_and_the_function_have_the_same_defaults(name):
    functions = (pkgutil.resolve_name(declared()[name].function), santa.compute_distances)
    parameters = {k: p for f in functions for k, p in inspect.signature(f).parameters.items()}
    for option in declared()[name].all_options.values():
        if option.keyword in parameters and option.default not in (None, False):
            assert parameters[option.keyword].default in (option.default, None), option.flag
