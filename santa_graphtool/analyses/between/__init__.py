"""between: do two gene sets lie together?"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import SantaError
from ...framework.declaration import YOUR_GENES, Declaration, Option, SideTable
from ...framework.options import GENES, MAX_SIZE, MIN_SIZE, NETWORK, NULL, RUNNING, SAMPLING, SETS
from ...messages import option
from ...report.glossary import ADJUSTED, METHOD
from ..modules import DECLARATION as MODULES

if TYPE_CHECKING:
    from ...framework.request import Request

SHARED_GENES, SHARED_PARTS = "shared network", "parts of the shared network"
SHARED_LEVEL = 0.01
"""A gene is in the shared network if its p-value for each of the two lists is at most this."""


def smallest_set(min_size: int, count_shared: bool) -> int:
    """Most drugs have a few targets, so the usual limit would drop them."""
    return 1 if count_shared and min_size == MIN_SIZE.default else min_size


def run(request: "Request") -> Any:
    network, lists = request.network, request.weights
    limits = {"min_size": smallest_set(request["min_size"], request["count_shared"])}
    # The limits thin out a collection. One list, such as a drug's few targets, is what was asked.
    if len(request.gene_sets) == 1:
        limits = {"min_size": 1, "max_size": network.n_nodes}
    sets = request.sets_on(network, **limits)
    more: dict[str, Any] = {}
    if request["shared_table"]:
        if request["shared_network"] is False:
            raise SantaError(
                f"{option('shared_table')} saves the shared network, which "
                f"{option('shared_network', False)} skips. Leave one of them out."
            )
        more["shared_network"] = True
    if request["sets_for_names"] is not None:
        from ...io.set_files import read_gene_sets
        from ..modules.names import SMALLEST_SET

        naming = read_gene_sets(request.file("sets_for_names") or request["sets_for_names"])
        more["sets_for_names"] = request.match_sets(
            naming, network, min_size=SMALLEST_SET, max_size=MAX_SIZE.default
        )
    return request.call(network, lists, sets, **more)


DECLARATION = Declaration(
    name="between",
    question="Do these gene sets lie together?",
    help="""Test whether two gene sets lie together on the network.

    Each list in GENES is tested against each set in SETS, which is one more list or a collection.
    Genes that the two share are set aside, and reported; for a drug screen, add --count-shared.
    Two lists also get their shared network: the genes that lie close to both.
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
        Option(
            "proximity",
            "Add the proximity of Guney et al. (2016) and its z: the mean steps from each gene of "
            "the list to the nearest gene of the set.",
            bool,
            False,
        ),
        Option(
            "proximity_from",
            "Add the proximity, measured from each gene of this side. With a disease as the list "
            "and drugs as the sets, set is the published direction.",
            ("list", "set"),
        ),
        Option(
            "count_shared",
            "Count a gene that is in both as evidence, such as a drug's target that is a disease "
            "gene. Sets of any size from 1 are then tested.",
            bool,
            False,
            label="Count shared genes",
        ),
        Option(
            "shared_network",
            "Find the genes that lie close to both sides of the closest pair.  [default: when "
            "there is only one pair]",
            bool,
        ),
        Option(
            "sets_for_names",
            "Name the parts of the shared network by these gene sets.",
            Path,
            label="Gene sets to name parts by",
            passed=False,
        ),
        replace(
            MIN_SIZE,
            help=f"{MIN_SIZE.help} When shared genes count, {MIN_SIZE.default} is lowered to 1.",
            passed=False,
        ),
        replace(MAX_SIZE, passed=False),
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
        "shared": "Genes in both. They take no part in the test, unless shared genes are counted.",
        "shared_expected": "The genes in both on average, when either side is drawn again.",
        "edges": "Links from a gene of the list alone to a gene of the set alone. Where "
        "shared genes are counted, so are their links, from each side.",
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
        "set, or from the set to the list if that was asked for.",
        "z_proximity": "proximity among random pairs of like degree. Negative is close, which "
        "shared genes alone can cause.",
    },
    terms={
        "p_between": "How often sets of {matched} lie this close to each other.",
        "q_between": ADJUSTED.format("The p-value for two sets lying together"),
        "p_shared": "How often chance puts a gene this close to a list, for whichever of the two "
        "lists it is less close to. It does not allow for the number of genes tested.",
    },
    side_tables=(
        SideTable(
            SHARED_PARTS,
            "part part_name size term_genes term_size gene_labels genes other_terms",
            meanings={
                **MODULES.meanings,
                "part": "The part's number. Parts describe the network, and were not tested.",
                "part_name": "The gene set that best fits the part's centre: the most linked of "
                "its genes and of those around it. Without one, the three most linked.",
                "around": "The genes of the two lists that the part is closest to.",
                "around_labels": "The same, by label.",
                "most_linked": "The three genes with most links, in the part or around it.",
                "size": "The part's genes.",
                "genes": "The part's genes, the smallest p_shared first.",
                "gene_labels": "The part's genes, by label.",
                "term": "That gene set, if one holds a third of the centre.",
                "term_genes": "How many of that set's genes are in the centre.",
                "other_terms": "Up to two further sets that fit the part.",
            },
        ),
        SideTable(
            SHARED_GENES,
            "node label p_shared q_shared part part_name nearest_in_list nearest_in_other degree",
            option="shared_table",
            help="Save the genes that lie close to both sides of the closest pair.",
            meanings={
                "p_shared": "The larger of p_list and p_other.",
                "q_shared": "p_shared adjusted for the false discovery rate, over all genes.",
                "p_list": "How often the gene lies this close to the list, when the list is "
                "drawn again from {matched}.",
                "p_other": "The same for the other set.",
                "part": "The part of the shared network that the gene is in.",
                "part_name": "That part's name.",
                "through_shared_gene": "Whether its closest listed gene is in both lists, which "
                "alone can bring it close to both.",
                "in_list": "Whether the gene is itself in the list.",
                "in_other": "Whether the gene is itself in the other set.",
                "nearest_in_list": "The list's genes that it is closest to.",
                "nearest_in_other": "The other set's genes that it is closest to.",
            },
        ),
    ),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.best_pair:node_results",
)
