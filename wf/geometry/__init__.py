"""Curves, grids, shapes and distances. Nothing here knows of time."""
