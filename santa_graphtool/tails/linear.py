"""SHIM"""

from ..stats.linear import linear_tail as linear_tail
from ..stats.linear import sample_sums as sample_sums
from ..stats.linear import tilted_tail as tilted_tail
