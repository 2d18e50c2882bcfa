"""The Flask application: the page, the REST API, the apps, and the checks that they share."""

import json
from collections.abc import Iterator
from typing import Any

from flask import Flask, Response, current_app, jsonify, redirect, request
from flask.json.provider import DefaultJSONProvider
from flask.typing import ResponseReturnValue
from flask_smorest import Api
from werkzeug.exceptions import HTTPException

from santa_graphtool import __version__

from . import api, web_apps
from .guards import RequestHead, also_under_token
from .service import Service, current_service
from .settings import Refusal

API = "/api/v1"
_PAGE_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_MOST_PROBLEMS = 5
_MESSAGES = {
    404: f"There is nothing at this address. {API}/openapi.json lists what there is.",
    500: "The service met an error of its own. Its log has the cause.",
}


class _Json(DefaultJSONProvider):
    sort_keys = False

    def loads(self, s: str | bytes, **options: Any) -> Any:
        try:
            return json.loads(s)
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, json.JSONDecodeError) else "it cannot be decoded"
            raise Refusal(400, f"The body is not valid JSON: {cause}.") from error


def create_app(service: Service) -> Flask:
    app = Flask(__name__)
    app.json = _Json(app)
    app.extensions["santa"] = service
    app.url_map.strict_slashes = False
    app.url_map.merge_slashes = False
    app.wsgi_app = also_under_token(app.wsgi_app)  # type: ignore[method-assign]
    _add_api(app, service)
    app.register_blueprint(web_apps.blueprint, url_prefix="/apps")
    app.add_url_rule("/", "page", _page)
    app.before_request(_guard)
    app.after_request(_add_headers)
    app.register_error_handler(Refusal, _refuse)
    app.register_error_handler(HTTPException, _explain)
    return app


def _add_api(app: Flask, service: Service) -> None:
    app.config.update(
        API_TITLE="SANTA",
        API_VERSION=__version__,
        OPENAPI_VERSION="3.0.3",
        OPENAPI_URL_PREFIX=API,
    )
    needs_token = service.settings.token is not None
    rest = Api(app, spec_kwargs={"security": [{"token": []}]} if needs_token else {})
    rest.spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    for each in api.blueprints(service.settings.limits):
        rest.register_blueprint(each, url_prefix=API)


def _page() -> ResponseReturnValue:
    # The page's relative addresses would lose the token after /token/TOKEN with no slash.
    if not request.environ["PATH_INFO"]:
        return redirect(f"{request.script_root}/", 308)
    return current_app.send_static_file("index.html")


def _head() -> RequestHead:
    header = request.headers.get
    return RequestHead(
        current_service().settings,
        request.method,
        request.script_root + request.path,
        header("Host", ""),
        header("Origin"),
        header("Authorization", ""),
        header("Content-Type", ""),
    )


def _guard() -> Response | None:
    head = _head()
    if refusal := head.refusal():
        raise refusal
    # A CORS preflight needs no token, so that a page can read the error of the real request.
    if request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers:
        return Response(status=204)
    request.max_content_length = head.body_limit()
    if (request.content_length or 0) > head.body_limit():
        raise head.too_large()
    if request.headers.get("Content-Encoding", "identity") != "identity":
        raise Refusal(415, "Content-Encoding is not accepted. Upload a compressed file instead.")
    # Without this, options sent under another type would be ignored in silence.
    takes_json = request.method == "POST" and request.endpoint not in (None, "files.upload")
    if takes_json and request.content_length:
        if not request.is_json:
            raise Refusal(415, "Send JSON, with the header 'Content-Type: application/json'.")
        if not isinstance(request.get_json(), dict):
            raise Refusal(400, "The body must be a JSON object.")
    return None


def _add_headers(response: Response) -> Response:
    response.headers.update(_head().response_headers())
    response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
    return response


def _refuse(refusal: Refusal, **more: Any) -> Response:
    response = jsonify({**refusal.body(), **more})
    response.status_code = refusal.code
    if refusal.code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    if refusal.code == 429:
        response.headers["Retry-After"] = "5"
    return response


def _explain(error: HTTPException) -> Response:
    """Flask's own errors, failed validation and uncaught exceptions, as JSON with a message."""
    code = error.code or 500
    if invalid := getattr(error, "data", {}).get("messages"):
        problems = [each for part in invalid.values() for each in _problems(part, "")]
        return _refuse(Refusal(code, " ".join(problems[:_MOST_PROBLEMS])), errors=invalid)
    response = _refuse(Refusal(code, _MESSAGES.get(code, error.description or error.name)))
    if allowed := getattr(error, "valid_methods", None):
        response.headers["Allow"] = ", ".join(allowed)
    return response


def _problems(messages: Any, field: str) -> Iterator[str]:
    if isinstance(messages, dict):
        for name, inner in messages.items():
            yield from _problems(inner, field or str(name))
    else:
        yield from (f"{field}: {message}" for message in messages)
