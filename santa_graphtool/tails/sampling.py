"""SHIM"""

from ..stats.tail import Sampled as Sampled
from ..stats.tail import sample as sample
