"""Cyclic pentadiagonal systems, the plain way."""

import numpy as np
from scipy.linalg import solve_banded


def dense(bands):
    n = bands.shape[1]
    matrix = np.zeros((n, n))
    rows = np.arange(n)
    for offset, diagonal in enumerate(bands, start=-2):
        matrix[rows, (rows + offset) % n] = diagonal
    return matrix


def multiply(bands, x):
    return sum(diagonal * np.roll(x, -offset, -1) for offset, diagonal in enumerate(bands, -2))


def woodbury_solve(bands, sides):
    """SciPy's banded solve, with the corners of the ring put back as a correction of rank 4."""
    n = bands.shape[1]
    packed = np.zeros((5, n))
    packed[0, 2:], packed[1, 1:], packed[2] = bands[4, :-2], bands[3, :-1], bands[2]
    packed[3, :-1], packed[4, :-2] = bands[1, 1:], bands[0, 2:]
    seam = [0, 1, n - 2, n - 1]
    corners = np.zeros((4, 4))
    corners[0, 2], corners[0, 3], corners[1, 3] = bands[0, 0], bands[1, 0], bands[0, 1]
    corners[2, 0], corners[3, 0], corners[3, 1] = bands[4, -2], bands[3, -1], bands[4, -1]
    columns = np.zeros((n, 4 + len(sides)), order="F")
    columns[seam, range(4)], columns[:, 4:] = 1, sides.T
    solved = solve_banded((2, 2), packed, columns, True, True, check_finite=False)
    spikes, plain = solved[:, :4], solved[:, 4:]
    weights = np.linalg.solve(np.eye(4) + corners @ spikes[seam], corners @ plain[seam])
    return (plain - spikes @ weights).T
