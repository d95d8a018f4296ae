"""What the readers' tests share."""

import numpy as np

from wf.readers import read_curves


def read_file(path, content, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_curves(path, **options)


def signed_area(points):
    x, y = (points - points[0]).T
    return (x * np.roll(y, -1) - np.roll(x, -1) * y).sum() / 2


def ring(count, radius=1.0, center=(0.0, 0.0)):
    angle = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angle), np.sin(angle)]) + center
