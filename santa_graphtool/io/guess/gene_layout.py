"""SHIM"""

from ..gene_file import GeneFile as GeneFile
from ..gene_file import GeneFrame as GeneFrame
from ..gene_file import could_be_members as could_be_members
from ..gene_file import describes_columns as describes_columns
from ..gene_file import frame_table as frame_table
from ..gene_file import heads_rows_of_sets as heads_rows_of_sets
from ..gene_file import is_description as is_description
from ..gene_file import is_placeholder as is_placeholder
from ..gene_file import side_by_side as side_by_side
from ..gene_file import without_row_numbers as without_row_numbers
