"""SHIM"""

from .spelling import likely_species as likely_species
from .spelling import other_species_advice as other_species_advice
