"""A remedy that a message offers works, and is given in the words of the way in."""

import ast
import inspect
import re
from pathlib import Path

import click
import pytest

import cytoscape_bridge
import santa_graphtool as santa
from santa_graphtool.cli.app import santa as command_group
from santa_graphtool.errors import Form, naming_controls, worded
from tests.faults.conftest import ENTREZ, GENES, PAIRS
from tests.faults.test_kinds import EDGES, A, lines

SIGNED = "gene\tlfc\n" + lines(
    "{}\t{}", zip(GENES, [3, 2, -2, 1, -1, 2, -3, 1, 2, -1], strict=True)
)
P = [1e-6, 1e-5, 1e-4, 1e-3, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9]
DESEQ = "gene\tlog2FoldChange\tpvalue\tpadj\n" + lines(
    "{0}\t-{n}\t{1}\t{1}", zip(GENES, P, strict=True)
)
NODES = "id\tgene id\n" + lines("{}\t{}", zip(GENES, ENTREZ, strict=True))
BAITS = "Bait\tPrey\tPrey Gene\n" + lines("{0}\tP0{n:04}\t{1}", EDGES[:9])
SQUARE = lines(
    " ".join(["{}"] * 10),
    ([int((a, b) in PAIRS or (b, a) in PAIRS) for b in range(10)] for a in range(10)),
)

# The command, its file a.txt, the options that the remedy replaces, and the remedy as offered.
CASES = [
    ("knet net.tsv a.txt", SIGNED, "", f"--transform {way}")
    for way in ("abs", "signed", "up", "down", "rank")
] + [
    ("knet net.tsv a.txt", DESEQ, "", "--column pvalue --transform neglog10"),
    ("knet net.tsv a.txt", DESEQ, "", "--hits 'padj<0.05'"),
    ("knet net.tsv a.txt --column pvalue", DESEQ, "", "--transform neglog10"),
    ("knet net.tsv a.txt --column pvalue", DESEQ, "", "--transform none"),
    (
        "knet net.tsv a.txt",
        "gene\tchr\n" + lines("{}\t{n}", zip(A)),
        "",
        "--input-format gene-list",
    ),
    ("knet net.tsv a.txt", "gene\tw\n" + lines("{}\t1.5", zip(A)), "", "--missing zero"),
    (
        "knet net.tsv a.txt",
        "gene\tw\nTP53\tInf\n" + lines("{}\t{n}", zip(GENES[1:])),
        "",
        "--transform rank",
    ),
    (
        "knet net.tsv a.txt",
        "gene\tkind\tw\n" + lines("{}\t{}\t{n}", ((g, "ab"[g in A] + " c") for g in GENES)),
        "--column kind",
        "--hits 'kind=b c'",
    ),
    (
        "knet net.tsv a.txt",
        lines("{}\t{}", [("UP", "DOWN"), *zip(A, GENES[5:], strict=False)]),
        "",
        "--input-format gmx",
    ),
    ("knet net.tsv entrez.txt --nodes a.txt", NODES, "", "--node-id 'gene id'"),
    (
        "annotate net.tsv a.txt",
        lines("s{n}\t{}\t{}\t{}", [A[:3], GENES[5:8]]),
        "--input-format gmt",
        "--input-format set-rows",
    ),
    (
        "inspect a.txt",
        BAITS,
        "--source-column Bait --target-column Prey",
        "--source-column Bait and --target-column 'Prey Gene'",
    ),
    (
        "inspect a.txt",
        "a\tb\tmy score\n" + lines("{}\t{}\t0.{n}", EDGES),
        "--edge-length 'my score'",
        "--edge-score 'my score'",
    ),
    (
        "inspect a.txt",
        "a\tb\tdistance\n" + lines("{}\t{}\t{n}", EDGES),
        "--edge-score distance",
        "--edge-length distance",
    ),
    (
        "inspect a.txt",
        "a\tb\tx\n" + lines("{}\t{}\t-{n}", EDGES),
        "--edge-length x",
        "--edge-score x",
    ),
    (
        "inspect a.txt --edge-score x",
        "a\tb\tx\n" + lines("{}\t{}\t{n}", EDGES),
        "--edge-transform neglog",
        "--edge-transform neglog-max",
    ),
    (
        "inspect a.txt --edge-length x",
        "a\tb\tx\nA\tB\t\n" + lines("{}\t{}\t{n}", EDGES),
        "",
        "--edge-filter 'x!='",
    ),
    ("inspect a.txt", lines("{}\t{}", EDGES), "--input-format sif", "--input-format edge-list"),
    (
        "inspect a.txt",
        lines("{}\tpp\t{}\t0.{n}", EDGES),
        "--input-format sif",
        "--input-format edge-list with --source-column 1 and --target-column 3",
    ),
    (
        "inspect a.txt",
        lines("{}\tpp\t{}\tpmid{n}", EDGES),
        "--input-format sif",
        "--input-format edge-list with --source-column 1 and --target-column 3",
    ),
    (
        "inspect a.txt",
        "A\tB\tC\nB\tC\nA\tD\tB\n",
        "--input-format edge-list",
        "--input-format adjacency-list",
    ),
    ("inspect a.txt", SQUARE, "", "--input-format matrix"),
    ("inspect a.txt", "left\tright\nTp53\tMdm2\n", "--input-format edge-list", "--network-header"),
    ("inspect a.txt", lines("{}\t{}", [*EDGES, ("tp53", "KRAS")]), "", "--merge-case"),
]


