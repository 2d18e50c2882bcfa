"""A remedy that a message offers works, and is given in the words of the way in."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import cytoscape_bridge
import santa_graphtool as santa
from santa_graphtool.cli.app import santa as command_group
from santa_graphtool.io.inputs import read_lists
from santa_graphtool.messages import Form, option, spelled_for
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
    ("knet net.tsv a.txt", SIGNED, "", {"transform": way})
    for way in ("abs", "signed", "up", "down", "rank")
] + [
    ("knet net.tsv a.txt", DESEQ, "", {"column": "pvalue", "transform": "neglog10"}),
    ("knet net.tsv a.txt", DESEQ, "", {"hits": "padj<0.05"}),
    ("knet net.tsv a.txt --column pvalue", DESEQ, "", {"transform": "neglog10"}),
    ("knet net.tsv a.txt --column pvalue", DESEQ, "", {"transform": "none"}),
    (
        "knet net.tsv a.txt",
        "gene\tchr\n" + lines("{}\t{n}", zip(A)),
        "",
        {"input_format": "gene-list"},
    ),
    ("knet net.tsv a.txt", "gene\tw\n" + lines("{}\t1.5", zip(A)), "", {"missing": "zero"}),
    (
        "knet net.tsv a.txt",
        "gene\tw\nTP53\tInf\n" + lines("{}\t{n}", zip(GENES[1:])),
        "",
        {"transform": "rank"},
    ),
    (
        "knet net.tsv a.txt",
        "gene\tkind\tw\n" + lines("{}\t{}\t{n}", ((g, "ab"[g in A] + " c") for g in GENES)),
        "--column kind",
        {"hits": "kind=b c"},
    ),
    (
        "knet net.tsv a.txt",
        lines("{}\t{}", [("UP", "DOWN"), *zip(A, GENES[5:], strict=False)]),
        "",
        {"input_format": "gmx"},
    ),
    ("knet net.tsv entrez.txt --nodes a.txt", NODES, "", {"node_id": "gene id"}),
    (
        "annotate net.tsv a.txt",
        lines("s{n}\t{}\t{}\t{}", [A[:3], GENES[5:8]]),
        "--input-format gmt",
        {"input_format": "set-rows"},
    ),
    (
        "inspect a.txt",
        BAITS,
        "--source-column Bait --target-column Prey",
        {"source_column": "Bait", "target_column": "Prey Gene"},
    ),
    (
        "inspect a.txt",
        "a\tb\tmy score\n" + lines("{}\t{}\t0.{n}", EDGES),
        "--edge-length 'my score'",
        {"edge_score": "my score"},
    ),
    (
        "inspect a.txt",
        "a\tb\tdistance\n" + lines("{}\t{}\t{n}", EDGES),
        "--edge-score distance",
        {"edge_length": "distance"},
    ),
    (
        "inspect a.txt",
        "a\tb\tx\n" + lines("{}\t{}\t-{n}", EDGES),
        "--edge-length x",
        {"edge_score": "x"},
    ),
    (
        "inspect a.txt --edge-score x",
        "a\tb\tx\n" + lines("{}\t{}\t{n}", EDGES),
        "--edge-transform neglog",
        {"edge_transform": "neglog-max"},
    ),
    (
        "inspect a.txt --edge-length x",
        "a\tb\tx\nA\tB\t\n" + lines("{}\t{}\t{n}", EDGES),
        "",
        {"edge_filter": "x!="},
    ),
    ("inspect a.txt", lines("{}\t{}", EDGES), "--input-format sif", {"input_format": "edge-list"}),
    (
        "inspect a.txt",
        lines("{}\tpp\t{}\t0.{n}", EDGES),
        "--input-format sif",
        {"input_format": "edge-list", "source_column": "1", "target_column": "3"},
    ),
    (
        "inspect a.txt",
        lines("{}\tpp\t{}\tpmid{n}", EDGES),
        "--input-format sif",
        {"input_format": "edge-list", "source_column": "1", "target_column": "3"},
    ),
    (
        "inspect a.txt",
        "A\tB\tC\nB\tC\nA\tD\tB\n",
        "--input-format edge-list",
        {"input_format": "adjacency-list"},
    ),
    ("inspect a.txt", SQUARE, "", {"input_format": "matrix"}),
    (
        "inspect a.txt",
        "left\tright\nTp53\tMdm2\n",
        "--input-format edge-list",
        {"network_header": True},
    ),
    ("inspect a.txt", lines("{}\t{}", [*EDGES, ("tp53", "KRAS")]), "", {"merge_case": True}),
]


@pytest.mark.parametrize(
    ("command", "text", "wrong", "remedy"), CASES, ids=[str(c[3]) for c in CASES]
)
def test_following_a_remedy_ends_the_complaint(run, command, text, wrong, remedy):
    before = run(f"{command} {wrong}", status=None, a_txt=text, entrez_txt="\n".join(ENTREZ[:4]))
    flags = before.offer(*(option(name, value) for name, value in remedy.items()))
    assert before.complaints
    assert not before.complaints & run(f"{command} {flags}").complaints


def test_a_background_is_offered_no_option_of_the_weights(run):
    table = "symbol\tentrez\n" + lines("{}\t{}", zip(GENES, ENTREZ, strict=True))
    said = run("knet net.tsv a.txt --background b.txt", a_txt="\n".join(A), b_txt=table).said
    assert "Ids of b.txt come from 'symbol'.\n" in said
    said = run("knet net.tsv a.txt --background b.txt", status=2, b_txt="X1\nX2\n").said
    assert "use --node-id COL or --aliases FILE." in said


def reading_code():
    """Every node of the syntax trees of io/ and model/, but for docstrings."""
    package = Path(santa.__file__).parent
    for path in (*package.glob("io/**/*.py"), *package.glob("model/*.py")):
        tree = ast.parse(path.read_text())
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        yield from (n for n in ast.walk(tree) if isinstance(n, ast.Call) or id(n) not in docstrings)


def named_options():
    calls = (node for node in reading_code() if isinstance(node, ast.Call))
    firsts = (call.args[0] for call in calls if getattr(call.func, "id", "") == "option")
    return {first.value for first in firsts if isinstance(first, ast.Constant)}


def flags(command):
    yield from (flag for each in command.params for flag in each.opts)
    for name in getattr(command, "list_commands", lambda _: ())(None):
        yield from flags(command.get_command(None, name))


def test_no_message_spells_a_flag_itself():
    texts = (node.value for node in reading_code() if isinstance(node, ast.Constant))
    assert [t for t in texts if isinstance(t, str) and re.search(r"(^|[ (])--[a-z]", t)] == []


def test_every_option_in_a_message_is_a_flag_and_a_keyword():
    names = named_options()
    assert len(names) > 20
    assert {"--" + name.replace("_", "-") for name in names} - {*flags(command_group)} == set()
    public = [
        getattr(package, name) for package in (santa, cytoscape_bridge) for name in package.__all__
    ]
    public += [method for each in public if inspect.isclass(each) for method in vars(each).values()]
    keywords = {
        k for each in public if inspect.isfunction(each) for k in inspect.signature(each).parameters
    }
    in_python = " ".join(str(option(name)) for name in names)
    assert {*re.findall(r"(\w+)=", in_python)} - keywords == set()


def refusal(weights):
    with pytest.raises(santa.SantaError) as error:
        santa.align_weights(santa.Network.from_arrays(GENES, PAIRS), weights)
    return str(error.value)


def test_python_is_offered_keywords_that_work():
    weights = dict(zip(GENES, range(-2, 8), strict=True))
    offered = re.findall(r"transform='(\w+)'", refusal(weights))
    assert offered == ["abs", "up", "down", "signed", "rank"]
    for transform in offered:
        assert read_lists(santa.Network.from_arrays(GENES, PAIRS), weights, transform=transform)


def test_a_form_is_offered_its_labels_and_no_advice_that_it_cannot_follow():
    with spelled_for(Form({"missing": "Absent genes", "aliases": "Aliases"})):
        assert refusal(dict.fromkeys(A, 2)).endswith("add “Absent genes” set to zero.")
        assert refusal(["X1"]).endswith("For another kind of id, use “Aliases”.")
        assert refusal({"TP53": -1, "ATM": 1}).endswith("Weights cannot be negative.")


def test_a_flag_among_the_users_ids_stays_as_it_is():
    assert "('--hits x')" in refusal(["--hits x"])
