"""The HTTP side of the stand-in, and the ways in which it can be made to fail."""

import json
import re
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

from . import commands, styles, views  # noqa: F401  (importing them adds their routes)
from .model import Refusal, Session
from .routes import ROUTES

STARTING = b"<html><head><title>Error 503 Jersey is not ready yet!</title></head></html>"


@dataclass
class Request:
    method: str
    path: str
    """Below /v1, still percent-encoded."""
    query: dict
    body: object

    def __str__(self):
        return f"{self.method} {unquote(self.path)}"


class StandIn:
    """`url` is the base URL, `session` what is open, and `requests` all that was asked."""

    def __init__(self):
        self.session, self.requests = Session(), []
        self._faults, self._lock, self._closing = [], threading.Lock(), threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self.url = f"http://127.0.0.1:{self._server.server_port}/v1"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, how, at=""):
        """Misbehave on requests that match the pattern `at`, such as 'PUT .*/tables/'.

        `how` is 'starting', 'stall', 'ignore' (200, but nothing is done), 'quit' (from that request
        on, connections drop), or a function of the request that may return (status, body, headers).
        """
        self._faults.append((how, re.compile(at)))

    def answer(self, request):
        """(status, body, headers), or None to drop the connection."""
        self.requests.append(request)
        for how in [how for how, at in self._faults if at.match(str(request))]:
            if how == "starting":
                return 503, STARTING, {"Content-Type": "text/html"}
            if how == "ignore":
                return 200, None, {}
            if how == "stall":
                self._closing.wait()
                return None
            if how == "quit":
                self._faults = [("quit", re.compile(""))]
                return None
            if answer := how(request):
                return answer
        with self._lock:
            answer = self._dispatch(request)
            self.session.tick()
            return *answer, {}

    def _dispatch(self, request):
        try:
            for method, pattern, status, handler in ROUTES:
                if method == request.method and (found := pattern.fullmatch(request.path)):
                    return status, handler(self.session, request, *map(unquote, found.groups("")))
            raise Refusal(404, "error-handling", 0, "HTTP 404 Not Found")
        except Refusal as refusal:
            type = f"urn:cytoscape:ci:cyrest-core:v1:{refusal.resource}:errors:{refusal.code}"
            error = {"status": refusal.status, "type": type, "message": str(refusal)}
            return refusal.status, {"data": {}, "errors": [error | {"link": "file:/log"}]}


class _Handler(BaseHTTPRequestHandler):
    def handle_any(self):
        url = urlsplit(self.path)
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path = url.path.removeprefix("/v1") if url.path.startswith("/v1") else f"/..{url.path}"
        body = json.loads(content) if content else None
        answer = self.server.stand_in.answer(
            Request(self.command, path, dict(parse_qsl(url.query)), body)
        )
        if answer is None:
            return
        status, body, headers = answer
        if not isinstance(body, bytes):
            body = b"" if body is None else json.dumps(body, ensure_ascii=False).encode()
        self.send_response(status)
        headers = {"Content-Type": "application/json", "Content-Length": len(body), **headers}
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = do_PUT = do_DELETE = handle_any

    def log_message(self, *_):
        pass
