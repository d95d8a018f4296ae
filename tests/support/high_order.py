"""The high-order scheme's kernels, the plain way: dense matrices, and NumPy's own functions."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

FIRST = [4 / 5, -1 / 5, 4 / 105, -1 / 280]
SECOND = [8 / 5, -1 / 5, 8 / 315, -1 / 560]


def as_complex(points):
    return points[:, 0] + 1j * points[:, 1]


def differences(f):
    pairs = [(np.roll(f, -j) - f, np.roll(f, j) - f) for j in range(1, 5)]
    first = sum(c * (ahead - behind) for c, (ahead, behind) in zip(FIRST, pairs, strict=True))
    return first, sum(c * sum(pair) for c, pair in zip(SECOND, pairs, strict=True))


def geometry(z):
    """The inward normal, the edge, k, k_s and k_ss."""
    z1, z2 = differences(z)
    edge = np.abs(z1)
    k = (z1.conj() * z2).imag / edge**3
    k1, k2 = differences(k)
    stretch = (z1.conj() * z2).real / edge**2
    return 1j * z1 / edge, edge, k, k1 / edge, (k2 - stretch * k1) / edge**2


def graph_rate(z, flow):
    """δ_t as a function of δ, for the graph z + δ·N, with the multipliers that hold exactly."""
    frozen = geometry(z)[0]

    def rate(_, delta):
        normal, edge, k, _, k_ss = geometry(z + delta * frozen)
        speed = flow.bending * (-k_ss - k**3 / 2) - flow.diffusion * k_ss + flow.pull * k
        speed += flow.pressure
        held = np.array([k, np.ones_like(k)])[[flow.preserve_length, flow.preserve_area]]
        speed -= np.linalg.solve(held * edge @ held.T, held * edge @ speed) @ held
        return speed / (normal * frozen.conj()).real

    return frozen, rate


def node_density(z, resolution):
    """Each edge over the edge wanted there, with the grading taken over all pairs of nodes."""
    _, edge, k, k_s, k_ss = geometry(z)
    rate = np.sqrt(k**2 + np.abs(k_s) + np.abs(k_ss) ** (2 / 3))
    wanted = resolution / np.maximum(rate, 2 * np.pi / edge.sum())
    arc = np.cumsum(edge) - edge / 2
    apart = np.abs(arc - arc[:, None])
    graded = np.min(wanted + 0.15 * np.minimum(apart, edge.sum() - apart), axis=1)
    per_length = 1 / graded.clip(edge / 2.5, edge * 2.5)
    return edge * gaussian_filter1d(per_length, 5, mode="wrap", truncate=6.4)


def rounded(corners, radii, arcs):
    """The polygon with each corner's ramp convolved, by quadrature, with its own kernel."""
    z = as_complex(corners)
    sides = np.roll(z, -1) - z
    knots = np.concatenate([[0], np.cumsum(np.abs(sides))])
    jumps = sides / np.abs(sides) - np.roll(sides / np.abs(sides), 1)
    x = np.linspace(-1, 1, 4001)
    bell = (1 - x**2) ** 10
    kernel = bell * (1 - x**2 * (bell @ x**2) / (bell @ x**4))
    kernel /= kernel.sum()
    result = np.interp(arcs % knots[-1], knots, np.append(z, z[0]))
    for knot, jump, radius in zip(knots, jumps, radii, strict=False):
        away = (arcs - knot + knots[-1] / 2) % knots[-1] - knots[-1] / 2
        result += jump * (np.abs(away[:, None] - radius * x) @ kernel - np.abs(away)) / 2
    return result
