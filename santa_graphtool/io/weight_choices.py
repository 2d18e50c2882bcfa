"""SHIM"""

from .weight_tables import REPEATS as REPEATS
from .weight_tables import Choices as Choices
from .weight_tables import only as only
