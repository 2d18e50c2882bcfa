"""A module for each source. `parse` reads its downloads once; `build` runs at every use."""
