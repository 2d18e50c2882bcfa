"""The overview of several lists: a row for each group of modules and each list."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._types import Floats, Integers
from ...distances.two_step import two_step_kernel
from ...framework.result import NodeResults, Result
from ...report.words import LEVEL, named_nodes
from ...stats.textbook import benjamini_hochberg
from . import OVERVIEW, tables
from .groups import Group, Measured, joined, measured_in
from .names import MeasuredSets, name_of
from .tables import CORE, all_genes, all_modules, term_titles

_FIRST = "group term genes name hits share p_matched q_matched found size measured hits_expected "
_FIRST += "module p_matched_method strongest"
_NAMED = 3
# Of more lists than this, Cytoscape's colours cannot show every combination.
_MOST_COMBINED = 3


def overview_table(result: Result) -> pd.DataFrame:
    """The groups are numbered in the order in which the heat map shows them."""
    cores = _cores(result)
    if not (groups := joined(cores["nodes"].tolist())):
        return pd.DataFrame(columns=_FIRST.split())
    cells = _cells(result, groups, cores)
    table = cells.merge(_described(result, groups), on="group")
    table["group"] = np.argsort(_group_order(table))[table["group"]] + 1
    table = table.sort_values("group", kind="stable", ignore_index=True)
    return table[[*_FIRST.split(), *table.columns.drop(_FIRST.split())]]


def _cores(result: Result) -> pd.DataFrame:
    """A row for the core of each part. A module that is not divided is one part."""
    genes = all_genes(result)
    genes = genes[genes["role"] == CORE]
    rows = [
        (name, module, own["p_family"].iloc[0], result.network.ids.get_indexer(own["node"]))
        for (name, module, _), own in genes.groupby(["name", "module", "part"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["name", "module", "p_family", "nodes"])


def _cells(result: Result, groups: list[Group], cores: pd.DataFrame) -> pd.DataFrame:
    """Where a list gave the group, its cell has the module's p, which allows for the search."""
    genes, measures = [each.genes for each in groups], []
    for given in result.weights:
        rows = measured_in(genes, given.hits, result.context.nulls(given, can_rewire=True))
        table = pd.DataFrame(rows, columns=list(Measured._fields))
        measures.append(table.assign(group=range(len(groups)), name=given.name))
    # A list's cores are disjoint, so a group has at most one from it.
    sources = pd.concat(cores.iloc[each.cores].assign(group=i) for i, each in enumerate(groups))
    sources = sources[["group", "name", "module"]].merge(_module_evidence(result))
    cells = pd.concat(measures).merge(sources, "left", ["group", "name"])
    found = cells["module"].notna()
    tested = benjamini_hochberg(cells["p_matched"].mask(found).to_numpy())
    return cells.assign(
        found=found,
        module=cells["module"].astype("Int64"),
        share=cells["hits"] / cells["measured"].mask(cells["measured"] == 0),
        p_matched=cells["p_matched"].mask(found, cells["p_family"]),
        q_matched=cells["q_family"].where(found, tested),
        p_matched_method=cells["p_matched_method"].mask(found, "p_family"),
    ).drop(columns=["p_family", "q_family"])


def _module_evidence(result: Result) -> pd.DataFrame:
    """A list with no module was searched too, and counts as a test."""
    modules = pd.DataFrame(all_modules(result))[["name", "module", "p_family"]]
    empty = np.ones(len(result.weights) - modules["name"].nunique())
    q = benjamini_hochberg(np.append(modules["p_family"], empty))
    return modules.assign(q_family=q[: len(modules)])


def _described(result: Result, groups: list[Group]) -> pd.DataFrame:
    network, rows = result.network, []
    measured = np.any([each.measured for each in result.weights], axis=0)
    sets = result.sets and MeasuredSets(result.sets, measured)
    lists = np.sum([each.hits for each in result.weights], axis=0)
    for number, (genes, _) in enumerate(groups):
        row: dict[str, object] = {"group": number, "term": "", "size": len(genes)}
        in_term = np.zeros(len(genes), dtype=bool)
        if result.sets and sets:
            name = name_of(genes, sets, result.provenance["parameters"]["min_size"])
            row |= name._asdict()
            in_term = np.isin(genes, result.sets.members.get(name.term, ()))
        closeness = two_step_kernel(network).rows(genes)[:, genes].sum(axis=1)
        leading = genes[np.lexsort((genes, -np.round(closeness, 9), -lists[genes], ~in_term))]
        rows.append(row | {"strongest": ";".join(map(str, network.labels[leading[:_NAMED]]))})
    table = pd.DataFrame(rows)
    table = table.astype({name: "Int64" for name in ("term_genes", "term_size") if name in table})
    members = [each.genes.tolist() for each in groups]
    return table.assign(**named_nodes(network, members, "genes", "gene_labels"))


