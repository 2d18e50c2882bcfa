"""map: divide a network into named regions, and draw it."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import SantaError, unknown
from ...framework.declaration import COLLECTIONS, COMMON, Declaration, Option, SideTable
from ...framework.options import (
    MATCH_ON,
    NETWORK,
    NULL,
    PERMUTATIONS,
    SEED,
    SETS,
    THREADS,
    WEIGHTS,
)
from ...messages import FILE, option

if TYPE_CHECKING:
    from ...framework.request import Request

# With 30 regions, a single one could hardly pass on the usual 1,000.
DRAWS = 2000
MOST_REGIONS = 200

_OVERLAY = Option(
    "overlay",
    "Show where this gene list or table falls on the map, and test each region.",
    Path,
    keyword="weights",
    label="Your genes",
    metavar="WEIGHTS",
    passed=False,
    group=COMMON,
)
_OF_THE_OVERLAY = tuple(
    replace(each, passed=False)
    for each in WEIGHTS.options
    if each.name not in {its.name for its in SETS.options}
)
_OF_THE_REGIONS = (
    Option(
        "regions",
        "How many regions to aim for: fewer are coarser.  [default: 10 to 30]",
        int,
        minimum=2,
        maximum=MOST_REGIONS,
        label="Number of regions",
        group=COMMON,
    ),
    Option(
        "partition",
        "Your own regions: a table of genes and their regions, or a GMT.",
        Path,
        label="Your own regions",
        passed=False,
    ),
    Option(
        "partition_column",
        "The column of that table, or else the node attribute, that holds your own regions.",
        metavar="COL",
        label="Column of your own regions",
        passed=False,
    ),
    Option(
        "new_layout", "Lay the network out by region, even if its file has a layout.", bool, False
    ),
)


def run(request: "Request") -> Any:
    # Without a file, a column or a rule is one of the nodes' own.
    has_overlay = request.given("weights", "columns", "hits")
    for each in () if has_overlay else _OF_THE_OVERLAY:
        if request[each.keyword] not in (each.default, (), []):
            raise SantaError(
                f"{each.mention} is for a screen. Add {option('overlay', FILE)}, or leave it out."
            )
    return request.call(
        request.network,
        request.sets,
        overlay=request.weights if has_overlay else None,
        partition=_partition(request),
        aliases=request.aliases,
    )


def _partition(request: "Request") -> Any:
    from ...io.set_files import read_gene_sets

    column, attributes = request["partition_column"], request.network.node_table
    if file := request.file("partition"):
        return read_gene_sets(file, set_column=column)
    if column and column not in attributes:
        raise unknown("node attribute", column, attributes.columns)
    return column


_REGION = "The region's number, the largest first."
_TERM_MEANINGS = {
    "term_description": "That set's description.",
    "term_genes": "The set's genes in the region.",
    "term_size": "The set's genes in the whole network.",
    "term_q": "Fisher's test of the set in the region, adjusted for all sets and all regions.",
}

DECLARATION = Declaration(
    name="map",
    question="What are the network's regions?",
    menu_title="Map the network",
    help="""Divide a network into regions, name each by its gene sets, and draw it.

    The regions come from the edges alone. One that no set is enriched in has no name, and is grey.
    --plot saves the picture, and --report a page on which it can be zoomed and searched.
    """,
    place=65,
    group=COLLECTIONS,
    inputs=(NETWORK, SETS),
    options=(
        *_OF_THE_REGIONS,
        _OVERLAY,
        *_OF_THE_OVERLAY,
        replace(PERMUTATIONS, default=DRAWS, help="Shuffles of the overlay."),
        MATCH_ON,
        SEED,
        THREADS,
        replace(
            NULL[0],
            type=("shuffle", "rotate"),
            help="How the overlay's null is drawn: by shuffling genes, or by rotating them along "
            "the genome, which keeps loci together, for GWAS.",
        ),
        *NULL[1:],
    ),
    function=f"{__name__}.analysis:functional_map",
    run=run,
    main_columns="region size term_description term_q q_matched enriched_in term term_genes "
    "other_terms given_as",
    meanings={
        **_TERM_MEANINGS,
        "region": _REGION,
        "size": "The region's genes.",
        "term": "The gene set that names the region. Blank if no set passes.",
        "other_terms": "Further sets that pass, leaving out those that repeat a better one.",
        "members": "The region's genes, those with most links within it first.",
        "member_labels": "The region's genes, by label.",
        "given_as": "What your own partition calls the region.",
        "enriched_in": "The overlay's lists that have more weight here than chance allows.",
        "p_matched": "How often shuffles among like nodes give the region this much weight.",
    },
    terms={
        "region": "A part of the network whose genes are linked mostly to each other.",
        "term_q": "How often chance would make a gene set this common in any of the regions.",
    },
    side_tables=(
        SideTable(
            "overlay",
            "name region region_name hits hits_expected fold q_matched",
            option="overlay_table",
            help="Save the test of each list in each region.",
            meanings={
                "region_name": "The gene set that names the region.",
                "measured": "The region's genes that the list could have held.",
                "hits": "The list's genes in the region; of scores, those in the top 5%.",
                "hits_expected": "As many for genes that are as well connected.",
                "fold": "The region's summed weight, over that expected of like genes.",
                "p_matched": "How often shuffles among like nodes give the region this much "
                "weight. It is never below 1 in the number of shuffles.",
                "q_matched": "p_matched adjusted over the regions, within each list.",
            },
        ),
        SideTable(
            "genes", option="gene_table", help="Save each gene's region and position.", shown=False
        ),
        SideTable(
            "terms", option="term_table", help="Save each region's leading sets.", shown=False
        ),
    ),
    uses_bins=False,
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    node_results=f"{__name__}.nodes:node_results",
    in_cytoscape=True,
)
