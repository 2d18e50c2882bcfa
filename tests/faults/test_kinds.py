"""Other inputs of the kinds in cases/, and look-alikes that must stay as they are."""

import json

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from tests.faults.conftest import ENTREZ, GENES, PAIRS

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")

A, B = GENES[:4], GENES[4:9]
TABBED_A, TABBED_B = "\t".join(A), "\t".join(B)
NAMED = {"a": {*A}, "b": {*B}}
UNNAMED = {"set 1": {*A}, "set 2": {*B}}
EDGES = [(GENES[a], GENES[b]) for a, b in PAIRS]


def lines(form, rows):
    return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(rows, 1))


def network(ids=GENES):
    return santa.Network.from_arrays(ids, PAIRS)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def members(sets, on=None):
    matched = santa.match_sets(on or network(), sets, min_size=1)
    return {name: {*matched.network.ids[nodes]} for name, nodes in matched.members.items()}


def positive(weights, on=None):
    series = santa.align_weights(on or network(), weights).to_series()
    return series[series > 0].to_dict()


SETS = {
    "R's write.csv of lists": (
        '"","a","b"\n' + lines('"{n}",{},{}', zip([*A, ""], B, strict=True)),
        NAMED,
    ),
    "capital names behind an index": (
        ",UP,DOWN\n" + lines("{n},{},{}", zip(A, B, strict=False)),
        {"UP": {*A}, "DOWN": {*B[:4]}},
    ),
    "synonyms before the symbols": (
        "complex\tgene aliases\tgene symbols\n"
        f"a\tRAF1|X1|X2\t{'|'.join(A)}\nb\tX3|TP53\t{'|'.join(B)}\n",
        NAMED,
    ),
    "columns that add members": (
        f"disease\tOMIM genes\tGWAS genes\n"
        f"a\tTP53;MDM2\tATM;CHEK2\nb\tEGFR;GRB2\t{';'.join(B[2:])}\n",
        NAMED,
    ),
    "no descriptions": (f"a,{','.join(A)}\nb,{','.join(B)}\n", NAMED),
    "lower-case genes, no descriptions": (f"a\t{TABBED_A}\nb\t{TABBED_B}\n".lower(), NAMED),
    "a set's own gene as its description": (
        "TP53_targets\tTP53\tATM\tMDM2\nKRAS_targets\tKRAS\tBRAF\tRAF1\tSOS1\n",
        {"TP53_targets": {"ATM", "MDM2"}, "KRAS_targets": {"BRAF", "RAF1", "SOS1"}},
    ),
    "MCL, largest first": (
        "\t".join(B) + "\n" + "\t".join(A) + "\n",
        {"set 1": {*B}, "set 2": {*A}},
    ),
    "modules with spaces": (" ".join(A) + "\n" + " ".join(B) + "\n", UNNAMED),
    "Python lists": (f"{A}\n{B}\n", UNNAMED),
    "a list of lists": (f"{[A, B]}", UNNAMED),
    "a JSON list of lists": (json.dumps([A, B], indent=1), UNNAMED),
    "Python sets": (f"{{{', '.join(A)}}}\n{{{', '.join(B)}}}\n", UNNAMED),
    "names and colons": (f"a: {', '.join(A)}\nb: {', '.join(B)}\n", NAMED),
    "brackets without commas": (f"[{' '.join(A)}]\n[{' '.join(B)}]\n", UNNAMED),
    "lists behind their ranks": (
        "rank,a,b\n" + lines("{n},{},{}", zip([*A, ""], B, strict=True)),
        NAMED,
    ),
    "a list of groups": ("TP53;P53\nHDM2;MDM2\nATM;ATA\nCHEK2\n", {"file": {*A}}),
    "a list of compound ids": (lines("{}|{}", zip(A, ENTREZ, strict=False)), {"file": {*A}}),
    "a printed dict": (str({"a": A, "b": B}), NAMED),
    "named lines": (f"a: {A}\nb: {B}\n", NAMED),
    "R's dput": (f"list(a = c({json.dumps(A)[1:-1]}),\n b = c({json.dumps(B)[1:-1]}))\n", NAMED),
    "R's print": (
        '$a\n[1] "TP53" "MDM2"\n[3] "ATM" "CHEK2"\n\n$b\n[1] "' + '" "'.join(B) + '"\n',
        NAMED,
    ),
    "a JSON name with quotes": (json.dumps({'"a"': A, "b": B}), {'"a"': {*A}, "b": {*B}}),
    "a JSON dict": (json.dumps({"a": A, "b": B}, indent=2), NAMED),
    "JSON records": (json.dumps([{"name": "a", "genes": A}, {"name": "b", "genes": B}]), NAMED),
    "MSigDB's JSON": (
        json.dumps(
            {n: {"externalDetailsURL": [], "geneSymbols": g} for n, g in (("a", A), ("b", B))}
        ),
        NAMED,
    ),
    "MSigDB's TSV": (
        "STANDARD_NAME\ta\nSYSTEMATIC_NAME\tM1\nDESCRIPTION_BRIEF\tSome genes, chosen.\n"
        f"SOURCE_MEMBERS\t{','.join(ENTREZ[:4])}\nGENE_SYMBOLS\t{','.join(A)},\n",
        {"a": {*A}},
    ),
    "fgsea's leading edge": (
        f"pathway\tpval\tsize\tleadingEdge\na\t0.01\t9\t{' '.join(A)}\nb\t0.2\t9\t{' '.join(B)}\n",
        NAMED,
    ),
    "DAVID": (
        "Category\tTerm\tPValue\tGenes\n"
        f"KEGG\ta\t0.1\t{', '.join(A)}\nKEGG\tb\t0.2\t{', '.join(B)}\n",
        NAMED,
    ),
    "an enrichment behind row numbers": (
        f",ID,GeneRatio,geneID\n1,a,4/9,{'/'.join(A)}\n2,b,5/9,{'/'.join(B)}\n",
        NAMED,
    ),
    "lists in cells": (f'term,p,genes\na,0.1,"{A}"\nb,0.2,"{B}"\n', NAMED),
    "Enrichr": (
        f"Term\tOverlap\tP-value\tGenes\na\t4/90\t0.1\t{';'.join(A)}\nb\t5/70\t0.2\t{';'.join(B)}\n",
        NAMED,
    ),
    "quotes on genes": (f'a\tna\t"{TABBED_A}\nb\tna\t{TABBED_B}"\n', NAMED),
    "a two-cell title": (f"My sets\t2024\na\tna\t{TABBED_A}\nb\tna\t{TABBED_B}\n", NAMED),
    "a matrix with totals": (
        "gene,a,b,Total\n"
        + lines("{},{:d},{:d},1", ((g, g in A, g in B) for g in A + B))
        + "Total,4,5,9\n",
        NAMED,
    ),
    "a line with commas": ("NOSUCH1, NOSUCH2, " + ", ".join(A), {"file": {*A}}),
    "a line with tabs": ("\t".join(A), {"file": {*A}}),
    "one set": ("MY_SET\tna\t" + "\t".join(A), {"MY_SET": {*A}}),
    "a first gene in lower case": ("tp53\nMDM2\nATM\nCHEK2\n", {"file": {*A}}),
}


