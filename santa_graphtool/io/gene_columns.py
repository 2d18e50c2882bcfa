"""Which columns of a table may name its genes, and which may name its sets.

These functions only list the candidates, the likeliest first. Where there are several, the network
chooses among them (`model.readings`).
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

import numpy as np

from .._types import Floats
from ..errors import some
from ..messages import option
from ..model.spelling import UNIPROT
from .cells import is_missing, is_number
from .columns import Columns
from .header import words

_GENE_WORDS = re.compile(
    r"(gene|protein|node|orf|locus|symbol|entrez|ensembl|ensg|uniprot|hgnc|accession|probe)\w*"
)
_ID_WORDS = frozenset(["id", "ids", "identifier", "name", "names", "label", "feature", "vertex"])
_NUMERIC_ID_WORDS = _ID_WORDS | {"ncbi", "human", "mouse", "shared", "homolog", "ortholog"}
_NUMERIC_ID = re.compile(r"(gene|node|entrez|entrezgene|locuslink|probe|protein)s?(ids?)?")
_UNNAMED = re.compile(r"|0|x|x\.?\d|v\d|\.\.\.\d|unnamed: \d|index|column ?\d", re.IGNORECASE)
_MEASUREMENT = re.compile(r"[-+]?(\d*[.,])?\d+([eE]-\d+)?")
_ZERO_OR_ONE = re.compile(r"\+?([01])([.,]0*)?([eE][-+]?0+)?")
_FLAGS = {
    **dict.fromkeys(["true", "yes", "t", "y", "wahr", "vrai", "1"], 1.0),
    **dict.fromkeys(["false", "no", "f", "n", "falsch", "faux", "0"], 0.0),
}
_KINDS = {
    "number": re.compile(r"\d+"),
    "compound": re.compile(r"[\w.@-]+( \(\w*\d\)|\.\.\d+\.|\|\d+)"),
    "ensembl": re.compile(r"(\d+\.)?ENS[A-Z]*\d{6,}(\.\d+)?"),
    "uniprot": re.compile(rf"({UNIPROT})(-\d+)?"),
    "refseq": re.compile(r"[NXYW][PMR]_\d+(\.\d+)?"),
    "symbol": re.compile(
        r"[A-Z][A-Z\d@.-]*(orf\d+)?|[A-Za-z][a-z]{0,5}\d[a-z\d.-]*|[A-Z][a-z]{1,4}"
    ),
}
# A table of genes has fewer rows than this, so larger numbers are ids and not row numbers.
_MOST_ROWS = 70_000
_SAMPLE = 200
_LEADING_COLUMNS = 100

_SET_WORD = re.compile(
    r"(gene)?sets?|(term|pathway|cluster|module|region|disease|group|list|signature|trait)s?"
    r"|(term|pathway|set|go|cluster|module)(id|name)|complex(es)?|category|community|go|gs|ont"
)
_TERM = re.compile(r"(GO|HP|MP|DOID|MONDO|FYPO|PO):\d{4,}|R-[A-Z]{3}-\d+|(path:)?[a-z]{3}\d{5}")
SYNONYM = re.compile(r"(?i)synonym|\bsyns?\b|alias|prev|old_|former|secondary|withdrawn")
_MEMBERS = re.compile(r"(?i)core.?enrichment|lead(ing)?.?edge|members|subunits|intersection")
_DIRECTIONS = (
    re.compile(r"up(reg(ulated)?)?|raised|increased|induced"),
    re.compile(r"(down|dn)(reg(ulated)?)?|lowered|decreased|repressed"),
)
# pySCENIC writes each target with its weight: [('MDM2', 1.0), ('ATM', 1.1)].
_WEIGHTED_MEMBER = re.compile(r"""\(['"]([^'"]+)['"], ?(?:np\.float\d+\()?[-+\d.e]+\)?\)""")
_WRAPPED = re.compile(r"(?:c\(|[\[({])(.*)[\])}]")
_RATIO = re.compile(r"\d+/\d+")
PACKING = re.compile(r" ?[;,|/]+ *")
_MARKER_COLUMNS = re.compile(
    r"(?i)avg_(log2?FC|diff)|pct[._]1|p_val_adj|myAUC|logfoldchanges|pvals(_adj)?|scores"
)
_CLUSTER = re.compile(r"(?i)(seurat_)?clusters?|group|ident|cell[ ._]?type|leiden|louvain")


class _Chance(Enum):
    LIKELY = auto()
    POSSIBLE = auto()
    LAST_RESORT = auto()


def heading(table: Columns, column: int) -> str:
    """The column's name as written; '' if it has none."""
    return table.header[column] if table.header else ""


