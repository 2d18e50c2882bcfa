"""Writes typed columns that belong to one network alone, and checks that they were stored."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from ..columns import LIST_OF
from .cyrest import CyRest, CytoscapeError, finally_unless_silent

NODES, EDGES, NETWORK = "defaultnode", "defaultedge", "defaultnetwork"

Rows = Mapping[int, Mapping[str, Any]]
"""Cells by SUID and column. An empty cell has no entry."""


def cell(row: Mapping[str, Any], column: str) -> Any:
    """Cytoscape ignores case in the names of columns."""
    return next((value for name, value in row.items() if name.lower() == column.lower()), None)


class Table:
    """The node, edge or network table of one network."""

    def __init__(self, rest: CyRest, network: int, kind: str) -> None:
        self._rest, self._network, self._kind = rest, network, kind
        self._path = f"networks/{network}/tables/{kind}"

    def types(self) -> dict[str, str]:
        """Each column's type, as CX2 spells it."""
        return {
            column["name"]: (
                LIST_OF + column["listType"] if column["type"] == "List" else column["type"]
            ).lower()
            for column in self._rest.get(f"{self._path}/columns")
        }

    def rows(self) -> dict[int, dict[str, Any]]:
        return {row["SUID"]: row for row in self._rest.get(f"{self._path}/rows")}

    def add(self, types: Mapping[str, str], rows: Rows) -> set[int]:
        """Create and fill columns. Returns the SUIDs in `rows` that the table no longer has."""
        if not types:
            return set()
        # Left to itself, Cytoscape guesses a type from the first value and shares the column.
        definitions = [
            {
                "name": name,
                "type": type.removeprefix(LIST_OF).capitalize(),
                "list": type.startswith(LIST_OF),
                "local": True,
            }
            for name, type in types.items()
        ]
        self._rest.post(f"{self._path}/columns", definitions)
        return self.fill(types, rows)

    def fill(self, columns: Collection[str], rows: Rows, *, whole: bool = True) -> set[int]:
        """Write to columns that exist. If `whole`, cells that `rows` lacks must be empty."""
        data = [{"SUID": suid, **cells} for suid, cells in rows.items()]
        body = {"key": "SUID", "dataKey": "SUID", "data": data}
        self._rest.put(self._path, body, **{"class": "local"})

        # It answers 200 whatever it stored.
        stored = self.rows()
        for suid, row in stored.items():
            for name in columns if whole else rows.get(suid, ()):
                sent, found = rows.get(suid, {}).get(name), row.get(name)
                if found != sent and (sent is not None or found not in ("", [])):
                    raise CytoscapeError(
                        f"Cytoscape did not store the column {name!r} as it was sent: "
                        f"{sent!r:.60} came back as {found!r:.60}. Do not use the santa:: columns "
                        "of this network. Try again, or save the result as a CX2 file."
                    )
        return set(rows) - set(stored)

    def remove(self, unwanted: Callable[[str], bool]) -> None:
        """Delete columns from this network and from no other.

        A column that came from a file may be shared with the collection, which CyREST does not
        reveal. Deleting it then empties the other networks too, so they get their own copy.
        """
        names = [name for name in self.types() if unwanted(name)]
        if not names:
            return
        at_risk = []
        for suid in set(self._rest.get("networks")) - {self._network}:
            other = Table(self._rest, suid, self._kind)
            if types := {name: type for name, type in other.types().items() if name in names}:
                at_risk.append((other, types, other.rows()))

        def restore() -> None:
            for other, types, rows in at_risk:
                left = other.types()
                lost = {name: type for name, type in types.items() if name not in left}
                other.add(
                    lost, {s: {k: row[k] for k in lost if k in row} for s, row in rows.items()}
                )

        with finally_unless_silent(restore):
            for name in names:
                self._rest.delete(f"{self._path}/columns/{name}")
