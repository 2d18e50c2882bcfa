"""SHIM"""

from .gene_sets import Ontology as Ontology
