"""Files and Python objects as grids of cells or as records."""