def names_genes(title: str) -> bool:
    return any(_GENE_WORDS.fullmatch(word) for word in words(title))


def is_id_title(title: str) -> bool:
    """Whether a column's name says only what kind of id it holds: 'Gene ID', but not 'up genes'."""
    parts = words(title)
    return bool(parts) and all(w in _NUMERIC_ID_WORDS or _GENE_WORDS.fullmatch(w) for w in parts)


def is_flag(table: Columns, column: int) -> bool:
    """Whether it holds only TRUE and FALSE, yes and no, or 1 and 0."""
    cells = table.text(column)
    if not all(flag(cell) is not None for cell in set(cells[:20])):
        return False
    meanings = {flag(cell) for cell in set(cells)}
    return None not in meanings and not meanings.isdisjoint((0.0, 1.0))


def flag(cell: str) -> float | None:
    """1 or 0, NaN if the cell is missing, and None if it is anything else."""
    if (known := _FLAGS.get(cell.lower())) is not None:
        return known
    if spelt_out := _ZERO_OR_ONE.fullmatch(cell):
        return float(spelt_out[1])
    return np.nan if is_missing(cell) else None


def flags(table: Columns, column: int) -> Floats:
    cells = table.text(column)
    meanings = {cell: flag(cell) for cell in set(cells)}
    for row, cell in enumerate(cells if None in meanings.values() else ()):
        if meanings[cell] is None:
            title = table.columns[column]
            raise table.error(
                f"column {title!r} holds {cell[:60]!r}. Only 0 and 1 may be here.", row
            )
    return np.fromiter(map(meanings.__getitem__, cells), dtype=np.float64, count=len(cells))


def mostly_flags(table: Columns, column: int) -> bool:
    cells = table.text(column)[:30]
    return 5 * sum(flag(cell) is None for cell in cells) <= len(cells)


def id_columns(table: Columns) -> list[int]:
    """The columns that may name the genes, the likeliest first.

    Whole numbers are ids only on good evidence: counts, positions and row numbers would all
    match a network of Entrez ids.
    """
    chances = [
        (_chance_of_numbers if table.is_numeric(column) else _chance_of_text)(table, column)
        for column in range(min(len(table.columns), _LEADING_COLUMNS))
    ]
    likely, possible, last_resort = (
        [column for column, chance in enumerate(chances) if chance is level] for level in _Chance
    )
    found = likely + possible
    return [c for c in found if not _is_made_from(table, c, found)] or last_resort[:1]


def id_kind(cell: str) -> str:
    """What an id's form says of its kind. Whatever is no id is 'text'."""
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(cell)), "text")


def usual_kind(cells: Iterable[str]) -> str:
    kinds = Counter(map(id_kind, islice(cells, _SAMPLE)))
    return max(kinds, key=kinds.__getitem__, default="text")


