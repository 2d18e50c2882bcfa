"""knode: rank the nodes."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import Notes, SantaError
from ...framework.declaration import YOUR_GENES, Declaration, Option, SideTable
from ...framework.options import (
    COMBINED_NETWORKS,
    DISTANCES,
    MAX_SIZE,
    MIN_SIZE,
    NULL,
    ONTOLOGY,
    OWN_COLUMNS,
    SAMPLING,
    SHORT_RANGE,
    WEIGHTS,
)
from ...messages import FILE, Advice, option
from ...report.glossary import ADJUSTED

if TYPE_CHECKING:
    from ...framework.request import Request


USUAL_SCORES = ("knode", "local", "two-step", "walk", "degree")
"""Those that `validate` tries unless it is told which."""
RANK_BY = (*USUAL_SCORES, "symmetric-walk", "learned")
_MODULE_SIZE = 50


def run(request: "Request") -> Any:
    from ...data.readers import read_gene_sets
    from ...io.gene_lists import read_gene_list
    from ...io.inputs import read_groups
    from .top_subnetwork import with_module

    module_size, union = _module_size(request), request.union if request.combines else None
    used = union or request.distances
    weights = request.weights_on(used.network)
    # A module may be longer than --top, and is compared with all that were ranked.
    more: dict[str, Any] = {"aliases": request.aliases, **({"top": None} if module_size else {})}
    listed, scored = (request.file(name) for name in ("candidates", "weights"))
    if listed:
        more["candidates"] = read_gene_list(listed, role="candidates")
    if isinstance(column := request["group_by"], str) and column:
        sheet = request["weights_sheet"] or request["sheet"]
        places = ((listed, None, None), (scored, sheet, request["id_column"]))
        more["group_by"] = read_groups(column, places, used.network, request.aliases)
    sets = request["sets"] and read_gene_sets(
        request["sets"], ontology=request["ontology"], aliases=request.aliases
    )
    ranking = request.call(used, weights, **more)
    if not module_size:
        return ranking
    limits = request.given("min_size", "max_size")
    return with_module(ranking, module_size, request["top"], sets, **limits)


def _module_size(request: "Request") -> int | None:
    """None if no module is wanted."""
    if not request["sets"]:
        for name in request.given("enrichment", "ontology"):
            raise SantaError(
                f"{option(name)} needs gene sets to test.", Advice("Add {}.", option("sets", FILE))
            )
        if (request["min_size"], request["max_size"]) != (MIN_SIZE.default, MAX_SIZE.default):
            Notes().warn(
                f"{option('min_size')} and {option('max_size')} have no effect without "
                f"{option('sets', FILE)}."
            )
    if not request.given("module", "module_edges", "sets"):
        return None
    return int(request["module"] or request["top"] or _MODULE_SIZE)


_RANKING = (
    Option(
        "rank_by",
        "The score to rank by. To find new genes, use two-step or learned.",
        RANK_BY,
        "knode",
        suggested="two-step",
    ),
    Option("top", "Keep only the first N rows.", int, minimum=1, metavar="N"),
    Option("new_only", "Leave out the known hits.", bool, False, "New genes only", suggested=True),
    Option("candidates", "Rank only the genes of this list or table.", Path),
    Option(
        "group_by",
        "Keep the best gene of each group, such as a locus: a column of the candidates, the "
        "weights or the nodes.",
        metavar="COL",
    ),
    Option("paths", "Add a shortest path to each node's nearest hit.", bool, False),
    *OWN_COLUMNS,
)
_MODULE = (
    Option(
        "module",
        f"Find the components among the first N nodes.  [default: --top, else {_MODULE_SIZE}]",
        int,
        minimum=1,
        metavar="N",
    ),
    Option("sets", "Test that module for enrichment in these gene sets.", Path, label="Gene sets"),
    ONTOLOGY,
    replace(MIN_SIZE, help="Drop sets with fewer ranked genes."),
    replace(MAX_SIZE, help="Drop sets with more ranked genes."),
)

DECLARATION = Declaration(
    name="knode",
    question="Which genes lie closest to the hits?",
    help="""Rank the nodes: which lie closest to the weights?

    WEIGHTS is a gene list or a table; without it, --column names an attribute of the nodes.
    To find new genes, use --rank-by two-step --new-only. Several networks, and collections of
    gene sets among them, are combined with weights learnt from the hits.
    """,
    place=40,
    group=YOUR_GENES,
    inputs=(COMBINED_NETWORKS, WEIGHTS),
    options=(
        *_RANKING,
        *(replace(each, passed=False) for each in _MODULE),
        *SAMPLING,
        *NULL,
        SHORT_RANGE,
        *DISTANCES,
    ),
    function=f"{__name__}.analysis:knode",
    run=run,
    main_columns="name rank node label score q_matched hit group networks nearest_labels "
    "nearest_hits path_labels path component degree p_matched weight",
    meanings={
        "knode": "The published Knode score, which includes the node's own weight.",
        "score": "What the nodes are ranked by.",
        "nearest_hits": "The closest other hits.",
        "nearest_labels": "The closest other hits, by label.",
        "path": "A shortest path to the nearest hit.",
        "path_labels": "A shortest path to the nearest hit, by label.",
        "networks": "The networks that give most of the node's score, the strongest first.",
        "group_size": "How many ranked nodes the group has.",
        "group_ties": "How many other nodes of the group have the same score.",
        "p_matched": "How often the node scores this high when the other nodes' weights are "
        "moved to {matched}.",
        "q_matched": "p_matched adjusted for the many nodes tested. Small means closer to the hits "
        "than chance. It is not the chance that the gene is false.",
    },
    terms={"q_fisher": ADJUSTED.format("The p-value of the overlap")},
    side_tables=(
        SideTable(
            "module components",
            "name component size edges member_labels members",
            meanings={"size": "Its number of nodes.", "edges": "Its number of edges."},
        ),
        SideTable(
            "module edges", option="module_edges", help="Save that module's edges.", shown=False
        ),
        SideTable(
            "enrichment",
            "weights name overlap q_fisher description size expected p_fisher",
            option="enrichment",
            help="Save the table of enriched sets.",
            meanings={
                "overlap": "The set's genes that are in the module.",
                "expected": "The overlap of a random module, on average.",
                "p_fisher": "Fisher's one-sided exact test of the overlap.",
                "q_fisher": "p_fisher adjusted for the false discovery rate.",
            },
        ),
    ),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    node_results=f"{__name__}.nodes:of_ranking",
    in_cytoscape=True,
)
