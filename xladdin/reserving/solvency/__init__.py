"""The QIS4 evaluation, and provisions under Solvency II."""
