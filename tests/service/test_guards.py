"""Host, Origin and token rules. Flask's test client opens no socket, whatever the headers say."""

import pytest

from cytoscape_bridge.service.settings import CYTOSCAPE_WEB

TOKEN = "a-token-for-the-tests"
ALLOW_ORIGIN = "Access-Control-Allow-Origin"
DOORS = ("/", "/static/page.js", "/api/v1/", "/api/v1/openapi.json", "/apps/rank")


def status(client, path="/api/v1/", **headers):
    response = client.get(path, headers=headers, buffered=True)
    assert response.status_code < 400 or response.json["message"]
    return response.status_code


def test_only_loopback_and_listed_host_names_are_answered(open_client):
    client = open_client(host_names=("santa.test",))
    for host in ("localhost", "LOCALHOST:8642", "127.0.0.1:8642", "[::1]:8642", "santa.test"):
        assert status(client, Host=host) == 200
    for host in ("other.test", "localhost.other.test", "127.0.0.1.other.test", "192.0.2.1", "a@b"):
        assert {status(client, door, Host=host) for door in DOORS} == {403}


@pytest.mark.parametrize(
    "origin", ["https://other.test", "null", "http://localhost:3000", f"{CYTOSCAPE_WEB}.other.test"]
)
def test_another_sites_page_cannot_drive_the_service(open_client, origin):
    client = open_client()
    for method, path in (("POST", "/api/v1/example"), ("OPTIONS", "/apps/rank"), ("GET", "/")):
        response = client.open(path, method=method, headers={"Origin": origin})
        assert response.status_code == 403
        assert "may not call the service" in response.json["message"]
        assert ALLOW_ORIGIN not in response.headers


def test_the_services_own_page_is_let_in(open_client):
    assert status(open_client(), Host="127.0.0.1:8642", Origin="http://127.0.0.1:8642") == 200


def test_listed_origins_can_read_answers_and_errors(open_client):
    client = open_client()
    for path in ("/apps/rank", "/apps/rank/unknown/status", "/api/v1/nothing"):
        headers = client.get(path, headers={"Origin": CYTOSCAPE_WEB}).headers
        assert (headers[ALLOW_ORIGIN], headers["Vary"]) == (CYTOSCAPE_WEB, "Origin")


def test_a_list_of_origins_replaces_the_default(open_client):
    client = open_client(origins=("http://localhost:5500",))
    assert status(client, Origin="http://localhost:5500") == 200
    assert status(client, Origin=CYTOSCAPE_WEB) == 403


def test_every_door_needs_the_token_in_a_header_or_the_path(open_client):
    client = open_client(token=TOKEN)
    for door in DOORS:
        assert status(client, door) == 401
        assert status(client, door, Authorization=f"Bearer {TOKEN}x") == 401
        assert status(client, f"/token/{TOKEN[:-1]}é{door}") == 401
        assert status(client, door, Authorization=f"Bearer {TOKEN}") == 200
        assert status(client, f"/token/{TOKEN}{door}") == 200


def test_behind_a_proxy_desktop_is_read_only_with_a_token(open_client):
    client = open_client(host_names=("santa.test",))
    assert client.get("/api/v1/").json["reads_desktop"] is False
    assert client.post("/api/v1/desktop").status_code == 403


def test_cytoscape_web_cannot_read_desktop(open_client):
    client = open_client()
    assert client.get("/api/v1/").json["reads_desktop"] is True
    assert client.post("/api/v1/desktop", headers={"Origin": CYTOSCAPE_WEB}).status_code == 403


def test_the_pages_relative_addresses_keep_the_token(open_client):
    response = open_client(token=TOKEN).get(f"/token/{TOKEN}", buffered=True)
    assert (response.status_code, response.location) == (308, f"/token/{TOKEN}/")


def test_a_preflight_needs_no_token_so_that_the_401_can_be_read(open_client):
    client = open_client(token=TOKEN)
    asking = {"Origin": CYTOSCAPE_WEB, "Access-Control-Request-Method": "GET"}
    assert client.options("/apps/rank", headers=asking).status_code == 204
    refused = client.get("/apps/rank", headers={"Origin": CYTOSCAPE_WEB})
    assert (refused.status_code, refused.headers[ALLOW_ORIGIN]) == (401, CYTOSCAPE_WEB)


def test_beyond_loopback_addresses_are_answered_and_strange_names_are_not(open_client):
    client = open_client(host="0.0.0.0", token=TOKEN)
    assert status(client, f"/token/{TOKEN}/api/v1/", Host="192.0.2.1:8642") == 200
    assert status(client, f"/token/{TOKEN}/api/v1/", Host="other.test") == 403


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        *((["--host", host], "needs a token") for host in ("0.0.0.0", "::", "", "santa.test")),
        (["--host", "0.0.0.0", "--token", "short"], "16 or more"),
        (["--allow-origin", "*"], "no wildcard"),
    ],
)
def test_unsafe_settings_are_refused_before_anything_listens(
    santa_cli, monkeypatch, tmp_path, options, remedy
):
    monkeypatch.delenv("SANTA_TOKEN", raising=False)
    monkeypatch.setattr("cytoscape_bridge.service.server.run", lambda *_: pytest.fail("started"))
    assert remedy in santa_cli("serve", "--data-dir", tmp_path, *options, status=2).output


def test_cytoscape_web_cannot_be_given_the_api_as_an_app(open_client):
    """It would take the JSON for an app's description, and crash until its workspace is reset."""
    own = "http://localhost:5500"
    client = open_client(origins=(CYTOSCAPE_WEB, own))
    for origin in (CYTOSCAPE_WEB, own):
        headers = {"Origin": origin, "Content-Type": "application/json"}
        assert client.get("/apps/rank", headers=headers).status_code == 200
        for path in ("/api/v1", "/api/v1/openapi.json"):
            assert client.get(path, headers=headers).status_code == 403
    assert client.post("/api/v1/files", headers={"Origin": CYTOSCAPE_WEB}).status_code == 403
    assert client.get("/api/v1/openapi.json", headers={"Origin": own}).status_code == 200


def test_a_refused_origin_is_logged_once(open_client, caplog):
    client = open_client()
    for _ in range(2):
        client.options("/apps/rank", headers={"Origin": "https://web.example.test"})
        client.get("/", headers={"Host": "proxy.example.test"})
    assert caplog.text.count("https://web.example.test") == 1
    assert caplog.text.count("proxy.example.test") == 1
    assert "--allow-origin" in caplog.text and "--allow-host" in caplog.text
