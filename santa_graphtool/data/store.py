"""The data folder: each name's parsed file, and under downloads/ the files that it came from.

Reading takes no lock and writes nothing, so the folder may be shared, copied or read-only.
Whatever writes holds a lock and renames a finished file into place.
"""

import contextlib
import datetime
import importlib
import json
import os
import zipfile
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .._files import local_advice, replacing
from .._types import Array
from ..errors import Notes, SantaError, logger
from ..io.input_file import InputFile
from ..messages import Advice, Mention, command
from .catalogue import Dataset, RemoteFile, datasets, parse_name

_SUFFIX, _RECEIPT = ".santa-data", ".receipt"
# Writers hold a lock, so one name for drafts is enough. The next run overwrites a killed run's.
DRAFT = ".part"
FORMAT_VERSION = 2
"""An entry of another version is made again from its downloads."""
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile)


class Unprepared(SantaError):
    """The name cannot be prepared, though its downloads are intact and worth keeping."""


@dataclass(frozen=True, eq=False)
class Parsed:
    """What a source's `parse` keeps and its `build` is given.

    Its file is a zip of arrays and JSON, whose checksums reveal any damage.

    Examples
    --------
    >>> Parsed({"ids": np.array(["TP53"], dtype=object)})["ids"].tolist()
    ['TP53']
    """

    arrays: Mapping[str, Array]
    """Arrays of numbers, or object arrays of text."""
    about: Mapping[str, Any] = field(default_factory=dict)
    """JSON values. The store adds `name` and `files`."""

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def write(self, path: Path) -> None:
        with zipfile.ZipFile(path, "w") as archive:
            about = {**self.about, "format_version": FORMAT_VERSION, "arrays": list(self.arrays)}
            archive.writestr("about.json", json.dumps(about))
            for number, values in enumerate(self.arrays.values()):
                if values.dtype == object:
                    archive.writestr(f"{number}.json", json.dumps(values.tolist()))
                else:
                    with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                        np.save(member, values, allow_pickle=False)

    @classmethod
    def read(cls, path: Path, *, arrays: bool = True) -> "Parsed":
        """Raises one of `_UNREADABLE` if the file is damaged, or in another format."""
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read("about.json"))
            if about["format_version"] != FORMAT_VERSION:
                raise ValueError("another format")
            members = set(archive.namelist())
            names = about["arrays"] if arrays else ()
            return cls({name: _array(archive, members, i) for i, name in enumerate(names)}, about)


def _array(archive: zipfile.ZipFile, members: Collection[str], number: int) -> Array:
    if f"{number}.json" in members:
        return np.fromiter(json.loads(archive.read(f"{number}.json")), dtype=object)
    with archive.open(f"{number}.npy") as member:
        values: Array = np.load(member, allow_pickle=False)
        member.read()  # the checksum is compared at the end
    return values


