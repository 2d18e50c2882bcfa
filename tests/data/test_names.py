"""What each name gives, from files in the sources' layouts."""

import hashlib
import io
import warnings
import zipfile
from itertools import pairwise

import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool import SantaError, SantaWarning
from santa_graphtool.data import store
from santa_graphtool.data.catalogue import is_name, parse_name
from santa_graphtool.model.spelling import likely_species
from tests.data.mirror import (
    BIOGRID,
    EDGES,
    ENTREZ,
    GENE_INFO,
    GENES,
    LINKS,
    OTHERS,
    REPAIR,
    UUID,
    biogrid,
    ncbi_table,
    protein,
)

pytestmark = pytest.mark.usefixtures("mirror")


def pairs(network):
    return {frozenset(ends) for ends in network.labels.to_numpy()[network.edges].tolist()}


def expected_pairs(keep):
    return {frozenset((GENES[a], GENES[b])) for a, b, score in EDGES if keep(a, score)}


def nodes_for(network, ids):
    weights = santa.align_weights(network, ids)
    return set(network.ids[weights.values > 0])


def test_string_has_symbols_and_a_cut_off_that_can_be_changed_offline(mirror):
    network = santa.read_network("string:human")
    assert pairs(network) == expected_pairs(lambda _, score: score >= 700)
    assert network.lengths is None
    assert network.node_table.loc["BRCA1", "string_id"] == protein(0)
    mirror.requests.clear()
    for options in ({"min_edge_score": 400}, {"edge_filter": "combined_score>=400"}):
        looser = santa.read_network("STRING:9606", **options)
        assert pairs(looser) == expected_pairs(lambda _, score: score >= 400)
    scored = santa.read_network(
        "string:human", edge_score="combined_score", edge_transform="one-minus"
    )
    assert scored.lengths.max() == pytest.approx(0.29)
    assert not mirror.requests


def test_the_physical_network_and_another_version():
    physical = santa.read_network("string-physical:human")
    assert pairs(physical) == expected_pairs(lambda _, score: score >= 400 and score != 710)
    older = santa.read_network("string:human@11.5")
    assert (older.name, older.n_edges) == ("string:human@11.5", 100)


@pytest.mark.parametrize("node_id", [None, "string_id"])
def test_any_usual_id_finds_its_gene(node_id):
    network = santa.read_network("string:human", node_id=node_id)
    ids = ["BRCA1", "1001", "ENSG00000000002.7", "P00003", protein(4), protein(5)[5:], "MRE11A"]
    found = network.labels[network.ids.isin(nodes_for(network, ids))]
    assert set(found) == {*REPAIR[:6], "MRE11"}


def test_a_name_is_not_given_to_another_gene():
    network = santa.read_network("string:human")
    weights = santa.align_weights(network, [*REPAIR, "Lonely", "TWIN"])
    assert set(network.ids[weights.values > 0]) == set(REPAIR)
    status = weights.id_report.set_index("id")["status"]
    assert (status["Lonely"], status["TWIN"]) == ("unmatched", "ambiguous")


def test_a_mouse_list_on_the_human_network_suggests_the_mouse_network():
    mouse = [gene.capitalize() for gene in REPAIR]
    with pytest.warns(SantaWarning, match="use string:mouse in place of string:human"):
        santa.align_weights("string:human", mouse)
    with pytest.raises(SantaError, match="use string:mouse"):
        santa.align_weights("string:human", ["ENSMUSG00000017146", "ENSMUSG00000041147"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        santa.align_weights("string:mouse", mouse)
    with pytest.warns(SantaWarning) as said:
        santa.match_sets("string:human", "go:mouse")
    assert any("go:mouse holds mouse genes" in str(each.message) for each in said)


def test_biogrid_keeps_physical_interactions_within_the_species():
    network = santa.read_network("biogrid:human")
    assert pairs(network) == expected_pairs(lambda a, score: score > 700 and a < 200)
    ids = ["1000", "OLDER1", "P00002", "ENSG00000000003", "HGNC:1004"]
    assert nodes_for(network, ids) == set(REPAIR[:5])
    genetic = santa.read_network("biogrid:human", edge_filter="type=genetic")
    assert pairs(genetic) == {frozenset(("BRCA1", GENES[99]))}
    assert santa.read_network("biogrid:human", edge_filter="system=FRET").n_edges == 1


def test_biogrids_titles_may_be_written_as_in_its_wiki(mirror):
    rewritten = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(mirror.files[BIOGRID])) as old,
        zipfile.ZipFile(rewritten, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"Official Symbol", b"Official symbol"))
    mirror.files[BIOGRID] = rewritten.getvalue()
    assert "BRCA1" in santa.read_network("biogrid:human").ids


