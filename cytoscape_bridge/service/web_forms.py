"""The forms of the Cytoscape Web apps: one for each analysis of a single network, and a few more.

Cytoscape Web keeps an app's form until the user removes the app, and checks nothing that is typed.
So a field's label must never change, an absent value takes its default, and each one is checked.
"""

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from santa_graphtool.framework.declaration import Declaration, Option, find
from santa_graphtool.framework.options import MAX_SIZE, MIN_SIZE, PERMUTATIONS, SEED

from ..open_network import analyses
from .settings import Limits, Refusal

SELECTION, EXPAND, SUBNETWORK = "selection", "expand", "module"

# A form is one long column, so it leaves out options that suit only the command or need a file.
_NOT_OFFERED = {
    *("top", "group_by", "paths", "null", "short_range", "keep_columns", "color_by", "new_layout"),
    *("seed", "permutations"),  # `apps` adds these at the end of the form
}
_TITLES = {
    "study": "cluster, modules and candidates",
    "knet": "do my genes cluster?",
    "modules": "find modules",
    "rescue": "rescue weak hits",
    "between": "relate two gene sets",
    "annotate": "test gene sets",
    "map": "map the network's regions",
}
_LARGEST = 1_000_000


@dataclass(frozen=True)
class Parameter:
    """One field of a form. `name` is its label, and `key` names its value in the job."""

    key: str
    name: str
    type: str
    default: str
    description: str
    choices: Mapping[str, str] = field(default_factory=dict)
    """For radio buttons: what each label stands for."""
    bounds: tuple[float, float] | None = None
    """The limits of a number. If they are integers, the number must be one too."""
    if_absent: str | None = None
    """Used in place of `default` by a form that was added before this field existed."""
    option: str = ""
    """The option's name in messages, if that is not `key`."""

    @classmethod
    def of(cls, option: Option, **changes: Any) -> "Parameter":
        """The field for an option of an analysis."""
        text = re.sub(r"\s*\[default: .*", "", option.help)
        default = "" if option.default is None else str(option.default).lower()
        parts: dict[str, Any] = {"type": "text", "default": default, "description": text}
        if isinstance(option.type, tuple):
            choices = {each: each for each in option.type}
            parts.update(type="radio" if default else "text", choices=choices)
        elif option.type is bool:
            parts.update(type="checkBox", default="false")
        elif option.type in (int, float):
            low, high = option.minimum or 0, option.maximum or _LARGEST
            parts["bounds"] = (option.type(low), option.type(high))
        return cls(option.keyword, option=option.name, **{"name": option.label, **parts, **changes})

    def declaration(self) -> dict[str, Any]:
        # The client shows neither a radio button's default nor a column's, so the label does.
        is_hidden = self.type in ("radio", "nodeColumn")
        declared: dict[str, Any] = {
            "displayName": f"{self.name} (default: {self.default})" if is_hidden else self.name,
            "description": self.description,
            "type": self.type,
            "defaultValue": self.default,
        }
        if self.choices:
            declared["valueList"] = list(self.choices)
        if self.bounds:
            low, high = self.bounds
            kind = "digits" if self._is_whole else "number"
            declared.update(validationType=kind, minValue=low, maxValue=high)
            declared["validationHelp"] = self._number_rule
        return declared

    def value(self, given: Any) -> Any:
        if given is None and self.if_absent is not None:
            given = self.if_absent
        text = self.default if given is None or not str(given).strip() else str(given)
        word = text.strip().lower()
        if not word:
            return None
        if self.bounds:
            pattern = r"[0-9]{1,18}" if self._is_whole else r"[0-9]{0,18}\.?[0-9]{1,18}"
            number = float(word) if re.fullmatch(pattern, word) else math.nan
            if not self.bounds[0] <= number <= self.bounds[1]:
                raise Refusal(400, f"{self._number_rule}, not {text[:40]!r}.")
            return int(word) if self._is_whole else number
        meanings = {"true": True, "false": False} if self.type == "checkBox" else self.choices
        if not meanings:
            return text
        if word in self.choices.values():
            return word
        if word not in meanings:
            raise Refusal(400, f"{self.name} must be one of: {', '.join(meanings)}.")
        return meanings[word]

    @property
    def _is_whole(self) -> bool:
        return all(type(each) is int for each in self.bounds or ())

    @property
    def _number_rule(self) -> str:
        low, high = self.bounds or (0, 0)
        return f"{self.name} must be a {'whole ' * self._is_whole}number from {low:,} to {high:,}"


