"""What is on screen: the current network, where things are drawn, and the selection."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from santa_graphtool.messages import Advice, N, option

from .cyrest import CyRest, CytoscapeError, finally_unless_silent
from .networks import OpenNetwork, current_suid

# Nodes plus edges from which Cytoscape builds no view.
VIEW_THRESHOLD = 200_000


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, boxes: Iterable["Box"]) -> "Box":
        sides = [(each.left, each.top, each.right, each.bottom) for each in boxes]
        left, top, right, bottom = zip(*sides or [(0, 0, 0, 0)], strict=True)
        return cls(min(left), min(top), max(right), max(bottom))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def moved(self, x: float, y: float) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)


@dataclass(frozen=True)
class Drawing:
    view: int
    points: Mapping[int, tuple[float, float]]
    """The middle of each node, by its SUID."""
    margin: float = 0.0
    """How far a node and its label may reach from there."""

    @classmethod
    def of(cls, network: OpenNetwork, view: int) -> "Drawing":
        x, y = (node_looks(network, view, f"NODE_{axis}_LOCATION") for axis in "XY")
        return cls(view, {suid: (x[suid], y[suid]) for suid in x.keys() & y.keys()})

    @property
    def box(self) -> Box:
        return Box.around(Box(x, y, x, y) for x, y in self.points.values()).grown(self.margin)

    @property
    def spacing(self) -> float:
        """How far apart the nodes would be on an even grid."""
        return float((self.box.width * self.box.height / max(len(self.points), 1)) ** 0.5)


def node_looks(network: OpenNetwork, view: int, property: str) -> dict[int, Any]:
    """One visual property of every node, as it is drawn."""
    path = f"networks/{network.suid}/views/{view}/nodes"
    found = network.rest.get(path, absent=(404,), visualProperty=property) or []
    return {each["SUID"]: each["view"][0]["value"] for each in found}


@contextmanager
def current_kept(rest: CyRest) -> Iterator[None]:
    """Afterwards the current network is what it was, or the same command would analyse another."""
    before = current_suid(rest)

    def restore() -> None:
        # A network that was closed can still be named as the current one.
        if before and current_suid(rest) != before and before in rest.get("networks"):
            make_current(OpenNetwork(before, "", rest))

    with finally_unless_silent(restore):
        yield


def apply_style(network: OpenNetwork, style: str) -> None:
    """Cytoscape gives a style that is applied anywhere to the current view as well."""
    with current_kept(network.rest):
        make_current(network)
        network.rest.get(f"apply/styles/{style}/{network.suid}")


def make_current(network: OpenNetwork) -> None:
    network.rest.command("network/set current", network=f"SUID:{network.suid}")
    # The view follows its network only when the window has caught up.
    if (view := network.view()) is not None:
        network.rest.put("networks/views/currentNetworkView", {"networkViewSUID": view})


def fit(network: OpenNetwork, view: int, wanted: Box | None = None) -> None:
    """A view that is being restyled ignores this, so it is repeated until `wanted` is in sight."""
    for pause in (0, 0.2, 0.5, 1):
        time.sleep(pause)
        network.rest.command("view/fit content", view=f"SUID:{view}")
        if wanted is None or Box.around([seen := _in_sight(network, view), wanted]) == seen:
            return


def _in_sight(network: OpenNetwork, view: int) -> Box:
    listed = network.rest.get(f"networks/{network.suid}/views/{view}/network")
    look = {each["visualProperty"].removeprefix("NETWORK_"): each["value"] for each in listed}
    across, down = (look[side] / look["SCALE_FACTOR"] / 2 for side in ("WIDTH", "HEIGHT"))
    x, y = look["CENTER_X_LOCATION"], look["CENTER_Y_LOCATION"]
    return Box(x - across, y - down, x + across, y + down)


def selection(network: OpenNetwork) -> list[int]:
    return list(network.rest.get(f"networks/{network.suid}/nodes/selected"))


def select(network: OpenNetwork, nodes: list[int]) -> None:
    network.rest.put(f"networks/{network.suid}/nodes/selected", nodes)


def require_view(network: OpenNetwork) -> int:
    if (view := network.view()) is None:
        top, part = option("top", N), option("subnetwork", True)
        raise CytoscapeError(
            f"{network.name!r} has no view, so there is no image of it. "
            "Create a view in Cytoscape.",
            Advice("Or add {} and {} to picture the top nodes.", top, part),
        )
    return view
