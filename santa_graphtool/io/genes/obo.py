"""SHIM"""

from .go import read_ontology as read_ontology
