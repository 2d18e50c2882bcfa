"""SHIM"""

from ..stats.tilted import DEEPEST_P as DEEPEST_P
from ..stats.tilted import Tilt as Tilt
from ..stats.tilted import Wander as Wander
from ..stats.tilted import accepts as accepts
from ..stats.tilted import level_of as level_of
from ..stats.tilted import wandering_tail as wandering_tail
