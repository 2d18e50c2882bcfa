"""SHIM"""

from .set_files import GENE_FORMATS as GENE_FORMATS
from .set_files import LIST_FORMATS as LIST_FORMATS
from .set_files import SET_FORMATS as SET_FORMATS
from .set_files import WEIGHT_FORMATS as WEIGHT_FORMATS
