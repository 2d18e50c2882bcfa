"""SHIM"""

from .set_matching import grouped as grouped
from .set_matching import is_partition as is_partition
from .set_matching import warn_if_fitted_here as warn_if_fitted_here