def _is_made_from(table: Columns, column: int, others: list[int]) -> bool:
    """Whether it holds row names that R made from another column.

    Those are no ids: to keep them distinct, R turns a second RPL3 into RPL31, another gene.
    """
    title = heading(table, column).replace("row.names", "")
    if table.header is None or not _UNNAMED.fullmatch(title):
        return False

    def letters(place: int) -> list[str]:
        return [re.sub(r"[\W_]", "", cell) for cell in table.ids(place)[:: len(table) // 2000 + 1]]

    mine = letters(column)
    return any(
        sum(bool(gene) and gene in name for name, gene in zip(mine, letters(other), strict=True))
        > 0.9 * len(mine)
        for other in others
        if not _UNNAMED.fullmatch(heading(table, other))
    )


def _chance_of_text(table: Columns, column: int) -> _Chance | None:
    title, cells = heading(table, column), table.sample(column)
    expected = column == 0 or names_genes(title) or not _ID_WORDS.isdisjoint(words(title))
    if not cells or is_flag(table, column) or (not expected and holds_values(table, column)):
        return None
    is_prose = 2 * sum(" " in cell and id_kind(cell) != "compound" for cell in cells) > len(cells)
    is_category = 2 * len(set(cells)) <= len(cells) and not is_id_title(title)
    if is_prose or is_category:
        return _Chance.LAST_RESORT if expected else None
    return _Chance.LIKELY if expected else _Chance.POSSIBLE


def _chance_of_numbers(table: Columns, column: int) -> _Chance | None:
    title = heading(table, column)
    if numbers := _numeric_ids(table, column):
        sure = names_genes(title) or max(numbers) > len(table)
        return _Chance.LIKELY if sure else _Chance.POSSIBLE
    if column == 0:
        numbers = _whole_numbers(table, 0) if _UNNAMED.fullmatch(title) else []
        beyond_rows = max(numbers, default=0) > max(_MOST_ROWS, len(table))
        if beyond_rows:
            return _Chance.LIKELY
        are_fractions = 2 * sum(map(_is_fraction, cells := table.ids(0)[:_SAMPLE])) > len(cells)
        return None if are_fractions else _Chance.LAST_RESORT
    return None


def holds_values(table: Columns, column: int) -> bool:
    """Whether it is meant as a measurement, even a spoilt or empty one, and not as an id."""
    if column == 0 and numbers_rows(table):
        return False
    if is_flag(table, column):
        return True
    if table.is_numeric(column):
        return not _numeric_ids(table, column)
    cells = table.sample(column)
    if not cells:
        return table.header is not None and any(table.text(column))
    return 3 * sum(is_number(cell.lstrip("<>≤≥=~ ").rstrip("% *")) for cell in cells) > len(cells)


def numbers_rows(table: Columns) -> bool:
    """Whether the first column may be the row numbers that R and pandas write."""
    numbers = _whole_numbers(table, 0) if _UNNAMED.fullmatch(heading(table, 0)) else []
    if table.header is None:
        return numbers == list(range(1, len(table) + 1))
    return len(set(numbers)) == len(table) > 0 and max(numbers) <= max(_MOST_ROWS, len(table))


def starts_with_row_numbers(table: Columns) -> bool:
    """R and pandas save a nameless count of the rows before the column of ids."""
    if not table.header or table.header[0] or len(table.columns) < 2 or table.is_numeric(1):
        return False
    return all(cell.isdecimal() for cell in table.text(0))


def _numeric_ids(table: Columns, column: int) -> list[int]:
    """The column's numbers, if its name or its place says that they are ids."""
    title = heading(table, column)
    parts = words(title)
    if "".join(parts) in ("rownames", "rowname"):  # as R's merge and tibble keep them
        parts = ["names"]
    if parts and all(word in _NUMERIC_ID_WORDS or _NUMERIC_ID.fullmatch(word) for word in parts):
        numbers = _whole_numbers(table, column)
        is_category = 2 * len(set(numbers)) <= len(numbers) or set(numbers) <= {0, 1}
        return [] if is_category and not names_genes(title) else numbers
    # A vector of ids, or row names read back as X, saved again beside new row numbers.
    if column == 1 and table.header and _UNNAMED.fullmatch(title) and numbers_rows(table):
        numbers = _whole_numbers(table, column)
        return numbers if len(set(numbers)) > 0.9 * len(table) else []
    return []


def _whole_numbers(table: Columns, column: int) -> list[int]:
    """The column's numbers, if they are whole. A few ids of another kind may be among them."""
    cells = [cell.removesuffix(".") for cell in table.ids(column) if cell]
    if any(_MEASUREMENT.fullmatch(cell) for cell in cells if not cell.isdecimal()):
        return []
    return [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]


@dataclass(frozen=True)
class SetColumn:
    position: int
    is_certain: bool
    """Whether the table lists sets even though some of its columns hold numbers."""


def find_set_column(table: Columns, *, sure: bool) -> SetColumn | None:
    """The column that names each row's set. Unless `sure`, any that repeats itself will do."""
    if (clusters := cluster_column(table)) is not None and not sure:
        return SetColumn(clusters, False)
    columns = range(len(table.columns))
    first = heading(table, 0)
    may_lead = not names_genes(first) and (not sure or names_sets(first) or not table.header)
    if may_lead and (packed := packed_columns(table, but=0)):
        return SetColumn(_naming_packed(table, packed), True)
    if not sure and len(columns) > 2 and (packed := packed_columns(table, but=-1)):
        naming = _naming_packed(table, packed)
        if _may_name_sets(heading(table, naming)):
            return SetColumn(naming, True)
    texts = [c for c in columns if not table.is_numeric(c) or names_sets(heading(table, c))]
    distinct = {c: len(set(table.text(c)) - {""}) for c in columns}
    terms = [c for c in texts if share_of(table, c, terms_in) > 0.9]
    named = [c for c in texts if names_sets(heading(table, c)) and not mostly_flags(table, c)]
    for choices in (terms, named):
        repeating = [c for c in choices if 0 < distinct[c] < len(table) or packs_terms(table, c)]
        if repeating:
            # The column with the most values names the pathways, and not their collections.
            best = max(repeating, key=distinct.__getitem__)
            alone = len(columns) == 2 and not table.is_numeric(1 - best)
            headerless_ids = len(columns) == 2 and table.header is None
            annotates = best in terms and not any(share_of(table, c, _is_fraction) for c in columns)
            return SetColumn(best, alone or headerless_ids or annotates)
    if sure and (table.header is not None or len(columns) > 2):
        return None
    choices = [c for c in texts if distinct[c] and not names_genes(heading(table, c))]
    choices = [c for c in choices if not mostly_flags(table, c)]
    worded = [c for c in choices if share_of(table, c, lambda cell: " " in cell) > 0.5]
    best = min(worded or choices, key=distinct.__getitem__, default=-1)
    if best < 0 or distinct[best] > len(table) * (0.4 if sure else 0.75):
        return None
    return SetColumn(best, False)


def _naming_packed(table: Columns, packed: list[int]) -> int:
    """An enrichment result may begin with row numbers, or with the database of each term."""
    others = [c for c in range(len(table.columns)) if c not in packed and not is_packed(table, c)]
    named = [c for c in others if _may_name_sets(heading(table, c))]
    if not numbers_rows(table) and 0 not in packed and (not table.is_numeric(0) or not named):
        named.insert(0, 0)
    choices = named or [c for c in others if not table.is_numeric(c)]
    return max(
        choices, key=lambda c: (len({*table.text(c)}), share_of(table, c, terms_in)), default=0
    )


def _may_name_sets(title: str) -> bool:
    return names_sets(title) or title.lower() in ("id", "name")


def terms_in(cell: str) -> list[str]:
    """The ontology terms that make up the whole cell, as in 'GO:0006281, GO:0005634'."""
    parts = PACKING.split(cell.rstrip(";,|"))
    return parts if all(map(_TERM.fullmatch, parts)) else []


def packs_terms(table: Columns, column: int) -> bool:
    return share_of(table, column, lambda cell: len(terms_in(cell)) > 1) > 0


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.isdecimal()


def names_sets(title: str) -> bool:
    parts = words(title)
    about_the_set = not {"size", "count", "number", "n", "evidence", "domain"}.isdisjoint(parts)
    return not about_the_set and any(map(_SET_WORD.fullmatch, parts))


def share_of(table: Columns, column: int, test: Callable[[str], object]) -> float:
    cells = table.sample(column)
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def unpacked(cell: str) -> list[str]:
    """The ids in 672;675, TP53/MDM2, 'TP53 MDM2' or ['TP53', 'MDM2']."""
    if cell.startswith("[(") and (members := _WEIGHTED_MEMBER.findall(cell)):
        return members
    if cell.endswith((")", "]", "}")) and (inner := _WRAPPED.fullmatch(cell)):
        cell = re.sub("['\"]", "", inner[1])
    parts = PACKING.split(cell) if PACKING.search(cell) else cell.split()
    return [part for part in map(str.strip, parts) if part]


def is_packed(table: Columns, column: int, share: float = 0.5) -> bool:
    """Whether its cells are lists of ids."""

    def is_list(cell: str) -> bool:
        parts = unpacked(cell)
        if cell.startswith("[(") and _WEIGHTED_MEMBER.search(cell):
            return True
        if len(parts) < 2 or "://" in cell or is_number(cell) or _TERM.match(cell):
            return False
        kinds = [id_kind(part) for part in parts[:20]]
        if not PACKING.search(cell):
            return 5 * kinds.count("text") < len(kinds) and not any(
                map(str.istitle, filter(str.isalpha, parts))
            )
        return not any(" " in part for part in parts) or 2 * kinds.count("text") < len(kinds)

    return share_of(table, column, is_list) > share


def packed_columns(table: Columns, but: int) -> list[int]:
    """The columns that list each row's genes."""
    others = [c for c in range(len(table.columns)) if c != but]
    if raised_and_lowered := _by_direction(table, others):
        return raised_and_lowered
    found = [c for c in others if is_packed(table, c)]
    # clusterProfiler's GeneRatio and Enrichr's Overlap hold 12/300.
    found = [c for c in found if share_of(table, c, _RATIO.fullmatch) < 1]
    named = [c for c in found if names_genes(title := heading(table, c)) or _MEMBERS.search(title)]
    if named or not (len(table.columns) <= 3 or names_sets(heading(table, but))):
        return named
    return [
        c
        for c in found
        if c == found[-1]
        or _kind_of_members(table, c) == _kind_of_members(table, found[-1]) != "text"
    ]


def _by_direction(table: Columns, among: list[int]) -> list[int]:
    """A column of each term's raised genes and one of its lowered genes, as pathfindR writes."""
    sides = [
        [
            c
            for c in among
            if any(map(way.fullmatch, words(heading(table, c)))) and not table.is_numeric(c)
        ]
        for way in _DIRECTIONS
    ]
    both = sorted({*sides[0], *sides[1]})
    return both if all(sides) and any(is_packed(table, c, share=0) for c in both) else []


def _kind_of_members(table: Columns, column: int) -> str:
    return usual_kind(gene for cell in table.sample(column)[:50] for gene in unpacked(cell))


def parallel_groups(table: Columns, packed: list[int]) -> list[list[int]]:
    """Columns of further members form one group. Other names for them form groups of their own."""
    if len(packed) == 2 and _by_direction(table, packed):
        return [packed]
    groups: dict[object, list[int]] = {}
    sizes = {c: [len(unpacked(cell)) for cell in table.text(c)[:500]] for c in packed}
    for column in sorted(packed, key=lambda c: bool(SYNONYM.search(heading(table, c)))):
        kind = _kind_of_members(table, column)
        repeats = len({*sizes[column]}) > 1 and any(
            sizes[column] == sizes[c] for c in groups.get(kind, ())
        )
        apart = repeats or SYNONYM.search(heading(table, column))
        groups.setdefault(column if apart else kind, []).append(column)
    return list(groups.values())


def description_column(table: Columns, names_at: int) -> int | None:
    """Text that goes one to one with the sets' names."""
    names = table.text(names_at)
    n_sets = len(set(names))
    for column in range(len(table.columns)):
        if column != names_at and share_of(table, column, lambda cell: " " in cell) > 0.3:
            cells = table.text(column)
            if len(set(cells)) == n_sets == len(set(zip(names, cells, strict=True))):
                return column if len(table.columns) > 2 else None
    return None


def gene_columns(table: Columns, but: tuple[int | None, ...]) -> list[int]:
    others = [column for column in range(len(table.columns)) if column not in but]
    found = [c for c in id_columns(table) if c in others and not names_sets(heading(table, c))]
    named = [column for column in found if names_genes(heading(table, column))]
    if not (found or len(others) == 1):
        raise table.error(
            f"say which column holds the genes, with {option('id_column')}: "
            f"{some(table.columns, 40)}."
        )
    return named or found or others


def cluster_column(table: Columns) -> int | None:
    """In the markers of Seurat or scanpy, the column that divides the rows into clusters."""
    if not any(map(_MARKER_COLUMNS.fullmatch, table.columns)):
        return None
    named = (place for place, name in enumerate(table.columns) if _CLUSTER.fullmatch(name))
    return next((c for c in named if 1 < len(set(table.text(c))) < len(table)), None)
