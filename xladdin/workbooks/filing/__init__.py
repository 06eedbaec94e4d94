"""The filing workbook: Solvency II provisions and their templates, from a review."""
