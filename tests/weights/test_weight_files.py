import pytest

import santa_graphtool as santa
from santa_graphtool import SantaError, SantaWarning
from tests.loading import load_weights
from tests.weights.helpers import ENTREZ, SYMBOLS, path_network, positive, said


def load(path, ids=SYMBOLS, files=None, **options):
    return load_weights(path, path_network(ids), options, files or {})


@pytest.mark.parametrize(
    "text",
    [
        "TP53\nMYC\nATM",
        "Gene symbol\nTP53\nMYC\nATM\n",
        "# my genes\nTP53\nMYC\nATM\n",
        "TP53, MYC, ATM\n",
        "TP53 MYC ATM\n",
        "TP53,\nMYC,\nATM\n",
        "TP53, MYC, NEW1\nNEW2, NEW3, NEW4\nATM\n",
        "1. TP53\n2. MYC\n3. ATM\n",
        '"","x"\n"1","TP53"\n"2","MYC"\n"3","ATM"\n',
        '"x"\n"1" "TP53"\n"2" "MYC"\n"3" "ATM"\n',
        ",0\n0,TP53\n1,MYC\n2,ATM\n",
        "gene\tdescription\nTP53\ttumor protein\nMYC\ta proto-oncogene\nATM\ta kinase\n",
        "entrez\tsymbol\n7157\tTP53\n4609\tMYC\n472\tATM\n",
    ],
)
def test_gene_lists(write, text):
    (weights,) = load(write(text))
    assert positive(weights) == {"TP53": 1, "MYC": 1, "ATM": 1}
    assert weights.measured.all()
    assert weights.name == "genes"


@pytest.mark.parametrize("first", ["SET", "NA", "ID1", "SRC", "x", "name"])
def test_a_first_line_that_is_a_node_is_a_gene(write, first):
    (weights,) = load(write(f"{first}\nTP53\nMYC\nATM\n"), [*SYMBOLS, "x", "name"])
    assert set(positive(weights)) == {first, "TP53", "MYC", "ATM"}


@pytest.mark.parametrize(
    "text",
    [
        "7157.0\n672.0\n207.0\n",
        "7157,672,207",
        '"","x"\n"1",7157\n"2",672\n"3",207\n',
        ",0\n0,7157\n1,672\n2,207\n",
        "symbol\tentrez\nTP53\t7157\nBRCA1\t672\nAKT1\t207\n",
    ],
)
def test_entrez_lists_are_not_confused_with_row_numbers(write, text):
    assert positive(load(write(text), ENTREZ)[0]) == {"7157": 1, "672": 1, "207": 1}


@pytest.mark.parametrize("corner", ["", "id"])
def test_row_numbers_never_stand_in_for_symbols(write, corner):
    path = write(f"{corner},symbol,score\n1,TP53,1.5\n2,MYC,2.5\n3,ATM,9\n4,RB1,0\n")
    with pytest.raises(SantaError, match="no ids in common"):
        load(path, ENTREZ)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("{a}\t0.5\n{b}\t2\n", SYMBOLS),
        ("{a}\t0.5\n{b}\t2\n", ENTREZ),
        ("0.5\t{a}\n2.0\t{b}\n", SYMBOLS),
        ("ID\tt\n{a}\t0.5\n{b}\t2\n", ENTREZ),
        ('"score"\n"{a}" 0.5\n"{b}" 2\n', SYMBOLS),
        (",X,score\n1,{a},0.5\n2,{b},2\n", ENTREZ),
        ("gene_id\tscore\tgene\nENSG1\t0.5\t{a}\nENSG2\t2\t{b}\n", SYMBOLS),
        ("id\tscore\tgroup\n{a}\t0.5\tu\n{b}\t2\tv\n", ["1", "2", "3"]),
    ],
)
def test_weight_tables(write, text, ids):
    (weights,) = load(write(text.format(a=ids[0], b=ids[1])), ids)
    assert positive(weights) == {ids[0]: 0.5, ids[1]: 2}
    assert weights.measured.sum() == 2


@pytest.mark.parametrize(
    "text",
    [
        "up\tna\tTP53\tMYC\tRB1\ndown\tna\tATM\tSRC\n",
        "up\tdown\nTP53\tATM\nMYC\tSRC\nRB1\t\n",
        "list,gene\nup,TP53\nup,MYC\ndown,ATM\nup,RB1\ndown,SRC\n",
        "gene,up,down\nTP53,1,0\nMYC,1,0\nRB1,TRUE,FALSE\nATM,0,1\nSRC,0,1\n",
    ],
)
def test_several_lists_in_one_file(write, text):
    found = {each.name: set(positive(each)) for each in load(write(text))}
    assert found == {"up": {"TP53", "MYC", "RB1"}, "down": {"ATM", "SRC"}}
    assert [each.name for each in load(write(text), columns=["down"])] == ["down"]
    with pytest.raises(SantaError, match="Did you mean 'down'"):
        load(write(text), columns=["dwn"])
    with pytest.raises(SantaError, match="several lists"):
        santa.read_weights(write(text))


