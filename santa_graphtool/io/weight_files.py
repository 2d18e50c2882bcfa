"""SHIM"""

from .gene_lists import frame_weights as frame_weights
from .gene_lists import lists_in_frame as lists_in_frame
from .gene_lists import node_attributes as node_attributes
from .gene_lists import read_all_weights as read_all_weights
from .gene_lists import read_weight_lists as read_weight_lists
from .gene_lists import read_weights as read_weights
