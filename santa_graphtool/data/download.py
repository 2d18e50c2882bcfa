"""Downloading one file, whole or not at all. Nothing is sent but its address."""

import gzip
import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

import requests
import tenacity
import urllib3

from .._files import local_advice, replacing
from .._progress import step
from .._version import __version__
from ..errors import SantaError, logger
from ..messages import Advice, command
from .catalogue import Dataset, RemoteFile
from .store import DRAFT, downloads_allowed

PAUSES = (1.0, 3.0)
"""Seconds before each further attempt."""
TIMEOUT = (15.0, 60.0)
"""Seconds to connect, and of silence after that."""
_LONGEST_WAIT = 60
_MOST_REDIRECTS = 5
_MOST_BYTES = 4e9
_CHUNK = 1 << 16
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_LATER = "Try again later."
_BY_HAND = "Download it yourself, and give the file."


class _Failure(Exception):
    """`wait` is the seconds that the server asks for, or None if another attempt is pointless."""

    def __init__(self, cause: str, *advice: object, wait: float | None = 0) -> None:
        super().__init__(cause)
        self.cause, self.advice, self.wait = cause, advice, wait


class _NotFound(_Failure):
    """The server has no such file."""


class Saved(NamedTuple):
    address: str
    sha256: str
    is_surely_whole: bool
    """False for plain lines whose end the server did not mark, though two downloads agreed."""


class _Session(requests.Session):  # type: ignore[misc]
    """Follows redirects, but never away from the mirror or from HTTPS."""

    def get_redirect_target(self, response: requests.Response) -> str | None:
        if not (location := super().get_redirect_target(response)):
            return None
        new: str = urljoin(response.url, location)
        before, after = urlsplit(response.url), urlsplit(new)
        if after.scheme in ("http", "https") and after.hostname != before.hostname:
            new = mirrored(new)
        if urlsplit(new).scheme not in ("https", before.scheme):
            cause = f"it is redirected to the insecure address {shown(new)[:200]!r}"
            raise _Failure(cause, _BY_HAND, wait=None)
        return new


def mirrored(address: str) -> str:
    """Where a file is asked for: SANTA_DATA_MIRROR/HOST/PATH, or else its own address.

    Examples
    --------
    >>> mirrored("https://example.org/a.gz").endswith("example.org/a.gz")
    True
    """
    if not (mirror := os.environ.get("SANTA_DATA_MIRROR", "").strip()):
        return address
    if not re.match(r"(?i)https?://[^/\s\[]|https?://\[[0-9a-f:]+\]", mirror):
        raise SantaError(
            "The mirror for downloads has an invalid address.",
            local_advice("SANTA_DATA_MIRROR must begin http:// or https://."),
        )
    return f"{mirror.rstrip('/')}/{address.partition('://')[2]}"


def shown(address: str) -> str:
    """The address without any password, which a mirror's may hold.

    Examples
    --------
    >>> shown("https://me:secret@example.org/a")
    'https://example.org/a'
    """
    return re.sub(r"(?<=//)[^/]*@", "", address, count=1)


