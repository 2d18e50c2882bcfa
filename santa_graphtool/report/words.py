"""The phrases that verdicts, captions and methods share, so that a thing has one name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..errors import listed
from ..model.network import Network
from ..model.provenance import Provenance
from ..stats.nulls import Nulls
from .glossary import matched_genes

if TYPE_CHECKING:
    from ..framework.result import Result

LEVEL = 0.05
"""A p- or q-value passes if it is at most this."""

# A longer description is a paragraph about the set, not its name.
_LONGEST_TITLE = 150
_PLACEHOLDER = re.compile(r"|na|-+|.*://.*", re.IGNORECASE)


def stated(row: Mapping[Any, Any], column: str) -> str:
    """'p = 0.003', or 'p < 1e-12' for a bound."""
    return f"{column} {'<' if row.get(f'{column}_method') == 'bound' else '='} {row[column]:.2g}"


def matches(nulls: Nulls) -> str:
    """The genes that the matched null puts in the hits' place."""
    return matched_genes(nulls.covariates if nulls.is_matched else (), nulls.kind)


def matched_on(provenance: Provenance) -> str:
    return listed(str(provenance["parameters"].get("match_on") or "degree").split(","))


def network_names(provenance: Provenance) -> list[str]:
    return [str(network["name"]) for network in provenance["networks"]]


def is_union(provenance: Provenance) -> bool:
    """Whether the first network is the others merged."""
    return bool(provenance["networks"][0].get("merged_from") == network_names(provenance)[1:])


def quoted(name: object) -> str:
    return f"“{name}”"


def network_roles(result: "Result") -> list[str]:
    """What each of the provenance's networks is to this result."""
    number = len(result.provenance["networks"])
    if result.declaration.contrasts_networks:
        return [each.label for each in result.declaration.inputs[:number]]
    if is_union(result.provenance):
        return ["The merged network", *["Network"] * (number - 1)]
    return ["Network"] * number


def set_titles(names: Iterable[str], descriptions: Iterable[object]) -> list[str]:
    """What gene sets are called wherever people read them.

    A set goes by its description, unless that is a placeholder or a link, as in many GMT files,
    or is another set's description too. It then goes by its name.
    """
    texts = [each.strip() if isinstance(each, str) else "" for each in descriptions]
    pairs = list(zip(map(str, names), texts, strict=True))
    uses = Counter(text for _, text in set(pairs))
    return [
        name
        if uses[text] > 1 or len(text) > _LONGEST_TITLE or _PLACEHOLDER.fullmatch(text)
        else text
        for name, text in pairs
    ]


def titled(table: pd.DataFrame, name: str = "name") -> pd.DataFrame:
    """A table of sets with each one's `title`."""
    return table.assign(title=set_titles(table[name], table["description"]))


def named_nodes(
    network: Network, rows: Sequence[Sequence[int]], by_id: str, by_label: str
) -> dict[str, list[str]]:
    """A column of each row's ids joined by ';', and one of their labels if those differ."""
    namings = {by_id: network.ids.tolist()}
    if not network.labels.equals(network.ids):
        namings[by_label] = [str(label) for label in network.labels]
    return {
        column: [";".join([names[node] for node in row if node >= 0]) for row in rows]
        for column, names in namings.items()
    }
