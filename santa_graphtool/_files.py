"""Writing files so that they appear whole or not at all."""

import errno
import io
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import SantaError
from .messages import Advice, command

StrPath = str | os.PathLike[str]


def require_writable(path: StrPath) -> None:
    """Refuse now, not after a long analysis, a path that cannot be written.

    Parameters
    ----------
    path : str or path
        The file that is to be written.

    Raises
    ------
    SantaError
        If it is a folder, its folder is missing, or permission is lacking.

    Examples
    --------
    >>> santa.require_writable("missing/table.tsv")
    Traceback (most recent call last):
    santa_graphtool.errors.SantaError: Cannot write ...: create the folder missing first.
    """
    target = Path(path)
    if target.is_dir():
        raise SantaError(f"Cannot write {target}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise SantaError(f"Cannot write {target}: create the folder {target.parent} first.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise SantaError(f"Cannot write {target}: permission denied. Choose another place.")


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Write a file whole or not at all.

    Parameters
    ----------
    path : str or path
        The file to write.

    Yields
    ------
    Path
        A temporary path, which replaces `path` if the block succeeds.

    Examples
    --------
    >>> with santa.atomic_path("genes.txt") as draft:
    ...     draft.write_text("TP53")
    4
    >>> from pathlib import Path
    >>> Path("genes.txt").read_text()
    'TP53'
    """
    require_writable(path)
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            yield target  # devices and pipes, such as /dev/stdout, cannot be replaced
        else:
            target = target.resolve()
            with replacing(target, f".{secrets.token_hex(4)}.{target.name}") as draft:
                yield draft
    except OSError as error:
        raise SantaError(
            f"Cannot write {path}: {error.strerror or error}. Choose another place or free space."
        ) from error


@contextmanager
def replacing(target: Path, draft_name: str) -> Iterator[Path]:
    """A file beside `target`, which replaces it if the block succeeds and is removed if not."""
    draft = target.with_name(draft_name)
    try:
        yield draft
        draft.replace(target)
    finally:
        with suppress(OSError):  # on a read-only disk even a missing file cannot be removed
            draft.unlink()


def local_advice(template: str, *fields: object) -> Advice:
    """Advice about this machine's folders or environment variables, which a page leaves out.

    Whoever can run a command here can also follow it, so it is tied to one that it does not name.
    """
    return Advice(template, *fields, command("cache"))


@contextmanager
def whole_standard_output() -> Iterator[None]:
    """For a program's `main`. If a full disk cuts the output short, say so and exit with 2."""
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        # Under PYTHONUNBUFFERED, a write that only partly fits raises no error.
        encoding, errors = sys.stdout.encoding, sys.stdout.errors
        sys.stdout = open(raw.fileno(), "w", 1, encoding, errors, closefd=False)  # noqa: SIM115
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Python would try again to write what is left, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        with suppress(OSError):
            print(
                f"Error: Cannot write {error.filename or 'the output'}: {error.strerror}. "
                "Free some space, or write to another disk.",
                file=sys.stderr,
            )
        raise SystemExit(2) from error
