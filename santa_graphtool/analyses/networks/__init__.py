"""networks: which network knows most about these genes?"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import logger
from ...framework.declaration import CHECKS, Declaration, Option, OutputPath, SideTable
from ...framework.options import COMBINED_NETWORKS, GENES, NULL, SAMPLING
from ...messages import option

if TYPE_CHECKING:
    from ...framework.request import Request


LEADING_GENES = "leading genes"


def run(request: "Request") -> Any:
    from ...framework.writers import write_table
    from .analysis import merged_edges

    table = request.call(request.union, request.weights_on(request.union.network))
    if path := request["combine"]:
        write_table(merged_edges(request.union, table), path)
        logger.info(
            f"Saved the merged network to {path}. Its score column was learnt from these genes: "
            f"use {option('edge_score', 'score')} to rank genes, but never to test the same ones."
        )
    return table


DECLARATION = Declaration(
    name="networks",
    question="Which network knows most about these genes?",
    help="""Compare networks by how much each knows about your genes.

    A collection of gene sets can stand as a network. --aliases joins different kinds of id, and
    an edge option with -a, -b, ... appended is for the first, second, ... network alone.
    """,
    place=80,
    group=CHECKS,
    inputs=(COMBINED_NETWORKS, replace(GENES, help="A gene list, several lists, or a table.")),
    options=(
        Option("folds", "The hits are hidden in turn in this many parts.", int, 5, minimum=2),
        Option(
            "combine",
            "Save one edge list with the edges of all the networks, for the other commands.",
            OutputPath,
            passed=False,
        ),
        *SAMPLING,
        *NULL,
    ),
    function=f"{__name__}.analysis:networks",
    run=run,
    main_columns="name network recall_100 coverage p_module weight matched z_module edges "
    "edges_expected",
    meanings={
        "matched": "How many of the hits this network has.",
        "coverage": "The share of the list that this network has.",
        "recall_100": "The share of the list that comes in the top 100 when hidden. A gene that "
        "the network lacks is missed.",
        "recall_100_low": "The lower end of recall_100's 95% interval.",
        "recall_100_high": "The upper end of recall_100's 95% interval.",
        "recall_100_combined": "recall_100 of all the networks together.",
        "weight": "How much this network counts when knode combines them; 0 is not at all.",
        "q_module": "p_module adjusted for the false discovery rate, over the networks.",
    },
    side_tables=(
        SideTable(
            LEADING_GENES,
            "name node label hit score networks",
            shown=False,
            meanings={
                "score": "The two-step score on all the networks together.",
                "networks": "The networks that give most of that score, the strongest first.",
            },
        ),
    ),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.analysis:node_results",
    needs_several_networks=True,
)
