"""SHIM"""

from ..stats.placement import Slots as Slots
from ..stats.placement import count_reaching as count_reaching
from ..stats.placement import count_up_to as count_up_to
from ..stats.placement import draw_sets as draw_sets
from ..stats.placement import set_scores as set_scores
from ..stats.placement import uniform as uniform