def test_a_list_without_nodes_spoils_only_itself(write):
    path = write("good\tna\tTP53\tMYC\nbad\tna\tq\tr\n", "lists.gmt")
    with pytest.warns(SantaWarning, match="Skipped 'bad'"):
        assert [each.name for each in load(path)] == ["good"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("gene\tw\n", {}, "empty"),
        ("gene\tw\nTP53\tNA\nMYC\tNA\n", {}, "'w' is empty"),
        ("gene\tw\nTP53\t1\nMYC\tabc\n", {}, "line 3.*'abc' is not a number"),
        ("TP53\t1.5x\nMYC\t0.2\nATM\t3\n", {}, "first row.*'TP53'"),
        ("gene\tw\nTP53\t1\nMYC\t-2\n", {}, "negative.*'MYC' on line 3.*--transform"),
        ("gene\tw\nTP53\t1\nMYC\t2\n", {"columns": ["v"]}, "no column 'v'.*'gene', 'w'"),
        ("gene\tw\nTP53\t1\nMYC\t2\n", {"columns": ["gene"]}, "holds the ids"),
        ("gene\tchr\nTP53\t17\nMYC\t8\n", {}, "--column.*gene-list"),
        ("TP53\nMYC\n", {"transform": "abs"}, "without values"),
        ("TP53,MYC\nKRAS\nATM\nRB1\n", {}, "line 1.*several ids"),
        ("TP53\tMYC\nMYC\tATM\nATM\tRB1\n", {}, "edge list"),
        ("a\tb\tw\nTP53\tMYC\t0.4\nMYC\tATM\t0.5\n", {}, "edge list"),
        (
            "gene,log2FoldChange,pvalue,padj\nTP53,1.5,0.1,0.2\nMYC,2,0.3,0.4\n",
            {},
            "DESeq2.*--column pvalue --transform neglog10",
        ),
    ],
)
def test_refusals(write, text, options, message):
    with pytest.raises(SantaError, match=message):
        load(write(text), **options)


def test_a_table_as_a_plain_list(write):
    path = write("gene\tlfc\tp\nTP53\t-2\t0.01\nMYC\t3\t0.02\n")
    (weights,) = load(path, files={"input_format": ("sif", "gene-list")})
    assert positive(weights) == {"TP53": 1, "MYC": 1}


def test_columns_share_their_notes(write, caplog):
    path = write("gene\ta\tb\nTP53\t1.5\t2\nMYC\t3\t0.5\nNOPE\t1\t1\n")
    with caplog.at_level("INFO", "santa_graphtool"):
        both = load(path, columns=["b", "a"])
    assert [each.name for each in both] == ["b", "a"]
    assert caplog.text.count("'NOPE'") == 1
    assert all("'NOPE'" in said(each) for each in both)


GML = """graph [
  node [ id 0 label "a" score 2.5 ] node [ id 1 label "b" score 1.0 ] node [ id 2 label "c" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ]
]"""


def test_weights_from_a_node_attribute(write):
    path = write(GML, "net.gml")
    network = santa.read_network(path)
    for source in (path, None, network.node_table):
        (weights,) = load_weights(source, network, {"columns": ["score"]}, {})
        assert positive(weights) == {"a": 2.5, "b": 1}
        assert weights.measured.tolist() == [True, True, False]
    assert santa.read_weights(path, hits="score>2").to_series()["a"] == 1


def test_the_command_line(write, tmp_path, santa_cli):
    network = write("".join(f"{a}\t{b}\n" for a, b in zip("abcdefg", "bcdefgh", strict=True)), "n")
    table = write("gene,p\nA,0.01\nsecond,0.02\nc,0.5\nd,0.6\ne,0.01\nzz,0.01\n", "de.csv")
    report = tmp_path / "ids.tsv"
    result = santa_cli(
        *("knet", network, table, "--hits", "p<0.05", "--permutations", 0, "--id-report", report),
        *("--aliases", write("second\tb\n", "aliases"), "--exclude", write("e\n", "drop")),
    )
    assert result.stdout.splitlines()[1].split("\t")[:2] == ["p<0.05", "2"]
    assert report.read_text().splitlines() == [
        "id\tstatus\trule\tnode",
        "A\tmatched\tcase\ta",
        "second\tmatched\talias\tb",
        "zz\tunmatched\t\t",
    ]
    assert "'gene', 'p'" in santa_cli("knet", network, table, "--column", "q", status=2).stderr
