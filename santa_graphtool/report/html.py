"""HTML from the templates beside this file, and results as a notebook shows them."""

import base64
import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from .cells import column_text
from .glossary import Glossary, first_uses

if TYPE_CHECKING:
    from ..framework.result import Result


_NOTEBOOK_ROWS = 15

_MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "csv": "text/csv",
    "gz": "application/gzip",
    "json": "application/json",
}


def data_link(content: bytes, format: str) -> str:
    return f"data:{_MEDIA_TYPES[format]};base64,{base64.b64encode(content).decode()}"


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["explained"] = _explained
    return environment


def _explained(text: str, terms: Mapping[str, str]) -> Markup:
    """The text as HTML, in which the first use of each term carries its meaning."""
    html, done = Markup(), 0
    for match in first_uses(text, terms):
        term = Markup('<span class="term" title="{}">{}</span>')
        html += escape(text[done : match.start()]) + term.format(terms[match[1]], match[0])
        done = match.end()
    return html + escape(text[done:])


def notebook_html(result: "Result") -> str:
    """The verdict, the main columns and the main figure.

    It has no script, so it also shows in a notebook that is not trusted.
    """
    from .figures import main_figure

    figures = []
    if captioned := main_figure(result):
        png, size = captioned.figure._repr_png_()
        figures.append({"title": captioned.title, "png": base64.b64encode(png).decode(), **size})
    table, glossary = result.table, result.declaration.glossary("", result.provenance["parameters"])
    main = glossary.main_columns(table)
    return _fragment(table, [n for n in table if n in main], _NOTEBOOK_ROWS, glossary, figures)


def table_html(table: pd.DataFrame, glossary: Glossary) -> str:
    """A result's table with its verdict and readable p-values."""
    fits = len(table) <= (pd.get_option("display.max_rows") or len(table))
    return _fragment(table, list(table), len(table) if fits else _NOTEBOOK_ROWS, glossary, [])


def _fragment(
    table: pd.DataFrame, names: list[str], rows: int, glossary: Glossary, figures: list[Any]
) -> str:
    shown = table.head(rows)
    columns = [
        {
            "name": name,
            "meaning": glossary.meanings.get(name, ""),
            "align": "right" if shown[name].dtype.kind in "iuf" else "left",
            "cells": column_text(shown, name),
        }
        for name in names
    ]
    return render(
        "notebook.html",
        verdict=table.attrs["verdict"].split("\n"),
        columns=columns,
        shown=(len(shown), len(names)),
        whole=table.shape,
        figures=figures,
    )
