"""However an edge list is saved, it is the same network or a message that names the cause."""

import bz2
import gzip
import hashlib
import io
import itertools
import lzma
import os
import zipfile

import numpy as np
import openpyxl
import pytest

import santa_graphtool as santa
from santa_graphtool.io.table import read_table
from tests.networks.samples import EDGES, LENGTHS, lengths, pairs, read, said, warned

HEADER = ["source", "target", "len"]


def written(separator="\t", *, header=HEADER, comma=False, cell="{}", end="\n"):
    rows = [[a, b, repr(v).replace(".", ",") if comma else repr(v)] for a, b, v in EDGES]
    return "".join(
        separator.join(map(cell.format, row)) + end
        for row in [*([header] if header else []), *rows]
    )


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


TOPS = {
    "plain": "",
    "title": "Supplementary Table 3\n",
    "title of three words": "My protein network\n\n",
    "title with separators": "Table S1, interactions; as measured in 2020\nDraft\n",
    "comments": "# made by hand\n#\n",
}
HEADERS = {"header": HEADER, "none": None, "commented": ["#source", "target", "len"]}


@pytest.mark.parametrize("separator", ["\t", ",", ";", " ", "|", "   ", ", ", " ; "])
def test_separators_titles_headers_and_decimal_marks_combine(tmp_path, separator):
    for top, header, comma in itertools.product(TOPS, HEADERS, [False, True]):
        if (comma and "," in separator) or (top, header, separator.strip(" ")) == (
            "title of three words",
            "none",
            "",
        ):
            continue
        text = TOPS[top] + written(separator, header=HEADERS[header], comma=comma)
        network = read(tmp_path, text, edge_length="3")
        assert (lengths(network), network.n_nodes) == (LENGTHS, 5), text


