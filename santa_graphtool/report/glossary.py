"""What the shared columns and words mean, and which of a table's columns to show."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ..errors import listed

if TYPE_CHECKING:
    import pandas as pd

    from ..framework.result import Result

_NAMING = ("label", "node", "description", "other", "module", "name", "rank_by", "network")
# The first of each pair is left out where it only repeats the second.
_REPEATS = (("label", "node"), ("description", "name"), ("weight", "hit"))
# A column of ids gives way to the same nodes' labels.
_LABELLED = {
    "nearest_hits": "nearest_labels",
    "path": "path_labels",
    "members": "member_labels",
    "core": "core_labels",
    "drivers": "driver_labels",
    "bridges": "bridge_labels",
}

METHOD = "How {} was found. If this says bound, the true value is smaller than the one given."
MEANINGS = {
    "size": "Nodes of the network that are in the set, or have a positive weight.",
    "auk": "Area under the Knet curve. Large is clustered.",
    "null_mean": "The statistic's mean over all shuffles.",
    "null_sd": "The statistic's standard deviation over all shuffles.",
    "z": "Standard deviations from the mean of the shuffles.",
    "p_z": "The published Z-test, for comparison with earlier work. It can be far too small.",
    "p": "How often shuffled weights cluster at least this much.",
    "p_matched": "As p, but against {matched}.",
    "p_method": METHOD.format("p"),
    "p_matched_method": METHOD.format("p_matched"),
    "p_error": "One standard error of log10 p.",
    "p_matched_error": "One standard error of log10 p_matched.",
    "q": "p adjusted for the false discovery rate.",
    "q_matched": "p_matched adjusted for the false discovery rate.",
    "z_matched": "As z, but against {matched}.",
    "edges": "Links among the hits.",
    "edges_expected": "The links that {compared} have, on average.",
    "z_module": "How far closeness within two steps stands above chance, in standard deviations.",
    "p_module": "How often {compared} lie this close within two steps. Small means a module.",
    "fold_module": "Closeness within two steps, which p_module tests, as a multiple of chance.",
    "p_shuffled": "p_module against {matched}, in place of rewired networks.",
    "q_shuffled": "p_shuffled adjusted for the false discovery rate.",
    "q_module": "p_module adjusted for the false discovery rate.",
    "p_module_method": METHOD.format("p_module"),
    "p_module_error": "One standard error of log10 p_module.",
    "connected": "How many of the genes have a path to another of them.",
    "loci": "How many stretches of the genome the hits fall in.",
    "edges_in_loci": "Links between hits of one locus.",
    "folded_descriptions": "The overlapping sets that this row stands for, in words.",
    "drivers": "The genes that contribute most to the result.",
    "folded": "The overlapping sets that this row stands for.",
    "driver_labels": "The genes that contribute most to the result, by label.",
    "node": "The gene's id in the network.",
    "label": "The gene's readable name.",
    "rank": "Its place among the ranked genes; 1 is the best.",
    "weight": "The gene's own weight, after any transform. Blank if it was not measured.",
    "degree": "The node's number of edges.",
    "role": "Why the gene is drawn.",
    "links_drawn": "Its edges to other genes of the figure.",
    "hit": "Whether the node was among the given hits.",
    "component": "A connected part of the subnetwork of the top nodes; 1 is the largest.",
    "recall_100": "The share of held-out genes ranked in the top 100.",
}


ADJUSTED = (
    "{}, adjusted for the many tests made. Of those that pass 0.05, about one in twenty is "
    "expected to be false."
)
TERMS = {
    "p": "How often genes drawn at random do this well. Well-connected genes pass it easily.",
    "q": ADJUSTED.format("A p-value"),
    "p_module": "How often {compared} are as closely joined by links and shared neighbours. "
    "Quote it to claim a module.",
    "q_module": ADJUSTED.format("The p-value for links and shared neighbours"),
    "p_matched": "How often {matched} give a result this strong.",
    "p_shuffled": "How often {matched} are as closely joined, on the real network.",
    "q_matched": "A p-value against {matched}, adjusted for the many tests made. Passing means "
    "closer than chance. It does not mean that a gene is likely to be real.",
    "p_z": "The published Z-test's p-value. It can be far too small.",
    "z_module": "How many standard deviations closeness within two steps lies above chance.",
    "z": "How many standard deviations the result lies from the average under chance.",
    "degree": "A gene's number of links in the network. Well-studied genes have many.",
    "hub": "A gene with very many links. Hubs lie close to everything, whatever they do.",
    "module": "A group of genes that are linked to each other more than chance allows.",
    "shuffle": "The same weights given to other genes at random, to see what chance alone does.",
    "Knet": "How much of the weight lies within a given distance of weighted genes.",
    "AUK": "The area under the Knet curve: one number for clustering over all distances.",
    "Knode": "A gene's closeness to the weighted genes, over all distances.",
    "two-step": "A gene's links to hits, direct or through one neighbour, with hubs counting less.",
    "false discovery rate": "The share of the results called significant that are false.",
}


@dataclass(frozen=True)
class Glossary:
    """How to show one kind of table."""

    main: str = ""
    """The names of the columns worth showing, the most telling first."""
    meanings: Mapping[str, str] = field(default_factory=dict)

    def main_columns(self, table: "pd.DataFrame") -> list[str]:
        """Those of `main` that say something in this table; all columns if there is no `main`."""
        if not self.main or table.empty:
            return list(table.columns)
        names = [name for name in self.main.split() if name in table]
        names = [name for name in names if _says_something(table[name])]
        if {"p", "p_z"} <= set(table) and table["p"].isna().all() and table["p_z"].notna().any():
            names = list(dict.fromkeys([*names[:3], "p_z", *names[3:]]))
        for repeat, original in _REPEATS:
            if {repeat, original} <= set(names) and (table[repeat] == table[original]).all():
                names.remove(repeat)
        if {"name", "node"} <= set(names) and table["name"].nunique() == 1:
            names.remove("name")
        if "hit" in names and not table["hit"].any():
            names.remove("hit")
        labelled = {by_id: by_label for by_id, by_label in _LABELLED.items() if by_label in table}
        own = table.attrs.get("provenance", {}).get("parameters", {}).get("keep_columns", ())
        shown = [*(labelled.get(name, name) for name in names), *(n for n in own if n in table)]
        return list(dict.fromkeys(shown))


def _says_something(column: "pd.Series") -> bool:
    """The first cells of a long column usually settle it."""
    return any((part.dropna() != "").any() for part in (column.head(), column))


class TitledTable(NamedTuple):
    title: str
    """Blank for a result's main table."""
    stem: str
    """Of the name of a file that holds it."""
    table: "pd.DataFrame"
    glossary: Glossary