def test_biogrids_strains_of_e_coli_are_one_network(mirror):
    def table(taxon, first, *edges):
        symbols = sorted({symbol for edge in edges for symbol in edge})
        return [[(first + symbols.index(s), s, taxon) for s in edge] for edge in edges]

    between_strains = [[(300, "dnaA", 511145), (501, "recA", 83333)]]
    mirror.files[BIOGRID] = biogrid(
        {
            "Escherichia_coli_K12": table(83333, 500, ("lexA", "recA")) + between_strains,
            "Escherichia_coli_K12_MC4100_BW2952": table(595496, 600, ("secA", "secB")),
            "Escherichia_coli_K12_MG1655": table(511145, 300, ("dnaA", "hda")) + between_strains,
            "Escherichia_coli_K12_W3110": table(316407, 400, ("dnaA", "yfgE"), ("dnaN", "yfgE")),
        }
    )
    ncbi = "/" + parse_name("biogrid:ecoli").files[-1].address.partition("://")[2]
    mirror.files[ncbi] = ncbi_table([(511145, 1301, "hda", "b2496", "idaB|yfgE", "-")])
    network = santa.read_network("biogrid:ecoli")
    expected = ("dnaA hda", "dnaN hda", "lexA recA", "secA secB", "dnaA recA")
    assert pairs(network) == {frozenset(each.split()) for each in expected}
    assert (network.n_nodes, network.node_table.loc["dnaA", "entrez"]) == (7, 1300)
    assert nodes_for(network, ["b2496", "1400"]) == {"hda", "dnaA"}
    assert santa.read_network("biogrid:316407").n_edges == 2

    (entry,) = store.folder().glob("biogrid_ecoli*")
    earlier = store.Parsed.read(entry)
    del earlier.about["taxa"]
    earlier.write(entry)
    with pytest.warns(SantaWarning, match="read only one strain. `santa data get biogrid:ecoli`"):
        santa.read_network("biogrid:ecoli")
    assert not store.notes_of(store.load(parse_name("biogrid:ecoli"), complete=True))


def test_a_taxon_that_biogrid_lacks_does_not_cost_the_download(mirror):
    with pytest.raises(SantaError, match="no interactions within taxon 11676"):
        santa.read_network("biogrid:11676")
    santa.read_network("biogrid:human")
    assert sum("thebiogrid" in path for _, path, _ in mirror.requests) == 1


def test_ndex_gives_the_network_with_its_authors_terms():
    network = santa.read_network(f"ndex:{UUID}", edge_score="weight", edge_transform="one-minus")
    assert pairs(network) == set(map(frozenset, pairwise(REPAIR)))
    assert sorted(network.lengths) == pytest.approx([number / 10 for number in range(1, 10)])
    assert nodes_for(network, ["P00000", "RAD51"]) == {"BRCA1", "RAD51"}
    (source,) = network.sources
    assert (source.version, source.licence) == ("1.1", "CC0")
    assert source.citation.endswith("\nDoe 2020")


@pytest.mark.parametrize("name", ["go:human", "go:human@2025-06-01"])
def test_go_is_propagated_without_denials_complexes_or_regulation(name):
    sets = santa.read_gene_sets(name)
    assert {term: set(genes) for term, genes in sets.items()} == {
        "GO:0000001": {*REPAIR, GENES[10]},
        "GO:0000002": set(REPAIR),
        "GO:0000003": set(REPAIR[:4]),
        "GO:0000004": set(GENES[40:200:9]),
    }
    assert sets.descriptions["GO:0000002"] == "DNA repair"


