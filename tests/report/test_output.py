import json
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.cli import output
from santa_graphtool.cli.terminal import show_table, show_verdict
from santa_graphtool.framework.declaration import find

SANTA = [sys.executable, "-m", "santa_graphtool"]


def test_a_pipe_gets_only_the_table(santa_cli, arguments):
    result = santa_cli(*arguments["knet"])
    header, row = result.stdout.splitlines()
    assert header.startswith("name\tsize\tauk\t")
    assert row.startswith("genes\t10\t")
    document = json.loads(santa_cli(*arguments["knet"], "--format", "json").stdout)
    assert document["verdict"] in result.stderr
    assert document["rows"][0]["auk"] == float(row.split("\t")[2])
    assert santa_cli(*arguments["knet"], "-o", "-").stdout == result.stdout


def test_the_recorded_command_gives_the_same_file(santa_cli, arguments, tmp_path):
    saved = tmp_path / "it's $HOME.json"
    assert santa_cli(*arguments["knet"], "-o", saved).stdout == ""
    first, command = saved.read_bytes(), santa.read_result(saved).attrs["provenance"]["command"]
    saved.unlink()
    santa_cli(*shlex.split(command)[1:])
    assert saved.read_bytes() == first


def test_quiet_keeps_only_warnings(santa_cli, arguments, study, tmp_path):
    assert santa_cli(*arguments["knet"], "--quiet").stderr == ""
    genes = tmp_path / "genes.txt"
    genes.write_text("\n".join(["G020", "G030", "G040", *(f"lost{i}" for i in range(30))]))
    said = santa_cli("knet", study / "other.tsv", genes, "--quiet").stderr.splitlines()
    assert said
    assert all(line.startswith("Warning: ") for line in said)
    assert santa_cli(*arguments["knet"]).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "nowhere/a.tsv"], "create the folder"),
        (["--report", "nowhere/a.html"], "create the folder"),
        (["-o", "a.xlsx"], "Cannot write a table as .xlsx"),
        (["--plot", "a.jpeg"], ".svg, .pdf or .png"),
        (["--report", "a.pdf"], "in .html"),
        (["-o", "./genes.txt"], "also an input"),
        (["-o", "a", "--report", "a"], "also given to -o"),
    ],
)
def test_bad_paths_are_refused_before_any_input_is_read(
    santa_cli, tmp_path, monkeypatch, options, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "genes.txt").write_text("A\n")
    assert message in santa_cli("knet", "absent.tsv", "genes.txt", *options, status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["A\n"]


def test_a_plugin_is_refused_for_an_analysis_that_it_does_not_take(santa_cli, tmp_path):
    refused = santa_cli("calibrate", "absent.tsv", "--cx2", tmp_path / "a.cx2", status=2)
    assert "not for calibrate" in refused.stderr
    assert "--cx2" not in santa_cli("calibrate", "--help").stdout
    assert "--cx2" in santa_cli("knet", "--help").stdout


def test_a_plugin_that_cannot_load_stops_only_itself(santa_cli, arguments, monkeypatch, tmp_path):
    santa_cli("knet", "--help")
    broken = SimpleNamespace(name="cx2", load=lambda: __import__("not_installed"))
    monkeypatch.setattr(output, "entry_points", lambda group: [broken])
    monkeypatch.setattr(output, "plugins", output.plugins.__wrapped__)
    santa_cli(*arguments["knet"])
    refused = santa_cli(*arguments["knet"], "--cx2", tmp_path / "a.cx2", status=2)
    assert "not_installed" in refused.stderr


def test_a_failing_figure_does_not_lose_the_table(santa_cli, arguments, monkeypatch, tmp_path):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(santa.Analysis, "plot", fail)
    santa_cli(*arguments["knet"], "-o", tmp_path / "a.csv", "--plot", tmp_path / "a.png", status=2)
    assert pd.read_csv(tmp_path / "a.csv")["size"].tolist() == [10]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet_and_the_figure_is_still_drawn(arguments, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*SANTA, *arguments["knet"], "--quiet", "--plot", tmp_path / "a.svg"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "Observed" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_short_table_and_the_verdict(arguments, awkward):
    screen, terminal = os.openpty()
    environment = {**os.environ, "COLUMNS": "80", "TERM": "dumb"}
    with subprocess.Popen([*SANTA, *arguments["knode"]], stdout=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    text = shown.decode()
    assert run.returncode == 0
    assert max(map(len, text.splitlines())) <= 80
    assert all(name in text for name in awkward)
    assert "30 of 240 rows" in text
    assert "ranked by knode" in " ".join(text.split())
    assert "\t" not in text


def test_long_text_gives_way_to_the_numbers_that_matter(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "84")
    row = {"name": "HALLMARK_EPITHELIAL_MESENCHYMAL_TRANSITION", "description": "long " * 40}
    row |= {"size": 200, "z": 31.4159, "p_module_method": "bound", "q_module": 5e-49}
    row |= {"p_matched": 0.0126, "q_matched": 0.0504}
    show_table(pd.DataFrame([row]), glossary=find("annotate").glossary())
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 84
    assert {"200", "<5.0e-49", "0.0504"} <= set(lines[2].split())
    assert "".join(line.split()[0] for line in lines[2:-1]) == row["name"]


def test_a_name_cannot_drive_the_terminal(capsys):
    name = "\x1b[2J[/bold]:smile:\x9b"
    show_table(pd.DataFrame({name: [name]}), title=name)
    show_verdict(name)
    assert capsys.readouterr().out.count(r"\x1b[2J[/bold]:smile:\x9b") == 4
