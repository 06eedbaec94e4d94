"""Grids and records as triangles."""
