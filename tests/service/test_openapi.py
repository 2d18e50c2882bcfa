"""schemathesis against the OpenAPI document. SANTA_FUZZ_EXAMPLES=60 makes a longer run."""

import os
from pathlib import Path

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from santa_graphtool.framework.declaration import find

EXAMPLES = int(os.environ.get("SANTA_FUZZ_EXAMPLES", "5"))
FILE_FOR = {"network": "network", "network_a": "network", "network_b": "treated", "sets": "sets"}


def test_the_document_describes_every_route_and_states_the_limits(open_client):
    client = open_client(limits={"permutations": 5000})
    document = client.get("/api/v1/openapi.json").json
    schemathesis.openapi.from_dict(document).validate()
    routes = {rule.rule for rule in client.application.url_map.iter_rules()}
    expected = {r.replace("<", "{").replace(">", "}") for r in routes if r.startswith("/api/")}
    assert set(document["paths"]) == expected - {"/api/v1/openapi.json"}
    knet = document["components"]["schemas"]["KnetJob"]
    assert knet["properties"]["permutations"]["maximum"] == 5000


@pytest.mark.parametrize("mode", list(GenerationMode))
def test_no_request_gives_a_server_error(live, uploaded, finished, mode):
    schema = schemathesis.openapi.from_dict(live.get("/api/v1/openapi.json").json())
    accepted, sent = [], []

    def aim_at_real_things(case):
        """Random ids would stop every request at a 404."""
        real = {"file_id": uploaded["scores"], "job_id": finished["id"]}
        if case.method != "DELETE":
            case.path_parameters = {name: real[name] for name in case.path_parameters or ()}
        if isinstance(case.body, dict) and "/jobs/" in case.path and "{" not in case.path:
            declaration = find(case.path.split("/")[-1])
            wanted = {*case.body, *(each.name for each in declaration.inputs)}
            for name, option in declaration.fields.items():
                if option.type is Path and name in wanted:
                    case.body[name] = uploaded[FILE_FOR.get(name, "genes")]
            few = {name: 20 for name in ("permutations", "trials") if name in declaration.fields}
            case.body.update(few, outputs=[])

    for operation in (each.ok() for each in schema.get_all_operations()):
        # Any text is a valid id, so a path alone cannot be made invalid.
        if mode is GenerationMode.NEGATIVE and not (operation.body or list(operation.query)):
            continue

        @settings(
            max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(case=operation.as_strategy(generation_mode=mode), real=st.sampled_from([1, 1, 0]))
        def send(case, real):
            if real:
                aim_at_real_things(case)
            response = case.call(base_url=live.url, session=live.http, timeout=240)
            checks = [not_a_server_error, response_schema_conformance]
            case.validate_response(response, checks=checks)
            sent.append(response.status_code)
            if response.status_code >= 400:
                assert response.json()["message"]
            if response.status_code == 202 and "links" in response.json():
                accepted.append((case.body, response.json()))

        send()

    assert accepted if mode is GenerationMode.POSITIVE else 422 in sent
    for body, job in accepted:
        assert "of its own" not in live.wait(job)["message"], body
