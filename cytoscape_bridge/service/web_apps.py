"""/apps: the service apps. Their client, Cytoscape Web, posts a network and polls for a result."""

import io
import json
from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, request, url_for

from santa_graphtool import __version__

from .api import send_report
from .data_folder import WEB_ACTIONS, new_id
from .jobs import Job
from .service import current_service
from .settings import Refusal, too_many_nodes
from .web_forms import SELECTION, App, apps, job_kind

_ACTIONS = ["updateNetwork", "addNetworks", "updateTables", "updateSelection", "openURL"]
_STATUSES = {"queued": "submitted", "running": "processing", "complete": "complete"}
_APP = f"/<any({', '.join(map(repr, apps()))}):app>"

blueprint = Blueprint("apps", __name__)


@blueprint.get(_APP)
def metadata(app: str) -> dict[str, Any]:
    """The app's description. An incomplete `cyWebMenuItem` would crash Cytoscape Web."""
    found = _app(app)
    name = f"SANTA: {found.title}"
    return {
        "name": name,
        "description": found.description,
        "cyWebActions": _ACTIONS,
        "version": __version__,
        "author": "santa-graphtool",
        "citation": "Cornish & Markowetz 2014, PLoS Comput Biol 10(9): e1003808",
        "cyWebMenuItem": {
            "root": "Apps",
            "path": [{"name": "SANTA", "gravity": 1}, {"name": name, "gravity": 1}],
        },
        "serviceInputDefinition": {
            "type": "network",
            "scope": "selected" if app == SELECTION else "all",
            "inputColumns": None,
            "inputNetwork": {"model": "network", "format": "cx2"},
        },
        "parameters": [each.declaration() for each in found.parameters],
    }


@blueprint.post(_APP)
def submit(app: str) -> tuple[dict[str, str], int]:
    service = current_service()
    body = request.get_json()
    given = body.get("parameters") or {}
    if not isinstance(given, dict):
        raise Refusal(400, "`parameters` must be an object of labels and values.")
    values, job_id = _app(app).read(given), new_id()
    _check_network(body.get("data"), service.settings.limits.nodes)
    # The link goes into the network's description, which users share. It must not hold a token.
    if values.get("report") in ("open", "link") and service.settings.token is None:
        values["report_url"] = _report_url(app, job_id)
    service.jobs.require_room("analysis")
    sent = service.uploads.add("request.json", io.BytesIO(request.get_data()))
    service.submit(job_kind(app), {**values, "file": sent.id}, [sent.id], job_id=job_id)
    return {"id": job_id}, 202


@blueprint.get(f"{_APP}/<job_id>/status")
def status(app: str, job_id: str) -> dict[str, Any]:
    return _status(_job(app, job_id))


@blueprint.get(f"{_APP}/<job_id>")
def result(app: str, job_id: str) -> Response:
    job, actions = _job(app, job_id), b"[]"
    if job.status == "complete":
        actions = (current_service().jobs.folders[job.id] / WEB_ACTIONS).read_bytes()
    if job.result.get("has_report") and job.request["report"] == "open":
        # The client opens nothing unless `target` is null.
        link = {"action": "openURL", "data": {"url": _report_url(app, job_id), "target": None}}
        actions = actions.removesuffix(b"]") + f",{json.dumps(link)}]".encode()
    # Joined as bytes, since parsing a large network again would hold up other requests.
    opening = json.dumps(_status(job)).removesuffix("}").encode()
    return Response(opening + b', "result": ' + actions + b"}", mimetype="application/json")


@blueprint.get(f"{_APP}/<job_id>/report")
def report(app: str, job_id: str) -> Response:
    return send_report(_job(app, job_id))


@blueprint.delete(f"{_APP}/<job_id>")
def delete(app: str, job_id: str) -> tuple[str, int]:
    """Always succeeds: if it did not, the client would throw the result away.

    The client deletes a job before it opens the report, so a job with one stays until it expires.
    """
    service = current_service()
    with suppress(Refusal):
        job = _job(app, job_id)
        if not job.result.get("has_report"):
            service.delete(job)
        service.uploads.delete(job.request["file"])
    return "", 204


def _app(name: str) -> App:
    return apps(current_service().settings.limits.permutations)[name]


def _job(app: str, job_id: str) -> Job:
    return current_service().jobs.get(job_id, [job_kind(app)])


def _report_url(app: str, job_id: str) -> str:
    return url_for("apps.report", app=app, job_id=job_id, _external=True)


def _check_network(document: Any, most_nodes: int) -> None:
    if not isinstance(document, list):
        raise Refusal(400, "This app needs the whole network as CX2. Remove it and add it again.")
    parts = (aspect.get("nodes") for aspect in document if isinstance(aspect, dict))
    nodes = sum(len(part) for part in parts if isinstance(part, list))
    if nodes > most_nodes:
        raise Refusal(413, too_many_nodes(nodes, most_nodes))


def _status(job: Job) -> dict[str, Any]:
    return {
        "id": job.id,
        "status": _STATUSES.get(job.status, "failed"),
        "progress": job.progress,
        "message": job.message,
    }
