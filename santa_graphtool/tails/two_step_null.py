"""SHIM"""

from ..stats.short_range import TIE as TIE
from ..stats.short_range import two_step_tail as two_step_tail
