import csv
import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import santa_graphtool as santa


@pytest.fixture
def table():
    table = pd.DataFrame(
        {
            "name": ["NA", "007", 'a "b", c', "Δ9"],
            "size": [1, 2, 3, 2**40],
            "z": [np.inf, -np.inf, np.nan, -0.1],
            "p": [5e-324, 1 / 3, 1.0, 1e-50],
            "whole": [1.0, 2.0, 3.0, 4.0],
            "blank": [np.nan] * 4,
            "hit": [True, False, True, False],
            "rank": pd.array([1, None, 3, 4], dtype="Int64"),
        }
    )
    table.attrs.update(verdict="They cluster.", provenance={"parameters": {"seed": 3}})
    return table


@pytest.mark.parametrize(("format", "separator"), [("tsv", "\t"), ("csv", ",")])
@given(values=st.lists(st.floats(allow_nan=False), min_size=1, max_size=8))
def test_numbers_read_back_exactly(format, separator, values):
    text = santa.table_text(pd.DataFrame({"n": range(len(values)), "x": values}), format)
    header, *rows = (line.split(separator) for line in text.splitlines())
    assert header == ["n", "x"]
    assert [(int(n), float(x)) for n, x in rows] == list(enumerate(values))


@given(name=st.text(st.sampled_from('\t\n\r\v\f\x85\u2028",a\\ '), min_size=1))
def test_a_line_is_a_row_whatever_a_name_holds(name):
    table = pd.DataFrame({"name": [name, "next"], name: [1, 2]})
    assert [line.count("\t") for line in santa.table_text(table).splitlines()] == [1, 1, 1]
    rows = list(csv.reader(santa.table_text(table, "csv").splitlines()))
    assert [row[1] for row in rows[1:]] == ["1", "2"]


@pytest.mark.parametrize(("format", "separator"), [("tsv", "\t"), ("csv", ",")])
@given(names=st.lists(st.text(st.sampled_from('",;a1 '), max_size=4), max_size=4))
def test_cells_are_quoted_as_the_csv_module_does(format, separator, names):
    for width in (1, 2):
        rows, out = [["name", "a,b"][:width], *([name] * width for name in names)], io.StringIO()
        csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
        assert santa.table_text(pd.DataFrame(rows[1:], columns=rows[0]), format) == out.getvalue()


def test_pandas_reads_names_and_gaps_back(table):
    text = santa.table_text(table)
    read = pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False, na_values=[""])
    assert read["name"].tolist() == table["name"].tolist()
    assert read["hit"].tolist() == table["hit"].tolist()
    np.testing.assert_array_equal(read["z"], table["z"])


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1"])
def test_csv_keeps_a_formula_as_text(name):
    text = santa.table_text(pd.DataFrame({name: [name], "z": [-1.5]}), "csv")
    header, row = csv.reader(text.splitlines())
    assert header[0].startswith("'")
    assert row[0].startswith("'")
    assert row[1] == "-1.5"


def test_tsv_and_plain_numbers_are_left_as_written():
    table = pd.DataFrame({"name": ["=A", "-5"]})
    assert santa.table_text(table) == "name\n=A\n-5\n"
    assert santa.table_text(table, "csv") == "name\n'=A\n-5\n"


@pytest.mark.parametrize("name", ["result.json", "result.JSON.gz"])
def test_json_opens_whole_again(table, tmp_path, name):
    extra = pd.DataFrame({"p": [0.25]})
    santa.write_table(table, tmp_path / name, extras={"draws": extra})
    read = santa.read_result(tmp_path / name)
    pd.testing.assert_frame_equal(read, table, check_exact=True)
    assert read.attrs == table.attrs
    pd.testing.assert_frame_equal(santa.read_result(tmp_path / name, extra="draws"), extra)
    with pytest.raises(santa.SantaError, match="'draws'"):
        santa.read_result(tmp_path / name, extra="drawn")


def test_json_is_strict(table):
    table.attrs["provenance"]["parameters"].update(low=np.float64("nan"), n=np.int64(3))
    document = json.loads(santa.table_text(table, "json"), parse_constant=pytest.fail)
    assert document["format_version"] == 1
    assert [row["z"] for row in document["rows"]] == ["Infinity", "-Infinity", None, -0.1]
    assert document["provenance"]["parameters"] == {"seed": 3, "low": None, "n": 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name\tp\n", "not a whole result"),
        (b"[1]", "not a whole result"),
        (b'{"format_version": 1, "rows": [', "not a whole result"),
        (gzip.compress(b"{}" * 99)[:20], "not a whole result"),
        (b'{"format_version": 2, "rows": []}', "Upgrade"),
        (b'{"format_version": 1, "rows": [{}], "columns": {"p": "number"}}', "damaged"),
        (None, "Cannot read"),
    ],
    ids=range(7),
)
def test_other_files_are_refused(tmp_path, content, message):
    if content is not None:
        (tmp_path / "result").write_bytes(content)
    with pytest.raises(santa.SantaError, match=message):
        santa.read_result(tmp_path / "result")


@pytest.mark.parametrize(
    ("name", "format", "start"),
    [
        ("a.csv", None, "name,"),
        ("a.txt", None, "name\t"),
        ("a.json", None, "{"),
        ("a.json", "tsv", "name\t"),
    ],
)
def test_the_suffix_names_the_format_unless_one_is_given(table, tmp_path, name, format, start):
    santa.write_table(table, tmp_path / name, format=format)
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_text_is_not_saved_under_a_workbooks_name(table, tmp_path):
    with pytest.raises(santa.SantaError, match=r"\.csv \(for spreadsheets\)"):
        santa.write_table(table, tmp_path / "result.xlsx")
    assert not list(tmp_path.iterdir())
