"""One module for each method, in a folder for each group: its declaration with its tables and charts."""

GROUPS = {
    "best_estimate": "Best estimate",
    "uncertainty": "Uncertainty",
    "solvency": "Solvency II",
    "models": "Models",
    "checks": "Checks",
}
"""The folders that hold methods, with their titles."""
