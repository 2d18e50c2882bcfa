"""A reviewer's checks: if the hits are unusual in some way, does that explain what was found?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import SantaError, Unsaid
from ...framework.context import Context
from ...framework.declaration import one_or_many
from ...framework.jobs import Row
from ...framework.result import Result
from ...model.provenance import Source
from ...model.weights import NodeWeights
from ...stats.balance import excess_over_matches, loci_against_chance
from ..knet.analysis import clustering_of
from ..knet.words import clustering
from ..modules.analysis import modules_of
from .biases import (
    ANNOTATION,
    LENGTH,
    LOCI,
    GeneValues,
    annotations,
    gene_lengths,
    named_annotations,
)

NO_DATA, USUAL, ALLOWED = "no data", "not unusual", "already allowed for"
NOTHING, HOLDS, EXPLAINS = "nothing to explain", "holds", "enough to explain"

# The hits are unusual if their z-score against matched genes is beyond this.
UNUSUAL_Z = 2.0
# A further test only has to say whether a finding still passes.
_SHARE_OF_DRAWS, _FEWEST_DRAWS = 0.4, 400
_COLUMNS = (
    "name check outcome in_hits in_matches p_module p_module_method clusters_still modules "
    "modules_left modules_explained source"
)


class Checked(NamedTuple):
    table: pd.DataFrame
    sources: tuple[Source, ...]


def check(context: Context, whether: Result, modules: pd.DataFrame, fdr: float | None) -> Checked:
    """A row for each list and each check. A further test is run only where it could matter.

    `modules` are those that were found, under the limit `fdr`.
    """
    stricter: dict[bytes, Context] = {}
    lists = [
        _List(context, each, clustering(row), _cores(modules, each.name), fdr, stricter)
        for each, row in zip(context.lists, whether.table.to_dict("records"), strict=True)
    ]
    annotated = [annotations(context, each) for each in context.lists]
    if any(each.has_finding and own is None for each, own in zip(lists, annotated, strict=True)):
        named = named_annotations(context)
        annotated = [own or named for own in annotated]
    rows = []
    sources: list[Source] = []
    for each, its_annotations in zip(lists, annotated, strict=True):
        for name, data in (
            (LENGTH, gene_lengths(context, each.weights)),
            (ANNOTATION, its_annotations),
        ):
            rows.append({"name": each.weights.name, "check": name, **each.covariate(name, data)})
            sources += data.sources if data else ()
        rows.append({"name": each.weights.name, "check": LOCI, **each.loci()})
    table = pd.DataFrame(rows, columns=_COLUMNS.split())
    text = ["p_module_method", "modules_explained", "source"]
    table[text] = table[text].astype(object).fillna("").astype(str)
    kinds = {"modules": "Int64", "modules_left": "Int64", "clusters_still": "boolean"}
    return Checked(table.astype(kinds), tuple(sources))


def _cores(modules: pd.DataFrame, name: str) -> dict[int, set[str]]:
    rows = modules[modules["name"] == name]
    return {
        number: set(core.split(";"))
        for number, core in zip(rows["module"], rows["core"], strict=True)
    }


@dataclass(frozen=True, eq=False)
class _List:
    """One list, and what the study found in it."""

    context: Context
    weights: NodeWeights
    reach: str
    cores: Mapping[int, set[str]]
    fdr: float | None
    stricter: dict[bytes, Context]
    """The contexts of the further tests, by what they allow for. All lists share them."""

    @property
    def has_finding(self) -> bool:
        return bool(self.reach or self.cores)

    def covariate(self, name: str, data: GeneValues | None) -> Row:
        if data is None:
            return {"outcome": NO_DATA}
        weights, null = self.weights, self.context.nulls(self.weights).shuffle
        known = weights.measured & ~np.isnan(data.values)
        within, hits = replace(null, strata=np.where(known, null.strata, -1)), weights.hits & known
        values, row = np.nan_to_num(data.values), {"source": data.origin, "outcome": USUAL}
        if not hits.any():
            return row | {"outcome": NO_DATA}
        means = {"in_hits": values[hits].mean(), "in_matches": within.means(values)[hits].mean()}
        if abs(excess_over_matches(data.values, null, weights.values)) <= UNUSUAL_Z:
            return row | means
        covariate = pd.Series(data.values, self.context.network.ids, name=name)
        match_on = [*one_or_many(self.context.sampling.match_on), covariate]
        return row | means | self._again(data.values.tobytes(), match_on=match_on)

    def loci(self) -> Row:
        nulls = self.context.nulls(self.weights)
        if nulls.genome is None:
            return {"outcome": NO_DATA}
        own, by_chance, is_crowded = loci_against_chance(
            nulls.genome, nulls.shuffle, self.weights.hits
        )
        row = {"source": nulls.genome.origin, "in_hits": own, "in_matches": by_chance}
        if nulls.one_per_locus or nulls.kind == "rotate":
            return row | {"outcome": ALLOWED}
        if not is_crowded:
            return row | {"outcome": USUAL}
        try:
            return row | self._again(b"", one_per_locus=True)
        except SantaError:
            # The table has positions for too few genes.
            return {"outcome": NO_DATA}

    def _again(self, key: bytes, **changes: Any) -> Row:
        """The findings under a null with these changes."""
        if not self.has_finding:
            return {"outcome": NOTHING}
        if key not in self.stricter:
            draws = math.ceil(self.context.sampling.permutations * _SHARE_OF_DRAWS)
            draws = max(draws, min(self.context.sampling.permutations, _FEWEST_DRAWS))
            self.stricter[key] = self.context.with_sampling(Unsaid(), permutations=draws, **changes)
        context = self.stricter[key].with_lists([self.weights])
        row: Row = {}
        if self.reach:
            [tested] = clustering_of(context, self.reach == "short").table.to_dict("records")
            row |= {name: tested[name] for name in ("p_module", "p_module_method")}
            row["clusters_still"] = bool(clustering(tested))
        lost = []
        if self.cores:
            context.sets = None
            again = _cores(
                modules_of(context, fdr=self.fdr).all_modules, self.weights.name
            ).values()
            lost = [
                n for n, core in self.cores.items() if not any(_is_same(core, c) for c in again)
            ]
            row |= {"modules": len(self.cores), "modules_left": len(self.cores) - len(lost)}
            row["modules_explained"] = ";".join(map(str, lost))
        return row | {
            "outcome": HOLDS if row.get("clusters_still", True) and not lost else EXPLAINS
        }


def _is_same(core: set[str], other: set[str]) -> bool:
    """A core may grow or shrink under another null, but keeps most of its genes."""
    return 2 * len(core & other) >= min(len(core), len(other))
