"""The right genes from the right rows: cases 29 to 44, and other inputs of their kinds."""

import io

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.io.inputs import read_lists
from santa_graphtool.messages import option
from tests.faults.conftest import ENTREZ, GENES
from tests.faults.test_kinds import A, B, lines, members, network

pytestmark = pytest.mark.filterwarnings("ignore::santa_graphtool.SantaWarning")

AS_LIST = option("input_format", "gene-list")


def frame(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False)


def read(given, on=None, **options):
    """By list, the positive weights."""
    found = {each.name: each.to_series() for each in read_lists(on or network(), given, **options)}
    return {name: values[values > 0].to_dict() for name, values in found.items()}


def genes(given, **options):
    return {name: {*values} for name, values in read(given, **options).items()}


def notes(given, on=None, **options):
    return "\n".join(read_lists(on or network(), given, **options)[0].notes)


@pytest.mark.parametrize(
    ("number", "sizes"),
    [
        ("29", {"padj_late<0.05 (up)": 6, "padj_late<0.05 (down)": 2}),
        ("30", {"GO:0000101": 8, "GO:0000101 (2)": 4, "GO:0000102": 5, "GO:0000103": 3}),
        ("31", {"TP53": 4, "ELK1": 5, "MAPK1": 3}),
        ("32", {"mouse": 5}),
        ("33", {"mouse": 5}),
        ("35", {"Ratio H/L": 6}),
        ("36", {"drugA-ctrl: log2FC": 4, "drugB-ctrl: log2FC": 5}),
        ("40", {"logFC": 6}),
        ("42", {"hsa00101": 4, "hsa00102": 5, "hsa00103": 3}),
        ("44", {"log2FC": 12}),
    ],
)
def test_sizes(case, number, sizes):
    assert case(number).sizes == sizes


@pytest.mark.parametrize(
    ("number", "status", "remedy", "sizes"),
    [
        ("34", 2, AS_LIST, [5]),
        ("35", 0, option("where", "Potential contaminant=any"), [8]),
        ("36", 0, option("where", "Label=drugA-ctrl"), [4]),
        ("36", 0, option("split_by", "none"), [9]),
        ("39", 2, option("missing_value", "Filtered"), [9]),
        ("41", 2, AS_LIST, [5]),
    ],
)
def test_following_the_remedy(case, number, status, remedy, sizes):
    after = case(number, case(number, status=status).offer(remedy))
    assert list(after.sizes.values()) == sizes
    assert not after.complaints


def two_contrasts(names):
    """In the first only A is raised, and in the second only A is lowered."""
    rows = ((g, (-1, 1)[g in A], 0.01 if g in A + B else 0.9, (2, -2)[g in A]) for g in GENES)
    return f"gene,{names}\n" + lines("{0},{1},{2},{3},{2}", rows)


@pytest.mark.parametrize(
    ("names", "rule"),
    [
        ("KO_vs_WT.log2FoldChange,KO_vs_WT.padj,WT_vs_KO.log2FoldChange,WT_vs_KO.padj", 3),
        ("logFC,adj.P.Val,logFC.1,adj.P.Val.1", 3),
        ("log2FC 2h,FDR 2h,log2FC 24h,FDR 24h", 3),
        ("day2 lfc,day2 q-value,day10 lfc,day10 q-value", 1),
    ],
)
def test_a_sign_belongs_to_its_own_contrast(names, rule):
    hits = f"{names.split(',')[rule]}<0.05"
    found = genes(frame(two_contrasts(names)), hits=hits, transform="signed")
    assert found[f"{hits} (up)"] == {*(B if rule == 3 else A)}


def test_a_sign_that_the_names_do_not_show_is_asked_for(run):
    command = "knet net.tsv a.csv --hits 'padj<0.05' --transform signed"
    asked = run(command, status=2, a_csv=two_contrasts("logFC_a,p,logFC_b,padj"))
    for column, sizes in (("logFC_a", [4, 5]), ("logFC_b", [5, 4])):
        remedy = asked.offer(option("hits", f"abs({column})>0"))
        assert list(run(f"{command} {remedy}").sizes.values()) == sizes


