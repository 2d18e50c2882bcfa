"""knet: do these weights cluster?"""

from typing import TYPE_CHECKING, Any

from ...errors import Notes
from ...framework.declaration import YOUR_GENES, Declaration
from ...framework.options import (
    DISTANCES,
    NETWORK,
    NULL,
    ONE_PER_LOCUS,
    SAMPLING,
    SHORT_RANGE,
    WEIGHTS,
)
from ...messages import Advice, option

if TYPE_CHECKING:
    from ...framework.request import Request


def run(request: "Request") -> Any:
    first = request.weights[0]
    if request["hits"] and "column" in first.settings:
        Notes().warn(
            f"The test uses every value of {first.name!r}: {option('hits')} only marks the known "
            "hits here.",
            Advice(
                "To test the hits as a set, leave out {} and {}.",
                option("column"),
                option("transform"),
            ),
        )
    return request.call(request.distances, request.weights)


DECLARATION = Declaration(
    name="knet",
    question="Do these genes cluster on the network?",
    help="""Test whether genes or weights cluster on a network.

    WEIGHTS is a gene list or a table; without it, --column names an attribute of the nodes.
    Quote p_module for "these genes form a module". p_matched looks at all distances, and p
    compares with random genes, which any well-connected genes beat.
    """,
    place=20,
    group=YOUR_GENES,
    inputs=(NETWORK, WEIGHTS),
    options=(*SAMPLING, *NULL, ONE_PER_LOCUS, SHORT_RANGE, *DISTANCES),
    function=f"{__name__}.analysis:knet",
    run=run,
    main_columns="name size edges edges_expected p_module q_module p_shuffled p_matched p z "
    "auk p_z",
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    tests=f"{__name__}.views:tests",
    node_results="santa_graphtool.analyses.knode.nodes:around_tests",
    in_cytoscape=True,
)
