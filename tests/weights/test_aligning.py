import math

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool import SantaError, SantaWarning, align_weights, make_weights
from tests.weights.helpers import (
    ENTREZ,
    SYMBOLS,
    measured,
    no_warning,
    path_network,
    positive,
    said,
)

NETWORK = path_network(list("abcdef"))
TABLE = pd.DataFrame(
    {
        "gene": list("abcde"),
        "lfc": [2.0, -3.0, 0.5, -0.5, 4.0],
        "padj": [0.01, 0.001, 0.02, 0.9, np.nan],
        "kind": ["tf", "TF", "kinase", "tf", "other"],
    }
)


def weigh(data=TABLE, network=NETWORK, **options):
    return align_weights(network, make_weights(data, **options))


@pytest.mark.parametrize("make", [list, set, tuple, iter, np.array, pd.Index, pd.Series])
def test_a_collection_is_a_set_among_all_nodes(make):
    weights = align_weights(NETWORK, make(["c", "a"]))
    assert weights.values.tolist() == [1, 0, 1, 0, 0, 0]
    assert weights.measured.all()
    assert weights.is_set
    assert weights.hits.tolist() == [True, False, True, False, False, False]


@pytest.mark.parametrize("make", [dict, pd.Series])
def test_absent_and_blank_nodes_are_unmeasured_unless_zero(make):
    given = make({"c": 3, "b": None, "a": 0.5, "d": 0})
    assert measured(align_weights(NETWORK, given)) == {"a": 0.5, "c": 3, "d": 0}
    assert align_weights(NETWORK, given, missing="zero").measured.all()


def test_numbers_as_ids():
    network = path_network(ENTREZ)
    assert set(positive(align_weights(network, [7157, 672.0, np.nan]))) == {"7157", "672"}
    assert positive(align_weights(network, pd.Series({7157: 2.0, 672: 0.0}))) == {"7157": 2}


def test_a_vertex_property_map_goes_by_id():
    gt = pytest.importorskip("graph_tool")
    graph = gt.Graph([(0, 1), (1, 2)], directed=False)
    graph.vp["name"] = graph.new_vp("string", vals=["z", "a", "m"])
    scores = graph.new_vp("double", vals=[1, 2, 3])
    assert measured(align_weights(santa.as_network(graph), scores)) == {"z": 1, "a": 2, "m": 3}


def test_background_and_exclusion_leave_nodes_unmeasured(write):
    weights = align_weights(NETWORK, list("abf"), background=write("a\nB\nc\nd\n"), exclude=["b"])
    assert measured(weights) == {"a": 1, "c": 0, "d": 0}
    assert weights.values.sum() == 1
    assert [source.role for source in weights.sources] == ["background"]
    zeros = align_weights(NETWORK, {"a": 2}, background=list("abc"), missing="zero")
    assert measured(zeros) == {"a": 2, "b": 0, "c": 0}


