"""Gene positions by name."""

import numpy as np
import pandas as pd
import pytest

import santa_graphtool as santa
from santa_graphtool.data.readers import positions_name
from santa_graphtool.io.positions import as_genome
from tests.data.mirror import ENTREZ, GENE_INFO, GENES, REPAIR, place

pytestmark = pytest.mark.usefixtures("mirror")


def chain(ids):
    return santa.Network.from_pandas(pd.DataFrame({"a": ids[:-1], "b": ids[1:]}))


@pytest.mark.parametrize(
    "name_of", [GENES.__getitem__, lambda n: ENTREZ[GENES[n]], "ENSG{:011d}".format]
)
@pytest.mark.parametrize("aliases", [None, {"other": "names"}])
def test_each_gene_has_its_place_and_length_whatever_its_kind_of_id(name_of, aliases):
    ids = [*map(name_of, range(200)), "unknown"]
    network = chain(ids)
    genome, nodes = as_genome("refseq:human", network, aliases), network.ids.get_indexer(ids)
    chromosomes, starts, _ = zip(*map(place, range(199)), strict=True)
    # The gene on a scaffold is on no numbered chromosome, since its start is the scaffold's.
    assert (genome.chromosomes[nodes] + 1).tolist() == [*chromosomes, 5, 0]
    np.testing.assert_equal(genome.starts[nodes], [*starts, 11, np.nan])
    np.testing.assert_equal(genome.lengths[nodes], [*range(1000, 1199), 10, np.nan])


def test_without_ncbis_gene_table_symbols_still_match(mirror):
    del mirror.files[GENE_INFO]
    with pytest.warns(santa.SantaWarning, match="refseq:human lacks NCBI's other names"):
        assert len(as_genome("refseq:human", chain(REPAIR)).order) == len(REPAIR)


def test_the_name_gives_what_a_file_of_the_same_positions_gives(santa_cli, tmp_path):
    rows = [*((GENES[n], *place(n)[:2]) for n in range(199)), (GENES[199], "NT_2.1", 11)]
    file, genes, report = tmp_path / "places.csv", tmp_path / "genes.txt", tmp_path / "r.html"
    pd.DataFrame(rows, columns=["gene", "chr", "start"]).to_csv(file, index=False)
    genes.write_text("\n".join(REPAIR))
    knet = ("knet", "string:human", genes, "--short-range", "--null", "rotate", "--positions")
    named = santa_cli(*knet, "refseq:human", "--report", report)
    assert named.stdout == santa_cli(*knet, file).stdout
    assert "Gene positions were taken from NCBI RefSeq for Homo sapiens" in report.read_text()
    assert "version GRCh38.p14" in report.read_text()
    assert "not gene positions" in santa_cli(*knet, "go:human", status=2).stderr
    assert santa.inspect_file("refseq:human")["ids"] == 200


def test_only_a_named_species_has_a_name_for_its_positions():
    own, sets = chain(REPAIR), santa.read_gene_sets("go:human")
    assert positions_name(santa.read_network("string:human"), None) == "refseq:human"
    assert (
        positions_name(own, sets) == positions_name(santa.match_sets(own, sets)) == "refseq:human"
    )
    assert positions_name(own) is None


def test_a_study_of_a_named_species_fetches_what_it_checks():
    study = santa.study("string:human", REPAIR, permutations=99, short_range=True)
    sources = study.extras["checks"].set_index("check")["source"]
    assert sources["gene length"] == sources["loci"] == "refseq:human"
    assert "NCBI RefSeq" in santa.methods_text(study)
    assert santa.knet("string:human", REPAIR, one_per_locus=True, permutations=99).loci


def test_a_study_goes_on_without_the_data_that_cannot_be_had(mirror):
    for address in [name for name in mirror.files if "feature_table" in name or ".obo" in name]:
        del mirror.files[address]
    study = santa.study("string:human", REPAIR, permutations=99, short_range=True)
    assert set(study.extras["checks"]["outcome"]) == {"no data"}
    assert any("for lack of refseq:human" in note for note in study.provenance["notes"])
    assert "There were no data to check gene length" in study.verdict


def test_the_service_takes_the_name():
    from cytoscape_bridge.service.schemas import job_request_schema
    from cytoscape_bridge.service.settings import Limits
    from santa_graphtool.framework.declaration import find

    schema = job_request_schema(find("knet"), Limits())()
    assert not schema.validate({"network": "string:human", "positions": "refseq:human"})
    assert "positions" in schema.validate({"network": "string:human", "positions": "go:human"})
