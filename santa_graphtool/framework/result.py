"""The one kind of result. What the analyses return in Python are views of it."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

import pandas as pd

from .._files import StrPath
from .._types import Array, Integers
from ..distances import Distances, as_distances
from ..errors import SantaError
from ..io.input_file import is_file
from ..model.gene_sets import MatchedSets
from ..model.network import Network
from ..model.provenance import Download, Provenance, Source
from ..model.weights import NodeWeights
from ..report.glossary import Glossary, Section, TitledTable
from .context import Context
from .declaration import Declaration, declared, find, one_or_many
from .provenance import (
    Record,
    record,
    recorded_sampling,
    require_same_distances,
    same_sets,
    same_weights,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._arguments import DistancesLike, ResultLike, SetsLike, WeightsLike
    from ..analyses.knet.views import KnetResult, _TestResult

_PRINTED_ROWS = 10
_Kind = TypeVar("_Kind", bound="Result")


@dataclass(frozen=True, eq=False)
class NodeResults:
    """What a result says about single nodes, for Cytoscape and for graph-tool's property maps.

    `significance`, `score`, `marked` and `group` name columns of `table` or of `all_nodes`.
    """

    table: pd.DataFrame
    """Indexed by node id, the best first."""
    significance: str | None = None
    """A p- or q-value, for colour."""
    score: str | None = None
    """For size."""
    marked: str | None = None
    """True for the nodes to outline."""
    group: str | None = None
    """Text, such as a module's name: a colour for each value. It wins over `significance`."""
    marked_means: str = "a known hit"
    grey_means: str = ""
    """What a node without a colour is, if that is more than "not significant"."""
    is_coloured: bool = True
    """False where the result as a whole found nothing, so that no node may look like a finding."""
    other_evidence: str = ""
    """If every row is a finding: the legend for those that `significance` does not pass."""
    all_nodes: Mapping[str, pd.Series] = field(default_factory=dict)
    """Columns that also cover nodes which `table` lacks."""
    about: Mapping[str, Any] | None = None
    """Facts about the whole network. By default, the result's row if it has only one."""
    verdict: str = ""
    """If it is not the result's own."""
    leaders: pd.DataFrame | None = None
    """The rows and columns to print under the verdict, if not the result's main ones."""
    sets: "NodeResults | None" = None
    """The significant gene sets, as the nodes of a network of their own."""
    beside: Mapping[str, "Result"] = field(default_factory=dict)
    """By analysis: the further results that were computed for these columns."""
    colours: Mapping[str, str] = field(default_factory=dict)
    """For each value of `group`, if the analysis has chosen them."""
    points: Array | None = None
    """A layout of its own: x and y for each of the network's nodes, about one unit apart."""
    labels_groups: bool = False
    """Whether each value of `group` is to be written on the canvas, beside its nodes."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A result with all that it was computed from. Every writer takes one.

    Whatever an analysis returns can be given to a writer as it is, or turned into a `Result` by
    `of`. `Analysis` is another name for this class.

    Examples
    --------
    >>> grid = santa.simulate_grid(8, 8)
    >>> genes = santa.simulate_hits(grid, size=6, nearest=9)
    >>> result = santa.Result.of(santa.knode(grid, genes, seed=2))
    >>> result.kind
    'knode'
    >>> result.knet[0].p == santa.knet(grid, genes, seed=2).p
    True
    """

    table: pd.DataFrame
    provenance: Provenance
    verdict: str
    contexts: tuple[Context, ...]
    """One for each network."""
    extras: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Further tables by title, such as a module's enrichment."""
    draws: Mapping[str, Array] = field(default_factory=dict)
    """What the analysis drew from its nulls, kept so that a figure never has to sample."""

    def __post_init__(self) -> None:
        kept = Record(self.provenance)
        kept.contexts = tuple(each.light() for each in self.contexts)
        kept.extras, kept.draws = self.extras, self.draws
        object.__setattr__(self, "provenance", kept)
        object.__setattr__(self, "table", result_table(self.table, kept, self.verdict))

    @classmethod
    def made(
        cls,
        analysis: str,
        contexts: Context | Sequence[Context],
        table: pd.DataFrame,
        verdict: str,
        parameters: Mapping[str, object],
        *,
        all_pairs: bool = False,
        extras: Mapping[str, pd.DataFrame] | None = None,
        draws: Mapping[str, Array] | None = None,
        sources: Iterable[Source] = (),
    ) -> Self:
        """How an analysis ends: this records its inputs and `parameters` as the provenance.

        `all_pairs` says whether distances were used. `sources` are any further files that it read.
        """
        first, *_ = contexts = tuple(one_or_many(contexts))
        used = [each.distances if all_pairs else each.network for each in contexts]
        provenance = record(
            analysis,
            first.union.described if first.union else used,
            parameters,
            weights=first.lists,
            sets=[each.sets for each in contexts if each.sets],
            notes=[note for each in contexts for note in each.notes],
        )
        # Positions that came by name are credited like any other download.
        of_positions = first.genome.sources if first.genome else ()
        named = [each for each in of_positions if isinstance(each, Download)]
        further = map(asdict, dict.fromkeys([*sources, *named]))
        provenance["files"] += [each for each in further if each not in provenance["files"]]
        provenance["covariates_from_objects"] = not first.sampling.is_plain_text
        return cls(table, provenance, verdict, contexts, extras or {}, draws or {})

    @classmethod
    def of(
        cls,
        result: "ResultLike",
        distances: "DistancesLike | Sequence[DistancesLike] | None" = None,
        *,
        weights: "WeightsLike | None" = None,
        sets: "SetsLike | None" = None,
        extras: Mapping[str, pd.DataFrame] | None = None,
    ) -> "Result":
        """The whole result behind whatever an analysis or `read_result` returned.

        Parameters
        ----------
        result : result object, list of them, or pandas.DataFrame
            A table may have been filtered or sorted since.
        distances, weights, sets : optional
            What the analysis was given. They are needed only for a table that was saved without
            them: by an earlier release, with pickle, or on a network of over a million edges.
        extras : mapping of str to pandas.DataFrame, optional
            Further tables for the report, by title.

        Raises
        ------
        SantaError
            If the checksum of an input is not the one that the table records.

        Examples
        --------
        >>> grid = santa.simulate_grid(8, 8)
        >>> ranking = santa.knode(grid, grid.ids[:6], permutations=0)
        >>> santa.Result.of(ranking.head(10)).weights
        (<NodeWeights 'weights': 6 positive of 64 measured>,)
        """
        if isinstance(result, pd.DataFrame):
            found = cls._of_table(result, distances, weights, sets)
        elif isinstance(result, Result):
            found = result
        elif (rows := one_or_many(result)) and all(isinstance(row, View) for row in rows):
            found = type(rows[0])._joined(rows)
        else:
            raise SantaError(f"Expected what an analysis returned, not {type(result).__name__}.")
        return replace(found, extras={**found.extras, **extras}) if extras else found

    @staticmethod
    def _of_table(table: pd.DataFrame, distances: Any, weights: Any, sets: Any) -> "Result":
        if not {"provenance", "verdict"} <= table.attrs.keys():
            raise SantaError(
                "This table is not a result. Give the table as the analysis returned it, or open "
                "one that was saved as JSON with read_result."
            )
        kept = table.attrs["provenance"]
        kept = kept if isinstance(kept, Record) else Record(kept)
        declaration, contexts = (
            find(kept["analysis"]),
            [c.using(c.distances) for c in kept.contexts],
        )
        if distances is not None:
            used = [as_distances(each) for each in one_or_many(distances)]
            used = declaration.derive("networks_used", used) or used
            require_same_distances(kept, used, declaration.contrasts_networks)
            built = {each.network.checksum: each for each in used}
            contexts = [c.using(built.get(c.network.checksum, c.distances)) for c in contexts]
            contexts = contexts or [Context(each, recorded_sampling(kept)) for each in used]
        if not contexts:
            raise SantaError(
                "This table was saved without its network. Give Result.of the table with the "
                "network or distances that it used, and with its weights= or sets=."
            )
        if weights is not None:
            contexts[0].lists = same_weights(kept, weights, contexts[0])
        if sets is not None:
            contexts[0].sets = same_sets(kept, sets, contexts[0].network)
        return Result(table, kept, table.attrs["verdict"], tuple(contexts), kept.extras, kept.draws)

    def _as(self, kind: type[_Kind]) -> _Kind:
        """The same result as another class, such as the one that its analysis returns."""
        return kind(
            self.table, self.provenance, self.verdict, self.contexts, self.extras, self.draws
        )

    @property
    def kind(self) -> str:
        """The analysis's name, such as knet."""
        return str(self.provenance["analysis"])

    @property
    def declaration(self) -> Declaration:
        return find(self.kind)

    @property
    def context(self) -> Context:
        """That of the first network."""
        return self.contexts[0]

    @property
    def network(self) -> Network:
        return self.context.network

    @property
    def distances(self) -> tuple[Distances, ...]:
        """One for each network. They are built only if they are used."""
        return tuple(each.distances for each in self.contexts)

    @property
    def weights(self) -> tuple[NodeWeights, ...]:
        return self.context.lists

    @property
    def sets(self) -> MatchedSets | None:
        return self.context.sets

    @cached_property
    def parts(self) -> Mapping[str, "Result"]:
        """For one that is made of several: each by the question that it answers."""
        return self.declaration.derive("parts", self) or {}

    @cached_property
    def tests(self) -> tuple["_TestResult", ...]:
        """The rows of a `knet` or `compactness` table, as objects."""
        return tuple(self.declaration.derive("tests", self) or ())

    @cached_property
    def node_results(self) -> NodeResults | None:
        """What the analysis says about single nodes, if it says anything."""
        found: NodeResults | None = self.declaration.derive("node_results", self)
        return found

    def side_table(self, title: str) -> pd.DataFrame:
        """One of `extras`, which a figure or Cytoscape cannot do without."""
        if title not in self.extras:
            raise SantaError(f"This table has lost its {title!r} table. Give the whole result.")
        return self.extras[title]

    def _by_list(self) -> list[tuple[NodeWeights, pd.DataFrame]]:
        """Each of `weights` with its own rows, for a table that was made by `stacked`."""
        if len(self.weights) == 1:
            return [(self.weights[0], self.table)]
        rows = self.table.groupby(self.table.columns[0]).indices
        return [(each, self.table.iloc[rows.get(each.name, []), 1:]) for each in self.weights]

    def sections(self) -> list[Section]:
        """The verdict and tables that people are shown: for each part, or else for the whole."""
        if not self.parts:
            return [Section("", self, self._shown_tables(self.declaration, self.declaration))]
        *_, last = self.parts.values()
        # The last part's tables are the whole's own, which the whole's glossary describes.
        return [
            Section(
                question,
                part,
                part._shown_tables((self if part is last else part).declaration, self.declaration),
            )
            for question, part in self.parts.items()
        ]

    def _shown_tables(self, main: Declaration, whole: Declaration) -> list[TitledTable]:
        own, parameters = self.declaration, self.provenance["parameters"]
        sides = own.derive("shown_tables", self) or {"": self.table, **self.extras}
        order = own.derive("reading_order", table := sides.pop(""))
        table = table if order is None else table.loc[order]

        def glossary(title: str) -> Glossary:
            """The whole describes the side tables that it has added to this part."""
            owner = whole if whole.side_table(title).main_columns else main
            return owner.glossary(title, parameters)

        return [TitledTable("", main.name, table, main.glossary("", parameters))] + [
            TitledTable(title, f"{main.name}-{title}", side, glossary(title))
            for title, side in sides.items()
            if main.side_table(title).shown
        ]

    def plot(self, path: StrPath | None = None) -> "Figure":
        """The main matplotlib figure, also saved as SVG, PDF or PNG if given a path."""
        from ..report.figures import plot

        return plot(self, path)

    def _repr_html_(self) -> str:
        from ..report.html import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        shown = self.table[self.declaration.glossary().main_columns(self.table)]
        rows = pd.DataFrame(shown).to_string(max_rows=_PRINTED_ROWS, max_colwidth=40)
        return f"<{type(self).__name__} of {self.kind}>\n{rows}\n{self.verdict}"

    # Released members that belong to single analyses. Each is computed when it is first asked
    # for, in this result's own context, so under the same null, seed and thread count.

    @cached_property
    def knet(self) -> tuple["KnetResult", ...]:
        """Knet for each of `weights`."""
        from ..analyses.knet.analysis import knet_beside

        return knet_beside(self)

    @cached_property
    def ranking(self) -> pd.DataFrame | None:
        """The Knode table for the first of `weights`."""
        from ..analyses.knode.nodes import ranking_beside

        return ranking_beside(self) if self.weights else None

    @cached_property
    def two_step_ranking(self) -> pd.DataFrame:
        """The ranking by the score whose sum `p_module` tests, for the first of `weights`."""
        from ..analyses.knode.nodes import ranking_beside

        return ranking_beside(self, "two-step")

    def curve(self, genes: NodeWeights | Integers, side: int = 0) -> pd.DataFrame:
        """The Knet curve of weights, or of the members of one of `sets`, on one of `distances`."""
        from ..analyses.knet.curves import curve_of

        return curve_of(self, genes, side, may_sample=True)


