"""A result as JSON, and back.

The tables, verdict and provenance are plain JSON. So that a result opens whole, `inputs` holds
its network, genes and draws too, as a NumPy archive in base64. Earlier releases ignore it.
"""

import base64
import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._files import StrPath
from .._types import Array
from ..distances import Distances, deferred_distances
from ..errors import SantaError, unknown
from ..io.result_table import from_json_table, json_table, json_value
from ..model.gene_sets import MatchedSets
from ..model.genome import Genome, position_columns
from ..model.network import Network
from ..model.weights import NodeWeights
from .context import Context
from .provenance import Record, recorded_sampling
from .result import result_table

FORMAT_VERSION = 1
# Beyond this, the network would dwarf the result, and writing it would take longer than the run.
_MOST_SAVED_EDGES = 1_000_000
_LIST_ARRAYS = ("values", "measured", "hits", "background")
_LIST_TABLES = ("covariates", "columns")


def json_text(
    table: pd.DataFrame, extras: Mapping[str, pd.DataFrame] | None, *, with_inputs: bool = True
) -> str:
    """A table with whatever its `attrs` keep of its result. `extras` are further tables."""
    provenance = table.attrs.get("provenance")
    kept = provenance if isinstance(provenance, Record) else Record()
    tables = {**kept.extras, **(extras or {})}
    document = {
        "format_version": FORMAT_VERSION,
        "verdict": table.attrs.get("verdict"),
        **json_table(table),
        "extras": {title: json_table(each) for title, each in tables.items()},
        "provenance": json_value(provenance),
    }
    if with_inputs and kept.contexts and sum(map(_size, kept.contexts)) <= _MOST_SAVED_EDGES:
        document["inputs"] = _packed(kept)
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def read_result(path: StrPath, *, extra: str | None = None) -> pd.DataFrame:
    """Read a result that was saved as JSON.

    Parameters
    ----------
    path : str or path
        The file.
    extra : str, optional
        One of its further tables to return instead, such as calibrate's "draws".

    Returns
    -------
    DataFrame
        With the `verdict` and `provenance` in its `attrs`. Like the table that was saved, it can be
        plotted, reported and sent to Cytoscape.

    Examples
    --------
    >>> table = pd.DataFrame({"name": ["screen"], "p": [0.01]})
    >>> santa.write_table(table, "result.json")
    >>> santa.read_result("result.json").equals(table)
    True
    """
    document = _read_document(path)
    extras = document.get("extras", {})
    if extra is not None and extra not in extras:
        raise unknown("further table", extra, extras, str(path))
    try:
        table = from_json_table(document if extra is None else extras[extra])
        if extra is not None or not document.get("provenance"):
            table.attrs = {k: document[k] for k in ("provenance", "verdict") if document.get(k)}
            return table
        kept = Record(document["provenance"])
        kept.extras = {title: from_json_table(each) for title, each in extras.items()}
        if "inputs" in document:
            kept.contexts, kept.draws = _unpacked(document["inputs"], kept)
    except (AttributeError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as e:
        raise SantaError(f"The result in {path} is damaged. Run the analysis again.") from e
    return result_table(table, kept, document["verdict"])


def _read_document(path: StrPath) -> dict[str, Any]:
    try:
        content = Path(path).read_bytes()
        document = json.loads(gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content)
    except (ValueError, EOFError, gzip.BadGzipFile, zlib.error):
        document = None
    except OSError as error:
        raise SantaError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if not isinstance(document, dict) or not {"format_version", "rows"} <= document.keys():
        raise SantaError(
            f"{path} is not a whole result saved as JSON. Open TSV and CSV with pandas.read_csv."
        )
    if document["format_version"] != FORMAT_VERSION:
        raise SantaError(
            f"{path} has format version {document['format_version']!r}, and this release reads "
            f"version {FORMAT_VERSION}. Upgrade santa-graphtool."
        )
    return document


def _size(context: Context) -> int:
    matrix = context.distances._builder.matrix
    return context.network.n_edges + (0 if matrix is None else matrix.size)


def _packed(kept: Record) -> str:
    arrays: list[Array] = []

    def by_place(value: Any) -> Any:
        """How JSON refers to what it cannot hold itself."""
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"santa array": len(arrays) - 1}
        if isinstance(value, pd.DataFrame):
            return {"santa table": json_table(value), "length": len(value)}
        return json_value(value)

    names = [kept["parameters"].get("color_by"), *kept["parameters"].get("match_on", "").split(",")]
    described = {"contexts": [_described(c, names) for c in kept.contexts], "draws": kept.draws}
    text = json.dumps(described, default=by_place).encode()
    archive = io.BytesIO()
    np.savez_compressed(archive, *arrays, index=np.frombuffer(text, dtype=np.uint8))
    return base64.b64encode(archive.getvalue()).decode()