def test_no_other_statistic_lends_its_sign():
    table = pd.DataFrame({"gene": A, "logFC": [1, 2, 3, 4], "P.Value": 0.01, "B": [-1, 1, -2, 2]})
    with pytest.raises(santa.SantaError, match="'logFC' lacks them"):
        read(table, hits="P.Value<0.05", transform="signed")
    table = table.assign(
        logFC=[1, 2, -3, 4], lfcSE=[0.1, 0.2, 0.3, 0.4], **{"P.Value": [0, 0, 0, 1]}
    )
    assert genes(table, hits="P.Value<0.05", transform="signed")["P.Value<0.05 (down)"] == {A[2]}


def test_a_lone_fold_change_of_another_contrast_is_not_used():
    table = frame(two_contrasts("logFC_a,padj_a,x,padj_b")).drop(columns="x")
    with pytest.raises(santa.SantaError, match="gives the sign"):
        read(table, hits="padj_b<0.05", transform="signed")


LONG = "gene,{},score\n" + "".join(
    f"{gene},{name},{3 if gene in hits else 0}\n"
    for name, hits in (("heat", A), ("cold", B))
    for gene in GENES
)


@pytest.mark.parametrize("title", ["contrast", "Comparison (group1/group2)", "Bait", "cell type"])
def test_experiments_in_rows_are_tested_apart(title):
    table = frame(LONG.format(title))
    assert genes(table) == {"heat: score": {*A}, "cold: score": {*B}}
    assert genes(table, hits="score>1")["cold: score>1"] == {*B}
    assert genes(table, where=f"{title}=cold") == {"score": {*B}}
    assert genes(table, split_by="none") == {"score": {*A, *B}}
    with pytest.raises(santa.SantaError, match=r"several lists.*where='.*=heat'"):
        santa.make_weights(table)


def test_a_dividing_column_of_any_name_is_named(run):
    pooled = run("knet net.tsv a.csv", a_csv=LONG.format("stress"))
    assert "'stress' divides a.csv into 2 groups" in pooled.warnings
    apart = run("knet net.tsv a.csv " + pooled.offer(option("split_by", "stress")))
    assert apart.sizes == {"heat: score": 4, "cold: score": 5}
    one = run("knet net.tsv a.csv " + pooled.offer(option("where", "stress=heat")))
    assert one.sizes == {"score": 4}
    assert not apart.warnings + one.warnings


def test_an_experiment_that_cannot_be_tested_spoils_only_itself():
    table = frame(LONG.format("drug") + "TP53,frost,1\n")
    with pytest.warns(santa.SantaWarning, match="Skipped 'frost: score'"):
        assert [*genes(table, column="score")] == ["heat: score", "cold: score"]


def test_two_dividing_columns():
    table = pd.concat([frame(LONG.format("drug")).assign(day=day) for day in (1, 7)])
    table = table.reset_index(drop=True)
    names = [f"{drug}, day {day}: score" for day in (1, 7) for drug in ("heat", "cold")]
    assert [*genes(table, column="score")] == names
    assert "'day' divides" in notes(table, column="score", split_by="drug")


def test_probes_of_a_gene_are_no_experiments():
    table = pd.DataFrame({"gene": GENES * 2, "biotype": ["a", "b"] * 10, "score": range(20, 0, -1)})
    assert "divides" not in notes(table)


PREYS = "Virus,EntrezID,Symbol\n" + lines(
    "{},{},{}", (("nsp1" if g in A else "orf8", e, g) for g, e in zip(A + B, ENTREZ, strict=False))
)


def test_a_list_in_blocks_is_not_pooled_in_silence(run):
    pooled = run("knet net.tsv a.csv", a_csv=PREYS)
    assert "'Virus' divides" in pooled.warnings
    remedy = pooled.offer(option("split_by", "Virus"))
    for network_file in ("net.tsv", "entrez.tsv"):
        assert run(f"knet {network_file} a.csv {remedy}").sizes == {"nsp1": 4, "orf8": 5}
    assert run("knet net.tsv a.csv --where Virus=orf8").sizes == {"a": 5}
    assert "divides" not in run("knet net.tsv a.csv --split-by none").said


def test_the_preys_of_sars_cov_2(shared):
    path = shared / "data" / "studies" / "sars-cov-2-preys.csv"
    expected = pd.read_csv(path).groupby("SARS")["Symbol"].agg(set).to_dict()
    lists = santa.read_weight_lists(path, split_by="SARS", id_column="Symbol")
    assert {each.name: {*each.to_series().index} for each in lists} == expected
    with pytest.warns(santa.SantaWarning, match="'SARS' divides"):
        santa.read_weights(path)