Analysis = Result


class View(ABC):
    """An object that stands for one row of a result."""

    @staticmethod
    @abstractmethod
    def _joined(rows: Sequence[Any]) -> Result:
        """The result that has these rows."""


class _AnyFrame(type):
    """pandas.testing compares two frames only if one is an instance of the other's class."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pd.DataFrame)


class _Plot(pd.plotting.PlotAccessor):  # type: ignore[misc]
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """With nothing or a path, the result's own figure. With anything else, pandas' plot."""
        table, given = self._parent, [*arguments, *options.values()]
        is_path = len(given) == 1 and not options.keys() - {"path"} and is_file(given[0])
        if table._is_whole and (not given or (is_path and given[0] not in table)):
            return Result.of(table).plot(*given)
        return super().__call__(*arguments, **options)


class ResultTable(pd.DataFrame, metaclass=_AnyFrame):  # type: ignore[misc]
    """A DataFrame that prints with its verdict, and whose `plot()` draws the result's figure."""

    @property
    def _constructor(self) -> type:
        return ResultTable

    @property
    def _is_whole(self) -> bool:
        """Whether it is still the result, though its rows may have been filtered or sorted."""
        kept = self.attrs.get("provenance")
        return isinstance(kept, Record) and kept.columns <= set(self.columns)

    @property
    def plot(self) -> _Plot:
        return _Plot(self)

    def __repr__(self) -> str:
        return str(super().__repr__()) + (f"\n{self.attrs['verdict']}" if self._is_whole else "")

    def _repr_html_(self) -> str | None:
        from ..report.html import table_html

        if not self._is_whole:
            return cast(str | None, super()._repr_html_())
        kept = self.attrs["provenance"]
        declaration = declared().get(kept["analysis"])
        return table_html(
            self, declaration.glossary("", kept["parameters"]) if declaration else Glossary()
        )

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Pickled as a plain DataFrame, which opens without this package."""
        plain = pd.DataFrame(self)
        plain.attrs = self.attrs
        return copy.copy, (plain,)


def result_table(table: pd.DataFrame, provenance: Provenance, verdict: str) -> pd.DataFrame:
    """The table with its provenance and verdict in `attrs`."""
    kept = provenance if isinstance(provenance, Record) else Record(provenance)
    kept.columns = frozenset(table.columns)
    view = ResultTable(table)
    view.attrs = {**table.attrs, "provenance": kept, "verdict": verdict}
    return view


def stacked(tables: Sequence[pd.DataFrame], names: Sequence[str]) -> pd.DataFrame:
    """The tables of several lists as one, whose first column tells them apart."""
    if len(tables) == 1:
        return tables[0]
    key = "weights" if "name" in tables[0] else "name"
    return pd.concat(tables, keys=names, names=[key]).reset_index(key).reset_index(drop=True)
