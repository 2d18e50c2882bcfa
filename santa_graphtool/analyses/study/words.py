"""What a study adds to its parts' verdicts: what the checks showed, and how the parts fit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import count, listed
from ...framework.result import Result
from ...messages import FILE, Advice, option, sentences
from ...report.words import stated
from ...stats.balance import LOCUS_DRAWS
from ..knet.words import clustering
from ..modules.analysis import ModulesResult
from . import CHECK_TABLE
from .biases import ANNOTATION, LENGTH, LOCI
from .checks import ALLOWED, EXPLAINS, HOLDS, NO_DATA, UNUSUAL_Z, USUAL

_SUBJECTS = {
    LENGTH: "gene length",
    ANNOTATION: "how well studied the genes are",
    LOCI: "shared loci",
}
_CAUSES = {
    (LENGTH, True): "The hits are unusually long genes, which",
    (LENGTH, False): "The hits are unusually short genes, which",
    (ANNOTATION, True): "The hits are unusually well annotated, which",
    (ANNOTATION, False): "The hits are unusually poorly annotated, which",
    (LOCI, False): "The hits crowd into few loci, which",
}
_MOST_SAID = 4


def with_checks(whether: Result, where: ModulesResult, checks: pd.DataFrame) -> Result:
    """The test of clustering with the table of checks, and with what sums them up."""
    found = {*_clustered(whether), *where.all_modules["name"]}
    said = _followed(whether, _checks_verdict(checks, found))
    return replace(whether, verdict=said, extras={**whether.extras, CHECK_TABLE: checks})


def reconciled(whether: Result, where: Result, with_modules: Collection[str]) -> Result:
    """The modules, with a sentence wherever they and the test of the whole seem to disagree."""
    said = _disagreements(
        _clustered(whether), list(dict.fromkeys(with_modules)), len(where.weights) > 1
    )
    return replace(where, verdict=_followed(where, said))


def _followed(part: Result, more: str) -> str:
    """A verdict has a line for each list, so what concerns several gets a line of its own."""
    return (" " if len(part.weights) == 1 else "\n").join(filter(None, [part.verdict, more]))


def _clustered(whether: Result) -> list[str]:
    return [row["name"] for row in whether.table.to_dict("records") if clustering(row)]


def _checks_verdict(checks: pd.DataFrame, found: Collection[str]) -> str:
    """For the lists in which something was `found`: what survives, what does not, what is open."""
    several, rows = checks["name"].nunique() > 1, checks[checks["name"].isin(found)]
    if rows.empty:
        return ""
    explained = rows[rows["outcome"] == EXPLAINS].to_dict("records")
    said: list[object] = [_explained(row, several) for row in explained[:_MOST_SAID]]
    if more := len(explained[_MOST_SAID:]):
        said.append(f"The table of checks has {count(more, 'more case')} of this kind.")
    outcomes = {name: set(rows["outcome"][rows["check"] == name]) for name in _SUBJECTS}

    def subjects(is_chosen: Callable[[set[str]], bool]) -> list[str]:
        return [_SUBJECTS[name] for name, seen in outcomes.items() if is_chosen(seen)]

    if held := subjects(
        lambda seen: bool(seen & {HOLDS, ALLOWED}) and not seen & {EXPLAINS, NO_DATA}
    ):
        said.append(f"The findings hold after allowing for {listed(held)}.")
    if usual := subjects(lambda seen: seen == {USUAL}):
        said.append(f"The hits are not unusual in {' or in '.join(usual)}.")
    if lacking := subjects(lambda seen: NO_DATA in seen):
        said.append(f"There were no data to check {listed(lacking)}.")
        needs = [option("positions", FILE)] * (lacking != [_SUBJECTS[ANNOTATION]])
        needs += [option("sets", FILE)] * (_SUBJECTS[ANNOTATION] in lacking)
        kinds = {"positions": "gene positions with {}", "sets": "a large collection with {}"}
        template = ", and ".join(kinds[each.name] for each in needs)
        said.append(Advice(f"For that, give {template}.", *needs))
    return sentences(*said)


def _explained(row: Mapping[str, Any], several: bool) -> str:
    cause = _CAUSES[row["check"], row["check"] != LOCI and row["in_hits"] > row["in_matches"]]
    if several:
        cause = cause.replace("The hits", f"The hits of {row['name']!r}")
    lost, numbers = [], row["modules_explained"].split(";") if row["modules_explained"] else []
    if row["clusters_still"] is False:
        lost.append(f"their clustering ({stated(row, 'p_module')} once it is allowed for)")
    if numbers:
        lost.append(f"{'modules' if len(numbers) > 1 else 'module'} {listed(numbers)}")
    kept = [f"the clustering ({stated(row, 'p_module')})"] * (row["clusters_still"] is True)
    if pd.notna(row["modules_left"]) and row["modules_left"]:
        left = int(row["modules_left"])
        kept.append(f"the {'other ' * bool(numbers)}{'module' if left == 1 else f'{left} modules'}")
    rest = f" It does not explain {' or '.join(kept)}." if kept else ""
    return f"{cause} is enough to explain {', and '.join(lost)}.{rest}"


def _disagreements(clustered: Collection[str], with_modules: Collection[str], several: bool) -> str:
    def where(names: list[str]) -> str:
        return f"In {listed(map(repr, names))}, t" if several else "T"

    said = []
    if diluted := [name for name in with_modules if name not in clustered]:
        said.append(
            f"{where(diluted)}he genes as a whole do not cluster, but a few of them do: the others "
            "dilute a small module. Claim the module, and not that the list clusters."
        )
    if spread := [name for name in clustered if name not in with_modules]:
        said.append(
            f"{where(spread)}he genes cluster as a whole, but the clustering is spread thinly: no "
            "single group of them is strong enough to stand out."
        )
    return " ".join(said)


def describe_checks(result: Result) -> Iterator[str]:
    """For the methods paragraph."""
    if (checks := result.extras.get(CHECK_TABLE)) is None:
        return
    done = checks[~checks["outcome"].isin([NO_DATA, ALLOWED])].drop_duplicates("check")
    covariates = [
        f"{row.check} (from {row.source})" for row in done.itertuples() if row.check != LOCI
    ]
    if covariates:
        yield (
            f"The hits were compared with their matches in {listed(covariates)}. Where their ranks "
            f"differed (|z| > {UNUSUAL_Z:g}), the tests were repeated with that covariate added to "
            "the strata."
        )
    for origin in done["source"][done["check"] == LOCI]:
        yield (
            f"Where the hits fell in fewer loci than in any of {LOCUS_DRAWS} permutations "
            f"(positions from {origin}), the tests were repeated with genes within 1 Mb counting "
            "as no evidence for each other."
        )
