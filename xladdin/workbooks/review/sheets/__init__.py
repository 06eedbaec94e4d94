"""The review's sheets as named blocks of cells with their formulas. `reserving.review` computes the same figures."""
