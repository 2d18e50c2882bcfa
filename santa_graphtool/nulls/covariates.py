"""SHIM"""

from ..stats.strata import DEGREE as DEGREE
from ..stats.strata import covariate_table as covariate_table
