"""What the user asks of a run. Mistakes are caught here, before anything is computed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import santa_graphtool as santa
from santa_graphtool import SantaError
from santa_graphtool.errors import require_integer
from santa_graphtool.messages import option

from ..names import require_label

# By suffix: how the content of such an image can begin.
IMAGES = {".png": (b"\x89PNG",), ".svg": (b"<?xml", b"<svg", b"<!DOCTYPE svg"), ".pdf": (b"%PDF",)}


@dataclass(frozen=True)
class DisplayOptions:
    label: str | None = None
    top: int | None = None
    subnetwork: bool = False
    image: Any = None
    groups: bool = False

    def __post_init__(self) -> None:
        require_label(self.label)
        if self.top is not None:
            require_integer(option("top"), self.top, 1)
        if self.subnetwork and self.top is None:
            raise SantaError(
                f"A subnetwork is made of the top nodes: say how many with {option('top')}."
            )
        if self.image is not None:
            if Path(self.image).suffix.lower() not in IMAGES:
                raise SantaError(f"End the image's name, {self.image}, in .png, .svg or .pdf.")
            santa.require_writable(self.image)
