import io
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.tools import correlate as module


def random_profiles(genes=60, conditions=24, missing=0.3, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(genes, 3)) @ rng.normal(size=(3, conditions))
    values += rng.normal(size=values.shape)
    values[rng.random(values.shape) < missing] = np.nan
    ids = pd.Index([f"g{i:02}" for i in range(genes)], name="gene")
    return pd.DataFrame(values, ids, [f"c{j}" for j in range(conditions)])


def by_pandas(profiles, min_overlap):
    pairs = profiles.T.corr(min_periods=min_overlap).stack().dropna()
    return pd.Series({(a, b): r for (a, b), r in pairs.items() if a < b})


def by_pair(table):
    return table.set_index(["source", "target"])["correlation"]


@pytest.fixture(params=[10**6, 150], ids=["one block", "many blocks"])
def any_blocks(request, monkeypatch):
    monkeypatch.setattr(module, "_PAIRS_PER_BLOCK", request.param)


@pytest.mark.parametrize("missing", [0, 0.3])
@pytest.mark.parametrize("absolute", [False, True])
def test_both_rules_agree_with_pandas(any_blocks, missing, absolute):
    profiles = random_profiles(missing=missing)
    expected = by_pandas(profiles, 12)
    measured = profiles.notna().astype(int)
    overlaps = (measured @ measured.T).stack()
    strength = (expected.abs() if absolute else expected).sort_values(ascending=False)
    for rule, kept in (
        ({"threshold": 0.4}, strength[strength > 0.4]),
        ({"edges": 77}, strength.head(77)),
    ):
        table = santa.correlate(profiles, min_overlap=12, absolute=absolute, **rule)
        assert list(by_pair(table).index) == list(kept.index)
        np.testing.assert_allclose(table["correlation"], expected[kept.index], atol=1e-11)
        np.testing.assert_allclose(table["distance"], -np.log10(kept), atol=1e-11)
        assert table["overlap"].tolist() == overlaps[kept.index].tolist()


@pytest.mark.parametrize(("conditions", "overlap"), [(4, 3), (12, 6), (50, 10)])
def test_default_overlap(conditions, overlap):
    table = santa.correlate(random_profiles(conditions=conditions), edges=5)
    assert table.attrs["provenance"]["parameters"]["min_overlap"] == overlap


def rational_correlation(x, y):
    both = ~np.isnan(x + y)
    x, y = ([Fraction(v) for v in row[both]] for row in (x, y))
    x, y = ([v - sum(row) / len(row) for v in row] for row in (x, y))
    xy, xx, yy = (
        sum(a * b for a, b in zip(u, v, strict=True)) for u, v in ((x, y), (x, x), (y, y))
    )
    return float(xy * xy / (xx * yy)) ** 0.5 * (1 if xy > 0 else -1)


def test_offsets_outliers_and_extreme_scales_lose_no_digits():
    values = random_profiles(genes=6, missing=0).to_numpy(copy=True)
    values[0] += 1e12
    values[1] *= 1e200
    values[2] *= 1e-200
    # Most of row 3 lies far away, in just the conditions that row 4 lacks.
    values[3, :14] += 1e11
    values[4, :14] = np.nan
    table = santa.correlate(pd.DataFrame(values), threshold=0, absolute=True)
    assert len(table) == 15
    for (a, b), r in by_pair(table).items():
        assert r == pytest.approx(rational_correlation(values[int(a)], values[int(b)]), abs=1e-11)


def test_a_profile_constant_where_it_overlaps_has_no_correlation():
    rows = {
        "flat_here": [0.1, 0.1, 0.1, 5, 7, 9, 4],
        "partial": [1, 2, 4, *[np.nan] * 4],
        "full": [1, 2, 3, 4, 5, 6, 7],
        "flat": [0.3] * 7,
        "sparse": [1, 2, *[np.nan] * 5],
    }
    table = santa.correlate(pd.DataFrame(rows).T, threshold=0, absolute=True)
    assert set(by_pair(table).index) == {("flat_here", "full"), ("full", "partial")}
    notes = " ".join(table.attrs["provenance"]["notes"])
    assert "constant values: 'flat'" in notes
    assert "fewer than 3 values: 'sparse'" in notes


def test_ties_go_by_id_whatever_the_order_of_rows_and_columns(any_blocks):
    rng = np.random.default_rng(1)
    shape = rng.normal(size=20)
    profiles = pd.DataFrame({f"g{i:02}": shape * rng.random() + i for i in range(30)}).T
    shuffled = profiles.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    with pytest.warns(santa.SantaWarning, match="ties"):
        table = santa.correlate(shuffled, edges=31, threads=1)
    first = [("g00", f"g{i:02}") for i in range(1, 30)] + [("g01", "g02"), ("g01", "g03")]
    assert list(by_pair(table).index) == first
    assert (table["correlation"] == 1).all()
    assert not np.signbit(table["distance"]).any()