def test_rules_choose_among_the_rows_of_a_table_of_sets():
    packed = frame(f"term,p,genes\na,0.01,{';'.join(A)}\nb,0.5,{';'.join(B)}\n")
    assert genes(packed, where="p<0.05") == {"a": {*A}}
    long = frame("set,gene,source\n" + lines("s,{},x", zip(A)) + lines("t,{},y", zip(B)))
    assert genes(long, where="source=y") == {"t": {*B}}
    assert genes(long, split_by="source") == {"x": {*A}, "y": {*B}}


def test_rows_of_the_networks_own_attributes():
    nodes = pd.DataFrame(
        {"score": [1.5, 2, 3, 4], "tissue": list("abab")}, ["1.0", "2.0", "x", "y"]
    )
    on = santa.Network.from_arrays(nodes.index, [(0, 1), (1, 2), (2, 3)], node_table=nodes)
    assert read(None, on, where="tissue=b") == {"score": {"2.0": 2, "y": 4}}
    assert read(None, on, split_by="tissue")["a: score"] == {"1.0": 1.5, "x": 3}


def test_one_cluster_of_a_marker_table():
    table = frame(
        "gene,avg_log2FC,cluster\n" + lines("{},{n},0", zip(A)) + lines("{},{n},1", zip(B))
    )
    assert genes(table, where="cluster=1") == {"cluster 1": {*B}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "drug=frost"}, "never holds 'frost'.*'heat', 'cold'"),
        ({"where": "score>9"}, "no row passes score>9"),
        ({"where": "drug"}, "Cannot read the rule.*where="),
        ({"split_by": "drugs"}, "Did you mean 'drug'"),
        ({"column": "score", "all_columns": True}, "not both"),
    ],
)
def test_bad_choices_of_rows(options, message):
    with pytest.raises(santa.SantaError, match=message):
        read(frame(LONG.format("drug")), **options)


def test_rules_for_rows_are_refused_where_there_are_none(run):
    for text in ("\n".join(A), "a\tna\tTP53\tATM\tMDM2\nb\tna\tEGFR\tKRAS\n"):
        assert "do not apply" in run("knet net.tsv a.txt --where x=1", status=2, a_txt=text).said


WIDE = "gene,chr,heat,empty,cold\n" + lines(
    "{},{n},{},NA,{}", ((g, 2.5 * (g in A), 1.5 * (g in B)) for g in GENES)
)


def test_all_columns(run):
    remedy = run("knet net.tsv a.csv", status=2, a_csv=WIDE).offer(option("all_columns", True))
    assert run(f"knet net.tsv a.csv {remedy}").sizes == {"heat": 4, "cold": 5}
    assert genes(frame(WIDE), all_columns=True, hits=">1") == {"heat>1": {*A}, "cold>1": {*B}}
    assert [*genes(frame(WIDE), all_columns=True, hits="abs()>2")] == ["abs(heat)>2"]


def test_the_options_reach_an_analysis_and_its_methods():
    table = frame(LONG.format("drug"))
    result = santa.knet(network(), table, where="drug=cold", permutations=0)
    assert result.size == 5
    assert read_lists(network(), table, where="drug=cold")[0].settings["where"] == ["drug=cold"]


@pytest.mark.parametrize(
    ("title", "clean", "flagged"),
    [
        ("C: Potential.contaminant", "NA", "+"),
        ("Contaminant", "FALSE", "TRUE"),
        ("EG.IsDecoy", 0, 1),
    ],
)
def test_flagged_rows_are_left_out(title, clean, flagged):
    rows = ((gene, flagged if gene in A else clean) for gene in GENES)
    table = frame(f"gene,{title},ratio\n" + lines("{},{},{n}.5", rows))
    assert genes(table, column="ratio") == {"ratio": {*GENES[4:]}}
    assert "Left out 4 rows" in notes(table, column="ratio")
    assert genes(table, column="ratio", where=f"{title}=any") == {"ratio": {*GENES}}


def test_contaminants_by_their_ids_and_a_strand_that_is_none():
    rows = ((("contam_" * (gene in A)) + "sp|P0|X", gene, gene in B) for gene in GENES)
    table = frame("Protein,Gene,reverse,ratio\n" + lines("{}{n},{},{},{n}.5", rows))
    assert genes(table, column="ratio") == {"ratio": {*GENES[4:]}}


