"""modules: where do the weights cluster?"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import SantaError
from ...framework.declaration import COMMON, YOUR_GENES, Declaration, Option, SideTable
from ...framework.options import (
    MAX_SIZE,
    MIN_SIZE,
    NETWORK,
    NULL,
    OWN_COLUMNS,
    PERMUTATIONS,
    RUNNING,
    SAMPLING,
    SET_READING,
    SETS_SHEET,
    WEIGHTS,
)
from ...messages import FILE, option

if TYPE_CHECKING:
    from ...framework.request import Request
    from ...model.gene_sets import MatchedSets


NAMING = tuple(
    replace(each, passed=False)
    for each in (
        Option(
            "sets",
            "Name each module by the best of these gene sets.",
            Path,
            label="Gene sets",
            group=COMMON,
        ),
        MIN_SIZE,
        MAX_SIZE,
        *SET_READING,
        SETS_SHEET,
    )
)
_DRAWS = replace(PERMUTATIONS, help="Shuffles. p_family is never below 1 in this many.")


def naming_sets(request: "Request") -> "MatchedSets | None":
    for each in () if request["sets"] else NAMING:
        if request[each.keyword] not in (each.default, (), []):
            raise SantaError(
                f"{each.mention} is for gene sets. Add {option('sets', FILE)}, or leave it out."
            )
    return request.sets if request["sets"] else None


def run(request: "Request") -> Any:
    return request.call(request.network, request.weights, sets=naming_sets(request))


DECLARATION = Declaration(
    name="modules",
    question="Where do the genes cluster?",
    help="""Find the separate modules in which the weights cluster.

    WEIGHTS is a gene list or a table; without it, --column names an attribute of the nodes.
    A row is a connected module. Its p_family allows for searching the whole network, and belongs
    to its core; the other members are only suggested. No rows means no module.
    """,
    place=30,
    group=YOUR_GENES,
    inputs=(NETWORK, WEIGHTS),
    options=(
        *NAMING,
        *OWN_COLUMNS,
        *(_DRAWS if each is PERMUTATIONS else each for each in SAMPLING),
        *NULL,
        *RUNNING,
    ),
    function=f"{__name__}.analysis:modules",
    run=run,
    main_columns="name module size hits p_family term_description term core_labels core term_q",
    meanings={
        "module": "The module's number within its list, the strongest first; 0 is no module.",
        "size": "The module's genes: its core and those suggested.",
        "hits": "How many of them are hits.",
        "p_family": "How often shuffled weights give as strong a core anywhere in the network. "
        "It is for the core as a whole, not for each gene.",
        "core": "The genes that were tested, in the order in which the module grew.",
        "core_labels": "The genes that were tested, by label.",
        "core_size": "The number of genes that were tested.",
        "members": "The core, and then the suggested genes.",
        "member_labels": "The core and then the suggested genes, by label.",
        "term": "The gene set that the core is richest in, if term_q is at most 0.05.",
        "term_description": "That set's description.",
        "term_q": "Fisher's test of the best set, adjusted over all sets. It describes the module "
        "and is no further evidence: neighbours often share a set.",
        "scan_score": "The core's log likelihood ratio, which p_family compares with shuffles.",
    },
    terms={
        "p_family": "How often chance gives a module this strong anywhere in the network. It "
        "already allows for the search.",
        "core": "The hits that a module's p-value belongs to.",
    },
    side_tables=(
        SideTable(
            "genes",
            "name node label module role hit weight degree",
            option="gene_table",
            help="Save each gene's module and role.",
            meanings={
                "role": "core: tested. suggested: close to the core, but not tested. outside: a "
                "hit in no module."
            },
        ),
        SideTable("best candidates", shown=False),
        SideTable("null", shown=False),
    ),
    methods=f"{__name__}.words:methods",
    figures=f"{__name__}.figures:figures",
    in_cytoscape=True,
    node_results=f"{__name__}.tables:node_results",
)
