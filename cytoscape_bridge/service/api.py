"""The REST API under /api/v1: files, the catalogue and jobs.

No route lists files or jobs: knowing an id is what gives the right to see it. The first line of
a route's docstring is its summary in the OpenAPI document.
"""

# flask-smorest's decorators have no types.
# mypy: disallow-untyped-decorators=False

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from flask import Response, jsonify, send_file, url_for
from flask_smorest import Blueprint

from santa_graphtool import __version__
from santa_graphtool.data import store
from santa_graphtool.data.catalogue import DATABASES, parse_name
from santa_graphtool.framework.declaration import Declaration, declared, one_or_many

from . import data_folder, schemas
from .jobs import Job
from .service import current_service
from .settings import Limits, Refusal
from .uploads import Upload, plain_name

# The report holds users' text, so the browser runs it in a sandbox with no access to the network.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-popups allow-popups-to-escape-sandbox; "
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: blob:; font-src data:; frame-ancestors 'self'"
)
_FILE = {"type": "string"}
# A request for a file's contents waits this long before it is told to ask again.
_PATIENCE_SECONDS = 1.0

_files = Blueprint("files", __name__, description="Upload once, and use in many jobs.")
_catalogue = Blueprint("catalogue", __name__, description="Networks and gene sets by name.")
_jobs = Blueprint("jobs", __name__, description="Follow a job and fetch what it made.")


def blueprints(limits: Limits) -> list[Blueprint]:
    return [_files, _catalogue, _submissions(limits), _jobs]


@_files.get("/")
@_files.response(200, schemas.AboutSchema)
def about() -> dict[str, Any]:
    """The version and the limits"""
    settings = current_service().settings
    return {
        "name": "santa-graphtool",
        "version": __version__,
        "limits": {k: v for k, v in asdict(settings.limits).items() if v is not None},
        "reads_desktop": settings.reads_desktop,
    }


@_files.post("/files")
@_files.arguments(schemas.NewFileSchema, location="files")
@_files.response(201, schemas.FileSchema)
def upload(form: dict[str, Any]) -> tuple[Upload, dict[str, str]]:
    """Upload a network, genes, gene sets or any other input"""
    sent = form["file"]
    added = current_service().uploads.add(sent.filename or "", sent.stream)
    return added, {"Location": url_for(".describe", file_id=added.id)}


@_files.get("/files/<file_id>")
@_files.response(200, schemas.FileSchema)
def describe(file_id: str) -> Upload:
    """A file's name, size and checksum"""
    return current_service().uploads.get(file_id)


@_files.delete("/files/<file_id>")
@_files.response(204)
def delete_file(file_id: str) -> None:
    """Delete a file"""
    current_service().uploads.delete(file_id)


@_files.get("/files/<file_id>/contents")
@_files.arguments(schemas.ReadingSchema, location="query")
@_files.response(200, {"type": "object"}, description="What `santa inspect` gives as JSON.")
@_files.alt_response(202, description="Still being read: ask again.", success=True)
def contents(reading: dict[str, str], file_id: str) -> tuple[Response, int]:
    """What a file holds: its kind, counts and columns"""
    service = current_service()
    service.uploads.get(file_id)
    request = {"file": file_id, **reading}
    # The same question gets the same id, so a file is read once however often it is asked about.
    job_id = hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()[:32]
    job = service.submit("inspect", request, [file_id], lane="quick", job_id=job_id)
    job = service.wait(job, _PATIENCE_SECONDS)
    if job.finished is None:
        return jsonify(message="The file is being read. Ask again."), 202
    if job.status != "complete":
        raise Refusal(422, job.message)
    return jsonify(job.result), 200


@_files.post("/example")
@_files.response(201, schemas.ExampleSchema)
def example() -> dict[str, Upload]:
    """Add the simulated files of `santa demo`, as if they had been uploaded"""
    service = current_service()
    added = {}
    with service.quick_job("example", {}) as job:
        for path in service.jobs.folders[job.id].iterdir():
            with path.open("rb") as content:
                added[path.stem] = service.uploads.add(path.name, content)
    return added


