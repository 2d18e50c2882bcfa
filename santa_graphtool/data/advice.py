"""SHIM"""

from .readers import name_for_genes as name_for_genes
