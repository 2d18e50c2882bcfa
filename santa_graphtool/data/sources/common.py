"""What the sources share: reading large tables and NCBI's gene names, and storing the result."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ..._types import Array
from ...io.columns import Attributes
from ...io.input_file import MEGABYTE, InputFile
from ...io.networks.raw import RawNetwork
from ...model.aliases import OFFICIAL, OTHER, SYNONYM, Aliases, JoinedNames, name_hashes
from ..catalogue import Species
from ..store import Parsed

BLOCK_BYTES = 16 * MEGABYTE
_NCBI_COLUMNS = {
    "taxon": 0,
    "entrez": 1,
    "symbol": 2,
    "locus": 3,
    "synonyms": 4,
    "links": 5,
    "type": 9,
    "approved": 10,
}
# The link HGNC:HGNC:11998 gives the id HGNC:11998. OMIM's numbers are left out, because they
# would be mistaken for Entrez ids.
_LINK = r"(?:^|(?<=\|))(?!MIM:|AllianceGenome:)[^:|]+:([^|]*[A-Za-z][^|]*)"


def tables(
    file: InputFile,
    columns: Mapping[str, int],
    *,
    comment: bytes = b"#",
    blocks: Iterable[bytes] | None = None,
) -> Iterator[pd.DataFrame]:
    """Some columns of tab-separated text, as text, a block of rows at a time.

    Examples
    --------
    >>> file = InputFile("genes.tsv", content=b"#id\\tsymbol\\n7157\\tTP53\\n")
    >>> next(tables(file, {"symbol": 1})).to_dict("list")
    {'symbol': ['TP53']}
    """
    rest, is_start = b"", True
    for block in file.blocks(BLOCK_BYTES) if blocks is None else blocks:
        text, _, rest = (rest + block).rpartition(b"\n")
        while is_start and text.startswith(comment):
            text = text.partition(b"\n")[2]
        if text.strip():
            is_start = False
            yield _table(file, text, columns)
    if rest.strip() and not rest.startswith(comment):
        yield _table(file, rest, columns)
    elif is_start:
        yield pd.DataFrame(columns=list(columns), dtype=object)


def _table(file: InputFile, text: bytes, columns: Mapping[str, int]) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            io.BytesIO(text),
            sep="\t",
            header=None,
            usecols=list(columns.values()),
            dtype=object,
            na_filter=False,
            quoting=csv.QUOTE_NONE,
            encoding_errors="replace",
        )
    except ValueError:
        raise file.error("it lacks some of the columns that were expected.") from None
    return table[list(columns.values())].set_axis(list(columns), axis=1)


def names_of(
    genes: Sequence[object] | Array, names: Sequence[str] | Array, level: int
) -> pd.DataFrame:
    """Rows of `gene`, `name` and `level`; a cell may hold several names between bars.

    Examples
    --------
    >>> names_of([0, 1], ["P53|LFS1", "-"], 2)["name"].tolist()
    ['P53', 'LFS1']
    """
    pairs = [
        (gene, name)
        for gene, cell in zip(genes, names, strict=True)
        for name in cell.split("|")
        if name not in ("", "-")
    ]
    return pd.DataFrame(pairs, columns=["gene", "name"], dtype=object).assign(level=level)


def packed_names(parts: Iterable[pd.DataFrame]) -> dict[str, Array]:
    """Each of a gene's names once, at its most official level, as arrays to store."""
    rows = pd.concat(parts, ignore_index=True).sort_values("level", kind="stable")
    rows = rows.drop_duplicates(["gene", "name"])
    names, levels = rows["name"].to_numpy(dtype=object), rows["level"].to_numpy(dtype=np.int8)
    return {
        "alias genes": pd.factorize(rows["gene"])[0].astype(np.int32),
        "alias text": np.frombuffer("".join(names).encode(errors="surrogatepass"), np.uint8),
        "alias bounds": np.cumsum([0, *map(len, names)]),
        "alias levels": levels,
        "alias hashes": name_hashes(names, levels),
    }