def folder() -> Path:
    """SANTA_DATA_DIR, or else the user's data folder.

    Examples
    --------
    >>> isinstance(folder(), Path)
    True
    """
    if chosen := os.environ.get("SANTA_DATA_DIR"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_data_path("santa-graphtool") / "datasets"


def downloads_allowed() -> bool:
    """False if SANTA_DATA_OFFLINE turns them off.

    Examples
    --------
    >>> downloads_allowed() in (True, False)
    True
    """
    return os.environ.get("SANTA_DATA_OFFLINE", "").lower() in ("", "0", "false", "no")


def source_module(dataset: Dataset) -> ModuleType:
    """The module that has this source's `parse(dataset, files)` and `build(dataset, parsed)`."""
    return importlib.import_module(f"{__package__}.sources.{dataset.database.parser}")


def load(dataset: Dataset, *, complete: bool = False) -> Parsed:
    """The stored dataset, downloaded first if need be. `complete` tries to mend what it lacks."""

    def stored() -> Parsed | None:
        try:
            parsed = Parsed.read(_entry(dataset))
        except _UNREADABLE:
            return None
        return None if complete and _shortcomings(parsed) else parsed

    if parsed := stored():
        return parsed
    try:
        with _locked(_entry(dataset), dataset.name):
            return stored() or _prepare(dataset, complete)
    except OSError as error:
        raise SantaError(
            f"Cannot store {dataset.name}: {error.strerror or error}.",
            local_advice("Free some space in {}, or set SANTA_DATA_DIR to another.", folder()),
        ) from None


def entries() -> dict[Dataset, dict[str, Any]]:
    """Each stored dataset, with the date of its download and the bytes that its files take."""
    found = {}
    for path in sorted(folder().glob(f"*{_SUFFIX}")):
        with contextlib.suppress(*_UNREADABLE):
            about = Parsed.read(path, arrays=False).about
            dataset = parse_name(about["name"])
            size = sum(map(_size, (path, *map(_download, dataset.files))))
            found[dataset] = {"downloaded": about["files"][0]["date"], "bytes": size}
    return found


def listing() -> list[dict[str, Any]]:
    """A row for each name in the catalogue or in the data folder. Nothing is contacted.

    Examples
    --------
    >>> {key: listing()[0][key] for key in ("name", "kind", "version")}
    {'name': 'string:human', 'kind': 'network', 'version': '12.0'}
    """
    stored = entries()
    return [
        {
            "name": dataset.name,
            "kind": dataset.database.kind,
            "source": dataset.database.key,
            "species": dataset.subject if dataset.has_species else "",
            "version": dataset.version,
            "licence": dataset.database.licence,
            "description": dataset.database.description,
            "min_edge_score": dataset.database.min_edge_score,
            **stored.get(dataset, {"downloaded": "", "bytes": 0}),
        }
        for dataset in dict.fromkeys([*datasets(), *stored])
    ]


def notes_of(parsed: Parsed) -> Notes:
    """Say what was noted when the dataset was prepared, and what it lacks."""
    notes = Notes()
    for text in parsed.about.get("notes", ()):
        notes.add(text)
    retry = Advice("{} tries again.", _get_command(parse_name(parsed.about["name"])))
    for text, is_warning in _shortcomings(parsed).items():
        (notes.warn if is_warning else notes.add)(text, retry)
    return notes


def _shortcomings(parsed: Parsed) -> dict[str, bool]:
    """What a new download could mend, and whether each deserves a warning."""
    dataset, found = parse_name(parsed.about["name"]), {}
    name, source, receipts = dataset.name, dataset.database.parser, parsed.about["files"]
    for file in dataset.files:
        if any(receipt["part"] == file.part for receipt in receipts):
            continue
        if source == "string_db":
            # Only a note, since STRING's own aliases still match every kind of id.
            text = "so its genes have STRING's own names, some of which are out of date"
            found[f"{name} lacks NCBI's current symbols ({file.name}), {text}."] = False
        else:
            text = "so fewer kinds of id will match"
            found[f"{name} lacks NCBI's other names for its genes ({file.name}), {text}."] = True
    for receipt in receipts:
        if not receipt.get("is_surely_whole", True):
            text = "the server did not state its size, though two downloads of it agreed"
            found[f"{receipt['name']} may have been cut short: {text}."] = True
    if source == "biogrid" and dataset.species.biogrid_taxa[1:] and "taxa" not in parsed.about:
        found[f"{name} was stored by an earlier release, which read only one strain."] = True
    return found


def remove(dataset: Dataset) -> int:
    """Remove it, and its downloads that no other dataset uses. Returns the bytes freed."""
    if not folder().is_dir():
        return 0
    try:
        with _locked(_entry(dataset), dataset.name):
            freed = _delete(_entry(dataset))
            needed = {file.address for other in entries() for file in other.files}
            return freed + sum(_discard(f) for f in dataset.files if f.address not in needed)
    except OSError as error:
        raise SantaError(
            f"Cannot remove {dataset.name} from {folder()}: {error.strerror or error}."
        ) from None


def _get_command(dataset: Dataset) -> Mention:
    """The command that downloads it, for a message."""
    return command(f"data get {dataset.name}")


def _prepare(dataset: Dataset, complete: bool) -> Parsed:
    receipts = {}
    for file in dataset.files:
        try:
            receipts[file] = _fetch(file, dataset, complete)
        except SantaError as error:
            if not file.is_optional:
                raise
            logger.info(str(error))
    logger.info(f"Preparing {dataset.full_name}, once, in {folder()}.")
    files = {file.part: InputFile(_download(file)) for file in receipts}
    try:
        parsed: Parsed = source_module(dataset).parse(dataset, files)
    except Unprepared:
        raise
    except SantaError as error:
        for file in receipts:
            _discard(file)
        raise SantaError(f"The download of {dataset.name} is unusable. {error}") from None
    # Earlier releases, which may share this folder, expect the key "warnings".
    about = {"name": dataset.full_name, "files": list(receipts.values()), "warnings": []}
    parsed = replace(parsed, about={**parsed.about, **about})
    with replacing(_entry(dataset), _entry(dataset).name + DRAFT) as draft:
        parsed.write(draft)
    return parsed


def _fetch(file: RemoteFile, dataset: Dataset, complete: bool) -> dict[str, Any]:
    """Download the file unless an intact copy is here. Returns its origin, date and checksum."""
    from .download import download, mirrored, shown

    path = _download(file)
    receipt_path = path.with_name(path.name + _RECEIPT)
    with _locked(path, file.name):
        with contextlib.suppress(*_UNREADABLE):
            receipt: dict[str, Any] = json.loads(receipt_path.read_text())
            again = complete and downloads_allowed() and not receipt.get("is_surely_whole", True)
            if not again and InputFile(path).sha256 == receipt["sha256"]:
                return receipt
        if not downloads_allowed():
            raise SantaError(
                f"{dataset.name} is not stored here, and downloads are turned off. "
                "Give a file in its place.",
                Advice("Whoever runs this machine can add it with {}.", _get_command(dataset)),
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        saved = download(file, path)
        asked = shown(mirrored(saved.address))
        receipt = {
            "part": file.part,
            "name": file.name,
            **saved._asdict(),
            "mirror": "" if asked == saved.address else asked,
            "date": datetime.datetime.now(datetime.UTC).date().isoformat(),
        }
        with replacing(receipt_path, receipt_path.name + DRAFT) as draft:
            draft.write_text(json.dumps(receipt))
        return receipt


def _entry(dataset: Dataset) -> Path:
    return folder() / (dataset.full_name.replace(":", "_").replace("@", "_") + _SUFFIX)


def _download(file: RemoteFile) -> Path:
    """Files are kept as HOST/PATH, so that a web server on downloads/ can act as a mirror."""
    return folder() / "downloads" / file.address.partition("://")[2]


def _discard(file: RemoteFile) -> int:
    path = _download(file)
    with _locked(path, file.name):
        return _delete(path.with_name(path.name + _RECEIPT)) + _delete(path)


def _delete(path: Path) -> int:
    """Delete a file, and any draft of it that a killed run left. Returns the bytes freed."""
    paths = (path, path.with_name(path.name + DRAFT))
    freed = sum(map(_size, paths))
    for each in paths:
        each.unlink(missing_ok=True)
    return freed


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


@contextlib.contextmanager
def _locked(path: Path, what: str) -> Iterator[None]:
    import filelock

    (folder() / "locks").mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder() / "locks" / f"{path.name}.lock")
    try:
        lock.acquire(timeout=0.5)
    except filelock.Timeout:
        logger.info(f"Another run is getting {what}; waiting for it.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