class Section(NamedTuple):
    """A result, or one part of it, as people are shown it."""

    question: str
    """Blank if it is the whole."""
    result: "Result"
    tables: list[TitledTable]


def naming_columns(columns: list[str]) -> list[str]:
    """Those that say what a row is, the one that people know first."""
    # In a table of genes, a module is only something that a gene has.
    naming = [n for n in _NAMING if n in columns and (n != "module" or "node" not in columns)]
    return naming or columns[:1]


def names_first(table: "pd.DataFrame", columns: list[str]) -> list[str]:
    """The columns that name a row, in the table's order, and then the others as given."""
    leading = [name for name in table if name in naming_columns(columns)]
    return list(dict.fromkeys([*leading, *columns]))


def matched_genes(covariates: Sequence[str], null: str) -> str:
    """The genes that the matched null puts in the hits' place."""
    alike = (
        "genes as well connected"
        if list(covariates) == ["degree"]
        else f"genes of like {listed(covariates)}"
    )
    alike = alike if covariates else "random genes"
    return f"{alike} and in loci like theirs" if null == "rotate" else alike


def under_null(texts: Mapping[str, str], parameters: Mapping[str, Any]) -> dict[str, str]:
    """Fills in `{matched}`, the matched null's genes, and `{compared}`, p_module's comparison."""
    null = parameters.get("null", "shuffle")
    matched = matched_genes(str(parameters.get("match_on") or "degree").split(","), null)
    compared = "the same genes in rewired networks" if null == "rewire" else matched
    return {
        name: text.replace("{compared}", compared).replace("{matched}", matched)
        for name, text in texts.items()
    }


def terms_of(result: "Result") -> dict[str, str]:
    """The words that a result's verdict and captions may need explained."""
    declarations = [each.declaration for each in (result, *result.parts.values())]
    terms = TERMS | {term: text for each in declarations for term, text in each.terms.items()}
    return under_null(terms, result.provenance["parameters"])


def first_uses(text: str, terms: Iterable[str]) -> Iterator[re.Match[str]]:
    """Where each of the terms first stands in the text. The term is group 1."""
    # A user's name in quotes is passed over, whatever it holds.
    names = r"“[^”]*”|(?<!\w)'[^']*'(?!\w)"
    words = "|".join(map(re.escape, sorted(terms, key=len, reverse=True)))
    seen = {None}
    for match in re.finditer(rf"{names}|(?<![\w-])({words})s?(?![\w-])", text):
        if (term := cast(Any, match[1])) not in seen:
            seen.add(term)
            yield match


def terms_in_verdict(result: "Result") -> dict[str, str]:
    """The terms that the verdict uses, in order, with their meanings."""
    terms = terms_of(result)
    return {match[1]: terms[match[1]] for match in first_uses(result.verdict, terms)}
