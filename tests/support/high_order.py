"""The high-order scheme's kernels, the plain way: dense matrices, and NumPy's own functions."""

import numpy as np
from numpy.polynomial.polynomial import polyval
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


def node_density(z, resolution, tolerance):
    """Each edge over the edge wanted there, with the grading taken over all pairs of nodes."""
    _, edge, k, k_s, k_ss = geometry(z)
    rate = np.sqrt(k**2 + np.abs(k_s) + np.abs(k_ss) ** (2 / 3))
    middle = np.average(z, weights=edge)
    allowed = tolerance * 2 * np.sqrt(np.average(np.abs(z - middle) ** 2, weights=edge))
    ripple = np.abs(np.diff(np.concatenate([k[-3:], k, k[:3]]), 6)) * edge**2 / (150 * allowed)
    rate = np.maximum(rate, resolution * ripple ** (1 / 8) / edge)
    wanted = resolution / np.maximum(rate, 2 * np.pi / edge.sum())
    arc = np.cumsum(edge) - edge / 2
    apart = np.abs(arc - arc[:, None])
    graded = np.min(wanted + 0.15 * np.minimum(apart, edge.sum() - apart), axis=1)
    per_length = 1 / graded.clip(edge / 2.5, edge * 2.5)
    return edge * gaussian_filter1d(per_length, 5, mode="wrap", truncate=6.4)


def spread(corners, scales, pieces, arcs):
    """The polygon plus each corner's profile, over the laps before and after as well."""
    z = as_complex(corners)
    sides = np.roll(z, -1) - z
    knots = np.concatenate([[0], np.cumsum(np.abs(sides))])
    after, before = sides / np.abs(sides), np.roll(sides / np.abs(sides), 1)
    ways = before * np.exp(0.5j * np.angle(after / before))
    result = np.interp(arcs % knots[-1], knots, np.append(z, z[0]))
    for j, lap in np.ndindex(len(z), 4):
        sigma = (arcs - knots[j] - (lap - 1) * knots[-1]) / scales[j]
        place = (np.sqrt(1 + np.abs(sigma)) - 1) * 12 / 5
        for i in np.flatnonzero(place < 12):
            along, across = polyval(2 * (place[i] % 1) - 1, pieces[j, int(place[i])])
            move = np.sign(sigma[i]) * along * ways[j] + across * (after[j] - before[j]) / 2
            result[i] += scales[j] * move
    return result


def corner_errors(arcs, angles, stretches, scale, reach, j):
    """The law of `corner_scales` under Willmore flow, for each window about corner j."""
    n, total = len(angles), arcs[-1]
    ahead = (arcs[:-1] - arcs[j]) % total
    offsets = np.where(ahead <= total / 2, ahead, ahead - total)
    errors = []
    for distance in np.sort(np.abs(offsets))[1:n]:
        inside = [i for i in np.argsort(offsets) if abs(offsets[i]) <= distance]
        turns = angles[inside]
        span = np.ptp(np.append(0, turns.cumsum()))
        turns[np.abs(turns).argmax()] = 0
        bend = np.ptp(np.append(0, turns.cumsum()))
        power = np.clip(0.25 + 0.75 * (np.pi - span), 0.75, 2)
        apart = max(distance / scale - np.sort(stretches[inside])[-2:].sum(), 0)
        weight = 0.4 * np.tan(min(span, 2.5) / 2) ** 2 * bend
        errors.append(weight * scale * (scale / reach) ** (power - 1) * np.exp(-0.6 * apart))
    return np.array(errors)
