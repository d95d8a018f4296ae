"""The paper's level-set operator in NumPy, written from its section 3.2."""

import numpy as np


def extrapolated(inner):
    """The inner nodes with two rings added by linear extrapolation."""
    for _ in range(2):
        inner = np.pad(inner, 1, mode="reflect", reflect_type="odd")
    return inner


def face_gradients(u, h):
    """(∂x, ∂y) on the faces between columns, and on those between rows."""
    corners = (u[:-1, :-1] + u[:-1, 1:] + u[1:, :-1] + u[1:, 1:]) / 4
    return (
        (np.diff(u[1:-1], axis=1) / h, np.diff(corners, axis=0) / h),
        (np.diff(corners, axis=1) / h, np.diff(u[:, 1:-1], axis=0) / h),
    )


def plain_rate(u, h, epsilon, v=None):
    """u_t at the inner nodes; or, given v, the operator with u's coefficients applied to v."""

    def divergence(east, north):
        return (np.diff(east, axis=1) + np.diff(north, axis=0)) / h

    (ex, ey), (nx, ny) = face_gradients(u, h)
    qe, qn = np.sqrt(epsilon**2 + ex**2 + ey**2), np.sqrt(epsilon**2 + nx**2 + ny**2)
    mean_q = (qe[:, :-1] + qe[:, 1:] + qn[:-1] + qn[1:]) / 4
    ex, ey, nx, ny = ex / qe, ey / qe, nx / qn, ny / qn
    w = new_w = mean_q * divergence(ex, ny)
    east, north = ex, ny
    if v is not None:
        (vx, _), (_, vy) = face_gradients(v, h)
        east, north = vx / qe, vy / qn
        new_w = mean_q * divergence(east, north)
    qe, qn, ex, ey, nx, ny, east, north = (
        array[1:-1, 1:-1] for array in (qe, qn, ex, ey, nx, ny, east, north)
    )
    (wex, wey), (wnx, wny) = face_gradients(new_w, h)
    we, wn = (w[1:-1, :-1] + w[1:-1, 1:]) / 2, (w[:-1, 1:-1] + w[1:, 1:-1]) / 2
    return mean_q[1:-1, 1:-1] * divergence(
        (we**2 / (2 * qe) * east - wex + ex * (ex * wex + ey * wey)) / qe,
        (wn**2 / (2 * qn) * north - wny + ny * (nx * wnx + ny * wny)) / qn,
    )
