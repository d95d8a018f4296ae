"""The rule of `wf._ext.descent`, in NumPy. It uses the step and the remeshing, tested apart."""

import numpy as np

from support import polygon as plain
from wf._ext.remesh import edge_weights, resampled


def turning(points):
    return round(plain.edges_and_angles(points)[1].sum() / (2 * np.pi))


def size(points):
    weights = plain.duals(points)
    centred = points - np.average(points, axis=0, weights=weights)
    return 2 * np.sqrt(np.average((centred**2).sum(axis=1), weights=weights))


def spread(points):
    return edge_weights(points).max() / edge_weights(points).min()


def plain_descent(stepper, flow, points, limit, tau, held):
    """The points and the spread's limit after an attempt, and which rule decided."""
    n, order = len(points), flow.order

    def objective(p):
        return flow.bending * plain.energy(p) + (flow.pull + flow.diffusion) * plain.length(p)

    def fall(p):
        return 1 - objective(p) / objective(points)

    def constrained(p):
        radius = np.sqrt(plain.length(points) / (2 * plain.energy(points)))
        p = stepper.projected(p, min(tau, 0.01 * radius**order), *held)
        return p if p is not None and turning(p) == turning(points) else None

    trial, error = stepper.stepped(points, tau)
    old, new = (np.roll(p, -1, axis=0) - p for p in (points, trial))
    folded = ((old * new).sum(axis=1) < 0.25 * (old * old).sum(axis=1)).any()
    if error == np.inf or folded or (trial := constrained(trial)) is None:
        return points, limit, "refused"
    if fall(trial) <= 1e-14:
        return points, limit, "refused" if fall(trial) < -1e-12 else "at rest"

    sigma, square = spread(trial), np.abs(plain.edges_and_angles(trial)[1]).max() ** 2
    long_step, limit = tau >= (plain.length(points) / n) ** order, min(limit, 1.3 * sigma)
    uneven = sigma > limit
    if not uneven and not (long_step and fall(trial) < square * (sigma - 1)):
        return trial, limit, "stepped"
    mesh, shortest = resampled(trial, edge_weights(trial), n), None
    for count in range(6 if uneven else 1):
        if (mesh := constrained(mesh)) is None:
            break
        if fall(mesh) > 1e-14:
            return mesh, 1.3 if long_step else 1.3 * spread(mesh), "remeshed"
        shortest = shortest or plain.edges_and_angles(mesh)[0][:-1].min()
        mesh = stepper.stepped(mesh, 4.0 ** (count - 4) * shortest**order, extrapolate=False)[0]
    if fall(trial) * size(points) ** order / tau < min(10 * square**2, 1e-2):
        return points, limit, "at rest"
    return trial, 1.1 * sigma if uneven else limit, "stepped"
