"""Declared options as click's."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from ..errors import Notes, SantaError
from ..framework.declaration import Option, OutputPath
from .help import GroupedOption

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

# Existence is the readers' to check, so that pipes work and messages are the same everywhere.
FILE = click.Path(dir_okay=False)
# Its own instance, by which `output.py` knows the paths to check before an analysis starts.
OUTPUT = click.Path(dir_okay=False)


def options(*declared: Option, into: str | None = None) -> Decorator:
    """Add options to a command. It gets their values by keyword, or as one dict named `into`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            if into:
                values[into] = take(values, declared)
            return command(**values)

        inherited = getattr(command, "__click_params__", [])
        gathered.__dict__["__click_params__"] = [*inherited, *map(as_click, reversed(declared))]
        return gathered

    return decorate


def take(values: dict[str, Any], group: Iterable[Option]) -> dict[str, Any]:
    """Remove these options' values from a command's, and return them."""
    return {each.keyword: values.pop(each.keyword) for each in group}


def as_click(option: Option, *, hidden: bool = False) -> click.Option:
    flags = [flag for flag in (option.short_flag, option.flag) if flag]
    settings: dict[str, Any] = {"help": option.help, "group": option.group}
    settings["hidden"] = hidden or bool(option.side)
    if option.type is bool:
        if option.default is None:
            flags[-1] += f"/--no-{option.flag[2:]}"
        return GroupedOption(
            [*flags, option.keyword], is_flag=True, default=option.default, **settings
        )
    if option.multiple:
        sentences, bracket, default = option.help.partition("  [")
        settings["help"] = f"{sentences} Repeatable.{bracket}{default}"
    if option.alone is not None:
        settings.update(is_flag=False, flag_value=option.alone)
    if option.default is not None:
        settings.update(default=[option.default], show_default=True)
    return GroupedOption(
        [*flags, option.keyword],
        type=_click_type(option),
        metavar=option.metavar or ("N" if option.type is int else None),
        # Every value is collected, so that none is dropped in silence.
        multiple=True,
        callback=None if option.multiple else lambda _c, _p, values: _only(option, values),
        **settings,
    )


def _click_type(option: Option) -> Any:
    if isinstance(option.type, tuple):
        return click.Choice(option.type)
    if option.minimum is not None or option.maximum is not None:
        bounded: Any = click.IntRange if option.type is int else click.FloatRange
        return bounded(option.minimum, option.maximum, min_open=option.above_minimum)
    return {Path: FILE, OutputPath: OUTPUT}.get(option.type, option.type)


def _only(option: Option, values: tuple[Any, ...]) -> Any:
    if len(set(values)) > 1:
        given = f"{option.flag} takes one value, but was given {' and '.join(map(str, values))}."
        if option.instead_of_repeating:
            raise SantaError(given, option.instead_of_repeating)
        Notes().warn(f"{given} Only {values[-1]} is used.")
    return values[-1] if values else None
