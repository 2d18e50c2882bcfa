"""SHIM"""

from .unaligned import id_list as id_list
from .weights import Background as Background
from .weights import choose_background as choose_background
