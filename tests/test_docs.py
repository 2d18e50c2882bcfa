"""The manual's code runs, its links lead somewhere, and the options that it names exist."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

import santa_graphtool as santa
from santa_graphtool.cli.app import santa as santa_group

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Their code needs a server, so tests/desktop and tests/service run it.
SERVED = {"cytoscape.md", "service.md"}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def runnable(page):
    return [block for block in FENCED.findall(page.read_text()) if block[0] in ("sh", "python")]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def plain_commands(code):
    """The arguments of each line, if all lines call `santa` and leave the shell nothing to do."""
    lines = code.replace("\\\n", "").splitlines()
    if all(re.fullmatch(r"santa ([\w ./:,=-]|'[^']*')*", line) for line in lines):
        return [shlex.split(line)[1:] for line in lines]
    return None


@each([page for page in PAGES if runnable(page) and page.name not in SERVED])
def test_code_runs(page, santa_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    santa.simulate_example().write(tmp_path / "example")
    # The README's commands are typed in a checkout.
    (tmp_path / "run").symlink_to("/usr/bin/env")
    namespace = {"__name__": "__main__"}
    for language, code in runnable(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif commands := plain_commands(code):
            # In this process, because starting Python takes longer than most of the commands.
            for arguments in commands:
                santa_cli(*arguments)
        else:
            done = subprocess.run(["bash", "-ec", code], capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCED.sub("", page.read_text())):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def options_of(command):
    context = click.Context(command)
    for parameter in command.get_params(context):
        yield from (*parameter.opts, *parameter.secondary_opts)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from options_of(command.get_command(context, name))


@each(PAGES)
def test_named_options_exist(page):
    named = set(re.findall(r"`(--[a-z][a-z0-9-]*)", page.read_text()))
    scripts = "".join(
        path.read_text()
        for folder in ("examples", "benchmarks")
        for path in ROOT.glob(f"{folder}/*.py")
    )
    assert {name for name in named - set(options_of(santa_group)) if name not in scripts} == set()


@each([page for page in PAGES if page.name in ("README.md", "recipes.md")])
def test_commands_on_outside_data_parse(page):
    """They need files or downloads that the tests lack, so they are not run."""
    shown = "".join(code for kind, code in FENCED.findall(page.read_text()) if kind == "console")
    lines = re.findall(r"^\$ (?:\./run )?santa (.*)", shown.replace("\\\n", ""), re.MULTILINE)
    assert lines
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        santa_group.get_command(click.Context(santa_group), name).make_context(name, arguments)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
