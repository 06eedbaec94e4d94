"""Finding the blocks of a sheet that could be a triangle, and choosing among them."""
