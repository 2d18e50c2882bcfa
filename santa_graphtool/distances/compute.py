"""SHIM"""

from .distances import BINNINGS as BINNINGS
from .distances import DISTANCES as DISTANCES
from .distances import ENGINES as ENGINES
from .distances import Distances as Distances
