"""The inputs and options that several analyses share, each declared once."""

from dataclasses import replace
from pathlib import Path

from ..errors import MAX_PERMUTATIONS
from ..messages import Advice, option
from .declaration import COMMON, Input, Option, OutputPath, grouped

_GENE_FILES, _SET_FILES = "Reading your genes", "Gene sets"
_NETWORK_FILES, _ANY_FILES = "Reading the network", "Reading any file"
_CHANCE, _DISTANCE, _LONG_RUNS = "Testing against chance", "Distances", "Long runs"
GROUPS = (_GENE_FILES, _SET_FILES, _NETWORK_FILES, _ANY_FILES, _CHANCE, _DISTANCE, _LONG_RUNS)
"""The headings of these options in a command's help, in order."""


def _column(name: str, help: str, label: str = "", group: str = "") -> Option:
    return Option(name, help, metavar="COL", label=label, group=group)


INPUT_FORMAT = Option(
    "input_format",
    "A file's format, if it is not recognised: edge-list, matrix, sif, gmt, ...",
    metavar="FORMAT",
    multiple=True,
)
SHEET = Option("sheet", "The sheet of a workbook, or the object in R data.")
VISIBLE_ROWS = Option(
    "visible_rows", "Skip the rows that a workbook hides or filters out.", bool, False
)
FILES = grouped(
    _ANY_FILES,
    INPUT_FORMAT,
    SHEET,
    VISIBLE_ROWS,
    Option("aliases", "Table of other names for the same genes.", Path, group=COMMON),
)

# Keywords of read_network.
EDGES = grouped(
    _NETWORK_FILES,
    _column("edge_length", "Column of edge lengths: small means close.", "Distance column"),
    _column("edge_score", "Column of edge scores: large means close.", "Edge score column", COMMON),
    Option(
        "edge_transform",
        "How a score becomes a length.  [default: neglog-max]",
        ("neglog-max", "neglog", "inverse", "one-minus"),
    ),
    Option(
        "min_edge_score",
        "Keep edges with at least this score, on the file's own scale.",
        float,
        label="Lowest edge score",
        group=COMMON,
    ),
    Option(
        "edge_filter",
        "Keep edges with this value; also !=, <, <=, > and >=.",
        metavar="COL=VALUE",
        multiple=True,
    ),
)
NODE_ID = _column("node_id", "Match genes on this node attribute.", group=_NETWORK_FILES)
NETWORK_READING = grouped(
    _NETWORK_FILES,
    *EDGES,
    _column("source_column", "Column of one end of each edge."),
    _column("target_column", "Column of the other end."),
    Option("nodes", "Table of nodes: adds attributes, and nodes without edges.", Path),
    NODE_ID,
    Option("labels", "Table of readable names for the node ids.", Path),
    Option(
        "network_header", "Whether the network's first row is a header.", bool, keyword="header"
    ),
    Option(
        "network_separator",
        "What separates the network's columns.",
        ("tab", "comma", "semicolon", "space", "pipe"),
        keyword="separator",
    ),
    Option("merge_case", "Make one node of ids that differ only in letter case.", bool),
)
SIDES = "abcdef"


def _for_sides(sides: str) -> tuple[Option, ...]:
    return tuple(each.for_side(side) for side in sides for each in NETWORK_READING)


NETWORK = Input(
    "network",
    "network",
    "Network",
    "A file, or a name such as string:human.",
    (*NETWORK_READING, *FILES),
)
NETWORKS = replace(
    NETWORK,
    help="One network or several.",
    options=(*NETWORK.options, *_for_sides(SIDES)),
    multiple=True,
)
COMBINED_NETWORKS = replace(
    NETWORKS, help="One network or several. Gene sets can stand as one.", combined=True
)
NETWORK_A, NETWORK_B = (
    Input(
        f"network_{side}",
        "network",
        f"Network {side.upper()}",
        f"The {place} network.",
        (*NETWORK.options, *_for_sides(side)),
    )
    for side, place in (("a", "first"), ("b", "second"))
)

ID_COLUMN = _column("id_column", "The column that holds the gene ids.", "Gene column")
_GENES = grouped(
    _GENE_FILES,
    ID_COLUMN,
    Option(
        "background", "The genes that could have been found; no others count.", Path, group=COMMON
    ),
    Option("exclude", "Genes to leave out. They still carry paths.", Path),
    Option(
        "id_report",
        "Write the unmatched, ambiguous, repeated and loosely matched ids to this file.",
        OutputPath,
    ),
)

