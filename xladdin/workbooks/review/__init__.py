"""The reserve review: every segment from its data to the selected reserve, in live formulas."""

RECORD = "Review record"
"""The hidden sheet by which a review is known."""
