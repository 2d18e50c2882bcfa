"""Files that clients have sent. A job names its inputs by these ids, and never by a path."""

import re
import shutil
import time
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import IO

from santa_graphtool.errors import SantaError
from santa_graphtool.io.input_file import InputFile, TooLarge

from .data_folder import Database, Folders, new_id
from .settings import Refusal, megabytes

_LONGEST_NAME_BYTES = 200
_UNFINISHED_USE = (
    "SELECT file FROM inputs JOIN jobs ON jobs.id = job "
    "WHERE finished IS NULL AND lane = 'analysis'"
)


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    bytes: int
    sha256: str
    used: float


class Uploads:
    def __init__(self, database: Database, folders: Folders, unpacked_bytes: int) -> None:
        self._database = database
        self._folders = folders
        self._unpacked_bytes = unpacked_bytes
        self._folders.remove_all_but({row["id"] for row in database.read("SELECT id FROM files")})

    def add(self, name: str, content: IO[bytes]) -> Upload:
        file_id = new_id()
        with self._folders.draft() as draft:
            path = draft / plain_name(name)
            with path.open("wb") as file:
                shutil.copyfileobj(content, file)
            size = path.stat().st_size
            if not size:
                raise Refusal(422, f"{path.name} is empty. Choose another file.")
            self._folders.require_room()
            saved = InputFile(path)
            _require_unpacked_size(saved, self._unpacked_bytes)
            checksum = saved.sha256
            self._folders.keep(draft, file_id)
        values = (file_id, path.name, size, checksum, time.time())
        self._database.write("INSERT INTO files VALUES (?, ?, ?, ?, ?)", *values)
        return Upload(*values)

    def get(self, file_id: str) -> Upload:
        rows = self._database.read("SELECT * FROM files WHERE id = ?", file_id)
        if not rows:
            raise no_such_file()
        return Upload(**rows[0])

    def paths_for(self, job_id: str) -> dict[str, str]:
        rows = self._database.read(
            "SELECT id, name FROM files JOIN inputs ON file = id WHERE job = ?", job_id
        )
        return {row["id"]: str(self._folders[row["id"]] / row["name"]) for row in rows}

    def delete(self, file_id: str) -> None:
        self.get(file_id)
        if not self._delete_unused("id = ?", file_id):
            raise Refusal(409, "A job still needs this file. Wait for it, or cancel it.")

    def delete_if_orphan(self, file_id: str) -> None:
        """Unless an analysis that is still kept, even a finished one, was run on it."""
        used = "SELECT file FROM inputs JOIN jobs ON jobs.id = job WHERE lane = 'analysis'"
        self._delete_unused(f"id = ? AND id NOT IN ({used})", file_id)

    def expire(self, before: float) -> None:
        self._delete_unused("used < ?", before)

    def _delete_unused(self, condition: str, value: object) -> int:
        chosen = f"SELECT id FROM files WHERE {condition} AND id NOT IN ({_UNFINISHED_USE})"
        with self._database.transaction() as connection:
            # What was read from a file goes with it. Results of analyses stay.
            connection.execute(
                "DELETE FROM jobs WHERE kind = 'inspect' AND id IN "
                f"(SELECT job FROM inputs WHERE file IN ({chosen}))",
                (value,),
            )
            rows = connection.execute(
                f"DELETE FROM files WHERE id IN ({chosen}) RETURNING id", (value,)
            ).fetchall()
        for row in rows:
            self._folders.remove(row["id"])
        return len(rows)


def _require_unpacked_size(file: InputFile, limit: int) -> None:
    """Decompresses the file as a job will, and keeps none of it."""
    try:
        sizes = chain(accumulate(map(len, file.blocks())), [sum(file.members.values())])
        is_too_large = any(size > limit for size in sizes)
    except TooLarge as error:
        raise Refusal(413, str(error)) from error
    except SantaError as error:
        cause = str(error).removeprefix(f"{file.name}: ")
        raise Refusal(422, f"{file.name} cannot be decompressed: {cause}") from error
    if is_too_large:
        raise Refusal(
            413,
            f"{file.name} holds more than {megabytes(limit)} once decompressed. Send a smaller "
            "file, or ask whoever runs the service to raise its limit.",
        )


def no_such_file() -> Refusal:
    return Refusal(404, "There is no such file: it may have expired. Upload it again.")


def plain_name(name: str) -> str:
    """The client's file name, which shows the format and names the result, made safe as a path."""
    last = re.split(r"[/\\]", name)[-1]
    text = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in last)
    ending = text.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return ending.lstrip(".-~ ").rstrip(". ") or "upload"
