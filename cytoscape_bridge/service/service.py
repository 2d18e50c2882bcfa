"""One running service: its data folder, its queue and its workers."""

import logging
import os
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

from flask import current_app

from .data_folder import Database, Folders, sole_use
from .jobs import Job, Jobs, Lane
from .pool import Pool
from .settings import Refusal, Settings
from .uploads import Uploads

logger = logging.getLogger(__name__)

_QUICK_WORKERS = 2
_QUICK_SECONDS = 600
_POLL_SECONDS = 0.05
_SWEEP_SECONDS = 60


class Service:
    """Opens the data folder. No job runs before `start`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        folder, limits = settings.data_dir.resolve(), settings.limits
        with ExitStack() as opened:
            opened.enter_context(sole_use(folder))
            database = Database(folder / "service.sqlite")
            opened.callback(database.close)
            uploads, results = (
                Folders(folder / n, limits.data_bytes) for n in ("uploads", "results")
            )
            self.uploads = Uploads(database, uploads, limits.unpacked_bytes)
            self.jobs = Jobs(database, results, limits.queue)
            self._opened = opened.pop_all()
        sizes: dict[Lane, int] = {"analysis": settings.workers, "quick": _QUICK_WORKERS}
        self._pools = {
            lane: Pool(self.jobs, lane, n, self.briefing, limits) for lane, n in sizes.items()
        }
        self._closing = threading.Event()
        self._sweeper = threading.Thread(target=self._sweep, daemon=True)

    def start(self) -> None:
        self._sweeper.start()
        for pool in self._pools.values():
            pool.start()

    def close(self) -> None:
        self._closing.set()
        for pool in self._pools.values():
            pool.stop()
        if self._sweeper.is_alive():
            self._sweeper.join()
        self._opened.close()

    def submit(
        self,
        kind: str,
        request: Mapping[str, Any],
        files: Collection[str] = (),
        *,
        lane: Lane = "analysis",
        job_id: str | None = None,
    ) -> Job:
        job = self.jobs.add(kind, lane, request, files, job_id)
        self._pools[lane].wake()
        return job

    def wait(self, job: Job, seconds: float) -> Job:
        """The job when it has ended, or as it stands when the time is up."""
        deadline = time.monotonic() + seconds
        while job.finished is None and time.monotonic() < deadline:
            if self._closing.wait(_POLL_SECONDS):
                break
            job = self.jobs.get(job.id, [job.kind])
        return job

    @contextmanager
    def quick_job(self, kind: str, request: Mapping[str, Any]) -> Iterator[Job]:
        """Have a worker do something now. Its output lasts until the block ends."""
        job = self.submit(kind, request, lane="quick")
        try:
            job = self.wait(job, _QUICK_SECONDS)
            if job.status != "complete":
                late = "That took too long, or the service is stopping. Try again."
                raise Refusal(424, job.message if job.finished else late)
            yield job
        finally:
            self.delete(job)

    def cancel(self, job: Job) -> None:
        self._pools[job.lane].cancel(job.id)

    def delete(self, job: Job) -> None:
        self.cancel(job)
        self.jobs.delete(job.id)

    def expire(self) -> None:
        before = time.time() - self.settings.limits.keep_seconds
        self.jobs.expire(before)
        self.uploads.expire(before)

    def _sweep(self) -> None:
        while not self._closing.is_set():
            try:
                self.expire()
            except Exception:
                logger.exception("Old jobs could not be deleted.")
            self._closing.wait(max(1, min(_SWEEP_SECONDS, self.settings.limits.keep_seconds)))

    def briefing(self, job: Job, folder: Path) -> dict[str, Any]:
        """All that a worker is told about a job."""
        share_of_cores = max(1, (os.cpu_count() or 1) // self.settings.workers)
        return {
            "kind": job.kind,
            "request": job.request,
            "files": self.uploads.paths_for(job.id),
            "folder": str(folder),
            "threads": self.settings.threads or share_of_cores,
            "downloads": self.settings.downloads,
            "most_nodes": self.settings.limits.nodes,
        }


def current_service() -> Service:
    """The service behind the request that is being answered."""
    return cast(Service, current_app.extensions["santa"])
