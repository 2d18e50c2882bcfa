from .distances import Distances as Distances
from .distances import as_distances as as_distances
from .distances import compute_distances as compute_distances
from .distances import deferred_distances as deferred_distances
from .distances import falls_back as falls_back
