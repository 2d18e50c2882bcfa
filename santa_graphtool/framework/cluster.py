"""Jobs on a Dask cluster. Workers get the network, not its distances, and need no shared disk."""

import pickle
import secrets
import threading
import warnings
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from .._compute import blocks
from .._types import Integers
from .._version import __version__
from ..errors import SantaError, logger
from ..messages import option
from .jobs import Finished, Job, Row, SetFunction

_SETS_A_TASK = 8
_CONNECT_SECONDS = 10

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
        _check_workers(client)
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
        for task in distributed.as_completed(list(tasks), loop=client.loop):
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


def _check_workers(client: Any) -> None:
    def installed() -> str:
        from importlib import metadata

        try:
            return metadata.version("santa-graphtool")
        except metadata.PackageNotFoundError:
            return "none"

    versions = client.run(installed, on_error="ignore")
    if not versions:
        logger.warning("The cluster has no workers yet. Waiting for one.")
    for worker, version in versions.items():
        if version != __version__:
            raise SantaError(
                f"The worker {worker} has santa-graphtool {version}, and this is {__version__}. "
                "Install the same release on every worker."
            )


def _result(distributed: Any, task: Any) -> tuple[list[Row], list[Any]]:
    from concurrent.futures import CancelledError

    try:
        rows, summaries = task.result()
    except (distributed.KilledWorker, CancelledError, OSError) as error:
        raise SantaError(
            f"The cluster could not finish ({error}). Check that the scheduler is up and that each "
            "worker has memory for the distances, then run the same command again."
        ) from error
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
