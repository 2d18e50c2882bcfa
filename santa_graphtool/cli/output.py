"""Where a command's result goes: the terminal, a pipe, files, figures and other packages' formats.

A plugin output is an entry point in the group `santa_graphtool.outputs`, named as its option.
"""

import functools
import logging
import os
import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Protocol

import click

import santa_graphtool as santa

from .._files import StrPath, require_writable
from ..errors import SantaError, logger
from ..framework.declaration import COMMON, Option, OutputPath, entry_points, grouped, one_or_many
from ..framework.declaration import OUTPUT as OUTPUT_GROUP
from ..io.result_table import TABLE_FORMATS, figure_format, table_format
from ..report.cells import printable
from .options import OUTPUT, Command, as_click, options, take
from .terminal import show_result, show_table

if TYPE_CHECKING:
    import pandas as pd

    from ..framework.result import Result

Output = Mapping[str, Any]

_TABLE_OPTIONS = grouped(
    OUTPUT_GROUP,
    Option(
        "output",
        "Save the table instead of printing it.",
        OutputPath,
        keyword="output_path",
        short_flag="-o",
        group=COMMON,
    ),
    Option(
        "format",
        "The table's format.  [default: from the suffix of -o, else tsv]",
        TABLE_FORMATS,
        keyword="output_format",
    ),
    Option("quiet", "No notes or progress; warnings stay.", bool, False, short_flag="-q"),
)
_FIGURE_OPTIONS = grouped(
    OUTPUT_GROUP,
    Option("plot", "Save the main figure as .svg, .pdf or .png.", OutputPath),
    Option("report", "Save a self-contained HTML report.", OutputPath, group=COMMON),
)


class _Plugin(Protocol):
    help: str
    kinds: tuple[str, ...]

    def write(self, result: "Result", path: StrPath) -> None: ...


def table_options(command: Command) -> Command:
    """Add -o, --format and --quiet. The command gets them as `output`, for `emit_table`."""

    @functools.wraps(command)
    def checked(**values: Any) -> Any:
        output = prepare_output(values)
        return command(**values, output=output)

    return options(*_TABLE_OPTIONS)(checked)


def output_options(kind: str) -> list[click.Option]:
    """Every output option of an analysis's command."""
    added = [
        as_click(
            Option(name, plugin.help, OutputPath, group=OUTPUT_GROUP),
            hidden=kind not in plugin.kinds,
        )
        for name, plugin in plugins().items()
    ]
    return [*map(as_click, (*_TABLE_OPTIONS, *_FIGURE_OPTIONS)), *added]


def prepare_output(values: dict[str, Any], kind: str | None = None) -> Output:
    """Take the output options out of a command's values, and refuse now any that would fail."""
    output = take(values, _TABLE_OPTIONS)
    if kind:
        output |= take(values, _FIGURE_OPTIONS) | {name: values.pop(name) for name in plugins()}
    if output["output_path"] == "-":
        output.update(output_path=None, output_format=output["output_format"] or "tsv")
    _check_paths(output)
    for name, plugin in plugins().items() if kind else ():
        if output[name] and kind not in plugin.kinds:
            if not plugin.kinds:
                raise SantaError(f"--{name} cannot be used. {plugin.help}")
            raise SantaError(
                f"--{name} is for {', '.join(plugin.kinds)}, not for {kind}. Leave it out."
            )
    if output["quiet"]:
        logger.setLevel(logging.WARNING)
    return output


def emit(result: "Result", output: Output) -> None:
    """Deliver the table first, so that a failure in a figure loses nothing, and then the rest."""
    result = _with_command(result)
    if _is_for_terminal(output):
        show_result(result)
    else:
        _deliver(result.table, output)
        for line in result.verdict.split("\n"):
            logger.info(printable(line))
    if output.get("plot"):
        result.plot(output["plot"])
        _say_saved("figure", output["plot"])
    if output.get("report"):
        santa.write_report(result, output["report"])
        _say_saved("report", output["report"])
    for name, plugin in plugins().items():
        if path := output.get(name):
            plugin.write(result, path)
            _say_saved(f"{name} file", path)


def emit_table(table: "pd.DataFrame", output: Output) -> None:
    """Deliver a table that is not an analysis."""
    if _is_for_terminal(output):
        show_table(table)
    else:
        _deliver(table, output)


def _check_paths(output: Output) -> None:
    """Refuse, before the analysis runs, a path that would fail or would destroy another file."""
    table_format(output["output_path"], output["output_format"])
    if output.get("plot"):
        figure_format(output["plot"])
    if output.get("report") and Path(output["report"]).suffix.lower() not in (".html", ".htm", ""):
        raise SantaError(f"The report is a web page: end {output['report']} in .html.")
    context = click.get_current_context()
    uses: dict[Path, str] = {}
    outputs = [p for p in context.command.params if p.type is OUTPUT]
    for parameter in sorted(context.command.params, key=outputs.__contains__):
        given = context.params.get(parameter.name or "")
        if not isinstance(parameter.type, click.Path) or given in (None, "-"):
            continue
        is_output = parameter in outputs
        for path in map(Path, one_or_many(given)):
            if is_output:
                require_writable(path)
            if is_output and parameter.name not in output:
                table_format(path, None)
            if is_output and path.resolve() in uses and (path.is_file() or not path.exists()):
                raise SantaError(
                    f"{parameter.opts[0]} would overwrite {path}, which is also "
                    f"{uses[path.resolve()]}. Give another file name."
                )
            uses[path.resolve()] = f"given to {parameter.opts[0]}" if is_output else "an input"


@functools.cache
def plugins() -> dict[str, _Plugin]:
    found: dict[str, _Plugin] = {}
    for entry in entry_points(group="santa_graphtool.outputs"):
        name = entry.name.replace("-", "_")
        try:
            found[name] = entry.load()
        except Exception as error:
            # One package's fault must not stop every command.
            reason = f"Its package failed to load ({error}). Reinstall that package."
            found[name] = SimpleNamespace(help=reason, kinds=())
    return found


def _with_command(result: "Result") -> "Result":
    words = click.get_current_context().meta.get("santa.command")
    command = {"command": shlex.join(words)} if words else {}
    return replace(result, provenance=result.provenance | command)


def _is_for_terminal(output: Output) -> bool:
    return not (output.get("output_path") or output.get("output_format")) and sys.stdout.isatty()


def _deliver(table: "pd.DataFrame", output: Output) -> None:
    path, format = output.get("output_path"), output.get("output_format")
    if path:
        santa.write_table(table, path, format=format)
        _say_saved("table", path)
        return
    if sys.stdout.isatty() and format == "json":
        from ..framework.saving import json_text

        # The packed network is of no use to a person who reads the JSON.
        text = json_text(table, None, with_inputs=False)
    else:
        text = santa.table_text(table, format or "tsv")
    if sys.stdout.isatty():
        text = "\n".join("\t".join(map(printable, row.split("\t"))) for row in text.split("\n"))
    try:
        click.echo(text.encode("utf-8", "backslashreplace"), nl=False)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python's last flush must not complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say_saved(what: str, path: StrPath) -> None:
    logger.info(f"Saved the {what} to {printable(path)}.")
