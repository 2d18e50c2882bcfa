"""JSON, within limits."""

import json
import re
from typing import Any

import numpy as np

from .input_file import MAX_DEPTH, InputFile

_OF_A_NETWORK = re.compile(
    r'"(elements|nodes|edges|links|data|CXVersion|metaData|numberVerification|format_version)"\s*:'
)
_OF_GENES = re.compile(
    r'\{\s*"(?:[^"\\]|\\.)*+"\s*:\s*\[\s*["\d\]]|(?i:.*?"(gene\w*|members|symbols)"\s*:\s*\[)',
    re.DOTALL,
)


def holds_gene_sets(start: str) -> bool:
    """Whether a text begins as JSON with lists of genes by name, and not as a network."""
    return bool(
        re.match(r'(\[\s*)?\{\s*"', start) and _OF_GENES.match(start)
    ) and not _OF_A_NETWORK.search(start)


def parse_json(file: InputFile) -> Any:
    text = file.read_text()
    if _depth(text) > MAX_DEPTH:
        raise file.error(f"it is nested more than {MAX_DEPTH} deep, the limit. Export it again.")
    try:
        document = json.loads(text, strict=False)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(document, ensure_ascii=False).encode()  # refuses half a surrogate pair
    except ValueError as error:
        cause = f"the JSON is damaged or cut short ({getattr(error, 'msg', 'an invalid value')})."
        raise file.error(f"{cause} Export it again.", getattr(error, "lineno", None)) from None
    return document


def _depth(text: str) -> int:
    outside_strings = re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text, flags=re.DOTALL)
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", outside_strings).encode(), dtype=np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