def test_aligned_weights_are_aligned_again_by_id():
    first = align_weights(NETWORK, {"a": 1, "b": 2, "c": 3}, exclude=["f"])
    assert align_weights(NETWORK, first) is first
    assert measured(align_weights(path_network(list("0cb")), first)) == {"b": 2, "c": 3}
    assert measured(align_weights(NETWORK, first, background=list("abd"))) == {"a": 1, "b": 2}
    assert set(measured(align_weights(NETWORK, first, missing="zero"))) == set("abcde")
    again = align_weights(NETWORK, first, missing="zero", exclude=["e"])
    assert set(measured(again)) == set("abcd")


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ({"a": -1, "b": 2}, {}, "negative.*'a'.*--transform abs"),
        ({"a": math.inf, "b": 2}, {}, "infinite.*--transform rank"),
        ({"a": "high", "b": 2, "c": 1}, {}, "'high' is not a number"),
        ({"a": 2, "b": 2}, {}, "constant.*--missing zero"),
        (dict.fromkeys("abcdef", 0), {}, "constant.*weight 0"),
        (list("abcdef"), {}, "constant.*every node"),
        (["a"], {"background": ["b", "c"]}, "outside the background"),
        (["a"], {"background": ["x"]}, "no ids in common between the background"),
        (["a"], {"missing": "mean"}, "unmeasured"),
        ([], {}, "empty"),
        ({}, {}, "empty"),
        ("genes.txt", {}, "read_weights"),
        (None, {}, "no node attributes"),
        (7, {}, "collection of ids"),
        ([("a", 1)], {}, "flat"),
        ([0.1, 0.5, 0, 0, 0, 1], {}, "never by position"),
        (np.array([0, 1, 0, 0, 0, 1]), {}, "never by position"),
        (pd.Series([0.1, 0.5, 0.3]), {}, "row number"),
        (TABLE, {}, "--column: 'lfc', 'padj'"),
    ],
)
def test_bad_weights(weights, options, message):
    with pytest.raises(SantaError, match=message):
        align_weights(NETWORK, weights, **options)


def test_a_filtered_column_of_entrez_ids_is_not_taken_for_weights():
    column = pd.Series([7157, 672, 1956, 4609], index=[1, 2, 5, 9])
    with pytest.raises(SantaError, match="tolist"):
        align_weights(path_network(ENTREZ), column)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("abs", [2, 3, 0.5, 0.5, 4]),
        ("up", [2, 0, 0.5, 0, 4]),
        ("down", [0, 3, 0, 0.5, 0]),
        ("rank", [0.8, 0.2, 0.6, 0.4, 1]),
    ],
)
def test_transforms(transform, expected):
    assert list(measured(weigh(column="lfc", transform=transform)).values()) == expected


def test_neglog10_survives_zero_and_just_above_one():
    weights = weigh({"a": 0, "b": 0.002, "c": 0.1, "d": 1.0001}, transform="neglog10")
    assert measured(weights) == pytest.approx({"a": 3, "b": -math.log10(0.002), "c": 1, "d": 0})
    assert "p = 0 (1 row) counts as 0.001" in said(weights)
    assert "above 1" in said(weights)
    for bad, message in ((7.5, "at most 1"), (-0.1, "no p-values")):
        with pytest.raises(SantaError, match=message):
            weigh({"a": bad, "b": 0.5}, transform="neglog10")


@pytest.mark.parametrize(
    ("hits", "expected"),
    [
        ("padj<0.02", {"a": 1, "b": 1, "c": 0, "d": 0}),
        ("padj <= 2e-2", {"a": 1, "b": 1, "c": 1, "d": 0}),
        (["padj<0.05", "lfc>-1"], {"a": 1, "b": 0, "c": 1, "d": 0}),
        ("abs(lfc)>=3", {"a": 0, "b": 1, "c": 0, "d": 0, "e": 1}),
        ("|lfc| >= 3", {"a": 0, "b": 1, "c": 0, "d": 0, "e": 1}),
        ("kind=tf", {"a": 1, "b": 1, "c": 0, "d": 1, "e": 0}),
        ("kind != 'tf'", {"a": 0, "b": 0, "c": 1, "d": 0, "e": 1}),
    ],
)
def test_hits_make_a_set_among_the_measured_rows(hits, expected):
    assert measured(weigh(hits=hits)) == expected


def test_hits_beside_a_column_only_mark_known_hits():
    weights = weigh(column="lfc", transform="abs", hits="padj<0.005")
    assert list(measured(weights).values()) == [2, 3, 0.5, 0.5, 4]
    assert NETWORK.ids[weights.hits].tolist() == ["b"]
    assert weights.covariates.columns.tolist() == ["padj"]
    assert weights.covariates.loc["d", "padj"] == 0.9


