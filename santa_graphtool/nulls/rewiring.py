"""SHIM"""

from ..stats.nulls import rewired as rewired
