"""A file or pipe as bytes or text: compression, encodings, line ends, checksum and size limits."""

import bz2
import codecs
import gzip
import hashlib
import io
import json
import lzma
import os
import re
import tempfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeGuard

from .._files import StrPath
from .._progress import step
from ..errors import SantaError, some
from ..messages import Advice, option, sentences
from ..model.provenance import Source

MEGABYTE = 1 << 20
MAX_MEGABYTES = 1024
"""The most content that is held in memory whole. SANTA_MAX_INPUT_MB overrides it."""
STREAMED_FACTOR = 16
"""A file that is read in blocks may be this many times larger."""
MAX_EXPANSION = 250
"""A compressed file may grow this many times, and by `FREE_EXPANSION` bytes more."""
FREE_EXPANSION = 32 * MEGABYTE
MAX_LINES = 30_000_000
MAX_LINE_MEGABYTES = 8
BLOCK_BYTES = 2 * MEGABYTE
"""How much text is split into rows at a time."""
MAX_DEPTH = 100
"""How deeply XML, JSON and GML may be nested."""

_HEAD_BYTES = 1 << 18
_OR_WINDOWS = "santa-windows-1252"
# xopen and fsspec undo only one layer, and do not recognise a zip archive by its content.
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_WORKBOOK_PART = "[Content_Types].xml"
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_OTHER_KINDS = {
    b"%PDF-": "a PDF document. Use the table that it was made from",
    b"{\\rtf": "rich text (RTF). Save it as plain text",
    b"\x89HDF": "an HDF5 file. Export the table as text",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Decompress it first",
    b"version https://git-lfs": "a Git LFS pointer, not the data. Download the file itself",
    **{
        bytes([0x80, protocol]): "a Python pickle, which is never loaded. Export it as text"
        for protocol in range(2, 6)
    },
}


class TooLarge(SantaError):
    """A file holds more bytes than a limit allows."""