def download(file: RemoteFile, target: Path) -> Saved:
    """Write the file to `target`, which the caller has locked.

    A lost connection, a busy server and a damaged file are tried again. (urllib3's own retries
    end with the headers, and would miss a damaged body.) Raises OSError if the disk fails.
    """

    def pause(state: Any) -> float:
        ours = (*PAUSES, 0)[state.attempt_number - 1]
        return float(max(ours, state.outcome.exception().wait))

    def announce(state: Any) -> None:
        cause, seconds = state.outcome.exception().cause, state.next_action.sleep
        logger.info(f"{file.name}: {cause}. Trying again in {seconds:.0f} s.")

    @tenacity.retry(
        retry=tenacity.retry_if_exception(lambda e: isinstance(e, _Failure) and e.wait is not None),
        stop=tenacity.stop_after_attempt(1 + len(PAUSES)),
        wait=pause,
        before_sleep=announce,
        reraise=True,
    )
    def attempt(file: RemoteFile) -> Saved:
        with replacing(target, target.name + DRAFT) as draft:
            digest, end_was_marked = _save(file, draft)
            is_whole = _require_whole(file, draft) or end_was_marked
            # A cut at the end of a line leaves no trace, but will hardly happen twice at one place.
            if not is_whole and _save(file, draft)[0] != digest:
                raise _Failure("it was cut off", _LATER)
        return Saved(file.address, digest, is_whole)

    try:
        try:
            return attempt(file)
        except _NotFound:
            if file.second_address:
                with suppress(_NotFound):
                    return attempt(replace(file, address=file.second_address))
            raise
    except _Failure as failure:
        address = shown(mirrored(file.address))
        raise SantaError(f"Cannot download {address}: {failure.cause}.", *failure.advice) from None


def check(chosen: Iterable[Dataset]) -> Iterator[dict[str, Any]]:
    """Ask for the first bytes of each file, and compare them with the layout that is expected."""
    if not downloads_allowed():
        raise SantaError("Downloads are turned off. Unset SANTA_DATA_OFFLINE to try the addresses.")
    users = {file: dataset.name for dataset in reversed([*chosen]) for file in dataset.files[::-1]}
    for file, name in reversed(users.items()):
        status, size = _probe(file)
        address = shown(mirrored(file.address))
        yield {"name": name, "status": status, "bytes": size, "address": address}


def _probe(file: RemoteFile) -> tuple[str, int | None]:
    """Fetch the first bytes. Returns 'ok' or what is wrong, and the file's size if known."""
    try:
        with _request(file.address, compressed=False) as response:
            head = next(response.iter_content(_CHUNK), b"")
            if head.startswith(_GZIP):
                head = zlib.decompressobj(wbits=31).decompress(head, _CHUNK)
            _require_start(file, head)
            return "ok", _size(response)
    except _Failure as failure:
        return failure.cause, None
    except zlib.error:
        return "it is damaged", None


def _save(file: RemoteFile, draft: Path) -> tuple[str, bool]:
    """Returns the SHA-256, and whether the server marked the end by a size or a last chunk."""
    digest = hashlib.sha256()
    with _request(file.address, compressed=not file.name.endswith((".gz", ".zip"))) as response:
        size = _size(response)
        told = "" if size is None else f" ({size / 1e6:,.1f} MB)"
        logger.info(f"Downloading {shown(response.url)}{told}.")
        with draft.open("wb") as out, step(f"Downloading {file.name}") as progress:
            for chunk in response.iter_content(_CHUNK):
                out.write(chunk)
                digest.update(chunk)
                if max(out.tell(), size or 0) > _MOST_BYTES:
                    cause = f"it is over {_MOST_BYTES / 1e9:g} GB, the limit"
                    raise _Failure(cause, _BY_HAND, wait=None)
                done = response.raw.tell() or out.tell()
                # If the size is unknown, the bar assumes that another 50 MB are to come.
                progress(done, size or done + 50_000_000)
        if size is not None and response.raw.tell() < size:
            raise _Failure("it was cut off", _LATER)
    return digest.hexdigest(), size is not None or response.raw.chunked


def _size(response: requests.Response) -> int | None:
    told = response.headers.get("Content-Length", "")
    return int(told) if told.isdecimal() else None


