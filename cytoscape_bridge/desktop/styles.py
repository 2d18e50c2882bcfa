"""Our style in Desktop: a copy of the view's own, with a result's fill, size and border.

Styles are global there, so the user's is never edited, and each network and label has its copy.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from santa_graphtool.errors import Notes, count, some

from ..annotation import Annotation
from ..names import NAMESPACE
from ..style import (
    BORDER_COLOUR,
    BORDER_WIDTH,
    FILL,
    PLAIN_DEFAULTS,
    Continuous,
    Discrete,
    Style,
    grey_under,
)
from .cyrest import CyRest, CytoscapeError
from .networks import OpenNetwork
from .views import node_looks

_BACKGROUND = "NETWORK_BACKGROUND_PAINT"
_NAMES = {
    FILL: "NODE_FILL_COLOR",
    BORDER_COLOUR: "NODE_BORDER_PAINT",
    "NETWORK_BACKGROUND_COLOR": _BACKGROUND,
    "EDGE_LINE_COLOR": "EDGE_STROKE_UNSELECTED_PAINT",
}
_SIZES = {True: ("NODE_SIZE",), False: ("NODE_WIDTH", "NODE_HEIGHT")}
_OURS = (_NAMES[FILL], _NAMES[BORDER_COLOUR], BORDER_WIDTH, *_SIZES[True], *_SIZES[False])
_GRAPHIC, _FIRST_GRAPHIC = re.compile(r"NODE_CUSTOMGRAPHICS_\d"), "NODE_CUSTOMGRAPHICS_1"
_NO_GRAPHIC = "org.cytoscape.cg.model.NullCustomGraphics,0,[ Remove Graphics ],"
_OPACITIES, _FAINT = ("NODE_TRANSPARENCY", "NODE_BORDER_TRANSPARENCY"), 200
_SMALLEST = 20.0
# CyREST lists these among a style's defaults, but they are headings, or belong to one view.
_NO_LOOK = re.compile(
    r"NODE|EDGE|NETWORK|DING_.*|NODE_._LOCATION|NETWORK_(CENTER_.*|SCALE.*|WIDTH|HEIGHT|SIZE|TITLE)"
)


@dataclass(frozen=True)
class DesktopStyle:
    """By CyREST's names of visual properties."""

    defaults: dict[str, Any]
    mappings: dict[str, Any]
    dependencies: dict[str, bool] = field(default_factory=dict)
    title: str | None = None
    """That of the user's own style, from which this comes."""

    @classmethod
    def plain(cls, label: str, *, is_large: bool = False) -> "DesktopStyle":
        """For a network that has no look of its own yet. `label` is a node column of text."""
        defaults = {_NAMES.get(name, name): value for name, value in PLAIN_DEFAULTS.items()}
        defaults.update(NODE_SHAPE="ELLIPSE", NODE_SIZE=defaults["NODE_WIDTH"])
        if is_large:
            # So many edges merge into one patch, against which the colours must stand out.
            defaults[_NAMES["EDGE_LINE_COLOR"]] = "#D4D4D4"
        return cls(defaults, {"NODE_LABEL": _mapping("NODE_LABEL", "passthrough", label, "String")})

    @classmethod
    def of_view(cls, network: OpenNetwork, view: int) -> "DesktopStyle":
        path = f"networks/{network.suid}/views/{view}/currentStyle"
        if (found := network.rest.get(path, absent=(500,)) or _unreadable(network)) is None:
            return cls.plain("name")
        switches = _part(network.rest, found["title"], "dependencies")
        return cls(
            {
                each["visualProperty"]: each["value"]
                for each in found["defaults"]
                if not _NO_LOOK.fullmatch(each["visualProperty"])
            },
            {each["visualProperty"]: each for each in found["mappings"]},
            {each["visualPropertyDependency"]: each["enabled"] for each in switches},
            found["title"],
        )

    def uncovered(self, rest: CyRest, own_title: object) -> "DesktopStyle":
        """If this is an earlier result's copy of the style `own_title`: with what that covered."""
        if not isinstance(own_title, str) or not any(map(_is_ours, self.mappings.values())):
            return self
        covered = {k: v for k, v in _mappings(rest, own_title).items() if v and k in _OURS}
        kept = {k: v for k, v in self.mappings.items() if not _is_ours(v)}
        return replace(self, mappings=covered | kept, title=own_title)

    @property
    def label_column(self) -> str | None:
        mapping = self.mappings.get("NODE_LABEL", {})
        return mapping["mappingColumn"] if mapping.get("mappingType") == "passthrough" else None

    @property
    def sizes(self) -> tuple[str, ...]:
        return _SIZES[self.dependencies.get("nodeSizeLocked", True)]

    @property
    def reach(self) -> float:
        """How far the largest node, or a label of some ten letters, reaches from its middle."""
        font = float(self.defaults.get("NODE_LABEL_FONT_SIZE", 12))
        return max(3 * font, *(float(self.defaults.get(name, 35)) for name in self.sizes))

    def revealing(self, spacing: float) -> "DesktopStyle":
        """Without what would hide a fill or a border, for nodes that lie about `spacing` apart."""
        graphics = {k: _NO_GRAPHIC for k, v in self.defaults.items() if _is_graphic(k, v)}
        hiding = graphics | {k: 255 for k in _OPACITIES if self.defaults.get(k, 255) < _FAINT}
        mapped = {k for k in self.mappings if _GRAPHIC.fullmatch(k) or k in _OPACITIES}
        if hiding or mapped:
            Notes().add(
                f"The pictures, charts or transparency of nodes in the style {self.title!r} would "
                "hide the result, so SANTA's copy of that style leaves them out."
            )
        least = round(min(_SMALLEST, spacing / 2), 1)
        grown = {name: least for name in self.sizes if self.defaults.get(name, least) < least}
        kept = {k: v for k, v in self.mappings.items() if k not in mapped}
        return replace(self, defaults=self.defaults | hiding | grown, mappings=kept)

    def under(self, style: Style) -> "DesktopStyle":
        """With `style` on top, in place of any earlier result's."""
        ours = style.mappings(self.defaults, self.sizes, self.defaults.get(_BACKGROUND))
        kept = {
            name: mapping
            for name, mapping in self.mappings.items()
            # Even where nothing is coloured, the user's own colours would pass for a result.
            if name != _NAMES[FILL] and not _is_ours(mapping)
        }
        return DesktopStyle(
            self.defaults | {_NAMES[FILL]: grey_under(self.defaults)},
            kept | {(own := _NAMES.get(k, k)): _as_cyrest(own, each) for k, each in ours.items()},
            self.dependencies,
        )