class InputFile:
    """One input, which may be looked at many times even if it is a pipe.

    gzip, bzip2, xz and zip archives of one file are undone, whatever the file is called.
    Every reader takes an `InputFile` in place of a path (see `open_input`), so code that
    recognises a format can hand the same one on.
    """

    def __init__(self, path: StrPath, *, content: bytes | None = None) -> None:
        """With `content`, nothing is opened and `path` is only the name."""
        self.visible_rows = False
        """Whether to skip the rows that a workbook hides."""
        if not isinstance(path, str | os.PathLike):
            raise SantaError(f"Expected the path of a file, not {type(path).__name__}.")
        self.path = Path(path).expanduser() if str(path).startswith("~/") else Path(path)
        self.name = self.path.name or str(path)
        self._stored = content
        if content is None and not os.path.isfile(self.path):  # noqa: PTH113 (never raises)
            with self._open_stored() as pipe:
                self._stored = pipe.read(_max_bytes() + 1)
            self._require_size(len(self._stored))

    @property
    def stem(self) -> str:
        """The name without its format's and its compression's suffixes."""
        return Path(self._inner_name).stem

    @property
    def suffix(self) -> str:
        """Such as '.gmt' for SETS.GMT.gz."""
        return Path(self._inner_name).suffix.lower()

    @property
    def _inner_name(self) -> str:
        return re.sub(r"(?i)(?<=.)\.(gz|bz2|xz|zip)$", "", self.name)

    @cached_property
    def sha256(self) -> str:
        """Of the file as it is stored, so that `sha256sum` gives the same."""
        with self._open_stored() as stored:
            return hashlib.file_digest(stored, "sha256").hexdigest()  # type: ignore[arg-type]

    def source(self, role: str, format: str) -> Source:
        """The provenance's record of this file."""
        return Source(role, self.name, self.sha256, format)

    def error(self, cause: str, line: int | None = None) -> SantaError:
        """An error that begins with this file's name and the line."""
        return SantaError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")

    @cached_property
    def head(self) -> bytes:
        """The first 256 kB of the content."""
        with closing(self.blocks(_HEAD_BYTES)) as blocks:
            return next(blocks, b"")

    @cached_property
    def head_text(self) -> str:
        """`head` as text, for recognising a format. It never fails, and may end within a line."""
        return _without_fence(_tidy(self.head.decode(self._encoding, "replace")))

    @property
    def _encoding(self) -> str:
        """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. It suits any text."""
        return json.detect_encoding(self.head)

    @cached_property
    def members(self) -> dict[str, int]:
        """The unpacked size of each file in a zip archive of several. Empty for anything else."""
        if not self.head.startswith(_ZIP):
            return {}
        with self._open_stored() as stored, self._unpacked(stored) as content:
            return _members(zipfile.ZipFile(content))

    @property
    def is_workbook(self) -> bool:
        return _WORKBOOK_PART in self.members or self.head.startswith(OLD_OFFICE)

    def read_bytes(self) -> bytes:
        """The whole content, decompressed."""
        return b"".join(self._blocks_to_hold())

    def _blocks_to_hold(self) -> Iterator[bytes]:
        """As `blocks`, under the lower limit for content that stays in memory."""
        size = 0
        for block in self.blocks(BLOCK_BYTES):
            self._require_size(size := size + len(block))
            yield block

    def open_archive(self) -> zipfile.ZipFile:
        """A workbook's or a session's parts, unless they would unpack to too much."""
        archive = zipfile.ZipFile(io.BytesIO(self.read_bytes()))
        self._require_room(sum(member.file_size for member in archive.infolist()))
        return archive

    def blocks(self, size: int = 8 * MEGABYTE) -> Generator[bytes, None, None]:
        """The content, a piece at a time."""
        try:
            with (
                self._open_stored() as stored,
                self._unpacked(stored) as content,
                step(f"Reading {self.name}") as progress,
            ):
                while block := content.read(size):
                    self._require_expansion(content.tell(), stored.tell())
                    self._require_size(content.tell(), STREAMED_FACTOR)
                    yield block
                    progress(stored.tell(), self._stored_size)
        except _DAMAGE as error:
            raise self.error(f"it is damaged or cut short ({error}). Get it again.") from None

    def line_blocks(self, size: int = 8 * MEGABYTE, skip: int = 0) -> Iterator[bytes]:
        """As `blocks`, in whole lines, for rows that are short. `skip` leaves out a header."""
        rest = b""
        for block in self.blocks(size):
            text, skip = rest + block[skip:], 0
            # A very long line is no such row, and must not be held until it ends.
            if end := text.rfind(b"\n") + 1 or len(text) * (len(text) > MEGABYTE):
                yield text[:end]
            rest = text[end:]
        if rest.strip():
            yield rest

    def read_text(self) -> str:
        """The whole content as text, with every line end a newline and no byte-order mark."""
        return _without_fence(self._plain_text("".join(self._decoded()), lines_above=0))

    def text_blocks(self) -> Iterator[str]:
        """As `read_text`, in pieces of whole lines that lack their last newline."""
        if b"```" in self.head[:40].replace(b"\0", b""):
            yield _without_fence("".join(self._whole_lines())).rstrip("\n")
        else:
            yield from (text.removesuffix("\n") for text in self._whole_lines())

    def _whole_lines(self) -> Iterator[str]:
        rest, lines = "", 0
        for block in self._decoded():
            rest += block
            if end := rest.rfind("\n") + 1 or rest.rstrip("\r").rfind("\r") + 1:
                text, rest = self._plain_text(rest[:end], lines), rest[end:]
                if (lines := lines + text.count("\n")) > MAX_LINES:
                    raise self.error(
                        f"it has more than {MAX_LINES:,} lines, the limit. Cut it down."
                    )
                yield text
            if len(rest) > MAX_LINE_MEGABYTES * MEGABYTE:
                raise self.error(
                    f"it is longer than {MAX_LINE_MEGABYTES} MB, the limit. Check that this is the "
                    "file you mean, and that its lines end.",
                    lines + 1,
                )
        if rest:
            yield self._plain_text(rest, lines)

    def _decoded(self) -> Iterator[str]:
        self.require_text()
        try:
            yield from codecs.iterdecode(self._blocks_to_hold(), self._encoding, _OR_WINDOWS)
        except UnicodeError:
            raise self.error(f"its {self._encoding} text is damaged. Save it again.") from None

    def _plain_text(self, text: str, lines_above: int) -> str:
        text = _tidy(text)
        if (at := text.find("\x00")) >= 0:
            raise self.error(
                "there is binary data in the text. Save or download it again.",
                lines_above + text.count("\n", 0, at) + 1,
            )
        return text

    def require_text(self) -> None:
        """Refuse, from its first bytes, a file that is something other than text."""
        for start, advice in _OTHER_KINDS.items():
            if self.head.startswith(start):
                raise self.error(f"it is {advice}.")
        if "content.xml" in self.members:
            raise self.error("it is an OpenDocument file. Save it as .xlsx or as text.")
        if self.members and self.suffix == ".cys":
            raise self.error("it is a Cytoscape session, which can only be the network.")
        if self.members and not self.is_workbook:
            raise self.error(f"the archive holds {some(self.members)}. Unpack the file you mean.")
        if self.is_workbook or "\x00" in self.head_text or self.head[:4] == bytes(4):
            raise self.error("it is binary data, not the text that was expected. Save it as text.")
        if re.match(r"(?i)\s*<(!doctype html|html)", self.head_text):
            raise self.error("it is a web page, not data. Download the file itself again.")

    def _require_size(self, size: int, factor: int = 1) -> None:
        if size > (limit := _max_bytes() * factor):
            raise TooLarge(
                f"{self.name}: it holds more than {limit // MEGABYTE:,} MB, the limit. "
                "Cut it down, or raise the limit with SANTA_MAX_INPUT_MB."
            )

    def _require_room(self, size: int) -> None:
        """For content that is held whole."""
        self._require_expansion(size, self._stored_size)
        self._require_size(size)

    def _require_expansion(self, size: int, stored: int) -> None:
        """`stored` is how many compressed bytes gave `size`."""
        if size > FREE_EXPANSION + MAX_EXPANSION * stored:
            raise TooLarge(
                f"{self.name}: it expands to over {MAX_EXPANSION} times its size, the limit for "
                "compressed files. If you trust it, decompress it first."
            )

    @cached_property
    def _stored_size(self) -> int:
        return self.path.stat().st_size if self._stored is None else len(self._stored)

    def _open_stored(self) -> IO[bytes]:
        if self._stored is not None:
            return io.BytesIO(self._stored)
        try:
            return self.path.open("rb")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            remedy = "For standard input, give /dev/stdin" if str(self.path) == "-" else None
            raise SantaError(
                f"Cannot read {self.path}: {reason}. {remedy or 'Check the path'}."
            ) from None

    @contextmanager
    def _unpacked(self, stream: IO[bytes]) -> Iterator[IO[bytes]]:
        """Up to two layers are undone, since browsers sometimes compress a download again."""
        with ExitStack() as stack:
            for layer in range(3):
                start = stream.read(10)
                stream.seek(0)
                if start.startswith(_ZIP):
                    stream = stack.enter_context(self._copied(stream)) if layer else stream
                    inner = self._only_member(stream)
                else:
                    opened = (f(stream) for m, f in _DECOMPRESSORS.items() if start.startswith(m))
                    inner = next(opened, None)
                if inner is None:
                    stream.seek(0)
                    yield stream
                    return
                stream = stack.enter_context(inner)
            raise self.error("it is compressed more than twice over, the limit. Decompress it.")

    @contextmanager
    def _copied(self, stream: IO[bytes]) -> Iterator[IO[bytes]]:
        """zipfile seeks to an archive's end, which would decompress all of it without a limit."""
        with tempfile.SpooledTemporaryFile(FREE_EXPANSION) as copy:
            while block := stream.read(MEGABYTE):
                copy.write(block)
                self._require_room(copy.tell())
            yield copy

    def _only_member(self, stream: IO[bytes]) -> IO[bytes] | None:
        """The one file in a zip archive, or None if it holds several, as a workbook does."""
        try:
            archive = zipfile.ZipFile(stream)
            first, *others = _members(archive)
            return None if others or first == _WORKBOOK_PART else archive.open(first)
        except (RuntimeError, ValueError) as error:
            raise self.error(f"the archive cannot be opened ({error}). Unpack it first.") from None