@pytest.mark.parametrize("kind", SETS)
def test_sets(saved, kind):
    text, expected = SETS[kind]
    sets = santa.read_gene_sets(saved(text))
    assert members(sets) == expected
    assert all(sets.values())


def test_one_set_of_a_doubtful_file_is_read_as_the_file_is(saved):
    path = saved(SETS["no descriptions"][0])
    sets = santa.read_gene_sets(path)
    assert (
        {*positive(sets["b"])}
        == {*positive(santa.read_weights(path, column="b", input_format="set-rows"))}
        == {*B}
    )
    assert members({"b": sets["b"]}) == {"b": {*B}}


def test_numbers_that_count_are_not_taken_for_entrez_ids(saved):
    on = network(["1", "2", "3", "4", *ENTREZ[4:]])
    sets = santa.read_gene_sets(saved("1\t3\t1956\t2885\t6654\n2\t2\t3845\t673\n", "s.gmt"))
    assert members(sets, on) == {"1": {"1956", "2885", "6654"}, "2": {"3845", "673"}}


def test_parallel_columns_follow_the_network(saved):
    sets = santa.read_gene_sets(
        saved(
            "set\tgene symbols\tgene ids\n"
            "a\tTP53;MDM2\t7157;4193\nb\tATM;EGFR;SOS1\t472;1956;6654\n"
        )
    )
    assert members(sets, network(ENTREZ))["a"] == {"7157", "4193"}
    assert members(sets)["a"] == {"TP53", "MDM2"}


