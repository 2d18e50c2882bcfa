"""The queue: every job's state, from acceptance to expiry.

It is a table in the service's database. Celery, RQ and Dramatiq need a separate broker, and Huey
3.5 cannot stop a running task, and loses one if it is killed.
"""

import json
import sqlite3
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .data_folder import Database, Folders, new_id
from .settings import Refusal
from .uploads import no_such_file

# There are two queues. Quick jobs, such as reading a file, must not wait behind analyses.
Lane = Literal["analysis", "quick"]

STATUSES = ("queued", "running", "complete", "failed", "cancelled")
_WAITING = "Waiting for a free worker"
# A job that crashes the whole service is started again only this many times.
_MOST_INTERRUPTIONS = 3


@dataclass(frozen=True)
class Job:
    id: str
    kind: str
    lane: Lane
    request: dict[str, Any]
    status: str
    progress: int
    """Per cent; 100 only when the job has ended, however it ended."""
    message: str
    result: dict[str, Any]
    interruptions: int
    created: float
    started: float | None
    finished: float | None

    @classmethod
    def of(cls, row: sqlite3.Row) -> "Job":
        return cls(**{**row, **{key: json.loads(row[key]) for key in ("request", "result")}})


class Jobs:
    def __init__(self, database: Database, folders: Folders, longest_queue: int) -> None:
        self._database = database
        self._longest_queue = longest_queue
        self.folders = folders
        self._recover()

    def _recover(self) -> None:
        """Put back in the queue whatever was running when the service was killed."""
        self._database.write("DELETE FROM jobs WHERE lane != 'analysis'")
        for row in self._database.read("SELECT * FROM jobs WHERE status = 'running'"):
            if row["interruptions"] + 1 < _MOST_INTERRUPTIONS:
                self.put_back(row["id"], interrupted=True)
            else:
                self.end(
                    row["id"],
                    "failed",
                    f"The service was killed {_MOST_INTERRUPTIONS} times while this job ran, "
                    "perhaps for lack of memory. Submit it again, or use a smaller network.",
                )
        complete = self._database.read("SELECT id FROM jobs WHERE status = 'complete'")
        self.folders.remove_all_but({row["id"] for row in complete})

    def add(
        self,
        kind: str,
        lane: Lane,
        request: Mapping[str, Any],
        files: Collection[str] = (),
        job_id: str | None = None,
    ) -> Job:
        """Accept a job; it is on the disk when this returns. A known id gives the earlier job."""
        job_id, now = job_id or new_id(), time.time()
        with self._database.transaction() as connection:
            row = connection.execute("SELECT * FROM jobs WHERE id = ?", (job_id,)).fetchone()
            if row:
                return Job.of(row)
            self.require_room(lane)
            row = connection.execute(
                "INSERT INTO jobs (id, kind, lane, request, message, created) "
                "VALUES (?, ?, ?, ?, ?, ?) RETURNING *",
                (job_id, kind, lane, json.dumps(request), _WAITING, now),
            ).fetchone()
            for file_id in set(files):
                touch = "UPDATE files SET used = ? WHERE id = ?"
                if not connection.execute(touch, (now, file_id)).rowcount:
                    raise no_such_file()
                connection.execute("INSERT INTO inputs VALUES (?, ?)", (job_id, file_id))
        return Job.of(row)

    def require_room(self, lane: Lane) -> None:
        if lane == "analysis":
            self.folders.require_room()
        unfinished = self._database.read(
            "SELECT count(*) FROM jobs WHERE status IN ('queued', 'running') AND lane = ?", lane
        )[0][0]
        if unfinished >= self._longest_queue:
            raise Refusal(
                429, f"The queue is full, with {unfinished:,} waiting or running. Try again soon."
            )

    def find(self, job_id: str) -> Job | None:
        rows = self._database.read("SELECT * FROM jobs WHERE id = ?", job_id)
        return Job.of(rows[0]) if rows else None

    def get(self, job_id: str, kinds: Collection[str]) -> Job:
        job = self.find(job_id)
        if job is None or job.kind not in kinds:
            raise Refusal(404, "There is no such job: it may have expired. Submit it again.")
        return job

    def waiting_by_size(self, lane: Lane) -> list[str]:
        """The ids of the waiting jobs: the smallest inputs first, and among equals the newest."""
        rows = self._database.read(
            "SELECT id FROM jobs WHERE status = 'queued' AND lane = ? ORDER BY "
            "(SELECT total(bytes) FROM files JOIN inputs ON file = files.id WHERE job = jobs.id), "
            "rowid DESC",
            lane,
        )
        return [row["id"] for row in rows]

    def claim(self, lane: Lane, job_id: str | None = None) -> Job | None:
        """Mark this waiting job, or else the oldest, as running, and return it."""
        rows = self._database.write(
            "UPDATE jobs SET status = 'running', message = 'Starting', started = ? WHERE rowid = "
            "(SELECT min(rowid) FROM jobs WHERE status = 'queued' AND lane = ? "
            "AND id = coalesce(?, id)) RETURNING *",
            time.time(),
            lane,
            job_id,
        )
        return Job.of(rows[0]) if rows else None

    def report(self, job_id: str, progress: int, message: str) -> None:
        self._database.write(
            "UPDATE jobs SET progress = max(progress, min(?, 99)), message = ? "
            "WHERE id = ? AND status = 'running'",
            progress,
            message,
            job_id,
        )

    def put_back(self, job_id: str, *, interrupted: bool = False) -> None:
        self._database.write(
            "UPDATE jobs SET status = 'queued', progress = 0, message = ?, started = NULL, "
            "interruptions = interruptions + ? WHERE id = ? AND status = 'running'",
            _WAITING,
            interrupted,
            job_id,
        )

    def end(
        self, job_id: str, status: str, message: str, result: Mapping[str, Any] | None = None
    ) -> bool:
        """Record how a job ended. False, and nothing changes, if it had ended already."""
        return bool(
            self._database.write(
                "UPDATE jobs SET status = ?, progress = 100, message = ?, result = ?, finished = ? "
                "WHERE id = ? AND finished IS NULL RETURNING id",
                status,
                message.encode(errors="replace").decode(),
                json.dumps(result or {}),
                time.time(),
                job_id,
            )
        )

    def delete(self, job_id: str) -> None:
        self._delete("id = ?", job_id)

    def expire(self, before: float) -> None:
        self._delete("finished < ?", before)

    def _delete(self, condition: str, value: object) -> None:
        for row in self._database.write(f"DELETE FROM jobs WHERE {condition} RETURNING id", value):
            self.folders.remove(row["id"])
