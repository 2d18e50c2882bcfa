"""validate: held-out recovery, for each way of ranking."""

from typing import TYPE_CHECKING, Any

from ...framework.declaration import CHECKS, Declaration, Option, SideTable
from ...framework.options import (
    COMBINED_NETWORKS,
    DISTANCES,
    RUNNING,
    SEED,
    SETS,
    SHORT_RANGE,
    THREADS,
)
from ..knode import RANK_BY, USUAL_SCORES

if TYPE_CHECKING:
    from ...framework.request import Request


def run(request: "Request") -> Any:
    used = request.union if request.combines else request.distances
    return request.call(
        used, request.sets_on(used.network), rank_by=request["rank_by"] or USUAL_SCORES
    )


DECLARATION = Declaration(
    name="validate",
    question="Which ranking finds held-out genes?",
    help="""Hide known genes, and see which score finds them again.

    SETS is one gene list, or a GMT or another file of sets. Several networks are tried each
    alone and combined.
    """,
    place=85,
    group=CHECKS,
    inputs=(COMBINED_NETWORKS, SETS),
    options=(
        Option(
            "rank_by",
            "A score to try.  [default: all but symmetric-walk and learned]",
            RANK_BY,
            multiple=True,
        ),
        Option(
            "folds",
            "Each set is cut into this many parts, which are hidden in turn.",
            int,
            5,
            minimum=2,
        ),
        SHORT_RANGE,
        SEED,
        THREADS,
        *DISTANCES,
        *RUNNING,
    ),
    function=f"{__name__}.analysis:validate",
    run=run,
    main_columns="network rank_by recall_100 auroc name recall_100_low recall_100_high gain sets",
    meanings={
        "auroc": "The chance that a held-out gene outranks another node.",
        "gain": "recall_100 less that of ranking by degree alone.",
    },
    terms={"AUROC": "The chance that a hidden true gene outranks another gene: 0.5 is guessing."},
    side_tables=(
        SideTable(
            "per-set", option="per_set", help="Save a row for each set and score.", shown=False
        ),
    ),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
)
