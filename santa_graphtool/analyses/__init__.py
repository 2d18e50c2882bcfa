"""A folder for each analysis.

Its `__init__` holds the declaration, and imports nothing heavy. `analysis` computes, `words` has
the verdict and the methods, and `figures` draws.
"""
