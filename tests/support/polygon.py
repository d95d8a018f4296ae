"""A polygon's measures and its Euler step, the plain way: by differences and dense matrices."""

import numpy as np


def edges_and_angles(points):
    edges = np.roll(points, -1, axis=0) - points
    z = edges[:, 0] + 1j * edges[:, 1]
    return np.abs(z), np.angle(z / np.roll(z, 1))


def duals(points):
    lengths = edges_and_angles(points)[0]
    return (lengths + np.roll(lengths, 1)) / 2


def energy(points):
    return np.sum(edges_and_angles(points)[1] ** 2 / duals(points)) / 2


def length(points):
    return edges_and_angles(points)[0].sum()


def area(points):
    (x, y), (next_x, next_y) = points.T, np.roll(points, -1, axis=0).T
    return np.sum(x * next_y - y * next_x) / 2


def bisectors(points):
    edges = np.roll(points, -1, axis=0) - points
    direction = np.arctan2(edges[:, 1], edges[:, 0]) - edges_and_angles(points)[1] / 2
    return np.column_stack([-np.sin(direction), np.cos(direction)])


def normal_gradient(measure, points, delta=1e-6):
    """Column i: the derivative of `measure` as node i moves along its bisector."""
    moves = delta * np.eye(len(points))[:, :, None] * bisectors(points)
    return np.array([measure(points + m) - measure(points - m) for m in moves]).T / (2 * delta)
