"""Binned distances on disk, one file an entry, named by what they were computed from.

A file holds the matrix, its row sums, a JSON description, and a trailer with the description's
length and a CRC of everything before it. It is written under another name and then renamed, so
writers need no lock; it is checked whole on every use, so damage only costs a rebuild.
"""

import contextlib
import hashlib
import json
import os
import secrets
import shutil
import struct
import time
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._files import replacing
from .._types import Array, Floats, Integers
from ..errors import SantaError, logger

FORMAT_VERSION = 1

RESUME_SUFFIX = ".santa-resume"

_TRAILER = struct.Struct("<QI")
_ENTRY, _DRAFT = ".santa-bins", ".santa-draft"
_DEFAULT_LIMIT_GB = 20.0
_ABANDONED_AFTER_SECONDS = 3600
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, struct.error)


@dataclass(frozen=True, eq=False)
class Binned:
    """What the cache holds for one network and one choice of distance."""

    matrix: Array
    sums: Integers
    """For each row of `matrix`, its sum and its sum of squares."""
    edges: Floats
    unreachable_pairs: int
    engine: str
    notes: tuple[str, ...]


def folder() -> Path:
    if chosen := os.environ.get("SANTA_CACHE_DIR"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("santa-graphtool")


def size_limit() -> float:
    """The most bytes that the cache may hold."""
    text = os.environ.get("SANTA_CACHE_MAX_GB") or _DEFAULT_LIMIT_GB
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise SantaError(f"SANTA_CACHE_MAX_GB must be a number of gigabytes, not {text!r}.")


def key_for(checksum: str, parameters: Mapping[str, Any]) -> str:
    identity = json.dumps([FORMAT_VERSION, checksum, parameters], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def room() -> float:
    """The size of the largest entry that could be stored now."""
    try:
        folder().mkdir(parents=True, exist_ok=True)
        held = sum(status.st_size for _, status in _files(_ENTRY))
        return min(size_limit(), shutil.disk_usage(folder()).free + held)
    except OSError:
        return 0


def holds(key: str) -> bool:
    return os.path.isfile(folder() / f"{key}{_ENTRY}")  # noqa: PTH113 (never raises)


def load(key: str) -> Binned | None:
    """The entry, memory-mapped, or None if it is missing or damaged."""
    path = folder() / f"{key}{_ENTRY}"
    try:
        with path.open("rb") as file:
            about = _description(file)
            if about["key"] != key or not _is_intact(file):
                raise ValueError("checksum mismatch")
            binned = _mapped(file, about)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except _UNREADABLE:
        logger.info("The cached distances are damaged; building them again.")
        return None
    with contextlib.suppress(OSError):
        os.utime(path)  # marks it as used, since the least recently used entries are removed first
    return binned


def store(key: str, about: Mapping[str, Any], size: int, parts: Iterable[Array]) -> Binned:
    """Write an entry from blocks of rows followed by the sums. Raises OSError if it cannot."""
    folder().mkdir(parents=True, exist_ok=True)
    _make_room(size)
    path = folder() / f"{key}{_ENTRY}"
    description = json.dumps({**about, "key": key, "format_version": FORMAT_VERSION}).encode()
    with replacing(path, f"{key}.{secrets.token_hex(4)}{_DRAFT}") as draft, draft.open("xb") as out:
        crc = 0
        for part in parts:
            out.write(part.data)
            crc = zlib.crc32(part.data, crc)
        out.write(description + _TRAILER.pack(len(description), zlib.crc32(description, crc)))
    with path.open("rb") as file:
        return _mapped(file, _description(file))


def entries() -> list[dict[str, Any]]:
    """What the cache holds, most recently used first."""
    listed = []
    for path, status in reversed(_files(_ENTRY)):
        try:
            with path.open("rb") as file:
                about = _description(file)
            row = {"network": about["network"], "nodes": about["nodes"], **about["parameters"]}
        except _UNREADABLE:
            row = {"network": "(damaged, or from another version)"}
        last_used = time.strftime("%Y-%m-%d %H:%M", time.localtime(status.st_mtime))
        listed.append({**row, "bytes": status.st_size, "last_used": last_used})
    return listed


def clear() -> int:
    """Remove our files, and nothing else in the folder. Returns the bytes freed."""
    ours = _files(_ENTRY) + _files(_DRAFT) + _files(RESUME_SUFFIX)
    return sum(status.st_size for path, status in ours if _remove(path))


def _description(file: BinaryIO) -> dict[str, Any]:
    file.seek(-_TRAILER.size, os.SEEK_END)
    length, _ = _TRAILER.unpack(file.read())
    if length > 2**24:
        raise ValueError("not a description")
    file.seek(-_TRAILER.size - length, os.SEEK_END)
    about: dict[str, Any] = json.loads(file.read(length))
    if about["format_version"] != FORMAT_VERSION:
        raise ValueError("another format")
    return about


def _is_intact(file: BinaryIO) -> bool:
    remaining = file.seek(-_TRAILER.size, os.SEEK_END)
    file.seek(0)
    crc = 0
    while remaining and (chunk := file.read(min(remaining, 2**20))):
        crc = zlib.crc32(chunk, crc)
        remaining -= len(chunk)
    return bool(crc == _TRAILER.unpack(file.read())[1])


def _mapped(file: BinaryIO, about: Mapping[str, Any]) -> Binned:
    n = about["nodes"]
    matrix = np.asarray(np.memmap(file, about["dtype"], "r", shape=(n, n)))
    file.seek(matrix.nbytes)
    sums = np.frombuffer(file.read(16 * n), dtype=np.int64).reshape(n, 2)
    edges, notes = np.array(about["edges"]), tuple(about["notes"])
    return Binned(matrix, sums, edges, about["unreachable_pairs"], about["engine"], notes)


def _make_room(size: int) -> None:
    for path, status in _files(_DRAFT):
        if time.time() - status.st_mtime > _ABANDONED_AFTER_SECONDS:
            _remove(path)
    held = _files(_ENTRY)
    total = sum(status.st_size for _, status in held)
    excess = size - min(size_limit() - total, shutil.disk_usage(folder()).free)
    for path, status in held:
        if excess > 0 and _remove(path):
            excess -= status.st_size


def _files(suffix: str) -> list[tuple[Path, os.stat_result]]:
    """Least recently used first. Another process may remove any of them at any time."""
    found = []
    for path in folder().glob(f"*{suffix}"):
        with contextlib.suppress(OSError):
            found.append((path, path.stat()))
    return sorted(found, key=lambda each: each[1].st_mtime)


def _remove(path: Path) -> bool:
    try:
        path.unlink()
    except OSError:
        return False
    return True
