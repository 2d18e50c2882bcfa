"""A public network on NDEx, as CX2.

Address: NDEx's own client, ndex2 (`Ndex2.get_network_as_cx2_stream`).
"""

import json
import re
from collections.abc import Mapping

import numpy as np

from ...errors import Notes
from ...io.columns import as_text
from ...io.input_file import InputFile
from ...io.networks.json_formats import cx2_network
from ...io.networks.raw import RawNetwork
from ...model.aliases import OFFICIAL, OTHER
from ..catalogue import Dataset
from ..store import Parsed
from .common import names_of, packed_names, packed_network, unpacked_network


def parse(dataset: Dataset, files: Mapping[str, InputFile]) -> Parsed:
    """The network, with the title, version and rights that its authors gave."""
    file, notes = files["network"], Notes()
    try:
        document = json.loads(file.read_text(), strict=False)
    except (ValueError, RecursionError):
        raise file.error("the JSON is damaged or cut short.") from None
    raw = cx2_network(document, dataset.name, notes)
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
        for key, value in attributes.items()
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


def build(dataset: Dataset, parsed: Parsed) -> RawNetwork:
    raw = unpacked_network(parsed, "cx2", dataset.name)
    raw.id_columns = parsed.about["id_columns"]
    return raw
