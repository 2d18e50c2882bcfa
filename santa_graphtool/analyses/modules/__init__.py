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
    ONE_PER_LOCUS,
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


NAMING = (
    Option(
        "sets",
        "Name each module by the best of these gene sets.",
        Path,
        label="Gene sets",
        multiple=True,
        passed=False,
        group=COMMON,
    ),
    replace(
        MIN_SIZE,
        help="A set with fewer genes in the network can only name a module, and only if the core "
        "holds a fifth of it.",
    ),
    *(replace(each, passed=False) for each in (MAX_SIZE, *SET_READING, SETS_SHEET)),
)
FDR = Option(
    "fdr",
    "Keep modules up to this false discovery rate, such as 0.1.  [default: 0.1 in the verdict and "
    "figures; p_family ≤ 0.05 in saved tables]",
    float,
    label="False discovery rate of modules",
    metavar="LEVEL",
    minimum=0,
    above_minimum=True,
    maximum=1,
    group=COMMON,
)
PARTS = SideTable(
    "parts",
    "name module part term_description term strongest core_size term_genes term_size other_terms",
    option="part_table",
    help="Save the parts of the modules that are divided.",
    meanings={"size": "The part's genes: those of the core and those suggested."},
)
# A study adds this table to its modules.
ENRICHMENT = SideTable(
    "enrichment",
    "name description term q hits size fold_enrichment genes folded_descriptions",
    help="Save the gene sets that the hits are rich in.",
    meanings={
        "term": "A gene set that the hits are rich in, whatever their links.",
        "description": "That set's description.",
        "hits": "How many of its genes are hits.",
        "size": "Its measured genes in the network.",
        "fold_enrichment": "Its hits, over the number expected among as many measured genes.",
        "p": "Fisher's one-sided test among the measured genes. It does not allow for degree.",
        "genes": "The hits in it.",
    },
)
OVERVIEW = SideTable(
    "overview",
    "group name hits measured q_matched found term_description term strongest p_matched",
    option="overview_table",
    help="With several lists, save every group of modules as measured in every list.",
    meanings={
        "group": "A group of modules, or parts of modules, that overlap across the lists.",
        "term": "The gene set that the group is richest in, if it holds a third of the group.",
        "genes": "The group's genes. Each is in about half of its cores or more.",
        "gene_labels": "The group's genes, by label.",
        "strongest": "The group's leading genes: those of its term, and hits in most lists.",
        "size": "The group's genes.",
        "measured": "The group's genes that this list measured.",
        "hits": "How many of them are hits in this list.",
        "hits_expected": "The hits among as many {matched}.",
        "share": "The share of the group's measured genes that are hits in this list.",
        "found": "Whether this list gave the module itself.",
        "module": "The number of that module within this list.",
        "p_matched": "How often chance puts as many of the list's hits in the group. Where the "
        "list gave the module, it is that module's p_family.",
        "q_matched": "p_matched adjusted for the false discovery rate: over all tested cells or, "
        "where the list gave the module, over all modules and the lists that gave none.",
        "p_matched_method": "exact, sampled, or p_family where the list gave the module.",
        "term_genes": "How many of that set's genes are in the group.",
        "other_terms": "Up to two further sets that fit the group.",
    },
)
VERDICTS = SideTable(
    "verdicts",
    option="verdict_table",
    help="With several lists, save each list's own verdict.",
    shown=False,
)
HIDDEN = tuple(
    SideTable(title, shown=False)
    for title in ("best candidates", "null", "further modules", "further genes")
)
_DRAWS = replace(PERMUTATIONS, help="Shuffles. p_family is never below 1 in this many.")


def naming_sets(request: "Request") -> "MatchedSets | None":
    for each in () if request["sets"] else NAMING:
        if request[each.keyword] not in (each.default, (), []):
            raise SantaError(
                f"{each.mention} is for gene sets. Add {option('sets', FILE)}, or leave it out."
            )
    if not request["sets"]:
        return None
    from .names import SMALLEST_SET

    return request.sets_on(request.network, min_size=min(request["min_size"], SMALLEST_SET))


def run(request: "Request") -> Any:
    return request.call(request.network, request.weights, sets=naming_sets(request))


DECLARATION = Declaration(
    name="modules",
    question="Where do the genes cluster?",
    help="""Find the separate modules in which the weights cluster.

    WEIGHTS is a gene list or a table; without it, --column names an attribute of the nodes.
    A row is a connected module. Its p_family and fdr allow for searching the whole network, and
    belong to its core; the other members are only suggested. A module that passes by fdr alone is
    called probable, and is saved only with --fdr. Several lists also get an overview, in which
    overlapping modules are joined into groups and measured in every list.
    """,
    place=30,
    group=YOUR_GENES,
    inputs=(NETWORK, WEIGHTS),
    options=(
        *NAMING,
        FDR,
        *OWN_COLUMNS,
        *(_DRAWS if each is PERMUTATIONS else each for each in SAMPLING),
        *NULL,
        ONE_PER_LOCUS,
        *RUNNING,
    ),
    function=f"{__name__}.analysis:modules",
    run=run,
    main_columns="name module p_family fdr term_description term strongest core_size parts loci "
    "term_genes term_size other_terms",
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
        "fdr": "The share of false modules to expect among those that score at least as high.",
        "p_family_method": "bound if no draw of the null scored as high, so that p_family may be "
        "far smaller.",
        "strongest": "The core's leading genes: by weight, and then by closeness to the others.",
        "parts": "How many parts it is divided into. Parts describe it, and were not tested.",
        "part": "The part's number within its module, the largest first.",
        "loci": "How many stretches of the genome the core lies in, if positions are known.",
        "term_genes": "How many of that set's genes are in the core.",
        "term_size": "That set's measured genes in the network.",
        "other_terms": "Up to two further sets that fit the core, and differ from the first.",
        "term": "The gene set that the core is richest in, if it holds a third of the core and "
        "term_q is at most 0.05.",
        "term_description": "That set's description.",
        "term_q": "Fisher's test of the best set, adjusted over all sets. It describes the module "
        "and is no further evidence: neighbours often share a set.",
        "scan_score": "The core's log likelihood ratio, which p_family compares with shuffles.",
    },
    terms={
        "p_family": "How often chance gives a module this strong anywhere in the network. It "
        "already allows for the search.",
        "fdr": "The share of false modules to expect among this one and the stronger ones.",
        "probable": "It passes by the false discovery rate, but not by the stricter p_family. "
        "Confirm it before you build on it.",
        "core": "The genes that a module's p-value belongs to. Each is a hit or has a high weight.",
    },
    side_tables=(
        SideTable(
            "genes",
            "name node label module part role hit weight degree",
            option="gene_table",
            help="Save each gene's module and role.",
            meanings={
                "role": "core: tested. suggested: close to the core, but not tested. outside: a "
                "hit in no module."
            },
        ),
        PARTS,
        OVERVIEW,
        VERDICTS,
        ENRICHMENT,
        *HIDDEN,
    ),
    methods=f"{__name__}.overview_words:methods",
    figures=f"{__name__}.figures:figures",
    shown_tables=f"{__name__}.tables:shown_tables",
    in_cytoscape=True,
    node_results=f"{__name__}.overview:node_results",
)