SAVED = {
    **{e: written().encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "CR": written(end="\r"),
    "CRLF": written(end="\r\n"),
    "blank rows": written(end="\n\n\t\t\n"),
    "trailing separators": written(",", end=",,\n"),
    "commented header, trailing separators": "#" + written(end="\t\n"),
    "padded": written(cell=" {}\u00a0"),
    "quoted": written(",", cell='"{}"', comma=True),
    "quoted and padded": written(",", cell=' "{}" '),
    "quoted with spaces": written(" ", cell='"{}"'),
    "declared separator": "sep=;\n" + written(";"),
    "decomposed accents": written().replace("é", "e\u0301"),
    "fenced": f"```tsv\n{written()}```\n",
    "joined with cat": written() * 2,
    "total row": written() + "Total\t\t2.6\n",
    "footnote": written() + "\nValues are means of three\n",
    "formula guard": written().replace("007", '="007"'),
    "R write.table": '"from" "to" "len"\n'
    + "".join(f'"{i}" "{a}" "{b}" {v}\n' for i, (a, b, v) in enumerate(EDGES, 3)),
    "pandas index": ",p,q,len\n"
    + "".join(f"{i},{a},{b},{v}\n" for i, (a, b, v) in enumerate(EDGES)),
    "columns reversed": "len,target,source\n" + "".join(f"{v},{b},{a}\n" for a, b, v in EDGES),
    "gzip": gzip.compress(written().encode("utf-16")),
    "gzip twice": gzip.compress(gzip.compress(written().encode())),
    "bzip2": bz2.compress(written().encode()),
    "xz": lzma.compress(written().encode()),
    "zip": zipped(net=written()),
    "xlsx": workbook(a=[["Table S2"], [], [None, *HEADER], *([None, *e] for e in EDGES)]),
    "gzipped xlsx": gzip.compress(workbook(a=[HEADER, *EDGES])),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_network(tmp_path, way):
    network = read(tmp_path, SAVED[way], edge_length="len")
    assert (lengths(network), network.n_nodes) == (LENGTHS, 5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A B\nB C\n", {"A-B", "B-C"}),
        ("0 1\n1 2\n", {"0-1", "1-2"}),
        ("0,1\nA,B\nC,D\n", {"A-B", "C-D"}),
        ("SRC ID1\nTP53 MDM2\n", {"ID1-SRC", "MDM2-TP53"}),
        ("node1 node2\nnode3 node4\n", {"node1-node2", "node3-node4"}),
        ("node1 node2\nA B\n", {"A-B"}),
        ("geneA geneB\ngeneC geneD\ngeneE geneF\n", {"geneA-geneB", "geneC-geneD", "geneE-geneF"}),
        ("source target\ngene1 gene2\n", {"gene1-gene2"}),
        ("V1,V2\nA,B\n", {"A-B"}),
        ("mol_a,mol_b\nA,B\n", {"A-B"}),
        ("foo\tbar\n1\t2\n", {"1-2"}),
        ("foo\tbar\nAB\tCD\nEF\tGH\nIJ\tKL\n", {"AB-CD", "EF-GH", "IJ-KL"}),
        ("HLA-A\tHLA-B\nTP53\tMDM2\n", {"HLA-A-HLA-B", "MDM2-TP53"}),
        ("#A\tB\nA\tC\n", {"A-C"}),
        ("A\tB\nB\tC\t0.5\nC\tD\t0.5\n", {"A-B", "B-C", "C-D"}),
        ("Y1\tY2\thigh\nY3\tY4\t0.5\n", {"Y1-Y2", "Y3-Y4"}),
        ("7157.0,672.0\n672,580.0\n", {"672-7157", "580-672"}),
        ("source,target\n1.0,1.1\n1.1,1.10\n", {"1.0-1.1", "1.1-1.10"}),
        ("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n", {"sp|P1|A-sp|P2|B", "sp|P2|B-sp|P3|C"}),
        (
            "heat shock,cell cycle\ncell cycle,DNA repair\n",
            {"cell cycle-heat shock", "DNA repair-cell cycle"},
        ),
        ("1\tA\tB\n2\tB\tC\n", {"A-B", "B-C"}),
        ("id,kind,gene_a,gene_b\n7,x,A,B\n9,y,C,D\n", {"A-B", "C-D"}),
        ("source,gene1,gene2\nHPRD,A,B\nHPRD,B,C\n", {"A-B", "B-C"}),
        ("A,regulates,B,0.5\nB,regulates,C,0.5\n", {"A-B", "B-C"}),
        ("A B pp\nB C pd\n", {"A-B", "B-C"}),
        ('A\t"B\nB\tC"\nC\tD\n', {'"B-A', 'B-C"', "C-D"}),
        ("A B {}\nB C {}\n", {"A-B", "B-C"}),
    ],
)
def test_headers_and_node_columns_are_told_from_the_content(tmp_path, text, expected):
    assert pairs(read(tmp_path, text)) == expected


@pytest.mark.parametrize(
    "genes",
    [
        "RANK RANKL TP53 MDM2 EGFR GRB2 ATM CHEK2",
        "Rank Rankl Trp53 Mdm2 Egfr Grb2 Atm Chek2",
        "Stat3 Jak2 Trp53 Mdm2 Egfr Grb2 Atm Chek2",
        "End3 Pan1 Rad51 Rad52 Cdc28 Cln2 Act1 Cof1",
    ],
)
def test_genes_that_are_spelled_like_column_names_are_an_edge(tmp_path, genes):
    ends = genes.split()
    text = "".join(f"{a}\t{b}\n" for a, b in zip(ends[::2], ends[1::2], strict=True))
    assert list(read(tmp_path, text).ids) == sorted(ends)
    assert list(read(tmp_path, "TF\tTARGET\n" + text).ids) == sorted(ends)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Né\tTP53\n", "cp1252"),
        ("Müller1\tTP53\r\n", "cp1252"),
        ("Né\tTP53\n", "utf-8"),
        ("TNF-α\tIL1β\n", "utf-8"),
        ("TNF-α\tIL1β\n", "utf-8-sig"),
        ("TNF-α\tIL1β\r\n", "utf-16"),
        ("MDM2\tTP53\r\n", "utf-16-le"),
    ],
)
def test_one_short_line_is_decoded(tmp_path, text, encoding):
    assert {*read(tmp_path, text.encode(encoding)).ids} == {*text.split()}


def test_a_doubtful_first_row_is_announced_and_can_be_overruled(tmp_path):
    text = "left\tright\nTp53\tMdm2\n"
    assert warned(read(tmp_path, text), "--network-header")
    assert pairs(read(tmp_path, text, header=True)) == {"Mdm2-Tp53"}
    assert read(tmp_path, "source\ttarget\nA\tB\n", header=False).n_edges == 2
    assert pairs(read(tmp_path, "A,x B,y\nC,z A,x\n", separator="space")) == {"A,x-B,y", "A,x-C,z"}


def test_an_adjacency_list_is_not_cut_to_two_columns_in_silence(tmp_path):
    assert read(tmp_path, "A\tB\tC\tD\nB\tC\nC\tD\tA\n").n_edges == 5
    assert warned(read(tmp_path, "A\tB\tC\nB\tC\nA\tD\tB\n"), "--input-format adjacency-list")
    assert not warned(read(tmp_path, "1\t2\t1\n2\t3\t2\n"), "")


