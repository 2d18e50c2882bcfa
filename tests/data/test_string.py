"""Named STRING: current symbols, and scores without text mining. Mostly on STRING's real files."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.data import store
from santa_graphtool.data.catalogue import parse_name
from santa_graphtool.data.sources.string_db import combined_score
from santa_graphtool.model.matching import Matcher
from tests.data.mirror import EDGES, GENE_INFO, GENES, STRING, ncbi_table, protein, text

pytestmark = pytest.mark.usefixtures("mirror")

YEAST_INFO = "/ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/Fungi/Saccharomyces_cerevisiae.gene_info.gz"
# As NCBI Gene had them in 2025. STRING lacks the last three.
YEAST_GENES = [
    (559292, 854652, "IMP21", "YIL154C", "IMP2", "SGD:S000001416"),
    (559292, 855051, "IMP2", "YMR035W", "-", "SGD:S000004638"),
    (559292, 856845, "FLO8", "YER109C", "PHD5|STA10", "-"),
    (559292, 9164871, "LSR1", "YNCB0019C", "-", "SGD:S000006478"),
    (559292, 9164887, "SCR1", "YNCE0024W", "-", "SGD:S000006491"),
]


def nodes_for(network, ids):
    return [network.ids[at] if at >= 0 else None for at in Matcher(network).match(ids).positions]


def test_a_study_on_the_real_yeast_files(mirror, shared, santa_cli, tmp_path):
    for kind in ("physical.links", "info", "aliases"):
        path = STRING.format(kind, 4932, "12.0")
        mirror.files[path] = (shared / "data/string-12" / path.rpartition("/")[2]).read_bytes()
    mirror.files[YEAST_INFO] = ncbi_table(YEAST_GENES)
    arp_complex = ["ARP2", "ARP3", "ARC15", "ARC18", "ARC19", "ARC35"]
    (tmp_path / "genes.txt").write_text("\n".join([*arp_complex, "FLO8", "SCR1", "LSR1"]))
    report = tmp_path / "study.html"
    arguments = ("string-physical:yeast", tmp_path / "genes.txt", "--report", report)
    result = santa_cli("study", *arguments, "--short-range", "--permutations", 200)
    assert result.exit_code == 0, result.stderr
    assert "Matched 6 of 9 ids" in result.stderr and "'FLO8', 'SCR1', 'LSR1'" in result.stderr
    # The seventh subunit of the Arp2/3 complex was not in the list.
    assert "ARC40" in result.stdout + result.stderr and "ARC40" in report.read_text()

    network = santa.read_network("string-physical:yeast", min_edge_score=0)
    assert network.n_edges == 352_606 // 2
    string_ids = network.node_table["string_id"]
    assert string_ids[["IMP2", "IMP21"]].tolist() == ["4932.YMR035W", "4932.YIL154C"]
    assert nodes_for(network, ["IMP2-2", "YIL154C", "855051"]) == ["IMP2", "IMP21", "IMP2"]


def test_no_approved_human_symbol_reaches_another_gene(mirror, shared):
    info = shared / "data/string-12/9606.protein.info.v12.0.txt.gz"
    ncbi = shared / "data/human/Homo_sapiens.gene_info.gz"
    proteins = pd.read_csv(info, sep="\t", quoting=3, keep_default_na=False).iloc[:, 0]
    chain = zip(proteins[:-1], proteins[1:], [900] * (len(proteins) - 1), strict=True)
    links = text([("protein1", "protein2", "combined_score"), *chain], " ")
    aliases = text([("#string_protein_id", "alias", "source"), (proteins[0], "A", "UniProt_AC")])
    mirror.files |= {
        STRING.format("links", 9606, "12.0"): gzip.compress(links),
        STRING.format("aliases", 9606, "12.0"): gzip.compress(aliases),
        STRING.format("info", 9606, "12.0"): info.read_bytes(),
        GENE_INFO: ncbi.read_bytes(),
    }
    network = santa.read_network("string:human")
    genes = pd.read_csv(ncbi, sep="\t", keep_default_na=False)
    approved = sorted({*genes["Symbol_from_nomenclature_authority"]} - {"-"})
    reached = dict(zip(approved, nodes_for(network, approved), strict=True))
    assert {symbol: node for symbol, node in reached.items() if node not in (None, symbol)} == {}
    assert sum(map(bool, reached.values())) > 18_500
    assert nodes_for(network, ["VDR", "CYP27B1", "7157"]) == [None, "CYP27B1", "TP53"]


def renamed_at_ncbi(mirror):
    mirror.files[GENE_INFO] = ncbi_table(
        (9606, entrez, symbol, "-", synonyms, links)
        for entrez, symbol, synonyms, links in [
            # Two genes have exchanged their symbols, and STRING's name for a third is a fourth's.
            (1000, "BRCA2", "-", "-"),
            (1001, "BRCA1", "-", "-"),
            (1002, "NEW2", "RAD51|ELDER2", "-"),
            (7000, "RAD51", "-", "-"),
            # Found by its Ensembl id alone.
            (7001, "NEW3", "-", f"Ensembl:ENSG{3:011d}"),
            (1004, "LOC1004", "-", "-"),
            # STRING lacks this gene, and has its symbol as a former one of MRE11.
            (7002, "MRE11A", "-", "-"),
        ]
    )


def test_ids_decide_which_gene_a_protein_is_and_symbols_do_not(mirror):
    renamed_at_ncbi(mirror)
    network = santa.read_network("string:human")
    nodes = nodes_for(network, map(protein, range(6)))
    assert nodes == ["BRCA2", "BRCA1", "NEW2", "NEW3", "BARD1", "ATM"]
    ids = ["RAD51", "MRE11A", "ELDER2", "PALB2", "7001", "LOC1004"]
    assert nodes_for(network, ids) == [None, None, "NEW2", "NEW3", "NEW3", "BARD1"]


def test_where_strings_ids_are_locus_tags_they_alone_decide(mirror):
    genes = [(9606, 1000 + n, f"NEW{n}", protein(n)[5:], "-", "-") for n in range(1, 200)]
    mirror.files[GENE_INFO] = ncbi_table([(9606, 1000, "ALIKE", "ELSEWHERE", "-", "-"), *genes])
    network = santa.read_network("string:human")
    assert nodes_for(network, [protein(0), protein(1), "ALIKE"]) == ["BRCA1", "NEW1", None]


@pytest.mark.filterwarnings("error")
def test_without_ncbis_table_string_keeps_its_names_until_it_is_got_again(mirror, santa_cli):
    del mirror.files[GENE_INFO]
    santa.read_network("string:human")
    renamed_at_ncbi(mirror)
    mirror.requests.clear()
    network = santa.read_network("string:human")
    assert nodes_for(network, [protein(2), "MRE11A"]) == ["RAD51", "MRE11"] and not mirror.requests
    assert "STRING's own names" in network.notes[0] and "data get string:human" in network.notes[0]
    assert santa_cli("data", "get", "string:human").exit_code == 0
    assert [path for _, path, _ in mirror.requests] == [GENE_INFO]
    assert nodes_for(santa.read_network("string:human"), [protein(2)]) == ["NEW2"]


def web_table(shared):
    table = pd.read_csv(shared / "data/formats/string_interactions.tsv", sep="\t")
    scores = (table.iloc[:, 4:].drop(columns="homology") * 1000).round().astype(int)
    return table[["node1_string_id", "node2_string_id"]], scores


def test_all_channels_combine_to_strings_own_score(shared):
    scores = web_table(shared)[1].to_numpy()
    assert np.abs(combined_score(scores[:, :-1].T) - scores[:, -1]).max() <= 1


def test_a_score_without_text_mining_is_strings_own_with_that_channel_divided_out(mirror, shared):
    ends, scores = web_table(shared)
    header = "neighborhood fusion cooccurence coexpression experimental database textmining"
    links = io.StringIO()
    names = ["protein1", "protein2", *header.split(), "combined_score"]
    ends.join(scores).to_csv(links, sep=" ", index=False, header=names)
    ids = sorted({*ends["node1_string_id"]})
    info = [("#string_protein_id", "preferred_name"), *((id, id[5:]) for id in ids)]
    mirror.files[STRING.format("info", 9606, "12.0")] = gzip.compress(text(info))
    mirror.files[STRING.format("links.detailed", 9606, "12.0")] = gzip.compress(
        links.getvalue().encode()
    )
    parsed = store.load(parse_name("string-no-textmining:human"))
    pairs = map(frozenset, parsed["node:string_id"][parsed["ends"]].tolist())
    found = dict(zip(pairs, parsed["edge:combined_score"].tolist(), strict=True))

    rows = zip(map(frozenset, ends.to_numpy().tolist()), scores.to_numpy().tolist(), strict=True)
    for pair, (*others, mined, combined) in rows:
        assert (pair in found) == (max(others) > 41)
        # 1 - combined = (1 - rest) × (1 - mined) / (1 - prior), give or take STRING's rounding.
        factor = min((1000 - mined) / 959, 1)
        assert abs((1000 - found.get(pair, 41)) * factor - (1000 - combined)) <= 2
    assert len(found) > 400


@pytest.mark.parametrize(("name", "least"), [("string", 700), ("string-physical", 400)])
def test_edges_from_text_mining_alone_are_gone(name, least):
    network = santa.read_network(f"{name}-no-textmining:human")
    lacking = (750, 710) if name == "string-physical" else (750,)
    expected = {
        frozenset((GENES[a], GENES[b])) for a, b, s in EDGES if s >= least and s not in lacking
    }
    assert {*map(frozenset, network.labels.to_numpy()[network.edges].tolist())} == expected
    assert "without text mining" in network.sources[0].title


def test_older_releases_combined_their_channels_otherwise_and_are_refused():
    with pytest.raises(santa.SantaError, match="no version of STRING without text mining"):
        parse_name("string-no-textmining:human@11.5")