def test_the_threshold_itself_is_not_exceeded():
    profiles = pd.DataFrame({"a": [1, 2, 3], "b": [1, 3, 2], "c": [2, 4, 6]}).T
    assert list(by_pair(santa.correlate(profiles, threshold=0.5)).index) == [("a", "c")]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (None, {}, "either `threshold=`"),
        (None, {"threshold": 0.5, "edges": 3}, "either `threshold=`"),
        (None, {"threshold": -0.2}, "absolute=True"),
        (None, {"threshold": float("nan")}, "below 1"),
        (None, {"threshold": 0.99999}, "Lower `threshold=`"),
        (None, {"edges": 0}, "at least 1"),
        (None, {"edges": 10**6}, "fewer `edges=`"),
        (None, {"edges": 1, "min_overlap": 2}, "at least 3"),
        (None, {"edges": 1, "min_overlap": 25}, "24 conditions"),
        (lambda p: p.rename(index={"g01": "g00"}), {"edges": 1}, "more than one profile: 'g00'"),
        (lambda p: p.reset_index(), {"edges": 1}, "not numbers: 'gene'"),
        (lambda p: p.fillna(-np.inf), {"edges": 1}, "infinite"),
        (lambda p: p * 0, {"edges": 1}, "Fewer than two"),
        (lambda p: p.to_numpy(), {"edges": 1}, "DataFrame"),
    ],
)
def test_bad_input_names_its_cause(change, options, message):
    profiles = change(random_profiles()) if change else random_profiles()
    with pytest.raises(santa.SantaError, match=message):
        santa.correlate(profiles, **options)


@pytest.mark.parametrize(
    "save",
    [
        lambda p, path: p.to_csv(path, sep="\t", na_rep="NA"),
        lambda p, path: p.to_csv(path, sep=";", decimal=","),
        lambda p, path: p.to_csv(path, sep=" ", index_label=False, na_rep="NA"),
        lambda p, path: p.reset_index().to_csv(path),
        lambda p, path: p.assign(description="a kinase").to_csv(path),
        lambda p, path: p.set_axis(range(0, 240, 10), axis=1).to_csv(path),
    ],
    ids=["tsv", "decimal commas", "R", "row numbers", "text column", "time points"],
)
def test_profiles_are_read_as_people_save_them(tmp_path, save):
    profiles = random_profiles()
    save(profiles, tmp_path / "profiles.txt")
    read = santa.read_profiles(tmp_path / "profiles.txt")
    assert list(read.index) == list(profiles.index)
    np.testing.assert_array_equal(read, profiles)


@pytest.mark.parametrize(
    ("last_row", "message"), [("d,1,oops,3", "line 5.*'oops'"), (",1,2,3", "line 5.*no id")]
)
def test_a_bad_cell_is_named_with_its_line(tmp_path, last_row, message):
    (tmp_path / "p.csv").write_text(f"gene,x,y,z\na,1,2,3\nb,2,3,5\nc,4,1,2\n{last_row}\n")
    with pytest.raises(santa.SantaError, match=message):
        santa.read_profiles(tmp_path / "p.csv")


def test_measurements_are_not_taken_for_ids(tmp_path):
    profiles = random_profiles(missing=0)
    profiles.reset_index().iloc[:, ::-1].to_csv(tmp_path / "p.csv", index=False)
    with pytest.raises(santa.SantaError, match="id_column="):
        santa.read_profiles(tmp_path / "p.csv")
    read = santa.read_profiles(tmp_path / "p.csv", id_column="gene")
    np.testing.assert_array_equal(read[profiles.columns], profiles)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,x,y\na,1,low\nb,3,high\nc,4,7\n", "mostly text: 'y'"),
        ("a,1,2\nb,3,5\nc,4,7\n", "no header"),
    ],
)
def test_doubtful_readings_warn(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.warns(santa.SantaWarning, match=message):
        santa.read_profiles(tmp_path / "p.csv")


def test_command_output_reads_back_as_a_network(santa_cli, tmp_path):
    profiles, matrix, out = random_profiles(), tmp_path / "profiles.csv", tmp_path / "edges.tsv"
    profiles.assign(length=1000).to_csv(matrix)
    arguments = ["correlate", matrix, "--edges", 40, "--ignore-column", "length"]
    assert "by 40 edges" in santa_cli(*arguments, "-o", out).stderr
    lengths = -np.log10(by_pandas(profiles, 10).nlargest(40).sort_index())
    for options in (
        {"edge_length": "distance"},
        {"edge_score": "correlation", "edge_transform": "neglog"},
    ):
        network = santa.read_network(out, **options)
        assert [tuple(pair) for pair in network.ids.to_numpy()[network.edges]] == [*lengths.index]
        np.testing.assert_allclose(network.lengths, lengths, atol=1e-11)
    assert santa.read_network(out, nodes=matrix).n_nodes == 60

    assert len(pd.read_csv(io.StringIO(santa_cli(*arguments).stdout), sep="\t")) == 40
    provenance = json.loads(santa_cli(*arguments, "--format", "json").stdout)["provenance"]
    assert provenance["files"][0]["role"] == "profiles"
    assert "--threshold" in santa_cli("correlate", matrix, status=2).stderr
