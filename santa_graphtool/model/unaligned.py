"""Weights by gene, before they meet a network."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._graph_tool import is_graph_tool
from .._types import Array, Floats, Integers, Mask
from ..errors import Notes, SantaError, count
from ..messages import Advice, option
from .aliases import Aliases
from .matching import Matcher, Matches
from .network import as_id
from .provenance import Source
from .readings import Reading, choose


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """A gene list or one column of weights. `read_weights` and `make_weights` build it.

    Examples
    --------
    >>> santa.make_weights({"TP53": 2.0, "ATM": 1.0}, name="screen")
    <Weights 'screen': 2 rows>
    """

    name: str
    ids: Mapping[str, Array]
    """Each column that may name the genes, the likeliest first: text, '' where empty."""
    values: Floats | None = None
    """One a row, after the transform; NaN where unmeasured. None for a gene list."""
    hits: Mask | None = None
    covariates: pd.DataFrame | None = None
    repeats: str = "max"
    origin: str | None = None
    """The file, as messages call it."""
    heading: str | None = None
    """The header above the ids, if it could be a gene instead."""
    selection: str | None = None
    """Evidence that the table was cut down to its hits."""
    aliases: Aliases | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    matching: Callable[[Matcher, Notes], tuple[str, Matches, Integers]] | None = None
    """Takes the place of `match`, for a list whose collection decides how genes are named."""
    settle: "Callable[[Matcher, Notes], Weights] | None" = None
    """Gives this list as the network shows that its file should be read."""
    columns: pd.DataFrame | None = None
    """Every column of the table, as numbers or as text."""
    looks_whole: bool = False
    """Whether the table has rows that are plainly no hits, as a complete panel or screen has."""

    def settled(self, matcher: Matcher, notes: Notes) -> "Weights":
        if self.settle is None:
            return self
        other = self.settle(matcher, notes)
        is_own_name = repr(self.name) in self.where
        name = other.name if is_own_name else self.name
        return replace(
            self,
            name=name,
            ids=other.ids,
            origin=other.origin,
            matching=other.matching,
            settle=None,
        )

    @classmethod
    def listing(cls, name: str, ids: Sequence[str], **more: object) -> "Weights":
        """A gene list. `more` are other fields."""
        return cls(name, {"id": np.array(ids, dtype=object)}, **more)  # type: ignore[arg-type]

    @property
    def where(self) -> str:
        return self.origin or ("the gene list" if self.values is None else "the weights")

    def to_series(self) -> pd.Series:
        """One entry a row, by the likeliest id column. A list's genes have 1."""
        ids = next(iter(self.ids.values()))
        series = pd.Series(1.0 if self.values is None else self.values, index=ids, name=self.name)
        return series[ids != ""]

    def match(self, matcher: Matcher, notes: Notes) -> tuple[str, Matches, Integers]:
        """The id column that fits the network, its matches, and each row's place among them."""
        if self.settle is not None:
            return self.settled(matcher, notes).match(matcher, notes)
        if self.matching is not None:
            return self.matching(matcher, notes)
        columns = [Reading.of_column(column, ids) for column, ids in self.ids.items()]
        chosen = choose(columns, matcher, self.where, by_row=True)
        column = chosen.reading.outcome
        if self.heading is not None:
            first_rows = [Reading(False, [], "a header"), Reading(True, [self.heading], "a gene")]
            if choose(first_rows, matcher, self.where, beside=chosen).reading.outcome:
                if self.values is not None:
                    raise SantaError(
                        f"The first row of {self.where} is the gene {self.heading!r}, but its "
                        f"weight {self.name!r} is not a number. Correct it, or add a header."
                    )
                notes.add(f"{self.where} begins with {self.heading!r}, a node: it counts too.")
                whole = Reading.of_column(column, [*self.ids[column], self.heading])
                chosen = choose([whole], matcher, self.where)
        matches, codes = chosen.matches, chosen.places
        if len(self.ids) > 1:
            notes.add(
                f"Ids of {self.where} come from {column!r}.",
                Advice("{} chooses another column.", option("id_column")),
            )
        if blank := int((codes < 0).sum()):
            notes.add(f"Left out {count(blank, 'row')} of {self.where} without an id.")
        if self.values is not None:
            matches = matches.without_lookalikes()
        return column, matches, codes

    def __repr__(self) -> str:
        rows = len(next(iter(self.ids.values())))
        return f"<Weights {self.name!r}: {count(rows, 'gene' if self.values is None else 'row')}>"


class ListedIds(tuple[str, ...]):
    """Ids that know more than their text, such as each gene's other names."""

    def as_list(self) -> Weights:
        raise NotImplementedError


def id_list(values: Any, what: str) -> list[str]:
    """A collection of ids as text, without blanks. True and False by id give the true ones."""
    if isinstance(values, pd.DataFrame):
        raise SantaError(
            f"{what} must be a collection of ids, not a DataFrame. Give its column of ids, such "
            "as table['gene'], or its index."
        )
    if is_graph_tool(values, "PropertyMap"):
        raise SantaError(
            f"{what} must be a collection of ids, not a property map. Give the ids of the "
            "vertices that it marks."
        )
    if isinstance(values, Mapping | pd.Series):
        values = _marked(values, what)
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise SantaError(
            f"{what} must be a collection of ids, not {type(values).__name__} "
            f"({str(values)[:40]!r}). Put the ids in a list."
        )
    given = list(values)
    if not all(type(value) is str for value in given):
        if any(pd.api.types.is_list_like(value) for value in given):
            raise SantaError(
                f"{what} must be a flat collection of ids, not of lists or pairs. For pairs of "
                "an id and its weight, use dict(pairs)."
            )
        given = [as_id(value) for value in given if not pd.isna(value)]
    # A set's order changes from run to run, and messages quote the first few ids.
    return sorted(given) if isinstance(values, set | frozenset) else given


def _marked(values: "Mapping[Any, Any] | pd.Series", what: str) -> Any:
    """The keys that are marked True or 1, if the values are such marks; else `values` itself."""
    pairs = [(key, mark) for key, mark in values.items() if mark is not pd.NA and mark is not None]
    numeric = all(isinstance(mark, int | float | np.number | np.bool_) for _, mark in pairs)
    marks = [mark for _, mark in pairs if mark == mark] if numeric else []
    if not marks:
        return values
    index = values.index if isinstance(values, pd.Series) else None
    by_row = index is not None and index.dtype.kind in "iu" and index.name is None
    if set(marks) <= {0, 1} and not by_row:
        return [key for key, mark in pairs if mark == 1]
    if index is not None and any(isinstance(mark, bool | np.bool_) or mark % 1 for mark in marks):
        raise SantaError(
            f"{what} must be a collection of ids, but this Series holds values. Give the ids, "
            "such as series.dropna().index or table['gene'][chosen]."
        )
    return values
