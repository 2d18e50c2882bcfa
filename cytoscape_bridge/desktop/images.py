"""Saves a view as an image that is known to show it as it is now.

Cytoscape exports a snapshot of the view that only a timer refreshes, seconds late if it is busy,
and it has no request that waits for this. So the background is shifted by one shade, which no eye
sees, and put back. A snapshot that shows the shift also holds every change made before it.
"""

import io
import re
from pathlib import Path
from time import monotonic, sleep

import numpy as np
from PIL import Image

import santa_graphtool as santa
from santa_graphtool._files import StrPath
from santa_graphtool.errors import Notes, logger
from santa_graphtool.messages import Advice, option

from .cyrest import CytoscapeError, finally_unless_silent
from .display_options import IMAGES
from .networks import OpenNetwork
from .views import current_kept, fit, make_current, require_view, select, selection

_PNG_HEIGHT, _GLIMPSE_HEIGHT = 2000, 100
_BACKGROUND = "NETWORK_BACKGROUND_PAINT"
_MOST_EXPORTS = 6
_PDF_STAMPS = re.compile(rb"/(ModDate|CreationDate) ?\(.*?\)|/ID ?\[.*?\]")


def export_image(network: OpenNetwork, path: StrPath) -> None:
    """Fetched as bytes, so the file is written here even if Cytoscape runs elsewhere."""
    view, suffix = require_view(network), Path(path).suffix.lower()
    selected = selection(network)
    with current_kept(network.rest), finally_unless_silent(lambda: select(network, selected)):
        make_current(network)
        # The selection would be painted over the colours.
        select(network, [])
        _await_redrawing(network, view)
        content = _steady_image(network, view, suffix)
    with santa.atomic_path(path) as draft:
        draft.write_bytes(content)
    logger.info(f"Saved the image to {path}.")


def _await_redrawing(network: OpenNetwork, view: int) -> None:
    rest, path = network.rest, f"networks/{network.suid}/views/{view}/network/{_BACKGROUND}"
    own, bypass = rest.get(path)["value"], rest.get(f"{path}/bypass", absent=(404,))
    shifted = f"#{int(own[1:], 16) ^ 1:06X}"

    def paint(colour: str) -> None:
        rest.put(f"{path}/bypass", {"visualProperty": _BACKGROUND, "value": colour})

    paint(shifted)
    with finally_unless_silent(lambda: paint(own) if bypass else rest.delete(f"{path}/bypass")):
        _await_background(network, view, shifted, own)
        # Only now does a new view have its window's size.
        fit(network, view)
    _await_background(network, view, own, shifted)


def _await_background(network: OpenNetwork, view: int, wanted: str, other: str) -> None:
    rest, pause = network.rest, 0.05
    deadline = monotonic() + rest.timeout
    while True:
        glimpse = Image.open(io.BytesIO(_download(network, view, ".png", _GLIMPSE_HEIGHT)))
        pixels = np.asarray(glimpse.convert("RGB")) @ [1 << 16, 1 << 8, 1]
        if (pixels == int(wanted[1:], 16)).sum() > (pixels == int(other[1:], 16)).sum():
            return
        if monotonic() > deadline:
            error = CytoscapeError(
                f"Cytoscape did not redraw {network.name!r} within {rest.timeout:g} s. An image "
                "might not show the result, so none was saved. Use File > Export there.",
                Advice("Or raise {}.", option("timeout")),
            )
            error.status = 200
            raise error
        sleep(pause := min(1.5 * pause, 1.0))
        # The timer misses a change that comes while it takes its snapshot.
        rest.command("view/update", network=f"SUID:{network.suid}")


def _steady_image(network: OpenNetwork, view: int, suffix: str) -> bytes:
    """An export during a repaint of the window can have a hollow node, so two must agree."""
    seen = set()
    for _ in range(_MOST_EXPORTS):
        content = _download(network, view, suffix, _PNG_HEIGHT)
        if (picture := _PDF_STAMPS.sub(b"", content)) in seen:
            return content
        seen.add(picture)
    Notes().warn(
        f"The view of {network.name!r} kept changing, as it does with moving edges, so it is not "
        "certain that the image is whole. Compare it with the screen."
    )
    return content


def _download(network: OpenNetwork, view: int, suffix: str, height: int) -> bytes:
    size = {"h": str(height)} if suffix == ".png" else {}
    content = network.rest.download(f"networks/{network.suid}/views/{view}{suffix}", **size)
    if not content.lstrip().startswith(IMAGES[suffix]):
        raise CytoscapeError(f"Cytoscape sent no {suffix} image. Use File > Export there instead.")
    return content
