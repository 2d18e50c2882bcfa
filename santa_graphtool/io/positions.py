"""Gene positions: BED, GTF and GFF, MAGMA's gene.loc, a table with headings, or Python objects."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._files import StrPath
from .._graph_tool import is_graph_tool
from ..errors import SantaError, some
from ..messages import FILE, Advice, option
from ..model.aliases import Aliases
from ..model.genome import END, Genome, column_called, position_columns
from ..model.matching import Matcher
from ..model.network import Network, as_id
from ..model.property_maps import property_series
from ..model.provenance import Source
from ..model.readings import Reading, choose
from .alias_files import as_aliases
from .columns import text_frame
from .input_file import InputFile, is_file, open_input
from .table import read_table

_GTF_LINE = re.compile(
    r"^[^#\t\n]+\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t[^\t\n]*\t", re.M
)
_GTF_NAMES = {
    "gene_id": r'(?:gene_id[ =]"?|ID=gene:)([^";]+)',
    "gene_name": r'(?:gene_name[ =]|gene[ =]|Name=)"?([^";]+)',
    "GeneID": r"GeneID:(\d+)",
}
_BED_PREAMBLE = re.compile(r"^(track|browser)\b.*\n", re.M)


@dataclass(frozen=True, eq=False)
class Positions:
    """Positions as they were given: a table of id, chromosome and start for each kind of id.

    A table may also have `end`, the gene's last base.
    """

    layouts: list[pd.DataFrame]
    origin: str = "the given positions"
    sources: tuple[Source, ...] = ()
    aliases: Aliases | None = None


def read_positions(path: StrPath | InputFile, aliases: Aliases | None = None) -> Positions:
    """From a file, or by a name such as refseq:human."""
    from ..data import catalogue, readers

    if catalogue.is_name(path):
        return readers.named_positions(path, aliases)
    file = open_input(path)
    layouts, kind = _read(file)
    return Positions(layouts, file.name, (file.source("positions", kind),), aliases)


def as_genome(positions: Any, network: Network, aliases: Any = None) -> Genome | None:
    """The places of the network's nodes. A gene with several rows starts at the first."""
    if positions is None:
        return None
    if is_file(positions):
        positions = read_positions(positions, as_aliases(aliases))
    elif not isinstance(positions, Positions):
        positions = Positions(_of_object(positions, network))
    origin, matcher = positions.origin, Matcher(network, positions.aliases or as_aliases(aliases))
    layouts = [
        each.assign(start=pd.to_numeric(each["start"], errors="coerce")).dropna(
            subset=["id", "chromosome", "start"]
        )
        for each in positions.layouts
    ]
    readings = [
        Reading(each, each["id"].map(as_id).tolist(), f"ids such as {some(each['id'][:1])}")
        for each in layouts
    ]
    chosen = choose(readings, matcher, origin)
    placed = _by_node(chosen.reading.outcome.assign(node=chosen.nodes))
    if placed.empty:
        raise SantaError(
            f"No gene of {origin} ({some(layouts[0]['id'].unique(), 3)}) is in the "
            f"network ({some(network.ids, 3)}). Check the species.",
            Advice("{} translates ids.", option("aliases", FILE)),
        )
    placed = placed.reindex(range(network.n_nodes))
    genome = Genome.of(placed["chromosome"], placed["start"], origin, positions.sources)
    if "end" not in placed:
        return genome
    ends = pd.to_numeric(placed["end"], errors="coerce")
    return replace(genome, lengths=((ends - placed["start"]).abs() + 1).to_numpy(np.float64))


def _by_node(rows: pd.DataFrame) -> pd.DataFrame:
    # A copy on a patch or an alternative haplotype gives way to the main chromosome.
    rows = rows.assign(text=rows["chromosome"].astype(str)).query("node >= 0")
    rows = rows.assign(length=rows["text"].str.len()).sort_values(["length", "text", "start"])
    return rows.drop_duplicates("node").set_index("node")


def _layout(ids: Any, chromosome: Any, start: Any, end: Any = None) -> pd.DataFrame:
    columns = {"id": ids, "chromosome": chromosome, "start": start}
    columns |= {} if end is None else {"end": end}
    return pd.DataFrame({name: np.asarray(each, dtype=object) for name, each in columns.items()})


