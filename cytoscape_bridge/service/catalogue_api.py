"""/api/v1/catalogue: the names that a job takes in place of an uploaded network or gene sets."""

from collections.abc import Iterable
from typing import Any

from flask_smorest import Blueprint

from santa_graphtool.data import store
from santa_graphtool.data.catalogue import DATABASES, parse_name

from . import schemas
from .refusal import Refusal
from .service import current_service

blueprint = Blueprint("catalogue", __name__, description="Networks and gene sets by name.")


@blueprint.get("/catalogue")
@blueprint.response(200, schemas.CatalogueSchema)
def catalogue() -> dict[str, Any]:
    """Named networks and gene sets. Asking contacts nothing"""
    downloads = _may_download()
    rows = [row for row in store.listing() if downloads or row["downloaded"]]
    titled = [{**row, "title": DATABASES[row["source"]].title} for row in rows]
    return {"downloads": downloads, "datasets": titled}


def require_available(names: Iterable[str]) -> None:
    """Refuse at once a job that could only fail."""
    for dataset in () if _may_download() else map(parse_name, names):
        if dataset not in store.entries():
            raise Refusal(
                422,
                f"This service downloads nothing, and does not hold {dataset.name}. Upload a "
                f"file, or ask its operator to run `santa data get {dataset.name}`.",
            )


def _may_download() -> bool:
    return current_service().settings.downloads and store.downloads_allowed()
