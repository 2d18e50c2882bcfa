"""Puts an annotation on an open network: columns, style, selection, groups and new networks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from santa_graphtool import Result
from santa_graphtool.errors import Notes, logger
from santa_graphtool.messages import Advice, option

from .. import description
from ..annotated import AnnotatedNetwork
from ..annotation import Annotation, Terms
from ..columns import cells_of
from ..names import column_name
from . import networks
from .cyrest import CyRest
from .display_options import DisplayOptions
from .local_columns import NETWORK, NODES
from .networks import OpenNetwork
from .styles import DesktopStyle, put_style
from .views import VIEW_THRESHOLD, apply_style, current_kept, export_image, fit, select

# The style that the view had before any of ours.
_OWN_STYLE = "__" + column_name("own_style", None)


@dataclass(frozen=True)
class Shown:
    """Where results now are in Cytoscape."""

    suid: int
    name: str
    style: str | None = None
    subnetwork: OpenNetwork | None = None
    analysis: Result | None = field(default=None, repr=False)
    terms: OpenNetwork | None = None
    """The network of significant gene sets, whose node table has a row for each."""


def display(
    network: OpenNetwork,
    annotation: Annotation,
    keys: Mapping[str, int],
    showing: DisplayOptions,
    result: Result | None,
    *,
    is_new: bool = False,
) -> Shown:
    """`keys` gives the SUID of each node id. A network that `is_new` has no look to keep."""
    _remove_groups(network, annotation.label)
    style, gone = _annotate(network, annotation, keys, is_new=is_new)
    if gone:
        Notes().warn(
            f"{len(gone):,} of the analysed nodes have since been removed from {network.name!r}. "
            "The results describe the network as it was: run the analysis again."
        )
    logger.info(f"Wrote the {column_name('*', annotation.label)} columns to {network.name!r}.")
    if style is not None and network.view() is None:
        Notes().warn(
            f"{network.name!r} has no view, so it has the columns but no colours. "
            f"Create a view in Cytoscape and choose the style {style!r}.",
            Advice("Or add {}.", option("subnetwork", True)),
        )
    present = {node: key for node, key in keys.items() if key not in gone}
    top = annotation.top(showing.top or 0, present)
    if showing.top and not top:
        Notes().warn("No node has a score, so there are no top nodes to select.")
    subnetwork = terms = None
    with current_kept(network.rest):
        if showing.subnetwork and top:
            subnetwork = _subnetwork(network, annotation, {node: keys[node] for node in top})
        if annotation.terms is not None:
            terms = _terms(network.rest, annotation.terms, _titled(network.name, annotation))
    if showing.groups:
        _add_groups(network, annotation, present)
    if showing.image is not None:
        export_image(subnetwork or network, showing.image)
    if top:
        select(network, [keys[node] for node in top])
        logger.info(f"Selected the top {len(top):,} nodes.")
    return Shown(network.suid, network.name, style, subnetwork, result, terms)


def open_new(
    rest: CyRest, content: AnnotatedNetwork, title: str
) -> tuple[OpenNetwork, dict[str, int]]:
    """The network without its annotation, and the SUID of each of its nodes."""
    opened, keys = networks.create(rest, content, title)
    logger.info(f"Created the network {opened.name!r} in Cytoscape.")
    drawn = len(content.ids) + len(content.edges) < VIEW_THRESHOLD
    if (view := opened.view(new=drawn)) is not None:
        fit(rest, view)
    return opened, keys


def _annotate(
    network: OpenNetwork, annotation: Annotation, keys: Mapping[str, int], *, is_new: bool
) -> tuple[str | None, set[int]]:
    """The style's title, and the nodes that are no longer there."""
    about, nodes = network.table(NETWORK), network.table(NODES)
    before, view = about.rows().get(network.suid, {}), network.view()
    record, style = column_name("style", annotation.label), None
    if annotation.is_drawn:
        own = DesktopStyle.plain(annotation.style.label)
        if view is not None and not is_new:
            own = DesktopStyle.of_view(network, view)
            own = own.uncovered(network.rest, before.get(_OWN_STYLE))
        if own.title is not None:
            _write(network, _OWN_STYLE, own.title)
        earlier = _cell(before, record)
        style = put_style(network, own, annotation, str(earlier) if earlier else None)

    def is_stale(column: str) -> bool:
        return annotation.replaces(column, before)

    # The p-values go first and return last, so that a run cut short never mixes two analyses.
    theirs = description.cleared(annotation, _cell(before, "description"))
    if theirs != (_cell(before, "description") or ""):
        _write(network, "description", theirs)
    about.remove(is_stale)
    listing, written = annotation.record
    first = {record: style, listing: written.value}
    about.add({record: "string", listing: written.type}, {network.suid: first})
    nodes.remove(is_stale)
    gone = nodes.add(
        {name: column.type for name, column in annotation.node_columns.items()},
        {key: cells_of(annotation.node_columns, node) for node, key in keys.items()},
    )
    attributes = annotation.network_columns
    about.add(
        {name: each.type for name, each in attributes.items()},
        {network.suid: {k: each.value for k, each in attributes.items() if each.value is not None}},
    )
    _write(network, "description", description.as_text(annotation, theirs, keys))
    if view is not None and style is not None:
        apply_style(network, style)
    return style, gone


