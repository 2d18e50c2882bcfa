"""The modules that were found as tables: of modules, of their parts and of their genes.

The main table and the table of genes keep the rule that they were released with. The modules that
only their false discovery rate passes are kept beside them, and `all_modules` joins the two.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Integers
from ...distances.two_step import two_step_kernel
from ...framework.result import NodeResults, Result
from ...model.gene_sets import MatchedSets
from ...model.network import Network
from ...report.words import LEVEL, named_nodes, set_titles
from .lists import Searched
from .names import MeasuredSets, Name, name_of
from .significance import Found

CORE, SUGGESTED, OUTSIDE = "core", "suggested", "outside"
FURTHER, FURTHER_GENES = "further modules", "further genes"
PROBABLE = "probable"
"""The word for a module that passes by its false discovery rate alone."""

_INTRODUCED_BY = 3
# In the order of the table. It has those of `Name` only with sets, and labels only if they differ.
_MODULE_COLUMNS = {
    "name": str,
    "module": int,
    "size": int,
    "hits": int,
    "p_family": float,
    "core": str,
    "members": str,
    "term": str,
    "term_q": float,
    "term_description": str,
    "core_size": int,
    "scan_score": float,
    "core_labels": str,
    "member_labels": str,
    "fdr": float,
    "parts": int,
    "loci": "Int64",
    "term_genes": "Int64",
    "term_size": "Int64",
    "other_terms": str,
    "strongest": str,
    "p_family_method": str,
}
_OF_THE_WHOLE = {"p_family", "scan_score", "fdr", "parts", "p_family_method"}
_PART_COLUMNS = {"name": str, "module": int, "part": int} | {
    name: kind for name, kind in _MODULE_COLUMNS.items() if name not in _OF_THE_WHOLE
}


def module_tables(
    network: Network, searched: Sequence[Searched], sets: MatchedSets | None, min_size: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each module, and a row for each part of those that are divided."""
    modules, parts = [], []
    for each in (each for each in searched if each.found):
        naming = MeasuredSets(sets, each.weights.measured) if sets else None
        for number, module in enumerate(each.found, 1):
            row = _described(each, number, module.core, module.members, naming, min_size)
            modules.append(row | _evidence(each, module))
            for part in range(1, module.parts.max() + 1) if module.parts.max() > 1 else ():
                members = module.members[module.parts == part]
                core = members[np.isin(members, module.core)]
                row = _described(each, number, core, members, naming, min_size)
                parts.append(row | {"part": part})
    unused = set(() if sets else Name._fields)
    if network.labels.equals(network.ids):
        unused |= {"core_labels", "member_labels"}
    return _frame(modules, _MODULE_COLUMNS, unused), _frame(parts, _PART_COLUMNS, unused)


def _frame(
    rows: Sequence[Mapping[str, Any]], columns: Mapping[str, Any], unused: set[str]
) -> pd.DataFrame:
    used = {name: kind for name, kind in columns.items() if name not in unused}
    return pd.DataFrame({n: pd.Series([row[n] for row in rows], dtype=used[n]) for n in used})


def _described(
    searched: Searched,
    number: int,
    core: Integers,
    members: Integers,
    sets: MeasuredSets | None,
    min_size: int,
) -> dict[str, Any]:
    given, network = searched.weights, searched.weights.network
    genes = named_nodes(network, [core.tolist()], "core", "core_labels")
    genes |= named_nodes(network, [members.tolist()], "members", "member_labels")
    return {
        "name": given.name,
        "module": number,
        "size": len(members),
        "hits": given.hits[members].sum(),
        "core_size": len(core),
        "loci": _loci(searched, core),
        "strongest": ";".join(strongest_first(searched, core)[:_INTRODUCED_BY]),
        **{column: text for column, (text,) in genes.items()},
        **(name_of(core, sets, min_size)._asdict() if sets else {}),
    }


def _evidence(searched: Searched, module: Found) -> dict[str, Any]:
    return {
        "p_family": module.p,
        "p_family_method": searched.chance.method_of(module.score),
        "scan_score": module.score,
        "fdr": module.fdr,
        "parts": module.parts.max(),
    }


def strongest_first(searched: Searched, core: Integers) -> list[str]:
    """The core's labels by weight, and then by closeness to the rest of it."""
    network = searched.weights.network
    closeness = two_step_kernel(network).rows(core)[:, core].sum(axis=1)
    order = np.lexsort((core, -np.round(closeness, 9), -searched.weights.values[core]))
    return list(map(str, network.labels[core[order]]))


def _loci(searched: Searched, core: Integers) -> int | None:
    """How many of the hits' loci the core lies in. A gene with no position is its own."""
    if searched.nulls.genome is None:
        return None
    genes = searched.weights.hits.copy()
    genes[core] = True
    loci = searched.nulls.genome.loci(genes)[core]
    placed = loci >= 0
    return len(set(loci[placed])) + int((~placed).sum()) if placed.any() else None


