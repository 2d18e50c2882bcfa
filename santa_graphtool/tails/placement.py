"""SHIM"""

from ..stats.placement import Items as Items
from ..stats.placement import Placement as Placement
from ..stats.placement import propose as propose
