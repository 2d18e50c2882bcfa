"""What a run read, in words: beside the verdict, and in the methods paragraph."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import count, listed
from ..model.edge_scores import TRANSFORMS
from ..model.gene_sets import MatchedSets
from ..model.provenance import Provenance
from ..model.weights import NodeWeights
from .cells import shorten
from .words import is_union, network_roles, quoted

if TYPE_CHECKING:
    from ..framework.result import Result


Entry = Mapping[str, Any]


_NAMED = 12
_LISTS = 4
_LOST = ("unmatched", "ambiguous")
_REASONS = {
    "unmatched": "not in the network",
    "ambiguous": "with several possible nodes",
    "date": "changed to dates by a spreadsheet",
}

_SUBJECTS = {
    "aliases": "Other names of genes were",
    "sets": "Gene sets were",
    "positions": "Gene positions were",
}

_WEIGHTS = {
    "none": "the values",
    "neglog10": "−log10",
    "rank": "the ranks",
    "abs": "the absolute values",
    "up": "the positive part",
    "down": "the magnitude of the negative part",
}


def coverage(
    provenance: Provenance, weights: Sequence[NodeWeights] = (), sets: MatchedSets | None = None
) -> list[str]:
    """A line for each list or table, and one for sets that stand alone or are few.

    `weights` and `sets` name the genes left out.
    """
    left_out = {each.name: _left_out(each) for each in weights}
    species = {network.get("species") for network in provenance["networks"]}
    network = (
        f"the {species.pop()} network" if len(species) == 1 and all(species) else "the network"
    )
    inputs: dict[tuple[int, int, str], list[str]] = {}
    hits = []
    for entry in provenance["weights"]:
        if not (counts := entry.get("matching")):
            continue
        is_table = _is_table(entry)
        # The first few of a genome-wide table's thousands would say nothing.
        missing = "" if is_table else left_out.get(entry["name"], "")
        source = "your table" if is_table else quoted(entry["name"])
        inputs.setdefault((*matched_of_given(counts), missing), []).append(source)
        if lost := entry.get("unmatched_hits"):
            hits.append(f"Among the hits of {quoted(entry['name'])}, {lost:,} did not.")
    lines = [
        _sentence(matched, given, listed(dict.fromkeys(sources)), network) + missing
        for (matched, given, missing), sources in inputs.items()
    ] + hits
    if len(lines) > _LISTS:
        lines[_LISTS:] = ["The other lists are counted under “What was read and matched”."]
    counts = (provenance["sets"] or {}).get("matching")
    if counts and sets and (names := _few_sets(sets)):
        lines.append(_sentence(*matched_of_given(counts), names, network) + _left_out(sets))
    elif counts and not lines:
        lines.append(_sentence(*matched_of_given(counts), "the gene sets", network))
    return lines


def genes_left_out(result: "Result") -> list[tuple[str, dict[str, list[str]]]]:
    """For each of the user's inputs that lost genes: what it is called, and its ids by reason."""
    inputs: list[tuple[str, NodeWeights | MatchedSets]] = [
        ("your table" if _is_table(each.settings) else quoted(each.name), each)
        for each in result.weights
    ]
    if result.sets and (names := _few_sets(result.sets)):
        inputs.append((names, result.sets))
    found = []
    for name, each in inputs:
        # The columns of one table lose the same genes.
        if (lost := _lost(each)) and (name, lost) not in found:
            found.append((name, lost))
    return found


def _is_table(settings: Entry) -> bool:
    return bool({"column", "hits"} & set(settings))


def _few_sets(sets: MatchedSets) -> str:
    """Their names, if they are the user's own lists and not a collection."""
    are_few = len(sets.members) <= _LISTS and sets.settings.get("read") in (None, len(sets.members))
    return listed(map(quoted, sets.members)) if are_few else ""


def _lost(given: NodeWeights | MatchedSets) -> dict[str, list[str]]:
    if (report := given.id_report) is None:
        return {}
    lost = {why: report["id"][report["status"] == key].tolist() for key, why in _REASONS.items()}
    return {why: ids for why, ids in lost.items() if ids}


