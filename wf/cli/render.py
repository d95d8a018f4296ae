"""`wf render`."""

import argparse
import os
import re
from pathlib import Path

from wf.cli.parsing import number, numbers
from wf.cli.terminal import say, show_lines
from wf.errors import InputError

_DESCRIPTION = """\
Draw a saved run again, without recomputing.

examples:
  wf render out/square                          flow.gif and summary.png again
  wf render out/square -o square.pdf            or .png, .svg, .gif
  wf render out/square -o frames/ --size 1920x1080
  wf render out/square -o field.gif --field
  wf render out/square -o corner.svg --panels --times 0,0.001 --zoom 0.6,1.2,0.6,1.2"""

_FEWEST_PIXELS, _MOST_PIXELS = 200, 8000  # a side; at the most, a frame of RGBA is 256 MB
_FIGURES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # or --zoom -1,1,-1,1 is a flag
    add = parser.add_argument
    add("run", type=Path, metavar="RUN", help="a run's folder")
    add(
        "-o",
        "--out",
        action="append",
        metavar="PATH",
        help="a .gif; a .png, .svg or .pdf figure; or a folder for PNG frames (may be repeated)",
    )
    add("--method", choices=("lagrangian", "levelset"), help="draw this method alone")
    add(
        "--times",
        type=numbers("times such as 0,0.001,0.1", lambda times: min(times) >= 0),
        default=[],
        metavar="T1,T2,...",
        help="draw the saved frames nearest to these times",
    )
    add(
        "--zoom",
        type=numbers(
            "a window such as 0.6,1.2,0.6,1.2, with X0 < X1 and Y0 < Y1",
            lambda edges: len(edges) == 4 and edges[0] < edges[1] and edges[2] < edges[3],
        ),
        metavar="X0,X1,Y0,Y1",
        help="show this window, widened to the shape of the axes",
    )
    add("--size", type=_size, default=(None, None), metavar="W[xH]", help="the size in pixels")
    add("--field", action="store_true", help="show the level-set field beneath the curves")
    add("--nodes", action="store_true", help="put a dot on each node")
    add("--panels", action="store_true", help="give each time of a figure its own panel")
    add("--no-energy", action="store_true", help="leave out the chart of the energy")
    add("--title", metavar="TEXT", help="replace the case's title")
    add("--fps", type=number("0.1 to 50", 0.1, 50), metavar="N", help="a GIF's frames a second")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")


def execute(args: argparse.Namespace) -> int:
    from dataclasses import replace

    from wf import render
    from wf.render.scene import longest, nearest_frames
    from wf.store import layout, load
    from wf.store.atomic import make_folder

    targets = args.out or [str(args.run / layout.GIF), str(args.run / layout.FIGURE)]
    writers = {".gif": render.write_gif, "": render.write_frames}
    writers |= dict.fromkeys(_FIGURES, render.write_figure)
    jobs = [(Path(target), writers[_kind(target)]) for target in targets]

    result = load(args.run)
    if args.method:
        if args.method not in result.methods:
            raise InputError(f"{args.run} has no {args.method} method; leave out --method")
        result = replace(result, methods={args.method: result.methods[args.method]})
    if result.status != "complete":
        say(f"{args.run} is not complete ({result.status}); drawing what it saved", "warning")
    saved = longest(result).times
    for time in args.times:
        if abs((nearest := saved[nearest_frames(saved, [time])[0]]) - time) > 1e-9 * time:
            say(f"no frame at t = {time:g}; drawing the nearest, t = {nearest:g}", "warning")

    view = render.View(
        width=args.size[0],
        height=args.size[1],
        times=tuple(args.times),
        zoom=args.zoom and (tuple(args.zoom[:2]), tuple(args.zoom[2:])),
        title=args.title,
        field=args.field,
        nodes=args.nodes,
        energy=not args.no_energy,
        panels=args.panels,
        fps=args.fps,
    )
    for path, write in jobs:
        make_folder(path.parent)
        write(result, path, view)
        if not args.quiet:
            show_lines([str(path)])
    return 0


def _kind(target: str) -> str:
    """The suffix that chooses the format, or nothing for a folder of frames."""
    suffix = Path(target).suffix.lower()
    if not target:
        raise InputError("-o needs the name of a file or a folder")
    if suffix in (".gif", *_FIGURES) and not target.endswith(("/", os.sep)):
        return suffix
    if suffix and not target.endswith(("/", os.sep)) and not os.path.isdir(target):
        raise InputError(
            f"{target}: cannot draw a {suffix} file; end the name in .gif, .png, .svg or .pdf, "
            "or in / for a folder of PNG frames"
        )
    return ""


def _size(text: str) -> tuple[int, int | None]:
    if match := re.fullmatch(r"(\d{1,9})(?:[x×,](\d{1,9}))?", text.lower()):
        sides = [int(side) for side in match.groups() if side]
        if all(_FEWEST_PIXELS <= side <= _MOST_PIXELS for side in sides):
            return sides[0], sides[1] if len(sides) > 1 else None
    raise argparse.ArgumentTypeError(
        f"expected 800 or 1920x1080, with {_FEWEST_PIXELS} to {_MOST_PIXELS} pixels a side, "
        f"not {text!r}"
    )
