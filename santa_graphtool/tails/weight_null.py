"""SHIM"""

from ..stats.permutation_test import _by_lookup as _by_lookup
from ..stats.permutation_test import _by_product as _by_product
from ..stats.permutation_test import weight_tail as weight_tail
from ..stats.permutation_test import with_far_tail as with_far_tail
