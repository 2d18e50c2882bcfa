import pytest

import santa_graphtool as santa
from santa_graphtool import SantaError, SantaWarning, match_sets, read_gene_sets
from tests.loading import load_sets
from tests.weights.helpers import ENTREZ, SYMBOLS, members, path_network, said

NETWORK = path_network()
EXPECTED = {"one": {"TP53", "MYC", "RB1"}, "two": {"ATM", "MYC"}}


def load(path, network=NETWORK, **options):
    return members(match_sets(network, read_gene_sets(path, **options), min_size=1))


@pytest.mark.parametrize(
    "text",
    [
        "one\thttp://x\tTP53\tMYC\tRB1\ntwo\thttp://y\tATM\tMYC\n",
        "one\t\tTP53,1.0\tMYC,0.5\tRB1,1.0\t\ntwo\t\tATM,1.0\tMYC,1.0\t\n",
        "one,the first of the sets,TP53,MYC,RB1\ntwo,and the second of them,ATM,MYC,\n",
        "one\ttwo\nna\tna\nTP53\tATM\nMYC\tMYC\nRB1\t\n",
        "one,two\nTP53,ATM\nMYC,MYC\nRB1,\n",
        "one\tTP53\none\tMYC\ntwo\tATM\none\tRB1\ntwo\tMYC\n",
        "TP53\tone\nMYC\tone\nATM\ttwo\nRB1\tone\nMYC\ttwo\n",
        "gs_cat,gs_name,gene\nH,one,TP53\nH,one,MYC\nH,one,RB1\nH,two,ATM\nH,two,MYC\n",
        "term\tsize\tgenes\none\t3\tTP53;MYC;RB1\ntwo\t2\tATM;MYC\n",
        "gene,one,two\nTP53,1,0\nMYC,1,1\nRB1,1,\nATM,0,1\n",
        "gene;one;two\nTP53;1,0;0,0\nMYC;1,0;1,0\nRB1;1,0;0,0\nATM;0,0;1,0\n",
        ",TP53,MYC,RB1,ATM\none,1,1,1,0\ntwo,0,1,0,1\n",
        "term,TP53,MYC,RB1,ATM\none,1,1,1,0\ntwo,0,1,0,1\n",
    ],
)
def test_every_layout_is_recognised_by_content(write, text):
    assert load(write(text)) == EXPECTED


def test_gmx_descriptions_are_told_from_genes(write):
    for second in ("first\tsecond\n", "-666\t-666\n", "\t\n", ""):
        sets = read_gene_sets(write(f"one\ttwo\n{second}TP53\tATM\nMYC\tMYC\nRB1\n", "s.gmx"))
        assert {name: set(genes) for name, genes in sets.items()} == EXPECTED


def test_a_long_table_is_named_by_the_column_that_matches(write):
    path = write("pathway\tsymbol\tentrez\nx\tTP53\t7157\nx\tMYC\t4609\ny\tMYC\t4609\n")
    assert load(path) == {"x": {"TP53", "MYC"}, "y": {"MYC"}}
    assert load(path, path_network(ENTREZ)) == {"x": {"7157", "4609"}, "y": {"4609"}}


def test_a_gmt_without_descriptions_is_caught(write):
    path = write("one\tTP53\tMYC\tRB1\ntwo\tATM\tMYC\n", "s.gmt")
    with pytest.warns(SantaWarning, match="descriptions are genes"):
        assert load(path) == EXPECTED
    with pytest.warns(SantaWarning, match="set-rows"):
        assert load(path, input_format="gmt") != EXPECTED
    assert load(path, input_format="set-rows") == EXPECTED


def test_sets_that_share_a_name_stay_apart(write):
    with pytest.warns(SantaWarning, match="share a name"):
        found = load(write("s\t\tTP53\ns\t\tMYC\ns\t\tTP53\n", "s.gmt"))
    assert found == {"s": {"TP53"}, "s (2)": {"MYC"}}


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "s.gmt", "no row holds a gene"),
        ("a\t\tTP53\n\t\tMYC\n", "s.gmt", "line 2: the set has no name"),
        ("gene\tlfc\tp\nTP53\t1.5\t0.1\nMYC\t0.5\t0.2\n", "s.txt", "not a collection"),
        ("g,a,b\nTP53,1,0\nMYC,0,1\nATM,1,1\nRB1,0,1\nSRC,0,1\nCDK2,2,4\n", "s", "line 7.*'2'"),
        ("TP53,1,0\nMYC,0,1\nATM,1,1\n", "s.csv", "names above"),
        ("set,gene\na,TP53\n,MYC\nb,ATM\n,RB1\n", "s.csv", "line 3.*fill them down"),
        ("[Term]\nid: GO:0000001\n", "s.txt", "--ontology"),
    ],
)
def test_refusals(write, text, name, message):
    with pytest.raises(SantaError, match=message):
        read_gene_sets(write(text, name))