def _text(key: str, name: str, description: str, default: str = "") -> Parameter:
    return Parameter(key, name, "text", default, description)


def _radio(key: str, name: str, text: str, choices: Mapping[str, str], **more: Any) -> Parameter:
    return Parameter(key, name, "radio", next(iter(choices)), text, choices, **more)


def _top(purpose: str, default: int = 30, most: int = _LARGEST) -> Parameter:
    text = f"How many nodes to {purpose}."
    return Parameter("top", "Top nodes", "text", str(default), text, bounds=(1, most))


_GENES = (
    Parameter(
        "selected",
        "Use the marked selection",
        "checkBox",
        "false",
        "Your genes are the nodes that were selected when you last ran “SANTA: mark the "
        "selection”. This wins over the fields below.",
    ),
    _text(
        "genes",
        "Pasted genes",
        "Names or labels, separated by commas or blanks. They win over the fields below.",
    ),
    _text(
        "hits",
        "Hit rule",
        "Such as padj<0.05, or padj<0.05 & abs(log2fc)>1. The nodes that pass are your genes. "
        "With a Transform, the Hit column gives the weights and the rule only marks known hits.",
    ),
)
_COLUMN = (
    Parameter(
        "column",
        "Hit column",
        "nodeColumn",
        "hit",
        "A true/false node column that marks your genes, or a numeric one with their scores.",
    ),
    _radio(
        "transform",
        "Transform",
        "For the Hit column: neglog10 for p-values, and abs, up or down for fold changes.",
        {name: name for name in ("none", "neglog10", "rank", "abs", "up", "down")},
    ),
    _radio(
        "missing",
        "Blank cells",
        "Whether a node with no value was not measured, or was measured and is not a hit.",
        {"unmeasured": "unmeasured", "zero": "zero"},
    ),
    _text(
        "where",
        "Nodes to keep",
        "A rule on a node column, such as expressed=true. Other nodes count as not measured.",
    ),
)
_P_VALUES = Parameter(
    "column", "Column of p-values", "nodeColumn", "pvalue", "P-values that are not adjusted yet."
)
_SETS = _text(
    "sets",
    "Gene sets",
    "A collection such as go:human or reactome:mouse, a node column whose values name the sets, "
    "or one pasted list.",
)
_NODE_ID = _text("node_id", "Gene column", "The node column that names the genes.", "name")
_SOURCE = _text(
    "source",
    "Take genes from",
    "A network such as string:human, string-physical:mouse, biogrid:yeast or ndex:UUID.",
    "string:human",
)
# These are text because the client's edgeColumn type lists the node columns.
_EDGES = (
    _text(
        "edge_length",
        "Distance column",
        "Optional: the name of an edge column in which small means close.",
    ),
    _text(
        "edge_score",
        "Edge score column",
        "Optional: the name of an edge column in which large means close, such as a confidence.",
    ),
)
_DISTANCE = _radio(
    "distance",
    "Distance method",
    "How far apart two nodes are.",
    {
        "shortest paths": "shortest-path",
        "diffusion": "diffusion",
        "mean first-passage time": "mfpt",
    },
)
_DELIVERY = (
    _radio(
        "output",
        "Output",
        "Colour this network, add a coloured copy, or add the columns and keep your own colours.",
        {"coloured network": "update", "coloured copy": "copy", "scores": "tables"},
    ),
    Parameter(
        "select",
        "Select top nodes",
        "checkBox",
        "false",
        "Select the best nodes. The selection's colour hides theirs until you click elsewhere.",
    ),
    _top("select"),
)
_TERMS = Parameter(
    "terms",
    "Add a network of the sets",
    "checkBox",
    "false",
    "Its nodes are the significant sets. Cytoscape Web then switches to it.",
    if_absent="true",
)
_CANVAS = _radio(
    "canvas",
    "Verdict on the canvas",
    "Writes the verdict and the legend behind the nodes. A run with no takes them away again.",
    {"yes": "yes", "no": "no"},
)
_REPORT = _radio(
    "report",
    "Report",
    "The full report, with figures and methods. Browsers block its tab after a few seconds' "
    "work: then follow the link in the NETWORK tab.",
    {"open": "open", "link only": "link", "none": "none"},
    if_absent="none",
)


