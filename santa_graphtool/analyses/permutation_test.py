"""SHIM"""

from ..stats.permutation_test import NOT_TESTED as NOT_TESTED
from ..stats.permutation_test import Outcome as Outcome
from ..stats.permutation_test import PermutationTest as PermutationTest
