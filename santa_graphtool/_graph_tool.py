"""graph-tool, imported late and only where it is installed."""

import functools
import importlib.util
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._files import local_advice
from .errors import SantaError, logger

# graph-tool has one random generator and one thread count for the whole process.
_LOCK = threading.Lock()


@functools.cache
def has_graph_tool() -> bool:
    """Whether graph-tool can be used. Says once if it cannot."""
    if importlib.util.find_spec("graph_tool") is not None:
        return True
    logger.info(
        "graph-tool is not installed (it comes from conda-forge, not from pip). "
        "The analyses run without it and give the same numbers, but for the regions of a map."
    )
    return False


def require_graph_tool(purpose: str) -> Any:
    if not has_graph_tool():
        raise SantaError(
            f"{purpose} needs graph-tool, which is not installed.",
            local_advice("Use ./run, or install graph-tool-base from conda-forge."),
        )
    import graph_tool

    return graph_tool


@contextmanager
def repeatable(seed: int) -> Iterator[Any]:
    """graph-tool with its layouts and block models, seeded, and on one thread to be exact."""
    with _LOCK:
        with warnings.catch_warnings():
            # It warns that cairo is missing, which only its drawing functions need.
            warnings.simplefilter("ignore")
            # This brings in graph_tool.inference, which fails if it is imported first.
            import graph_tool.draw

        graph_tool.seed_rng(seed)
        with graph_tool.openmp_context(nthreads=1):
            yield graph_tool


def undirected_graph(n_nodes: int, edges: object, purpose: str = "Making a Graph") -> Any:
    graph = require_graph_tool(purpose).Graph(n_nodes, directed=False)
    graph.add_edge_list(edges)
    return graph


def is_loaded() -> bool:
    """Until graph-tool has been imported, no value can be one of its objects."""
    return "graph_tool" in sys.modules


def is_graph_tool(value: object, class_name: str) -> bool:
    """isinstance against a graph-tool class, without importing graph-tool to find out."""
    module = sys.modules.get("graph_tool")
    return module is not None and isinstance(value, getattr(module, class_name))
