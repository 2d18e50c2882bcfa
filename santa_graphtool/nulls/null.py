"""SHIM"""

from ..stats.nulls import Null as Null
from ..stats.nulls import Shuffle as Shuffle
