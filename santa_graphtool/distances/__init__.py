"""All-pairs distances, binned: shortest path, diffusion and mean first-passage time."""

import lazy_loader

# __init__.pyi lists the names. They load on first use, so that the child process in spectral.py
# does not have to import pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
