"""Names in the commands, the report and the service."""

import io
import json
import shutil

import pandas as pd
import pytest

from santa_graphtool.data import store
from tests.data.mirror import ENTREZ, GENE_INFO, LINKS, REPAIR, UUID
from tests.service.running import RunningService


@pytest.fixture
def genes(tmp_path):
    (tmp_path / "genes.txt").write_text("\n".join(REPAIR[:8]))
    return tmp_path / "genes.txt"


def table(result):
    return pd.read_csv(io.StringIO(result.stdout), sep="\t", keep_default_na=False)


def test_symbols_go_in_and_come_out(mirror, santa_cli, genes):
    ranked = santa_cli("knode", "string:human", genes, "--new-only", "--rank-by", "two-step")
    assert set(table(ranked)["node"][:2]) == set(REPAIR[8:])
    assert "Downloading" in ranked.stderr and " MB)" in ranked.stderr


def test_every_analysis_with_sets_takes_a_name(mirror, santa_cli, genes, tmp_path):
    found = santa_cli("modules", "string:human", genes, "--sets", "go:human", "--min-size", 4)
    assert set(table(found)["core"][0].split(";")) == set(REPAIR[:8])
    assert table(found)["term"][0].startswith("GO:")
    enrichment = ("--sets", "reactome:human", "--enrichment", tmp_path / "terms.tsv")
    santa_cli("knode", "biogrid:human", genes, "--short-range", "--module", 10, *enrichment)
    assert "R-HSA-1" in (tmp_path / "terms.tsv").read_text()
    assert len(table(santa_cli("between", "string:human", genes, "reactome:human"))) == 2


def test_named_networks_combine_by_symbol_and_keep_their_aliases(mirror, santa_cli, tmp_path):
    (tmp_path / "entrez.txt").write_text("\n".join(ENTREZ[gene] for gene in REPAIR[:8]))
    names = ("string:human", "biogrid:human", "reactome:human")
    ranked = santa_cli("knode", *names, tmp_path / "entrez.txt", "--new-only", "--top", 2)
    assert set(table(ranked)["node"]) == set(REPAIR[8:])


def test_the_report_credits_each_source(mirror, santa_cli, tmp_path):
    report = tmp_path / "report.html"
    sets = ("go:human", "--namespace", "BP", "--permutations", 0)
    result = santa_cli("annotate", "string:human", *sets, "--report", report)
    assert set(table(result)["description"]) == {"DNA repair", "response to damage"}
    page = " ".join(report.read_text().split())
    for words in (
        "taken from STRING for Homo sapiens (version 12.0; licence: CC BY 4.0; Szklarczyk",
        f"from a mirror of https:/{LINKS} (SHA-256",
        "a score of at least 700",
        "Gene sets were taken from the Gene Ontology for Homo sapiens (version 2026-08-05",
        "Other names of genes were taken from NCBI Gene",
        "doi:10.1093/nar/gkac1000",
        "doi:10.1038/75556",
    ):
        assert words in page


@pytest.mark.parametrize(
    "arguments",
    [
        ("knet", "GENES"),
        ("annotate", "GENES"),
        ("knet", "GENES", "string:human"),
        ("knode", "TABLE"),
    ],
)
def test_genes_without_a_network_get_a_suggestion(mirror, santa_cli, genes, arguments):
    scores = genes.with_name("scores.csv")
    rows = (f"{gene},{place - 4.5},0.0{place + 1}" for place, gene in enumerate(REPAIR))
    scores.write_text("\n".join(["gene,log2FoldChange,padj", *rows]))
    words = [{"GENES": genes, "TABLE": scores}.get(word, word) for word in arguments]
    assert "give string:human as the network" in santa_cli(*words, status=2).stderr
    assert not mirror.requests


def test_get_prepares_a_folder_for_a_machine_without_internet(
    mirror, santa_cli, tmp_path, monkeypatch
):
    assert table(santa_cli("data", "list", "--stored")).empty
    assert not mirror.requests
    santa_cli("data", "get", "string:human", "reactome:9606", f"ndex:{UUID}")
    shutil.copytree(store.folder(), tmp_path / "copy", ignore=shutil.ignore_patterns("downloads"))
    monkeypatch.setenv("SANTA_DATA_DIR", str(tmp_path / "copy"))
    monkeypatch.setenv("SANTA_DATA_OFFLINE", "1")
    listed = table(santa_cli("data", "list")).set_index("name")["downloaded"]
    assert set(listed.index[listed != ""]) == {"string:human", "reactome:human", f"ndex:{UUID}"}
    for name, key, number in (("string:human", "nodes", 203), ("reactome:human", "sets", 2)):
        assert json.loads(santa_cli("inspect", name, "--format", "json").stdout)[key] == number


def test_get_asks_again_for_an_optional_file(mirror, santa_cli):
    mirror.faults[GENE_INFO] = [lambda handler, body: handler.answer(404)]
    assert "Warning" in santa_cli("data", "get", "go:human").stderr
    assert "Warning" not in santa_cli("data", "get", "go:human").stderr


def test_remove_keeps_the_downloads_that_another_name_uses(mirror, santa_cli):
    def downloads():
        return {path.name.split(".")[2] for path in store.folder().rglob("*.txt.gz")}

    santa_cli("data", "get", "string:human", "string-physical:human")
    assert len(mirror.requests) == 5
    santa_cli("data", "remove", "string:human")
    assert downloads() == {"physical", "info", "aliases"}
    santa_cli("data", "remove", status=2)
    santa_cli("data", "remove", "--all")
    assert not list(store.folder().rglob("*.gz")) and not store.entries()


def test_check_reports_each_address_and_stores_nothing(mirror, santa_cli):
    assert set(table(santa_cli("data", "check", "go:human", f"ndex:{UUID}"))["status"]) == {"ok"}
    mirror.files[LINKS] = b"<html>Moved</html>"
    found = table(santa_cli("data", "check", status=2))
    assert found[found["status"] != "ok"]["status"].tolist() == [
        "a web page came in its place",
        "the server has no such file (404)",  # the mirror lacks the example on NDEx
    ]
    assert not store.folder().exists()


def test_the_service_takes_names_and_never_addresses(mirror, genes, tmp_path):
    with RunningService(tmp_path / "service", "--workers", 1, "--threads", 1) as service:
        catalogue = service.get("/api/v1/catalogue").json()
        assert catalogue["downloads"] and "go:mouse" in [d["name"] for d in catalogue["datasets"]]
        weights = service.upload(genes)
        for network in (mirror.url + LINKS, str(genes), "string:../x", "go:human", "ndex:a"):
            values = {"network": network, "weights": weights}
            service.request("POST", "/api/v1/jobs/knet", 422, json=values)
        assert not mirror.requests
        job = service.run(
            "knet", network="string:9606", weights=weights, permutations=0, outputs=[]
        )
        assert "\t8\t" in service.get(job["links"]["table"]).text

    with RunningService(tmp_path / "service", "--no-downloads") as service:
        catalogue = service.get("/api/v1/catalogue").json()
        assert [each["name"] for each in catalogue["datasets"]] == ["string:human"]
        values = {"network": "string:human", "sets": "go:human"}
        refusal = service.request("POST", "/api/v1/jobs/annotate", 422, json=values)
        assert "does not hold go:human" in refusal.text and "santa" not in refusal.text
    assert len(mirror.requests) == 4
