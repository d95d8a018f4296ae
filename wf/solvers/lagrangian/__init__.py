"""Schemes that move the nodes of a curve."""
