"""Which two columns of a table are the ends of its edges."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..._types import Array
from ...errors import SantaError, some
from ...messages import Advice, Mention, option, sentences
from ..cells import clean_ids, counts_up, is_number
from ..columns import Columns, Pair
from ..header import words
from ..measurements import result_tool
from ..table import Table

_OPPOSITES = {
    "source": ["target"],
    "from": ["to"],
    "src": ["dst", "tgt", "dest", "target"],
    "bait": ["prey"],
    "query": ["array"],
    "tail": ["head"],
    "head": ["tail"],
    "tf": ["target"],
    "regulator": ["target"],
    "ligand": ["receptor"],
    "start": ["end"],
    "1": ["2"],
    "a": ["b"],
    "x": ["y"],
    "i": ["j"],
    "u": ["v"],
    "one": ["two"],
}
_NODE_WORDS = re.compile(
    r"source|from|src|bait|query|regulator|ligand|tf|node|vertex|gene|prot|interactor|partner"
    r"|symbol|name|orf|locus|entrez|ensembl|uniprot|accession|\bid\b"
)
_NOT_NODES = re.compile(
    r"^(shared )?(interaction|interaction type|type|relation|edge|edge id|key|suid|index)$"
    r"|\b(score|weight|distance|length|pvalue|value|padj|fdr|fc|degree|count|rank|taxid|taxon"
    r"|organism|species|type|confidence|correlation)\b"
)
_CYTOSCAPE_NAME = re.compile(r"(.+?) \(([^()]*(?:\([^()]*\)[^()]*)?)\) (.+)")
END_OPTIONS = (option("source_column"), option("target_column"))
_HOW_TO_CHOOSE = Advice("Choose the node columns with {} and {}.", *END_OPTIONS)
# A gene may be called NA, but none is called any of these.
NO_NODE = ("", "-", "--", "#N/A", "#REF!", "#VALUE!", "#NAME?", "<NA>")


def name_ends(source: object, target: object) -> tuple[Mention, Mention]:
    """For a message: the options that choose these two columns."""
    return option("source_column", source), option("target_column", target)


def paired_columns(table: Columns) -> Pair | None:
    """The leftmost two columns that are named as two ends: source and target, gene1 and gene2."""
    return next(_named_pairs(table), None)


def lacks_header(table: Columns) -> bool:
    """Whether it is a file without a header. An object's columns always have names."""
    return isinstance(table, Table) and table.header is None


def _name_words(name: str) -> tuple[str, ...]:
    return tuple(words(re.sub(r"(?i)(gene|node|protein|entity|symbol)([ab])$", r"\1 \2", name)))


def _named_pairs(table: Columns) -> Iterator[Pair]:
    names = list(map(_name_words, table.columns[:100])) if not lacks_header(table) else []
    for first, name in enumerate(names):
        text = " ".join(name)
        is_about_nodes = _NODE_WORDS.search(text) or (first == 0 and name[:1] != ("column",))
        if not is_about_nodes or _NOT_NODES.search(text):
            continue
        for index, word in enumerate(name):
            for opposite in _OPPOSITES.get(word, ()):
                other = (*name[:index], opposite, *name[index + 1 :])
                if other in names and _can_be_ends(table, first, second := names.index(other)):
                    yield first, second


def end_columns(
    table: Columns, source: str | None, target: str | None, usual: Pair | None = None
) -> Pair:
    """The columns that the user named, else the format's `usual` ones, else the likeliest."""
    if usual and source is None and target is None:
        return usual
    if source is not None and target is not None:
        first, second = table.position(str(source)), table.position(str(target))
    elif len(table.columns) < 2:
        cause = f"it has one column ({some(table.text(0), 3)}), and an edge list needs two."
        advice = Advice("If it has more, name its separator with {}.", option("network_separator"))
        raise table.error(sentences(cause, "Give the network before the genes.", advice))
    else:
        first, second = paired_columns(table) or _likely_columns(table)
        given = [None if name is None else table.position(str(name)) for name in (source, target)]
        if any(column not in (None, first, second) for column in given):
            raise table.error("give both {} and {}.".format(*END_OPTIONS))
    if first == second:
        raise table.error("{} and {} must be different columns.".format(*END_OPTIONS))
    return first, second