@contextmanager
def _request(address: str, *, compressed: bool) -> Iterator[requests.Response]:
    headers = {
        "User-Agent": f"santa-graphtool/{__version__}",
        "Accept-Encoding": "gzip" if compressed else "identity",
    }
    url, answered = mirrored(address), False
    try:
        with _Session() as session:
            session.max_redirects = _MOST_REDIRECTS
            with session.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
                _require_success(response)
                answered = True
                yield response
    except requests.TooManyRedirects:
        raise _Failure("it is redirected in a loop", _LATER, wait=None) from None
    except requests.exceptions.SSLError:
        proxy = local_advice("If a proxy inspects TLS, set REQUESTS_CA_BUNDLE to its certificate.")
        raise _Failure("the secure connection failed", proxy, _BY_HAND, wait=None) from None
    except (requests.RequestException, urllib3.exceptions.HTTPError):
        if answered:
            raise _Failure("it was cut off", _LATER) from None
        offline = Advice(
            "Check the connection and any proxy. On a machine without internet, run {} on "
            "another and copy its folder to SANTA_DATA_DIR, or set SANTA_DATA_MIRROR.",
            command("data get NAME"),
        )
        remedy = "Try again later, or give a file in its place."
        raise _Failure("there is no connection", remedy, offline) from None
    except SantaError:
        raise
    except ValueError:
        raise _Failure("it leads to an invalid address", _LATER, wait=None) from None


def _require_success(response: requests.Response) -> None:
    status = response.status_code
    if status == 200:
        return
    if status == 404 and b"CX2 network is not available" in response.raw.read(_CHUNK, True):
        raise _NotFound("NDEx has no CX2 copy of this network", _BY_HAND, wait=None)
    if status in (404, 410):
        remedy = "Check the species and the version, or the UUID."
        names = Advice("{} gives the names.", command("data list"))
        raise _NotFound(f"the server has no such file ({status})", remedy, names, wait=None)
    if status in (401, 403):
        remedy = "Check the name. If the data are private, download them and give the file."
        raise _Failure(f"the server refuses it ({status})", remedy, wait=None)
    if status not in (408, 429) and status < 500:
        raise _Failure(f"the server answered {status}", "Check the name.", wait=None)
    try:
        wait = float(urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0")))
    except urllib3.exceptions.InvalidHeader:
        wait = 0
    cause = f"the server {'limits the rate of requests' if status == 429 else 'failed'} ({status})"
    if wait > _LONGEST_WAIT:
        raise _Failure(cause, f"It asks for a wait: try again in {wait / 60:.0f} min.", wait=None)
    raise _Failure(cause, _LATER, wait=wait)


def _require_whole(file: RemoteFile, path: Path) -> bool:
    """Archives hold checksums; plain text must at least begin and end as it should.

    Returns whether that is proof. It is not for plain lines, since any of them could be the last.
    """
    damaged = _Failure("it is damaged or cut short", _LATER)
    with path.open("rb") as stream, step(f"Checking {file.name}") as progress:
        head, size = stream.read(_CHUNK), path.stat().st_size
        stream.seek(0)
        try:
            if head.startswith(_GZIP):
                content = gzip.GzipFile(fileobj=stream)
                _require_start(file, content.read(_CHUNK))
                while content.read(1 << 22):
                    progress(stream.tell(), size)
                return True
            _require_start(file, head)
            if head.startswith(_ZIP):
                archive = zipfile.ZipFile(stream)
                for member in map(archive.open, archive.infolist()):
                    while member.read(1 << 22):
                        progress(stream.tell(), size)
                return True
        except (gzip.BadGzipFile, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError):
            raise damaged from None
        stream.seek(max(size - 100, 0))
        if not re.search(rb"(?:" + file.end + rb")\Z", stream.read()):
            raise damaged
    return file.end != RemoteFile.end


def _require_start(file: RemoteFile, head: bytes) -> None:
    if re.match(rb"(?i)\s*<(!doctype html|html|head)", head):
        sign_in = local_advice("If your internet connection asks you to sign in, do so.")
        raise _Failure("a web page came in its place", sign_in, _BY_HAND, wait=None)
    if not head:
        raise _Failure("it is empty", _LATER)
    if not re.match(file.start, head):
        remedy = "If the source has changed its layout, download it yourself and give the file."
        raise _Failure("it is damaged, or not in the layout that was expected", remedy)
