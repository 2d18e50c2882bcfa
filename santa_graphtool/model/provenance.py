"""The files that an input came from, as a result's provenance lists them."""

from dataclasses import dataclass
from typing import Any

Provenance = dict[str, Any]


@dataclass(frozen=True)
class Source:
    """A file that was read."""

    role: str
    name: str
    sha256: str
    format: str


@dataclass(frozen=True, kw_only=True)
class Download(Source):
    """A file behind a name such as string:human."""

    dataset: str
    title: str
    version: str
    address: str
    mirror: str
    """Where it was fetched in place of its address, if anywhere."""
    date: str
    licence: str
    cited_as: str
    citation: str
    """In full, one work a line."""
