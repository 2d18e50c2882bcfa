"""SHIM"""

from ...stats.node_p import SMALLEST_P as SMALLEST_P
from ...stats.node_p import node_p_values as node_p_values
