"""Runs one function over many gene sets: on threads or on a cluster, and resumably.

A resume file is JSON lines: a header, then a line for each finished set. A set's key is a digest
of its genes, the network and every parameter, so a row is reused only where it would be the same.
"""

import contextlib
import hashlib
import json
import zlib
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._compute import threaded
from .._files import StrPath, require_writable
from .._types import Integers, Progress
from .._version import __version__
from ..distances import Distances, cache
from ..errors import Notes, SantaError, count, logger
from ..messages import Advice, option

Row = dict[str, Any]
SetFunction = Callable[[Integers], Row]


@dataclass(frozen=True, eq=False)
class Job:
    """Sets to run through one function. A row may depend only on its set and on `identity`."""

    prepare: Callable[[int | None], SetFunction]
    """Given a thread count, does the shared work and returns a thread-safe function from a set's
    members to a row of JSON values. It must pickle: it is called once on each cluster worker."""
    sets: Mapping[str, Integers]
    identity: Sequence[Any]
    """JSON values and arrays: all that the rows depend on, apart from `distances`."""
    distances: tuple[Distances, ...] = ()
    """Those that `prepare` uses."""
    is_light: bool = False
    """Whether a set takes so little time that threads would only wait for one another."""

    @cached_property
    def key(self) -> str:
        networks = [each._builder.identity for each in self.distances]
        return digest([*self.identity, *networks])

    def set_key(self, name: str) -> str:
        return digest([self.key, self.sets[name]])


# A job's place in the list, a set's name, and its row.
Finished = tuple[int, str, Row]


def run_jobs(
    jobs: Sequence[Job],
    notes: Notes,
    progress: Progress,
    *,
    threads: int | None = None,
    client: Any = None,
    resume: StrPath | bool = False,
) -> list[dict[str, Row]]:
    """For each job, its rows by set name, in the order of its sets.

    client: a Dask `Client`, or a scheduler's address.
    resume: a file for finished sets, or True for one in the cache that goes when the run ends.
    """
    keys = [{name: job.set_key(name) for name in job.sets} for job in jobs]
    every_key = [key for by_name in keys for key in by_name.values()]
    with ResumeFile(resume, every_key, notes) as saved:
        waiting = [[name for name, key in each.items() if key not in saved.rows] for each in keys]
        done = len(every_key) - sum(map(len, waiting))
        progress(done, len(every_key))
        if client is None:
            finished = _run_here(jobs, waiting, threads)
        else:
            from .cluster import run_on_cluster

            finished = run_on_cluster(jobs, waiting, client)
        # Closing cancels the sets that wait, which a kept traceback would leave running.
        with closing(finished):
            for index, name, row in finished:
                saved.add(keys[index][name], row)
                done += 1
                progress(done, len(every_key))
        return [{name: saved.rows[key] for name, key in by_name.items()} for by_name in keys]


def _run_here(
    jobs: Sequence[Job], waiting: Sequence[list[str]], threads: int | None
) -> Generator[Finished, None, None]:
    for index, (job, names) in enumerate(zip(jobs, waiting, strict=True)):
        unbuilt = [each for each in job.distances if not each._is_built]
        for distances in job.distances:
            distances._built()
        if names:
            sets = (job.sets[name] for name in names)
            rows = threaded(job.prepare(threads), sets, 1 if job.is_light else threads)
            yield from ((index, name, row) for name, row in zip(names, rows, strict=True))
        if len(jobs) > 1:
            for distances in unbuilt:
                distances._release()


def digest(parts: Sequence[Any]) -> str:
    def fingerprint(array: Any) -> str:
        return hashlib.sha256(np.ascontiguousarray(array, dtype="<f8").data).hexdigest()

    text = json.dumps(parts, sort_keys=True, default=fingerprint)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


FORMAT_VERSION = 1
_FORMAT = "santa-resume"
_HEADER = {"format": _FORMAT, "format_version": FORMAT_VERSION}


