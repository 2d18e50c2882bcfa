"""compare: what changed between two networks?"""

from typing import TYPE_CHECKING, Any

from ...framework.declaration import COLLECTIONS, Declaration, Option
from ...framework.options import DISTANCES, FOLDING, NETWORK_A, NETWORK_B, RUNNING, SAMPLING, SETS
from ...report.glossary import ADJUSTED

if TYPE_CHECKING:
    from ...framework.request import Request


def run(request: "Request") -> Any:
    from .analysis import with_ids_of

    first, second = request.all_distances.values()
    pair = [first, with_ids_of(first, second, request.aliases)]
    a, b = (each.network for each in pair)
    among = a.ids.intersection(b.ids) if request["shared_nodes"] else None
    return request.call(*pair, request.sets_on(a.with_nodes(b.ids), among=among))


DECLARATION = Declaration(
    name="compare",
    question="What changed between the two networks?",
    help="""Find the gene sets that cluster more on one network than on another.

    Positive d and effect mean stronger in NETWORK_A. d is the paper's ranking; p_change_module
    tests the change within two steps, and p_change that over all distances.
    """,
    place=70,
    group=COLLECTIONS,
    inputs=(NETWORK_A, NETWORK_B, SETS),
    options=(
        Option(
            "shared_nodes",
            "Test only the nodes of both networks. Paths still run through all.",
            bool,
            False,
        ),
        *FOLDING,
        *SAMPLING,
        *DISTANCES,
        *RUNNING,
    ),
    function=f"{__name__}.analysis:compare",
    run=run,
    main_columns="name d q_change_module q_change description edges_a edges_b "
    "effect size p_change z_a z_b",
    meanings={
        "z_a": "z in network A.",
        "z_b": "z in network B.",
        "p_a": "p in network A.",
        "p_b": "p in network B.",
        "d": "The published D: the Z-test's −log10 p in A less that in B. It ranks but "
        "does not test.",
        "effect": "How much closer together the genes lie in A than in B, allowing for centrality.",
        "effect_se": "The effect's standard error, from leaving out one gene at a time.",
        "p_change": "Tests whether the effect differs from 0.",
        "edges_a": "Links among the set's genes in network A.",
        "edges_b": "Links among the set's genes in network B.",
        "effect_module": "How much closer the genes lie within two steps in A than in B, allowing "
        "for degree.",
        "effect_module_se": "Its standard error, from leaving out one gene at a time.",
        "p_change_module": "Tests whether effect_module differs from 0.",
        "q_change_module": "p_change_module adjusted for the false discovery rate.",
        "q_change": "p_change adjusted for the false discovery rate.",
    },
    terms={
        "d": "The paper's difference between two networks, in powers of ten of its Z-test's p.",
        "q_change": ADJUSTED.format("The p-value of the change"),
        "q_change_module": ADJUSTED.format("The p-value of the change within two steps"),
        "jackknife": "An error found by leaving out one gene at a time.",
    },
    methods=f"{__name__}.words:methods",
    reading_order=f"{__name__}.words:most_changed",
    figures=f"{__name__}.figures:figures",
    node_results=f"{__name__}.analysis:node_results",
    networks_used=f"{__name__}.analysis:on_all_nodes",
    in_cytoscape=True,
    needs_several_networks=True,
)