def like_named_ends(table: Columns, first: int, second: int) -> Pair | None:
    """Two columns that share ids, in place of a pair such as bait symbol and prey accession.

    One of the two, or else both, is replaced by a column that names the same node on every row.
    """
    shared = shared_ids(table, first, second)
    for kept, replaced in ((first, second), (second, first)):
        for other in range(min(len(table.columns), 40)):
            if other in (first, second) or not _may_hold_nodes(table, other):
                continue
            if table.is_numeric(other) and not _NODE_WORDS.search(_spaced(table.columns[other])):
                continue
            shares_more = shared_ids(table, kept, other) > 10 * shared
            if shares_more and _go_together(table, replaced, other):
                return (kept, other) if kept == first else (other, kept)
    pairs = other_pairs(table, first, second).values()
    return next((pair for pair in pairs if shared_ids(table, *pair) > 10 * shared), None)


def other_pairs(table: Columns, first: int, second: int) -> dict[str, Pair]:
    """Further pairs of columns that name the same two ends, by what they call them: 'symbol'."""
    found = {}
    for one, other in _named_pairs(table):
        if {one, other} & {first, second} or not _go_together(table, first, one):
            continue
        if _go_together(table, second, other):
            theirs = _name_words(table.columns[other])
            name = " ".join(word for word in _name_words(table.columns[one]) if word in theirs)
            found[name or table.columns[one]] = one, other
    return found


def _go_together(table: Columns, one: int, other: int) -> bool:
    """Whether two columns are nearly one to one, as two names for the same things are."""
    top = table.head(2000)
    rows = zip(top.text(one), top.text(other), strict=True)
    pairs = {pair for pair in rows if not {*pair} & {*NO_NODE}}
    distinct = (len({*side}) for side in zip(*pairs, strict=True))
    return bool(pairs) and len(pairs) <= 1.5 * min(distinct)


def _may_hold_nodes(table: Columns, column: int) -> bool:
    return _holds_ids(table, column) and not _NOT_NODES.search(_spaced(table.columns[column]))


def _spaced(name: str) -> str:
    return " ".join(words(name))


def joins_up(table: Columns) -> bool:
    """Whether the two likeliest columns share ids, as the two ends of a network's edges do."""
    try:
        first, second = _likely_columns(table)
    except SantaError:
        return False
    return shared_ids(table, first, second) > 0


def shared_ids(table: Columns, first: int, second: int) -> int:
    """How many values occur in both columns in different rows, as a network's nodes do."""
    pairs = np.column_stack([table.text(first), table.text(second)])
    one, other = (set(clean_ids(side)) for side in pairs[pairs[:, 0] != pairs[:, 1]].T)
    return len(one & other - {*NO_NODE})


def _likely_columns(table: Columns) -> Pair:
    """The first two columns that can be nodes, unless only another two share ids."""
    usable = [i for i in range(min(len(table.columns), 8)) if _may_hold_nodes(table, i)]
    if len(table.columns) == 2 and len(usable) < 2 and shared_ids(table, 0, 1):
        usable = [0, 1] if _holds_ids(table, 0) == _holds_ids(table, 1) else usable
    if len(usable) > 2 and usable[0] == 0 and _is_row_label(table, usable[1], usable[2]):
        usable = usable[1:]
    if len(usable) < 2 or result_tool(table.columns):
        raise _no_two_columns(table)
    first, second = usable[:2]
    if _has_a_row_a_gene(table, first, second) or _holds_flags(table, usable):
        raise _no_two_columns(table)
    are_neighbours, share_ids = second == first + 1, shared_ids(table, first, second) > 0
    if are_neighbours and share_ids:
        return first, second
    sharing = [
        pair
        for pair in combinations(usable, 2)
        if shared_ids(table, *pair) and not any(map(table.is_numeric, pair))
    ]
    # HPRD has several such pairs, all as far apart: each end has a symbol, an id and a RefSeq.
    if sharing[:1] == [(first, second)] or len({other - one for one, other in sharing}) == 1:
        return sharing[0]
    if sharing:
        one, other = (table.columns[index] for index in sharing[0])
        cause = f"{one!r} and {other!r} may be the nodes, among others."
        raise table.error(sentences(cause, _HOW_TO_CHOOSE))
    if table.is_numeric(first) != table.is_numeric(second) or not (are_neighbours or share_ids):
        raise _no_two_columns(table)
    return first, second


