"""`pip install .` brings all that the code imports. The conda environment would hide a gap."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
OURS = ("santa_graphtool", "cytoscape_bridge")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = {k: v for k, v in PROJECT["optional-dependencies"].items() if k not in ("docs", "test")}
REQUIREMENTS = [*PROJECT["dependencies"], *(each for extra in EXTRAS.values() for each in extra)]
# graph-tool is not on PyPI. The others come with numba, Flask and requests.
UNDECLARED = {"graph_tool", "llvmlite", "markupsafe", "werkzeug", "urllib3"}


def plain(name):
    return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")


def imported():
    for path in (path for package in OURS for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_imported_library_is_declared():
    declared, providers = set(map(plain, REQUIREMENTS)), packages_distributions()
    libraries = set(imported()) - {*sys.stdlib_module_names, *OURS, *UNDECLARED}
    # Types of other libraries' graphs are named in annotations, and never loaded.
    libraries -= {"igraph", "networkx"}
    assert {n for n in libraries if not declared & set(map(plain, providers.get(n, [n])))} == set()


def test_every_dependency_has_a_lower_bound():
    assert [each for each in REQUIREMENTS if ">=" not in each] == []


def test_graph_tool_is_held_to_the_major_version_that_we_run():
    assert re.search(r"graph-tool-base>=2\.\d+,<3\s", (ROOT / "environment.yml").read_text())
