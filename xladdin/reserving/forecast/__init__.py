"""The forecast: a distribution of the unpaid claims whose range has been tested on real run-offs."""
