"""The network chooses among the readings of a file, or the user is asked."""

import pandas as pd
import pytest

import santa_graphtool as santa
from tests.weights.helpers import ENTREZ, SYMBOLS, members, path_network, positive, said

NETWORK = path_network()


def test_the_column_that_finds_the_most_nodes_wins():
    table = pd.DataFrame({"gene": [*SYMBOLS[:4], "OLD1", "OLD2"], "symbol": SYMBOLS[:6]})
    aligned = santa.align_weights(NETWORK, table)
    assert {*positive(aligned)} == {*SYMBOLS[:6]}
    assert "come from 'symbol'" in said(aligned)


def test_true_orthologs_win_over_a_match_by_letter_case():
    mouse = [gene.title() for gene in SYMBOLS[:6]]
    table = pd.DataFrame({"mouse gene": mouse, "human gene": [*SYMBOLS[:5], "NOSUCH"]})
    assert "come from 'human gene'" in said(santa.align_weights(NETWORK, table))


@pytest.mark.parametrize("second", [SYMBOLS[4:8], ["", "", *SYMBOLS[4:6]]])
def test_columns_of_different_genes_are_asked_about(second):
    first = SYMBOLS[:4] if all(second) else [*SYMBOLS[:2], "", ""]
    table = pd.DataFrame({"gene": first, "nearest gene": second, "score": [1.5, 2, 3, 4]})
    choices = "--id-column gene or --id-column 'nearest gene'"
    with pytest.raises(santa.SantaError, match=choices):
        santa.align_weights(NETWORK, table)
    for column, genes in (("gene", first), ("nearest gene", second)):
        assert {*positive(santa.align_weights(NETWORK, table, id_column=column))} == {*genes} - {""}


def test_packed_columns_of_different_genes_are_asked_about(write):
    path = write("set\tgenes\tprevious genes\na\tTP53;MYC\tATM;RB1\nb\tEGFR;KRAS\tPTEN;SRC\n")
    with pytest.raises(santa.SantaError, match="--id-column genes or --id-column 'previous genes'"):
        santa.match_sets(NETWORK, path, min_size=1)
    sets = santa.read_gene_sets(path, id_column="previous genes")
    assert members(santa.match_sets(NETWORK, sets, min_size=1))["a"] == {"ATM", "RB1"}


def test_a_matrix_is_named_by_the_column_that_matches(write):
    path = write("symbol,entrez,a,b\nTP53,7157,1,0\nMYC,4609,1,1\nATM,472,0,1\n")
    found = members(santa.match_sets(path_network(ENTREZ), path, min_size=1))
    assert found == {"a": {"7157", "4609"}, "b": {"4609", "472"}}


def test_numbered_sets_are_not_exchanged_with_their_genes(write):
    path = write("cluster,gene\n" + "".join(f"{n % 5 + 1},{g}\n" for n, g in enumerate(SYMBOLS)))
    with pytest.raises(santa.SantaError, match="no ids in common"):
        santa.match_sets(path_network(ENTREZ), path, min_size=1)