def test_go_takes_the_options_of_a_gaf():
    sets = santa.read_gene_sets("go:human", namespace="process", exclude_evidence="IEA")
    assert "GO:0000004" not in sets
    assert set(sets["GO:0000002"]) == set(REPAIR[:9])
    assert set(santa.read_gene_sets("go:human", propagate=False)["GO:0000001"]) == {GENES[10]}
    matched = santa.match_sets("string:human", "go:human", drop_ancestors=True)
    assert list(matched.members) == ["GO:0000002", "GO:0000004"]


def test_reactome_keeps_one_species_by_symbol():
    sets = santa.read_gene_sets("reactome:human")
    assert {name: set(genes) for name, genes in sets.items()} == {
        "R-HSA-1": set(REPAIR),
        "R-HSA-2": set(OTHERS[::12]),
    }
    assert sets.descriptions["R-HSA-1"] == "DNA Repair"


@pytest.mark.parametrize(
    ("name", "term"), [("go:human", "GO:0000002"), ("reactome:human", "R-HSA-1")]
)
def test_named_sets_match_a_network_of_entrez_ids(name, term):
    ids = list(ENTREZ.values())
    network = santa.Network.from_pandas(pd.DataFrame({"a": ids[:-1], "b": ids[1:]}))
    members = santa.match_sets(network, name).members[term]
    assert set(network.ids[members]) == {ENTREZ[gene] for gene in REPAIR}


def test_without_ncbis_names_sets_still_work_and_say_so(mirror):
    del mirror.files[GENE_INFO]
    for _ in range(2):
        with pytest.warns(SantaWarning, match="lacks NCBI's other names"):
            matched = santa.match_sets("string:human", "reactome:human")
        assert set(matched.network.ids[matched.members["R-HSA-1"]]) == set(REPAIR)
    assert mirror.times_asked(GENE_INFO) == 2  # once for each name


def test_a_result_records_where_its_data_came_from(mirror):
    table = santa.annotate("string:human", "go:human", permutations=0)
    files = {file["name"]: file for file in table.attrs["provenance"]["files"]}
    links = files["9606.protein.links.v12.0.txt.gz"]
    assert links["sha256"] == hashlib.sha256(mirror.files[LINKS]).hexdigest()
    assert (links["address"], links["mirror"]) == (f"https:/{LINKS}", mirror.url + LINKS)
    assert (links["version"], links["licence"]) == ("12.0", "CC BY 4.0")
    assert abs((pd.Timestamp(links["date"]) - pd.Timestamp.now()).days) <= 2
    assert "gkac1000" in links["citation"]
    assert files["go-basic.obo"]["version"] == "2026-08-05"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("string:humna", "Did you mean 'human'"),
        ("strng:human", "Did you mean 'string'"),
        ("string:", "no species ''"),
        ("string:../../etc", "no species"),
        ("string:human@../12", "no version of STRING"),
        ("go:human", "gene sets, not a network"),
        ("ndex:../user", "UUID alone"),
    ],
)
def test_a_bad_name_is_refused_before_anything_is_asked(mirror, name, words):
    with pytest.raises(SantaError, match=words):
        santa.read_network(name)
    assert not mirror.requests


def test_options_that_cannot_apply_are_refused(mirror):
    with pytest.raises(SantaError, match="does not apply to reactome:human"):
        santa.read_gene_sets("reactome:human", namespace="process")
    with pytest.raises(SantaError, match="does not apply to string:human"):
        santa.read_network("string:human", header=False)
    with pytest.raises(SantaError, match="does not have Arabidopsis"):
        santa.read_gene_sets("reactome:arabidopsis")
    assert not mirror.requests


