"""SHIM"""

from ..stats.form import QuadraticForm as QuadraticForm
from ..stats.form import compactness_form as compactness_form
from ..stats.form import knet_form as knet_form
