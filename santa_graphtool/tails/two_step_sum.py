"""SHIM"""

from ..stats.two_step_sum import Steps as Steps
from ..stats.two_step_sum import TwoStepSum as TwoStepSum
from ..stats.two_step_sum import add as add
from ..stats.two_step_sum import around as around
from ..stats.two_step_sum import place as place
from ..stats.two_step_sum import placed_scores as placed_scores
