"""SHIM"""

from ..stats.linear import fitted_tail as fitted_tail
