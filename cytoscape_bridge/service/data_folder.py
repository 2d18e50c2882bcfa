"""The service's data folder: one SQLite file, and a folder for each upload and each result."""

import os
import re
import secrets
import shutil
import sqlite3
import threading
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from santa_graphtool import SantaError
from santa_graphtool.messages import option

from .settings import RAISE_THE_LIMIT, Refusal, megabytes

# The format covers the whole folder: the tables, the ids, and the names of a job's files.
FORMAT_VERSION = 1
ID_PATTERN = "^[0-9a-f]{32}$"

TABLE_TYPES = {"tsv": "text/tab-separated-values", "csv": "text/csv", "json": "application/json"}
REPORT = "report.html"
CX2 = "network.cx2"
FOR_DESKTOP = "network.json"
WEB_ACTIONS = "actions.json"

_TABLES = f"""
BEGIN;
CREATE TABLE files (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    sha256 TEXT NOT NULL,
    used REAL NOT NULL
);
CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    lane TEXT NOT NULL,
    request TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'queued',
    progress INTEGER NOT NULL DEFAULT 0,
    message TEXT NOT NULL,
    result TEXT NOT NULL DEFAULT '{{}}',
    interruptions INTEGER NOT NULL DEFAULT 0,
    created REAL NOT NULL,
    started REAL,
    finished REAL
);
CREATE INDEX jobs_by_status ON jobs (status, lane);
CREATE TABLE inputs (
    job TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    file TEXT NOT NULL REFERENCES files ON DELETE CASCADE,
    PRIMARY KEY (job, file)
);
CREATE INDEX inputs_by_file ON inputs (file);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


def table(format: str, side_table: int | None = None) -> str:
    """The name of a table's file. Side tables are numbered in the order of the job's list."""
    return f"table.{format}" if side_table is None else f"table-{side_table}.{format}"


def new_id() -> str:
    return secrets.token_hex(16)


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Lock the folder. A second service would think the first one's jobs interrupted."""
    lock = FileLock(folder / "service.lock", thread_local=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire(timeout=1)
    except Timeout as error:
        raise SantaError(
            f"Another SANTA service is using {folder}. "
            f"Stop it, or give another {option('data_dir')}."
        ) from error
    except OSError as error:
        raise SantaError(
            f"Cannot use {folder}: {error.strerror}. Give another {option('data_dir')}."
        ) from error
    try:
        yield
    finally:
        lock.release()


class Database:
    """Reads have a connection of their own, so a status request never waits for the disk."""

    def __init__(self, path: Path) -> None:
        path.touch(mode=0o600)
        self._reading, self._writing = threading.Lock(), threading.Lock()
        self._reader, self._writer = _connect(path), _connect(path)
        try:
            self._prepare(path)
        except SantaError:
            self.close()
            raise

    def _prepare(self, path: Path) -> None:
        try:
            version = self._writer.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise SantaError(
                    f"{path.parent} was written by a newer santa-graphtool (format {version}; "
                    f"this one reads {FORMAT_VERSION}). "
                    f"Upgrade, or give another {option('data_dir')}."
                )
            for setting in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
                self._writer.execute(f"PRAGMA {setting}")
            # Deleted gene lists and results must not linger in free pages.
            self._writer.execute("PRAGMA secure_delete=ON")
            if version == 0:
                self._writer.executescript(_TABLES)
        except sqlite3.DatabaseError as error:
            raise SantaError(
                f"Cannot use {path}: {error}. Move it away, or give another {option('data_dir')}."
            ) from error

    def read(self, query: str, *values: object) -> list[sqlite3.Row]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def write(self, statement: str, *values: object) -> list[sqlite3.Row]:
        with self.transaction() as connection:
            return connection.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._writing, self._writer:
            yield self._writer

    def close(self) -> None:
        with self._reading, self._writing:
            self._reader.close()
            self._writer.close()


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection


class Folders:
    """Folders named by random ids. Each is filled as a draft, and then renamed into place."""

    def __init__(self, root: Path, data_bytes: int | None) -> None:
        """`data_bytes` limits the whole data folder, which holds `root`."""
        root.mkdir(mode=0o700, exist_ok=True)
        self._root, self._data_bytes = root, data_bytes

    def require_room(self) -> None:
        if self._data_bytes is None:
            return
        used = 0
        for folder, _, names in os.walk(self._root.parent):
            for name in names:
                with suppress(FileNotFoundError):
                    used += Path(folder, name).stat().st_size
        if used > self._data_bytes:
            raise Refusal(
                507,
                f"The service's data folder is full: it may hold {megabytes(self._data_bytes)}. "
                f"Delete jobs that you no longer need. {RAISE_THE_LIMIT}",
            )

    def __getitem__(self, name: str) -> Path:
        return self._root / name

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """An empty folder, which is removed afterwards unless it was kept."""
        folder = self[new_id()]
        folder.mkdir()
        try:
            yield folder
        finally:
            self.remove(folder.name)

    def keep(self, draft: Path, name: str) -> None:
        """Flush a draft to the disk, so that the database never names a file that is not there."""
        for path in draft.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        self.remove(name)
        draft.rename(self[name])

    def remove(self, name: str) -> None:
        shutil.rmtree(self[name], ignore_errors=True)

    def remove_all_but(self, names: Container[str]) -> None:
        """Clear what a killed service left half done. Folders not named by an id are spared."""
        for path in self._root.iterdir():
            if re.fullmatch(ID_PATTERN, path.name) and path.name not in names:
                self.remove(path.name)
