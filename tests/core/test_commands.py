import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    santa.simulate_example().write(folder)
    return folder


def table_of(result):
    return pd.read_csv(io.StringIO(result.stdout), sep="\t", float_precision="round_trip")


@pytest.mark.parametrize("command", ["knet", "compactness"])
def test_a_command_prints_pythons_numbers(santa_cli, files, command):
    options = [
        "--edge-score",
        "score",
        "--distance",
        "mfpt",
        "--bins",
        "200",
        "--seed",
        "3",
        "--permutations",
        "400",
    ]
    result = santa_cli(command, files / "network.tsv", files / "genes.txt", *options)
    network = santa.read_network(files / "network.tsv", edge_score="score")
    expected = getattr(santa, command)(
        santa.compute_distances(network, "mfpt", bins=200),
        santa.read_weights(files / "genes.txt"),
        seed=3,
        permutations=400,
    )
    np.testing.assert_equal(
        table_of(result).iloc[0].to_dict(), expected.to_frame().iloc[0].to_dict()
    )
    assert expected.verdict.replace("background=", "--background ") in result.stderr


def test_a_row_for_each_column_and_matching_on_another(santa_cli, files):
    result = santa_cli(
        *("knet", files / "network.tsv", files / "scores.tsv", "--format", "json"),
        *[
            "--column",
            "pvalue",
            "--column",
            "padj",
            "--transform",
            "neglog10",
            "--match-on",
            "log2fc",
        ],
    )
    saved = json.loads(result.stdout)
    assert [row["name"] for row in saved["rows"]] == ["pvalue", "padj"]
    assert saved["provenance"]["parameters"]["match_on"] == "log2fc"
    assert {each["role"] for each in saved["provenance"]["files"]} == {"network", "weights"}


def test_annotate_on_several_networks(santa_cli, files, tmp_path):
    networks = files / "network.tsv", files / "treated.tsv"
    options = "--permutations", 0, "--fold", "--plot", tmp_path / "heat.svg"
    result = santa_cli("annotate", *networks, files / "sets.gmt", *options)
    assert ">treated<" in (tmp_path / "heat.svg").read_text()
    z = table_of(result).set_index(["name", "network"])["z"]["treated_only"]
    assert z["treated"] > z["network"] + 2


def test_calibrate_draws_its_qq_plot(santa_cli, files, tmp_path):
    result = santa_cli(
        "calibrate", files / "network.tsv", "--trials", 20, "--plot", tmp_path / "q.svg"
    )
    assert set(table_of(result)["sets"]) == {"uniform", "degree-biased"}
    assert "biased to hubs" in (tmp_path / "q.svg").read_text().lower()


@pytest.mark.parametrize(
    ("network", "weights", "options", "words"),
    [
        ("a b 1\nb c 2", "gene x\na 1\nb 2", "--column y", ["'y'", "'x'"]),
        ("a b 1\nb c 2", "gene x\na -1\nb 2", "--column x", ["negative", "--transform"]),
        ("a b 1\nb c 2", "gene x\na inf\nb 2", "--column x", ["infinite", "--transform"]),
        ("a b 1\nb c 2", "gene x\na 2\nb 2\nc 2", "--column x", ["constant", "--column"]),
        ("a b 1\nb c 2", "TP53\nMYC", "", ["'TP53'", "'a'"]),
        ("a b 1\nb c -2", "a\nb", "--edge-length w", ["negative", "--edge-score"]),
        ("a b 1\nb c 2", "a\nb", "--edge-length v", ["'v'", "'w'"]),
        ("a b 1\nb c 2", "a\nb", "--match-on size", ["'size'", "'degree'"]),
        ("", "a\nb", "", ["no "]),
    ],
)
def test_bad_input_names_its_cause(santa_cli, tmp_path, network, weights, options, words):
    (tmp_path / "network.tsv").write_text(f"source target w\n{network}\n".replace(" ", "\t"))
    (tmp_path / "weights.tsv").write_text(f"{weights}\n".replace(" ", "\t"))
    inputs = tmp_path / "network.tsv", tmp_path / "weights.tsv"
    result = santa_cli("knet", *inputs, *options.split(), status=2)
    assert [word for word in words if word not in result.stderr] == []
    assert not result.stdout


def test_an_id_report_never_replaces_an_input(santa_cli, files, tmp_path):
    genes = tmp_path / "genes.txt"
    genes.write_text(text := (files / "genes.txt").read_text())
    result = santa_cli("knet", files / "network.tsv", genes, "--id-report", genes, status=2)
    assert "would overwrite" in result.stderr
    assert genes.read_text() == text


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from santa_graphtool.cli.app import santa\n"
        "santa(['--help'], standalone_mode=False)\n"
        "print({'numpy', 'pandas', 'numba', 'flask', 'rich', 'requests'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "cytoscape" in output
    assert output.endswith("set()\n")


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("knet genes.txt --beta 3", "--beta has no effect"),
        ("knet genes.txt --sheet hits", "--sheet 'hits' has no effect"),
        ("knet genes.txt --weights-sheet hits", "--weights-sheet has no effect"),
        ("annotate sets.gmt --sets-sheet sets", "--sets-sheet has no effect"),
        ("knode genes.txt --min-size 3", "no effect without --sets"),
        ("knet scores.tsv --column log2fc --transform abs --hits padj<0.05", "only marks"),
        ("knet genes.txt --beta 3 --distance diffusion", None),
        ("knode scores.tsv --column log2fc --transform abs --hits padj<0.05", None),
    ],
)
def test_an_option_without_effect_is_named(santa_cli, files, arguments, warning):
    command, genes, *options = arguments.split()
    result = santa_cli(command, files / "network.tsv", files / genes, *options, "--permutations", 0)
    assert (warning in result.stderr) if warning else ("Warning" not in result.stderr)


def test_two_network_formats_are_refused(santa_cli, files):
    paths = files / "network.tsv", files / "treated.tsv", files / "sets.gmt"
    formats = "--input-format", "sif", "--input-format", "edge-list"
    assert "both sif and edge-list" in santa_cli("compare", *paths, *formats, status=2).stderr


def test_sheet_serves_the_workbook_that_has_it(santa_cli, files, tmp_path):
    book, genes = tmp_path / "book.xlsx", tmp_path / "genes.xlsx"
    with pd.ExcelWriter(book) as writer:
        for sheet, ends in (("shown", ("AB", "BC")), ("hidden", ("ABCD", "BCDE"))):
            edges = pd.DataFrame({"source": [*ends[0]], "target": [*ends[1]]})
            edges.to_excel(writer, sheet_name=sheet, index=False)
        writer.book["hidden"].sheet_state = "hidden"
    pd.DataFrame({"gene": [*"ABE"]}).to_excel(genes, index=False)
    assert table_of(santa_cli("knet", book, genes, "--sheet", "hidden"))["size"][0] == 3
    assert table_of(santa_cli("knet", book, genes, "--sheet", "shown"))["size"][0] == 2
    result = santa_cli("knet", files / "network.tsv", genes, "--sheet", "shown", status=2)
    assert "no sheet 'shown'" in result.stderr