def test_a_file_of_that_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "string:human").write_text("a\tb\nb\tc\n")
    assert not is_name("string:human")
    assert santa.read_network("string:human").n_nodes == 3


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("string:yeast", "v12.0/4932.protein.links.v12.0.txt.gz"),
        ("string:S. pombe", "/284812.protein.links.v12.0.txt.gz"),
        ("string:pombe@11", "/4896.protein.links.v11.0.txt.gz"),
        ("string:224308", "/224308.protein.links.v12.0.txt.gz"),
        ("go:4932", "2026-08-05/annotations/gaf/YEAST-mod.gaf.gz"),
        ("go:mus_musculus@2024-01-17", "2024-01-17/annotations/mgi.gaf.gz"),
    ],
)
def test_each_source_has_its_own_name_for_a_species(name, ending):
    assert parse_name(name).files[0].address.endswith(ending)


def test_genes_in_the_networks_place_suggest_a_name(mirror, tmp_path):
    (tmp_path / "hits.txt").write_text("Trp53\nBrca1\nCdk1\n")
    with pytest.raises(SantaError, match="look like mouse genes: give string:mouse"):
        santa.read_network(tmp_path / "hits.txt")
    assert not mirror.requests


def test_real_lists_show_their_species(shared):
    def column(path, name):
        return pd.read_csv(shared / "data" / path, sep="\t")[name].dropna().astype(str)

    for species, ids in {
        "human": column("human/gene-ids.tsv", "symbol"),
        "mouse": column("formats/rra.gene_summary.txt", "id"),
        "yeast": column("yeast-go/yeast-genes.tsv", "symbol"),
    }.items():
        guesses = [likely_species(ids.sample(40, random_state=seed)) for seed in range(50)]
        assert guesses.count(species) >= 49, (species, guesses)


def test_published_files_give_what_the_file_readers_give(mirror, shared):
    formats, go = shared / "data/formats", shared / "data/yeast-go"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as out:
        out.write(formats / "biogrid.tab3.txt", "BIOGRID-ORGANISM-Mixed-5.0.262.tab3.txt")
    table = pd.read_csv(formats / "biogrid.tab3.txt", sep="\t", dtype=str)
    yeast = table[table.filter(like="Organism ID").eq("559292").all(axis=1)]
    with zipfile.ZipFile(archive, "a") as out:
        out.writestr("BIOGRID-ORGANISM-S288c-5.0.262.tab3.txt", yeast.to_csv(sep="\t", index=False))
    release = "/release.geneontology.org/2012-01-01"
    mirror.files |= {
        BIOGRID: archive.getvalue(),
        f"/www.ndexbio.org/v3/networks/{UUID}": (formats / "demo.cx2").read_bytes(),
        f"{release}/annotations/sgd.gaf.gz": (go / "gene_association.sgd.gz").read_bytes(),
        f"{release}/ontology/go-basic.obo": (go / "gene_ontology.obo.gz").read_bytes(),
    }
    assert (
        santa.read_network(f"ndex:{UUID}").checksum
        == santa.read_network(formats / "demo.cx2").checksum
    )
    with pytest.warns(SantaWarning, match="lacks NCBI's"):
        network, sets = (
            santa.read_network("biogrid:yeast"),
            santa.read_gene_sets("go:yeast@2012-01-01"),
        )
    physical = yeast[yeast["Experimental System Type"] == "physical"].filter(like="Official Symbol")
    assert pairs(network) == {frozenset(p) for p in physical.to_numpy().tolist() if p[0] != p[1]}
    costanzo = santa.read_network(shared / "data/paper/costanzo-raw.edges.tsv")
    # These two retired names match as synonyms, which the GMT lacks.
    limits = {"exclude": ["YHR079C-B", "YBR090C-A"]}
    found = santa.match_sets(costanzo, sets, **limits).members
    expected = santa.match_sets(costanzo, santa.read_gene_sets(go / "yeast-go.gmt.gz"), **limits)
    assert {term: nodes.tolist() for term, nodes in found.items()} == {
        term: nodes.tolist() for term, nodes in expected.members.items()
    }
