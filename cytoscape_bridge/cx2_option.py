"""`--cx2 FILE` on the analysis commands. Every command loads this, so it imports nothing heavy."""

import os
from typing import TYPE_CHECKING

from santa_graphtool.framework.declaration import declared

if TYPE_CHECKING:
    from santa_graphtool import Result


class _Cx2Output:
    help = "Write the network with its results, style and layout, for Cytoscape Desktop or Web."

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(name for name, each in declared().items() if each.in_cytoscape)

    def write(self, result: "Result", path: str | os.PathLike[str]) -> None:
        from .cx2 import write_cx2

        write_cx2(result, path)


CX2 = _Cx2Output()
