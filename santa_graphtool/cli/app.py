"""The command group: finds commands, and turns errors, warnings and notes into messages."""

import atexit
import gc
import logging
import os
import sys
import warnings
from importlib.metadata import EntryPoint
from typing import Any

import click

from .._files import whole_standard_output
from .._version import __version__
from ..errors import WARNING_PREFIX, SantaError, SantaWarning, logger
from ..framework.declaration import START, declared, entry_points
from ..messages import COMMAND_LINE, spelled_for
from .analysis import analysis_command
from .help import CYTOSCAPE, TOOLS, write_sections

# With its heading in help. Each is the function of that name in the module of that name.
_TOOLS = {"demo": START} | dict.fromkeys(
    ("data", "correlate", "inspect", "simulate", "cache"), TOOLS
)


class _BadInput(click.ClickException):
    exit_code = 2


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


class _Santa(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*declared(), *_TOOLS, *sorted(entry_points(group="santa_graphtool.commands").names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in declared():
            return analysis_command(declared()[cmd_name])
        if cmd_name in _TOOLS:
            found = [EntryPoint(cmd_name, f"{__package__}.{cmd_name}:{cmd_name}", "")]
        else:
            found = list(entry_points("santa_graphtool.commands").select(name=cmd_name))
        command: click.Command | None = found[0].load() if found else None
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        headings = {name: each.group for name, each in declared().items()} | _TOOLS
        rows: dict[str, list[tuple[str, str]]] = {}
        for name in self.list_commands(ctx):
            if command := self.get_command(ctx, name):
                summary = command.get_short_help_str(limit=100)
                rows.setdefault(headings.get(name, CYTOSCAPE), []).append((name, summary))
        write_sections(formatter, rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["santa.command"] = ["santa", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        handler, level = _StderrHandler(), logger.level
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        try:
            with warnings.catch_warnings(), spelled_for(COMMAND_LINE):
                warnings.simplefilter("always", SantaWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except SantaError as error:
            raise _BadInput(str(error)) from error
        except MemoryError as error:
            raise _BadInput(
                "The machine ran out of memory. Use a smaller network (--min-edge-score), "
                "fewer --threads, or a larger machine."
            ) from error
        except SystemError as error:
            # Ctrl-C during a numba kernel on the main thread arrives as the cause of this.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            raise
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)


def _show_warning(message: Warning | str, *_details: Any, **_more: Any) -> None:
    click.secho(f"{WARNING_PREFIX}{message}", err=True, fg="yellow")


@click.group(cls=_Santa, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="santa-graphtool")
def santa() -> None:
    """Do my genes cluster on this network, and which should I study next?"""


def main() -> None:
    # A terminal that cannot show a gene's name must not end the run.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure") and os.environ.get("PYTHONIOENCODING") is None:
            stream.reconfigure(errors="backslashreplace")
    # Imports make a million lasting objects. Searching them for garbage, then and again at exit,
    # would take a fifth of a short run.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    try:
        with whole_standard_output():
            santa(prog_name="santa")
    except SystemExit as ending:
        if isinstance(ending.__context__, click.Abort):
            # Files are in order by now, and Python would wait for each thread's present task.
            sys.stderr.flush()
            os._exit(1)
        raise
