"""Messages name the controls of the way in that the user took.

They are written once, with the command's flags. A Python caller reads keywords in their place,
and the user of a form reads its labels.
"""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

from . import messages

Controls = Callable[[str], str]
"""Rewords a message."""

_QUOTED = r"""(?<![^\s(=])(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
_PLAIN_WORDS = (
    "a again alone also an and another are as at by can changes chooses describes do does draws "
    "ends file for from gives has have holds if in instead is it joins keeps lists makes may means "
    "must names needs nodes nor of on one only or out says supplies that the them this to too was "
    "with would"
)
_NO_VALUE = "|".join(_PLAIN_WORDS.split())
# Quoted text is the user's own, so it is matched first and left alone.
_CONTROL = re.compile(
    rf"{_QUOTED}|`santa (?P<command>\w+)`"
    r"|(?<![^\s(])(?P<flag>--[a-z]+(?:-[a-z0-9]+)*)(?![^\s.,;:)?])"
    rf"(?: (?P<value>{_QUOTED}(?!, ['\"])"
    rf"|(?!--|(?:{_NO_VALUE})(?![\w=-]))[\w=|+-]+(?:[.,:][\w-]+)*))?"
)
_PLACEHOLDER = re.compile(r"COL|FILE|NAME|OBO|N|RULE|FORMAT")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-])")
_MISSING = "\0"

_KEYWORDS = {
    "--network-header": "header=True",
    "--no-network-header": "header=False",
    "--network-separator": "separator=",
    "--weights-sheet": "sheet=",
    "--sets-sheet": "sheet=",
    "--plot": "plot()",
    "--report": "write_report()",
    "--scheduler": "client=",
    "--module": "top=",
    "--id-report": "the attribute id_report",
}
_SWITCHES = (
    *("--drop-ancestors", "--merge-case", "--new-only", "--overwrite", "--propagate"),
    *("--shared-nodes", "--short-range", "--absolute", "--visible-rows"),
)
_TEXT_VALUES = re.compile(r"--.*(column|sheet|-id)")
# An analysis does not take these keywords itself.
_TAKEN_BY = {
    "read_weights or make_weights": ("column", "transform", "hits", "repeats"),
    "align_weights or match_sets": ("aliases", "exclude"),
    "read_network": ("node_id", "nodes", "merge_case", "min_edge_score", "source_column"),
    "the function that reads the table": ("id_column", "input_format"),
}


COMMAND_LINE: Controls = str


def python(text: str) -> str:
    """`--transform neglog10` becomes `transform='neglog10'`."""
    named: list[str] = []

    def keyword(found: re.Match[str]) -> str:
        flag, value = found["flag"], found["value"]
        if not flag:
            return f"{found['command']}()" if found["command"] else found[0]
        name, _, side = re.sub(r"-([a-f])$", r" \1", flag[2:]).replace("-", "_").partition(" ")
        if flag in _KEYWORDS and not _KEYWORDS[flag].endswith("="):
            return _KEYWORDS[flag] + (f" {value}" if value and value != "FILE" else "")
        if flag.startswith("--no-"):
            return f"{name[3:]}=False" + (f" {value}" if value else "")
        named.append(name)
        if flag in _SWITCHES:
            return f"{name}=True" + (f" {value}" if value else "")
        is_number = re.fullmatch(r"[\d.e+-]+", value or "") and not _TEXT_VALUES.fullmatch(flag)
        if value and not (value[0] in "'\"" or is_number or _PLACEHOLDER.fullmatch(value)):
            value = repr(value)
        written = _KEYWORDS.get(flag, f"{name}=")
        if side:  # in Python each network is read by a call of its own
            return f"`{written}{value or ''}` for network {side.upper()}"
        if not value:
            return f"`{written}`"
        return written + value + "," * found.string.startswith(" --", found.end())

    text = _CONTROL.sub(keyword, text)
    at_hand = _keywords_of_call() if named else ()
    for functions, keywords in _TAKEN_BY.items():
        if elsewhere := [f"`{k}=`" for k in keywords if k in named and k not in at_hand]:
            text += f" Give {' or '.join(elsewhere)} to {functions}."
    return text


@dataclass(frozen=True)
class Form:
    """The controls of a page or a dialog. Advice that needs one which it lacks is left out."""

    labels: Mapping[str, str]
    """By flag, or by a flag and its value: `{"--missing zero": "Count missing genes as 0"}`."""

    def __call__(self, text: str) -> str:
        cause, *advice = _SENTENCE_END.split(text)
        kept = [_possible(_CONTROL.sub(self._label, sentence)) for sentence in advice]
        # The cause must stand, even where it names an option that the form does not have.
        plain = _CONTROL.sub(lambda found: self._label(found, plainly=True), cause)
        cause = _possible(_CONTROL.sub(self._label, cause)) or plain
        return " ".join(filter(None, [cause, *kept]))

    def _label(self, found: re.Match[str], plainly: bool = False) -> str:
        flag, value = found["flag"], found["value"]
        if not flag and not found["command"]:
            return found[0]
        if label := self.labels.get(found[0].strip("`")):
            return f"“{label}”"
        if label := self.labels.get(flag):
            shown = value and not _PLACEHOLDER.fullmatch(value)
            return f"“{label}”" + (f" set to {value}" if shown else "")
        return found[0].strip("`").removeprefix("--").replace("-", " ") if plainly else _MISSING


def _possible(sentence: str) -> str:
    """Without the asides, clauses and alternatives that name a missing control."""
    if _MISSING not in sentence:
        return sentence
    sentence = re.sub(rf" \([^()]*{_MISSING}[^()]*\)", "", sentence).removesuffix(".")
    sentence = re.sub(rf"{_MISSING}(, | or )(?=[“{_MISSING}]|--)", "", sentence)
    sentence = re.sub(rf"(?<=[”A-Z])(, | or ){_MISSING}", "", sentence)
    first, *rest = re.split(r"(?=; |, or |, with )", sentence)
    others = "".join(part for part in rest if _MISSING not in part)
    if _MISSING not in first:
        return f"{first}{others}."
    others = others.removeprefix(", or ") if others.startswith(", or ") else ""
    return others and f"{others[0].upper()}{others[1:]}."


_current: ContextVar[Controls] = ContextVar("controls", default=python)


@contextmanager
def naming_controls(controls: Controls) -> Iterator[None]:
    """Errors, warnings and notes made within are worded for these controls."""
    token = _current.set(controls)
    try:
        with messages.spelled_for(_way_of(controls)):
            yield
    finally:
        _current.reset(token)


def without_controls(*flags: str) -> AbstractContextManager[None]:
    """For a file that these options do not reach: advice to use them is left out."""
    outer = _current.get()

    def hidden(found: re.Match[str]) -> str:
        return _MISSING if found["flag"] in flags else found[0]

    def reword(text: str) -> str:
        cause, *advice = _SENTENCE_END.split(text)
        kept = (_possible(_CONTROL.sub(hidden, sentence)) for sentence in (cause, *advice))
        return outer(" ".join(filter(None, [next(kept) or cause, *kept])))

    names = [flag[2:].replace("-", "_") for flag in flags]
    way = messages._way_in.get()
    reword.way = lambda m: None if m.name in names else way(m)  # type: ignore[attr-defined]
    return naming_controls(reword)


def _way_of(controls: Controls) -> messages.WayIn:
    if isinstance(controls, Form):
        keys = (key[2:].partition(" ") for key in controls.labels)
        names = (name.replace("-", "_") + space + value for name, space, value in keys)
        return messages.Form(dict(zip(names, controls.labels.values(), strict=True)))
    return getattr(controls, "way", messages.COMMAND_LINE)


def worded(text: str) -> str:
    controls, way = _current.get(), messages._way_in.get()
    if controls is python and isinstance(way, messages.Form):
        controls = Form({"--" + k.replace("_", "-"): v for k, v in way.labels.items()})
    elif controls is python and way(messages.option("top")) == "--top":
        controls = COMMAND_LINE
    return controls(text) if "--" in text or "`santa " in text else text


def _keywords_of_call() -> tuple[str, ...]:
    """The parameters of the function of this package that the user called."""
    frame: FrameType | None = sys._getframe()
    keywords: tuple[str, ...] = ()
    while frame is not None:
        code, module = frame.f_code, frame.f_globals.get("__name__", "")
        is_wrapper = "<locals>" in code.co_qualname
        if module.startswith(f"{__package__}.") and not is_wrapper:
            keywords = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        frame = frame.f_back
    return keywords
