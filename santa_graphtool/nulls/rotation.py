"""SHIM"""

from ..stats.nulls import Rotation as Rotation
