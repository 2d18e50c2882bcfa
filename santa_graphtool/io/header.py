"""Telling a table's data from its header, and from titles, footnotes and totals."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

from .._types import Array
from .cells import (
    counts_up,
    id_pattern,
    is_missing,
    is_number,
    mostly_numbers,
    split_line,
    trimmed,
)

_NAMES_OF_TEXT = """
    source target from to src dst tgt start end head tail node nodes vertex edge interactor
    interaction interactions participant partner bait prey regulator ligand receptor query array
    parent child gene genes protein proteins orf locus symbol symbols name names id ids
    identifier accession entrez entrezid entrezgene geneid genename genesymbol ensembl uniprot
    hgnc probe probeset feature label alias description term pathway geneset category type class
    group cluster module evidence method hit hits row column var item value values
"""
_NAMES_OF_NUMBERS = """
    weight weights score scores distance length cost confidence correlation similarity strength
    probability pvalue pval padj fdr qvalue logfc stat rank
"""
_TEXT_WORDS = frozenset(_NAMES_OF_TEXT.split())
_HEADER_WORDS = _TEXT_WORDS.union(_NAMES_OF_NUMBERS.split())
# Genes whose symbols hold such a word: ID1, Stat3, End3, SRC.
_GENE_SYMBOL = re.compile(
    r"(?!(?i:gene|node|name))[A-Z][A-Za-z]{0,3}\d+[A-Za-z]?\d*|SRC|Src|DST|Dst"
)
# What R, pandas and spreadsheets call columns that were given no name.
_DEFAULT_NAMES = re.compile(r"(?:V|X|X\.|\.\.\.|Var|Column ?|col_?|Unnamed: )\d{1,2}|x|X")
_LOWER_CASE_WORD = re.compile(r" [a-z]+\b")
_SUMMARY = re.compile(
    r"(?i)((grand|sub|overall|column)[ -]?)?"
    r"(totals?|totale|sum|summe|gesamt\w*|somme|suma|mean|average|median|count"
    r"|number of \w+|合计|合計)"
    r"( \(?[a-z]{2,}\)?){0,3}( ?[:=])?( [\d.,]+)?|.{1,40} total"
)
_CAPTION = re.compile(
    r"(Supplement\w+|Additional|Table|Dataset|Data|Figure) \D{0,12}\d+\b(?![.,]\d)"
)
_MAX_TITLES = 30
SAMPLE_ROWS = 300
_SAMPLE_COLUMNS = 60


def words(name: str) -> list[str]:
    """'Gene_ID 1' and 'geneID1' both give gene, id, 1."""
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_column_name(cell: str) -> bool:
    """Whether the text has a word that usually names a column."""
    return _has_word(cell, _HEADER_WORDS)


def _has_word(cell: str, vocabulary: frozenset[str]) -> bool:
    joined = "".join(parts := words(cell))
    stems = [*parts, joined, re.sub(r"[ab12]$", "", joined)]
    return not vocabulary.isdisjoint(stems) and not _GENE_SYMBOL.fullmatch(cell)


def first_row_is_header(
    first: Sequence[str], body: Sequence[Sequence[str]], named: Collection[str] = ()
) -> bool | None:
    """True or False on good evidence, None when there is none. `body` is the rows below.

    Words above numbers, or columns' usual names above text, make a header. A cell that comes again
    further down, or that is built like the ids below it, makes data.
    """
    if any(cell in named and not cell.isdecimal() for cell in first):
        return True
    columns = [
        [row[index] for row in body[:SAMPLE_ROWS] if index < len(row) and row[index]]
        for index in range(min(len(first), _SAMPLE_COLUMNS))
    ]
    numeric = [mostly_numbers(column) for column in columns]
    over_numbers = [c for c, n in zip(first, numeric, strict=False) if n and not is_missing(c)]
    over_text = {i: first[i] for i, n in enumerate(numeric) if first[i] and not n}
    if len(over_text) > 2 and len(body) > 2:  # A constant column, as of SIF's pp, shows nothing.
        over_text = {i: cell for i, cell in over_text.items() if {*columns[i]} != {cell} or i == 0}
    words_over_numbers = [cell for cell in over_numbers if not is_number(cell)]
    if any(map(is_column_name, words_over_numbers)) or _has_default_names(first, body, numeric):
        return True

    # Files that were joined repeat their whole header, and those rows do not count.
    places = list(over_text)[:4]
    below = {row[i] for row in body if row != first for i in places if i < len(row)}
    folded = {cell.upper() for cell in below}
    recurs = any(
        cell in below or (cell.upper() in folded and not is_column_name(cell))
        for cell in (over_text[i] for i in places)
    )
    patterns = {id_pattern(cell) for i in places for cell in columns[i] if cell not in first}
    alike = {cell for cell in over_text.values() if id_pattern(cell) in patterns}
    names = sum(
        cell not in below and cell not in alike and _names_text(cell, columns[i])
        for i, cell in over_text.items()
    )
    if len(words_over_numbers) * 2 > len(over_numbers):
        # One word among numbers may be a bad value in the first row of data.
        return len(words_over_numbers) > 1 or names > 0 or not (recurs or alike)
    if names == len(over_text) > 0 and len(over_numbers) != 1:
        return True  # Several numbers beside names are names too, such as time points.
    if recurs or (over_numbers and len(over_text) < 2):
        return False
    if over_text and not over_numbers:
        stand_out = all(_stands_out(cell, columns[i]) for i, cell in over_text.items())
        if names * 2 >= len(over_text) or (not alike and (stand_out or _are_two_ends(first))):
            return True
    return False if alike and (over_numbers or not names) else None


def numbers_its_columns(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row is a header such as V1, V2, V3, V4 or name, source, gene1, gene2.

    A data frame gets one when it holds rows of different lengths, as a GMT file does.
    """
    if len(rows) < 2:
        return False
    first, body = rows[0][:_SAMPLE_COLUMNS], rows[1:20]
    start = re.fullmatch(r"(\D*)([0-3])", first[2]) if len(first) > 3 else None
    if start is None or mostly_numbers(cell for row in body for cell in row[1:2]):
        return False
    stem = start[1]
    if first[2:] != [f"{stem}{number}" for number, _ in enumerate(first[2:], int(start[2]))]:
        return False
    if not stem or _DEFAULT_NAMES.fullmatch(first[2]):
        is_described = (
            first[0].lower() in ("set", "term", "name") and first[1].lower() == "description"
        )
        are_genes = not mostly_numbers(cell for row in body for cell in row[2:_SAMPLE_COLUMNS])
        if is_described and are_genes:
            return True
        return first[0] in ("", "0") or bool(_DEFAULT_NAMES.fullmatch(first[0]))
    # In a made-up file, gene1 and gene2 may be genes.
    below = {id_pattern(cell) for row in body for cell in row[2:_SAMPLE_COLUMNS]}
    names_members = "".join(words(stem)) in ("gene", "member") and id_pattern(first[2]) not in below
    return names_members and (first[0].lower() in ("", "set") or is_column_name(first[0]))


