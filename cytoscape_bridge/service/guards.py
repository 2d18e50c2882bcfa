"""Who may ask: the Host, Origin and token checks, CORS, and how large a body may be.

These work on a path and headers alone, so that the server can apply them before a body arrives.
"""

import functools
import hmac
import ipaddress
import logging
import re
import socket
from dataclasses import dataclass
from typing import Any

from santa_graphtool.messages import COMMAND_LINE, option

from .settings import CYTOSCAPE_WEB, Refusal, Settings, is_loopback, megabytes

# Cytoscape Web and links in a browser cannot send a header, so a path may carry the token.
_TOKEN_IN_PATH = re.compile(r"/token/([^/]*)")
_HOST = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9._-]+)(:\d+)?")
_INDEXES = ("/api/v1", "/api/v1/openapi.json", "/api/v1/analyses")

_CORS_HEADERS = {
    "Access-Control-Allow-Methods": "GET, POST, DELETE, OPTIONS",
    "Access-Control-Allow-Headers": "Content-Type, Authorization",
    "Access-Control-Expose-Headers": "Location, Retry-After, Content-Disposition",
    "Access-Control-Max-Age": "600",
    # Chromium asks for this before a public site may call a local address.
    "Access-Control-Allow-Private-Network": "true",
}
_ALWAYS = {
    "Vary": "Origin",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class RequestHead:
    """What the guards need to know of a request."""

    settings: Settings
    method: str
    full_path: str
    host: str
    origin: str | None
    authorization: str
    content_type: str = ""

    @property
    def path(self) -> str:
        return self.full_path.removeprefix(token_prefix(self.full_path))

    def refusal(self) -> Refusal | None:
        if not self._host_is_ours():
            _log_refused(f"the host name {self.host[:200]!r}", "allow_host")
            return Refusal(
                403,
                "The service does not answer to this host name. Use the address that it printed. "
                "Its log tells whoever runs it how to allow this one.",
            )
        if self.origin is not None and not self._origin_is_allowed():
            _log_refused(f"a page from {self.origin[:200]!r}", "allow_origin")
            return Refusal(
                403,
                "Pages from this site may not call the service. "
                "Its log tells whoever runs it how to allow them.",
            )
        if self.method != "OPTIONS" and self._would_crash_cytoscape_web():
            return Refusal(403, "This is no Cytoscape Web app. Add an address such as /apps/rank.")
        # Browsers send no credentials with a preflight.
        if self.method != "OPTIONS" and not self._has_token():
            return Refusal(
                401,
                "This service needs its token. Put /token/YOUR_TOKEN after the port in the "
                "address, or send the header 'Authorization: Bearer YOUR_TOKEN'.",
            )
        return None

    def body_limit(self) -> int:
        limits = self.settings.limits
        if self.refusal() is None:
            if self.path == "/api/v1/files":
                return limits.upload_bytes
            if self.path.startswith("/apps/"):
                return limits.app_request_bytes
        return limits.json_bytes

    def too_large(self) -> Refusal:
        return Refusal(
            413,
            f"The request is larger than the limit of {megabytes(self.body_limit())}. "
            "Send a compressed or smaller file.",
        )

    def response_headers(self) -> dict[str, str]:
        """The headers for every answer. Errors need them too, or a page cannot read the message."""
        if self.origin not in self.settings.origins:
            return dict(_ALWAYS)
        return {**_ALWAYS, **_CORS_HEADERS, "Access-Control-Allow-Origin": str(self.origin)}

    def _host_is_ours(self) -> bool:
        """Against DNS rebinding: a site that points its name at us still sends that name."""
        match = _HOST.fullmatch(self.host.lower())
        if match is None:
            return False
        name = match[1]
        if is_loopback(name) or name in map(str.lower, self.settings.host_names):
            return True
        if is_loopback(self.settings.host):
            return False
        return _is_address(name) or name in (self.settings.host, socket.gethostname().lower())

    def _origin_is_allowed(self) -> bool:
        # Behind a proxy the page's own origin may be HTTPS, and the Host may be rewritten.
        hosts = (self.host, *self.settings.host_names)
        own = [f"{scheme}://{host}".lower() for scheme in ("http", "https") for host in hosts]
        return self.origin in (*own, *self.settings.origins)

    def _would_crash_cytoscape_web(self) -> bool:
        """Whether Cytoscape Web is asking for something that is not an app.

        It accepts any JSON as an app's description, and then fails until its workspace is reset.
        So the public site may reach only the apps. Another allowed site may be a client of the
        API or a copy of Cytoscape Web; a copy is recognised by the Content-Type on its GETs.
        """
        if self.origin not in self.settings.origins or self.path.startswith("/apps/"):
            return False
        is_index = self.path.rstrip("/") in _INDEXES
        return self.origin == CYTOSCAPE_WEB or (is_index and bool(self.content_type))

    def _has_token(self) -> bool:
        if self.settings.token is None:
            return True
        scheme, _, credentials = self.authorization.partition(" ")
        offered = [token_prefix(self.full_path).removeprefix("/token/")]
        offered += [credentials.strip()] if scheme.lower() == "bearer" else []
        wanted = self.settings.token.encode()
        return any(hmac.compare_digest(each.encode(errors="replace"), wanted) for each in offered)


@functools.lru_cache(maxsize=100)
def _log_refused(what: str, remedy: str) -> None:
    """Logged once for each host or site, since a browser may say only "Failed to fetch"."""
    flag = COMMAND_LINE(option(remedy))
    logging.getLogger(__name__).warning(f"Refused {what}. If you trust it, give it to {flag}.")


def token_prefix(path: str) -> str:
    match = _TOKEN_IN_PATH.match(path)
    return match[0] if match else ""


def also_under_token(application: Any) -> Any:
    """WSGI middleware that mounts the whole service under /token/TOKEN as well."""

    def mounted(environ: dict[str, Any], start_response: Any) -> Any:
        prefix = token_prefix(path := environ["PATH_INFO"])
        moved = {"SCRIPT_NAME": prefix, "PATH_INFO": path.removeprefix(prefix)}
        return application({**environ, **moved}, start_response)

    return mounted


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True
