"""Elastic (Willmore) flow of closed planar curves."""
