"""SHIM"""

from .inputs import read_groups as read_groups
