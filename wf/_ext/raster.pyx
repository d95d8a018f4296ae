"""Antialiased strokes and even-odd fills as coverage masks, and painting through a mask.

Pillow does not antialias lines, and importing matplotlib takes longer than drawing a whole GIF.
A segment is a row (x0, y0, x1, y1) in pixels; pixel [row, column] is centred on (column, row).
"""

import numpy as np

from libc.math cimport ceil, sqrt


cdef inline double clamp(double value, double low, double high) noexcept nogil:
    return (value if value < high else high) if value > low else low


cdef inline Py_ssize_t first_pixel(double position, Py_ssize_t count) noexcept nogil:
    """The first of `count` pixels at or past a position, or `count` if there is none."""
    return <Py_ssize_t>ceil(clamp(position, 0, count))


def stroke(const double[:, ::1] segments, double width, Py_ssize_t rows, Py_ssize_t columns):
    """Coverage, 0 to 255, of the points within width/2 of any segment."""
    mask = np.zeros((rows, columns), dtype=np.uint8)
    cdef unsigned char[:, ::1] cover = mask
    cdef double reach = width / 2 + 0.5
    cdef double x, y, dx, dy, inverse, left, right, along, across, t
    cdef Py_ssize_t i, row, column
    cdef unsigned char level
    with nogil:
        for i in range(segments.shape[0]):
            x, y = segments[i, 0], segments[i, 1]
            dx, dy = segments[i, 2] - x, segments[i, 3] - y
            inverse = 1 / (dx * dx + dy * dy + 1e-12)
            for row in range(
                first_pixel(min(y, y + dy) - reach, rows), first_pixel(max(y, y + dy) + reach, rows)
            ):
                # Only the part of the segment within reach of this row can touch it.
                left, right = x, x + dx
                if abs(dy) > reach:
                    left = x + dx * clamp((row - reach - y) / dy, 0, 1)
                    right = x + dx * clamp((row + reach - y) / dy, 0, 1)
                for column in range(
                    first_pixel(min(left, right) - reach, columns),
                    first_pixel(max(left, right) + reach, columns),
                ):
                    t = clamp(((column - x) * dx + (row - y) * dy) * inverse, 0, 1)
                    along, across = column - x - t * dx, row - y - t * dy
                    level = <unsigned char>(
                        255 * clamp(reach - sqrt(along * along + across * across), 0, 1) + 0.5
                    )
                    cover[row, column] = max(cover[row, column], level)
    return mask


def fill(const double[:, ::1] segments, Py_ssize_t rows, Py_ssize_t columns):
    """255 at the pixel centres that closed loops of segments enclose an odd number of times."""
    mask = np.zeros((rows, columns), dtype=np.uint8)
    cdef unsigned char[:, ::1] cover = mask
    cdef double x0, y0, x1, y1
    cdef Py_ssize_t i, row, column
    cdef unsigned char inside
    with nogil:
        for i in range(segments.shape[0]):
            x0, y0, x1, y1 = segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3]
            for row in range(first_pixel(min(y0, y1), rows), first_pixel(max(y0, y1), rows)):
                column = first_pixel(x0 + (x1 - x0) * (row - y0) / (y1 - y0), columns)
                if column < columns:
                    cover[row, column] ^= 255
        for row in range(rows):
            inside = 0
            for column in range(columns):
                inside ^= cover[row, column]
                cover[row, column] = inside
    return mask


def blend(unsigned int[:, :] pixels, const unsigned char[:, :] cover, unsigned int colour):
    """Lay a colour over pixels of the form 0xBBGGRR, as far as each is covered."""
    if pixels.shape[0] != cover.shape[0] or pixels.shape[1] != cover.shape[1]:
        raise ValueError("the pixels and their coverage differ in shape")
    cdef Py_ssize_t row, column
    cdef unsigned int level, mixed, shift, over, under
    with nogil:
        for row in range(cover.shape[0]):
            for column in range(cover.shape[1]):
                level = cover[row, column]
                if level == 255:
                    pixels[row, column] = colour
                elif level:
                    mixed = 0
                    for shift in range(0, 24, 8):
                        over, under = colour >> shift & 255, pixels[row, column] >> shift & 255
                        mixed |= (over * level + under * (255 - level) + 127) // 255 << shift
                    pixels[row, column] = mixed
