"""SHIM"""

from ..stats.two_step_sum import Leads as Leads
from ..stats.two_step_sum import wander as wander
