"""SHIM"""

from .union import LARGEST_SET as LARGEST_SET
from .union import SMALLEST_SET as SMALLEST_SET
from .union import collection_name as collection_name
from .union import is_set_network as is_set_network
from .union import set_network as set_network
