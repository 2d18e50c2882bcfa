"""A gene list, a weight table and a GMT, saved in every way, and then damaged at random."""

import codecs
import gzip
import io
import random

import openpyxl
import pytest

import santa_graphtool as santa
from santa_graphtool.io.gene_file import GeneFile
from santa_graphtool.io.input_file import InputFile
from santa_graphtool.io.inspection import describe_genes
from tests.loading import load_sets, load_weights
from tests.weights.helpers import measured, members, path_network, positive
from tests.weights.test_sets import GAF, OBO

IDS = ["TP53", "007", "NA", "1e5", "7157", "Müller1", "HLA-A", "MYC"]
NETWORK = path_network([*IDS, "7", "100000", "other"])
VALUES = [0.5, 1.25, 3.0, None, 2e-05, 1234.5, 0.0, 7.75]
SETS = {"DNA repair": IDS[:5], "second": IDS[3:], "third set": IDS[::3]}

LIST = [[gene] for gene in IDS]
TABLE = [["gene", "log FC", "score"], *([g, -1.5, v] for g, v in zip(IDS, VALUES, strict=True))]
GMT = [[name, "about it", *genes] for name, genes in SETS.items()]


def text(rows, separator="\t", *, end="\n", cell=str, missing="NA", decimal="."):
    def show(value):
        if isinstance(value, float):
            return repr(value).replace(".", decimal)
        return missing if value is None else cell(value)

    return "".join(separator.join(map(show, row)) + end for row in rows)


def padded(rows):
    return [[*row, *[""] * (max(map(len, rows)) - len(row))] for row in rows]


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([7157.0 if cell == "7157" else cell for cell in row])
    book.save(content)
    return content.getvalue()


def quoted(cell):
    return f'"{cell}"'


TITLE = [["Supplementary Table 3: genes of interest"], []]
WAYS = {
    "plain": text,
    "comma": lambda rows: text(rows, ","),
    "semicolon and decimal comma": lambda rows: text(rows, ";", decimal=","),
    "tab and decimal comma": lambda rows: text(rows, decimal=","),
    "pipe": lambda rows: text(rows, "|"),
    "space and quotes": lambda rows: text(rows, " ", cell=quoted),
    "comma and quotes": lambda rows: text(rows, ",", cell=quoted),
    "filled out by a spreadsheet": lambda rows: text(padded(rows), ","),
    "trailing separator": lambda rows: text(rows, end="\t\n"),
    "CRLF": lambda rows: text(rows, end="\r\n"),
    "CR": lambda rows: text(rows, end="\r"),
    "no last line end": lambda rows: text(rows).rstrip("\n"),
    "blank rows": lambda rows: "\n" + text(rows, end="\n\n"),
    "padded cells": lambda rows: text(rows, cell=lambda cell: f"  {cell} "),
    "title": lambda rows: text([*TITLE, *rows]),
    "title in a spreadsheet": lambda rows: text(padded([*TITLE, *rows]), ","),
    "comment": lambda rows: "# made on Monday\n" + text(rows),
    "7157.0": lambda rows: text(rows).replace("7157", "7157.0"),
    "BOM": lambda rows: codecs.BOM_UTF8 + text(rows).encode(),
    "UTF-16": lambda rows: text(rows, end="\r\n").encode("utf-16"),
    "Windows-1252": lambda rows: text(rows).encode("cp1252"),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "xlsx": workbook,
    "xlsx with a title": lambda rows: workbook([*TITLE, *rows]),
}
every_way = pytest.mark.parametrize("save", WAYS.values(), ids=WAYS)


@every_way
@pytest.mark.parametrize("header", [[], [["Gene symbol"]]])
def test_gene_list(write, save, header):
    path = write(save(header + LIST))
    assert positive(load_weights(path, NETWORK, {}, {})[0]) == dict.fromkeys(IDS, 1)
    assert describe_genes(GeneFile(InputFile(path)))["ids"] == len(IDS)


