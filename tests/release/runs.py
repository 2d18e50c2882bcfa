"""The runs whose numbers are pinned. They use only what the last release has too."""

import io
import json
import shlex
from contextlib import chdir, redirect_stdout
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import click
from click.testing import CliRunner

INPUTS = Path(__file__).with_name("inputs")
PINNED = Path(__file__).with_name("pinned")
RELEASES = ["d499a7f", "2d7d396"]

TABLES = [
    "knet network.tsv genes.txt",
    "knet network.tsv loose.txt --edge-score score --seed 3 --permutations 500",
    "knet network.tsv loose.txt --distance diffusion --beta 0.5 --bins 20",
    "knet network.tsv loose.txt --distance mfpt --permutations 0",
    "knet network.tsv scores.tsv --column log2fc --transform abs --match-on length",
    "knet network.tsv scores.tsv --column length --transform rank",
    "knet network.tsv scores.tsv --column padj --transform neglog10",
    "knet network.tsv scores.tsv --hits 'padj<0.3'",
    "compactness network.tsv genes.txt --edge-score score",
    "compactness network.tsv loose.txt",
    "knode network.tsv genes.txt --edge-score score --paths --top 15",
    "knode network.tsv genes.txt --rank-by two-step --new-only --top 10",
    "knode network.tsv loose.txt --rank-by walk --top 10",
    "knode network.tsv loose.txt --rank-by local --top 10",
    "knode network.tsv loose.txt --rank-by degree --top 10",
    "knode network.tsv scores.tsv --column padj --transform neglog10 --top 15",
    "annotate network.tsv sets.gmt --edge-score score",
    "annotate network.tsv sets.gmt --fold --permutations 0",
    "annotate network.tsv treated.tsv sets.gmt --permutations 0",
    "compare network.tsv treated.tsv sets.gmt --edge-score score --permutations 200",
    "validate network.tsv sets.gmt",
    "calibrate network.tsv --trials 20 --size 8 --permutations 100",
    "correlate profiles.csv --edges 8",
    "knet network.tsv genes.txt --short-range",
    "knet network.tsv scores.tsv --column log2fc --transform signed --match-on degree,length",
    "knet network.tsv loose.txt --null rotate --positions positions.bed",
    "knet network.tsv loose.txt --null rewire --permutations 200",
    "knode network.tsv genes.txt --short-range --top 12",
    "knode network.tsv genes.txt --module 12 --sets sets.gmt --top 12",
    "knode network.tsv treated.tsv genes.txt --new-only --top 8",
    "annotate network.tsv sets.gmt",
    "annotate network.tsv sets.gmt --short-range",
    "compare network.tsv treated.tsv sets.gmt --permutations 200",
    "modules network.tsv genes.txt --sets sets.gmt",
    "modules network.tsv scores.tsv --column padj --transform neglog10",
    "modules network.tsv genes.txt --null rotate --positions positions.bed",
    "study network.tsv genes.txt --sets sets.gmt",
    "between network.tsv loose.txt sets.gmt --separation --proximity",
    "between network.tsv odd.txt even.txt",
    "networks network.tsv treated.tsv genes.txt",
    "validate network.tsv treated.tsv sets.gmt",
    "calibrate network.tsv --trials 200 --size 8 --permutations 100 --seed 1",
]
# Names in place of files, read from a folder of downloads.
NAMED = [
    "annotate string:human go:human --min-size 4 --permutations 0",
    "annotate biogrid:human reactome:human --permutations 0",
    "annotate ndex:12345678-90ab-cdef-1234-567890abcdef go:human --min-size 4 --permutations 0",
]
TEXTS = [
    "simulate network --nodes 12 --seed 1",
    "simulate hits network.tsv --size 5 --nearest 15 --seed 1",
]
FOR_CYTOSCAPE = [
    "knet network.tsv genes.txt --permutations 100",
    "knode network.tsv genes.txt --permutations 100",
    "annotate network.tsv sets.gmt --permutations 100",
    "modules network.tsv genes.txt --sets sets.gmt --permutations 100",
    "study network.tsv genes.txt --sets sets.gmt --permutations 100",
    "between network.tsv odd.txt even.txt --permutations 100",
    "compactness network.tsv genes.txt --permutations 100",
    "networks network.tsv treated.tsv genes.txt --permutations 100",
]
# Stored files hold a checksum of the edge lengths. These runs take no --edge-score, because the
# last bit of a logarithm, and so that checksum, depends on the processor.
SAVED = [
    "knet network.tsv genes.txt",
    "annotate network.tsv sets.gmt",
    "modules network.tsv genes.txt --sets sets.gmt --permutations 40",
    "study network.tsv genes.txt --sets sets.gmt",
]
RESUMED = {
    "annotate": "annotate network.tsv sets.gmt",
    "between": "between network.tsv loose.txt sets.gmt --separation --proximity",
    "compare": "compare network.tsv treated.tsv sets.gmt --permutations 200",
    "modules": "modules network.tsv genes.txt --sets sets.gmt",
    "validate": "validate network.tsv sets.gmt",
}


@cache
def command_group():
    """The click group that the installed `santa` starts. No release promises where it is kept."""
    with (
        mock.patch.object(click.Group, "main", autospec=True) as start,
        redirect_stdout(io.StringIO()),
    ):
        entry_points(group="console_scripts")["santa"].load()()
    return start.call_args.args[0]


def run(command, *more):
    with chdir(INPUTS):
        result = CliRunner().invoke(
            command_group(), [*shlex.split(command), *map(str, more)], catch_exceptions=False
        )
    assert result.exit_code == 0, result.output
    return result


@cache
def result(command):
    """As JSON. Without a file for its table, `study` would also write a report."""
    with TemporaryDirectory() as folder:
        run(command, "-o", path := Path(folder, "result.json"))
        return json.loads(path.read_bytes())


def columns(table):
    """A table of a JSON result, as lists of values by column."""
    return {name: [row[name] for row in table["rows"]] for name in table["columns"]}


def tables(command, document):
    """A JSON result's table under its command, and each side table under "command: title"."""
    sides = {f"{command}: {title}": side for title, side in document["extras"].items()}
    return {name: columns(table) for name, table in {command: document, **sides}.items()}


@cache
def pinned(release, name):
    """A key "a, b" holds what a and b have in common."""
    found = {}
    for keys, value in json.loads((PINNED / release / f"{name}.json").read_bytes()).items():
        for key in keys.split(", "):
            found[key] = found[key] | value if key in found else value
    return found


def pinned_tables(command, releases=RELEASES):
    """The name and columns of each table that any release gave for this command."""
    return [
        (name, table)
        for release in releases
        for name, table in pinned(release, "tables").items()
        if name.partition(": ")[0] == command
    ]
