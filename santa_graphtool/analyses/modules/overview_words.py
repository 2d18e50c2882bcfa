"""The overview in plain words: one verdict for all the lists."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

import pandas as pd

from ...errors import count, listed
from ...framework.result import Result
from ...messages import Advice, option, sentences
from ...report.words import LEVEL
from . import OVERVIEW, VERDICTS, words
from .groups import LEAST_OVERLAP
from .overview import by_list, group_rows, overview_table, short_names
from .tables import PROBABLE, all_modules
from .words import allowing, stated_p

_SHARED_SAID, _STRONGEST_SAID, _LISTS_SAID = 3, 4, 4
_Kind = TypeVar("_Kind", bound=Result)


def with_overview(result: _Kind) -> _Kind:
    """The modules of several lists with their overview, and one verdict in place of one each."""
    if len(result.weights) == 1:
        return result
    table = overview_table(result)
    extras = {OVERVIEW.title: table, **result.extras, VERDICTS.title: own_verdicts(result)}
    later = result.verdict.split("\n")[len(result.weights) :]
    return replace(result, verdict="\n".join([_verdict(result, table), *later]), extras=extras)


def own_verdicts(result: Result) -> pd.DataFrame:
    """From a verdict that has a line for each list."""
    names = [each.name for each in result.weights]
    said = result.verdict.split("\n")[: len(names)]
    return pd.DataFrame({"name": names, "analysis": result.kind, "verdict": said})


def some_lists(chosen: Iterable[str], names: Mapping[str, str]) -> str:
    """A few by their short `names`, and how many more."""
    shown = [repr(names[name]) for name in chosen]
    left = len(shown) - _LISTS_SAID
    return listed(shown if left <= 1 else [*shown[:_LISTS_SAID], f"{left:,} more"])


def cautions(result: Result) -> Iterator[str]:
    """The first list's in full. The others' are among the warnings."""
    names = short_names(each.name for each in result.weights)
    found = {w.name: result.context.nulls(w, can_rewire=True).cautions for w in result.weights}
    if biased := [name for name, said in found.items() if said]:
        yield sentences(f"Take care with {names[biased[0]]!r}.", *found[biased[0]])
    if biased[1:]:
        yield f"There are warnings of this kind for {some_lists(biased[1:], names)} too."


def _verdict(result: Result, table: pd.DataFrame) -> str:
    names, modules = short_names(each.name for each in result.weights), all_modules(result)
    scope = allowing(result.context.nulls(result.weights[0], can_rewire=True))
    if table.empty:
        best = result.side_table("best candidates").sort_values("p_family", kind="stable").iloc[0]
        return sentences(
            f"No module stands out in any of the {len(names):,} lists, {scope}: the best "
            f"candidate, in {names[best['name']]!r}, has {stated_p(best.to_dict())}. A small or "
            "thinly sampled module can be missed.",
            *cautions(result),
        )
    firm = int((modules["p_family"] <= LEVEL).sum())
    kinds = {"module": firm, f"{PROBABLE} module": len(modules) - firm}
    found = listed(count(number, kind) for kind, number in kinds.items() if number)
    passing = table[table["q_matched"] <= LEVEL]
    titles = _titles(table)
    lacking = [name for name in names if name not in set(passing["name"])]
    return sentences(
        f"The {len(names):,} lists give {found}, {scope}.",
        f"Their cores and parts, joined where they overlap, make {count(len(titles), 'group')}.",
        _shared(passing, titles, names),
        _strongest(table, passing, titles, names),
        _nothing_passes(lacking, set(modules["name"]), names, titles),
        "A group may still be present where it does not pass: the lists were not tested against "
        "each other.",
        *_in_one_locus(result, modules, names),
        *cautions(result),
    )


def _titles(table: pd.DataFrame) -> dict[int, str]:
    return {
        row["group"]: f"{row['title']!r} ({row['leading']})"
        if row["title"]
        else f"the group around {row['leading']}"
        for row in group_rows(table).reset_index().to_dict("records")
    }


def _shared(passing: pd.DataFrame, titles: Mapping[int, str], names: Mapping[str, str]) -> str:
    totals = passing.groupby("group")["hits"].agg(["size", "sum"]).query("size > 1")
    if totals.empty:
        return f"None is shown in more than one list (q_matched ≤ {LEVEL})." * (len(passing) > 0)
    said = []
    ranked = totals.sort_values(["size", "sum"], ascending=False).index
    for group in islice(_distinct(group_rows(passing)["genes"][ranked]), _SHARED_SAID):
        own = passing["name"][passing["group"] == group]
        where = some_lists(own, names) if len(own) <= 3 else f"{len(own):,} lists"
        if len(own) == len(names):
            where = "both lists" if len(own) == 2 else f"all {len(own):,} lists"
        said.append(f"{titles[group]} in {where}")
    lead = f"{count(len(totals), 'group is', 'groups are')} shared (q_matched ≤ {LEVEL})"
    return f"{lead}{', most widely' * (len(totals) > len(said))}: {'; '.join(said)}."


def _distinct(groups: pd.Series) -> Iterator[int]:
    """The numbers of those that are not mostly the genes of earlier ones."""
    seen: set[str] = set()
    for number, genes in zip(groups.index, groups.str.split(";"), strict=True):
        if 2 * len(seen.intersection(genes)) < len(genes):
            seen.update(genes)
            yield number


def _strongest(
    table: pd.DataFrame, passing: pd.DataFrame, titles: Mapping[int, str], names: Mapping[str, str]
) -> str:
    """The groups whose share of hits is at least twice any other list's, one for each list."""
    shares = by_list(table, "share")
    second = shares.apply(lambda row: row.nlargest(2).iloc[1:].max(), axis=1)
    cells = passing.assign(second=passing["group"].map(second))
    cells = cells[cells["share"] >= 2 * cells["second"]]
    lead = (cells["share"] - cells["second"]) * cells["measured"]
    cells = cells.loc[lead.sort_values(ascending=False, kind="stable").index]
    cells = cells[cells["hits"] > 0].drop_duplicates("name")
    said = [
        f"{titles[row['group']]} in {names[row['name']]!r}"
        for row in cells.head(_STRONGEST_SAID).to_dict("records")
    ]
    if left := len(cells) - len(said):
        said.append(f"and others in {count(left, 'more list')}")
    opening = "Strongest in one list, with at least twice the share of hits of any other"
    return f"{opening}: {'; '.join(said)}." if said else ""


