"""SHIM"""

from ..io.measurements import LARGEST_P as LARGEST_P
from ..io.measurements import TRANSFORMS as TRANSFORMS
from ..io.measurements import HitRule as HitRule
from ..io.measurements import transformed as transformed
