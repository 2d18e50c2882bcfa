"""A network's nodes while it is built: added from a list, labelled, renamed and merged."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Integers, Mask
from ...errors import Notes, SantaError, count, some, unknown
from ...messages import Advice, option, sentences
from ...model.network import Network
from ...model.provenance import Source
from ...model.spelling import spreadsheet_dates
from ..cells import clean_ids
from ..columns import Attributes, as_text, find_column, text_frame, typed
from ..input_file import is_file, open_input
from ..table import Table, read_table
from .raw import RawNetwork, renamed

_LABEL_COLUMNS = (
    *("label", "display name", "display_name", "preferred_name", "symbol", "gene symbol"),
    *("gene_symbol", "hgnc_symbol", "gene name", "gene_name", "external_gene_name", "common"),
)
_WHAT_LABELS_ARE = Advice("Give {} a table of ids and names.", option("labels"))
_NO_VALUE = ("", "-", "NA", "#N/A", "nan", "NaN")


class NodeList:
    """`table` is text, indexed by id. The raw network's nodes stay its first rows, in order."""

    def __init__(self, raw: RawNetwork, left_out: Mask, notes: Notes) -> None:
        self.name, self.notes, self.id_columns = raw.edges.name, notes, raw.id_columns
        table = pd.DataFrame(index=range(len(raw.ids))) if raw.nodes is None else raw.nodes
        self.table = table.set_axis(pd.Index(raw.ids, dtype=object))
        self.left_out = left_out
        self.sources: list[Source] = []

    def add(self, nodes: Any) -> None:
        """From a file, a DataFrame indexed by id, or a collection of ids."""
        if nodes is None:
            return
        if is_file(nodes):
            table, column = self._read(nodes, "nodes")
            given = text_frame(table).set_axis(pd.Index(table.ids(column), dtype=object))
            given = given.drop(columns=table.columns[column])
            self.id_columns = [*self.id_columns, table.columns[column]]
        elif isinstance(nodes, pd.DataFrame):
            columns = Attributes.of("nodes", "node", dict(nodes.items()), len(nodes))
            given = text_frame(columns).set_axis(_as_ids(nodes.index))
            counts_rows = isinstance(nodes.index, pd.RangeIndex)
            if counts_rows and not given.index.isin(self.table.index).any():
                raise SantaError("nodes= must be indexed by node id: use nodes.set_index(COLUMN).")
        elif isinstance(nodes, Iterable):
            given = pd.DataFrame(index=_as_ids(nodes))
        else:
            raise SantaError(f"nodes= takes a file, ids or a DataFrame, not {nodes!r:.60}.")
        given = given[(given.index != "") & ~given.index.duplicated()]
        new = given.index[~given.index.isin(self.table.index)]
        self.left_out = np.append(
            self.left_out & ~self.table.index.isin(given.index), np.zeros(len(new), dtype=bool)
        )
        self.table = pd.concat([self.table, pd.DataFrame(index=new)]).fillna("").astype(object)
        for name in given:
            self._fill(name, given[name])
        if len(new):
            self.notes.add(
                f"{self.name}: added {count(len(new), 'node')} without edges: {some(new, 3)}."
            )

    def label(self, labels: Any) -> None:
        """From a file or a mapping of ids to readable names; else from a likely attribute."""
        if "label" in self.table and self.table["label"].nunique() * 10 < len(self.table):
            self.table = self.table.rename(columns={"label": "label (attribute)"})  # a category
        found = find_column(list(self.table.columns), _LABEL_COLUMNS)
        if found is not None:
            self.table["label"] = self.table.iloc[:, found]
        if labels is None:
            return
        if is_file(labels):
            table, column = self._read(labels, "labels")
            ids, names = table.ids(column), table.text(_label_column(table, column))
        elif isinstance(labels, Mapping | pd.Series):
            ids, names = _as_ids(labels.keys()), _as_ids(name for _, name in labels.items())
        else:
            raise SantaError(f"labels= takes a file or a mapping from ids, not {labels!r:.60}.")
        given = pd.Series(np.asarray(names), index=pd.Index(ids, dtype=object), dtype=object)
        given = given[~given.isin(_NO_VALUE)]
        self._check_labels(given[given.index.isin(self.table.index)])
        self._fill("label", given[~given.index.duplicated()])
        labelled = int(self.table.index.isin(given.index).sum())
        self.notes.add(f"{self.name}: labelled {labelled:,} of {count(len(self.table), 'node')}.")

    def _check_labels(self, labels: "pd.Series[Any]") -> None:
        """An edge list or a table of scores would show each gene under a false name."""
        doubts = {
            "other nodes' ids": labels.isin(self.table.index) & (labels != labels.index),
            "decimal numbers": labels.str.fullmatch(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?"),
        }
        for kind, doubtful in doubts.items():
            if 2 * doubtful.sum() > len(labels):
                self.notes.warn(
                    f"{self.name}: most labels are {kind} ({some(labels[doubtful], 3)}), and "
                    "results will show them as names.",
                    _WHAT_LABELS_ARE,
                )

    def rename(self, node_id: str | None) -> None:
        """Take ids from an attribute. A node without it keeps its id, and still carries paths."""
        if node_id is None:
            return
        found = find_column(list(self.table.columns), [node_id])
        if found is None:
            if node_id in self.id_columns:
                return
            error = unknown("node attribute", node_id, self.table.columns, self.name)
            advice = Advice("A table given as {} supplies them.", option("nodes"))
            raise error if len(self.table.columns) else SantaError(error, advice)
        old, new = self.table.index.to_numpy(), clean_ids(self.table.iloc[:, found])
        blank = pd.Index(new).isin(_NO_VALUE)
        if blank.all():
            raise SantaError(f"{self.name}: no node has a {node_id!r}. Choose another attribute.")
        if (shown := blank & ~self.left_out).any():
            self.notes.add(
                f"{self.name}: {count(int(shown.sum()), 'node')} without a {node_id!r} kept "
                f"the old id: {some(old[shown], 3)}."
            )
        if "label" not in self.table and list(self.id_columns[:1]) != ["id"]:
            self.table["label"] = old
        self.table.index = pd.Index(renamed(old, new, blank), dtype=object)

    def finish(self, merge_case: bool) -> tuple[Integers, pd.DataFrame]:
        """Each raw node's row in the final table, and that table, with numbers as numbers."""
        if dropped := int(self.left_out.sum()):
            self.notes.add(
                f"{self.name}: left out {count(dropped, 'node')} with no edge remaining.",
                Advice("To keep them, list them in {}.", option("nodes")),
            )
        table = self.table[~self.left_out]
        shared = table.index[table.index.duplicated()].unique()
        if merge_case:
            table = table.set_axis(self._in_one_case(table.index))
        position = np.full(len(self.table), -1, dtype=np.int32)
        is_distinct = table.index.is_unique
        position[~self.left_out] = (
            np.arange(len(table)) if is_distinct else table.index.factorize()[0]
        )
        if len(shared):
            self.notes.warn(
                f"{self.name}: nodes that share an id were merged ({count(len(shared), 'id')}: "
                f"{some(shared, 3)}).",
                Advice("To keep them apart, choose another attribute with {}.", option("node_id")),
            )
        if not is_distinct:
            table = table.where(table != "").groupby(level=0, sort=False).first().fillna("")
        self._check_ids(table.index)
        columns = {
            name: cells.where(cells != "") if name == "label" else typed(cells)
            for name, cells in table.astype(object).items()
        }
        return position, pd.DataFrame(columns, index=table.index)

    def _in_one_case(self, ids: pd.Index) -> pd.Index:
        """Of several spellings the one with the most capitals stays, whatever the rows' order."""
        spelling = {name.upper(): name for name in sorted(ids, reverse=True)}
        if merged := ids.nunique() - len(spelling):
            self.notes.add(f"{self.name}: merged {count(merged, 'node')} by letter case.")
        return pd.Index([spelling[name.upper()] for name in ids], dtype=object)

    def _check_ids(self, ids: pd.Index) -> None:
        is_alike = ids.str.upper().duplicated(keep=False)
        if is_alike.any():
            # Fly's Dl and dl are two genes, so a few pairs among names of mixed case get a note.
            others = ids[~is_alike]
            in_one_case = max(others.str.isupper().sum(), others.str.istitle().sum())
            is_one_case = in_one_case > 0.9 * len(others)
            in_pairs = sorted(ids[is_alike].sort_values().tolist(), key=str.lower)
            (self.notes.warn if is_one_case or 50 * len(in_pairs) > len(ids) else self.notes.add)(
                f"{self.name}: {len(in_pairs):,} ids that differ only in letter case are different "
                f"nodes: {some(in_pairs, 4)}.",
                Advice("If they are the same genes, give {}.", option("merge_case", True)),
            )
        if dates := spreadsheet_dates(ids.tolist(), range(len(ids))):
            self.notes.warn(
                f"{self.name} has {count(len(dates), 'node')} that a spreadsheet seems to have "
                f"turned into dates: {some(ids[dates], 10)}. No gene will match them. Restore the "
                "symbols (such as SEPT2 or MARCH1) and store the columns as text."
            )

    def _fill(self, name: str, values: "pd.Series[Any]") -> None:
        given = values.reindex(self.table.index).fillna("").to_numpy(dtype=object)
        self.table[name] = np.where(given != "", given, self.table.get(name, ""))

    def _read(self, path: Any, role: str) -> tuple[Table, int]:
        """The table, and the column that holds most of the network's ids."""
        file = open_input(path)
        table, known = read_table(file), self.table.index.unique()
        if table.header and known.isin(table.header).any() and not table.comments:
            table = read_table(file, header=False)
        shared = [int(known.isin(table.ids(index)).sum()) for index in range(len(table.columns))]
        column = int(np.argmax(shared))
        if not shared[column] and (role == "labels" or len(shared) > 1):
            cause = (
                f"no column holds the network's ids, such as {some(known, 3)}; "
                f"the first has {some(table.text(0), 3)}."
            )
            if role == "labels":
                raise table.error(sentences(cause, _WHAT_LABELS_ARE))
            self.notes.warn(f"{table.name}: {cause} They are added as nodes without edges.")
        if role == "nodes" and table.header_is_guess and table.ids(column)[0] not in known:
            first = some(table.ids(column)[:1])
            self.notes.warn(
                f"{table.name}: {first} is taken as a node. If it is a header, call it 'id'."
            )
        self.notes.repeat(table.notes)
        self.sources.append(file.source(role, "table"))
        return table, column


def with_names_from(table: Table, network: Network) -> Network:
    """The network labelled from a table of genes, if that has its ids and a column of symbols."""
    named = next((at for at in map(table.find, _LABEL_COLUMNS) if at is not None), None)
    if named is None or table.is_numeric(named):
        return network
    shared = [int(network.ids.isin(table.ids(at)).sum()) for at in range(len(table.columns))]
    column = int(np.argmax(shared))
    if column == named or 2 * shared[column] < min(len(table), network.n_nodes):
        return network
    labels = pd.Series(np.asarray(table.text(named)), table.ids(column), dtype=object)
    labels = labels[~labels.isin(_NO_VALUE)]
    notes = Notes(network.notes)
    notes.add(f"Genes are named by the column {table.columns[named]!r} of {table.name}.")
    nodes = network.node_table.assign(label=labels[~labels.index.duplicated()])
    return replace(network, node_table=nodes, notes=tuple(notes))


def _label_column(table: Table, id_column: int) -> int:
    others = [index for index in range(len(table.columns)) if index != id_column]
    if not others:
        raise table.error(f"{option('labels')} needs two columns: the id, and the name to show.")
    named = (table.find(name) for name in (*_LABEL_COLUMNS, "name"))
    textual = (index for index in others if not table.is_numeric(index))
    return next(index for index in (*named, *textual, others[0]) if index in others)


def _as_ids(values: Iterable[object]) -> pd.Index:
    return pd.Index([as_text(value) for value in values], dtype=object)
