"""SHIM"""

from ..network_or_genes import holds_network as holds_network
from ..network_or_genes import is_edge_list as is_edge_list
from ..network_or_genes import is_graph_file as is_graph_file
from ..network_or_genes import is_plainly_network as is_plainly_network
from ..network_or_genes import unread_format as unread_format
