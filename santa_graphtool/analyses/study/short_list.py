"""A few of the recommended genes to take to the bench, each with its reason."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Integers
from ...distances.two_step import two_step_kernel
from ...errors import count, listed
from ...messages import sentences
from ...model.weights import NodeWeights

SHORT, POORLY_STUDIED = 20, 10
_NAMED_HITS, _NAMED_GENES = 3, 5
_COLUMNS = ["name", "node", "label", "near_module", "reason", "rank", "q_matched", "degree"]


class ShortList:
    """`ranking` has one list's rows, best first, and `members` its modules by node id."""

    def __init__(
        self,
        weights: NodeWeights,
        ranking: pd.DataFrame,
        members: pd.Series,
        terms: Mapping[int, str],
    ) -> None:
        self._weights, self._terms = weights, terms
        network, self._hits = weights.network, np.flatnonzero(weights.hits)
        self._kernel = two_step_kernel(network)
        self._modules = members.reindex(network.ids[self._hits]).fillna(0).to_numpy(int)
        passing = ranking[ranking["recommended"]]
        nodes = network.ids.get_indexer(passing["node"])
        links = self._kernel.rows(self._hits)[:, nodes].multiply(weights.values[self._hits, None])
        self._links = links.tocsc()
        passing = passing.assign(
            name=weights.name, place=np.arange(len(nodes)), position=nodes, near_module=self._near()
        )
        self.few_links = int(np.median(network.degree))
        """Genes with no more links than this count as poorly studied."""
        best = _spread(passing, SHORT)
        others = passing.drop(best.index)
        others = _spread(others[others["degree"] <= self.few_links], POORLY_STUDIED)
        self.best, self.poorly_studied = self._explained(best), self._explained(others)

    def _near(self) -> Integers:
        """For each candidate, the module whose hits give most of its score; 0 if under a third."""
        numbers = np.arange(self._modules.max(initial=0) + 1)
        given = self._links.T @ (self._modules[:, None] == numbers).astype(float)
        total, given[:, 0] = given.sum(axis=1), 0
        return np.where(3 * given.max(axis=1) >= total, given.argmax(axis=1), 0)

    def _explained(self, rows: pd.DataFrame) -> pd.DataFrame:
        reasons = [sentences(*self._reason(row)) for row in rows.itertuples()]
        table = rows.assign(
            reason=pd.Series(reasons, rows.index, dtype=str),
            near_module=rows["near_module"].astype("Int64").mask(rows["near_module"] == 0),
        )
        return pd.DataFrame(table[_COLUMNS].to_dict("series")).reset_index(drop=True)

    def _reason(self, row: Any) -> Iterator[str]:
        given = self._links[:, [row.place]].toarray().ravel()
        near = self._hits[np.argsort(-given, kind="stable")[: np.count_nonzero(given)]]
        direct = near[np.isin(near, self._kernel.adjacency[[row.position]].indices)]
        if len(direct):
            which = f"Of its {row.degree:,} links, {count(len(direct), 'goes', 'go')}"
            which = "Its only link goes" if row.degree == 1 else which
            yield f"{which} to {'hits' if len(direct) > 1 else 'a hit'}: {self._names(direct)}."
        elif len(near):
            shares = f"shares neighbours with {count(len(near), 'hit')}"
            yield f"It has no link to a hit, but {shares}: {self._names(near)}."
        else:
            yield "No hit lies within two steps, but the genes that do have high weights."
        if number := row.near_module:
            term = self._terms.get(number)
            yield f"It lies by module {number}{f' ({term})' if term else ''}."
        if not self._weights.measured[row.position]:
            yield "It was not measured."

    def _names(self, hits: Integers) -> str:
        return _first(self._weights.network.labels[hits], _NAMED_HITS)

    @property
    def verdict(self) -> str:
        if self.best.empty:
            return ""
        modules = self.best["near_module"].nunique()
        spread = f", spread over {modules} modules" if modules > 1 else ""
        names = _first(self.best["label"], SHORT)
        text = f"The short list has {count(len(self.best), 'gene')}{spread}: {names}."
        if len(self.poorly_studied):
            text += (
                f" Beside it, the best of the poorly studied (at most "
                f"{count(self.few_links, 'link')}): "
                f"{_first(self.poorly_studied['label'], _NAMED_GENES)}."
            )
        return text


def _spread(rows: pd.DataFrame, number: int) -> pd.DataFrame:
    """Places are shared out as seats are by D'Hondt's rule: a module's kth gene has score / k."""
    claims = rows["score"] / (rows.groupby("near_module").cumcount() + 1)
    return rows.loc[claims.sort_values(ascending=False, kind="stable").index[:number]]


def _first(labels: pd.Index | pd.Series, most: int) -> str:
    names = list(map(str, labels))[:most]
    more = len(labels) - len(names)
    return listed([*names, count(more, "other")] if more else names)
