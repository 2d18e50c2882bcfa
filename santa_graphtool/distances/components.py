"""SHIM"""

from .graph import component_labels as component_labels
