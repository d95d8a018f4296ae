"""Smooth objects as SVG."""

import re
from typing import BinaryIO

import numpy as np

from wf.smoothing.writers.contents import Contents, as_json, counts_down
from wf.text import printable

# Paul Tol's "muted" colours, less the palest: they stay apart for colour-blind eyes.
_FILLS = ("#332288", "#117733", "#aa4499", "#44aa99", "#882255", "#999933", "#cc6677")
_SVG_SIDE = 800  # pixels, for a file that has no page


def write(file: BinaryIO, contents: Contents) -> None:
    from xml.sax.saxutils import quoteattr

    objects = contents.objects
    first = objects[0][0]
    if page := first.axes.page:
        left, top, width, height = map(float, page)
        zoom, turn = 1.0, ""
    else:
        points = np.concatenate([t.points for _, s in objects for t in (*s.rings, *s.lines)])
        margin = 0.02 * np.ptp(points, axis=0).max()
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        if first.axes.pixels:  # the image's corner, so that the two can be laid over each other
            low, high = np.floor(np.minimum(low + margin, 0)), np.ceil(high)
        (left, top), (width, height) = low.tolist(), (high - low).tolist()
        zoom, turn = 1.0 if first.axes.pixels else _SVG_SIDE / max(width, height), ""
        if not counts_down(first):
            top, turn = -top - height, ' transform="scale(1,-1)"'
    file.write(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{zoom * width:.9g}" '
        f'height="{zoom * height:.9g}" viewBox="{left!r} {top!r} {width!r} {height!r}">\n'
        f'<g fill-rule="evenodd" stroke-width="{max(width, height) / 400:.3g}"{turn}>\n'.encode()
    )
    for number, (given, smooth) in enumerate(objects):
        colour = _FILLS[number % len(_FILLS)] if len(objects) > 1 else "black"
        name = re.sub("[\ufffe\uffff]", "\ufffd", printable(given.name))
        for traces, paint, end in (
            (smooth.rings, f'fill="{colour}"', b"Z"),
            (smooth.lines, f'fill="none" stroke="{colour}"', b""),
        ):
            if traces:
                data = (b"M" + as_json(t.points)[2:-2].replace(b"],[", b" ") + end for t in traces)
                file.write(f'<path id={quoteattr(name)} {paint} d="'.encode())
                file.write(b"".join(data) + b'"/>\n')
                name += " (lines)"
    file.write(b"</g>\n</svg>\n")
