"""SHIM"""

from ..stats.short_range import ShortRangeTest as ShortRangeTest
