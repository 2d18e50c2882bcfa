"""`santa serve`."""

import gc
from pathlib import Path
from typing import Any

import click

from santa_graphtool.cli.options import options
from santa_graphtool.framework.declaration import Option

from .settings import CYTOSCAPE_WEB, MEGABYTE, Limits, Settings

_LISTENING = (
    Option(
        "host",
        "Address to listen on. Any but this machine's own needs --token.",
        str,
        Settings.host,
    ),
    Option("port", "Port to listen on; 0 picks a free one.", int, 8642, minimum=0, maximum=65535),
    Option(
        "data_dir",
        "Where uploads, jobs and results are kept.  [default: your user data folder]",
        metavar="DIRECTORY",
    ),
    Option(
        "allow_origin",
        "A site whose pages may call the service, or 'none'.",
        default=CYTOSCAPE_WEB,
        keyword="origins",
        metavar="URL",
        multiple=True,
    ),
    Option(
        "allow_host",
        "A further host name that the service answers to, such as a proxy's.",
        keyword="host_names",
        metavar="NAME",
        multiple=True,
    ),
    Option(
        "base_url",
        "The Cytoscape Desktop that results are sent to.",
        default=Settings.desktop_url,
        keyword="desktop_url",
        metavar="URL",
    ),
    Option(
        "workers",
        "Jobs that run at once. One more takes short jobs while these are all long.",
        int,
        Settings.workers,
        minimum=1,
    ),
    Option("threads", "Threads for each job.  [default: cores / workers]", int, minimum=1),
)
# For each option, its field of Limits and its help. The user gives sizes in megabytes.
_LIMITS = {
    "max_upload_mb": ("upload_bytes", "Largest upload."),
    "max_unpacked_mb": ("unpacked_bytes", "Largest upload, decompressed."),
    "max_nodes": ("nodes", "Largest network."),
    "max_permutations": ("permutations", "Most permutations in a job."),
    "max_queue": ("queue", "Most jobs waiting or running."),
    "max_job_minutes": ("job_minutes", "Longest time that a job may run."),
    "max_data_mb": ("data_bytes", "Largest size of the data folder."),
    "keep_days": ("keep_days", "Finished jobs and unused uploads are deleted after this long."),
}


def _unit(field: str) -> int:
    return MEGABYTE if field.endswith("_bytes") else 1


def _limit(name: str, field: str, text: str) -> Option:
    default = getattr(Limits, field)
    kind, least = (float, 0) if name.endswith(("_days", "_minutes")) else (int, 1)
    return Option(
        name,
        text,
        kind,
        default and default // _unit(field),
        keyword=field,
        minimum=least,
        above_minimum=kind is float,
    )


@click.command()
@options(*_LISTENING)
@click.option(
    "--token",
    envvar="SANTA_TOKEN",
    show_envvar=True,
    help="A secret of 16 or more characters that every client must give.",
)
@click.option(
    "--downloads/--no-downloads",
    default=True,
    show_default=True,
    help="Whether jobs may download names such as string:human. Stored ones always work.",
)
@options(*(_limit(name, *about) for name, about in _LIMITS.items()), into="limits")
def serve(
    port: int, data_dir: str | None, origins: tuple[str, ...], limits: dict[str, Any], **others: Any
) -> None:
    """Start the browser page, the REST API and the Cytoscape Web apps."""
    from platformdirs import user_data_path

    from .server import run

    limits = {field: value and value * _unit(field) for field, value in limits.items()}
    limits["app_request_bytes"] = min(Limits.app_request_bytes, limits["upload_bytes"])
    settings = Settings(
        data_dir=Path(data_dir or user_data_path("santa-graphtool", appauthor=False) / "service"),
        origins=tuple(origin.lower().rstrip("/") for origin in origins if origin != "none"),
        limits=Limits(**limits),
        **others,
    )
    # Other commands end before their garbage matters, and so seldom look for it.
    gc.set_threshold(100_000)
    run(settings, port)
