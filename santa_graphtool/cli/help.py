"""Help that lists commands and options under headings, the common ones first."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from ..framework.declaration import COMMON, OUTPUT
from ..framework.options import GROUPS

TOOLS, CYTOSCAPE = "Data and tools", "Cytoscape and the browser"
_OWN = "Options of this command"


class GroupedOption(click.Option):
    def __init__(self, flags: Sequence[str], *, group: str, **settings: Any) -> None:
        super().__init__(flags, **settings)
        self.group = group


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {h: [] for h in (COMMON, _OWN, OUTPUT, *GROUPS)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                rows.setdefault(getattr(parameter, "group", OUTPUT) or _OWN, []).append(record)
        write_sections(formatter, rows)


def write_sections(
    formatter: click.HelpFormatter, rows: Mapping[str, list[tuple[str, str]]]
) -> None:
    for heading, listed_rows in rows.items():
        if listed_rows:
            with formatter.section(heading):
                formatter.write_dl(listed_rows)