def is_short_header(first: list[str], body: list[list[str]], width: int) -> bool:
    """Whether it is a header as R's write.table writes it, with no cell above the row names."""
    sample = body[:SAMPLE_ROWS]
    if not sample or len(first) != width - 1 or any(len(row) != width for row in sample):
        return False
    if not any(row[-1] for row in sample) or len({row[0] for row in sample}) < len(sample):
        return False
    ends = {cell for row in sample for cell in row[:2]}
    if ends.intersection(first) and not mostly_numbers(row[1] for row in sample):
        return False  # an edge without a value
    names = [row[0] for row in body]
    return first == names or first_row_is_header(first, [row[1:] for row in body]) is True


def commented_header(comment: str, body: list[list[str]], separator: str) -> list[str] | None:
    """The comment's cells, if it has one for each column and is not a row commented out."""
    names = trimmed(split_line(comment.lstrip("#!% "), separator))
    fits = max(len(trimmed(row)) for row in body[:SAMPLE_ROWS]) <= len(names) <= usual_width(body)
    if not fits or not all(names[1:]):
        return None
    verdict = first_row_is_header(names, body)
    may_be_prose = separator in (" ", "")
    return names if verdict or (verdict is None and not may_be_prose) else None


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells; in a tie, that of the rows further down."""
    return Counter(map(len, reversed(rows[:SAMPLE_ROWS]))).most_common(1)[0][0]


def _has_default_names(
    first: Sequence[str], body: Sequence[Sequence[str]], numeric: Sequence[bool]
) -> bool:
    """An empty corner above row names, or pandas' 0, 1, 2 above text."""
    if len(first) < 2 or not body:
        return False
    if not first[0] and all(first[1:]):
        return all(row[0] for row in body[:SAMPLE_ROWS])
    return counts_up(first, starts=[0]) and not all(numeric)