WEIGHTS = Input(
    "weights",
    "weights",
    "Your genes",
    "A gene list or a table. Without it, the weights are an attribute of the nodes.",
    grouped(
        _GENE_FILES,
        Option(
            "column",
            "The column, node attribute or list that holds the weights.",
            keyword="columns",
            group=COMMON,
            metavar="COL",
            multiple=True,
        ),
        Option(
            "transform",
            "Turns values into weights: neglog10 for p-values; abs, up or down for signed changes, "
            "or signed for both up and down.  [default: none]",
            ("none", "neglog10", "rank", "abs", "up", "down", "signed"),
            instead_of_repeating=Advice(
                "To test both directions, give {}.", option("transform", "signed")
            ),
            group=COMMON,
        ),
        Option(
            "hits",
            "Such as 'padj<0.05' or 'abs(log2fc)>1'; all rules must hold. Alone it makes a gene "
            "set; with --column it marks the known hits.",
            label="Hit rule",
            group=COMMON,
            metavar="RULE",
            multiple=True,
        ),
        Option(
            "where",
            "Read only the rows of your table that pass this rule, such as 'contrast=heat'.",
            label="Rows to keep",
            metavar="RULE",
            multiple=True,
        ),
        Option(
            "split_by",
            "Make a list for each value of this column, such as a contrast or a bait. With none, "
            "all rows are pooled.",
            label="A list for each value of",
            metavar="COL",
            multiple=True,
        ),
        Option("all_columns", "Test every column of numbers.", bool, False),
        Option(
            "missing_value",
            "Your table's own word for a missing number, such as Filtered.",
            label="Word for a missing value",
            metavar="WORD",
            multiple=True,
        ),
        Option(
            "missing",
            "What a node is that the table lacks or leaves blank.",
            ("unmeasured", "zero"),
            "unmeasured",
            label="Genes not in your table",
        ),
        Option(
            "repeats", "The weight of a gene that has several rows.", ("max", "mean", "min"), "max"
        ),
        *_GENES,
        Option("weights_sheet", "--sheet, for the weights alone.", metavar="NAME"),
    ),
    required=False,
)
GENES = replace(WEIGHTS, metavar="GENES")

MIN_SIZE = Option(
    "min_size",
    "Drop sets with fewer genes in the network.",
    int,
    10,
    "Smallest set",
    minimum=1,
    group=_SET_FILES,
)
MAX_SIZE = Option(
    "max_size",
    "Drop sets with more genes in the network.",
    int,
    500,
    "Largest set",
    minimum=1,
    group=_SET_FILES,
)
ONTOLOGY = Option(
    "ontology", "The ontology of the sets' terms.", Path, metavar="OBO", group=_SET_FILES
)
# Keywords of read_gene_sets.
SET_READING = grouped(
    _SET_FILES,
    ONTOLOGY,
    Option(
        "propagate",
        "Pass genes up is_a and part_of.  [default: for a GAF or a table, not for a GMT]",
        bool,
    ),
    Option("namespace", "Keep only BP, MF or CC.", metavar="NAME", multiple=True),
    Option(
        "evidence",
        "Keep only a GAF's rows with these codes, such as IDA,IMP or experimental.",
        metavar="CODES",
        multiple=True,
    ),
    Option(
        "exclude_evidence",
        "Skip a GAF's rows with these codes, such as IEA or interaction.",
        metavar="CODES",
        multiple=True,
    ),
    _column("set_column", "In a table, the column that names the sets."),
)
SETS_SHEET = Option("sets_sheet", "--sheet, for the sets alone.", metavar="NAME", group=_SET_FILES)
SETS = Input(
    "sets",
    "sets",
    "Gene sets",
    "A GMT or another file of gene sets, a GAF with its ontology, or a name such as go:human.",
    grouped(
        _SET_FILES,
        MIN_SIZE,
        MAX_SIZE,
        *SET_READING,
        Option(
            "drop_ancestors",
            "Drop each term that is an ancestor of another tested one.",
            bool,
            False,
        ),
        *_GENES,
        SETS_SHEET,
    ),
)