def unpacked_names(parsed: Parsed) -> Aliases | None:
    genes, levels = parsed["alias genes"], parsed["alias levels"]
    if not len(genes):
        return None
    text = str(parsed["alias text"].data, errors="surrogatepass")
    names = JoinedNames(text, parsed["alias bounds"])
    return Aliases(genes, names, levels, hashes=parsed["alias hashes"])


def packed_network(
    ids: Array, ends: Array, edges: Mapping[str, Array], nodes: Mapping[str, Array]
) -> dict[str, Array]:
    """A network as arrays to store. A column of text becomes its distinct values and codes."""
    arrays = {"ids": ids, "ends": ends.astype(np.min_scalar_type(len(ids)))}
    for name, values in edges.items():
        if values.dtype == object:
            codes, arrays[f"values:{name}"] = pd.factorize(values)
            values = codes.astype(np.min_scalar_type(len(arrays[f"values:{name}"])))
        arrays[f"edge:{name}"] = values
    return arrays | {f"node:{name}": values for name, values in nodes.items()}


def unpacked_network(parsed: Parsed, format: str, name: str) -> RawNetwork:
    def columns(prefix: str) -> dict[str, Array]:
        named = ((key.partition(":"), values) for key, values in parsed.arrays.items())
        return {name: values for (kind, _, name), values in named if kind == prefix}

    edges, ends = columns("edge"), parsed["ends"]
    edges |= {name: values[edges[name]] for name, values in columns("values").items()}
    nodes = pd.DataFrame(columns("node"), index=range(len(parsed["ids"])), dtype=object)
    attributes = Attributes(name, "edge", edges, range(1, len(ends) + 1))
    return RawNetwork(format, parsed["ids"], ends, attributes, nodes)


def symbols_as_ids(symbols: Array, fallbacks: Array) -> Array:
    """Each node's id: its symbol, or its fallback if it has no symbol or shares it.

    Examples
    --------
    >>> symbols_as_ids(np.array(["dnaA", "tnp", "tnp"]), np.array(["b1", "b2", "b3"])).tolist()
    ['dnaA', 'b2', 'b3']
    """
    named = pd.Index(symbols)
    unfit = named.duplicated(keep=False) | named.isin(["", "-"])
    return np.where(unfit, fallbacks, symbols).astype(object)


def locus_names(tags: pd.Series) -> pd.Series:
    """NCBI's locus tags as biologists write them.

    Examples
    --------
    >>> locus_names(pd.Series(["Dmel_CG1234", "CELE_F52C9.3", "YAL068C"])).tolist()
    ['CG1234', 'F52C9.3', 'YAL068C']
    """
    return tags.str.replace(r"^(Dmel|CELE|SPOM)_", "", regex=True)


def gene_names(file: InputFile | None, species: Species) -> tuple[dict[str, str], pd.DataFrame]:
    """From NCBI Gene's table: symbols by Entrez id, protein-coding genes first, and all names.

    Folders: https://support.nlm.nih.gov/kbArticle/?pn=KA-03556.
    Layout: https://ftp.ncbi.nlm.nih.gov/gene/DATA/README. It is rebuilt daily, without releases.

    Examples
    --------
    >>> from santa_graphtool.data.catalogue import find_species
    >>> gene_names(None, find_species("human"))[0]
    {}
    """
    if file is None:
        return {}, names_of([], [], OTHER)
    table = pd.concat(tables(file, _NCBI_COLUMNS))
    # The human file also has Neanderthal genes, and most of its rows are enhancers.
    is_gene = (table["type"] != "biological-region") | (table["approved"] != "-")
    table = table[(table["taxon"] == str(species.taxon)) & is_gene]
    table = table.sort_values("type", key=lambda kinds: kinds != "protein-coding", kind="stable")
    genes = table["entrez"].to_numpy()
    symbols = table["approved"].where(~table["approved"].isin(["-", ""]), table["symbol"])
    links = table["links"].str.findall(_LINK).str.join("|")
    levels = {
        OFFICIAL: (table["entrez"], symbols),
        OTHER: (table["symbol"], locus_names(table["locus"]), links),
        SYNONYM: (table["synonyms"],),
    }
    names = [names_of(genes, cells, level) for level, some in levels.items() for cells in some]
    return dict(zip(genes, symbols, strict=True)), pd.concat(names)