def warn_of_bypasses(network: OpenNetwork, view: int, fills: Mapping[int, str], grey: str) -> None:
    """`fills` has the colour that each node should have, if it is not grey."""
    drawn = node_looks(network, view, _NAMES[FILL])
    graphics = node_looks(network, view, _FIRST_GRAPHIC)
    # A view that is being restyled shows its defaults for a moment.
    odd = {
        suid: _NAMES[FILL] for suid, fill in drawn.items() if fill not in (grey, fills.get(suid))
    }
    odd |= {suid: _FIRST_GRAPHIC for suid, v in graphics.items() if _is_graphic(_FIRST_GRAPHIC, v)}
    path = f"networks/{network.suid}/views/{view}/nodes"
    bypasses = (f"{path}/{suid}/{name}/bypass" for suid, name in list(odd.items())[:5])
    if any(network.rest.get(each, absent=(404,)) for each in bypasses):
        Notes().warn(
            f"A bypass hides the result's colour on {count(len(odd), 'node')} of {network.name!r}. "
            "To see it, select all nodes and remove the bypass of Fill Color or Image/Chart in "
            "the Style panel."
        )


def put_style(
    network: OpenNetwork, own: DesktopStyle, annotation: Annotation, earlier: str | None
) -> str:
    """Update the style that the network recorded as `earlier`, or create one. Returns its title."""
    # A slash would break CyREST's paths and a quote its reply.
    name = re.sub(r"[^\w .+()-]+", "_", network.name)[:60].strip()
    wanted = f"SANTA {name}" + (f" ({annotation.label})" if annotation.label else "")
    rest, style = network.rest, own.under(annotation.style)
    defaults = [{"visualProperty": k, "value": v} for k, v in style.defaults.items()]

    # A copy of a network inherits the record, and a user may reuse the title: neither is ours.
    is_named_so = earlier and re.fullmatch(rf"{re.escape(wanted)}(_\d+)?", earlier, re.I)
    present = _mappings(rest, str(earlier)) if is_named_so else {}
    if any(each and each["mappingColumn"].startswith(NAMESPACE) for each in present.values()):
        # Deleting it instead would reset every view that uses it.
        title = str(earlier)
        rest.put(f"styles/{title}/defaults", defaults)
        for property in present.keys() - style.mappings.keys():
            rest.delete(f"styles/{title}/mappings/{property}")
        for property, mapping in style.mappings.items():
            if property not in present:
                rest.post(f"styles/{title}/mappings", [mapping])
            elif mapping != present[property]:
                rest.put(f"styles/{title}/mappings/{property}", [mapping])
    else:
        body = {"title": wanted, "defaults": defaults, "mappings": list(style.mappings.values())}
        # Cytoscape changes a title that is taken.
        title = str(rest.post("styles", body)["title"])
    if switches := style.dependencies.items():
        listed = [{"visualPropertyDependency": name, "enabled": on} for name, on in switches]
        rest.put(f"styles/{title}/dependencies", listed)
    if lost := sorted(style.mappings.keys() - _mappings(rest, title).keys()):
        Notes().warn(
            f"Cytoscape did not copy the mapping of {some(lost)} to {title!r}. Set it there."
        )
    return title


