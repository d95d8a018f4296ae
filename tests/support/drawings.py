"""Random SVG drawings, with overlaps, both fill rules, clips, masks and a style sheet."""

import numpy as np

PAGE = 100
_INKS = ["black", "red", "#0a0", "rgb(200,100,0)"]
_SHEET = (
    "<style>.odd{fill-rule:evenodd} g.off>path{display:none} #n3{fill:white} .bare{fill:none}"
    " g .bare.back{fill:#800} [data-kind=gone]{fill-opacity:0!important} path.odd{fill:maroon}"
    " g>circle:first-child{fill:#fff}</style>"
)


def random_drawing(seed):
    """The body of an SVG whose viewBox is 0 0 PAGE PAGE."""
    rng, ids = np.random.default_rng(seed), iter(range(10_000))

    def numbers(count, low=-5, high=PAGE + 5):
        return " ".join(f"{value:.2f}" for value in rng.uniform(low, high, count))

    def maybe(chance, text):
        return text if rng.random() < chance else ""

    def path():
        counts = {"L": 2, "Q": 4, "C": 6, "S": 4, "T": 2}
        steps = [f"{c}{numbers(counts[c])}" for c in rng.choice(list(counts), rng.integers(2, 5))]
        return f"M{numbers(2)}{''.join(steps)}{maybe(0.3, f'A{numbers(2, 9, 40)} 20 0 1 50 50')}z"

    def shape(attributes):
        x, y, a, b = f"{numbers(2, 5, 75)} {numbers(2, 8, 35)}".split()
        forms = [
            f'rect x="{x}" y="{y}" width="{a}" height="{b}" {maybe(0.3, "rx=#4#")}'.replace(
                "#", '"'
            ),
            f'circle cx="{x}" cy="{y}" r="{a}"',
            f'ellipse cx="{x}" cy="{y}" rx="{a}" ry="{b}"',
            f'polygon points="{numbers(14)}"',
            f'path d="{path()}{maybe(0.6, path())}"',
        ]
        return f"<{rng.choice(forms)} {attributes}/>"

    def common():
        turn = f"rotate({numbers(1, -40, 40)} 50 50) skewX({numbers(1, -15, 15)})"
        return (
            maybe(0.3, f' transform="{turn}"')
            + maybe(0.25, f' clip-path="url(#c{rng.integers(3)})"')
            + maybe(0.08, ' mask="url(#m)"')
            + maybe(0.4, f' class="{rng.choice(["odd", "off", "bare", "bare back"])}"')
        )

    def item(depth):
        if depth < 2 and rng.random() < 0.3:
            inner = "".join(item(depth + 1) for _ in range(rng.integers(1, 4)))
            if rng.random() < 0.25:
                return f'<svg x="20" y="9" width="60" height="70" viewBox="9 9 70 70">{inner}</svg>'
            return f"<g{common()}>{inner}</g>"
        fill = "white" if rng.random() < 0.2 else rng.choice(_INKS)
        return shape(
            f'id="n{next(ids)}" fill="{fill}"{common()}'
            + maybe(0.3, ' fill-rule="evenodd"')
            + maybe(0.1, ' data-kind="gone" style="fill-opacity:1"')
        )

    odd, white, black = 'clip-rule="evenodd"', 'fill="white"', 'fill="black"'
    definitions = (
        f'<clipPath id="c0">{shape(odd)}{shape("")}</clipPath>'
        f'<clipPath id="c1" clip-path="url(#c0)" transform="translate(4 3)">{shape("")}</clipPath>'
        '<clipPath id="c2" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".4" r=".45"/>'
        f'</clipPath><mask id="m">{shape(white)}{shape(white)}{shape(black)}</mask>'
    )
    body = "".join(item(0) for _ in range(rng.integers(3, 8)))
    return f'{_SHEET}{definitions}{body}<rect x="1" y="1" width="3" height="3"/>'


NESTED_KINDS = (
    "black and white",
    "many colours",
    "strokes",
    "one even-odd path",
    "one nonzero path",
    "small in large",
)


def nested_drawing(kind, count):
    """A whole SVG with `count` squares, each inside the last or all inside the first."""
    side = 4 * count
    squares = [f"M{i} {i}H{side - i}V{side - i}H{i}Z" for i in range(count, 2 * count)]
    if kind == "small in large":
        columns = int(count**0.5) + 1
        places = [divmod(i, columns) for i in range(count - 1)]
        squares[1:] = [f"M{count + 1 + 2 * x} {count + 1 + 2 * y}h1v1h-1Z" for x, y in places]
    if kind == "one even-odd path":
        body = f'<path fill-rule="evenodd" d="{"".join(squares)}"/>'
    elif kind == "one nonzero path":
        # Two turn one way and two the other, so that the winding number rises to 2 and falls to 0.
        for index, i in enumerate(range(count, 2 * count)):
            if index % 4 > 1:
                squares[index] = f"M{i} {i}V{side - i}H{side - i}V{i}Z"
        body = f'<path d="{"".join(squares)}"/>'
    else:
        body = "".join(f'<path {_paint(kind, i)} d="{d}"/>' for i, d in enumerate(squares))
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}">{body}</svg>'


def _paint(kind, index):
    if kind == "strokes":
        return 'fill="none" stroke="black" stroke-width="0.5"'
    if kind == "many colours":
        return f'fill="#{index % 200:02x}4080"'
    is_white = index > 0 if kind == "small in large" else index % 2
    return 'fill="white"' if is_white else 'fill="black"'