def _has_a_row_a_gene(table: Columns, first: int, second: int) -> bool:
    """Whether it lists genes once each, beside their symbols or chromosomes and not partners."""
    ids = table.text(first)
    if len(ids) <= 50 or len(set(ids[:200])) < len(ids[:200]) or len(set(ids)) < len(ids):
        return False
    return shared_ids(table, first, second) * 10 < len(set(table.text(second))) - 1


def _holds_flags(table: Columns, columns: list[int]) -> bool:
    """Whether it is a matrix of 0 and 1, which would be read as a network of two nodes."""
    top = table.head(200)
    return len(top) > 2 and all({*clean_ids(top.text(c))} <= {"0", "1"} for c in columns[:2])


def _no_two_columns(table: Columns) -> SantaError:
    return table.error(
        sentences(
            "it does not look like a network: no two columns clearly hold nodes "
            f"({some(table.columns, 12)}). If these are weights, give the network first.",
            _HOW_TO_CHOOSE,
            Advice("If it is an adjacency matrix, give {}.", option("input_format", "matrix")),
        )
    )


def _can_be_ends(table: Columns, first: int, second: int) -> bool:
    if _holds_ids(table, first) and _holds_ids(table, second):
        return True
    return bool(
        _NODE_WORDS.search(table.columns[first].lower()) and shared_ids(table, first, second)
    )


def _holds_ids(table: Columns, column: int) -> bool:
    """Measurements have fractions or signs; ids, even numeric ones, do not."""
    sample = clean_ids(table.head(200).text(column))
    filled = [cell for cell in sample if cell]
    measured = sum(is_number(cell) and not cell.isalnum() for cell in filled)
    return bool(filled) and measured <= 0.2 * len(filled)


def _is_row_label(table: Columns, second: int, third: int) -> bool:
    """Whether the first column only numbers the rows, as R and pandas write it."""
    cells, header = table.text(0), table.header
    if len(set(cells)) < len(cells):
        return False
    if (header and not header[0]) or table.columns[0] == "Unnamed: 0":
        return all(map(str.isdecimal, cells)) or not shared_ids(table, 0, second)
    if not all(map(str.isdecimal, cells)):
        return False
    if not (table.is_numeric(second) or table.is_numeric(third)):
        return True
    if len(cells) <= 9 or not counts_up(cells):
        return False
    return shared_ids(table, second, third) > shared_ids(table, 0, second)


def cytoscape_ends(table: Columns) -> Array | None:
    """The two nodes in each 'A (interacts with) B'. None if two columns name the nodes already.

    Columns of numbers do not count, since they hold Cytoscape's own keys (SUIDs).
    """
    paired = paired_columns(table)
    if paired is not None and not all(map(table.is_numeric, paired)):
        return None
    kinds = table.find("shared interaction", "interaction")
    for column in (table.find("shared name"), table.find("name")):
        if column is None:
            continue
        names = table.text(column)
        if not any(_CYTOSCAPE_NAME.fullmatch(name[:500]) for name in names[:20]):
            continue
        pairs = np.empty((len(names), 2), dtype=object)
        given = [""] * len(names) if kinds is None else table.text(kinds)
        for row, (name, kind) in enumerate(zip(names, given, strict=True)):
            # A node's own name may have brackets, so the row's interaction is tried first.
            parts = name.split(f" ({kind}) ")
            if len(parts) != 2 and name.count(" (") == 1:
                match = _CYTOSCAPE_NAME.fullmatch(name)
                parts = [match[1], match[3]] if match else []
            if len(parts) != 2:
                cause = f"{some([name])} is not written as 'A (interaction) B'."
                raise table.error(f"{cause} Export the network itself, as CX2 or GraphML.", row)
            pairs[row] = [part.strip() for part in parts]
        return pairs
    return None