def check_table(path, **options):
    (weights,) = load_weights(path, NETWORK, options, {})
    assert measured(weights) == {g: v for g, v in zip(IDS, VALUES, strict=True) if v is not None}


@every_way
def test_weight_table(write, save):
    check_table(write(save(TABLE)), columns=["score"])
    check_table(write(save([row[::2] for row in TABLE])))
    check_table(write(save([row[::2] for row in TABLE[1:]])))


@pytest.mark.parametrize("missing", ["", "NA", "NaN", "n/a", "#N/A", "NULL", "None", "-", "."])
def test_missing_values_under_a_short_header(write, missing):
    check_table(write(text([TABLE[0][1:], *TABLE[1:]], missing=missing)), columns=["score"])


@every_way
@pytest.mark.parametrize("name", ["sets.gmt", "sets.txt"])
def test_gmt(write, save, name):
    path = write(save(GMT), name)
    matched = load_sets(path, NETWORK, {"min_size": 1}, {})
    assert members(matched) == {name: set(genes) for name, genes in SETS.items()}
    assert describe_genes(GeneFile(InputFile(path)))["sets"] == len(SETS)


SEEDS = {
    "list.txt": text(LIST),
    "table.csv": text(TABLE, ","),
    "numbered.csv": ",x\n1,7157\n2,7\n3,100000\n",
    "sets.gmt": text(GMT),
    "rows.txt": text(GMT),
    "sets.gmx": "a\tb\nna\tna\nTP53\tMYC\n007\t\n",
    "columns.txt": "a\tb\nTP53\tMYC\n007\tNA\n7157\t\n",
    "long.txt": "term\tgene\tentrez\nx\tTP53\t7157\nx\tMYC\t7\ny\tMYC\t7\n",
    "packed.txt": "term\tgenes\nx\tTP53;MYC\ny\tNA;007\n",
    "matrix.txt": "gene,a,b\nTP53,1,0\nMYC,1,1\nNA,0,1\n",
    "terms.txt": "TP53\tGO:0000001, GO:0000002\tx\nMYC\tGO:0000001\tNOT\nNA\tGO:0000002\tx\n",
    "printed.txt": "['TP53', 'MYC', '007']\n",
    "go.gaf": GAF.replace("orf_a", "TP53").replace("orf_b", "MYC"),
    "go.obo": OBO,
    "aliases.txt": "#string_protein_id\talias\tsource\nTP53\tp53\tA\nMYC\tm\tB_synonym\n",
}
PIECES = [*'\t\n,; "#|:.-01', "", "\0", "NA", "inf", "1e999", "9" * 5000, "²", "٣", "\t\t", "gene"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(content) + 1)
        skip = rng.choice([0, 1, 1, 3, 10, len(content) * (rng.random() < 0.3)])
        content = content[:at] + rng.choice(PIECES) + content[at + skip :]
    return content.encode()


def every_use(file):
    ontology = InputFile("go.obo", content=OBO.encode())
    annotations = InputFile("go.gaf", content=SEEDS["go.gaf"].encode())
    sets = {"min_size": 1, "drop_ancestors": True}
    if file.name == "go.obo":
        return [lambda: load_sets(annotations, NETWORK, {**sets, "ontology": file}, {})]
    if file.name == "go.gaf":
        sets["ontology"] = ontology
    return [
        lambda: describe_genes(GeneFile(file)),
        lambda: load_weights(file, NETWORK, {}, {}),
        lambda: load_weights(file, NETWORK, {"hits": ["score>1"], "transform": "rank"}, {}),
        lambda: load_sets(file, NETWORK, sets, {}),
        lambda: santa.align_weights(NETWORK, ["p53", "7"], aliases=santa.read_aliases(file)),
    ]


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files_raise_only_our_error(name, rounds=20):
    rng, outcomes = random.Random(name), set()
    for _ in range(rounds):
        for use in every_use(InputFile(name, content=damaged(SEEDS[name], rng))):
            try:
                use()
                outcomes.add("read")
            except santa.SantaError:
                outcomes.add("refused")
    assert outcomes == {"read", "refused"}
