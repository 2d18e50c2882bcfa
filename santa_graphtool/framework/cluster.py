"""Jobs on a Dask cluster. Workers get the network, not its distances, and need no shared disk."""

import pickle
import queue
import secrets
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from .._compute import blocks
from .._types import Integers
from .._version import __version__
from ..errors import SantaError, logger
from ..messages import option
from .jobs import Finished, Job, Row, SetFunction

_PACKAGE = "santa_graphtool"
_SETS_A_TASK = 8
_CONNECT_SECONDS = 10
_CHECK_SECONDS = 1.0
_SAME_VERSIONS = "The whole cluster needs the same versions of Python, Dask and santa-graphtool."

# On a worker: the jobs prepared most recently, and what their distances say of themselves.
_prepared: dict[str, tuple[SetFunction, list[Any]]] = {}
_preparing = threading.Lock()
_JOBS_KEPT = 2


def run_on_cluster(
    jobs: Sequence[Job], waiting: Sequence[list[str]], client: Any
) -> Generator[Finished, None, None]:
    try:
        import distributed
    except ImportError as error:
        raise SantaError("A cluster needs Dask: pip install distributed.") from error

    with ExitStack() as cleanup:
        if isinstance(client, str):
            client = cleanup.enter_context(_connect(distributed, client))
        checked: set[str] = set()
        _await_workers(client, checked)
        tasks = {}
        run = secrets.token_hex(8)
        for index, job in enumerate(jobs):
            # Sets of one size share much of their work, so they go to the same worker.
            names = sorted(waiting[index], key=lambda name: len(job.sets[name]))
            # Sent as a task, not scattered, so that the scheduler can replace it if a worker dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = pickle.dumps(replace(job, sets={}))
                sent = client.submit(bytes, packed, key=f"santa-job-{run}-{index}")
            # Even with every set resumed, one task must say what the distances were.
            for part in blocks(max(len(names), 1), _SETS_A_TASK):
                members = [job.sets[name] for name in names[part]]
                task = client.submit(
                    _run_task, f"{run}-{index}", sent, members, pure=False, priority=-index
                )
                tasks[task] = index, names[part]
        cleanup.callback(_cancel, client, tasks)
        for task in _as_completed(client, list(tasks), checked):
            index, names = tasks.pop(task)
            rows, summaries = _result(distributed, task)
            for distances, summary in zip(jobs[index].distances, summaries, strict=True):
                if "_summary" not in vars(distances):
                    vars(distances)["_summary"] = summary
                    for note in summary["notes"]:
                        logger.info(note)
            yield from ((index, name, row) for name, row in zip(names, rows, strict=True))


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SantaError(
            f"No Dask scheduler answered at {address} ({error}). Start one with `dask scheduler` "
            f"and give the address that it prints, or leave {option('scheduler')} out."
        ) from error


def _as_completed(client: Any, tasks: list[Any], checked: set[str]) -> Iterator[Any]:
    """The tasks as they end. Workers that join are checked before any further result is used.

    Dask's own `as_completed` would wait for ever on a task that a mismatched worker has taken.
    """
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for task in tasks:
        task.add_done_callback(ended.put)
    for _ in tasks:
        task = None
        while task is None:
            with suppress(queue.Empty):
                task = ended.get(timeout=_CHECK_SECONDS)
            if task is None:
                _await_workers(client, checked)
        _check_workers(client, checked)
        yield task


def _await_workers(client: Any, checked: set[str]) -> None:
    """A mismatched worker can die of its first task, so none is sent until one has passed."""
    if not _check_workers(client, checked):
        logger.warning(f"The cluster has no workers. Waiting for one. {_SAME_VERSIONS}")
        while not _check_workers(client, checked):
            time.sleep(_CHECK_SECONDS)


def _check_workers(client: Any, checked: set[str]) -> bool:
    """Refuse software that differs from ours, and add to `checked`. False if there is no worker.

    This uses Dask's own request for versions. A function of ours would crash another Python.
    """
    try:
        if client.status != "running":
            raise OSError("the scheduler is gone")
        if checked >= (present := client.nthreads().keys()):
            return bool(present)
        versions = client.get_versions(packages=[_PACKAGE])
    except OSError as error:
        raise _unfinished(error) from error
    ours = _software(versions["client"]) | {"santa-graphtool": __version__}
    others = {f"The worker {name}": _software(each) for name, each in versions["workers"].items()}
    # The scheduler runs none of our code.
    others["The scheduler"] = _software(versions["scheduler"]) | {"santa-graphtool": __version__}
    for who, theirs in others.items():
        for name in ours:
            if theirs[name] != ours[name]:
                has = f"{name} {theirs[name]}" if theirs[name] else f"no {name}"
                raise SantaError(
                    f"{who} has {has}, and this program has {ours[name]}.", _SAME_VERSIONS
                )
    checked.update(versions["workers"])
    return bool(versions["workers"])


def _software(versions: dict[str, Any]) -> dict[str, str | None]:
    packages = versions["packages"]
    return {
        "Python": ".".join(packages["python"].split(".")[:2]),
        "Dask": packages["distributed"],
        "santa-graphtool": packages[_PACKAGE],
    }


def _unfinished(error: BaseException) -> SantaError:
    return SantaError(
        f"The cluster could not finish ({error}). Check that the scheduler is up and that each "
        "worker has memory for the distances, then run the same command again.",
        _SAME_VERSIONS,
    )


def _result(distributed: Any, task: Any) -> tuple[list[Row], list[Any]]:
    from concurrent.futures import CancelledError

    try:
        rows, summaries = task.result()
    except (distributed.KilledWorker, CancelledError, OSError) as error:
        raise _unfinished(error) from error
    return rows, summaries


def _cancel(client: Any, tasks: Any) -> None:
    if tasks and client.status == "running":
        client.cancel(list(tasks))


def _run_task(token: str, packed: bytes, sets: list[Integers]) -> tuple[list[Row], list[Any]]:
    with _preparing:
        if token not in _prepared:
            while len(_prepared) >= _JOBS_KEPT:
                del _prepared[next(iter(_prepared))]
            job: Job = pickle.loads(packed)
            _prepared[token] = job.prepare(None), [each._summary for each in job.distances]
        function, summaries = _prepared[token]
    return [function(members) for members in sets], summaries
