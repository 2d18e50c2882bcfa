"""SHIM"""

from ..stats.nulls import NULLS as NULLS
from ..stats.nulls import Nulls as Nulls
