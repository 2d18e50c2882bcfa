"""Hands waiting jobs to worker processes, one thread watching each.

Jobs start in order. How long one will take cannot be known, so when every worker is held by a long
job, one spare worker tries those that wait, the smallest inputs first. If a job proves long there
too and another is waiting to be tried, it goes back to its place in the queue.
"""

import json
import logging
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .jobs import Job, Jobs, Lane
from .settings import RAISE_THE_LIMIT, Limits, Refusal

logger = logging.getLogger(__name__)

# -P keeps the current folder off the import path.
COMMAND = (sys.executable, "-P", "-m", f"{__package__}.tasks.worker")
_IDLE_SECONDS = 600
# A job counts as long after the first of these, and the spare worker tries one for the second.
LONG_SECONDS, TRIAL_SECONDS = 10.0, 30.0
_TICK_SECONDS = 0.2
# When the machine shuts down, a worker may be killed just before the service. Its job counts as
# failed only if the service is still running after this long.
_SHUTDOWN_SECONDS = 1.0
_DIED = (
    "The worker stopped unexpectedly, most often for lack of memory. "
    "Submit the job again, or use a smaller network."
)
_TOO_LONG = (
    "The job was stopped: this service lets one run for {:g} min. Use a smaller network, fewer "
    f"sets or fewer permutations. {RAISE_THE_LIMIT}"
)
_UNRECORDED = "The service could not start this job or save its result. Its log has the cause."

# Given a job and the folder for its output, returns the task to send to a worker.
Briefing = Callable[[Job, Path], Mapping[str, Any]]


