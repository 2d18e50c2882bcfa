"""The file formats, and the `Document` that their detectors and readers are given.

    @NETWORKS.register("gml", detect=lambda document: document.start.startswith("graph ["))
    def read_gml(document: Document, notes: Notes) -> RawNetwork: ...

Every module in `networks/` and `genes/` is imported on first use, so no list names them.
"""

import importlib
import pkgutil
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from ..errors import Notes
from .input_file import InputFile
from .rows import Rows, read_rows
from .table import Table, table_from_rows

if TYPE_CHECKING:
    from ..model.gene_sets import GeneSets
    from .gene_file import GeneFile
    from .networks.raw import RawNetwork

Input = TypeVar("Input")
Output = TypeVar("Output")
Reader = Callable[[Input, Notes], Output]


@dataclass(eq=False, repr=False)
class Document:
    """A file and what the user said about it. It is split into rows once, for all detectors."""

    file: InputFile
    _: KW_ONLY
    input_format: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    separator: str | None = None
    source_column: str | None = None
    target_column: str | None = None
    node_id: str | None = None
    named: Collection[str | None] = ()
    """Other columns that the user asked for."""

    @cached_property
    def start(self) -> str:
        """The first 256 kB as text, without leading blanks."""
        return self.file.head_text.lstrip()

    @property
    def ends(self) -> tuple[str | None, str | None]:
        return self.source_column, self.target_column

    @cached_property
    def rows(self) -> Rows:
        return read_rows(self.file, sheet=self.sheet, separator=self.separator)

    @cached_property
    def table(self) -> Table:
        return table_from_rows(self.rows, header=self.header, named=[*self.ends, *self.named])

    def close(self, notes: Notes) -> None:
        """Say what was skipped, and let go of the rows, which take as much room as the table."""
        rows, table = vars(self).pop("rows", None), vars(self).pop("table", None)
        if (read := rows if table is None else table) is not None:
            notes.repeat(read.notes)


class Evidence(IntEnum):
    """What a detector looks at. They are asked in this order, the surest and cheapest first."""

    SIGNATURE = auto()
    """The first bytes, for formats that are not tables."""
    FIRST_LINE = auto()
    SUFFIX = auto()
    ROWS = auto()
    """The shape of rows that may differ in length."""
    COLUMN_NAMES = auto()
    CELLS = auto()


@dataclass(frozen=True)
class Format(Generic[Input, Output]):
    name: str
    read: Reader[Input, Output]
    detect: Callable[[Input], object] | None
    """None for a format that is chosen in another way, or that the user must name."""
    evidence: Evidence
    synonyms: Sequence[str]


class Registry(Generic[Input, Output]):
    """The formats of one package. Iterating gives their names."""

    def __init__(self, package: str) -> None:
        self._package = f"{__package__}.{package}"
        self._registered: list[Format[Input, Output]] = []
        self._is_loaded = False

    def register(
        self,
        name: str,
        *,
        detect: Callable[[Input], object] | None = None,
        evidence: Evidence = Evidence.SIGNATURE,
        synonyms: Sequence[str] = (),
    ) -> Callable[[Reader[Input, Output]], Reader[Input, Output]]:
        """A decorator for the reader. A format may register several detectors."""

        def add(read: Reader[Input, Output]) -> Reader[Input, Output]:
            self._registered.append(Format(name, read, detect, evidence, synonyms))
            return read

        return add

    def named(self, name: str | None) -> Format[Input, Output] | None:
        wanted = str(name).lower()
        return next((f for f in self._formats if wanted in (f.name, *f.synonyms)), None)

    def detect(
        self, document: Input, up_to: Evidence = Evidence.CELLS
    ) -> Format[Input, Output] | None:
        asked = (each for each in self._formats if each.evidence <= up_to)
        return next((each for each in asked if each.detect and each.detect(document)), None)

    def __getitem__(self, name: str) -> Format[Input, Output]:
        return {each.name: each for each in self._formats}[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(each.name for each in self._formats))

    @property
    def _formats(self) -> list[Format[Input, Output]]:
        if not self._is_loaded:
            for module in pkgutil.iter_modules(importlib.import_module(self._package).__path__):
                importlib.import_module(f"{self._package}.{module.name}")
            self._is_loaded = True
        return sorted(self._registered, key=lambda each: (each.evidence, each.name))


def has_suffix(suffix: str) -> Callable[[Document], bool]:
    return lambda document: document.file.suffix == suffix


NETWORKS: "Registry[Document, RawNetwork]" = Registry("networks")
GENE_SETS: "Registry[GeneFile, GeneSets]" = Registry("genes")
