"""SHIM"""

from ..stats.tail import DRAWS_FOR_Z as DRAWS_FOR_Z
from ..stats.tail import NOT_SAMPLED as NOT_SAMPLED
from ..stats.tail import SMALLEST_P as SMALLEST_P
from ..stats.tail import Tail as Tail
from ..stats.tail import bound as bound
from ..stats.tail import effort as effort
from ..stats.tail import enough_to_stop as enough_to_stop
from ..stats.tail import sampled_tail as sampled_tail
from ..stats.tail import stream as stream
from ..stats.tail import too_few as too_few
from ..stats.tail import without_model as without_model