class ResumeFile:
    def __init__(self, place: StrPath | bool | None, keys: Sequence[str], notes: Notes) -> None:
        self.rows: dict[str, dict[str, Any]] = {}
        self._temporary = place is True
        self._file: BinaryIO | None = None
        if place is True:
            run = hashlib.sha256("".join([__version__, *sorted(keys)]).encode()).hexdigest()[:32]
            self._path = cache.folder() / f"{run}{cache.RESUME_SUFFIX}"
            with contextlib.suppress(OSError, SantaError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._open(keys, notes)
        elif place:
            self._path = Path(place)
            require_writable(place)
            try:
                self._open(keys, notes)
            except OSError as error:
                raise SantaError(f"Cannot use {place}: {error}. Choose another file.") from error

    def add(self, key: str, row: dict[str, Any]) -> None:
        self.rows[key] = row
        if self._file:
            self._write({"key": key, "row": row, "crc": _crc(key, row)})

    def __enter__(self) -> "ResumeFile":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_details: object) -> None:
        if self._file is None:
            return
        self._file.close()
        if failure and self.rows:
            saved = count(len(self.rows), "finished set")
            logger.info(f"Saved {saved}. Run the same command again to go on from there.")
        elif self._temporary:
            self._path.unlink(missing_ok=True)

    def _open(self, keys: Sequence[str], notes: Notes) -> None:
        content = self._path.read_bytes() if self._path.exists() else b""
        if content and self._is_damaged(content):
            logger.info("The saved progress is damaged; starting again.")
            self._path.write_bytes(content := b"")
        if content:
            self._read(content.splitlines(), set(keys), notes)
        # Unbuffered and appending: a line is on disk once its set is done, even beside another run.
        self._file = self._path.open("ab", buffering=0)
        if not content:
            self._write(_HEADER)
        elif not content.endswith(b"\n"):
            self._file.write(b"\n")

    def _is_damaged(self, content: bytes) -> bool:
        """Whether the file is a damaged one of ours: all zeros after a crash, or cut short."""
        header = _parsed(content.partition(b"\n")[0])
        if self._temporary:
            return not _HEADER.items() <= header.items()
        start = json.dumps(_HEADER).removesuffix("}").encode()
        left = content.rstrip(b"\0")
        return not header and b"\n" not in left and start.startswith(left[: len(start)])

    def _read(self, lines: list[bytes], wanted: set[str], notes: Notes) -> None:
        header, *entries = map(_parsed, lines)
        if header.get("format") != _FORMAT:
            raise SantaError(
                f"{self._path} is not a resume file.",
                Advice("Give {} a new file name.", option("resume")),
            )
        if header.get("format_version") != FORMAT_VERSION:
            raise SantaError(f"{self._path} is from a later release. Upgrade, or use a new file.")
        versions = set()
        for entry in entries:
            key, row = str(entry.get("key")), entry.get("row", {})
            if key in wanted and entry.get("crc") == _crc(key, row):
                self.rows[key] = row
                versions.add(str(entry.get("version")))
        if self.rows or not self._temporary:
            logger.info(f"Resuming: {len(self.rows):,} of {count(len(wanted), 'set')} are done.")
        if others := sorted(versions - {__version__}):
            notes.add(f"Some rows were resumed from santa-graphtool {', '.join(others)}.")

    def _write(self, entry: dict[str, Any]) -> None:
        assert self._file is not None
        try:
            self._file.write(json.dumps({**entry, "version": __version__}).encode() + b"\n")
        except OSError as error:
            logger.warning(f"Finished sets can no longer be saved in {self._path}: {error}.")
            self._file.close()
            self._file = None


def _parsed(line: bytes) -> dict[str, Any]:
    """A line cut short by a crash counts as empty."""
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(entry := json.loads(line), dict):
            return entry
    return {}


def _crc(key: str, row: Any) -> int:
    return zlib.crc32(json.dumps([key, row]).encode())
