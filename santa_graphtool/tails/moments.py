"""SHIM"""

from ..stats.form import Moments as Moments
