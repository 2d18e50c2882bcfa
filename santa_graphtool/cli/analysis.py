"""The command of a declared analysis."""

from pathlib import Path
from typing import Any

import click

from .._files import require_writable
from ..errors import SantaError
from ..framework.declaration import Declaration, Input
from .help import GroupedCommand
from .options import FILE, as_click
from .output import emit, output_options, plugins, prepare_output

_NAMES = (
    "A network or gene sets may be a name, such as string:human or go:mouse: see santa data --help."
)
_SIDES = (
    "Each option for reading a network applies to every network. With -a appended it applies to "
    "the first alone, with -b to the second, and so on, as in --edge-score-b."
)


class _AnalysisCommand(GroupedCommand):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Someone who gives genes alone needs a network more than the usage line."""
        words = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.MissingParameter as error:
            given = self.make_parser(ctx).parse_args(words)[0]
            inputs = (given[p.name or ""] for p in self.params if isinstance(p, click.Argument))
            first = next((each for each in inputs if each and isinstance(each, str | tuple)), None)
            advice = _network_advice(first)
            raise click.MissingParameter(advice, ctx, error.param) from None


def _network_advice(given: object) -> str:
    from ..data.readers import name_for_genes

    path = given[0] if isinstance(given, tuple) and given else given
    return name_for_genes(path) if isinstance(path, str) else ""


def analysis_command(declaration: Declaration) -> click.Command:
    def run(**values: Any) -> None:
        first, last = declaration.inputs[0], declaration.inputs[-1]
        if first.multiple and not values[first.name]:
            # click gives a lone word to the optional last argument.
            if last.required or not values[last.name]:
                advice = _network_advice(values[last.name])
                raise click.UsageError(f"Missing argument '{first.name.upper()}'. {advice}".strip())
            values[first.name], values[last.name] = (values[last.name],), None
        if declaration.reports_by_default and not (values["report"] or values["output_path"]):
            values["report"] = _report_name(values[last.name], declaration.name)
        output = prepare_output(values, declaration.name)
        for name in plugins():
            if output[name] and declaration.runs_on_each(values):
                raise SantaError(f"--{name} describes one network. Run each on its own.")
        emit(declaration.perform(values), output)

    declared = declaration.all_options.values()
    return _AnalysisCommand(
        declaration.name,
        callback=run,
        params=[
            *(as_argument(each, declaration.inputs[-1].required) for each in declaration.inputs),
            *map(as_click, declared),
            *output_options(declaration.name),
        ],
        help=declaration.help,
        epilog=f"{_NAMES}\n\n{_SIDES}" if any(each.side for each in declared) else _NAMES,
    )


def _report_name(genes: str | None, kind: str) -> str:
    is_named = genes is not None and Path(genes).is_file()
    stem = Path(str(genes).removesuffix(".gz")).stem if is_named else "santa"
    require_writable(name := f"{stem}-{kind}.html")
    return name


def as_argument(given: Input, last_is_required: bool = True) -> click.Argument:
    word = (given.metavar or given.name.upper()) + ("..." if given.multiple else "")
    return click.Argument(
        [given.name],
        type=FILE,
        metavar=word if given.required else f"[{word}]",
        required=given.required and (last_is_required or not given.multiple),
        nargs=-1 if given.multiple else 1,
    )
