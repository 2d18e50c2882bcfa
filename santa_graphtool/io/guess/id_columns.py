"""SHIM"""

from ..gene_columns import flag as flag
from ..gene_columns import flags as flags
from ..gene_columns import heading as heading
from ..gene_columns import holds_values as holds_values
from ..gene_columns import id_columns as id_columns
from ..gene_columns import id_kind as id_kind
from ..gene_columns import is_flag as is_flag
from ..gene_columns import is_id_title as is_id_title
from ..gene_columns import mostly_flags as mostly_flags
from ..gene_columns import names_genes as names_genes
from ..gene_columns import numbers_rows as numbers_rows
from ..gene_columns import starts_with_row_numbers as starts_with_row_numbers
from ..gene_columns import usual_kind as usual_kind
