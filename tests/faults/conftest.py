import io
import json
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from santa_graphtool.cli.app import santa
from santa_graphtool.messages import COMMAND_LINE, Mention

CASES = Path(__file__).parent / "cases"
GENES = "TP53 MDM2 ATM CHEK2 EGFR GRB2 SOS1 KRAS BRAF RAF1".split()  # noqa: SIM905
ENTREZ = "7157 4193 472 11200 1956 2885 6654 3845 673 5894".split()  # noqa: SIM905
PAIRS = [*((i, i + 1) for i in range(9)), (0, 2), (4, 6)]


@dataclass
class Outcome:
    out: str
    said: str
    mentions: list[Mention]
    """Every option that the run put into a message."""

    def offer(self, *wanted):
        """The flags of a remedy. Each option must have been offered, as data, in what was said."""
        for mention in wanted:
            assert mention in self.mentions, self.said
            assert re.search(re.escape(COMMAND_LINE(mention)) + r"(?![\w-])", self.said), self.said
        return " ".join(map(COMMAND_LINE, wanted))

    @property
    def complaints(self):
        return {line for line in self.said.splitlines() if line.startswith(("Warning", "Error"))}

    @property
    def table(self):
        return pd.read_csv(io.StringIO(self.out), sep="\t", dtype={"name": str})

    @property
    def sizes(self):
        return dict(zip(self.table["name"], self.table["size"], strict=True))

    @property
    def counts(self):
        found = json.loads(self.out)
        return found["nodes"], found["edges"]

    @property
    def warnings(self):
        return "\n".join(line for line in self.said.splitlines() if line.startswith("Warning"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command beside net.tsv and entrez.tsv. Keywords are files: a_csv is a.csv."""
    monkeypatch.chdir(tmp_path)
    for name, ids in (("net.tsv", GENES), ("entrez.tsv", ENTREZ)):
        rows = "".join(f"{ids[a]}\t{ids[b]}\n" for a, b in PAIRS)
        (tmp_path / name).write_text("source\ttarget\n" + rows)

    mentions, read = [], Mention.__getattribute__

    def recorded(mention, field):
        if field == "name":  # every way in reads this to spell the option
            mentions.append(mention)
        return read(mention, field)

    def command(line, status=0, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        words = shlex.split(line)
        quick = [] if "--permutations" in words else ["--permutations", "0"]
        words += {"inspect": ["--format", "json"], "annotate": ["--min-size", "2", *quick]}.get(
            words[0], quick
        )
        mentions.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Mention, "__getattribute__", recorded)
            result = CliRunner().invoke(santa, words, catch_exceptions=False)
        assert status in (None, result.exit_code), result.output
        return Outcome(result.stdout, result.stderr, list(mentions))

    return command


@pytest.fixture
def case(run, tmp_path):
    """Runs the command of a folder in cases/."""

    def play(prefix, more="", status=0, **swaps):
        folder = min(CASES.glob(f"{prefix}*"))
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
        line = shlex.join(json.loads((folder / "case.json").read_text())["command"])
        for old, new in swaps.items():
            line = line.replace(old, new)
        return run(f"{line} {more}", status)

    return play
