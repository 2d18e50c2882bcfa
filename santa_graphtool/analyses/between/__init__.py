"""between: do two gene sets lie together?"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...framework.declaration import YOUR_GENES, Declaration, Option
from ...framework.options import GENES, MAX_SIZE, MIN_SIZE, NETWORK, NULL, RUNNING, SAMPLING, SETS
from ...report.glossary import ADJUSTED, METHOD

if TYPE_CHECKING:
    from ...framework.request import Request


def run(request: "Request") -> Any:
    network, lists = request.network, request.weights
    # The limits thin out a collection. One list, such as a drug's few targets, is what was asked.
    limits = {"min_size": 1, "max_size": network.n_nodes} if len(request.gene_sets) == 1 else {}
    sets = request.sets_on(network, **limits)
    return request.call(network, lists, sets)


DECLARATION = Declaration(
    name="between",
    question="Do these gene sets lie together?",
    help="""Test whether two gene sets lie together on the network.

    Each list in GENES is tested against each set in SETS, which is one more list or a collection.
    Genes that the two share are set aside, and reported.
    """,
    place=50,
    group=YOUR_GENES,
    inputs=(
        NETWORK,
        replace(GENES, help="A gene list, several lists, or a table with a rule for its hits."),
        replace(SETS, label="The other genes", help="One more gene list, or a collection of sets."),
    ),
    options=(
        Option("separation", "Add the separation of Menche et al. (2015).", bool, False),
        Option("proximity", "Add the proximity of Guney et al. (2016), and its z.", bool, False),
        *(replace(each, passed=False) for each in (MIN_SIZE, MAX_SIZE)),
        *SAMPLING,
        *NULL,
        *RUNNING,
    ),
    function=f"{__name__}.analysis:between",
    run=run,
    main_columns="name other z_between q_between edges edges_expected shared separation "
    "z_proximity description bridges p_between size other_size proximity note",
    meanings={
        "size": "The list's genes in the network.",
        "other": "The set that the list is tested against.",
        "other_size": "That set's genes in the network.",
        "shared": "Genes in both. They take no part in the test.",
        "edges": "Links from a gene of the list alone to a gene of the set alone.",
        "edges_expected": "Those links on average, when either side is drawn again from "
        "{matched}: the larger of the two means.",
        "z_between": "How far the paths of one and two steps between the two exceed chance, in "
        "standard deviations. It ranks pairs, but gives no p-value.",
        "p_between": "How often they are this close when one side is drawn again from "
        "{matched}: the larger p of the two sides.",
        "q_between": "p_between adjusted for the false discovery rate, over all pairs.",
        "p_between_method": METHOD.format("p_between"),
        "p_between_error": "One standard error of log10 p_between.",
        "bridges": "The genes that carry most of the paths between the two: members with links "
        "to the other side, and neighbours of both.",
        "bridge_labels": "The genes that carry most of the paths between the two, by label.",
        "shared_genes": "The genes in both.",
        "shared_labels": "The genes in both, by label.",
        "separation": "Menche's separation, in steps. Below 0 is read as overlap, which shared "
        "genes alone can cause.",
        "proximity": "Guney's mean number of steps from a gene of the list to the nearest of the "
        "set.",
        "z_proximity": "proximity among random pairs of like degree. Negative is close, which "
        "shared genes alone can cause.",
    },
    terms={
        "p_between": "How often sets of {matched} lie this close to each other.",
        "q_between": ADJUSTED.format("The p-value for two sets lying together"),
    },
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.best_pair:node_results",
)
