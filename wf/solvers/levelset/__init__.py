"""Schemes that move the zero level of a field on a grid."""