@pytest.mark.parametrize(("command", "text", "wrong", "remedy"), CASES, ids=[c[3] for c in CASES])
def test_following_a_remedy_ends_the_complaint(run, command, text, wrong, remedy):
    before = run(f"{command} {wrong}", status=None, a_txt=text, entrez_txt="\n".join(ENTREZ[:4]))
    complaints = [
        line for line in before.said.splitlines() if line.startswith(("Warning", "Error"))
    ]
    assert remedy in "".join(complaints)
    after = run(f"{command} {re.sub(' (with|and) ', ' ', remedy)}")
    assert not {*complaints} & {*after.said.splitlines()}


def test_a_background_is_offered_no_option_of_the_weights(run):
    table = "symbol\tentrez\n" + lines("{}\t{}", zip(GENES, ENTREZ, strict=True))
    said = run("knet net.tsv a.txt --background b.txt", a_txt="\n".join(A), b_txt=table).said
    assert "Ids of b.txt come from 'symbol'." in said
    said = run("knet net.tsv a.txt --background b.txt", status=2, b_txt="X1\nX2\n").said
    assert "or use --node-id COL or --aliases FILE." in said


def messages():
    """Every text in the library's source that names a flag, docstrings aside."""
    package = Path(santa.__file__).parent
    for path in package.rglob("*.py"):
        if {"cli", "declarations", "report", "_controls.py"}.isdisjoint(
            path.relative_to(package).parts
        ):
            tree = ast.parse(path.read_text())
            docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
                if is_text and id(node) not in docstrings and re.search(r"--[a-z]", node.value):
                    yield node.value


def options(command):
    yield from (each for each in command.params if isinstance(each, click.Option))
    for name in getattr(command, "list_commands", lambda _: ())(None):
        yield from options(command.get_command(None, name))


def test_no_plain_word_after_a_flag_is_taken_for_its_value():
    values = {"degree", "distance", "score", "gmx", "matrix", "rewire", "rotate", "shuffle"}
    values.update(*(getattr(each.type, "choices", ()) for each in options(command_group)))
    assert worded("--hits do not apply.").startswith("`hits=` do not apply.")
    for text in messages():
        for flag, word in re.findall(r"(--[a-z-]+) ([a-z]+)(?![\w=-])", text):
            assert word in values or f"'{word}'" not in worded(f"{flag} {word}."), text


def test_every_flag_in_a_message_is_an_option_and_a_keyword():
    real = {
        flag: each for each in options(command_group) for flag in (*each.opts, *each.secondary_opts)
    }
    public = [
        getattr(package, name) for package in (santa, cytoscape_bridge) for name in package.__all__
    ]
    public += [method for each in public if inspect.isclass(each) for method in vars(each).values()]
    keywords = {
        k for each in public if inspect.isfunction(each) for k in inspect.signature(each).parameters
    }
    flags = {flag for text in messages() for flag in re.findall(r"--[a-z]+(?:-[a-z0-9]+)*", text)}
    assert len(flags) > 30
    assert flags <= real.keys()
    in_python = {flag: worded(f"Give {flag}.").partition(". ")[0] for flag in flags}
    assert "--" not in "".join(in_python.values())
    assert {*re.findall(r"(\w+)=", "".join(in_python.values()))} - keywords == set()
    assert [f for f, text in in_python.items() if real[f].is_flag and text.endswith("=`.")] == []


@pytest.mark.parametrize(
    ("written", "in_python"),
    [
        ("Add --missing zero, or lower --min-size.", "Add missing='zero', or lower `min_size=`."),
        ("Try --edge-score 'my score' --max-size 20.", "Try edge_score='my score', max_size=20."),
        ("Give --match-on another column.", "Give `match_on=` another column."),
        (
            "The gene '--hits x' is odd; use `santa knet`.",
            "The gene '--hits x' is odd; use knet().",
        ),
        ("Give --no-network-header to confirm.", "Give header=False to confirm."),
    ],
)
def test_python_reads_keywords(written, in_python):
    assert worded(written) == in_python


def test_python_is_told_which_function_takes_a_keyword():
    weights = dict(zip(GENES, range(-2, 8), strict=True))
    with pytest.raises(
        santa.SantaError, match=r"transform='abs'.* to read_weights or make_weights"
    ):
        santa.align_weights(santa.Network.from_arrays(GENES, PAIRS), weights)
    with pytest.raises(santa.SantaError, match=r"transform='rank'\.$"):
        santa.make_weights(weights)


@pytest.mark.parametrize(
    ("written", "in_a_form"),
    [
        ("It is constant. Add --missing zero.", "It is constant. Add “Absent genes” set to zero."),
        ("Ids are in 'a' (--id-column chooses another).", "Ids are in 'a'."),
        (
            "It is bad. Use --id-column, --node-id COL or --aliases FILE.",
            "It is bad. Use “Aliases”.",
        ),
        ("It is bad. Name it with --id-column.", "It is bad."),
        ("It is bad. Give --sheet, or save it as text.", "It is bad. Save it as text."),
    ],
)
def test_a_form_reads_its_labels_and_no_advice_that_it_cannot_follow(written, in_a_form):
    with naming_controls(Form({"--missing": "Absent genes", "--aliases": "Aliases"})):
        assert str(santa.SantaError(written)) == in_a_form
