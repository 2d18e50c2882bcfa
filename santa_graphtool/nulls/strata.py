"""SHIM"""

from ..stats.strata import SMALLEST_STRATUM as SMALLEST_STRATUM
from ..stats.strata import matched_strata as matched_strata
from ..stats.strata import normal_scores as normal_scores
from ..stats.strata import uniform_strata as uniform_strata
