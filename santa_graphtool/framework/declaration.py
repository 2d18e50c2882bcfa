"""An analysis is declared once, and every way in is built from that.

An analysis is a folder of `santa_graphtool.analyses` that defines `DECLARATION`, or another
package's entry point in the group `santa_graphtool.analyses`. Declaring imports nothing heavy, so
that help appears at once.
"""

import functools
import importlib
import logging
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import unknown
from ..messages import Advice, Mention, option
from ..report.glossary import MEANINGS, Glossary, under_null

if TYPE_CHECKING:
    from .request import Request
    from .result import Result

_ANALYSES = "santa_graphtool.analyses"
COMMON = "Common options"
"""The group of options that help lists first."""
OUTPUT = "Output"

# The headings under which help lists the commands.
START, YOUR_GENES = "Start here", "One question about your genes"
COLLECTIONS, CHECKS = "Collections of gene sets", "Checks of a network or a method"

Hook = Callable[..., Any] | str | None
"""A function, or its name as ``"package.module:function"``, imported when it is first needed."""


def one_or_many(value: Any) -> list[Any]:
    """The values of an option, whether or not it can be repeated."""
    return list(value) if isinstance(value, tuple | list) else [value]


class OutputPath:
    """The type of an option that names a file to write. `Path` is that of a file to read."""


@dataclass(frozen=True)
class Option:
    """One setting, under its name in each way in.

    Parameters
    ----------
    name : str
        The REST field. With dashes for its underscores, it is the command's flag.
    help : str
        One or two sentences. A default that is not a plain value follows as ``[default: ...]``.
    type : type or tuple of str
        `str`, `int`, `float`, `bool`, `Path`, `OutputPath`, or the choices.
    default : object, optional
        A `bool` option is a flag if this is False, and has a ``--no-`` form if it is None.
    label : str, optional
        Its name in forms; by default `name` in words.
    keyword : str, optional
        Its name in Python, and its key in a `Request`; by default `name`.

    Examples
    --------
    >>> option = Option("min_size", "Drop smaller sets.", int, 10, label="Smallest set")
    >>> option.flag, option.keyword, option.label
    ('--min-size', 'min_size', 'Smallest set')
    """

    name: str
    help: str
    type: type | tuple[str, ...] = str
    default: Any = None
    label: str = ""
    keyword: str = ""
    metavar: str | None = None
    short_flag: str | None = None
    minimum: float | None = None
    above_minimum: bool = False
    """Whether the minimum itself is refused."""
    maximum: float | None = None
    multiple: bool = False
    alone: str | None = None
    """The value that its flag stands for when it is given none."""
    instead_of_repeating: Advice | None = None
    """With this advice, two values are refused. Without it, the last is used, with a warning."""
    suggested: Any = None
    """The value that the page starts from, where `default` stays as released programs expect."""
    passed: bool = True
    """Whether `Request.call` passes it to the analysis's function."""
    local: bool = False
    """Whether it concerns the user's own machine, so that the service does not offer it."""
    side: str = ""
    """For a network option that applies to one of several networks: that network's letter."""
    group: str = ""
    """Its heading in a command's help. Without one, it stands among the command's own options."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "keyword", self.keyword or self.name)
        object.__setattr__(self, "label", self.label or self.name.replace("_", " ").capitalize())
        if self.type is OutputPath:
            object.__setattr__(self, "local", True)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def mention(self) -> Mention:
        """For a message that names it."""
        return option(self.name)

    def for_side(self, side: str) -> "Option":
        """The same option for one network alone."""
        return replace(
            self,
            name=f"{self.name}_{side}",
            keyword=f"{self.keyword}_{side}",
            label=f"{self.label} ({side.upper()})",
            help=f"{self.flag} for {side.upper()} alone.",
            side=side,
        )


def grouped(group: str, *options: Option) -> tuple[Option, ...]:
    """The options under this heading in help, unless they have one already."""
    return tuple(replace(each, group=each.group or group) for each in options)


@dataclass(frozen=True)
class Input:
    """A file that an analysis takes by position, with the options that say how to read it."""

    name: str
    """The REST field, and in capitals the command's argument."""
    role: str
    """network, weights or sets: a `Request` reads it as that."""
    label: str
    help: str
    options: tuple[Option, ...]
    required: bool = True
    multiple: bool = False
    metavar: str = ""
    combined: bool = False
    """Whether several are joined into one, so that a result is about one network."""