SETS = {"big": ["TP53", "MYC", "ATM", "RB1"], "fit": ["myc", "MYC", "ATM", "x", "y"], "no": ["z"]}


def test_sizes_count_distinct_nodes_in_the_background():
    matched = match_sets(NETWORK, SETS, min_size=2, max_size=3)
    assert members(matched) == {"fit": {"MYC", "ATM"}}
    assert matched.settings["dropped"] == {"too_small": 1, "too_large": 1}
    assert "Kept 1 of 3 sets" in said(matched)
    narrowed = match_sets(NETWORK, SETS, min_size=2, max_size=3, exclude=["ATM"])
    assert members(narrowed) == {"big": {"TP53", "MYC", "RB1"}}
    assert narrowed.measured.sum() == NETWORK.n_nodes - 1


def test_matched_sets_move_to_another_network_by_id():
    matched = match_sets(NETWORK, SETS, min_size=2)
    assert match_sets(NETWORK, matched) is matched
    assert members(match_sets(NETWORK.with_nodes(["0"]), matched)) == members(matched)
    shared = match_sets(NETWORK, matched, background=["TP53", "MYC", "SRC"])
    assert members(shared) == {"big": {"TP53", "MYC"}}


@pytest.mark.parametrize(
    ("sets", "options", "message"),
    [
        (SETS, {}, r"3 with fewer \(the largest has 4\).*lower --min-size"),
        ({"big": SETS["big"]}, {"min_size": 1, "max_size": 3}, "raise --max-size"),
        (SETS, {"min_size": 5, "max_size": 4}, "--max-size"),
        ({"s": ["x"]}, {}, "no ids in common"),
        ({"s": "TP53"}, {}, "collection of ids"),
        ({}, {}, "no gene sets"),
        (7, {}, "read_gene_sets"),
    ],
)
def test_no_surviving_set_gives_a_reason(sets, options, message):
    with pytest.raises(SantaError, match=message):
        match_sets(NETWORK, sets, **options)


OBO = """format-version: 1.2

[Term]
id: GO:0000001
name: root
namespace: biological_process

[Term]
id: GO:0000002
name: middle
namespace: biological_process
alt_id: GO:0000020
is_a: GO:0000001 ! root

[Term]
id: GO:0000003
name: part
namespace: biological_process
relationship: part_of GO:0000002 ! middle

[Term]
id: GO:0000004
name: regulator
namespace: biological_process
is_a: GO:0000001 {source="x"} ! root
relationship: regulates GO:0000002 ! middle
intersection_of: part_of GO:0000002

[Term]
id: GO:0000005
name: place
namespace: cellular_component

[Term]
id: GO:0000006
name: gone
is_obsolete: true
replaced_by: GO:0000003

[Typedef]
id: part_of
is_a: GO:0000005
"""
ROWS = [
    ("a", "", 3, "IDA", "P"),
    ("b", "involved_in", 20, "IEA", "P"),
    ("c", "", 4, "IGI", "P"),
    ("d", "NOT|involved_in", 3, "IDA", "P"),
    ("d", "", 5, "TAS", "C"),
    ("e", "", 6, "IMP", "P"),
]
GAF = "!gaf-version: 2.2\n" + "".join(
    f"DB\tid_{gene}\t{gene}\t{qualifier}\tGO:{term:07}\tREF:1\t{code}\t\t{aspect}\ta name\t"
    f"orf_{gene}|old_{gene}\tprotein\ttaxon:1\t20200101\tDB\t\t\n"
    for gene, qualifier, term, code, aspect in ROWS
)
PROPAGATED = {1: "abce", 2: "abe", 3: "ae", 4: "c", 5: "d"}


@pytest.fixture
def go(write):
    def terms(prefix="", text=GAF, **options):
        network = path_network([prefix + gene for gene in "abcdef"])
        selection = {"min_size": 1, "ontology": write(OBO, "go.obo"), **options}
        matched = load_sets(write(text, "go.txt"), network, selection, {})
        terms.matched = matched
        return {
            int(name[-7:]): "".join(sorted(gene[-1] for gene in genes))
            for name, genes in members(matched).items()
        }

    return terms


