"""The subnetwork of the top of a ranking: its components, and the gene sets that it is rich in."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._types import Integers, Mask
from ...distances import Distances
from ...distances.graph import component_labels
from ...errors import Notes, SantaError, count, require_integer, some
from ...framework.result import Result, stacked
from ...io.inputs import match_sets
from ...messages import Advice, option
from ...model.gene_sets import GeneSets
from ...model.network import Network, as_id, as_network
from ...report.words import LEVEL, named_nodes
from ...stats.textbook import benjamini_hochberg, fisher_greater

if TYPE_CHECKING:
    from ..._arguments import DistancesLike, GenesLike, SetsLike


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    """The best nodes of a ranking and the edges between them. `module` builds it.

    Examples
    --------
    >>> path = santa.Network.from_arrays(list("abcdef"), [(i, i + 1) for i in range(5)])
    >>> found = santa.module(path, pd.DataFrame({"node": list("abecdf")}), top=3)
    >>> found.components[["size", "members"]]
       size members
    0     2     a;b
    1     1       e
    """

    nodes: pd.DataFrame
    """The ranking's rows, with each node's `component`: 1 is the largest."""
    edges: pd.DataFrame
    """`source`, `target`, `component`, and `length` if the network has lengths."""
    components: pd.DataFrame
    """`component`, `size`, `edges` and `members`, best first and joined by ';'; and
    `member_labels` if the network has labels.
    """
    _network: Network
    _pool: Mask | None
    """The nodes that could have been chosen, if the ranking still tells."""

    def enrichment(
        self,
        sets: "SetsLike",
        *,
        min_size: int = 10,
        max_size: int = 500,
        background: "GenesLike | None" = None,
    ) -> pd.DataFrame:
        """Fisher's one-sided exact test for each gene set, the strongest first.

        Parameters
        ----------
        sets : GeneSets, or a mapping of names to ids
        min_size, max_size : int
            Limits on a set's genes among the nodes that are compared.
        background : ids, optional
            The nodes to compare the module with, in place of all that were ranked.

        Returns
        -------
        pandas.DataFrame
            A row a set, with its `overlap`, `expected`, `p_fisher` and `q_fisher`.

        Notes
        -----
        For k of a set's K genes among the module's n, drawn from N nodes::

            p_fisher = sum over i >= k of C(K, i) C(N - K, n - i) / C(N, n)

        Examples
        --------
        >>> path = santa.Network.from_arrays(list("abcdef"), [(i, i + 1) for i in range(5)])
        >>> found = santa.module(path, pd.DataFrame({"node": list("abcdef")}), top=3)
        >>> found.enrichment({"start": ["a", "b"]}, min_size=2)["p_fisher"].round(3).tolist()
        [0.2]
        """
        network = self._network
        if background is None and self._pool is None:
            raise SantaError(
                "The ranking was both filtered and cut short, so the nodes that the module was "
                "chosen from are unknown. Make it from the whole ranking, or give background."
            )
        if background is None and self._pool is not None and not self._pool.all():
            background = network.ids[self._pool]
        matched = match_sets(
            network, sets, min_size=min_size, max_size=max_size, background=background
        )
        chosen = network.ids.isin(self.nodes["node"]) & matched.measured
        drawn, pool = int(chosen.sum()), int(matched.measured.sum())
        if not drawn:
            raise SantaError("No node of the module is in the background. Widen the background.")
        notes = Notes()
        if 2 * drawn > pool:
            notes.warn(
                f"The module holds {drawn:,} of the {count(pool, 'node')} it is compared with, "
                + ("so every p_fisher is 1." if drawn == pool else "so little can stand out."),
                Advice(
                    "Use a smaller {}, or rank more genes: leave out {}.",
                    option("module"),
                    option("candidates"),
                ),
            )
        common = [members[chosen[members]] for members in matched.members.values()]
        size = np.array([len(members) for members in matched.members.values()])
        overlap = np.array([len(members) for members in common])
        p = fisher_greater(overlap, size, drawn, pool)
        columns = {
            "name": list(matched.members),
            "description": [matched.descriptions[name] for name in matched.members],
            "size": size,
            "overlap": overlap,
            "expected": size * drawn / pool,
            "p_fisher": p,
            "q_fisher": benjamini_hochberg(p),
            **_member_columns(network, common),
        }
        table = pd.DataFrame(columns).sort_values(["p_fisher", "name"], ignore_index=True)
        table.attrs["notes"] = list(notes)
        return table

    def __repr__(self) -> str:
        sizes = (len(self.nodes), "node"), (len(self.edges), "edge")
        parts = ", ".join(count(*each) for each in (*sizes, (len(self.components), "component")))
        return f"<Module: {parts}>"


def module(network: "DistancesLike", ranking: pd.DataFrame, *, top: int = 50) -> Module:
    """The subnetwork of the first `top` nodes of a `knode` table.

    It has no p-value of its own: `modules` finds modules and tests them.

    Parameters
    ----------
    network : Network, Distances or graph_tool.Graph
        The one that was ranked.
    ranking : pandas.DataFrame
        With a `node` column, the best first.
    top : int
        How many nodes to take.

    Returns
    -------
    Module

    Examples
    --------
    >>> path = santa.Network.from_arrays(list("abcdef"), [(i, i + 1) for i in range(5)])
    >>> santa.module(path, santa.knode(path, ["a", "b"], permutations=0), top=3)
    <Module: 3 nodes, 2 edges, 1 component>
    """
    top = require_integer("top", top, 1)
    network = network.network if isinstance(network, Distances) else as_network(network)
    if not isinstance(ranking, pd.DataFrame) or "node" not in ranking or ranking.empty:
        raise SantaError("The ranking must be a table with a node column, as knode returns.")
    ranked = network.ids.get_indexer(ranking["node"].map(as_id))
    if (ranked < 0).any():
        raise SantaError(
            f"{network.name} lacks nodes of the ranking: {some(ranking['node'][ranked < 0])}. "
            "Give the network that was ranked."
        )
    rows = np.flatnonzero(~pd.Index(ranked).duplicated())[:top]
    chosen = ranked[rows]
    inside = np.isin(network.edges, chosen).all(axis=1)
    numbers = _numbered(component_labels(network, inside)[chosen])
    nodes = ranking.iloc[rows].assign(node=network.ids[chosen], component=numbers)
    ends = network.edges[inside]
    edges = pd.DataFrame({"source": network.ids[ends[:, 0]], "target": network.ids[ends[:, 1]]})
    edges["component"] = numbers[pd.Index(chosen).get_indexer(ends[:, 0])]
    if network.lengths is not None:
        edges["length"] = network.lengths[inside]
    parts = [chosen[numbers == number] for number in range(1, numbers.max() + 1)]
    columns = {
        "component": np.arange(1, len(parts) + 1),
        "size": [len(part) for part in parts],
        "edges": np.bincount(edges["component"], minlength=len(parts) + 1)[1:],
        **_member_columns(network, parts),
    }
    pool = _pool(network, ranking, ranked)
    return Module(nodes.reset_index(drop=True), edges, pd.DataFrame(columns), network, pool)


def with_module(
    ranking: pd.DataFrame, size: int, top: int | None, sets: GeneSets | None, **limits: int
) -> Result:
    """The `top` rows of a whole ranking with their components, and the module of `size` beside."""
    result = Result.of(ranking)
    network, provenance = result.network, result.provenance
    by_list, verdicts = [], []
    for (_, rows), said in zip(result._by_list(), result.verdict.split("\n"), strict=True):
        found = replace(module(network, rows, top=size), _pool=network.ids.isin(rows["node"]))
        components = found.nodes.set_index("node")["component"].astype("Int64")
        shown = rows.iloc[:top].assign(component=rows["node"].iloc[:top].map(components))
        tables = {"": shown, "module components": found.components, "module edges": found.edges}
        said += (
            f" The first {count(len(found.nodes), 'node')} have {count(len(found.edges), 'edge')} "
            "between them; the largest connected part has "
            f"{count(int(found.components['size'].max()), 'node')}."
        )
        if sets is not None:
            tables["enrichment"] = enriched = found.enrichment(sets, **limits)
            provenance["notes"] += [
                n for n in enriched.attrs["notes"] if n not in provenance["notes"]
            ]
            passing, tested = (
                int((enriched["q_fisher"] <= LEVEL).sum()),
                count(len(enriched), "set"),
            )
            said += f" They are enriched in {passing:,} of {tested} (q_fisher ≤ {LEVEL})."
        by_list.append(tables)
        verdicts.append(said)
    provenance["parameters"].update(top=top, module=len(found.nodes), **(limits if sets else {}))
    provenance["files"] += [asdict(source) for source in (sets.sources if sets else ())]
    names = [each.name for each in result.weights]
    tables = {title: stacked([each[title] for each in by_list], names) for title in by_list[0]}
    return replace(result, table=tables.pop(""), verdict="\n".join(verdicts), extras=tables)


def _member_columns(network: Network, groups: list[Integers]) -> dict[str, list[str]]:
    return named_nodes(network, [group.tolist() for group in groups], "members", "member_labels")


def _numbered(labels: Integers) -> Integers:
    """From 1, by falling size and then by best rank."""
    in_rank_order = pd.factorize(labels)[0]
    by_size = np.argsort(-np.bincount(in_rank_order), kind="stable")
    return np.asarray(np.argsort(by_size)[in_rank_order] + 1)


def _pool(network: Network, ranking: pd.DataFrame, positions: Integers) -> Mask | None:
    parameters = ranking.attrs.get("provenance", {}).get("parameters", {})
    if parameters.get("ranked") == len(ranking):
        return np.isin(np.arange(network.n_nodes), positions)
    unfiltered = parameters.get("ranked", network.n_nodes) == network.n_nodes
    return np.ones(network.n_nodes, dtype=bool) if unfiltered else None
