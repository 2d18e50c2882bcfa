"""study: the common case, in one report."""

from dataclasses import replace

from ...framework.declaration import START, Declaration, SideTable
from ...framework.options import (
    GENES,
    NETWORK,
    NULL,
    ONE_PER_LOCUS,
    OWN_COLUMNS,
    SAMPLING,
    SHORT_RANGE,
)
from ..knode import DECLARATION as KNODE
from ..modules import ENRICHMENT, FDR, HIDDEN, NAMING, OVERVIEW, PARTS, VERDICTS, run
from ..rescue import DECLARATION as RESCUE

_NULL, _POSITIONS = NULL
_SHORT_LIST = SideTable(
    "short list",
    "name node label reason near_module rank q_matched degree",
    option="short_list",
    help="Save about 20 genes to follow up, each with its reason.",
    meanings={
        "reason": "The hits that speak most for the gene.",
        "near_module": "The module whose hits give most of the gene's score.",
        "rank": "Its place in the full table.",
        "q_matched": KNODE.meanings["q_matched"],
    },
)
_FOLLOW_UP = (
    _SHORT_LIST,
    replace(
        _SHORT_LIST,
        title="poorly studied",
        option="poorly_studied_table",
        help="Save the best further candidates that have no more links than the median gene.",
    ),
    SideTable(
        "rescued genes", RESCUE.main_columns.replace(" rescued", ""), meanings=RESCUE.meanings
    ),
    SideTable("rescue", option="rescue_table", help="Save the table of rescue.", shown=False),
    SideTable("left out", shown=False),
)
CHECK_TABLE = "checks"


_CHECKS = SideTable(
    CHECK_TABLE,
    "name check outcome in_hits in_matches p_module modules modules_left source",
    option="check_table",
    help="Save the checks for gene length, annotation and loci.",
    is_summary=True,
    meanings={
        "check": "A way in which the hits may differ from other genes, apart from their degree.",
        "outcome": "Whether the hits are unusual in it and, if so, whether the findings hold when "
        "it is allowed for. Real biology can be long or well studied too.",
        "in_hits": "The hits' mean length or number of annotations, or their number of loci.",
        "in_matches": "The same for {matched}.",
        "p_module": "The test of clustering once this is allowed for.",
        "clusters_still": "Whether the genes still cluster once this is allowed for.",
        "modules": "How many modules were found.",
        "modules_left": "How many of them are found again once this is allowed for.",
        "modules_explained": "The numbers of the modules that are not found again.",
        "source": "Where the data for this check came from.",
    },
)

DECLARATION = Declaration(
    name="study",
    question="Do these genes cluster, where, and what next?",
    help="""Answer all three: do the genes cluster, where, and what next?

    NETWORK is a file, or a name such as string:human. GENES is a list, or a table with --hits or
    --column. It runs knet, modules and knode, and the table is the ranking of new candidates.
    Without --report or -o, the report on genes.txt is saved as genes-study.html.
    """,
    place=10,
    group=START,
    inputs=(NETWORK, GENES),
    options=(
        *NAMING,
        FDR,
        *OWN_COLUMNS,
        *SAMPLING,
        replace(
            _NULL,
            type=("shuffle", "rotate"),
            help="How the matched null is drawn: by shuffling genes, or by rotating them along "
            "the genome, which keeps loci together, for GWAS.",
        ),
        _POSITIONS,
        ONE_PER_LOCUS,
        replace(
            SHORT_RANGE,
            default=None,
            help="Skip the test over all distances, which is slow on a large network.  [default: "
            "above 3,000 nodes]",
        ),
    ),
    function=f"{__name__}.analysis:study",
    run=run,
    reports_by_default=True,
    main_columns="name rank node label q_matched recommended score module nearest_hits degree",
    meanings={
        **KNODE.meanings,
        "rank": "Its place by score among the genes that are not hits; 1 is the best.",
        "score": "Its links to the hits, direct or through one neighbour, with hubs counting less.",
        "recommended": "Whether it lies closer to the hits than chance: q_matched is at most 0.05. "
        "Most such genes will still not be real.",
        "module": "The module that suggests it, if one does.",
    },
    terms=RESCUE.terms,
    side_tables=(
        *_FOLLOW_UP,
        SideTable("clustering", option="clustering_table", help="Save the test of clustering."),
        SideTable("modules", option="module_table", help="Save the table of modules."),
        SideTable("genes", option="gene_table", help="Save each gene's module and role."),
        PARTS,
        OVERVIEW,
        VERDICTS,
        replace(ENRICHMENT, option="enrichment_table"),
        *HIDDEN,
        _CHECKS,
    ),
    methods=f"{__name__}.parts:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.parts:node_results",
    parts=f"{__name__}.parts:parts",
)
