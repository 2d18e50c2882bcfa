"""study: the common case, in one report."""

from dataclasses import replace

from ...framework.declaration import START, Declaration, SideTable
from ...framework.options import GENES, NETWORK, NULL, OWN_COLUMNS, SAMPLING, SHORT_RANGE
from ..knode import DECLARATION as KNODE
from ..modules import ENRICHMENT, FDR, HIDDEN, NAMING, PARTS, run

_NULL, _POSITIONS = NULL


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
        "recommended": "Whether it passes its test: q_matched is at most 0.05.",
        "module": "The module that suggests it, if one does.",
    },
    side_tables=(
        SideTable("clustering", option="clustering_table", help="Save the test of clustering."),
        SideTable("modules", option="module_table", help="Save the table of modules."),
        SideTable("genes", option="gene_table", help="Save each gene's module and role."),
        PARTS,
        replace(ENRICHMENT, option="enrichment_table"),
        *HIDDEN,
    ),
    methods=f"{__name__}.parts:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.parts:node_results",
    parts=f"{__name__}.parts:parts",
)
