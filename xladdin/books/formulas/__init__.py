"""Workbooks made of formulas: laying them out, drawing them, and reading them back by their defined names."""
