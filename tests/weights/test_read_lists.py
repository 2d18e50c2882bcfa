"""Every way of giving gene lists and sets leads to the same nodes."""

import io

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.io.inputs import read_lists
from santa_graphtool.io.positions import as_genome
from tests.weights.helpers import ENTREZ, SYMBOLS, measured, members, path_network, positive
from tests.weights.test_several_lists import CHANGES, SEURAT

NETWORK = path_network()
LISTS = {"up": ["TP53", "MYC", "RB1"], "down": ["ATM", "SRC"]}
EXPECTED = {name: set(genes) for name, genes in LISTS.items()}
LONG = pd.DataFrame([(n, g) for n, genes in LISTS.items() for g in genes], columns=["list", "gene"])
TO_ENTREZ = dict(zip(SYMBOLS, ENTREZ, strict=True))


def genes_by_name(given, network=NETWORK, **options):
    return {each.name: set(positive(each)) for each in read_lists(network, given, **options)}


def as_values(genes):
    return pd.Series({gene: float(gene in genes) for gene in SYMBOLS})


SEVERAL = {
    "dict": LISTS,
    "dict of Series": {name: as_values(genes) for name, genes in LISTS.items()},
    "dict of Weights": {n: santa.make_weights(as_values(g)) for n, g in LISTS.items()},
    "Series of lists": pd.Series(LISTS),
    "GeneSets": santa.GeneSets({name: tuple(genes) for name, genes in LISTS.items()}),
    "MatchedSets": santa.match_sets(NETWORK, LISTS, min_size=1),
    "long table": LONG,
    "a list a column": pd.DataFrame({name: pd.Series(genes) for name, genes in LISTS.items()}),
    "marks": pd.DataFrame({name: as_values(genes) > 0 for name, genes in LISTS.items()}),
}


@pytest.mark.parametrize("given", SEVERAL.values(), ids=SEVERAL)
def test_several_lists_keep_their_names(given):
    assert genes_by_name(given) == EXPECTED
    assert genes_by_name(given, column="down") == {"down": {"ATM", "SRC"}}
    assert genes_by_name(given, exclude=["MYC"])["up"] == {"TP53", "RB1"}
    on_entrez = genes_by_name(given, path_network(ENTREZ), aliases=TO_ENTREZ)
    assert on_entrez["down"] == {"472", "9"}
    with pytest.raises(santa.SantaError, match="several lists: 'up', 'down'"):
        santa.align_weights(NETWORK, given)


def test_a_sequence_of_weights():
    up, down = read_lists(NETWORK, LISTS)
    assert read_lists(NETWORK, (up, down)) == [up, down]
    unaligned = santa.make_weights(as_values(LISTS["down"]), name="down")
    assert genes_by_name([up, unaligned]) == EXPECTED
    with pytest.raises(santa.SantaError, match="both called 'up'"):
        read_lists(NETWORK, [up, up])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SEURAT, {}),
        (SEURAT, {"hits": "p_val_adj<0.05"}),
        (CHANGES.to_csv(), {"column": ["logFC", "padj"], "transform": "rank"}),
        (CHANGES.to_csv(), {"hits": "padj<0.05", "transform": "signed"}),
        (CHANGES.to_csv(), {"input_format": "gene-list", "name": "mine"}),
        (LONG.to_csv(), {}),
    ],
)
def test_a_table_is_read_as_its_file_is(write, text, options):
    frame = pd.read_csv(io.StringIO(text), index_col=0, float_precision="round_trip")
    of_file, of_frame = (
        {each.name: measured(each) for each in read_lists(NETWORK, given, **options)}
        for given in (write(text), frame)
    )
    assert of_frame == of_file


def test_rules_and_transforms_reach_each_series():
    given = {"heat": pd.Series({"TP53": 0.01, "MYC": 0.5}), "cold": {"TP53": 0.5, "MYC": 0.01}}
    assert genes_by_name(given, hits="<0.05") == {"heat": {"TP53"}, "cold": {"MYC"}}
    with pytest.raises(santa.SantaError, match="plain list"):
        read_lists(NETWORK, LISTS, transform="abs")


def test_sets_from_a_path_or_a_table(write):
    for given in (LONG, LONG[["gene", "list"]], write(LONG.to_csv(), "sets.csv")):
        assert members(santa.match_sets(NETWORK, given, min_size=1)) == EXPECTED
        matched = santa.match_sets(path_network(ENTREZ), given, min_size=1, aliases=TO_ENTREZ)
        assert members(matched)["down"] == {"472", "9"}


def test_positions_follow_aliases(write):
    table = pd.DataFrame({"gene": ["MYC", "TP53"], "chr": [8, 17], "start": [127, 76]})
    network = path_network(ENTREZ)
    for given in (table, write(table.to_csv()), {"MYC": (8, 127), "TP53": (17, 76)}):
        assert list(network.ids[as_genome(given, network, TO_ENTREZ).order]) == ["4609", "7157"]
