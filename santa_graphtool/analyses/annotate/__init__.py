"""annotate: test a whole collection of gene sets."""

from typing import TYPE_CHECKING, Any

from ...framework.declaration import COLLECTIONS, Declaration
from ...framework.options import (
    DISTANCES,
    FOLDING,
    NETWORKS,
    NULL,
    RUNNING,
    SAMPLING,
    SETS,
    SHORT_RANGE,
)

if TYPE_CHECKING:
    from ...framework.request import Request


def run(request: "Request") -> Any:
    if len(request.networks) == 1:
        return request.call(request.distances, request.sets)
    sets = {name: request.sets_on(each) for name, each in request.networks.items()}
    return request.call(request.all_distances, sets)


DECLARATION = Declaration(
    name="annotate",
    question="Which gene sets cluster on the network?",
    help="""Test every gene set of a collection for clustering.

    SETS is a GMT or another file of sets, or a GAF with --ontology. With several networks the
    table gains a `network` column, and q-values are computed within each.
    """,
    place=60,
    group=COLLECTIONS,
    inputs=(NETWORKS, SETS),
    options=(*FOLDING, *SAMPLING, *NULL, SHORT_RANGE, *DISTANCES, *RUNNING),
    function=f"{__name__}.analysis:annotate",
    run=run,
    main_columns="network name size q_module description edges edges_expected q_matched q p_module",
    meanings={"peak_distance": "Where the Knet curve stands furthest above the null."},
    methods=f"{__name__}.words:methods",
    reading_order=f"{__name__}.words:best_first",
    figures=f"{__name__}.figures:figures",
    node_results=f"{__name__}.nodes:node_results",
    in_cytoscape=True,
)
