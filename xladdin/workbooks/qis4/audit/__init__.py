"""A QIS4 evaluation done again in plain Excel formulas."""
