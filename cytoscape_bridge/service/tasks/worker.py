"""A worker process: does one task after another, and ends when the service does."""

import json
import logging
import os
import queue
import sys
import threading
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from santa_graphtool import SantaError, SantaWarning
from santa_graphtool._progress import watched_by
from santa_graphtool.framework.declaration import declared
from santa_graphtool.messages import Form, spelled_for

from ..web_forms import apps, job_kind
from . import analyses, desktop, quick, web
from .task import Outcome, Task

Send = Callable[[dict[str, Any]], None]

_RUNNERS: dict[str, Callable[[Task], Outcome]] = {
    **{name: partial(analyses.analyse, each) for name, each in declared().items()},
    **{job_kind(app): partial(web.run, app) for app in apps()},
    "inspect": quick.inspect,
    "example": quick.example,
    "pull": desktop.pull,
    "push": desktop.push,
}
# Status requests come before analyses.
_NICENESS = 5


def main() -> None:
    # The pipes get descriptors of their own, so that no library can read or print into them.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform != "win32":
        os.nice(_NICENESS)
    # These are in the result's notes. The log is no place for users' gene names.
    warnings.simplefilter("ignore", SantaWarning)

    def send(message: dict[str, Any]) -> None:
        answers.write(json.dumps(message).encode() + b"\n")
        answers.flush()

    briefings: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, briefings), daemon=True).start()
    while True:
        # A client has no options, unless its task says which.
        with spelled_for(Form({})):
            send(perform(briefings.get(), send))


def _listen(orders: IO[bytes], briefings: queue.SimpleQueue[dict[str, Any]]) -> None:
    try:
        for line in orders:
            briefings.put(json.loads(line))
    finally:
        # The pipe closes when the service ends, however it ends.
        os._exit(0)


def perform(briefing: dict[str, Any], send: Send) -> dict[str, Any]:
    """Do a task, and return its ending."""
    if not briefing["downloads"]:
        os.environ["SANTA_DATA_OFFLINE"] = "1"
    task = Task(
        request=briefing["request"],
        files={file_id: Path(path) for file_id, path in briefing["files"].items()},
        folder=Path(briefing["folder"]),
        threads=briefing["threads"],
        most_nodes=briefing["most_nodes"],
        report=lambda progress, message: send({"progress": progress, "message": message}),
    )
    try:
        with watched_by(task.watch):
            outcome = _RUNNERS[briefing["kind"]](task)
    except Exception as error:
        return {"status": "failed", "message": _explain(error), "result": {}}
    return {"status": "complete", "message": outcome.message, "result": outcome.result}


def _explain(error: Exception) -> str:
    if isinstance(error, SantaError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Use a smaller network, or drop its weak edges."
    logging.getLogger(__name__).error("A job met an unexpected error.", exc_info=error)
    return f"SANTA met an error of its own ({type(error).__name__}). The service's log has more."


if __name__ == "__main__":
    main()