OWN_COLUMNS = (
    Option(
        "keep_columns",
        "Columns of your table to carry into the result, joined by commas. Alone, or as all, it "
        "keeps every one.",
        label="Your columns to keep",
        metavar="COL",
        multiple=True,
        alone="all",
    ),
    _column(
        "color_by",
        "Colour the figure's genes by this column of your table, such as a fold change.",
        "Colour genes by",
    ),
)

SEED = Option("seed", "Seed for all sampling.", int, 0, minimum=0, group=_CHANCE)
THREADS = Option(
    "threads",
    "Threads to use.  [default: every core]",
    int,
    minimum=1,
    local=True,
    group=_LONG_RUNS,
)
PERMUTATIONS = Option(
    "permutations",
    "How many shuffles to draw. Smaller p-values are then estimated by other means. With 0, only "
    "z-scores are given.",
    int,
    1000,
    minimum=0,
    maximum=MAX_PERMUTATIONS,
    group=_CHANCE,
)
MATCH_ON = Option(
    "match_on",
    "What the matched null holds fixed: degree, or columns of the weights or --nodes, with numbers "
    "or categories. Join several by commas, as in degree,NSNPS.",
    default="degree",
    group=_CHANCE,
    metavar="COL",
    multiple=True,
)
SAMPLING = (PERMUTATIONS, MATCH_ON, SEED, THREADS)
NULL = grouped(
    _CHANCE,
    Option(
        "null",
        "How the matched null is drawn: by shuffling genes; by rotating them along the genome, "
        "which keeps loci together, for GWAS; or, for p_module, by rewiring the network, which is "
        "slow.",
        ("shuffle", "rotate", "rewire"),
        "shuffle",
        label="Null model",
    ),
    Option(
        "positions",
        "Gene positions, if the table has no CHR and START: BED, GTF, MAGMA's gene.loc, or a name "
        "such as refseq:human.",
        Path,
        label="Gene positions",
    ),
)
ONE_PER_LOCUS = Option(
    "one_per_locus",
    "Count two genes within 1 Mb of each other as no evidence of clustering. Use it for GWAS.",
    bool,
    False,
    label="One vote for each locus",
    group=_CHANCE,
)
SHORT_RANGE = Option(
    "short_range",
    "Skip all-pairs distances, which is much faster, and leave blank what needs them.",
    bool,
    False,
    label="Short range only",
    group=_DISTANCE,
)

# For `Request.distances`, which hands them to compute_distances.
DISTANCES = tuple(
    replace(each, passed=False, group=_DISTANCE)
    for each in (
        Option(
            "distance",
            "How far apart two nodes are.",
            ("shortest-path", "diffusion", "mfpt"),
            "shortest-path",
            label="Distance method",
        ),
        Option("beta", "How far diffusion spreads.", float, 1.0, label="Diffusion spread"),
        Option("bins", "The most distance bins to use.", int, 1000),
        Option(
            "binning",
            "Bins hold equal numbers of pairs, or span equal distances.",
            ("equal-fill", "equal-width"),
            "equal-fill",
        ),
        Option(
            "unreachable_factor",
            "Unconnected pairs get the largest finite distance times this.",
            float,
            1.0,
        ),
        Option(
            "engine",
            "Which code finds shortest paths. The results are identical.",
            ("auto", "graph-tool", "batched"),
            "auto",
        ),
        Option(
            "no_cache",
            "Neither read nor write the disk cache of distances.",
            bool,
            False,
            local=True,
        ),
    )
)

RUNNING = grouped(
    _LONG_RUNS,
    Option(
        "scheduler",
        "Run on the Dask cluster at this address, such as tcp://head:8786.",
        keyword="client",
        metavar="ADDRESS",
        local=True,
    ),
    Option(
        "resume",
        "Keep finished sets in this file and reuse them.  [default: in the cache, until the run "
        "ends]",
        Path,
        local=True,
    ),
)

FOLDING = (
    Option("fold", "List overlapping sets under their best member.", bool, False),
    Option(
        "fold_overlap",
        "The Jaccard overlap at which sets fold; implies --fold.  [default: 0.5]",
        float,
        minimum=0,
        above_minimum=True,
        maximum=1,
        passed=False,
    ),
)