def matched_of_given(counts: dict[str, int]) -> tuple[int, int]:
    """How many ids matched a node, and how many there were."""
    return counts["ids"] - sum(counts.get(kind, 0) for kind in _LOST), counts["ids"]


def _sentence(matched: int, given: int, where: str, network: str) -> str:
    share = f"All {count(given, 'gene')}" if matched == given else f"{matched:,} of {given:,} genes"
    return f"{share} of {where} matched {network}."


def _left_out(given: NodeWeights | MatchedSets) -> str:
    ids = [each for ids in _lost(given).values() for each in ids]
    more = f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else ""
    return f" Left out: {', '.join(shorten(i, 24) for i in ids[:_NAMED])}{more}." if ids else ""


def describe_downloads(provenance: Provenance) -> Iterator[str]:
    """Each source with its version, licence, address, date and checksum."""
    for file in _main_files(provenance):
        version = file["version"] and f"version {file['version']}"
        about = "; ".join(filter(None, [version, f"licence: {file['licence']}", file["cited_as"]]))
        subject = _SUBJECTS.get(file["role"]) or f"The network {quoted(file['dataset'])} was"
        copy = "a mirror of " if file["mirror"] else ""
        yield (
            f"{subject} taken from {file['title']} ({about}), downloaded on {file['date']} from "
            f"{copy}{file['address']} (SHA-256 {file['sha256'][:12]}…)."
        )


def download_references(provenance: Provenance) -> list[str]:
    return [work for file in _main_files(provenance) for work in file["citation"].splitlines()]


def _main_files(provenance: Provenance) -> list[Mapping[str, Any]]:
    """The first of each source. The provenance lists them all."""
    first: dict[tuple[str, str], Mapping[str, Any]] = {}
    for file in provenance["files"]:
        if "address" in file:
            first.setdefault((file["title"], file["version"]), file)
    return sorted(first.values(), key=lambda file: file["role"] == "aliases")


def describe_inputs(result: "Result") -> Iterator[str]:
    provenance, declaration = result.provenance, result.declaration
    networks = provenance["networks"]
    # Networks that are contrasted are recorded as they were after taking on each other's nodes.
    united = declaration.contrasts_networks
    for role, network in zip(network_roles(result), networks, strict=True):
        yield _network("The network" if role == "Network" else role, network, united)
    if united:
        nodes = count(networks[0]["nodes"], "node")
        yield f"Both were given the same {nodes}, the union of theirs."
    lengths = [_lengths(network) for network in networks]
    for network, words in zip(networks, lengths, strict=True):
        if words and len(set(lengths)) > 1:
            yield f"In {network['name']}, edge lengths were {words}."
    if lengths[0] and len(set(lengths)) == 1:
        yield f"Edge lengths were {lengths[0]}."
    if measured := [network for network in networks if "distance" in network]:
        yield from _distances(measured, binned=declaration.uses_bins)
    for each in provenance["weights"]:
        yield _weights(each)
        if each.get("where"):
            yield f"Only rows with {listed(each['where'])} were read."
    yield from _backgrounds(provenance["weights"], networks[0]["nodes"])
    if provenance["sets"]:
        several = len(networks) > 1 and not (united or is_union(provenance))
        where = "the networks" if len(networks) > 1 else "the network"
        yield from _sets(
            provenance["sets"], f"{networks[0]['name']}, the first network" if several else where
        )


def _network(subject: str, network: Entry, united: bool) -> str:
    rules = network.get("edge_filter") or []
    kept = [f"{k}={v}" for k, v in rules.items()] if isinstance(rules, Mapping) else list(rules)
    if "min_edge_score" in network:
        kept.append(f"a score of at least {network['min_edge_score']:g}")
    edges = count(network["edges"], "undirected edge") + (f" with {listed(kept)}" if kept else "")
    nodes = count(network["nodes"], "node")
    size = edges if united else f"{nodes} and {edges}" if network["edges"] else nodes
    return f"{subject}, {quoted(network['name'])}, had {size}."


def _lengths(network: Entry) -> str:
    if score := network.get("edge_score"):
        formula = TRANSFORMS[network["edge_transform"]][0]
        return f"{formula} of the score s in the column {quoted(score)}"
    if "edge_length" in network:
        return f"taken from the column {quoted(network['edge_length'])}"
    return ""