def test_r_lists(tmp_path):
    import rdata

    vectors = {"a": np.array(A), "b": np.array(B)}
    rdata.write_rds(tmp_path / "s.rds", list(vectors.values()))
    assert members(santa.read_gene_sets(tmp_path / "s.rds")) == UNNAMED
    rdata.write_rda(tmp_path / "s.RData", {"one": vectors, "nested": {"H": vectors}})
    assert members(santa.read_gene_sets(tmp_path / "s.RData", sheet="one")) == NAMED
    assert [*santa.read_gene_sets(tmp_path / "s.RData", sheet="nested")] == ["H.a", "H.b"]


@pytest.mark.parametrize(
    "titles", ["name description V3 V4 V5 V6 V7", "set url gene1 gene2 gene3 gene4 gene5"]
)
def test_a_data_frame_shaped_like_a_gmt(tmp_path, titles):
    import rdata

    rows = [["a", "http://a", *A, None], ["b", "http://b", *B]]
    table = pd.DataFrame(rows, columns=titles.split())
    rdata.write_rds(tmp_path / "s.rds", table.fillna("").astype(object))
    table.to_csv(tmp_path / "s.csv", index=False, na_rep="NA")
    for given in (table, tmp_path / "s.rds", tmp_path / "s.csv"):
        assert dict(santa.read_gene_sets(given)) == {"a": (*A,), "b": (*B,)}
        assert [each.name for each in santa.read_weight_lists(given)] == ["a", "b"]


