"""The options that a message names, as data. Each way in spells them in its own manner.

The command spells an option as a flag, Python as a keyword, and a form by its label. Advice that
needs an option which the user does not have is left out.

Examples
--------
>>> advice = Advice("Add {} to count them.", option("missing", "zero"))
>>> with spelled_for(COMMAND_LINE):
...     print(advice)
Add --missing zero to count them.
>>> print(advice)
Add missing='zero' to count them.
>>> with spelled_for(Form({"missing": "Absent genes"})):
...     print(advice)
Add “Absent genes” set to zero to count them.
>>> with spelled_for(Form({})):
...     print(sentences("Two genes are absent.", advice))
Two genes are absent.
"""

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Placeholder(str):
    """Stands for a value that the user is to choose, as FILE does in `--aliases FILE`."""


COL, FILE, NAME, N, RULE = map(Placeholder, ("COL", "FILE", "NAME", "N", "RULE"))


@dataclass(frozen=True)
class Mention:
    """An option or a command that a message names. As text, it is spelled for the way in."""

    name: str
    value: object = None
    side: str = ""
    is_command: bool = False

    def __str__(self) -> str:
        return _way_in.get()(self) or self.name.replace("_", " ")


def option(name: str, value: object = None, *, side: str = "") -> Mention:
    """An option by its declared name, such as `min_size`.

    A `value` of True is a switch, and False its ``--no-`` form. `side` is the letter of one of
    several networks.
    """
    return Mention(name, value, side)


def command(words: str) -> Mention:
    """A command, without `santa`: "knet", or "data get string:human"."""
    return Mention(words, is_command=True)


class Advice:
    """One sentence of remedy. Its text is empty if the way in lacks an option that it names.

    The `fields` fill the template as in `str.format`, so users' text belongs among them.
    """

    def __init__(self, template: str, *fields: object) -> None:
        self.template, self.fields = template, fields

    def __str__(self) -> str:
        spell = _way_in.get()
        is_possible = all(spell(each) for each in self.fields if isinstance(each, Mention))
        return self.template.format(*self.fields) if is_possible else ""


def any_of(template: str, mentions: Iterable[Mention | None]) -> str:
    """Advice that offers several options, as "a, b or c", without those that the way in lacks."""
    spelled = [text for each in mentions if each and (text := _way_in.get()(each))]
    choices = " or ".join(filter(None, [", ".join(spelled[:-1]), *spelled[-1:]]))
    return template.format(choices) if choices else ""


def sentences(*parts: object) -> str:
    """Sentences and `Advice` as one text."""
    return " ".join(filter(None, map(str, parts)))


WayIn = Callable[[Mention], str | None]
"""Spells a mention, or gives None if the user has no such option."""


def _as_flag(mention: Mention) -> str:
    if mention.is_command:
        return f"`santa {mention.name}`"
    name = "-".join(filter(None, [mention.name.replace("_", "-"), mention.side]))
    if mention.value is None or isinstance(mention.value, bool):
        return f"--no-{name}" if mention.value is False else f"--{name}"
    return f"--{name} {shlex.quote(str(mention.value))}"


COMMAND_LINE: WayIn = _as_flag

_PYTHON_KEYWORDS = {
    "network_header": "header",
    "network_separator": "separator",
    "weights_sheet": "sheet",
    "sets_sheet": "sheet",
    "scheduler": "client",
}
_PYTHON_PHRASES = {
    "no_cache": "cache=False",
    "plot": "plot()",
    "report": "write_report()",
    "id_report": "the attribute id_report",
}
_PYTHON_FUNCTIONS = {"inspect": "inspect_file()", "map": "functional_map()"}
# An analysis takes the options that say how to read genes, but not these, which are the network's.
_OF_READ_NETWORK = ("node_id", "nodes", "labels", "merge_case", "min_edge_score", "source_column")


def _as_keyword(mention: Mention) -> str:
    name, value = mention.name, mention.value
    if mention.is_command:
        return _PYTHON_FUNCTIONS.get(name, f"{name}()") if name.isalpha() else _as_flag(mention)
    if name in _PYTHON_PHRASES:
        return _PYTHON_PHRASES[name]
    keyword = _PYTHON_KEYWORDS.get(name, name)
    if value is None:
        text = f"`{keyword}=`"
    else:
        text = f"{keyword}={value if isinstance(value, Placeholder) else repr(value)}"
    if mention.side:
        return f"{text} for network {mention.side.upper()}"
    return f"{text} in read_network" if name in _OF_READ_NETWORK else text


@dataclass(frozen=True)
class Form:
    """The controls of a page or a dialog, as a way in."""

    labels: Mapping[str, str]
    """By an option's name, or its name and value: `{"missing zero": "Count absent genes as 0"}`.

    A blank label marks a value that the form does not offer, or that is chosen already.
    """

    def __call__(self, mention: Mention) -> str | None:
        name, value = "_".join(filter(None, [mention.name, mention.side])), mention.value
        if mention.is_command:
            return None
        if (label := self.labels.get(f"{name} {value}")) is not None:
            return f"“{label}”" if label else None
        if not (label := self.labels.get(name)):
            return None
        if value is None or value is True or isinstance(value, Placeholder):
            return f"“{label}”"
        return f"“{label}” set to {'no' if value is False else value}"


_way_in: ContextVar[WayIn] = ContextVar("way_in", default=_as_keyword)


@contextmanager
def spelled_for(way_in: WayIn) -> Iterator[None]:
    """Errors, warnings, notes and verdicts made in this block name the options of `way_in`."""
    token = _way_in.set(way_in)
    try:
        yield
    finally:
        _way_in.reset(token)


def without_options(*names: str) -> AbstractContextManager[None]:
    """For reading a file that these options do not reach: advice to use them is left out."""
    outer = _way_in.get()
    return spelled_for(lambda mention: None if mention.name in names else outer(mention))
