"""The methods for Solvency II."""