def _nothing_passes(
    lacking: Sequence[str],
    with_modules: set[str],
    names: Mapping[str, str],
    titles: Mapping[int, str],
) -> str:
    if len(lacking) == len(names):
        return (
            f"No group passes once the number of lists is allowed for (q_matched ≤ {LEVEL}), so "
            f"confirm any before you build on it. The first is {titles[1]}."
        )
    if not lacking:
        return ""
    text = f"No group passes in {some_lists(lacking, names)}."
    if weak := [name for name in lacking if name in with_modules]:
        text += f" The modules of {some_lists(weak, names)} are too weak for the number of tests."
    return text


def _in_one_locus(
    result: Result, modules: pd.DataFrame, names: Mapping[str, str]
) -> Iterator[object]:
    if len(own := modules["name"][modules["loci"].eq(1).fillna(False)]):
        yield (
            f"{count(len(own), 'module lies', 'modules each lie')} in one locus, so one variant or "
            f"shared regulation is enough to explain them: see {some_lists(own.unique(), names)}."
        )
        if not result.provenance["parameters"].get("one_per_locus"):
            yield Advice("{} counts each locus once.", option("one_per_locus", True))


def methods(result: Result) -> Iterator[str]:
    """Those of the search, and then those of the overview."""
    yield from words.methods(result)
    if not len(result.extras.get(OVERVIEW.title, ())):
        return
    parameters = result.provenance["parameters"]
    yield (
        "The cores of all lists' modules, or of their parts, were joined into groups by complete "
        f"linkage, so that every two had |A ∩ B| / √(|A| |B|) ≥ {LEAST_OVERLAP}. A group's genes "
        "were those in at least half of its cores, less a smaller group within it that one of "
        "those cores lacked."
    )
    null = "exact distribution under permutation within the same strata"
    if parameters["null"] == "rotate":
        null = "distribution under the same rotations"
    voting = ", counting one gene of each locus" * bool(parameters.get("one_per_locus"))
    yield (
        "In a list that gave none of a group's cores, the number of hits among its genes was "
        f"compared with its {null}{voting} (p_matched). In a list that gave one, p_matched is that "
        "module's p_family. The false discovery rate was controlled over the tests of each kind "
        "(q_matched; Benjamini & Hochberg 1995)."
    )