def _described(context: Context, columns: Sequence[str]) -> dict[str, Any]:
    """Of the user's tables, only `columns` and the genes' positions are kept."""

    def used(table: pd.DataFrame | None) -> pd.DataFrame | None:
        if table is None:
            return None
        return table[table.columns.intersection([*columns, *(position_columns(table) or ())])]

    builder, sets, genome = context.distances._builder, context.sets, context.genome
    return {
        "network": _picked(context.network, "name", "edges", "lengths", "node_table", "settings")
        | {"ids": context.network.ids.tolist()},
        "distances": _picked(builder, "distance", "beta", "bins", "binning", "unreachable_factor"),
        "matrix": builder.matrix,
        "lists": [
            _picked(each, "name", "settings", "id_report", *_LIST_ARRAYS)
            | {name: used(getattr(each, name)) for name in _LIST_TABLES}
            for each in context.lists
        ],
        "sets": sets
        and _picked(sets, "descriptions", "measured", "settings")
        | {"members": {name: nodes.tolist() for name, nodes in sets.members.items()}},
        "genome": genome and _picked(genome, "chromosomes", "starts", "origin"),
    }


def _picked(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _unpacked(text: str, kept: Record) -> tuple[tuple[Context, ...], dict[str, Array]]:
    with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as archive:

        def restored(entry: dict[str, Any]) -> Any:
            if isinstance(entry.get("santa array"), int):
                return archive[f"arr_{entry['santa array']}"]
            if isinstance(entry.get("santa table"), dict):
                return from_json_table(entry["santa table"]).reindex(range(entry["length"]))
            return entry

        described = json.loads(archive["index"].tobytes(), object_hook=restored)
    return tuple(_context(each, kept) for each in described["contexts"]), described["draws"]


def _context(saved: dict[str, Any], kept: Record) -> Context:
    ids = pd.Index(saved["network"]["ids"], dtype=object)

    def by_node(fields: dict[str, Any], *names: str) -> dict[str, Any]:
        return fields | {k: fields[k].set_axis(ids) for k in names if fields[k] is not None}

    network = Network(**by_node(saved["network"], "node_table") | {"ids": ids})
    if saved["matrix"] is None:
        distances = deferred_distances(network, **saved["distances"])
    else:
        binning = {k: v for k, v in saved["distances"].items() if k not in ("distance", "beta")}
        matrix = pd.DataFrame(saved["matrix"], ids, ids)
        distances = Distances.from_matrix(matrix, network=network, **binning)
    genome = saved["genome"] and Genome(**saved["genome"])
    context = Context(distances, recorded_sampling(kept, genome))
    context.lists = tuple(
        NodeWeights(network, **by_node(each, *_LIST_TABLES)) for each in saved["lists"]
    )
    if sets := saved["sets"]:
        members = {name: np.array(nodes, dtype=np.intp) for name, nodes in sets["members"].items()}
        context.sets = MatchedSets(network, **sets | {"members": members})
    return context
