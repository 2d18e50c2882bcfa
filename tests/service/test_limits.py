"""Bad and oversized requests, which are refused before any job exists."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pytest

from cytoscape_bridge.service.app import create_app
from santa_graphtool.framework.declaration import declared


def upload(client, content=b"A\tB\n", name="network.tsv"):
    return client.post("/api/v1/files", data={"file": (io.BytesIO(content), name)})


def submit(client, **values):
    file_id = upload(client).json["id"]
    return client.post("/api/v1/jobs/knet", json={"network": file_id, "weights": file_id, **values})


def refusal(response, code):
    assert (response.status_code, response.mimetype) == (code, "application/json")
    return response.json["message"]


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr("network.tsv", content)
    return archive.getvalue()


def test_bodies_have_limits(open_client):
    client = open_client(limits={"upload_bytes": 5000, "json_bytes": 500, "app_request_bytes": 900})
    assert upload(client, b"x" * 4000).status_code == 201
    assert "0.005 MB" in refusal(upload(client, b"x" * 5001), 413)
    assert "0.0005 MB" in refusal(submit(client, edge_score="x" * 500), 413)
    assert "0.0009 MB" in refusal(client.post("/apps/rank", json={"data": "x" * 900}), 413)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zipped, lambda b: zipped(gzip.compress(b))]
)
def test_uploads_have_a_limit_once_decompressed(open_client, tmp_path, pack):
    client = open_client(limits={"unpacked_bytes": 100_000})
    assert "once decompressed" in refusal(upload(client, pack(b"x" * 100_001)), 413)
    assert "cannot be decompressed" in refusal(upload(client, pack(b"x" * 90_000)[:-9]), 422)
    assert not list((tmp_path / "data/uploads").iterdir())
    assert upload(client, pack(b"x" * 90_000)).status_code == 201


def test_permutations_and_nodes_have_limits(open_client):
    client = open_client(limits={"permutations": 5000, "nodes": 2})
    assert submit(client, permutations=5000).status_code == 202
    assert re.search("permutations.*5000", refusal(submit(client, permutations=5001), 422))
    three_nodes = [{"nodes": [{"id": number}]} for number in range(3)]
    assert "at most 2" in refusal(client.post("/apps/rank", json={"data": three_nodes}), 413)


def test_a_full_queue_refuses_until_there_is_room(open_client):
    client = open_client(limits={"queue": 2})
    first, _, refused = (submit(client) for _ in range(3))
    assert "queue is full" in refusal(refused, 429)
    assert refused.headers["Retry-After"]
    assert "queue is full" in refusal(client.post("/apps/rank", json={"data": []}), 429)
    assert client.post(f"{first.location}/cancel").json["status"] == "cancelled"
    assert submit(client).status_code == 202


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../escape.tsv", "escape.tsv"),
        ("C:/Users/me/My genes (é).txt", "My genes (é).txt"),
        ("..", "upload"),
        ("--seed=1", "seed=1"),
        ("x" * 500 + ".gmt", "x" * 196 + ".gmt"),
    ],
)
def test_a_files_name_stays_inside_its_folder(open_client, tmp_path, sent, kept):
    added = upload(open_client(), name=sent).json
    assert added["name"] == kept
    assert (tmp_path / "data/uploads" / added["id"] / kept).is_file()


def test_no_request_can_name_a_path_or_a_url(open_client, tmp_path):
    client = open_client()
    for value in (str(tmp_path / "private.txt"), "../service.sqlite", "http://other.test/genes"):
        for field in ("network", "weights", "background", "nodes", "labels", "aliases"):
            assert "id of an uploaded file" in refusal(submit(client, **{field: value}), 422)
        for field in ("output", "report", "plot", "cx2", "base_url"):
            assert "Unknown field" in refusal(submit(client, **{field: value}), 422)
        push = client.post(f"{submit(client).location}/push", json={"base_url": value})
        assert "Unknown field" in refusal(push, 422)


@pytest.mark.parametrize("kind", declared())
def test_no_request_can_set_what_concerns_the_machine(open_client, kind):
    schemas = open_client().get("/api/v1/openapi.json").json["components"]["schemas"]
    offered = set(schemas[f"{kind.title()}Job"]["properties"])
    assert not offered & {"threads", "no_cache", "resume", "scheduler", "id_report", "per_set"}


def test_every_error_is_json_with_a_message(open_client):
    client = open_client()
    knet, as_json = "/api/v1/jobs/knet", {"content_type": "application/json"}
    assert "openapi.json" in refusal(client.get("/nothing"), 404)
    assert refusal(client.put("/api/v1/files"), 405)
    assert "network: Missing" in refusal(client.post(knet, json={}), 422)
    assert "not valid JSON" in refusal(client.post(knet, data="{", **as_json), 400)
    assert "not valid JSON" in refusal(client.post(knet, data="[" * 100_000, **as_json), 400)
    assert "JSON object" in refusal(client.post(knet, json=[]), 400)
    assert "Content-Type" in refusal(client.post(knet, data={"network": "x"}), 415)
    assert "Encoding" in refusal(client.post(knet, headers={"Content-Encoding": "gzip"}), 415)
    assert "permutaions: Unknown" in refusal(submit(client, permutaions=10), 422)
    assert "no such file" in refusal(submit(client, network="0" * 32), 404)
    assert "no such job" in refusal(client.get(f"/api/v1/jobs/{'0' * 32}"), 404)
    assert "still queued" in refusal(client.get(f"{submit(client).location}/table"), 409)
    assert "file: Missing" in refusal(client.post("/api/v1/files"), 422)
    assert "empty" in refusal(upload(client, b""), 422)


def test_a_fault_of_our_own_is_json_and_tells_nothing_private(open_service, monkeypatch):
    service = open_service()
    monkeypatch.setattr(service.uploads, "get", lambda _: {}["secret"])
    message = refusal(create_app(service).test_client().get("/api/v1/files/x"), 500)
    assert "secret" not in message


def test_a_file_cannot_be_deleted_from_under_a_job(open_client):
    client = open_client()
    added = upload(client)
    both = dict.fromkeys(("network", "weights"), added.json["id"])
    job = client.post("/api/v1/jobs/knet", json=both)
    assert "still needs" in refusal(client.delete(added.location), 409)
    assert client.delete(job.location).status_code == 204
    assert client.delete(added.location).status_code == 204
    assert refusal(client.get(job.location), 404) and refusal(client.get(added.location), 404)
