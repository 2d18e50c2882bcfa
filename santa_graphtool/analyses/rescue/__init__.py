"""rescue: which genes pass once their neighbours' evidence counts?"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...errors import Notes
from ...framework.declaration import COMMON, YOUR_GENES, Declaration, Option
from ...framework.options import NETWORK, NULL, OWN_COLUMNS, WEIGHTS
from ...messages import option

if TYPE_CHECKING:
    from ...framework.request import Request

FDR = 0.1

_, _POSITIONS = NULL
_KEEP_COLUMNS, _ = OWN_COLUMNS
_READING = {each.name: each for each in WEIGHTS.options}


def run(request: "Request") -> Any:
    # The page and Cytoscape ask for genes in one way for every analysis.
    if request.given("hits"):
        Notes().add(f"{option('hits')} has no effect here: every gene's p-value is used.")
        request.values["hits"] = None
    return request.call(request.network, request.weights)


DECLARATION = Declaration(
    name="rescue",
    question="Which weak hits do their neighbours support?",
    help="""Find genes that pass once their neighbours' evidence counts.

    SCORES is a whole table of p-values that are not adjusted yet, with a row a gene. A gene whose
    neighbours have small p-values gets an easier threshold, and the others a harder one, at the
    same false discovery rate. Rescued genes pass in this way, and not by Benjamini-Hochberg.
    """,
    place=45,
    group=YOUR_GENES,
    inputs=(
        NETWORK,
        replace(
            WEIGHTS,
            metavar="SCORES",
            help="A table with a p-value for every gene that was measured.",
        ),
    ),
    options=(
        Option(
            "fdr",
            "The share of false discoveries to allow.",
            float,
            FDR,
            "False discovery rate",
            metavar="LEVEL",
            minimum=0,
            above_minimum=True,
            maximum=1,
            group=COMMON,
        ),
        replace(
            _READING["column"],
            help="The column of p-values.  [default: the only one that is not adjusted]",
            passed=False,
        ),
        replace(
            _READING["transform"],
            help="The values are always read as p-values.",
            type=("neglog10",),
            default="neglog10",
            instead_of_repeating=None,
            passed=False,
            group=_READING["repeats"].group,
        ),
        replace(
            _READING["hits"],
            help="Has no effect: every gene's p-value is used.",
            passed=False,
            group=_READING["repeats"].group,
        ),
        replace(_POSITIONS, group=COMMON),
        _KEEP_COLUMNS,
    ),
    function=f"{__name__}.analysis:rescue",
    run=run,
    main_columns="name rank node label pvalue q_alone q_network rescued nearest_hits support",
    meanings={
        "rank": "Its place once the neighbours' evidence counts; 1 is the best.",
        "pvalue": "The gene's own p-value, from your table.",
        "q_alone": "Its own p-value, adjusted for the false discovery rate by Benjamini-Hochberg.",
        "q_network": "The false discovery rate of the list down to this gene, once the "
        "neighbours' evidence counts.",
        "rescued": "Whether it passes by q_network, and not by q_alone.",
        "nearest_hits": "The genes with small p-values that speak most for it, within two steps.",
        "nearest_labels": "The genes that speak most for it, by label.",
        "support": "The evidence of its neighbours, as a multiple of the average. Its own p-value "
        "takes no part.",
    },
    terms={
        "q_alone": "A gene's own p-value, adjusted for the many genes tested (Benjamini-Hochberg).",
        "q_network": "As q_alone, with an easier threshold for genes whose neighbours have small "
        "p-values, and a harder one for the others. Of those that pass 0.1, about one in ten is "
        "expected to be false.",
    },
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    node_results=f"{__name__}.analysis:node_results",
    in_cytoscape=True,
)
