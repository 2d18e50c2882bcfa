"""An id reaches its own gene, or the user is told."""

import gzip
from dataclasses import replace

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.io.alias_files import as_aliases
from santa_graphtool.model.matching import Matcher
from tests.weights.helpers import SYMBOLS, measured, members, path_network, positive, said
from tests.weights.test_matching import match

NCBI = (
    "GeneID\tSymbol\tSynonyms\n1594\tCYP27B1\tVDR|CP2B|Met\n7421\tVDR\tNR1I1\n4233\tMET\t-\n"
    "4297\tKMT2A\tMLL\n8085\tKMT2D\tMLL2\n9757\tKMT2B\tMLL2\n"
)
STRING = (
    "#string_protein_id\talias\tsource\n9606.P1\tFLO1\tUniProt_GN_Name\n"
    "9606.P1\tFLO8\tUniProt_GN_Synonyms\n9606.P1\tVDR\tUniProt_GN_Synonyms\n"
)


def test_a_symbol_is_not_captured_by_another_genes_synonym(write):
    for aliases in (write(NCBI), {"CYP27B1": ["VDR", "CP2B"], "VDR": ["NR1I1"]}):
        assert match("VDR", ["CYP27B1"], aliases)[0] is None
        assert match("CP2B", ["CYP27B1"], aliases)[0] == "CYP27B1"
    assert match("Met", ["CYP27B1"], write(NCBI)) == (None, "ambiguous")


def test_a_node_with_an_old_name_needs_that_name_to_be_one_genes(write):
    assert match("KMT2A", ["MLL"], write(NCBI)) == ("MLL", "synonym")
    assert match("KMT2B", ["MLL2"], write(NCBI)) == (None, "ambiguous")


def with_own_aliases(write):
    return replace(path_network(["FLO1", *SYMBOLS]), aliases=santa.read_aliases(write(STRING, "s")))


def test_the_users_symbols_overrule_the_networks_synonyms(write):
    network = with_own_aliases(write)
    assert Matcher(network).match(["VDR"]).rules[0] == "synonym"
    assert Matcher(network, as_aliases(write(NCBI))).match(["VDR"]).rules[0] == "unmatched"


def test_matches_by_synonym_are_named(write):
    aligned = santa.align_weights(with_own_aliases(write), ["FLO8", "VDR_S51", "TP53"])
    assert "another gene: 'FLO8' as 'FLO1', 'VDR_S51' as 'FLO1'." in said(aligned)
    assert {*aligned.id_report["rule"]} == {"synonym"}


def test_a_synonym_does_not_lend_its_weight_to_a_gene_of_the_same_table(write):
    aligned = santa.align_weights(with_own_aliases(write), {"FLO1": 1, "FLO8": 9, "TP53": 2})
    assert measured(aligned) == {"FLO1": 1, "TP53": 2}


def test_a_gafs_synonym_does_not_capture_another_of_its_genes(write):
    rows = [("A", "VDR|a"), ("B", "b"), ("C", "c"), ("VDR", "v")]
    gaf = "!gaf-version: 2.2\n" + "".join(
        f"DB\tid{gene}\t{gene}\t\tGO:000000{1 + (gene == 'VDR')}\tR\tIDA\t\tP\tx\tn{gene}|{names}\n"
        for gene, names in rows
    )
    sets = santa.read_gene_sets(write(gaf), id_column="synonym")
    found = members(santa.match_sets(path_network(["VDR", "b", "c"]), sets, min_size=1))
    assert found == {"GO:0000001": {"b", "c"}, "GO:0000002": {"VDR"}}


def test_no_approved_human_symbol_reaches_another_gene_unannounced(shared):
    path = shared / "data" / "human" / "Homo_sapiens.gene_info.gz"
    info = pd.read_csv(path, sep="\t", keep_default_na=False)
    approved = info.loc[info["Nomenclature_status"] == "O", "Symbol"].unique()
    with gzip.open(shared / "data" / "string-12" / "9606.protein.info.v12.0.txt.gz", "rt") as file:
        names = sorted({line.split("\t")[1] for line in list(file)[1:]})
    found = Matcher(path_network(names), santa.read_aliases(path)).match(approved).report()
    renamed = found[found["status"] == "matched"]
    assert not {*renamed["node"]} & {*approved}
    # NCBI gives the mitochondrial genes two official symbols, such as ND1 and MT-ND1.
    assert {*renamed.loc[~renamed["node"].str.startswith("MT-"), "rule"]} == {"synonym"}
    assert found.set_index("id").loc["VDR", "status"] == "unmatched"


HOMOLOGY = "HomoloGene ID\tspecies\tSymbol\tEntrez\n" + "".join(
    f"{key}\t{species}\t{symbol}\t{900 + number}\n"
    for number, (key, species, symbol) in enumerate(
        [
            *((1, "fly", "p53"), (1, "mouse", "Trp53"), (1, "human", "TP53")),
            *((2, "fly", "Ras85D"), (2, "human", "KRAS"), (2, "human", "HRAS")),
        ]
    )
)


def test_orthologs_with_a_species_on_each_row(write):
    aliases = santa.read_aliases(write(HOMOLOGY))
    assert match("p53", ["TP53"], aliases)[0] == match("Trp53", ["TP53"], aliases)[0] == "TP53"
    assert match("Ras85D", ["KRAS"], aliases)[0] == "KRAS"
    assert match("Ras85D", ["KRAS", "HRAS"], aliases) == (None, "ambiguous")
    assert match("HRAS", ["KRAS"], aliases)[0] is None
    assert match("1", ["TP53"], aliases)[0] is None


def test_every_column_of_ids_counts_in_a_table_without_a_header(write):
    rows = [("ENSG00000000001", "7157", "Trp53", "TP53"), ("ENSG00000000002", "4609", "Myc", "MYC")]
    aliases = write("".join("\t".join(row) + "\n" for row in rows))
    assert match("Trp53", ["TP53"], aliases) == ("TP53", "alias")


def test_a_table_that_translates_nothing_says_so(write):
    mouse = write("symbol\tentrez\nMyc\t17869\nKras\t16653\nTrp53\t22059\n", "mouse.tsv")
    nothing = "No id was translated by mouse.tsv, of which 'symbol' and 'entrez' were read"
    with pytest.warns(santa.SantaWarning, match=f"only by letter case.*{nothing}") as caught:
        aligned = santa.align_weights(path_network(), ["Myc", "Kras", "Trp53"], aliases=mouse)
    assert {*positive(aligned)} == {"MYC", "KRAS"}
    assert "--aliases" not in str(caught[0].message)
    with pytest.raises(santa.SantaError, match=nothing):
        santa.align_weights(path_network(), ["Trp53"], aliases=mouse)
    assert "No id" not in said(santa.align_weights(path_network(), ["MYC"], aliases=mouse))
