"""The code in docs/service.md runs against a service on a free port."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from santa_graphtool.framework.declaration import declared
from tests.desktop.manual import code_blocks

IN_THE_MANUAL = "http://127.0.0.1:8642"


@pytest.mark.skipif(not all(map(shutil.which, ("curl", "jq"))), reason="needs curl and jq")
def test_the_curl_session_prints_the_commands_table(live, santa_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    santa_cli("simulate", "example")
    ((language, code),) = code_blocks("service.md")
    assert language == "sh" and IN_THE_MANUAL in code
    script = ["sh", "-ec", code.replace(IN_THE_MANUAL, live.url)]
    printed = subprocess.check_output(script, env={**os.environ, "no_proxy": "*"}, text=True)
    command = ("knet", "example/network.tsv", "example/genes.txt", "--edge-score", "score")
    assert printed == santa_cli(*command).stdout


def test_the_manual_names_the_field_of_every_input():
    manual = (Path(__file__).parents[2] / "docs/service.md").read_text()
    rules = manual.partition("A job's fields follow")[2].partition("\n- A file")[0]
    for declaration in declared().values():
        for each in declaration.inputs:
            assert f"`{each.name}`" in rules, (declaration.name, each.name)