@dataclass(frozen=True)
class SideTable:
    """A further table of a result, under its title in `Result.extras`."""

    title: str
    main_columns: str = ""
    option: str = ""
    """The name of an option that saves it."""
    help: str = ""
    shown: bool = True
    """Whether the terminal and the report show it. JSON holds every side table."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    is_summary: bool = False
    """Whether the terminal shows it even as the side table of a part."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Declaration:
    """All that the commands, the service, the report and Cytoscape know about one analysis."""

    name: str
    question: str
    """The report's heading, and the page's name for the analysis."""
    help: str
    """The command's help: a summary line, a blank line, and the rest."""
    place: int = 100
    """Lists of analyses are in this order."""
    group: str = "Other analyses"
    """Its heading in `santa --help`."""
    menu_title: str = ""
    """Its entry in a menu, if that is to be shorter than its question."""
    inputs: tuple[Input, ...]
    options: tuple[Option, ...] = ()
    """Those beyond the inputs' own. One with the name of an input's option replaces it."""
    function: Hook
    """The public function, which `Request.call` calls."""
    run: Callable[["Request"], Any]
    """Hands a request's inputs to `Request.call`, and returns what that gave."""
    main_columns: str = ""
    """The columns worth showing, the most telling first: a narrow display drops from the end."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """The glossary, for columns that `glossary.MEANINGS` lacks or that mean more here."""
    terms: Mapping[str, str] = field(default_factory=dict)
    """The words of its verdict and captions that `glossary.TERMS` does not explain."""
    side_tables: tuple[SideTable, ...] = ()
    reports_by_default: bool = False
    """Whether its command saves a report when it is given neither --report nor -o."""
    in_cytoscape: bool = False
    needs_several_networks: bool = False
    """Whether it says nothing of a single network, such as the one that is open in Cytoscape."""
    uses_bins: bool = True
    """Whether its statistic is taken from binned distances, which the methods then describe."""

    # Each of these is a function of the finished `Result`.
    methods: Hook = None
    """Gives the sentences of the methods paragraph that describe the statistics."""
    figures: Hook = None
    """Gives the captioned figures, the main one first."""
    node_results: Hook = None
    """Gives its `NodeResults`."""
    parts: Hook = None
    """For one that is made of several: gives their results, by the question that each answers."""
    shown_tables: Hook = None
    """Gives its tables by title, the main one as "", if people are shown more than files keep."""
    tests: Hook = None
    """Gives an object for each row of the table."""

    reading_order: Hook = None
    """Gives a table's index in the order that people are shown, if files keep another."""
    networks_used: Hook = None
    """Gives the distances that it computes on, from those that it was given, if they differ."""

    @cached_property
    def all_options(self) -> dict[str, Option]:
        """By name: its own options, those that save its side tables, and its inputs'."""
        saving = [
            Option(each.option, each.help or f"Save the {each.title} table.", OutputPath)
            for each in self.side_tables
            if each.option
        ]
        reading = [its for each in self.inputs for its in each.options]
        found = {each.name: each for each in self.options}
        for each in (*grouped(OUTPUT, *saving), *reading):
            found.setdefault(each.name, replace(each, passed=False))
        return found

    @property
    def fields(self) -> dict[str, Option]:
        """What a request from another machine may set, by name: the inputs and most options."""
        files = {
            each.name: Option(each.name, each.help, Path, label=each.label, multiple=each.multiple)
            for each in self.inputs
        }
        return files | {name: each for name, each in self.all_options.items() if not each.local}

    @property
    def contrasts_networks(self) -> bool:
        """Whether it sets one network against another, so that their order matters."""
        return [each.role for each in self.inputs].count("network") == 2

    def takes(self, role: str) -> bool:
        return any(each.role == role for each in self.inputs)

    def runs_on_each(self, values: Mapping[str, Any]) -> bool:
        """Whether `values` give several networks, each of which gets a result of its own."""
        first = self.inputs[0]
        return first.multiple and not first.combined and len(one_or_many(values[first.name])) > 1

    def command_line(self, values: Mapping[str, Any]) -> list[str]:
        """The arguments of the command that runs with these values of `fields`, by keyword."""
        words, inputs = [self.name], {each.name for each in self.inputs}
        for name, each in self.fields.items():
            for value in one_or_many(values.get(each.keyword, ())):
                if name in inputs:
                    words.append(str(value))
                elif each.type is not bool:
                    words.append(f"{each.flag}={value}")
                elif value != each.default:
                    words.append(each.flag if value else f"--no-{each.flag[2:]}")
        return words

    def side_table(self, title: str) -> SideTable:
        return next((each for each in self.side_tables if each.title == title), SideTable(title))

    def glossary(self, title: str = "", parameters: Mapping[str, Any] | None = None) -> Glossary:
        """For the main table or a side table, under the null that a run's `parameters` describe."""
        main, meanings = self.main_columns, {**MEANINGS, **self.meanings}
        if title:
            side = self.side_table(title)
            main, meanings = side.main_columns, {**self.meanings, **MEANINGS, **side.meanings}
        return Glossary(main, under_null(meanings, parameters or {}))

    def derive(self, hook: str, *inputs: Any, **options: Any) -> Any:
        """What one of its functions, such as `figures`, gives; None without one."""
        function = getattr(self, hook)
        function = pkgutil.resolve_name(function) if isinstance(function, str) else function
        return None if function is None else function(*inputs, **options)

    def perform(self, values: Mapping[str, Any], **hooks: Any) -> "Result":
        """Read the inputs and run the analysis. The arguments are those of `Request`."""
        from .request import Request

        return Request(self, values, **hooks).perform()


_installed = functools.cache(metadata.entry_points)


def entry_points(group: str) -> metadata.EntryPoints:
    """Installed packages are searched once for all groups, since each search is slow."""
    return _installed().select(group=group)


@functools.cache
def declared() -> dict[str, Declaration]:
    """Every analysis by name, in the order in which to list them."""
    folders = pkgutil.iter_modules(importlib.import_module(_ANALYSES).__path__, f"{_ANALYSES}.")
    found = [importlib.import_module(folder.name).DECLARATION for folder in folders]
    for entry in entry_points(group=_ANALYSES):
        try:
            found.append(entry.load())
        except Exception as error:
            # One package's fault must not stop every command.
            logging.getLogger(__name__).warning(f"{entry.value} failed to load: {error}")
    return {each.name: each for each in sorted(found, key=lambda each: each.place)}


def find(name: str) -> Declaration:
    """The declaration of the analysis of this name."""
    if name not in declared():
        raise unknown("analysis", name, declared())
    return declared()[name]