def _with_headings(table: pd.DataFrame) -> list[pd.DataFrame]:
    if not (names := position_columns(table.columns)):
        return []
    end = column_called(table.columns, END)
    place = [table[name] for name in (*names, end) if name is not None]
    return [
        _layout(ids, *place)
        for name, ids in table.items()
        if name not in (*names, end) and not _measures(ids)
    ]


def _measures(column: pd.Series) -> bool:
    """Whether it holds decimals or counts. Some of those would match Entrez ids by chance."""
    numbers = pd.to_numeric(column, errors="coerce")
    return bool(
        numbers.notna().all() and ((numbers % 1).any() or 5 * numbers.nunique() < len(numbers))
    )


def _read(file: InputFile) -> tuple[list[pd.DataFrame], str]:
    if not file.is_workbook and _GTF_LINE.search(file.head_text):
        return _read_gtf(file), "gtf"
    if not file.is_workbook and _BED_PREAMBLE.search(file.head_text):
        file = InputFile(file.name, content=_BED_PREAMBLE.sub("", file.read_text()).encode())
    if layouts := _with_headings(text_frame(read_table(file))):
        return layouts, "table"
    columns = list(read_table(file, header=False).cells.T)
    whole = [np.mean([cell.isdigit() for cell in column]) > 0.9 for column in columns[:4]]
    # The chromosome is the column with few values: BED's first, and gene.loc's second.
    if len(columns) >= 4 and whole[2]:
        if whole[1] and len(set(columns[0])) < len(set(columns[1])):
            return [_layout(ids, *columns[:3]) for ids in columns[3:]], "bed"
        if whole[3]:
            return [_layout(ids, *columns[1:4]) for ids in (columns[0], *columns[5:])], "gene.loc"
    raise file.error(
        "this is no file of gene positions. Give a BED file with names in its fourth column, a "
        "GTF or GFF file, MAGMA's gene.loc, or a table with the headings gene, chr and start."
    )


def _read_gtf(file: InputFile) -> list[pd.DataFrame]:
    """In blocks, keeping the genes' own lines, or all lines in a file that has none of those."""
    genes: list[tuple[bytes, ...]] = []
    others: dict[bytes, tuple[bytes, ...]] = {}
    for block in file.line_blocks():
        for line in block.split(b"\n"):
            fields = line.split(b"\t", 8)
            if len(fields) == 9 and not line.startswith(b"#"):
                row = fields[8], fields[0], fields[3], fields[4]
                if fields[2].endswith(b"gene"):
                    genes.append(row)
                elif not genes:
                    others.setdefault(fields[8].partition(b";")[0], row)
    rows = pd.DataFrame(genes or list(others.values()), columns=range(4)).map(
        lambda cell: cell.decode(errors="replace").strip()
    )
    # Without the genes' own lines, a row is only one exon of its gene.
    ends = rows[3] if genes else None
    return [_layout(rows[0].str.extract(p)[0], rows[1], rows[2], ends) for p in _GTF_NAMES.values()]


def _of_object(positions: Any, network: Network) -> list[pd.DataFrame]:
    if isinstance(positions, tuple | list) and len(positions) == 2:
        chromosome, start = (_by_id(each, network) for each in positions)
        return [_layout(chromosome.index, chromosome, start.reindex(chromosome.index))]
    if isinstance(positions, pd.DataFrame):
        layouts = _with_headings(positions.assign(**{"the index": positions.index}))
    else:
        pairs = _by_id(positions, network).dropna()
        fits = all(np.ndim(pair) == 1 and len(pair) >= 2 for pair in pairs)
        places = ([pair[part] for pair in pairs] for part in (0, 1))
        layouts = [_layout(pairs.index, *places)] if fits else []
    if not layouts:
        raise _not_positions()
    return layouts


def _by_id(values: Any, network: Network) -> pd.Series:
    if is_graph_tool(values, "PropertyMap"):
        return property_series(values, network)
    if not isinstance(values, Mapping | pd.Series):
        raise _not_positions()
    return pd.Series(values, dtype=object)


def _not_positions() -> SantaError:
    return SantaError(
        "positions must be a file, a DataFrame with the columns chr and start, a mapping or "
        "property map of (chromosome, start), or a pair of them: chromosomes and starts."
    )