def test_repeated_terms_and_repeated_regulators():
    rows = f"up,a,0.01,{'/'.join(A)}\ndown,a,0.02,{'/'.join(B)}\ndown,b,0.02,TP53/ATM\n"
    enriched = santa.read_gene_sets(frame("Cluster,ID,p.adjust,geneID\n" + rows), set_column="ID")
    assert members(enriched) == {"a": {*A}, "a (2)": {*B}, "b": {"TP53", "ATM"}}
    with pytest.warns(santa.SantaWarning, match="pooled"):
        targets = santa.read_gene_sets(frame("drug,target genes\nx,TP53;ATM\nx,KRAS;ATM\n"))
    assert members(targets) == {"x": {"TP53", "ATM", "KRAS"}}


def test_a_header_of_several_levels(tmp_path):
    index = pd.MultiIndex.from_tuples([("R1", "m1"), ("R2", "m2")], names=["TF", "MotifID"])
    targets = [[(gene, np.float64(1.5)) for gene in each] for each in (A, B[:1])]
    table = pd.DataFrame({("E", "NES"): [3.1, 3.2], ("E", "TargetGenes"): targets}, index)
    table.to_csv(tmp_path / "a.csv")
    assert members(santa.read_gene_sets(tmp_path / "a.csv")) == {"R1": {*A}, "R2": {B[0]}}
    columns = pd.MultiIndex.from_product([["heat", "cold"], ["score"]])
    scores = pd.DataFrame([[1.5, 0.5], [0.5, 2.5]], pd.Index(A[:2], name="gene"), columns)
    scores.to_csv(tmp_path / "b.csv")
    assert read(tmp_path / "b.csv", column="cold score") == {"cold score": {A[0]: 0.5, A[1]: 2.5}}


def test_members_in_two_columns():
    rows = "a,0.1,TP53;MDM2,ATM;CHEK2\nb,0.2,,EGFR\nc,0.3,KRAS,\n"
    expected = {"a": {*A}, "b": {"EGFR"}, "c": {"KRAS"}}
    assert members(frame("pathway,p,genes up,genes down\n" + rows)) == expected
    table = frame("pathway,p,first,second\n" + rows)
    assert (
        members(santa.read_gene_sets(table, set_column="pathway", id_column="first,second"))
        == expected
    )


@pytest.mark.parametrize(
    ("title", "values"),
    [("kmeans_label", [2, 2, 1, 1, 2, 1]), ("Order", [3, 1, 2, 9, 5, 4]), ("n", range(1, 7))],
)
def test_numbering_is_not_taken_for_weights(run, title, values):
    text = f"gene,{title}\n" + lines("{},{}", zip(GENES, values, strict=False))
    remedy = run("knet net.tsv a.csv", status=2, a_csv=text).offer(AS_LIST)
    assert run(f"knet net.tsv a.csv {remedy}").sizes == {"a": 6}
    assert run(f"knet net.tsv a.csv --column {title}").sizes == {title: 6}


def test_numbered_groups_can_be_tested_apart(run):
    text = "gene,kmeans\n" + lines("{},1", zip(A)) + lines("{},2", zip(B))
    remedy = run("knet net.tsv a.csv", status=2, a_csv=text).offer(
        AS_LIST, option("split_by", "kmeans")
    )
    assert run(f"knet net.tsv a.csv {remedy}").sizes == {"kmeans 1": 4, "kmeans 2": 5}


def test_an_empty_column_gives_way_to_the_scores():
    table = frame("gene,note,score\n" + lines("{},NA,{n}.5", zip(A)))
    assert [*read(table)] == ["score"]


def test_a_panel_is_not_advised_to_add_zeros(case):
    assert "cut down" not in case("37").said
    assert "even noise will cluster" in case("37", "--missing zero").warnings


