"""The record that every result carries of how it was made."""

import copy
import functools
import hashlib
import platform
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from .._types import Array
from .._version import __version__
from ..distances import Distances
from ..errors import SantaError
from ..io.inputs import match_sets, read_lists
from ..model.gene_sets import MatchedSets
from ..model.genome import Genome
from ..model.network import Network
from ..model.provenance import Provenance
from ..model.weights import NodeWeights
from .context import Context, Sampling

if TYPE_CHECKING:
    import pandas as pd


class Record(dict[str, Any]):
    """A provenance that also holds the rest of its result, so that a table alone is enough.

    pandas copies a table's `attrs` into its slices and copies, and these objects follow.
    """

    columns: frozenset[str] = frozenset()
    """Those of the table as it was made. A frame that lacks some is no longer the result."""
    contexts: tuple[Context, ...] = ()
    extras: Mapping[str, "pd.DataFrame"] = {}
    draws: Mapping[str, Array] = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Record":
        twin = Record(_copied(dict(self)))
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _copied(value: Any) -> Any:
    """`deepcopy`, but quick for plain values. pandas copies `attrs` at each use of a column."""
    if type(value) is dict:
        return {key: _copied(each) for key, each in value.items()}
    if type(value) is list:
        return list(map(_copied, value))
    return value if type(value) in (str, int, float, bool) else copy.deepcopy(value)


def record(
    analysis: str,
    distances: Sequence[Distances | Network],
    parameters: Mapping[str, Any],
    *,
    weights: Sequence[NodeWeights] = (),
    sets: Sequence[MatchedSets] = (),
    notes: Sequence[str] = (),
) -> Provenance:
    """Inputs, parameters and versions, as plain JSON values.

    Give a `Network` in place of distances that were not used: describing them would build them.
    `sets` are one collection as it was matched to each network, and the first is described.
    """
    networks = [each.network if isinstance(each, Distances) else each for each in distances]
    inputs: list[Any] = [*networks, *weights, *sets]
    said = [text for each in (*inputs, *distances) for text in each.notes]
    return {
        "analysis": analysis,
        "parameters": dict(parameters),
        "files": [asdict(f) for f in dict.fromkeys(f for each in inputs for f in each.sources)],
        "networks": [
            {
                "name": network.name,
                "nodes": network.n_nodes,
                "edges": network.n_edges,
                "sha256": network.checksum,
                **network.settings,
                **each.settings,
                **_computed_by(each.settings),
            }
            for each, network in zip(distances, networks, strict=True)
        ],
        "weights": [_describe_weights(each) for each in weights],
        "sets": _describe_sets(sets[0]) if sets else None,
        "notes": list(dict.fromkeys([*said, *notes])),
        "versions": _versions(),
    }


def _describe_sets(sets: MatchedSets) -> dict[str, Any]:
    return {"tested": len(sets.members), "sha256": sets_checksum(sets), **sets.settings}


def weights_checksum(weights: NodeWeights) -> str:
    content = weights.values.astype("<f8").tobytes() + weights.measured.tobytes()
    return hashlib.sha256(content).hexdigest()


def sets_checksum(sets: MatchedSets) -> str:
    digest = hashlib.sha256(sets.measured.tobytes())
    for name in sorted(sets.members, key=str):
        members = sets.members[name]
        digest.update(ascii((name, len(members))).encode() + members.astype("<i8").tobytes())
    return digest.hexdigest()


def _describe_weights(weights: NodeWeights) -> dict[str, Any]:
    return {
        "name": weights.name,
        "is_set": weights.is_set,
        "measured": int(weights.measured.sum()),
        "positive": int((weights.values > 0).sum()),
        "sha256": weights_checksum(weights),
        **weights.settings,
    }


def _computed_by(settings: Mapping[str, Any]) -> dict[str, str]:
    """What the `engine` did, which for the spectral distances is only a first step."""
    engine = settings.get("engine", "none")
    if engine == "none":
        return {}
    by = {"batched": "santa-graphtool's own kernel", "scipy": "SciPy"}.get(engine, engine)
    if settings["distance"] == "shortest-path":
        return {"computed_by": f"shortest paths from {by}"}
    return {"computed_by": f"the Laplacian from {by}"}


def _versions() -> dict[str, str]:
    versions = {"santa-graphtool": __version__, "python": platform.python_version()}
    versions.update((name, _installed(name)) for name in ("numpy", "scipy", "pandas", "numba"))
    if graph_tool := sys.modules.get("graph_tool"):
        versions["graph-tool"] = str(graph_tool.__version__).split()[0]
    return versions


@functools.cache
def _installed(name: str) -> str:
    from importlib.metadata import version

    return str(sys.modules[name].__version__) if name in sys.modules else version(name)


def require_same_distances(
    provenance: Provenance, used: Sequence[Distances], ordered: bool
) -> None:
    """What is computed afresh from other inputs would put other numbers beside the table."""
    for place, distances in enumerate(used):
        candidates = (
            provenance["networks"][place : place + 1] if ordered else provenance["networks"]
        )
        given = {"sha256": distances.network.checksum, **distances._builder.parameters}
        unlike = [
            [(key, recorded[key]) for key in given if recorded.get(key) not in (None, given[key])]
            for recorded in candidates
        ]
        if all(unlike):
            key, value = min(unlike, key=len, default=[("sha256", "")])[0]
            what = "another network" if key == "sha256" else f"{key} = {value}"
            raise SantaError(f"The table was made with {what}. Give the same distances, in order.")


def same_weights(provenance: Provenance, given: Any, context: Context) -> tuple[NodeWeights, ...]:
    """The weights that were given, if they are those that the table records."""
    recorded = {each["sha256"]: each["name"] for each in provenance["weights"]}
    # The table's own still have their hits and their covariates.
    own = {weights_checksum(each): each for each in context.lists}
    found = []
    for each in read_lists(context.network, given):
        if (checksum := weights_checksum(each)) not in recorded:
            raise SantaError(
                "The table was made with other weights, or another background. Leave out "
                "weights=, or give the analysis and Result.of the same align_weights result."
            )
        found.append(own.get(checksum) or replace(each, name=recorded[checksum]))
    return tuple(found)


def same_sets(provenance: Provenance, given: Any, network: Network) -> MatchedSets:
    """The sets that were given, if they are those that the table records."""
    tested = provenance["sets"] or {}
    sets = match_sets(network, given, **{k: v for k, v in tested.items() if k.endswith("_size")})
    facts = {**sets.settings, "sha256": sets_checksum(sets)}
    # A table saved by the first release has no checksum of its sets.
    keys = ("sha256",) if "sha256" in tested else ("background", "excluded")
    if any(facts.get(key) != tested.get(key) for key in keys):
        raise SantaError(
            "The table was made with other sets, or another background. Leave out sets=, or give "
            "the analysis and Result.of the same result of match_sets."
        )
    return sets


def recorded_sampling(provenance: Provenance, positions: Genome | None = None) -> Sampling | None:
    """The sampling that a provenance describes, or None if its text is not enough for that."""
    parameters = provenance["parameters"]
    lost = provenance.get("covariates_from_objects", provenance.get("null_from_objects"))
    if lost or ("positions_sha256" in parameters and positions is None):
        return None
    names = ("permutations", "match_on", "seed", "null", "one_per_locus")
    return Sampling(**{k: parameters[k] for k in names if k in parameters}, positions=positions)