class WorkerProcess:
    """One process of `tasks.worker`. It gets a task, and sends progress and an ending, as JSON.

    A `ProcessPoolExecutor` cannot stop one running task, reports no progress, and fails every
    task when one worker dies.
    """

    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C reaches the service alone.
        self._process = subprocess.Popen(
            COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        assert self._process.stdin and self._process.stdout
        self._down, self._up = self._process.stdin, self._process.stdout
        self._killed = False

    @property
    def is_alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def run(self, task: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
        """The worker's messages. They stop short of an ending if the worker dies."""
        with suppress(BrokenPipeError):
            self._down.write(json.dumps(task).encode() + b"\n")
            self._down.flush()
        for line in self._up:
            if line.endswith(b"\n"):
                yield json.loads(line)

    def kill(self) -> None:
        self._killed = True
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._up.close()
        with suppress(BrokenPipeError):
            self._down.close()


class Pool:
    """Workers start when first needed and are kept for a while, since imports are slow."""

    def __init__(
        self, jobs: Jobs, lane: Lane, size: int, briefing: Briefing, limits: Limits
    ) -> None:
        self._jobs, self._lane, self._size = jobs, lane, size
        self._briefing, self._limits = briefing, limits
        self._started: dict[str, float] = {}
        """When each running job began, in that order."""
        self._proved_long: set[str] = set()
        self._giving_way: set[str] = set()
        self._changed = threading.Condition()
        self._stopping = threading.Event()
        self._idle: list[WorkerProcess] = []
        self._busy: dict[str, WorkerProcess] = {}
        self._threads = [
            threading.Thread(target=self._repeat, args=(duty,), daemon=True)
            for duty in [self._watch_clock, *[self._run_next] * (size + 1)]
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Running jobs go back in the queue, for the next start."""
        with self._changed:
            self._stopping.set()
            for worker in self._busy.values():
                worker.kill()
            self._changed.notify_all()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()
        self._retire_idle()

    def wake(self) -> None:
        with self._changed:
            self._changed.notify()

    def cancel(self, job_id: str, status: str = "cancelled", message: str = "Cancelled.") -> None:
        """Killing the worker stops a job at once, even in the middle of compiled code."""
        with self._changed:
            self._jobs.end(job_id, status, message)
            if job_id in self._busy:
                self._busy[job_id].kill()

    def _repeat(self, duty: Callable[[], None]) -> None:
        while not self._stopping.is_set():
            try:
                duty()
            except Exception:
                # The cause may pass, as a full disk does, so the thread must go on.
                logger.exception("The job queue met an error.")
                self._stopping.wait(_SHUTDOWN_SECONDS)

    def _run_next(self) -> None:
        with self._changed:
            if self._stopping.is_set():
                return
            job = self._claim()
            if job is None:
                if not self._changed.wait(_IDLE_SECONDS):
                    self._retire_idle()
                return
            self._started[job.id] = time.monotonic()
        try:
            self._run(job)
        except Exception:
            self._jobs.end(job.id, "failed", _UNRECORDED)
            raise
        finally:
            with self._changed:
                del self._started[job.id]
                if job.id in self._giving_way:
                    self._giving_way.remove(job.id)
                    self._jobs.put_back(job.id)
                else:
                    self._proved_long.discard(job.id)

    def _claim(self) -> Job | None:
        if len(self._started) < self._size:
            return self._jobs.claim(self._lane)
        chosen = self._next_to_try() if self._spare_is_needed() else None
        return self._jobs.claim(self._lane, chosen) if chosen else None

    def _spare_is_needed(self) -> bool:
        return len(self._started) == self._size and self._youngest()[1] > LONG_SECONDS

    def _youngest(self) -> tuple[str, float]:
        """The job that began last, and how long it has run."""
        job_id, start = next(reversed(self._started.items()))
        return job_id, time.monotonic() - start

    def _next_to_try(self) -> str | None:
        waiting = self._jobs.waiting_by_size(self._lane)
        return next((each for each in waiting if each not in self._proved_long), None)

    def _watch_clock(self) -> None:
        self._stopping.wait(_TICK_SECONDS)
        minutes = self._limits.job_minutes
        with self._changed:
            for job_id, start in self._started.items():
                if minutes and time.monotonic() - start > 60 * minutes:
                    self.cancel(job_id, "failed", _TOO_LONG.format(minutes))
            if self._spare_is_needed() and self._next_to_try():
                self._changed.notify()
            elif len(self._started) > self._size:
                job_id, seconds = self._youngest()
                if seconds > TRIAL_SECONDS and job_id in self._busy and self._next_to_try():
                    self._proved_long.add(job_id)
                    self._giving_way.add(job_id)
                    self._busy[job_id].kill()

    def _run(self, job: Job) -> None:
        with self._jobs.folders.draft() as draft:
            ending = self._ask_worker(job, draft)
            if ending is not None:
                self._record(job, ending, draft)
            elif job.id in self._giving_way:
                return
            elif self._is_running(job) and not self._stopping.wait(_SHUTDOWN_SECONDS):
                self._jobs.end(job.id, "failed", _DIED)
            else:
                self._jobs.put_back(job.id)

    def _ask_worker(self, job: Job, draft: Path) -> dict[str, Any] | None:
        with self._changed:
            if self._stopping.is_set() or not self._is_running(job):
                return None
            worker = self._busy[job.id] = self._free_worker()
        try:
            for message in worker.run(self._briefing(job, draft)):
                if "status" in message:
                    with self._changed:
                        self._idle.append(self._busy.pop(job.id))
                    return message
                self._jobs.report(job.id, message["progress"], message["message"])
            return None
        finally:
            with self._changed:
                if self._busy.pop(job.id, None):
                    worker.close()

    def _record(self, job: Job, ending: Mapping[str, Any], draft: Path) -> None:
        if ending["status"] == "complete" and any(draft.iterdir()):
            try:
                self._jobs.folders.require_room()
            except Refusal as full:
                self._jobs.end(job.id, "failed", f"The result could not be kept. {full.message}")
                return
            self._jobs.folders.keep(draft, job.id)
        if not self._jobs.end(job.id, ending["status"], ending["message"], ending["result"]):
            self._jobs.folders.remove(job.id)

    def _is_running(self, job: Job) -> bool:
        now = self._jobs.find(job.id)
        return now is not None and now.status == "running"

    def _free_worker(self) -> WorkerProcess:
        while self._idle:
            worker = self._idle.pop()
            if worker.is_alive:
                return worker
            worker.close()
        return WorkerProcess()

    def _retire_idle(self) -> None:
        while self._idle:
            self._idle.pop().close()