def _members(archive: zipfile.ZipFile) -> dict[str, int]:
    """Without folders, and the files that macOS adds."""
    return {
        each.filename: each.file_size
        for each in archive.infolist()
        if not re.search(r"/$|^__MACOSX|DS_Store", each.filename)
    }


def is_file(value: object) -> TypeGuard[StrPath | InputFile]:
    """For an argument that takes a file or data in memory."""
    return isinstance(value, str | os.PathLike | InputFile)


def open_input(path: StrPath | InputFile, visible_rows: bool = False) -> InputFile:
    """An `InputFile` as it is, or one for a path."""
    file = path if isinstance(path, InputFile) else InputFile(path)
    file.visible_rows |= visible_rows
    return file


def several_parts(file: InputFile, what: str, names: Iterable[str], *advice: str) -> SantaError:
    """The error for a file of several sheets or objects, when none was chosen."""
    listed = some(names, 40)
    choose = str(Advice("Choose with {}: {}.", option("sheet"), listed))
    remedy = choose or f"Save one of them as a file of its own: {listed}."
    return file.error(sentences(f"it holds several {what}.", remedy, *advice))


def _max_bytes() -> int:
    given = os.environ.get("SANTA_MAX_INPUT_MB") or str(MAX_MEGABYTES)
    if not given.isdecimal():
        raise SantaError(f"SANTA_MAX_INPUT_MB must be a whole number, not {given!r}.")
    return int(given) * MEGABYTE


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Reads the bytes that are not UTF-8 as Windows-1252.

    chardet and its like choose one encoding for a whole file. In a list that was joined from
    both kinds of file, they would silently turn IL1β into IL1Î².
    """
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS, _as_windows_text)


def _tidy(text: str) -> str:
    """One kind of line end and of accent, and none of the marks that a reader cannot see."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1b" in text:  # copied from a terminal, with its colours
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))
    return text.rstrip("\x1a\x00")  # DOS's end-of-file mark, and padding


def _without_fence(text: str) -> str:
    """Text that was pasted from a chat or a README stands between lines of three backticks."""
    fence = re.match(r"(\s*)```[\w ]*(?=\n)", text)
    return fence[1] + text[fence.end() :].rstrip().removesuffix("```") if fence else text
