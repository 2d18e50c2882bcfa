"""Whether a file holds a network or genes."""

import re
from contextlib import suppress

from ..errors import SantaError
from ..model.gene_sets import GeneSets
from .gene_file import GeneFile
from .input_file import InputFile
from .networks.edge_columns import cytoscape_ends, joins_up, paired_columns
from .registry import NETWORKS, Document, Evidence

# These would pass for edge lists, and be misread.
_UNREAD_FORMATS = {
    r"<(\?xml|gexf|!DOCTYPE (?!html))": "XML, but neither GraphML nor XGMML",
    r"(?i)(%.*\s+)*+\*(vertices|network)\b": "a Pajek file",
    r"%%MatrixMarket": "a Matrix Market file (in Python, see Network.from_scipy)",
    r'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{': "a Graphviz file",
}


def unread_format(document: Document) -> str | None:
    found = (what for start, what in _UNREAD_FORMATS.items() if re.match(start, document.start))
    return next(found, None)


def is_graph_file(file: InputFile) -> bool:
    """Whether it holds a graph with node attributes, and is no table."""
    return NETWORKS.detect(Document(file), Evidence.SIGNATURE) is not None


def holds_network(genes: GeneFile) -> bool:
    """Whether a file that could be anything is best taken as a network."""
    if NETWORKS.detect(genes, Evidence.FIRST_LINE) or unread_format(genes):
        return True
    if genes.evident_format:
        return False
    try:
        if NETWORKS.detect(genes, Evidence.ROWS):
            return True
        with suppress(SantaError):  # rows of sets need not make a table
            if NETWORKS.detect(genes, Evidence.COLUMN_NAMES):
                return True
        if genes.format == "gmt":
            return False
    except SantaError:
        return False
    if not len(table := genes.table):
        return False
    if NETWORKS.detect(genes) or paired_columns(table) or cytoscape_ends(table) is not None:
        return True
    return joins_up(table) and not (genes.format == "gmx" and len(table.columns) > 2)


def is_plainly_network(file: GeneFile) -> bool:
    """As `holds_network`, for a file that was given as genes: ids that join up are not enough."""
    if NETWORKS.detect(file, Evidence.FIRST_LINE):
        return True
    if file.evident_format or file.format == "gmt":
        return False
    if NETWORKS.detect(file, Evidence.ROWS):
        return True
    return not file.is_running_text and bool(paired_columns(file.table))


def is_edge_list(file: GeneFile, sets: GeneSets) -> bool:
    """Whether the columns are named as two ends, or many sets are members of other sets."""
    if file.format != "set-table":
        return False
    if paired_columns(file.table):
        return True
    # Clusters 1, 2, 3, ... are no nodes, though these are Entrez ids too.
    names = [name for name in sets if not (name.isdecimal() and int(name[:9]) <= 2 * len(sets))]
    genes = {gene for name in sets for gene in sets[name] if gene != name}
    return len(genes.intersection(names)) > max(len(sets) / 10, 2)
