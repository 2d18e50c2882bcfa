"""compactness: the paper's baseline."""

from ...framework.declaration import CHECKS, Declaration
from ...framework.options import DISTANCES, GENES, NETWORK, SAMPLING
from ..knet import run

DECLARATION = Declaration(
    name="compactness",
    question="How close together do these genes lie?",
    help="""Test a gene set's mean distance, the baseline for Knet.

    GENES is a gene list, or a table with --hits or a 0/1 --column. Small is clustered.
    """,
    place=100,
    group=CHECKS,
    inputs=(NETWORK, GENES),
    options=(*SAMPLING, *DISTANCES),
    function=f"{__name__}.analysis:compactness",
    run=run,
    main_columns="name size compactness p p_matched z p_z",
    meanings={"compactness": "Mean distance between two members. Small is clustered."},
    methods=f"{__name__}.analysis:methods",
    figures=f"{__name__}.figures:figures",
    tests="santa_graphtool.analyses.knet.views:tests",
    node_results="santa_graphtool.analyses.knode.nodes:around_tests",
    uses_bins=False,
    in_cytoscape=True,
)
