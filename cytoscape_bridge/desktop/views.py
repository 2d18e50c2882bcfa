"""What is on screen: the current network, views, the selection and images."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import santa_graphtool as santa
from santa_graphtool._files import StrPath
from santa_graphtool.errors import logger
from santa_graphtool.messages import Advice, N, option

from .cyrest import CyRest, CytoscapeError, finally_unless_silent
from .display_options import IMAGES
from .networks import OpenNetwork, current_suid

_PNG_HEIGHT = 2000
# Nodes plus edges from which Cytoscape builds no view.
VIEW_THRESHOLD = 200_000


@contextmanager
def current_kept(rest: CyRest) -> Iterator[None]:
    """Afterwards the current network is what it was, or the same command would analyse another."""
    before = current_suid(rest)

    def restore() -> None:
        if before is not None and current_suid(rest) != before:
            _make_current(OpenNetwork(before, "", rest))

    with finally_unless_silent(restore):
        yield


def apply_style(network: OpenNetwork, style: str) -> None:
    """Cytoscape gives a style that is applied anywhere to the current view as well."""
    with current_kept(network.rest):
        _make_current(network)
        network.rest.get(f"apply/styles/{style}/{network.suid}")


def _make_current(network: OpenNetwork) -> None:
    network.rest.command("network/set current", network=f"SUID:{network.suid}")
    # The view follows its network only when the window has caught up.
    if (view := network.view()) is not None:
        network.rest.put("networks/views/currentNetworkView", {"networkViewSUID": view})


def fit(rest: CyRest, view: int) -> None:
    rest.command("view/fit content", view=f"SUID:{view}")


def select(network: OpenNetwork, nodes: list[int]) -> None:
    network.rest.put(f"networks/{network.suid}/nodes/selected", nodes)


def require_view(network: OpenNetwork) -> None:
    if network.view() is None:
        raise CytoscapeError(
            f"{network.name!r} has no view, so there is no image of it. "
            "Create a view in Cytoscape.",
            Advice(
                "Or add {} and {} to picture the top nodes.",
                option("top", N),
                option("subnetwork", True),
            ),
        )


def export_image(network: OpenNetwork, path: StrPath) -> None:
    """Fetched as bytes, so the file is written here even if Cytoscape runs elsewhere."""
    require_view(network)
    suffix = Path(path).suffix.lower()
    size = {"h": str(_PNG_HEIGHT)} if suffix == ".png" else {}
    # The selection would be painted over the colours.
    selected = network.rest.get(f"networks/{network.suid}/nodes/selected")
    select(network, [])
    with finally_unless_silent(lambda: select(network, selected)):
        content = network.rest.download(f"networks/{network.suid}/views/first{suffix}", **size)
    if not content.lstrip().startswith(IMAGES[suffix]):
        raise CytoscapeError(f"Cytoscape sent no {suffix} image. Use File > Export there instead.")
    with santa.atomic_path(path) as draft:
        draft.write_bytes(content)
    logger.info(f"Saved the image to {path}.")
