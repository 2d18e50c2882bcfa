"""The genes of a larger network that lie closest to those in Cytoscape, to be added to them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from santa_graphtool import Network, Result, SantaError, Weights
from santa_graphtool.errors import Notes, count
from santa_graphtool.framework.declaration import find
from santa_graphtool.framework.reading import Reader
from santa_graphtool.model.aliases import Aliases
from santa_graphtool.model.matching import Matcher

from .annotation import Annotation, settings_of
from .contents import Content, by_significance, leading
from .names import column_name
from .open_network import weights_in
from .style import OTHER_EVIDENCE
from .tables import NetworkTables

ADDED_FROM = column_name("added_from", None)
"""A column of nodes and of edges that no later run clears."""

_RANKING = ("rank", "score", "p_matched", "q_matched", "nearest_labels")
_SPACING = 90.0
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

Point = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Expansion:
    """Nodes are known by their ids in the open network, the new ones too."""

    source: str
    nodes: Mapping[str, Mapping[str, str]]
    """The cells of each new node, the best first."""
    edges: list[tuple[str, str]]
    annotation: Annotation
    analysis: Result

    @classmethod
    def of(
        cls,
        tables: NetworkTables,
        source: Network,
        genes: Collection[str] | None,
        top: int,
        label: str | None = None,
        aliases: Aliases | None = None,
        **sampling: Any,
    ) -> "Expansion":
        """The search starts from `genes`, or from every node."""
        notes, matcher = Notes(), Matcher(source, aliases)
        place = _places_in(matcher, tables, notes)
        seeds = _seeds(matcher, tables, place, genes, notes)
        absent = np.ones(source.n_nodes, dtype=bool)
        absent[[*place.values(), *seeds]] = False
        # A gene that could not be matched for sure may still be there.
        absent &= ~source.ids.isin(tables.nodes.index) & ~source.labels.isin(tables.labels)
        if not absent.any():
            raise SantaError(f"{tables.name!r} has every gene of {source.name}. Choose another.")
        result = find("knode").perform(
            {
                **sampling,
                "network": source,
                "weights": Weights.listing(tables.name, source.ids[seeds].tolist()),
                "candidates": source.ids[absent].tolist(),
                "rank_by": "two-step",
                "short_range": True,
                "top": top,
            }
        )
        ranking = result.table.set_axis(result.table["node"].tolist())
        ranking = ranking[ranking.index.isin(source.ids[_within_two_steps(source, seeds)])]
        if ranking.empty:
            raise SantaError(f"No further gene of {source.name} is within two steps of yours.")

        is_new = source.ids.isin(ranking.index)
        names = {position: node for node, position in place.items()}
        names |= {int(position): source.ids[position] for position in np.flatnonzero(is_new)}
        touching = source.edges[is_new[source.edges].any(axis=1)].tolist()
        edges = [(names[a], names[b]) for a, b in touching if a in names and b in names]
        verdict = _verdict(ranking, len(edges), len(seeds), source.name)
        labels = dict(zip(tables.nodes.index, tables.labels, strict=True))
        content = Content(
            nodes={
                "label": labels | ranking["label"].to_dict(),
                **{name: ranking[name] for name in _RANKING if name in ranking},
                "hit": {node: position in seeds for node, position in place.items()},
            },
            network={"verdict": verdict, **settings_of(result), "analysis": "expand"},
            verdict=verdict,
            ranked=ranking.index.tolist(),
            score="score",
            outline=None if genes is None else "hit",
            outline_means="a gene that the search started from",
            leaders=leading(ranking, ["rank", "label", "q_matched", "nearest_labels"]),
            **_looks(ranking),
        )
        annotation = Annotation.from_content(content, label)
        annotation = replace(annotation, notes=(*notes, *result.provenance["notes"]))
        cells = {
            node: dict.fromkeys(tables.label_columns, shown)
            | {"name": node, ADDED_FROM: source.name}
            for node, shown in ranking["label"].items()
        }
        return cls(source.name, cells, edges, annotation, result)

    def points(self, drawn: Mapping[str, Point]) -> dict[str, Point]:
        """Each new node at the first free spot round its partners. No `drawn` node moves."""
        points = dict(drawn)
        for node in self.nodes:
            partners = [b if a == node else a for a, b in self.edges if node in (a, b)]
            taken = np.array(list(points.values()) or [(0.0, 0.0)])
            near = np.array([points[each] for each in partners if each in points])
            centre = (near if len(near) else taken).mean(axis=0)
            for step in range(100 * len(taken)):
                turn = step * _GOLDEN_ANGLE
                reach = _SPACING * math.sqrt(step) / 2
                spot = centre + reach * np.array([math.cos(turn), math.sin(turn)])
                if np.hypot(*(taken - spot).T).min() >= _SPACING:
                    break
            points[node] = (round(float(spot[0]), 1), round(float(spot[1]), 1))
        return {node: points[node] for node in self.nodes}


def genes_in(tables: NetworkTables, values: Mapping[str, Any]) -> list[str] | None:
    """Those that `values` name as `genes`, as `selected` or by `hits`; None if they name none."""
    if not any(values.get(name) for name in ("genes", "selected", "hits")):
        return None
    given = weights_in(tables, tables.nodes, values)
    if "weights" in given:
        return list(given["weights"].to_series().index)
    # The open network may have no edge at all, so a chain stands in for it.
    rows = np.arange(len(tables.nodes) - 1)
    chain = Network.from_arrays(tables.nodes.index, np.column_stack([rows, rows + 1]))
    (weights,) = Reader({**given, "hits": values.get("hits")}).read_weights(None, chain)
    return list(chain.ids[weights.hits])


def _places_in(matcher: Matcher, tables: NetworkTables, notes: Notes) -> dict[str, int]:
    """By id, and failing that by label."""
    by_id, by_label = (matcher.match(names) for names in (tables.nodes.index, tables.labels))
    best = max(by_id, by_label, key=lambda matches: matches.n_nodes)
    best.say(notes, repr(tables.name), genome_wide=False)
    other = by_label if best is by_id else by_id
    positions = np.where(best.positions >= 0, best.positions, other.positions).tolist()
    return {node: at for node, at in zip(tables.nodes.index, positions, strict=True) if at >= 0}


def _seeds(
    matcher: Matcher,
    tables: NetworkTables,
    place: Mapping[str, int],
    genes: Collection[str] | None,
    notes: Notes,
) -> list[int]:
    if genes is None:
        return sorted(set(place.values()))
    by_label = {
        k: place[n] for n, k in zip(tables.nodes.index, tables.labels, strict=True) if n in place
    }
    known = {**by_label, **place}
    found = zip(genes, matcher.match(genes).positions.tolist(), strict=True)
    positions = [known.get(gene, position) for gene, position in found]
    if lost := positions.count(-1):
        text = f"{matcher.network.name} lacks {lost:,} of your {count(len(positions), 'gene')}."
        if lost == len(positions):
            raise SantaError(f"{text} Check the species.")
        notes.warn(text)
    return sorted(set(positions) - {-1})


def _within_two_steps(network: Network, seeds: list[int]) -> Any:
    adjacency, reached = network.adjacency(), np.isin(np.arange(network.n_nodes), seeds) * 1.0
    for _ in range(2):
        reached = reached + adjacency @ reached
    return reached > 0


def _looks(ranking: pd.DataFrame) -> dict[str, Any]:
    looks = by_significance("q_matched", ranking["q_matched"].to_dict())
    doubtful = f"added, but {looks['grey_means']}"
    return {
        "shown_as": {node: level or doubtful for node, level in looks["shown_as"].items()},
        "colours": {**looks["colours"], doubtful: OTHER_EVIDENCE},
        "grey_means": "there before",
    }


def _verdict(ranking: pd.DataFrame, edges: int, seeds: int, source: str) -> str:
    text = (
        f"Added the {count(len(ranking), 'gene')} of {source} closest to {seeds:,} of yours, "
        f"with {count(edges, 'link')}. "
    )
    if ranking["q_matched"].notna().any():
        passing = int((ranking["q_matched"] <= 0.05).sum())
        subject = (
            f"{passing:,} of them lie" if passing > 1 else f"{'One' if passing else 'None'} lies"
        )
        text += f"{subject} closer than chance, allowing for degree (q_matched ≤ 0.05). "
    return text + "They were chosen for their links, so a test of the enlarged network is biased."