def _distances(networks: list[Entry], *, binned: bool) -> Iterator[str]:
    first = networks[0]
    measure = {
        "shortest-path": "Distances between nodes were the lengths of shortest paths",
        "diffusion": f"Distances between nodes came from the diffusion kernel with β = "
        f"{first.get('beta', 1):g} (Kondor & Lafferty 2002)",
        "mfpt": "Distances between nodes were mean first-passage times (White & Smyth 2003), "
        "averaged over both directions",
    }.get(first["distance"], "Distances between nodes were supplied as a matrix")
    bins = listed(dict.fromkeys(f"{network['bins']:,}" for network in networks))
    width = " of equal width" if first["binning"] == "equal-width" else ""
    yield f"{measure}, grouped into {bins} bins{width}." if binned else f"{measure}."
    if any(network["unreachable_pairs"] for network in networks):
        pairs = listed(f"{network['unreachable_pairs']:,}" for network in networks)
        factor = first["unreachable_factor"]
        times = "" if factor == 1 else f"{factor:g} times "
        yield f"Pairs with no path between them ({pairs}) got {times}the largest finite distance."


def _weights(weights: Entry) -> str:
    rule = listed(weights["hits"]) if weights.get("hits") else None
    if weights["is_set"]:
        chosen = (
            f" ({rule})" if rule and rule != weights["name"] and "column" not in weights else ""
        )
        if way := weights.get("direction"):
            sign = "above" if way == "up" else "below"
            chosen = f" ({rule}, and {quoted(weights['direction_column'])} {sign} 0)"
        return (
            f"The set {quoted(weights['name'])}{chosen} had {count(weights['positive'], 'gene')} "
            f"in the network{_matched(weights)}."
        )
    source = quoted(weights["name"])
    if "column" in weights:
        source = f"the column {quoted(weights['column'])}"
    hits = f"; known hits were those with {rule}" if rule else ""
    how = _WEIGHTS[weights.get("transform", "none")]
    return f"Node weights were {how} of {source}{_matched(weights)}{hits}."


def _backgrounds(weights: list[Entry], n_nodes: int) -> Iterator[str]:
    sizes = [each["measured"] for each in weights]
    if set(sizes) - {n_nodes}:
        alike = len(set(sizes)) == 1
        measured = listed(f"{size:,}" for size in (sizes[:1] if alike else sizes))
        others = f"the other {n_nodes - sizes[0]:,}" if alike else "the others"
        yield (
            f"The background was {measured} measured nodes{'' if alike else ', respectively'}; "
            f"{others} carried paths but took no part in permutations."
        )
    if any(each.get("missing") == "zero" and _is_table(each) for each in weights):
        yield "Nodes without a value had weight 0."


def _matched(entry: Entry) -> str:
    matched, given = matched_of_given(entry.get("matching") or {"ids": 0})
    return f" ({matched:,} of {given:,} ids matched a node)" if matched < given else ""


def _sets(sets: Entry, where: str) -> Iterator[str]:
    filters = [
        f"{words} {listed(sets[key])}"
        for key, words in (
            ("namespace", "limited to"),
            ("evidence", "limited to evidence"),
            ("exclude_evidence", "stripped of evidence"),
        )
        if sets.get(key)
    ]
    if sets.get("propagated"):
        filters.append("propagated over is_a and part_of")
    if filters:
        yield f"Annotations were {listed(filters)}."
    ancestors = sets.get("dropped", {}).get("ancestors", 0)
    read, sized = sets.get("read", sets["tested"]), sets["tested"] + ancestors
    subject = f"Of {count(read, 'gene set')}{_matched(sets)}, {sized:,}"
    if sized == read:
        subject = f"All {read:,} gene sets{_matched(sets)}"
    if read == 1:
        yield f"One gene set was used{_matched(sets)}."
    else:
        yield f"{subject} had {sets['min_size']:,} to {sets['max_size']:,} genes in {where}."
    if ancestors:
        yield f"Dropping {ancestors:,} that were ancestors of others left {sets['tested']:,}."
    if "background" in sets:
        yield f"The background was {count(sets['background'], 'node')}."
    if sets.get("excluded"):
        yield f"Excluded nodes ({sets['excluded']:,}) only carried paths."