def _names_text(cell: str, column: Sequence[str]) -> bool:
    """Whether the cell is a usual name for this column of text.

    RANK is not, since ranks are numbers. Nor is geneA above geneB and geneC, which share its word.
    """
    if _DEFAULT_NAMES.fullmatch(cell):
        return True
    own = _TEXT_WORDS.intersection(words(cell))
    sharing = sum(not own.isdisjoint(words(below)) for below in column[:20])
    is_common = cell.lower() not in own and sharing * 2 > len(column[:20])
    return _has_word(cell, _TEXT_WORDS if column else _HEADER_WORDS) and not is_common


def _are_two_ends(row: Sequence[str]) -> bool:
    """Whether it begins as mol_a and mol_b do. HLA-A and HLA-B, or BRCA1 and BRCA2, are genes."""
    return bool(re.fullmatch(r"(?i)(.*[_ ])(a\t\1b|1\t\1[2])", "\t".join(row[:2])))


def _stands_out(cell: str, column: Sequence[str]) -> bool:
    """Whether it lacks what all the cells below share: capitals, being one word, or a digit."""
    if len(column) < 3:
        return False
    traits: list[Callable[[str], bool]] = [
        lambda text: text.replace("orf", "").isupper(),
        lambda text: " " not in text,
    ]
    if len(column) >= 30:
        traits.append(lambda text: any(map(str.isdigit, text)))
    return any(not trait(cell) and all(map(trait, column)) for trait in traits)


def count_titles(rows: list[list[str]], separator: str) -> int:
    """How many rows at the top are too unlike the table to belong to it."""
    width = usual_width(rows)
    filled = usual_width([list(filter(None, row)) for row in rows[:SAMPLE_ROWS]])
    titles = 0
    for index, row in enumerate(rows[:_MAX_TITLES]):
        below = rows[index + 1 : index + 1 + SAMPLE_ROWS]
        if below and _is_title(row, below, width, filled, separator):
            titles = index + 1
        elif sum(map(bool, row)) >= filled or " " not in row[0]:
            return titles
    return titles if len(rows) <= _MAX_TITLES else 0


def count_footnotes(cells: Array) -> int:
    """How many rows at the end hold only a sentence, in a column that has none above."""
    if cells.shape[1] < 2:
        return 0
    columns = []
    for row in cells[:0:-1][:_MAX_TITLES]:
        filled = [index for index, cell in enumerate(row) if cell]
        if len(filled) != 1 or len(_LOWER_CASE_WORD.findall(row[filled[0]])) < 2:
            break
        columns += filled
    above = cells[: len(cells) - len(columns)][-SAMPLE_ROWS:, columns]
    return 0 if any(" " in cell for cell in above.ravel()) else len(columns)


def is_summary(cell: str) -> bool:
    return _SUMMARY.fullmatch(cell) is not None