def _write(network: OpenNetwork, column: str, text: str) -> None:
    about = network.table(NETWORK)
    types = {name.lower(): (name, type) for name, type in about.types().items()}
    if column not in types:
        about.add({column: "string"}, {network.suid: {column: text}})
    elif types[column][1] == "string":
        name = types[column][0]
        about.fill([name], {network.suid: {name: text or None}})


def _cell(row: Mapping[str, Any], column: str) -> Any:
    return next((value for name, value in row.items() if name.lower() == column.lower()), None)


def _titled(name: str, annotation: Annotation) -> str:
    return f"{name} ({annotation.label})" if annotation.label else name


def _subnetwork(
    parent: OpenNetwork, annotation: Annotation, keys: Mapping[str, int]
) -> OpenNetwork:
    """With columns and a style of its own, which a later run on the parent leaves alone."""
    title = _titled(f"{parent.name} top {len(keys)}", annotation)
    network = networks.create_subnetwork(parent, list(keys.values()), title)
    view = network.view(new=True)
    _annotate(network, annotation.among(keys), keys, is_new=parent.view() is None)
    select(network, [])
    if view is not None:
        network.rest.command("layout/force-directed", network=f"SUID:{network.suid}")
        fit(network.rest, view)
    logger.info(f"Made the subnetwork {network.name!r}.")
    return network


def _terms(rest: CyRest, terms: Terms, parent: str) -> OpenNetwork:
    content = AnnotatedNetwork.of_terms(terms, parent)
    network, keys = open_new(rest, content, content.name)
    _annotate(network, terms.annotation, keys, is_new=True)
    return network


def _add_groups(network: OpenNetwork, annotation: Annotation, keys: Mapping[str, int]) -> None:
    found = {k: [keys[n] for n in nodes if n in keys] for k, nodes in annotation.groups().items()}
    groups = {name: members for name, members in found.items() if members}
    if not groups:
        Notes().warn("This result has no module, so no group was made.")
        return
    count = column_name("groups", annotation.label)
    network.table(NETWORK).add({count: "integer"}, {network.suid: {count: len(groups)}})
    for name, members in groups.items():
        network.rest.post(f"networks/{network.suid}/groups", {"name": name, "nodes": members})
    logger.info(f"Made a group of each module ({len(groups):,}).")


def _remove_groups(network: OpenNetwork, label: str | None) -> None:
    """Those that an earlier run made. SUIDs change between sessions, so their members tell."""
    about = network.table(NETWORK).rows().get(network.suid, {})
    if not _cell(about, column_name("groups", label)):
        return
    modules: dict[str, set[int]] = {}
    for suid, row in network.table(NODES).rows().items():
        if name := _cell(row, column_name("shown_as", label)):
            modules.setdefault(name, set()).add(suid)
    for group in network.rest.get(f"networks/{network.suid}/groups"):
        if not group["collapsed"] and set(group["nodes"]) in modules.values():
            network.rest.delete(f"networks/{network.suid}/groups/{group['SUID']}")
