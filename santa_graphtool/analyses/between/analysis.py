"""Do two gene sets lie together on the network?"""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ..._files import StrPath
from ..._types import Integers, Progress
from ...errors import SantaError, count, require_choice
from ...framework.context import Context, ListOptions, Sampling, entry
from ...framework.jobs import Job, Row, SetFunction, run_jobs
from ...framework.result import Result
from ...io.alias_files import as_aliases
from ...io.inputs import as_collection, match_sets
from ...messages import Advice, option, sentences
from ...model.gene_sets import MatchedSets
from ...model.network import Network
from ...model.weights import NodeWeights
from ...report.words import named_nodes, titled
from ...stats.nulls import Nulls
from ...stats.textbook import benjamini_hochberg
from ..modules.names import SMALLEST_SET
from . import SHARED_LEVEL, smallest_set
from .best_pair import best_pair, pair_sides
from .closeness import Closeness, Reach
from .published import StepMeasures
from .shared_network import shared_tables
from .words import shared_verdict, verdict

if TYPE_CHECKING:
    from distributed import Client

    from ..._arguments import (
        AliasesLike,
        DistancesLike,
        GenesLike,
        MatchOn,
        PositionsLike,
        SetsLike,
        WeightsLike,
    )


_COLUMNS = (
    "name other size other_size shared edges edges_expected z_between p_between q_between bridges "
    "description p_between_method p_between_error shared_genes note"
)
# What the sets that stay at hand may take, in bytes.
_KEPT_REACH = 400e6