def summary_rows(cells: Array) -> list[int]:
    """The rows at either end that hold a word such as 'Total' and nothing else but numbers."""
    found = []
    for place in sorted({0, *range(max(len(cells) - 6, 0), len(cells))}) if len(cells) > 2 else ():
        label, *rest = dict.fromkeys(filter(None, cells[place])) or [""]
        is_figures = all(
            is_missing(c) or is_number(c.rstrip("% ")) or (c[0].isdigit() and " " in c)
            for c in rest
        )
        # A set or a node that is really called so stands in other rows too.
        if is_summary(label) and is_figures and (cells[:, :2] == label).any(axis=1).sum() <= 1:
            found.append(place)
    return found


def _is_title(
    row: list[str], below: list[list[str]], width: int, filled: int, separator: str
) -> bool:
    """`width` is the table's usual number of cells, and `filled` of cells that are not empty."""
    texts = [cell for cell in row if cell]
    if _names_groups_of_columns(row, below):
        return True
    if len(texts) == len(row) == width > 1 and separator != " ":
        return False
    if _CAPTION.match(" ".join(texts)) and not any(texts[0] in later for later in below):
        return True
    if len(texts) == width > 1 and all(map(is_column_name, texts)):
        return False
    header_follows = _header_follows(below, filled)
    if filled == 1:  # Above a list, only a phrase is a title.
        is_phrase = len(texts) == 1 and " " in texts[0]
        return is_phrase and (header_follows or _is_prose(texts[0], below))
    if header_follows and (len(texts) < filled or len(row) != width or separator == " "):
        return True
    if len(texts) == 1:
        if not row[0] or any(texts[0] in later for later in below):
            return header_follows or " " in texts[0]
        if width == 2 and " " not in texts[0]:
            return False  # R's header for one column, or a gene without a value
        return len(row) == 1 or " " in texts[0] or filled > 2
    # A sentence that the separator happens to split.
    fits_below = all(len(later) == width for later in below[5:] or below[-1:])
    is_sentence = len(row) > width if separator == " " else len(row) != width and " " in row[0]
    return (
        is_sentence
        and fits_below
        and not any(cell in later for later in below for cell in texts[:2])
        and not (len(row) == width - 1 and any(map(is_column_name, row[1:])))
    )


def _names_groups_of_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether it is the upper of two rows of names, the lower of which is a header by itself."""
    lower, *body = below
    if len(body) < 2 or not 1 < len(lower) == len(body[0]) or not all(lower[1:]):
        return False
    over_numbers = [cell for cell, under in zip(lower, body[0], strict=True) if is_number(under)]
    are_names = not any(is_number(cell) or is_missing(cell) for cell in over_numbers if cell)
    if not (over_numbers and are_names) or any(map(is_number, row)):
        return False
    is_corner = not lower[0] and bool(body[0][0]) and 2 * sum(map(bool, row)) < len(lower)
    return is_corner or (_is_id_title(lower[0]) and not _is_id_title(row[0]))


def _is_id_title(cell: str) -> bool:
    return bool(parts := words(cell)) and _TEXT_WORDS.issuperset(parts)


def _header_follows(below: list[list[str]], filled: int) -> bool:
    """A real header further down shows that what stands above it is no part of the table."""
    return any(
        sum(map(bool, row)) >= max(filled - 1, 1)
        and not any(map(is_number, row))
        and _names_in(row, below[index + 1]) >= min(2, max(1, filled - 1))
        and first_row_is_header(row, below[index + 1 :])
        for index, row in enumerate(below[:-1][:5])
    )


def _names_in(row: list[str], next_row: list[str]) -> int:
    """How many cells are a column's usual name or, beside such a one, stand above a number."""
    usual = sum(map(is_column_name, row))
    pairs = zip(row, next_row, strict=False)
    return usual and usual + any(
        is_number(below) and not (is_missing(cell) or is_column_name(cell)) for cell, below in pairs
    )


def _is_prose(text: str, below: list[list[str]]) -> bool:
    return len(text.split()) > 3 and not any(" " in cell for row in below[3:] for cell in row)