def gene_table(network: Network, searched: Searched, found: Sequence[Found]) -> pd.DataFrame:
    """The members of each of `found`, and then the hits that are in none, as module 0."""
    given = searched.weights
    number, role = np.zeros(network.n_nodes, dtype=int), np.full(network.n_nodes, OUTSIDE, "O")
    part = np.zeros_like(number)
    for place, module in enumerate(found, 1):
        number[module.members], part[module.members] = place, module.parts
        role[module.members], role[module.core] = SUGGESTED, CORE
    left = np.flatnonzero(given.hits & (number == 0))
    nodes = np.concatenate([*(module.members for module in found), left])
    # The tests belong to the core alone.
    tested = np.where(role == CORE, number, 0)[nodes]
    methods = ["", *(searched.chance.method_of(module.score) for module in found)]
    columns = {
        "name": given.name,
        "node": network.ids.to_numpy()[nodes],
        "label": network.labels.to_numpy()[nodes],
        "module": number[nodes],
        "role": role[nodes],
        "hit": given.hits[nodes],
        "weight": np.where(given.measured, given.values, np.nan)[nodes],
        "degree": network.degree[nodes],
        "p_family": np.array([np.nan, *(module.p for module in found)])[tested],
        "part": part[nodes],
        "fdr": np.array([np.nan, *(module.fdr for module in found)])[tested],
        "p_family_method": np.array(methods, dtype=object)[tested],
    }
    return pd.DataFrame(columns)


def chance_tables(searched: Sequence[Searched]) -> dict[str, pd.DataFrame]:
    """Each list's best candidate, whether or not it passed, and the best score of each draw."""
    best = [
        (
            each.weights.name,
            each.best.score,
            each.best_p,
            ";".join(each.weights.network.ids[each.best.core]),
        )
        for each in searched
    ]
    null = [(each.weights.name, score) for each in searched for score in each.chance.maxima]
    return {
        "best candidates": pd.DataFrame(best, columns=["name", "scan_score", "p_family", "core"]),
        "null": pd.DataFrame(null, columns=["name", "scan_score"]),
    }


def all_modules(result: Result) -> pd.DataFrame:
    """The modules that people are shown: the table's, and the probable ones that it leaves out."""
    further = result.extras.get(FURTHER, ())
    if not len(further):
        return result.table
    table = _in_order(result, pd.concat([pd.DataFrame(result.table), further]))
    table.attrs = result.table.attrs
    return table


def all_genes(result: Result) -> pd.DataFrame:
    """The table of genes for `all_modules`."""
    genes, further = result.side_table("genes"), result.extras.get(FURTHER_GENES, ())
    if not len(further):
        return genes
    inside = genes["module"] > 0
    rows = pd.concat([genes[inside], further, genes[~inside]])
    return _in_order(result, rows.drop_duplicates(["name", "node"]))


def all_parts(result: Result) -> pd.DataFrame:
    """The parts of `all_modules`. A result of an earlier release has none."""
    if "parts" not in result.extras:
        return pd.DataFrame(columns=list(_PART_COLUMNS))
    return result.extras["parts"].merge(pd.DataFrame(all_modules(result))[["name", "module"]])


def _in_order(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    places = {each["name"]: place for place, each in enumerate(result.provenance["weights"])}
    return rows.sort_values("name", key=lambda n: n.map(places), kind="stable", ignore_index=True)


def shown_tables(result: Result) -> dict[str, pd.DataFrame]:
    sides = {**result.extras, "parts": all_parts(result)}
    sides["genes"] = all_genes(result)
    # The long table of genes comes last.
    sides = dict(sorted(sides.items(), key=lambda side: side[0] == "genes"))
    return {"": all_modules(result)} | {title: rows for title, rows in sides.items() if len(rows)}


def node_results(result: Result) -> NodeResults:
    """A group for each module or part. A gene in modules of several lists goes with the first."""
    table, parts, genes = all_modules(result), all_parts(result), all_genes(result)
    several, key = len(result.weights) > 1, ["name", "module"]
    # A result of an earlier release has neither column.
    genes = genes.assign(part=genes.get("part", 1), fdr=genes.get("fdr", np.nan))
    whole = table[key].assign(whole=module_titles(table, several=several))
    parts = parts.merge(table[[*key, "p_family"]])
    divided = parts[[*key, "part"]].assign(group=module_titles(parts, several=several))
    genes = genes[[*key, "part", "node", "role", "p_family", "fdr", "hit", "weight"]]
    genes = genes.merge(whole, "left", key).merge(divided, "left", [*key, "part"])
    genes = genes.sort_values("whole", key=pd.isna, kind="stable").drop_duplicates("node")
    columns = {
        "module": genes["module"].astype("Int64").mask(genes["module"] == 0),
        "module_name": genes["group"].where(genes["group"].notna(), genes["whole"]),
        "core": genes["role"] == CORE,
        "part": genes["part"].astype("Int64").mask(genes["module"] == 0),
    }
    nodes = genes.assign(**columns).set_index("node")
    shown = ["module", "module_name", "role", "core", "p_family", "hit", "weight", "fdr", "part"]
    return NodeResults(
        nodes[shown], marked="core", group="module_name", marked_means="in a tested core"
    )


def module_titles(
    table: pd.DataFrame, *, several: bool, totals: Mapping[str, int] | None = None
) -> list[str]:
    """'Module 2 (probable), part 1: DNA repair', after the list's name if there are `several`."""
    return [
        (f"{row['name']}, module" if several else "Module")
        + f" {row['module']}"
        + (f" of {totals[row['name']]}" if totals else "")
        + (f" ({PROBABLE})" if row["p_family"] > LEVEL else "")
        + (f", part {row['part']}" if "part" in row else "")
        + (f": {term}" if term else "")
        for row, term in zip(table.to_dict("records"), term_titles(table), strict=True)
    ]


def term_titles(table: pd.DataFrame) -> list[str]:
    """What each module or part is named after; blank if it has no name."""
    if "term" not in table:
        return [""] * len(table)
    return set_titles(table["term"].fillna(""), table["term_description"])