def test_rows_without_two_nodes_are_announced(tmp_path):
    network = read(tmp_path, "source,target\nA,B\nC,\nD,-\n#N/A,A\n")
    assert list(network.ids) == ["A", "B", "C"]
    assert warned(network, "line 3: a node is missing") and said(network, "3 rows")
    assert warned(read(tmp_path, "source,target\nA,NA\nB,NA\nC,NA\n"), "'NA' is taken as a node")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("source,target,len\n", "no edges"),
        ("A\nB\nC\n", "one column"),
        ("gene,len\nA,0.5\nB,0.7\n", "does not look like a network"),
        ("source,target,len\n\nA,B,1\nB,C,high\n", r"line 4: in column 'len', 'high' is not a"),
        ("source,target,len\nA,B,1_0\n", "line 2.*not a number"),
        ("source,target,len\nA,B,1\nB,C,0,5\n", "line 3: it has 4 cells"),
        ('source,target,len\nA,B,1\nB,"C,2\nC,D,3\n', "line 3: a quote is opened"),
        ("source\ttarget\tlen\nA\tB\t1,234\n", "line 2.*thousands separator"),
        ("source\ttarget\tlen\nA\tB\t0,5\nB\tC\t0.5\n", "line 3.*decimal mark"),
        ("source,target,len,len\nA,B,1,2\n", "several columns are called"),
        ("source,target,length\nA,B,1\n", "Did you mean 'length'"),
        ("source,target,len\nA,B,1\nB\0,C,1\n", "binary data"),
        (gzip.compress(written().encode())[:-9], "cut short"),
        (zipped(a="x", b="y"), "Unpack the file you mean"),
        (workbook(a=[HEADER], b=[HEADER]), "--sheet: 'a', 'b'"),
        (b"\xd0\xcf\x11\xe0 old", "as an Excel workbook"),
        ("<!DOCTYPE html><html>", "web page"),
        ("%%MatrixMarket matrix\n3 3 1\n1 2 1\n", "Matrix Market"),
        ("*Vertices 2\n1 A\n2 B\n*Edges\n1 2\n", "Pajek"),
    ],
    # Archives hold the time, and every test process must find the same names.
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(santa.SantaError, match=message) as raised:
        read(tmp_path, content, edge_length="len")
    assert "net.txt" in str(raised.value)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "12"], [1234.5, 12]),
        (["1.234,5", "1.000", "−2"], [1234.5, 1000, -2]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1 234,5", "1,5E-3"], [1234.5, 0.0015]),
        (["NA", "", "n/a", "#N/A", "-", "NaN", ".", "null", "1"], [np.nan] * 8 + [1]),
    ],
)
def test_numbers(tmp_path, cells, expected):
    (tmp_path / "t").write_text("id\tvalue\n" + "".join(f"g\t{cell}\n" for cell in cells))
    np.testing.assert_array_equal(read_table(tmp_path / "t").numbers("value"), expected)


@pytest.mark.parametrize(
    "oddity", ["", "\n", "# remark\n", "\t\t\n", '"G1"\t"G2"\t9\n', " G1 \tG2\t9\n"]
)
def test_a_long_file_keeps_every_bit_and_line_number(tmp_path, oddity):
    values = np.random.default_rng(0).random(2500)
    rows = [f"G{i}\tG{i + 1}\t{value!r}\n" for i, value in enumerate(values.tolist())]
    text = "source\ttarget\tlen\n" + "".join(rows[:2400]) + oddity + "".join(rows[2400:])
    network = read(tmp_path, text, edge_length="len")
    assert sorted(network.lengths) == sorted(values)
    with pytest.raises(santa.SantaError, match=f"line {2502 + bool(oddity)}:"):
        read(tmp_path, text + "A\tB\t-1\n", edge_length="len")


def test_a_sheet_is_chosen_by_name_or_number_and_keeps_entrez_ids(tmp_path):
    content = workbook(notes=[["about"]], Edges=[["from", "to"], [7157.0, 672]])
    assert pairs(read(tmp_path, content, sheet="edges")) == {"672-7157"}
    assert pairs(read(tmp_path, content, sheet=3)) == {"672-7157"}
    assert santa.list_sheets(tmp_path / "net.txt") == ["notes", "Edges"]


def test_a_pipe_is_read_once_and_checksummed():
    content = gzip.compress(written().encode())
    reading, writing = os.pipe()
    os.write(writing, content)
    os.close(writing)
    network = santa.read_network(f"/dev/fd/{reading}", edge_length="len")
    os.close(reading)
    assert lengths(network) == LENGTHS
    assert network.sources[0].sha256 == hashlib.sha256(content).hexdigest()


def test_a_wrong_path_is_named(tmp_path):
    for path in (tmp_path / "absent.tsv", tmp_path):
        with pytest.raises(santa.SantaError, match=f"Cannot read {path}"):
            santa.read_network(path)


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf"])
def test_a_file_joined_from_utf8_and_windows_text(tmp_path, start):
    content = start + "IL1β\tTP53\n".encode() + "Né\tTP53\n".encode("cp1252")
    assert {*read(tmp_path, content).ids} == {"IL1β", "Né", "TP53"}


def test_utf16_that_is_cut_within_a_letter_is_refused(tmp_path):
    with pytest.raises(santa.SantaError, match="utf-16 text is damaged"):
        read(tmp_path, "TP53\tMDM2\nATM\tCHEK2".encode("utf-16")[:-1])
