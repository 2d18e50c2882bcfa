"""SHIM"""

from .graph import GRID as GRID
from .graph import TIE_TOLERANCE as TIE_TOLERANCE
from .graph import largest_finite as largest_finite
from .graph import scaled_lengths as scaled_lengths
from .graph import strengths as strengths
