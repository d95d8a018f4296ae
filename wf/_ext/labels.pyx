"""The boundaries of every label in an image, along the edges of its pixels.

Corner (i, j) is the top left one of the pixel in row i and column j. A ring has its label on the
left, as the image looks. It has a point wherever it turns or its neighbour changes, so two labels
have the same points along a border that they share.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

ctypedef fused bits:  # labels are only compared, so any type is viewed as one of these
    uint8_t
    uint16_t
    uint32_t
    uint64_t


def count_points(const bits[:, ::1] image, uint64_t background):
    """How many points `trace` gives. The image must have a frame of background."""
    cdef Py_ssize_t i, j, count = 0
    cdef bits a, b, c, d, ground = <bits> background
    with nogil:
        for i in range(1, image.shape[0]):
            for j in range(1, image.shape[1]):
                a, b, c, d = image[i - 1, j - 1], image[i - 1, j], image[i, j], image[i, j - 1]
                if not is_straight(a, b, c, d):
                    count += ((a != ground and a != b) + (b != ground and b != c)
                              + (c != ground and c != d) + (d != ground and d != a))
    return count


def trace(const bits[:, ::1] image, uint64_t background):
    """Simple rings: all their corners (i, j), where each ring ends, and its label's bits.

    Pixels that meet only at a corner are not joined. A ring that comes back to such a corner is
    cut there into two, which touch.
    """
    cdef Py_ssize_t rows = image.shape[0], columns = image.shape[1]
    array = np.asarray(image)
    if (array[[0, rows - 1]] != background).any() or (
            array[:, [0, columns - 1]] != background).any():
        raise ValueError("expected an image with a frame of background")
    cdef Py_ssize_t total = count_points(image, background)
    if total >= 2 ** 31 - 1:
        raise ValueError("too many points")
    corners, ends = np.empty((total, 2), dtype=np.intc), np.empty(total // 4, dtype=np.intp)
    values = np.empty(total // 4, dtype=array.dtype)
    cdef int[:, ::1] out = corners, path = np.empty((total + 1, 2), dtype=np.intc)
    cdef Py_ssize_t[::1] end = ends
    cdef bits[::1] value = values
    cdef uint8_t[:, ::1] traced = np.zeros((rows, columns), dtype=np.uint8)  # a pixel's left edge
    # For a corner at which a label meets itself diagonally, its place on the path, from 1.
    cdef int[:, ::1] place = np.zeros((rows, columns), dtype=np.intc)
    cdef Py_ssize_t row, column, i, j, di, dj, k, first, length, written = 0, rings = 0
    cdef bits label, a, b, c, d, ground = <bits> background
    cdef bint closed
    with nogil:
        for row in range(1, rows - 1):
            for column in range(1, columns - 1):
                label = image[row, column]
                if label == ground or label == image[row, column - 1] or traced[row, column]:
                    continue
                i, j, di, dj, length, closed = row, column, 1, 0, 0, False
                while not closed:
                    if di == 1:
                        traced[i, j] = True
                    i, j = i + di, j + dj
                    a, b = image[i - 1, j - 1], image[i - 1, j]
                    c, d = image[i, j], image[i, j - 1]
                    if not is_straight(a, b, c, d):
                        first = place[i, j] - 1
                        if 0 <= first < length and path[first, 0] == i and path[first, 1] == j:
                            for k in range(first, length):
                                out[written, 0], out[written, 1] = path[k, 0], path[k, 1]
                                written += 1
                            end[rings], value[rings] = written, label
                            rings, length = rings + 1, first
                        path[length, 0], path[length, 1] = <int> i, <int> j
                        length += 1
                        if a == c or b == d:
                            place[i, j] = <int> length
                        # Keep the label on the left: turn left if it ends, right if it is in front.
                        if image[i + (di - dj - 1) // 2, j + (dj + di - 1) // 2] != label:
                            di, dj = -dj, di
                        elif image[i + (di + dj - 1) // 2, j + (dj - di - 1) // 2] == label:
                            di, dj = dj, -di
                    closed = i == row and j == column and di == 1
                for k in range(length):
                    out[written, 0], out[written, 1] = path[k, 0], path[k, 1]
                    written += 1
                end[rings], value[rings] = written, label
                rings += 1
    return corners, ends[:rings], values[:rings]


cdef inline bint is_straight(bits a, bits b, bits c, bits d) noexcept nogil:
    """Whether at most one straight border runs between four pixels, given clockwise."""
    return (a == b and c == d) or (a == d and b == c)
