"""What a service is started with: its settings, its limits, and how it refuses a request."""

import ipaddress
import re
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any

from santa_graphtool import SantaError
from santa_graphtool.messages import option

from ..desktop.address import DEFAULT_BASE_URL, checked_base_url

CYTOSCAPE_WEB = "https://web.cytoscape.org"
MEGABYTE = 1_000_000
# The sender of a request cannot set the service's options, so messages to them name none.
RAISE_THE_LIMIT = "Whoever runs this service can raise the limit."


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The defaults leave room for all of human STRING: 20,000 nodes and 14 million lines."""

    upload_bytes: int = 1_000 * MEGABYTE
    unpacked_bytes: int = 2_000 * MEGABYTE
    """What one upload may hold once decompressed."""
    app_request_bytes: int = 200 * MEGABYTE
    """A network posted by Cytoscape Web, which is JSON and so is parsed in memory."""
    json_bytes: int = MEGABYTE
    nodes: int = 40_000
    permutations: int = 100_000
    queue: int = 500
    """Jobs that may be waiting or running at once."""
    keep_days: float = 7
    job_minutes: float | None = None
    """How long a job may run."""
    data_bytes: int | None = None
    """What the data folder may hold."""

    @property
    def keep_seconds(self) -> float:
        return self.keep_days * 24 * 3600


@dataclass(frozen=True, kw_only=True)
class Settings:
    data_dir: Path
    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = (CYTOSCAPE_WEB,)
    """Other sites whose pages may call the service."""
    host_names: tuple[str, ...] = ()
    """Names that the service answers to, besides those of loopback."""
    desktop_url: str = DEFAULT_BASE_URL
    workers: int = 2
    threads: int | None = None
    downloads: bool = True
    """Whether a job may download a named network or gene sets. Stored ones always work."""
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        checked_base_url(self.desktop_url)
        if self.token is None and not is_loopback(self.host):
            raise SantaError(
                f"Listening on {self.host!r} lets other machines reach your data, so it needs a "
                f"token. Set SANTA_TOKEN or give {option('token')}, or leave out {option('host')}."
            )
        if self.token is not None and not re.fullmatch(r"[\w.~-]{16,}", self.token, re.ASCII):
            raise SantaError(
                "The token must be 16 or more letters, digits or any of - _ . ~ because it goes "
                "into addresses. Make one with: "
                'python -c "import secrets; print(secrets.token_urlsafe())"'
            )
        for origin in self.origins:
            if not re.fullmatch(r"https?://[a-z0-9.:\[\]_-]+", origin):
                raise SantaError(
                    f"{origin!r} is not an origin. Give {option('allow_origin')} a scheme and a "
                    f"host, with no path and no wildcard, such as {CYTOSCAPE_WEB}."
                )

    @property
    def reads_desktop(self) -> bool:
        """A proxy in front of a loopback address lets other people in, as a public one does."""
        return self.token is not None or (is_loopback(self.host) and not self.host_names)


class Refusal(Exception):
    """Becomes a JSON answer whose `message` names the cause and the remedy."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message

    def body(self) -> dict[str, Any]:
        return {"code": self.code, "status": HTTPStatus(self.code).phrase, "message": self.message}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,g} MB"


def too_many_nodes(nodes: int, limit: int) -> str:
    return (
        f"The network has {nodes:,} nodes, and this service takes at most {limit:,}. "
        f"Use a smaller network. {RAISE_THE_LIMIT}"
    )
