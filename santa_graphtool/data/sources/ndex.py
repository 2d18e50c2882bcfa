"""A public network on NDEx, as CX2, or as CX if NDEx has not converted it.

Addresses: NDEx's own client, ndex2 (`get_network_as_cx2_stream` and `..._cx_stream`).
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._compute import require_memory
from ...errors import Notes, SantaError
from ...io.columns import as_text
from ...io.input_file import InputFile
from ...io.json_text import parse_json
from ...io.networks.json_formats import cx2_network, json_format, read_cx
from ...io.networks.raw import RawNetwork
from ...io.registry import Document
from ...model.aliases import OFFICIAL, OTHER
from ..catalogue import Dataset
from ..store import Parsed, Unprepared
from .common import names_of, packed_names, packed_network, unpacked_network

# Bytes of memory for each byte and each object of the JSON, measured on networks with 1 and 9
# attributes an edge. They come to about 1 kB an edge.
_FOR_A_BYTE, _FOR_AN_OBJECT = 6, 350


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """The network, with the title, version and rights that its authors gave."""
    file, notes = files["network"], Notes()
    _require_room(file, dataset.name)
    if json_format(file.head_text.lstrip()) == "cx":
        raw, document = read_cx(Document(file), notes), parse_json(file)
    else:
        raw = cx2_network(document := parse_json(file), dataset.name, notes)
    nodes = {} if raw.nodes is None else dict(raw.nodes.items())
    genes = np.arange(len(raw.ids))
    names = [names_of(genes, raw.ids, OFFICIAL)]
    names += [names_of(genes, nodes[key], OTHER) for key in ("represents", "alias") if key in nodes]
    network = packed_network(
        raw.ids,
        raw.ends,
        {name: raw.edges.text(index) for index, name in enumerate(raw.edges.columns)},
        {name: cells.to_numpy(dtype=object) for name, cells in nodes.items()},
    )
    given = {
        key: re.sub(r"\s+", " ", re.sub(r"<[^<>]*>", " ", as_text(value))).strip()[:500]
        for fragment in document
        if isinstance(elements := fragment.get("networkAttributes"), list)
        for attributes in elements
        if isinstance(attributes, dict)
        for key, value in _as_in_cx2(attributes).items()
    }
    about = {
        "title": given.get("name", ""),
        "version": given.get("version", ""),
        "licence": given.get("rights") or "not stated",
        "reference": given.get("reference", ""),
        "id_columns": list(raw.id_columns),
        "notes": list(notes),
    }
    return Parsed(network | packed_names(names), about)


def _as_in_cx2(attributes: dict[str, Any]) -> dict[str, Any]:
    """CX has an object for each of the network's attributes, and CX2 has one for all."""
    is_cx = attributes.keys() >= {"n", "v"}
    return {as_text(attributes["n"]): attributes["v"]} if is_cx else attributes


def _require_room(file: InputFile, name: str) -> None:
    needed = sum(_FOR_A_BYTE * len(b) + _FOR_AN_OBJECT * b.count(b"{") for b in file.blocks())
    try:
        require_memory(
            needed,
            f"Preparing {name}, which is done only once,",
            "Close other programs and try again, or give the network as a table of edges.",
        )
    except SantaError as error:
        raise Unprepared(error) from None


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "cx2", dataset.name)
    raw.id_columns = parsed.about["id_columns"]
    return raw
