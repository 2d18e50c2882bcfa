"""SHIM"""

from .settings import Refusal as Refusal
