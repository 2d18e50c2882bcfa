"""Inputs that were once misread. Each folder's case.json gives the command and the right result."""

import pytest


@pytest.mark.parametrize(
    ("number", "sizes"),
    [
        ("01", {"cluster=1": 4}),
        ("02", {"0": 4, "1": 4}),
        ("03", {"1": 3, "2": 3}),
        ("04", {"12.5": 4, "9.1": 3, "7.4": 3}),
        ("07", {"Ratio": 8}),
        ("08", {"dependency": 8}),
        ("08-compound-ids-list", {"essential": 4}),
        ("09", {"set 1": 4, "set 2": 4}),
        ("10", {"damage": 4, "growth": 4}),
        ("11", {"SET_DAMAGE": 4, "SET_GROWTH": 4}),
        ("12", {"DAMAGE": 4, "GROWTH": 4}),
        ("13", {"genes": 4}),
        ("14", {"hits": 4}),
        ("16", {"heat": 8}),
        ("17", {"fdr_synth": 4}),
        ("25", {"lowfirst": 12}),
        ("28", {"pasted": 12}),
    ],
)
def test_sizes(case, number, sizes):
    assert case(number).sizes == sizes


@pytest.mark.parametrize("number", ["05", "06", "15", "19"])
def test_networks(case, number):
    assert case(number).counts == (8, 8)


def test_row_names_give_way_to_the_genes(case):
    assert case("01").out == case("01", "--id-column gene").out


def test_no_synonym_is_counted_as_left_out(case):
    assert "Left out" not in case("03").said


def test_modules_without_names(case):
    assert "--input-format unnamed-sets" in case("18").warnings
    assert case("18", **{"set-rows": "unnamed-sets"}).sizes == {"set 1": 4, "set 2": 4}
    assert case("18", **{"--input-format set-rows": ""}).sizes == {"set 1": 4, "set 2": 4}


def test_hidden_rows(case):
    assert "28 of 40 rows are hidden" in (warning := case("20", "--permutations 0").warnings)
    assert "--visible-rows" in warning
    visible = case("20", "--visible-rows --permutations 0")
    assert visible.sizes == {"filtered": 12}
    assert not visible.warnings


@pytest.mark.parametrize(
    ("number", "swap"),
    [
        ("21", {"thousands": "counts_plain"}),
        ("22", {"quote": "plain"}),
        ("23", {"total_net": "net60"}),
    ],
)
def test_as_the_clean_file(case, number, swap):
    got, clean = (case(number, "--permutations 0", **each).table for each in ({}, swap))
    assert got[["name", "size", "auk"]].equals(clean[["name", "size", "auk"]])


def test_dates_in_a_network(case):
    assert "'2-Sep', '1-Mar'" in case("24").warnings


def test_nodes_split_by_case(case):
    assert "--merge-case" in case("26", "--permutations 0").warnings
    merged = case("26", "--merge-case --permutations 0")
    clean = case("26", "--permutations 0", mixcase_net="net60")
    assert merged.table["auk"][0] == pytest.approx(clean.table["auk"][0], rel=1e-12)
    assert not merged.warnings


def test_signed_edges_by_size(case):
    rule = "--edge-filter 'abs(cor)>=0.8'"
    assert rule in case("43").warnings
    assert case("43", **{"--min-edge-score 0.8": rule}).counts == (8, 8)
