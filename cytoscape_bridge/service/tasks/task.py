"""One piece of work, as a worker sees it."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from santa_graphtool import Network, SantaError
from santa_graphtool._progress import duration

from ..settings import too_many_nodes

_REPORT_SECONDS = 0.25
_WORKING = "Analysing"
# The analysis proper fills the progress bar this far. The rest is for writing.
ANALYSED = 80


@dataclass(frozen=True)
class Outcome:
    message: str
    result: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class Task:
    request: dict[str, Any]
    files: Mapping[str, Path]
    """The uploads that the request names, by id."""
    folder: Path
    """What is left here becomes the job's result."""
    threads: int
    most_nodes: int
    report: Callable[[int, str], None]
    """Takes a percentage and the name of the present step."""
    _reached: float = 5

    def check_network(self, network: Network) -> None:
        if network.n_nodes > self.most_nodes:
            raise SantaError(too_many_nodes(network.n_nodes, self.most_nodes))
        self.report(int(self._reached), _WORKING)

    @contextmanager
    def watch(self, description: str) -> Iterator[Callable[[int, int], None]]:
        """Shows a long step. How many will come is unknown, so each takes most of what is left."""
        start, span = self._reached, (ANALYSED - self._reached) * 0.7
        self._reached += span
        began = last = time.monotonic()
        first: int | None = None

        def advance(done: int, total: int) -> None:
            nonlocal first, last
            now = time.monotonic()
            if first is None or now - last > _REPORT_SECONDS:
                first, last, message = done if first is None else first, now, description
                if done > first and (left := (now - began) * (total - done) / (done - first)) > 3:
                    message += f": about {duration(left)} left"
                self.report(int(start + span * done / max(total, 1)), message)

        yield advance
        self.report(int(self._reached), _WORKING)
