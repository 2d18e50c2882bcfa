"""A long table, which is split a block at a time, gives what splitting each line does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import santa_graphtool as santa
from santa_graphtool.io import grid, input_file, rows
from santa_graphtool.io.input_file import InputFile
from santa_graphtool.io.table import read_table

CELLS = st.text("ab #\\'é\u4e2d", max_size=3)


@pytest.fixture
def small_blocks(monkeypatch):
    for module in (input_file, rows):
        monkeypatch.setattr(module, "BLOCK_BYTES", 50_000)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, min_size=2, max_size=3), min_size=1))
def test_the_rest_of_a_long_file_is_split_as_python_splits_it(rest):
    written = [["x", "y"]] * 2000 + rest
    content = "".join(",".join(row) + "\n" for row in written).encode()
    stripped = [[cell.strip() for cell in row] for row in written]
    expected = [row for row in stripped if any(row) and not row[0].startswith("#")]
    assert rows.read_rows(InputFile("file", content=content)).cells == expected


@pytest.mark.parametrize("separator", ["\t", " "])
@pytest.mark.parametrize("seed", range(3))
def test_cells_of_any_length_in_any_block_stay_whole(seed, separator, monkeypatch):
    """Some blocks stay bytes, of one to three words, and ids differ in any of their letters."""
    for module in (input_file, rows):
        monkeypatch.setattr(module, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(grid, "_MOST_WAITING", 20_000)
    rng, written = np.random.default_rng(seed), [["x", "y"]] * 2000
    for longest in rng.permutation([1, 7, 8, 9, 16, 17, 24, 25, 8, 24]):
        ids = ["0" * n + "1" + "0" * m for n in range(longest) for m in range(longest - n)]
        written += rng.choice(ids, (500, 2)).tolist() + [["Né", "x"]] * int(longest == 17)
    content = "".join(separator.join(row) + "\n" for row in written).encode()
    found = rows.read_rows(InputFile("file", content=content), separator=separator)
    assert (found.cells, list(found.lines)) == (written, list(range(1, len(written) + 1)))
    assert found.grid is not None


@pytest.fixture(scope="module")
def lines():
    rng = np.random.default_rng(0)
    ends, scores = rng.integers(3000, size=(30_000, 2)), rng.integers(150, 999, 30_000)
    body = (f"G{a}\tG{b}\t0.{s}" for (a, b), s in zip(ends.tolist(), scores, strict=True))
    return ["from\tto\tscore", *body]


def test_odd_lines_in_a_large_table(lines, tmp_path, monkeypatch, small_blocks):
    odd = [*lines[:15_000], "# a comment", 'G1\t"G 2"\t0.5', *lines[15_000:], " G1 \tG2\t0.25"]
    (tmp_path / "edges.tsv").write_text("\n".join(odd))
    monkeypatch.setattr(grid, "_MOST_REMEMBERED", 2000)
    table = read_table(tmp_path / "edges.tsv")
    kept = {n: line for n, line in enumerate(odd[1:], 2) if line[0] != "#"}
    cells = [[cell.strip(' "') for cell in line.split("\t")] for line in kept.values()]
    assert (table.cells.tolist(), table.lines.tolist()) == (cells, list(kept))
    assert table.numbers("score").tolist() == [float(row[2]) for row in cells]


def test_a_bad_number_among_repeated_ones_keeps_its_line(lines, tmp_path, small_blocks):
    (tmp_path / "edges.tsv").write_text("\n".join([*lines[:24_999], "A\tB\thigh", *lines[24_999:]]))
    with pytest.raises(santa.SantaError, match=r"line 25000: .*'high' is not a number"):
        santa.read_network(tmp_path / "edges.tsv", edge_score="score")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_the_only_accented_letter_is_far_down(lines, tmp_path, small_blocks, encoding):
    (tmp_path / "edges.tsv").write_text("\n".join([*lines, "Né\tG1\t0.5"]), encoding)
    assert read_table(tmp_path / "edges.tsv").cells[-1].tolist() == ["Né", "G1", "0.5"]
