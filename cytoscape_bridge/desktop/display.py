"""Puts an annotation on an open network: columns, style, selection, groups and new networks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from santa_graphtool import Result
from santa_graphtool.errors import Notes, logger, saying_each_once
from santa_graphtool.messages import Advice, option

from .. import description
from ..annotated import AnnotatedNetwork
from ..annotation import Annotation, Terms
from ..columns import cells_of
from ..names import column_name
from ..style import grey_under
from . import networks
from .canvas import caption
from .cyrest import CyRest
from .display_options import DisplayOptions
from .groups import add_groups, expanded, remove_groups
from .images import export_image
from .local_columns import NETWORK, NODES, cell
from .networks import OpenNetwork
from .styles import DesktopStyle, put_style, warn_of_bypasses
from .views import VIEW_THRESHOLD, Drawing, apply_style, current_kept, fit, select

# The style that the view had before any of ours.
_OWN_STYLE = "__" + column_name("own_style", None)
# Cytoscape's default limits for what is in sight, beyond which it draws less.
_BORDERS_BELOW_NODES, _DETAIL_BELOW_ELEMENTS = 800, 8000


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
    if showing.groups and annotation.groups().keys() & annotation.modules:
        # By default Cytoscape draws nothing for a group that is not collapsed.
        annotation = replace(annotation, labels_groups=True)
    with expanded(network), saying_each_once():
        return _display(network, annotation, keys, showing, result, is_new)


def _display(
    network: OpenNetwork,
    annotation: Annotation,
    keys: Mapping[str, int],
    showing: DisplayOptions,
    result: Result | None,
    is_new: bool,
) -> Shown:
    remove_groups(network, annotation.label)
    style, gone = _annotate(network, annotation, keys, like=None if is_new else network)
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
        add_groups(network, annotation, present)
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
        opened.await_drawing()
        fit(opened, view)
    return opened, keys


def _annotate(
    network: OpenNetwork,
    annotation: Annotation,
    keys: Mapping[str, int],
    *,
    like: OpenNetwork | None,
) -> tuple[str | None, set[int]]:
    """Returns the style's title, and the nodes that are no longer there.

    The look lies over that of the network `like`, or over a plain one.
    """
    about, nodes = network.table(NETWORK), network.table(NODES)
    before, view = about.rows().get(network.suid, {}), network.view()
    record, style = column_name("style", annotation.label), None
    drawing = None if view is None else Drawing.of(network, view)
    is_large = drawing is not None and not _has_borders(network, drawing)
    own = DesktopStyle.plain(_label_column(annotation), is_large=is_large)
    if like is not None and (their_view := like.view()) is not None:
        covered = like.table(NETWORK).rows().get(like.suid, {}).get(_OWN_STYLE)
        own = DesktopStyle.of_view(like, their_view).uncovered(network.rest, covered)
    if annotation.is_drawn:
        if drawing is not None:
            own = own.revealing(drawing.spacing)
            if is_large:
                annotation = annotation.from_afar(max(drawing.box.width, drawing.box.height))
        if own.title is not None:
            _write(network, _OWN_STYLE, own.title)
        earlier = cell(before, record)
        style = put_style(network, own, annotation, str(earlier) if earlier else None)

    def is_stale(column: str) -> bool:
        return annotation.replaces(column, before)

    # The p-values go first and return last, so that a run cut short never mixes two analyses.
    theirs = description.cleared(annotation, cell(before, "description"))
    if theirs != (cell(before, "description") or ""):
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
    if drawing is not None:
        if style is not None:
            apply_style(network, style)
            shown, colours = (
                annotation.node_columns[annotation.style.fill],
                annotation.style.colours,
            )
            fills = {
                keys[n]: colours.get(line, "") for n, line in shown.values.items() if n in keys
            }
            warn_of_bypasses(network, drawing.view, fills, grey_under(own.defaults))
        caption(network, replace(drawing, margin=own.reach), annotation, keys, own.defaults)
    return style, gone


def _label_column(annotation: Annotation) -> str:
    """Other networks may come to use the style, and they have `name` but not our columns."""
    labels = annotation.node_columns.get(annotation.style.label)
    are_ids = labels is None or all(node == label for node, label in labels.values.items())
    return "name" if are_ids else annotation.style.label


def _has_borders(network: OpenNetwork, drawing: Drawing) -> bool:
    nodes = len(drawing.points)
    edges = int(network.rest.get(f"networks/{network.suid}/edges/count")["count"])
    return nodes < _BORDERS_BELOW_NODES and nodes + edges < _DETAIL_BELOW_ELEMENTS


def _write(network: OpenNetwork, column: str, text: str) -> None:
    about = network.table(NETWORK)
    types = {name.lower(): (name, type) for name, type in about.types().items()}
    if column not in types:
        about.add({column: "string"}, {network.suid: {column: text}})
    elif types[column][1] == "string":
        name = types[column][0]
        about.fill([name], {network.suid: {name: text or None}})


def _titled(name: str, annotation: Annotation) -> str:
    return f"{name} ({annotation.label})" if annotation.label else name


def _subnetwork(
    parent: OpenNetwork, annotation: Annotation, keys: Mapping[str, int]
) -> OpenNetwork:
    """With columns and a style of its own, which a later run on the parent leaves alone."""
    title = _titled(f"{parent.name} top {len(keys)}", annotation)
    network = networks.create_subnetwork(parent, list(keys.values()), title)
    view = network.view(new=True)
    select(network, [])
    if view is not None:
        network.await_drawing()
        network.rest.command("layout/force-directed", network=f"SUID:{network.suid}")
    _annotate(network, annotation.among(keys), keys, like=parent)
    logger.info(f"Made the subnetwork {network.name!r}.")
    return network


def _terms(rest: CyRest, terms: Terms, parent: str) -> OpenNetwork:
    content = AnnotatedNetwork.of_terms(terms, parent)
    network, keys = open_new(rest, content, content.name)
    _annotate(network, terms.annotation, keys, like=None)
    return network
