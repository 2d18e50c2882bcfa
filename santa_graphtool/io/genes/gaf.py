"""SHIM"""

from .go import ASPECTS as ASPECTS
from .go import evidence_codes as evidence_codes
from .go import gaf_rows as gaf_rows
from .go import gene_names as gene_names
from .go import read_gaf as read_gaf
