"""A figure that brings a script of its own to the report."""

from typing import Any

from .figures import PaperFigure


class InteractiveFigure(PaperFigure):
    script: str = ""
    """Runs inside the figure's element, just after a script element that holds `data` as JSON."""
    data: Any = None