def by_list(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column of the overview, with a row a group and a column a list."""
    return table.pivot(index="group", columns="name", values=column)[table["name"].unique()]


def list_order(table: pd.DataFrame) -> list[str]:
    """Lists that have the same groups stand side by side, and those with none come last."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    shares = by_list(table, "share").fillna(0).T
    # The order of the groups must not reach this through rounding.
    lengths = np.maximum(np.round(np.linalg.norm(shares, axis=1), 9), 1e-9)
    alike = (shares.to_numpy() @ shares.to_numpy().T) / np.outer(lengths, lengths)
    apart = np.round(1 - alike[np.triu_indices(len(shares), 1)], 6).clip(0)
    order = leaves_list(linkage(apart, "average", optimal_ordering=True))
    names = shares.index[order if order[0] < order[-1] else order[::-1]]
    with_groups = set(table["name"][is_shown(table)])
    return sorted(names, key=lambda name: name not in with_groups)


def _group_order(table: pd.DataFrame) -> Integers:
    """Those of most lists come first. The rest follow their lists from left to right."""
    table, lists = table.assign(shown=is_shown(table)), list_order(table)
    shown = by_list(table, "shown")[lists].to_numpy(dtype=bool)
    shares: Floats = (by_list(table, "share")[lists].fillna(0).to_numpy() + 1e-6) * shown
    number = shown.sum(axis=1)
    widespread = number * (2 * number > len(lists))
    centres = shares @ np.arange(len(lists)) / shares.sum(axis=1)
    return np.lexsort((np.round(centres, 6), shares.argmax(axis=1), -widespread))


def is_shown(table: pd.DataFrame) -> pd.Series:
    """The cells whose list gave the group, or is enriched in it."""
    return table["found"] | (table["q_matched"] <= LEVEL)


def group_rows(table: pd.DataFrame) -> pd.DataFrame:
    """A row a group, by its number, with its `title` if it has a name and its `leading` genes."""
    rows = table.drop_duplicates("group").set_index("group")
    titles = term_titles(rows) if "term_description" in rows else ""
    return rows.assign(title=titles, leading=rows["strongest"].str.replace(";", ", "))


def short_names(names: Iterable[str]) -> dict[str, str]:
    """The lists' names without an ending that all share, such as a rule for hits or "(down)"."""
    names = list(names)
    shared = os.path.commonprefix([name[::-1] for name in names])[::-1]
    cut = len(ending[0]) if (ending := re.search(r"(: | \().*", shared)) else 0
    is_usable = cut and all(len(name) > cut for name in names)
    return {name: name[:-cut] if is_usable else name for name in names}


def node_results(result: Result) -> NodeResults:
    return with_each_genes_lists(result, tables.node_results(result))


def with_each_genes_lists(result: Result, nodes: NodeResults) -> NodeResults:
    """For Cytoscape: the genes of the modules are coloured by the lists in which they are hits."""
    if OVERVIEW.title not in result.extras:
        return nodes
    table, names = nodes.table, short_names(each.name for each in result.weights)
    positions = result.network.ids.get_indexer(table.index)
    hits = np.array([each.hits[positions] for each in result.weights]).T
    labels = np.array(list(names.values()), dtype=object)
    lists = pd.Series([labels[row].tolist() for row in hits], table.index, dtype=object)
    colours = lists.map(lambda own: _lists_in_words(own, len(names)))
    groups = group_rows(result.extras[OVERVIEW.title])
    of_gene = groups["genes"].str.split(";").explode().drop_duplicates()
    number = pd.Series(of_gene.index, of_gene.to_numpy(), dtype="Int64").reindex(table.index)
    table = table.assign(
        lists=lists.map("; ".join),
        list_count=hits.sum(axis=1),
        module_group=number,
        module_group_name=number.map(
            groups["title"].where(groups["title"] != "", groups["leading"])
        ),
        hit_in=colours.where(table["module"].notna(), table["module_name"]),
    )
    return replace(nodes, table=table, group="hit_in")


def _lists_in_words(own: list[str], total: int) -> str:
    if not own:
        return "In a module, and not a hit"
    if len(own) == 1 or total <= _MOST_COMBINED:
        return f"A hit in {' and '.join(own)}"
    return "A hit in most lists" if 2 * len(own) > total else "A hit in several lists"
