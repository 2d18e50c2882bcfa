"""R's .RData and .rds files: their objects, and data frames, matrices and vectors as rows.

The `rdata` library only parses here. No R code is run, and nothing is converted unless it is used.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import SantaError, unknown
from ..model.network import as_id
from .input_file import InputFile, several_parts

MAX_R_VALUES = 10_000_000
_VECTORS = ("LGL", "INT", "REAL", "STR")
_BIOCONDUCTOR = ("DFrame", "DataFrame", "DESeqResults")
_parsed: WeakKeyDictionary[InputFile, dict[str, "RValue"]] = WeakKeyDictionary()


def is_r_data(file: InputFile) -> bool:
    return bool(re.match(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n\d{6}\n", file.head))


@dataclass(frozen=True)
class RValue:
    """A view of one parsed R object."""

    parsed: Any

    @property
    def type(self) -> str:
        return str(self.parsed.info.type.name)

    @property
    def attributes(self) -> dict[str, "RValue"]:
        return _pairs(self.parsed.attributes)

    @property
    def classes(self) -> list[str]:
        return self.attributes["class"].texts() if "class" in self.attributes else []

    @property
    def is_graph(self) -> bool:
        return bool({"igraph", "graphNEL"} & {*self.classes})

    @property
    def is_table(self) -> bool:
        return self.type in _VECTORS or bool({"data.frame", *_BIOCONDUCTOR} & {*self.classes})

    @property
    def is_list_of_vectors(self) -> bool:
        """R's usual form of gene sets. Lists of such lists count too."""
        items = [] if self.is_graph or self.is_table else self.items()
        fits = (
            each.type in ("STR", "INT", "REAL", "NILVALUE") or each.is_list_of_vectors
            for each in items
        )
        return bool(items) and all(fits)

    def items(self) -> list["RValue"]:
        """A list's elements."""
        return [RValue(each) for each in self.parsed.value] if self.type == "VEC" else []

    def named(self) -> dict[str, "RValue"]:
        names = self.attributes["names"].texts() if "names" in self.attributes else []
        return dict(zip(names, self.items(), strict=False))

    def array(self) -> Any:
        """Floats with NaN for NA, or else text."""
        if self.type in ("INT", "REAL") and "levels" not in self.attributes:
            return np.ma.filled(np.ma.asarray(self.parsed.value).astype(np.float64), np.nan)
        return np.array(self.texts(), dtype=object)

    def texts(self) -> list[str]:
        """A vector as text, '' for NA. A list gives one text for each element."""
        if self.type == "STR":
            return [_decode(each.value) for each in self.parsed.value]
        if self.type == "VEC":
            return ["|".join(e.texts()) if e.type in _VECTORS else "" for e in self.items()]
        if self.type not in _VECTORS:
            return []
        values = self.parsed.value.tolist()
        if "levels" in self.attributes:
            levels = self.attributes["levels"].texts()
            return ["" if code is None else levels[code - 1] for code in values]
        if self.type == "LGL":
            return ["" if value is None else str(value).upper() for value in values]
        return ["" if value is None or value != value else as_id(value) for value in values]


def r_objects(file: InputFile) -> dict[str, RValue]:
    """The graphs, tables and lists in the file, by name."""
    if file not in _parsed:
        with reading_r(file):
            top = _parse(file)
            found = _pairs(top) if file.head.startswith(b"RD") else {file.stem: RValue(top)}
            usable = {
                k: v for k, v in found.items() if v.is_graph or v.is_table or v.is_list_of_vectors
            }
        usable.pop(".Random.seed", None)
        if not usable:
            raise file.error(
                "it holds no igraph or graphNEL object, data frame, matrix, vector or list of "
                "vectors. In R, save one of those."
            )
        _parsed[file] = usable
    return _parsed[file]