def test_a_panel_of_fold_changes_and_a_table_that_could_be_either():
    ids = [f"G{n}" for n in range(200)]
    on = santa.Network.from_arrays(ids, [(n, n + 1) for n in range(199)])
    panel = pd.Series(np.linspace(-2, 2.1, 15), ids[:15], name="log2FC")
    assert "cut down" not in notes(panel, on, transform="abs")
    assert "If it is a whole panel" in notes(panel.abs().rename("score"), on)
    hits = pd.Series(np.geomspace(1e-9, 0.04, 15), ids[:15], name="p")
    assert "add missing='zero'" in notes(hits, on, transform="neglog10")
    assert "Warning" not in notes(hits, on, transform="neglog10", missing="zero")


def test_a_network_made_from_the_list(case):
    assert "made from a list cannot test" in case("38", status=2).said
    assert "made from the gene list: its genes are 8 of the 10" in notes(GENES[:8])
    hits = pd.Series(np.geomspace(1e-9, 0.04, 10), GENES, name="padj")
    assert "made from" in notes(hits, transform="neglog10")
    with pytest.raises(santa.SantaError, match="made from a list"):
        read(hits, hits="<0.05")
    partners = santa.Network.from_arrays(
        [*A, *map(str, range(20))], [(n % 4, n + 4) for n in range(20)]
    )
    assert "every edge touches" in notes(A, partners)
    assert "made from" not in notes(A)
    assert "made from" not in notes(A, exclude=GENES[-1:])


@pytest.mark.parametrize("word", ["Not Found", "<LOD", "-999"])
def test_the_users_word_for_a_missing_value(word):
    rows = ((gene, place + 0.5 if gene in A else word) for place, gene in enumerate(GENES))
    table = frame("gene,level\n" + lines("{},{}", rows))
    (weights,) = read_lists(network(), table, missing_value=word)
    assert weights.to_series().dropna().to_dict() == dict(zip(A, [0.5, 1.5, 2.5, 3.5], strict=True))
    assert "(6 cells)" in "".join(weights.notes)


def test_a_word_that_most_cells_hold_is_offered_as_missing(run):
    text = "gene,level\n" + lines("{},{n}.5", zip(A[:2])) + lines("{},<LOD", zip(GENES[2:]))
    asked = run("knet net.tsv a.csv --column level", status=2, a_csv=text)
    assert run(f"knet net.tsv a.csv {asked.offer(option('missing_value', '<LOD'))}").sizes == {
        "level": 2
    }


def test_a_bound_counts_as_its_number():
    table = frame("gene,p\nTP53,<0.001\nMDM2,0.001\nATM,0.1\nKRAS,>0.9\nBRAF,≤0.01\n")
    found = read(table, transform="neglog10")["p"]
    assert [found[gene] for gene in ("TP53", "BRAF")] == pytest.approx([3, 2])
    assert genes(table, hits="p<0.001") == {"p<0.001": {"TP53"}}
    assert "'<0.001' counts as that number (3 cells)" in notes(table, transform="neglog10")


def test_scores_between_0_and_1_are_no_p_values():
    scores = pd.Series(np.linspace(0, 1, 50) ** 2, [f"G{n}" for n in range(50)])
    assert not santa.make_weights(scores.rename("SaintScore")).notes
    assert "raw p-values" in santa.make_weights(scores.rename("heat")).notes[0]


def test_decimals_are_no_ids(run):
    text = "logFC,p\n1.5,0.01\n-0.25,0.5\n2.5,0.02\n"
    assert "no column looks like gene ids" in run("knet net.tsv a.csv", status=2, a_csv=text).said


@pytest.mark.parametrize(
    "site",
    [
        "_S15",
        "-S15",
        "(S15)",
        ";S15;",
        " pY1068",
        "_S15_T18",
        "_S15s",
        "_Ser15",
        "_K120ac",
        "_S15_M1",
    ],
)
def test_a_site_counts_for_its_gene(site):
    on = network(["S15", *GENES[:9]])
    report = read_lists(on, ["ATM", f"TP53{site}", f"NOSUCH{site}"])[0].id_report
    assert report[["node", "rule"]].to_numpy().tolist() == [["TP53", "site"], ["", ""]]


def test_infinite_changes_keep_their_direction():
    changes = pd.Series([np.inf, -np.inf, 2.0, -3.0, 0.5], GENES[:5], name="lfc")
    assert read(changes, transform="signed") == {
        "lfc (up)": {"TP53": 3, "ATM": 2, "EGFR": 0.5},
        "lfc (down)": {"MDM2": 3, "CHEK2": 3},
    }
    assert "most negative values weigh least" in notes(changes, transform="rank")