def test_rules_on_a_series_and_on_awkward_names():
    assert positive(weigh(TABLE.set_index("gene")["padj"], hits="<0.005")) == {"b": 1}
    for name in ("neg|fdr", "Pr(>|t|)", "adj P"):
        assert positive(weigh(TABLE.rename(columns={"padj": name}), hits=f"{name}<.005")) == {
            "b": 1
        }


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("padj", "Cannot read the rule"),
        ("padj<0.05 & lfc>1", "repeat --hits"),
        ("pajd<0.05", "Did you mean 'padj'"),
        ("padj<low", "must be a number"),
        ("kind<3", "holds text"),
        ("kind=receptor", "never holds 'receptor'"),
        ("padj<1e-9", "no node passes"),
        ("padj<1", "Tighten --hits"),
    ],
)
def test_bad_rules(rule, message):
    with pytest.raises(SantaError, match=message):
        weigh(hits=rule)


def test_graded_weights_have_their_top_twentieth_as_hits():
    ids = [f"g{i:02}" for i in range(60)]
    weights = align_weights(path_network(ids), dict(zip(ids, range(60), strict=True)))
    assert weights.network.ids[weights.hits].tolist() == ids[-3:]


@pytest.mark.parametrize(("repeats", "expected"), [("max", 5), ("mean", 3), ("min", 1)])
def test_repeated_genes_merge_after_the_transform(repeats, expected):
    series = pd.Series([1, -5, np.nan, 2], index=["a", "a.1", "a", "b"])
    weights = weigh(series, transform="abs", repeats=repeats)
    assert measured(weights) == {"a": expected, "b": 2}
    assert "Repeated" in said(weights)


def test_a_lookalike_row_does_not_lend_its_weight():
    assert measured(align_weights(NETWORK, {"a": 1, "A": 9, "b": 2})) == {"a": 1, "b": 2}


def test_the_input_is_left_unchanged():
    table = TABLE.copy()
    weigh(table, column="padj", transform="neglog10")
    pd.testing.assert_frame_equal(table, TABLE)


GENES = [f"g{i}" for i in range(400)]
UNIFORM = np.random.default_rng(0).random(400)


def test_raw_p_values_are_caught(write):
    rows = "".join(f"{gene}\t{p}\n" for gene, p in zip(GENES, UNIFORM, strict=True))
    for header in ("P.Value", "colon"):
        with pytest.warns(SantaWarning, match="raw p-values"):
            santa.read_weights(write(f"gene\t{header}\n{rows}"))
    with pytest.warns(SantaWarning, match="raw p-values"):
        make_weights(pd.Series(UNIFORM, GENES, name="neg|fdr"), transform="rank")
    with no_warning():
        santa.read_weights(write(f"gene\tpvalue\n{rows}"), transform="none")
        santa.read_weights(write(f"gene\tpvalue\n{rows}"), transform="neglog10")
    with pytest.warns(SantaWarning, match="raw p-values"):
        make_weights(pd.Series(UNIFORM, GENES))


def test_a_ranking_as_weights_is_caught():
    with pytest.warns(SantaWarning, match="ranking"):
        make_weights(pd.Series(range(1, 401), GENES, name="neg|rank"))


def test_one_dominant_gene_is_caught():
    with pytest.warns(SantaWarning, match="One gene, TP53, holds 88%"):
        align_weights(path_network(), {**dict.fromkeys(SYMBOLS, 1), "TP53": 100})


def test_a_table_of_hits_is_caught():
    network = path_network(GENES)
    table = pd.DataFrame({"gene": GENES, "lfc": UNIFORM - 0.5, "padj": UNIFORM})
    cut = make_weights(table[table["padj"] < 0.05], column="lfc", transform="abs")
    with pytest.warns(SantaWarning, match="cut down to its hits: every padj is at most 0.0"):
        align_weights(network, cut)
    with no_warning():
        align_weights(network, cut, missing="zero")
        weigh(table[:300], network, column="lfc", transform="abs")