@_files.post("/desktop")
@_files.response(201, schemas.PulledSchema)
def pull() -> dict[str, Any]:
    """Add the network that is open in Cytoscape Desktop, as if it had been uploaded"""
    service = current_service()
    if not service.settings.reads_desktop:
        raise Refusal(
            403, "Other machines can reach this service, so it reads Cytoscape only with a token."
        )
    with service.quick_job("pull", {"base_url": service.settings.desktop_url}) as job:
        (path,) = service.jobs.folders[job.id].iterdir()
        with path.open("rb") as content:
            name = job.result["name"].replace("/", " ").replace("\\", " ")
            return {**job.result, "file": service.uploads.add(name + path.suffix, content)}


@_catalogue.get("/catalogue")
@_catalogue.response(200, schemas.CatalogueSchema)
def catalogue() -> dict[str, Any]:
    """Named networks and gene sets. Asking contacts nothing"""
    downloads = _may_download()
    rows = [row for row in store.listing() if downloads or row["downloaded"]]
    titled = [{**row, "title": DATABASES[row["source"]].title} for row in rows]
    return {"downloads": downloads, "datasets": titled}


def _require_available(names: Iterable[str]) -> None:
    """Refuse at once a job that needs a download which this service may not make."""
    for dataset in () if _may_download() else map(parse_name, names):
        if dataset not in store.entries():
            raise Refusal(
                422,
                f"This service downloads nothing, and does not hold {dataset.name}. Upload a "
                "file in its place, or ask whoever runs the service to add it.",
            )


def _may_download() -> bool:
    return current_service().settings.downloads and store.downloads_allowed()


