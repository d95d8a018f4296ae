"""Convergence studies and comparisons."""
