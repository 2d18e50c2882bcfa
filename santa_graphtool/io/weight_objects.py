"""SHIM"""

from .gene_lists import as_weights as as_weights
from .gene_lists import lists_in_object as lists_in_object
from .gene_lists import make_weights as make_weights
from .gene_lists import require_no_table_options as require_no_table_options