def _submissions(limits: Limits) -> Blueprint:
    """The routes that start jobs. Made for each service, because they state its limits."""
    submissions = Blueprint("analyses", __name__, description="Each runs `santa` of that name.")

    def add_route(kind: str, declaration: Declaration) -> None:
        @submissions.post(f"/jobs/{kind}", endpoint=kind)
        @submissions.doc(summary=f"Start a {kind} job")
        @submissions.arguments(schemas.job_request_schema(declaration, limits))
        @submissions.response(202, schemas.JobSchema)
        def submit(values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
            inputs = _inputs(declaration, values)
            _require_available(each for each in inputs if ":" in each)
            files = [each for each in inputs if ":" not in each]
            view = _view(current_service().submit(kind, values, files))
            return view, {"Location": view["links"]["self"]}

    for kind, declaration in declared().items():
        add_route(kind, declaration)

    @submissions.get("/analyses")
    @submissions.response(200, {"type": "array", "items": {"type": "object"}})
    def analyses() -> Response:
        """Each analysis with its inputs and options, from which to build a form"""
        return jsonify([schemas.describe(each, limits) for each in declared().values()])

    return submissions


def _inputs(declaration: Declaration, values: dict[str, Any]) -> list[str]:
    """The ids of uploads, and names such as string:human."""
    given = (values.get(name, []) for name, each in declaration.fields.items() if each.type is Path)
    return [file for value in given for file in one_or_many(value)]


@_jobs.get("/jobs/<job_id>")
@_jobs.response(200, schemas.JobSchema)
def status(job_id: str) -> dict[str, Any]:
    """A job's status and progress"""
    return _view(_job(job_id))


@_jobs.post("/jobs/<job_id>/cancel")
@_jobs.response(200, schemas.JobSchema)
def cancel(job_id: str) -> dict[str, Any]:
    """Stop a job. One that has ended stays as it is"""
    current_service().cancel(_job(job_id))
    return _view(_job(job_id))


@_jobs.delete("/jobs/<job_id>")
@_jobs.arguments(schemas.DeletionSchema, location="query")
@_jobs.response(204)
def delete(query: dict[str, bool], job_id: str) -> None:
    """Stop a job and delete its results"""
    service, job = current_service(), _job(job_id)
    files = service.uploads.paths_for(job.id) if query.get("files") else {}
    service.delete(job)
    for file_id in files:
        service.uploads.delete_if_orphan(file_id)


@_jobs.get("/jobs/<job_id>/form")
@_jobs.response(200, {"type": "object"})
def form(job_id: str) -> Response:
    """The `form` that the job was submitted with"""
    if (state := _job(job_id).request.get("form")) is None:
        raise Refusal(404, "This job was submitted without a `form`.")
    return jsonify(state)


@_jobs.get("/jobs/<job_id>/table")
@_jobs.arguments(schemas.TableFormatSchema, location="query")
@_jobs.response(200, _FILE, content_type=data_folder.TABLE_TYPES["tsv"])
@_jobs.alt_response(200, schema=_FILE, content_type=data_folder.TABLE_TYPES["csv"], success=True)
@_jobs.alt_response(200, schema={"type": "object"}, success=True)
def table(query: dict[str, str], job_id: str) -> Response:
    """The result table, as the command writes it"""
    job, format, title = _job(job_id), query["format"], query.get("side_table")
    titles = job.result.get("side_tables", [])
    if title is not None and title not in titles:
        raise Refusal(
            404, f"The job has no such side table. It has: {', '.join(titles) or 'none'}."
        )
    name = data_folder.table(format, None if title is None else titles.index(title))
    return _send(job, name, data_folder.TABLE_TYPES[format], part=title)


@_jobs.get("/jobs/<job_id>/report")
@_jobs.response(200, _FILE, content_type="text/html")
def report(job_id: str) -> Response:
    """The self-contained HTML report"""
    return send_report(_job(job_id))


def send_report(job: Job) -> Response:
    response = _send(job, data_folder.REPORT, "text/html", as_attachment=False)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response


@_jobs.get("/jobs/<job_id>/cx2")
@_jobs.response(200, {"type": "array", "items": {"type": "object"}})
def cx2(job_id: str) -> Response:
    """The network with its results and style, for Cytoscape Desktop or Web to open"""
    return _send(_job(job_id), data_folder.CX2, "application/json")


@_jobs.post("/jobs/<job_id>/push")
@_jobs.arguments(schemas.PushSchema, required=False)
@_jobs.response(200, schemas.PushedSchema)
def push(options: dict[str, Any], job_id: str) -> dict[str, Any]:
    """Show the result in the Cytoscape Desktop that the service was started with"""
    service, job = current_service(), _job(job_id)
    request = {
        "path": str(_output(job, data_folder.FOR_DESKTOP)),
        "base_url": service.settings.desktop_url,
        "options": options,
        "origin": job.request.get("desktop") if service.settings.reads_desktop else None,
        "node_id": job.request.get("node_id", "name"),
    }
    with service.quick_job("push", request) as pushed:
        return pushed.result


def _job(job_id: str) -> Job:
    return current_service().jobs.get(job_id, declared())


def _view(job: Job) -> dict[str, Any]:
    routes = {
        "table": data_folder.table("tsv"),
        "report": data_folder.REPORT,
        "cx2": data_folder.CX2,
        "push": data_folder.FOR_DESKTOP,
    }
    made = [route for route, name in routes.items() if name in job.result.get("files", ())]
    made += ["form"] * ("form" in job.request)
    kept = current_service().settings.limits.keep_seconds
    return {
        "id": job.id,
        "analysis": job.kind,
        "status": job.status,
        "progress": job.progress,
        "message": job.message,
        **{key: job.result.get(key, []) for key in ("notes", "answers", "coverage", "side_tables")},
        "terms": job.result.get("terms", {}),
        "desktop": job.request.get("desktop"),
        "links": {
            "self": url_for("jobs.status", job_id=job.id),
            **{route: url_for(f"jobs.{route}", job_id=job.id) for route in made},
        },
        "created": _moment(job.created),
        "started": _moment(job.started),
        "finished": _moment(job.finished),
        "expires": _moment(job.finished and job.finished + kept),
    }


def _moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


def _output(job: Job, name: str) -> Path:
    if job.finished is None:
        raise Refusal(409, f"The job is still {job.status}. Ask again when it is complete.")
    if job.status != "complete":
        raise Refusal(409, f"The job has no result. {job.message}")
    path = current_service().jobs.folders[job.id] / name
    if not path.is_file():
        raise Refusal(
            404,
            "This job did not make that output. It was not asked for, or its notes say why; "
            "some analyses have nothing to show in Cytoscape.",
        )
    return path


def _send(
    job: Job, name: str, media_type: str, *, part: str | None = None, as_attachment: bool = True
) -> Response:
    path = _output(job, name)
    stem = job.request.get("download_name") or f"santa-{job.kind}"
    download_name = plain_name("-".join(filter(None, [stem, part])) + path.suffix)
    return send_file(path, media_type, as_attachment, download_name, conditional=False)
