"""Cyclic pentadiagonal systems, the plain way."""

import numpy as np


def dense(bands):
    n = bands.shape[1]
    matrix = np.zeros((n, n))
    rows = np.arange(n)
    for offset, diagonal in enumerate(bands, start=-2):
        matrix[rows, (rows + offset) % n] = diagonal
    return matrix


def multiply(bands, x):
    return sum(diagonal * np.roll(x, -offset, -1) for offset, diagonal in enumerate(bands, -2))
