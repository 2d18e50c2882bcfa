"""Cytoscape's groups: those that we make of modules, and those that the user has collapsed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from santa_graphtool.errors import Notes, logger

from ..annotation import Annotation
from ..names import column_name
from .cyrest import finally_unless_silent
from .local_columns import NETWORK, NODES, cell
from .networks import OpenNetwork
from .views import select, selection


@contextmanager
def expanded(network: OpenNetwork) -> Iterator[int]:
    """Collapsed groups are open inside this block. Gives their number.

    Their members are genes too, and would otherwise come back with an earlier run's values.
    A group's node is selected if any of its members is, and the other way round.
    """
    rest, opened = network.rest, list[Any]()
    path = f"networks/{network.suid}/groups"

    def collapse() -> None:
        present = {each["SUID"] for each in _groups(network)} if opened else set()
        for group in (each for each in reversed(opened) if each["SUID"] in present):
            is_selected = not set(selection(network)).isdisjoint(group["nodes"])
            rest.act(f"{path}/{group['SUID']}/collapse")
            if is_selected:
                select(network, [*selection(network), group["SUID"]])

    def next_collapsed() -> Any:
        """One that is itself inside a collapsed group must wait for that."""
        closed = [each for each in _groups(network) if each["collapsed"]]
        hidden = {suid for each in closed for suid in each["nodes"]}
        hidden |= {each["SUID"] for each in opened}
        return next((each for each in closed if each["SUID"] not in hidden), None)

    with finally_unless_silent(collapse):
        while group := next_collapsed():
            is_selected = group["SUID"] in selection(network)
            rest.act(f"{path}/{group['SUID']}/expand")
            opened.append(group)
            if is_selected:
                select(network, [*selection(network), *group["nodes"]])
        yield len(opened)


def add_groups(network: OpenNetwork, annotation: Annotation, keys: Mapping[str, int]) -> None:
    found = {k: [keys[n] for n in nodes if n in keys] for k, nodes in annotation.groups().items()}
    groups = {name: members for name, members in found.items() if members}
    if not groups:
        Notes().warn("This result has no module, so no group was made.")
        return
    count = column_name("groups", annotation.label)
    network.table(NETWORK).add({count: "integer"}, {network.suid: {count: len(groups)}})
    column = _members_column(annotation.label)
    rows = {suid: {column: name} for name, members in groups.items() for suid in members}
    network.table(NODES).remove(lambda name: name.lower() == column.lower())
    network.table(NODES).add({column: "string"}, rows)
    for name, members in groups.items():
        network.rest.post(f"networks/{network.suid}/groups", {"name": name, "nodes": members})
    logger.info(
        f"Made a group of each module ({len(groups):,}). Double-click a member to collapse one."
    )


def remove_groups(network: OpenNetwork, label: str | None) -> None:
    """Those that an earlier run made. SUIDs change between sessions, so their members tell."""
    about = network.table(NETWORK).rows().get(network.suid, {})
    if not cell(about, column_name("groups", label)):
        return
    modules: dict[str, set[int]] = {}
    nodes, column = network.table(NODES), _members_column(label)
    # Sessions that earlier versions saved have only the legend's lines.
    known_by = column if cell(nodes.types(), column) else column_name("shown_as", label)
    for suid, row in nodes.rows().items():
        if name := cell(row, known_by):
            modules.setdefault(name, set()).add(suid)
    for group in _groups(network):
        if set(group["nodes"]) in modules.values():
            network.rest.delete(f"networks/{network.suid}/groups/{group['SUID']}")
    nodes.remove(lambda name: name.lower() == column.lower())


def _members_column(label: str | None) -> str:
    return "__" + column_name("group", label)


def _groups(network: OpenNetwork) -> Any:
    return network.rest.get(f"networks/{network.suid}/groups")
