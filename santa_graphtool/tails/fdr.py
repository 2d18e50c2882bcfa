"""SHIM"""

from ..stats.textbook import benjamini_hochberg as benjamini_hochberg