def _unreadable(network: OpenNetwork) -> dict[str, Any] | None:
    """The view's style, if CyREST fails on it for a value that was cleared in a mapping.

    No other request names a view's style, so it is known only if no second style fails too.
    """
    rest = network.rest
    titles = [
        title
        for title in rest.get("styles")
        if "/" not in title and rest.get(f"styles/{title}/mappings", absent=(404, 500)) is None
    ]
    cause = "it has a discrete mapping in which a value was cleared. Give that a value there."
    if len(titles) != 1:
        Notes().warn(
            f"Cytoscape cannot send the style of {network.name!r}, so a plain one is used. "
            f"Probably {cause}"
        )
        return None
    mappings = _mappings(rest, titles[0])
    lost = some(name for name, mapping in mappings.items() if mapping is None)
    Notes().warn(f"{lost} of the style {titles[0]!r} cannot be copied: {cause}")
    defaults = rest.get(f"styles/{titles[0]}/defaults")["defaults"]
    return {"title": titles[0], "defaults": defaults, "mappings": filter(None, mappings.values())}


def _mappings(rest: CyRest, title: str) -> dict[str, Any]:
    """None for one that CyREST cannot send, which also makes it refuse the whole list."""
    try:
        return {each["visualProperty"]: each for each in _part(rest, title, "mappings")}
    except CytoscapeError as error:
        if error.status != 500:
            raise
    found = {}
    for each in rest.get(f"styles/{title}/defaults")["defaults"]:
        name = each["visualProperty"]
        try:
            found[name] = rest.get(f"styles/{title}/mappings/{name}")
        except CytoscapeError as error:
            if error.status is None:
                raise
            found |= {name: None} if error.status == 500 else {}
    return found


def _part(rest: CyRest, title: str, name: str) -> Any:
    """Nothing for a style that is gone, or that no path can name since its title has a slash."""
    return rest.get(f"styles/{title}/{name}", absent=(400, 404, 405)) or []


def _is_graphic(name: str, value: object) -> bool:
    return bool(_GRAPHIC.fullmatch(name) and value) and "NullCustomGraphics" not in str(value)


def _is_ours(mapping: dict[str, Any]) -> bool:
    return mapping["visualProperty"] in _OURS and mapping["mappingColumn"].startswith(NAMESPACE)


def _mapping(name: str, kind: str, column: str, type: str, **more: Any) -> dict[str, Any]:
    about = {"mappingType": kind, "mappingColumn": column, "mappingColumnType": type}
    return {"visualProperty": name, **about, **more}


def _as_cyrest(name: str, mapping: Discrete | Continuous) -> dict[str, Any]:
    if isinstance(mapping, Discrete):
        entries = [
            {"key": "true" if key is True else key, "value": str(look)}
            for key, look in mapping.looks.items()
        ]
        return _mapping(name, "discrete", mapping.column, mapping.type.capitalize(), map=entries)
    points = [
        {"value": value, **dict.fromkeys(("lesser", "equal", "greater"), str(look))}
        for value, look in (mapping.low, mapping.high)
    ]
    return _mapping(name, "continuous", mapping.column, "Double", points=points)
