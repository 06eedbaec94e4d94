"""A reserve review of one segment, step by step as its sheet's formulas go (Friedland, chapters 6 to 10 and 15)."""
