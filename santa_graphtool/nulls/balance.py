"""SHIM"""

from ..stats.balance import degree_caution as degree_caution
from ..stats.balance import describe as describe
from ..stats.balance import locus_caution as locus_caution
from ..stats.balance import locus_counts as locus_counts