@pytest.mark.parametrize(
    ("prefix", "naming"),
    [("", "symbol"), ("id_", "id"), ("orf_", "first synonym"), ("old_", "synonym")],
)
def test_a_gaf_propagates_and_uses_the_names_that_match(go, prefix, naming):
    assert go(prefix) == PROPAGATED
    assert f"named by {naming}," in said(go.matched)
    assert go.matched.descriptions["GO:0000002"] == "middle"
    assert [source.role for source in go.matched.sources] == ["sets", "ontology"]


def test_gaf_filters(go):
    assert go(exclude_evidence=["iea,interaction"]) == {1: "ae", 2: "ae", 3: "ae", 5: "d"}
    assert go(evidence=["experimental"]) == {1: "ace", 2: "ae", 3: "ae", 4: "c"}
    assert go(namespace=["CC"]) == {5: "d"}
    assert go(namespace=["cellular_component"], ontology=None) == {5: "d"}
    for options, message in [
        ({"evidence": ["IAE"]}, "no evidence code 'IAE'"),
        ({"evidence": ["HDA"]}, "no annotation is left"),
        ({"namespace": ["MF"]}, "no namespace"),
        ({"id_column": "id"}, "no ids in common"),
        ({"text": GAF + "DB\tcut short\n"}, "line 8"),
        ({"text": "s\tna\ta\tb\n"}, "is a term of the ontology"),
    ]:
        with pytest.raises(SantaError, match=message):
            go(**options)


def test_a_gaf_without_an_ontology_warns(go):
    with pytest.warns(SantaWarning, match="Without an ontology.*--ontology OBO"):
        assert go(ontology=None) == {3: "a", 4: "c", 5: "d", 6: "e", 20: "b"}


def test_a_table_propagates_and_a_gmt_only_on_request(go):
    assert go(text="a\tGO:0000003\nb\tGO:0000003\n") == {1: "ab", 2: "ab", 3: "ab"}
    gmt = "GO:0000003\tna\ta\tb\n"
    assert go(text=gmt) == {3: "ab"}
    assert go(text=gmt, propagate=True) == {1: "ab", 2: "ab", 3: "ab"}


def test_only_ancestors_of_tested_terms_are_dropped(go):
    assert set(go(drop_ancestors=True)) == {3, 4, 5}
    assert set(go(drop_ancestors=True, min_size=3)) == {2}


def test_without_an_ontology_a_superset_is_an_ancestor():
    sets = {"top": ["TP53", "MYC", "x"], "low": ["TP53", "MYC"], "twin": ["MYC", "TP53"]}
    sets["aside"] = ["TP53", "ATM", "RB1"]
    matched = match_sets(NETWORK, sets, min_size=1, drop_ancestors=True)
    assert list(matched.members) == ["low", "aside"]
    assert "With no ontology" in said(matched)


def test_a_gaf_serves_as_aliases(write):
    network = path_network(["orf_a", "orf_b", "orf_c"])
    weights = santa.align_weights(network, ["a", "id_c"], aliases=write(GAF))
    assert weights.values.tolist() == [1, 0, 1]


def test_an_ontology_that_loops_or_runs_too_deep(go, write):
    def chain(parents):
        stanzas = (f"[Term]\nid: GO:{i:07}\nis_a: GO:{p:07}\n" for i, p in parents.items())
        return write("".join(stanzas), "other.obo")

    table = "a\tGO:0000001\nb\tGO:0000001\n"
    assert go(text=table, ontology=chain({1: 2, 2: 1})) == {1: "ab", 2: "ab"}
    with pytest.raises(SantaError, match="1,000 ancestors"):
        go(text=table, ontology=chain({i: i + 1 for i in range(1100)}))


def test_alleles_of_one_gene_count_as_one_id(tmp_path):
    rows = [f"S\t{gene}\t{gene.lower()}-{allele}" for gene in SYMBOLS[:3] for allele in (1, 2)]
    (tmp_path / "sets.tsv").write_text("\n".join(["set\tgene\tgene_allele", *rows]))
    matched = santa.match_sets(
        path_network(), santa.read_gene_sets(tmp_path / "sets.tsv"), min_size=2
    )
    assert members(matched) == {"S": set(SYMBOLS[:3])}
    assert matched.settings["matching"]["ids"] == 3
    assert "named by gene," in said(matched)
