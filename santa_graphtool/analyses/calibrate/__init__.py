"""calibrate: real false-positive rates on this network."""

from ...framework.declaration import CHECKS, Declaration, Option, SideTable
from ...framework.options import DISTANCES, NETWORK, NULL, SAMPLING

DECLARATION = Declaration(
    name="calibrate",
    question="Can the p-values be trusted on this network?",
    help="""Measure each p-value's false positives and power on a network.

    Tests random sets, sets biased towards well-connected genes, and sets with a planted module.
    --plot draws the QQ plot.
    """,
    place=90,
    group=CHECKS,
    inputs=(NETWORK,),
    options=(
        Option("size", "Genes in each set.", int, 20, minimum=2),
        Option("trials", "Sets of each kind of noise.", int, 2000, minimum=1),
        *SAMPLING,
        *NULL,
        *DISTANCES,
    ),
    function=f"{__name__}.analysis:calibrate",
    run=lambda request: request.call(request.distances),
    main_columns="sets p_value level rate rate_low rate_high power power_wide trials",
    meanings={
        "level": "The threshold on the p-value. A true p-value passes it this often, or less.",
        "rate": "The share of trials that passed it: the real false-positive rate.",
        "power": "The share that passed of sets in which a quarter is a connected module.",
        "power_wide": "The same when half of a set comes from one tenth of the network.",
        "rate_low": "The lower end of the rate's 95% interval.",
        "rate_high": "The upper end of the rate's 95% interval.",
    },
    side_tables=(SideTable("draws", shown=False),),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
)
