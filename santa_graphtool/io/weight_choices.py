"""What to take from a table of genes: its columns, each direction of them, each cluster."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ..errors import SantaError, count, require_choice, some
from ..messages import option
from ..model.unaligned import Weights
from ..model.weight_rules import TRANSFORMS, HitRule
from ..model.weights import NodeWeights
from .guess.gene_tables import cluster_column
from .guess.values import fold_change_column
from .weight_tables import WeightTable

REPEATS = ("max", "mean", "min")
_List = TypeVar("_List", bound=Weights | NodeWeights)


@dataclass(frozen=True)
class Choices:
    """`read_weights` describes the fields."""

    columns: Sequence[str] = ()
    id_column: str | None = None
    transform: str | None = None
    hits: str | Sequence[str] = ()
    repeats: str = "max"

    @classmethod
    def of(
        cls,
        columns: object = None,
        id_column: object = None,
        transform: str | None = None,
        hits: str | Sequence[str] | None = None,
        repeats: str | None = None,
    ) -> "Choices":
        """From a caller's keywords. None means not given, and `columns` may be one or several."""
        if not isinstance(columns, Iterable) or isinstance(columns, str):
            columns = () if columns is None else [columns]
        id_column = None if id_column is None else str(id_column)
        return cls(list(map(str, columns)), id_column, transform, hits or (), repeats or "max")

    @property
    def need_numbers(self) -> bool:
        return bool(self.hits) or self.transform not in (None, "none")

    @property
    def need_table(self) -> bool:
        return self.need_numbers or bool(self.columns) or self.id_column is not None

    def apply(self, genes: WeightTable) -> list[Weights]:
        require_choice("rule for repeated genes", self.repeats, REPEATS)
        require_choice("transform", self.transform or "none", TRANSFORMS)
        table = genes.table
        names = [name for place, name in enumerate(table.columns) if place != genes.id_columns[0]]
        texts = [self.hits] if isinstance(self.hits, str) else self.hits or ()
        rules = [HitRule.parse(text, names, table.name) for text in texts]
        signed = self._signed_columns(genes, bool(rules)) if self.transform == "signed" else ()
        place = cluster_column(table)
        if place is None or place == genes.id_columns[0]:
            return self._of_whole(genes, rules, signed)
        return self._by_cluster(genes, place, rules, signed)

    def _by_cluster(
        self, genes: WeightTable, place: int, rules: list[HitRule], signed: Sequence[str]
    ) -> list[Weights]:
        """A marker table is one table a cluster. Rules on their column choose among them."""
        table, title = genes.table, genes.table.columns[place]
        choosing = [rule for rule in rules if rule.column == title]
        if choosing and not self.columns:
            return self._of_whole(genes, rules, signed)
        rules = [rule for rule in rules if rule not in choosing]
        clusters, ids = table.ids(place), table.ids(genes.id_columns[0])
        # Seurat leaves out the genes that are no markers, so its rows are no background.
        is_cut = len(set(clusters)) * len(set(ids)) > 1.05 * len(table)
        as_lists = is_cut and not self.columns and self.transform in (None, "none", "signed")
        if not choosing:
            genes.notes.add(
                f"{table.name} holds the markers of {count(len(set(clusters)), 'cluster')}, each "
                f"tested by itself; --hits {f'{title}={clusters[0]}'!r} picks one."
            )
        made = []
        for cluster in filter(None, dict.fromkeys(clusters[genes.passing(choosing) == 1])):
            part, name = genes.take(clusters == cluster), f"{title} {cluster}"
            if as_lists and not rules and not signed:
                found = [part.as_list(name)]
            else:
                found = self._of_whole(part, rules, signed)
                found = [replace(each, name=f"{name}: {each.name}") for each in found]
                found = list(map(_as_list, found)) if as_lists else found
            settings = {"cluster": f"{title}={cluster}"}
            made += [replace(each, settings={**each.settings, **settings}) for each in found]
        return made

    def _of_whole(
        self, genes: WeightTable, rules: list[HitRule], signed: Sequence[str]
    ) -> list[Weights]:
        if not signed:
            return genes.weights(self.columns, self.transform, rules, self.repeats)
        return [
            self._one_way(genes, rules, column, way) for column in signed for way in ("up", "down")
        ]

    def _one_way(self, genes: WeightTable, rules: list[HitRule], column: str, way: str) -> Weights:
        """One direction of a column; or with rules alone, of the genes that pass them."""
        values = genes.values(genes.table.position(column))
        side = values > 0 if way == "up" else values < 0
        if rules and not self.columns:
            (made,) = genes.weights((), None, rules, self.repeats)
            settings = {**made.settings, "direction": way, "direction_column": column}
            made = replace(made, values=side * genes.passing(rules), settings=settings)
        else:
            (made,) = genes.weights([column], way, rules, self.repeats)
        name = f"{made.name.removesuffix(f' ({way})')} ({way})"
        return replace(made, name=name, hits=None if made.hits is None else made.hits & side)

    def _signed_columns(self, genes: WeightTable, has_rules: bool) -> Sequence[str]:
        table, columns = genes.table, self.columns
        if not columns:
            change = fold_change_column(list(genes.numbers))
            signed = [name for name, values in genes.numbers.items() if (values < 0).any()]
            columns = [change] if change else signed
            if len(columns) != 1:
                columns = [table.columns[place] for place in genes.obvious_columns(has_rules)]
        for column in columns:
            values = genes.values(table.position(column))
            if not ((values < 0).any() and (values > 0).any()):
                raise table.error(
                    f"--transform signed needs values on both sides of 0, and {column!r} lacks "
                    "them. Choose a log fold change with --column, or leave the transform out."
                )
        return columns


def only(made: Sequence[_List], name: str | None) -> _List:
    """The one list, under `name` if that is given. If there are several, the user must choose."""
    first = made[0]
    if len(made) > 1:
        ways: list[object] = [option("column")]
        if first.name.endswith(" (up)"):
            ways = [option("transform", "up"), option("transform", "down")]
        elif "cluster" in first.settings:
            ways = [option("hits", first.settings["cluster"])]
        raise SantaError(
            f"There are several lists: {some((each.name for each in made), 40)}. Choose one with "
            f"{' or '.join(map(str, ways))}, or get them all from read_weight_lists."
        )
    return first if name in (None, "", first.name) else replace(first, name=name)


def _as_list(weights: Weights) -> Weights:
    assert weights.values is not None and weights.columns is not None
    rows = weights.values > 0
    return Weights(
        weights.name,
        {column: ids[rows] for column, ids in weights.ids.items()},
        origin=weights.origin,
        settings={"hits": weights.settings["hits"]} if "hits" in weights.settings else {},
        notes=weights.notes,
        columns=weights.columns[rows],
    )