NETWORKS = {
    "SIF header": ("node1 pp node2\n" + lines("{} pp {}", EDGES), "n.sif"),
    "SIF header of other words": (
        "First\tEdgeType\tSecond\n" + lines("{}\tpp\t{}", EDGES),
        "n.sif",
    ),
    "SIF from write.table": ('"V1" "V2" "V3"\n' + lines('"{n}" "{}" "pp" "{}"', EDGES), "n.txt"),
    "SIF from pandas": (",0,1,2\n" + lines("{n},{},regulates,{}", EDGES), "n.sif"),
    "SIF header of letters": ("A pp B\n" + lines("{} pp {}", EDGES), "n.sif"),
    "SIF header in a text file": (
        "Protein1\tppi\tProtein2\n" + lines("{}\tppi\t{}", EDGES),
        "n.txt",
    ),
    "SIF with a total": (lines("{} pp {}", EDGES) + "Total 11\n", "n.sif"),
    "Entrez bait": (
        "Bait\tBaitSymbol\tPrey\n"
        + lines("{}\t{}\t{}", ((ENTREZ[a], GENES[a], GENES[b]) for a, b in PAIRS)),
        "n.tsv",
    ),
    "space, then tab": (lines("{} {}\t0.{n}", EDGES), "n.txt"),
    "space or tab": (lines("{} {}", EDGES[:4]) + lines("{}\t{}", EDGES[4:]), "n.txt"),
    "a header with a space": ("source target\n" + lines("{}\t{}", EDGES), "n.txt"),
    "empty dictionaries": (lines("{} {} {{}}", EDGES), "n.txt"),
    "dictionaries and commas": (lines("{},{},{{'kind': 'a, b', 'weight': {n}}}", EDGES), "n.csv"),
    "totals": ("a,b,score\n" + lines("{},{},1", EDGES) + "Grand Total,,11\nMean,,1.0\n", "n.csv"),
    "totals with a colon": (lines("{}\t{}", EDGES) + "TOTAL:\t11\n", "n.tsv"),
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_networks(saved, kind):
    assert santa.read_network(saved(*NETWORKS[kind])).checksum == network().checksum


@pytest.mark.parametrize("writer", ["edgelist", "adjlist", "multiline_adjlist"])
def test_what_networkx_writes(tmp_path, writer):
    nx = pytest.importorskip("networkx")
    graph = nx.Graph(
        [(a, b, {"weight": np.float64(n + 0.5), "k": "x"}) for n, (a, b) in enumerate(EDGES)]
    )
    getattr(nx, f"write_{writer}")(graph, path := tmp_path / "g.txt")
    length = {} if writer == "adjlist" else {"edge_length": "weight"}
    expected = santa.Network.from_networkx(graph, **length).checksum
    assert santa.read_network(path, **length).checksum == expected
    path.write_text("".join(line for line in path.read_text().splitlines(True) if line[0] != "#"))
    assert santa.read_network(path, **length).checksum == expected


def test_ends_of_two_kinds_without_a_remedy_are_warned_of(saved):
    with pytest.warns(santa.SantaWarning, match="different kinds of id"):
        santa.read_network(saved("bait\tprey\n" + lines("{}\tP0{n:04}", EDGES)))


def test_genes_match_a_second_pair_of_ids(saved):
    rows = ((GENES[a], GENES[b], ENTREZ[a], ENTREZ[b]) for a, b in PAIRS)
    on = santa.read_network(saved("gene1,gene2,entrez1,entrez2\n" + lines("{},{},{},{}", rows)))
    assert {*positive(ENTREZ[:4], on)} == {*A}


@pytest.mark.parametrize(
    ("written", "node", "rule"),
    [
        ("X1 /// TP53", "TP53", "group"),
        ("MDM2;TP53", "MDM2", "leading"),
        ("CON__Q00987;P04637-3", "P04637", "group"),
        ("sp|P04637|P53_HUMAN", "P04637", "compound"),
        ("sp|P04637-2|P53_HUMAN;tr|K7PPA8|K7PPA8_HUMAN", "P04637", "group"),
        ("TP53(7157)", "TP53", "compound"),
        ("TP53|7157", "TP53", "compound"),
        ("TP53\u00a0(7157)", "TP53", "compound"),
        ("?|472", "472", "compound"),
        ("ATM..472.", "472", "compound"),
        ("ENSG00000141510.17_TP53", "TP53", "compound"),
        ("TP53_ENSG00000141510", "TP53", "compound"),
        ("Q00987", "Q00987-11", "isoform"),
        ("P04637-PRO_0000185703", "P04637", "isoform"),
        ("Q00987-2", "", ""),
        ("XYZ1/TP53", "TP53", "group"),
        ("TP53_7157", "TP53", "compound"),
        ("GUIDE_472", "", ""),
        ("TP53-1", "", ""),
        ("gi|472|ref|NP_000042.3|", "", ""),
        ("REV__P04637", "", ""),
    ],
)
def test_id_rules(written, node, rule):
    on = network(["TP53", "MDM2", "P04637", "Q00987-11", "472", *"abcde"])
    report = santa.align_weights(on, ["a", written]).id_report
    assert report[["id", "node", "rule"]].to_numpy().tolist() == [[written, node, rule]]


VALUES = dict(
    zip(GENES, [1200.0, 35.0, 4100.0, 900.0, 12000.0, 7.0, 2500.0, 640.0, 3.0, 1000.0], strict=True)
)
ROWS = [(gene, int(value)) for gene, value in VALUES.items()]
WEIGHTS = {
    "thousands points beside decimal commas": (
        "gene\tp\tn\n"
        + "".join(
            f"{g}\t0,5\t{v:,}\n".replace(f"{v:,}\n", f"{v:_}\n".replace("_", ".")) for g, v in ROWS
        ),
        {"column": "n"},
    ),
    "thousands points and semicolons": ("gene;n\n" + lines("{};{:_}", ROWS).replace("_", "."), {}),
    "a sum on top": ("gene\tn\nSum\t22385\n" + lines("{}\t{}", ROWS), {}),
    "a mean below": ("gene\tn\n" + lines("{}\t{}", ROWS) + "\nAverage\t2238.5\n", {}),
    "row names from make.unique": (
        "gene n\n" + lines("{0}.{n} {0} {1}", ROWS),
        {},
    ),
    "DepMap": (
        ","
        + ",".join(f"{g} ({e})" for g, e in zip(GENES, ENTREZ, strict=True))
        + "\n"
        + "ACH-1,"
        + ",".join("1.5" for _ in ROWS)
        + "\nACH-2,"
        + ",".join(str(v) for _, v in ROWS),
        {"column": "ACH-2"},
    ),
    "compound ids after the values": ("n,gene\n" + lines("{1},{0} (9{n})", ROWS), {}),
    "a header of two rows": ("Details\tValues\nGene names\tn\n" + lines("{}\t{}", ROWS), {}),
    "groups, and commas between cells": (lines("{0};X{n},{1}.0", ROWS), {}),
    "genes on top": ("sample," + ",".join(GENES) + "\ns1," + ",".join(str(v) for _, v in ROWS), {}),
}


@pytest.mark.parametrize("kind", WEIGHTS)
def test_weights(saved, kind):
    text, options = WEIGHTS[kind]
    weights = santa.read_weights(saved(text), **options)
    assert positive(weights) == VALUES
    assert len(weights.to_series()) == len(VALUES)


def test_three_decimals_stay_decimals(saved):
    for separator in "\t;":
        text = lines(separator.join(["{}", "{n}.250"]), zip(GENES))
        assert positive(santa.read_weights(saved(text)))["TP53"] == 1.25


def test_a_set_called_total_is_kept(saved):
    text = "set\tentrez\nup\t7157\nup\t4193\ntotal\t472\ntotal\t1956\n"
    assert members(santa.read_gene_sets(saved(text)), network(ENTREZ))["total"] == {"472", "1956"}


def test_a_table_whose_first_gene_is_in_another_case(saved):
    text = lines("{}\t{}", zip(["tp53", *A[1:]], ["p53", "HDM2", "ATA", "CDS1"], strict=True))
    assert {*positive(santa.read_weights(saved(text), input_format="gene-list"))} == {*A}


def test_bonferroni_above_one_and_logarithms_under_the_same_name():
    p = pd.Series(np.geomspace(1e-9, 0.9, 10), GENES)
    table = pd.DataFrame({"p": p, "p_bonf": 10 * p, "FDR": -np.log10(p)})
    weights = santa.make_weights(table, column="p_bonf", transform="neglog10")
    np.testing.assert_allclose(weights.values, np.maximum(-np.log10(10 * p), 0))
    with pytest.warns(santa.SantaWarning, match="raw p-values"):
        santa.make_weights(table, column="p_bonf")
    with pytest.raises(santa.SantaError, match="already -log10 p"):
        santa.make_weights(table, column="FDR", transform="neglog10")


@pytest.mark.parametrize("marks", [(True, False), (1, 0), ("yes", "no")])
def test_marks_are_no_p_values(marks):
    with pytest.raises(santa.SantaError, match="true and false"):
        santa.make_weights({g: marks[g in A] for g in GENES}, transform="neglog10")


def test_dates_and_two_cases_in_other_formats(saved):
    with pytest.warns(santa.SantaWarning, match="dates: '2021-09-02'"):
        santa.read_network(saved(lines("{} pp {}", [*EDGES, ("TP53", "2021-09-02")]), "n.sif"))
    path = saved(lines("{}\t{}", [*EDGES[:-1], ("Egfr", "Sos1")]))
    with pytest.warns(santa.SantaWarning, match="merge_case=True"):
        santa.read_network(path)
    assert santa.read_network(path, merge_case=True).checksum == network().checksum


def test_mouse_genes_are_warned_of_through_aliases():
    aliases = dict(zip(GENES, ENTREZ, strict=True))
    with pytest.warns(santa.SantaWarning, match="mouse genes"):
        santa.align_weights(network(ENTREZ), [gene.title() for gene in A], aliases=aliases)


def test_unmatched_hits_are_counted():
    table = pd.Series([0.01] * 3 + [0.5] * 8, ["NOSUCH1", *GENES], name="padj")
    notes = santa.align_weights(network(), santa.make_weights(table, hits="<0.05")).notes
    assert "Of the 3 hits in 'padj<0.05', 1 matched no node: 'NOSUCH1'." in notes


def test_edges_are_no_aliases(saved):
    with pytest.raises(santa.SantaError, match="network's edges"):
        santa.read_aliases(saved(lines("{}\t{}", EDGES)))