@entry
def between(
    network: "DistancesLike",
    genes: "WeightsLike | SetsLike",
    sets: "GenesLike | SetsLike",
    *,
    separation: bool = False,
    proximity: bool = False,
    proximity_from: str | None = None,
    count_shared: bool = False,
    shared_network: bool | None = None,
    sets_for_names: "SetsLike | None" = None,
    min_size: int = 10,
    max_size: int = 500,
    background: "GenesLike | None" = None,
    aliases: "AliasesLike | None" = None,
    permutations: int = 1000,
    match_on: "MatchOn" = "degree",
    null: str = "shuffle",
    positions: "PositionsLike | None" = None,
    seed: int = 0,
    threads: int | None = None,
    client: "Client | str | None" = None,
    resume: StrPath | bool = False,
    progress: Progress | None = None,
    name: str | None = None,
    missing: str = "unmeasured",
    **options: Unpack[ListOptions],
) -> pd.DataFrame:
    """Test each gene list against each gene set: do the two lie together?

    Genes that a list A and a set B share are set aside. For the rest::

        X = Σ Tab over a in A∖B and b in B∖A,    T = (N + 4N²)^0.8,    N = D^−½ A D^−½

    One side stays while the other is drawn again from genes of like degree, and then the two
    change roles. `p_between` is the larger p, and `z_between` the smaller z. No all-pairs
    distances are computed.

    Parameters
    ----------
    network : Network, Distances or graph_tool.Graph
    genes : collection of ids, or mapping of names to ids
        One list or several. Of graded weights, the hits that a rule chose.
    sets : collection of ids, or mapping of names to ids
        One more list, or what `read_gene_sets` gives.
    separation : bool
        Add the `separation` of Menche et al. (2015), d_AB − (d_AA + d_BB) / 2.
    proximity : bool
        Add the `proximity` of Guney et al. (2016), the mean number of steps from a gene of the
        list to the nearest of the set, and its `z_proximity`. Negative means close.
    proximity_from : {"list", "set"}, optional
        Add the proximity, measured from each gene of this side. Guney et al. measure from a drug's
        targets, so with a disease as `genes` and drugs as `sets`, "set" gives their distances.
    count_shared : bool
        Keep the shared genes, and add 1 to X for each. This is for drug screens, where a target
        that is a disease gene is the best evidence.
    shared_network : bool, optional
        Find the genes whose `two-step` ranking p-value is at most 0.01 for both sides of the
        closest pair. By default this is done if there is only one pair, or with `sets_for_names`.
    sets_for_names : GeneSets, mapping, path or a name such as "go:human", optional
        Gene sets to name the parts of the shared network by.
    min_size, max_size : int
        Limits on the sets of a collection, counted in the network. With `count_shared`, a
        `min_size` of 10 is lowered to 1.
    background : collection of ids or path, optional
        The genes that could have been in a list or set.
    aliases : mapping or path, optional
        Other names for the same genes.
    permutations : int
        Draws before the far tail takes over. With 0 there is only `z_between`.
    null : {"shuffle", "rotate"}
        "rotate" keeps loci together, by the genes' `positions`, and has no far tail.
    match_on, positions, seed, threads, client, resume, progress
        As for `annotate`.
    name, missing, **options
        For `genes`, as for `knet`.

    Returns
    -------
    pandas.DataFrame
        A row a pair, each list's closest sets first. `q_between` corrects for all the rows.
        `bridges` are the genes that carry most of the paths between the two. The shared network is
        ``Result.of(table).extras["shared network"]``.

    Examples
    --------
    >>> ring = santa.Network.from_arrays(range(99), [(i, (i + 1) % 99) for i in range(99)])
    >>> sets = {"near": [2, 4, 6, 7], "far": [50, 52]}
    >>> table = santa.between(ring, [1, 3, 5, 7], sets, min_size=2)
    >>> table[["other", "shared", "edges"]].values.tolist()
    [['near', 1, 5], ['far', 0, 0]]
    """
    if proximity_from is not None:
        require_choice(str(option("proximity_from")), proximity_from, ("list", "set"))
    asked = _Asked(separation, proximity_from or ("list" if proximity else None), count_shared)
    if sets_for_names is not None and shared_network is None:
        shared_network = True
    sampling = Sampling(permutations, match_on, seed, threads, null, positions)
    context = Context(network, sampling, as_aliases(aliases, genes), progress=progress)
    context.require_edges("A test between two sets")
    context.read_lists(genes, name=name, background=background, missing=missing, **options)
    network, lists = context.network, context.lists
    for each in lists:
        _require_hits(each)
    collection = as_collection(sets, "other")
    min_size = smallest_set(min_size, count_shared)
    if collection is not sets:
        min_size, max_size = 1, network.n_nodes
    matched = context.read_sets(
        collection, min_size=min_size, max_size=max_size, background=background
    )

    if count_shared and len(matched.members) > 1:
        smallest = count(min(map(len, matched.members.values())), "gene")
        context.notes.add(f"Shared genes count, and sets of as few as {smallest} are tested.")
    naming = None
    if sets_for_names is not None:
        naming = match_sets(
            network,
            sets_for_names,
            min_size=SMALLEST_SET,
            background=background,
            aliases=context.aliases,
        )

    plans = []
    for alike in _by_background(lists):
        members = {each.name: np.flatnonzero(each.hits) for each in alike}
        own, theirs = context.nulls(alike[0]), context.nulls(alike[0], matched.measured)
        plans.append(_Plan(network, members, matched.members, own, theirs, asked))
    can_pass = own.permutations + 1 >= 1 / SHARED_LEVEL
    if shared_network and not can_pass:
        raise SantaError(
            f"The shared network needs p ≤ {SHARED_LEVEL}, which so few permutations cannot show.",
            Advice("Give {} at least {}.", option("permutations"), round(1 / SHARED_LEVEL)),
        )
    jobs = [plan.job() for plan in plans]
    with context.step("Testing pairs") as report:
        done = run_jobs(jobs, context.notes, report, threads=threads, client=client, resume=resume)
    rows = [row for plan, each in zip(plans, done, strict=True) for row in plan.rows(each)]

    table = _table(rows, lists, matched, asked)
    best = best_pair(with_titles := titled(table, "other"))
    sides = pair_sides(best, lists, matched)
    plan = next(plan for plan in plans if best["name"] in plan.lists)
    nulls, extras = plan.list_nulls, {}
    if shared_network is None:
        shared_network = len(table) == 1 and can_pass and not best["note"]
    if shared_network:
        extras = shared_tables(context, best, sides, (nulls, plan.set_nulls), naming)
    said = sentences(
        verdict(with_titles, nulls),
        shared_verdict(best, extras, is_only_pair=len(table) == 1),
        *(nulls.cautions_for(network, sides[0]) if permutations else ()),
    )
    parameters = own.parameters | asked.parameters
    sources = naming.sources if naming else ()
    return Result.made(
        "between", context, table, said, parameters, extras=extras, sources=sources
    ).table


def _require_hits(weights: NodeWeights) -> None:
    if not (weights.is_set or weights.settings.get("hits")):
        raise SantaError(
            f"{weights.name!r} holds graded weights, and this needs a list of genes.",
            Advice("Say which count, as with {}.", option("hits", "padj<0.05")),
        )
    if not weights.hits.any():
        raise SantaError(
            f"No gene of {weights.name!r} is a hit.", Advice("Loosen {}.", option("hits"))
        )


def _by_background(lists: Sequence[NodeWeights]) -> Iterable[list[NodeWeights]]:
    """Lists that are drawn again in the same way."""
    groups: dict[tuple[bytes, int], list[NodeWeights]] = {}
    for each in lists:
        groups.setdefault((each.measured.tobytes(), id(each.columns)), []).append(each)
    return groups.values()


