"""Smoothing outlines by curve diffusion, with guarantees on what comes out."""