def chosen_list(file: InputFile, name: str | int | None) -> RValue | None:
    """The list of vectors of that name; or the only one, if the file holds no table."""
    objects = r_objects(file) if is_r_data(file) else {}
    lists = {key: value for key, value in objects.items() if not (value.is_graph or value.is_table)}
    if name in objects or not lists or any(value.is_table for value in objects.values()):
        return lists.get(str(name))
    if len(lists) > 1:
        raise several_parts(file, "lists", lists)
    return next(iter(lists.values()))


def choose_object(file: InputFile, name: str | int | None, *, graph: bool) -> RValue:
    """The object of that name, or the only one of the kind."""
    objects = {
        key: value
        for key, value in r_objects(file).items()
        if (value.is_graph if graph else value.is_table)
    }
    if not objects:
        raise file.error(f"it holds no {'graph' if graph else 'table or vector'}.")
    if name in objects:
        return objects[str(name)]
    if len(objects) == 1:
        return next(iter(objects.values()))
    if name is not None:
        raise unknown("object", name, objects, file.name)
    raise several_parts(file, "objects", objects)


def read_r_rows(file: InputFile, name: str | int | None) -> tuple[list[list[str]], bool]:
    """A table's rows, and whether the first is a header. Row names become the first column."""
    value = choose_object(file, name, graph=False)
    with reading_r(file):
        header, columns, row_names = _columns(value)
        if row_names is not None and row_names.type == "STR":
            header, columns = header and ["", *header], [row_names.texts(), *columns]
        rows = [list(row) for row in zip(*columns, strict=True)]
    return ([header, *rows] if header else rows), bool(header)


@contextmanager
def reading_r(file: InputFile) -> Iterator[None]:
    """Turn whatever an unexpected structure raises, in `rdata` or here, into a message."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", module="rdata")
            yield
    except SantaError:
        raise
    except RecursionError:
        raise file.error("its objects are nested too deeply. Save the one you mean.") from None
    except Exception as error:
        raise file.error(
            f"it cannot be read as R data ({type(error).__name__}: {str(error)[:100]}). "
            "In R, save the object by itself, or write it out as text."
        ) from None


def _columns(value: RValue) -> tuple[list[str], list[list[str]], RValue | None]:
    attributes = value.attributes
    if value.type not in _VECTORS:
        named = attributes.get("listData", value).named()
        row_names = attributes.get("row.names") or attributes.get("rownames")
        return list(named), [column.texts() for column in named.values()], row_names
    cells = value.texts()
    if "dim" not in attributes:
        return ["value"] if "names" in attributes else [], [cells], attributes.get("names")
    height, width = map(int, attributes["dim"].array())
    if not 0 < height * width == len(cells):
        raise ValueError("an empty or malformed matrix")
    names = attributes["dimnames"].items() if "dimnames" in attributes else []
    columns = [cells[start : start + height] for start in range(0, len(cells), height)]
    return (names[1].texts() if names else []), columns, (names[0] if names else None)


def _parse(file: InputFile) -> Any:
    import rdata

    remaining = float(MAX_R_VALUES)

    def limited(expand: Callable[[Any], Any], size: Callable[[Any], float]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:
            nonlocal remaining
            remaining -= abs(size(state))
            if not remaining >= 0:
                raise file.error(f"it expands to more than {MAX_R_VALUES:,} values, the limit.")
            return expand(state)

        return checked

    # R stores 1:n and as.character(1:n) in a few bytes, whatever n is.
    expanders = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        expanders[kind] = limited(expanders[kind], lambda state: state.value[0])
    kind = b"deferred_string"
    expanders[kind] = limited(expanders[kind], lambda state: 10 * len(state.value[0].value))
    return rdata.parser.parse_data(file.read_bytes(), altrep_constructor_dict=expanders).object


def _pairs(node: Any) -> dict[str, RValue]:
    """A tagged pairlist: the objects of a workspace, or an object's attributes."""
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        value, node = node.value
        pairs[_decode(symbol.value.value)] = RValue(value)
    return pairs


def _decode(content: bytes | None) -> str:
    try:
        return (content or b"").decode().strip()
    except UnicodeDecodeError:
        return (content or b"").decode("latin-1").strip()