@dataclass(frozen=True)
class _Asked:
    """The choices that change a pair's row."""

    separation: bool
    proximity_from: str | None
    count_shared: bool

    @property
    def columns(self) -> list[str]:
        published = ["proximity", "z_proximity"] * bool(self.proximity_from)
        return ["separation"] * self.separation + published

    @property
    def parameters(self) -> dict[str, object]:
        """Later choices are left out at their defaults, so that earlier resume files still fit."""
        return (
            {"separation": self.separation, "proximity": bool(self.proximity_from)}
            | ({"proximity_from": "set"} if self.proximity_from == "set" else {})
            | ({"count_shared": True} if self.count_shared else {})
        )


@dataclass(frozen=True, eq=False)
class _Plan:
    """The more numerous side is shared out and saved set by set; the other stays at hand."""

    network: Network
    lists: Mapping[str, Integers]
    sets: Mapping[str, Integers]
    list_nulls: Nulls
    set_nulls: Nulls
    asked: _Asked

    @property
    def by_list(self) -> bool:
        return len(self.lists) > len(self.sets)

    @property
    def kept(self) -> list[Integers]:
        return list((self.sets if self.by_list else self.lists).values())

    def job(self) -> Job:
        nulls = self.list_nulls.identity, self.set_nulls.identity
        asked = self.by_list, *self.asked.parameters.values()
        identity = ["between", self.network.checksum, self.kept, *nulls, *asked]
        return Job(self.prepare, self.lists if self.by_list else self.sets, identity)

    def prepare(self, _threads: int | None) -> SetFunction:
        asked, steps, kept = self.asked, StepMeasures(self.network), self.kept
        closeness = Closeness(self.network, asked.count_shared)
        room = int(_KEPT_REACH / (24 * self.network.n_nodes))
        at_hand: Callable[[int], Reach] = lru_cache(room)(lambda i: closeness.reach(kept[i]))

        def pair(a: Reach, b: Reach) -> Row:
            row = closeness.test(a, b, self.list_nulls, self.set_nulls)
            if asked.separation:
                row["separation"] = steps.separation(a.members, b.members)
            if asked.proximity_from:
                sampling = self.list_nulls.permutations, self.list_nulls.seed
                start, end = (b, a) if asked.proximity_from == "set" else (a, b)
                found = steps.proximity(start.members, end.members, *sampling)
                row["proximity"], row["z_proximity"] = found
            return row

        def against_all(members: Integers) -> Row:
            one, others = closeness.reach(members), map(at_hand, range(len(kept)))
            return {"pairs": [pair(one, o) if self.by_list else pair(o, one) for o in others]}

        return against_all

    def rows(self, done: Mapping[str, Row]) -> Iterable[Row]:
        for i, (name, members) in enumerate(self.lists.items()):
            for j, (other, theirs) in enumerate(self.sets.items()):
                row = done[name]["pairs"][j] if self.by_list else done[other]["pairs"][i]
                sizes = {"size": len(members), "other_size": len(theirs)}
                yield {"name": name, "other": other, **sizes, **row}


def _table(
    rows: list[Row], lists: Sequence[NodeWeights], sets: MatchedSets, asked: _Asked
) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*_COLUMNS.split(), *asked.columns])
    table["edges"] = table["edges"].astype("Int64")
    table["p_between"] = table["p_between"].clip(sys.float_info.min, 1)
    table["q_between"] = benjamini_hochberg(table["p_between"].to_numpy())
    table["p_between_method"] = table["p_between_method"].fillna("").astype(str)
    table["description"] = table["other"].map(sets.descriptions)
    set_aside = table["shared"] * (not asked.count_shared)
    whole = [set_aside == table[size] for size in ("size", "other_size")]
    reasons = ["they are the same genes", "the list lies within the set"]
    reasons += ["the set lies within the list"]
    table["note"] = np.select(
        [whole[0] & whole[1], *whole], [f"not tested: {r}" for r in reasons], ""
    )
    for ids, labels in (("bridges", "bridge_labels"), ("shared_genes", "shared_labels")):
        table = table.assign(**named_nodes(sets.network, table[ids].tolist(), ids, labels))
    if asked.count_shared:
        table["shared_expected"] = [row["shared_expected"] for row in rows]
    place = table["name"].map({each.name: number for number, each in enumerate(lists)})
    order = np.lexsort((-table["z_between"].to_numpy(), place.to_numpy()))
    return table.iloc[order].reset_index(drop=True)