@dataclass(frozen=True)
class App:
    title: str
    description: str
    analysis: str | None
    parameters: tuple[Parameter, ...]

    def read(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Checked values by key. A default shown in a label is no part of the name."""
        by_name = {name.partition(" (default")[0]: value for name, value in given.items()}
        return {each.key: each.value(by_name.get(each.name)) for each in self.parameters}

    def controls(self, chosen: Mapping[str, Any]) -> dict[str, str]:
        """The labels by option name, or by name and value, as `messages.Form` takes them.

        No advice is to name a value that the form lacks, or a default that is still `chosen`.
        """
        declared = find(self.analysis).all_options if self.analysis else {}
        labels = {}
        for each in self.parameters:
            name = each.option or each.key
            labels[name] = each.name
            if name in declared and isinstance(values := declared[name].type, tuple):
                lacking = set(values) - set(each.choices.values())
                if (usual := each.value(each.default)) == chosen.get(each.key):
                    lacking.add(usual)
                labels |= {f"{name} {value}": "" for value in lacking}
            for shown, value in each.choices.items():
                if shown != value:
                    labels.setdefault(f"{name} {value}", f"{each.name}: {shown}")
        return labels


@functools.cache
def apps(most_permutations: int = Limits.permutations) -> dict[str, App]:
    """The apps, by the last part of their addresses."""
    shuffles = str(min(PERMUTATIONS.default, most_permutations))
    sampling = (
        Parameter.of(PERMUTATIONS, default=shuffles, bounds=(0, most_permutations)),
        Parameter.of(SEED, bounds=(0, 2**32 - 1)),
    )

    def form(declaration: Declaration, delivery: tuple[Parameter, ...]) -> tuple[Parameter, ...]:
        declared = declaration.all_options
        return (
            *_inputs(declaration),
            *map(_field, filter(_is_offered, declaration.options)),
            *_EDGES,
            *([_DISTANCE] if "distance" in declared else ()),
            *delivery,
            *([_TERMS] if declaration.name == "annotate" else ()),
            _CANVAS,
            _REPORT,
            *(each for each in sampling if each.key in declared),
        )

    knode = find("knode")
    ours = {
        "rank": App(
            "test and rank",
            "Tests whether your genes cluster on this network, and colours the nodes that lie "
            "significantly close to them. The report's link is in the NETWORK tab.",
            "knode",
            form(knode, _DELIVERY),
        ),
        SUBNETWORK: App(
            "top subnetwork",
            "Adds a network of the nodes that lie closest to your genes.",
            "knode",
            form(knode, (_top("put in the new network"),)),
        ),
        EXPAND: App(
            "add candidates",
            "Adds the genes of a public network that lie closest to yours: to every node, unless "
            "you name some.",
            None,
            (_SOURCE, _top("add", 10, 500), *_GENES, _NODE_ID, _CANVAS, *sampling),
        ),
        SELECTION: App(
            "mark the selection",
            "Cytoscape Web sends an app the network or the selection, never both. Run this first, "
            "then tick “Use the marked selection” in another SANTA app.",
            None,
            (),
        ),
    }
    declared = {
        name: App(
            _TITLES.get(name, name),
            f"{each.question} The report's link is in the NETWORK tab.",
            name,
            form(each, _DELIVERY if each.in_cytoscape else ()),
        )
        for name, each in analyses().items()
    }
    return {**ours, **declared, "knode": replace(ours["rank"], title="knode")}


def job_kind(app: str) -> str:
    """The stored kind of job. The prefix tells them from REST jobs; older apps lack it."""
    return app if app in ("rank", SUBNETWORK) else f"web {app}"


def _inputs(declaration: Declaration) -> tuple[Parameter, ...]:
    genes: tuple[Parameter, ...] = (*_GENES, *_COLUMN) if declaration.takes("weights") else ()
    if genes and declaration.all_options["transform"].type == ("neglog10",):
        genes = (_P_VALUES, *(each for each in genes if each.key == "where"))
    # knode uses gene sets only for its table of enrichment, which an app cannot show.
    if "sets" not in declaration.fields or declaration.name == "knode":
        return (*genes, _NODE_ID)
    if not declaration.takes("sets"):
        return (*genes, replace(_SETS, name="Name by gene sets"), _NODE_ID)
    sizes = (Parameter.of(declaration.all_options[each.name]) for each in (MIN_SIZE, MAX_SIZE))
    return (*genes, _SETS, *sizes, _NODE_ID)


def _is_offered(option: Option) -> bool:
    is_plain = option.passed and not option.local and option.type is not Path
    return is_plain and option.name not in _NOT_OFFERED


def _field(option: Option) -> Parameter:
    # Some versions of the client cannot untick a box that starts ticked.
    if option.suggested is None or option.type is bool:
        return Parameter.of(option)
    return Parameter.of(option, default=str(option.suggested), if_absent=option.default)
