"""Runs the application under waitress until the process is told to stop."""

import copy
import json
import logging
import signal
import socket
import sys
from contextlib import closing, suppress
from typing import Any

import click
import waitress
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import ErrorTask

from santa_graphtool import SantaError
from santa_graphtool.messages import option

from .app import create_app
from .guards import RequestHead
from .service import Service
from .settings import Refusal, Settings
from .web_forms import apps

_REQUEST_THREADS = 16


def run(settings: Settings, port: int) -> None:
    # Waitress warns whenever a request has to wait for a thread, which is no fault.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with closing(Service(settings)) as service, _listen(settings.host, port) as listener:
        server = create_server(service, listener)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        service.start()
        _announce(settings, listener.getsockname()[1])
        with suppress(KeyboardInterrupt):
            server.run()


def create_server(service: Service, listener: socket.socket) -> Any:
    server = waitress.create_server(
        create_app(service),
        sockets=[listener],
        threads=_REQUEST_THREADS,
        connection_limit=200,
        recv_bytes=1 << 18,
        ident="santa",
        # Behind an HTTPS proxy, links must begin https://. A false header changes only its sender's
        # own links. X-Forwarded-Host stays untrusted, since it would get round the check of Host.
        trusted_proxy="*",
        trusted_proxy_headers={"x-forwarded-proto"},
    )
    server.channel_class = _guarded_channel(service.settings)
    return server


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host.strip("[]"), port), family=family)
    except OSError as error:
        raise SantaError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. "
            f"Give another {option('port')}, or {option('port', 0)} for any free one."
        ) from error


def _announce(settings: Settings, port: int) -> None:
    host = socket.gethostname() if settings.host in ("", "0.0.0.0", "::") else settings.host
    url = f"http://[{host.strip('[]')}]:{port}" if ":" in host else f"http://{host}:{port}"
    if settings.token is not None:
        url += "/token/YOUR_TOKEN"
    listed = "".join(
        f"  {url}/apps/{name:<12} {app.title}\n" for name, app in apps().items() if name != "knode"
    )
    click.echo(
        f"SANTA is running. Open {url}/ in a browser.\n"
        f"For programs, /api/v1/openapi.json there describes the REST API.\n"
        f"In Cytoscape Web, add any of these under Apps > Manage Apps:\n{listed}"
        f"Data folder: {settings.data_dir}\n"
        "Press Ctrl-C to stop. Unfinished jobs go on at the next start."
    )


def _guarded_channel(settings: Settings) -> type:
    """Waitress takes in a whole body before Flask sees it, and words its own errors as text.

    This channel refuses an oversized body on its headers, and answers in JSON.
    """

    def head_of(request: Any) -> RequestHead:
        # A request that could not be parsed may lack its method and path.
        method, path = getattr(request, "command", ""), getattr(request, "path", "")
        header = request.headers.get
        host, authorization = header("HOST", ""), header("AUTHORIZATION", "")
        return RequestHead(settings, method, path, host, header("ORIGIN"), authorization)

    class Parser(HTTPRequestParser):  # type: ignore[misc]
        adj: Any

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is not None:
                self.adj = copy.copy(self.adj)
                self.adj.max_request_body_size = head_of(self).body_limit() + 1
                if self.content_length >= self.adj.max_request_body_size:
                    self.expect_continue = False

    class JsonError(ErrorTask):  # type: ignore[misc]
        def execute(self) -> None:
            error, head = self.request.error, head_of(self.request)
            refusal = Refusal(error.code, f"{error.reason}: {error.body}")
            if error.code == 413:
                refusal = head.refusal() or head.too_large()
            answer = refusal.body()
            body = json.dumps(answer).encode()
            self.status = f"{answer['code']} {answer['status']}"
            self.response_headers += [
                ("Content-Type", "application/json"),
                *head.response_headers().items(),
            ]
            self.set_close_on_finish()
            self.content_length = len(body)
            self.write(body)

    class Channel(HTTPChannel):  # type: ignore[misc]
        parser_class = Parser
        error_task_class = JsonError

    return Channel
