"""Convergence studies as a CSV table and a log-log plot."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from wf.render import View, fonts, style, subplots
from wf.render.scales import log_scale, number
from wf.render.style import LINE, MUTED, SECOND, css, method_label
from wf.store.atomic import make_folder, write_whole
from wf.studies.study import Row, Study

_NORMS = {"l2": ("L2", css(LINE), "o"), "linf": ("L∞", css(SECOND), "s")}
_HEIGHT = 3.9  # inches


def write_report(studies: Sequence[Study], folder: Path) -> list[Path]:
    make_folder(folder)
    table, plot = folder / "eoc.csv", folder / "eoc.png"
    lines: list[Sequence[str]] = [("method", "scheme", *Row._fields, "paper_l2", "paper_linf")]
    for study in studies:
        published = {row.n: (row.l2, row.linf) for row in study.paper}
        for row in study.rows:
            values = (*row, *published.get(row.n, (None, None)))
            lines.append(
                (study.method, study.scheme, *("" if v is None else repr(v) for v in values))
            )
    write_whole(table, (",".join(line).encode() + b"\n" for line in lines))
    with style.context():
        figure = subplots.new_figure(fonts.printable(studies[0].title), View(), _HEIGHT)
        width = min(4.6, (subplots.WIDTH - subplots.EDGE) / len(studies))
        for index, study in enumerate(studies):
            left = (subplots.WIDTH - subplots.EDGE - len(studies) * width) / 2 + index * width
            _plot(subplots.add_axes(figure, left + 0.75, 0.5, width - 0.8, _HEIGHT - 1.15), study)
        subplots.save(figure, plot)
    return [table, plot]


def _plot(axes: Axes, study: Study) -> None:
    shown = [*study.rows, *study.paper]
    errors = [e for row in shown for e in (row.l2, row.linf) if e > 0] or [study.floor.linf]
    y = log_scale(min(errors), max(errors))
    steps = sorted({float(f"{row.h:.3g}") for row in shown})
    x = log_scale(steps[0], steps[-1])._replace(ticks=steps, labels=list(map(number, steps)))
    subplots.scale_axes(axes, x, y, "h", "error")
    axes.grid(True)
    axes.set_title(method_label(study.method, study.scheme))

    def line(rows: Sequence[Row], norm: str, label: str, **line_style: Any) -> None:
        _, colour, marker = _NORMS[norm]
        errors = [max(getattr(row, norm), y.low) for row in rows]
        axes.plot(
            x([row.h for row in rows]),
            y(errors),
            marker=marker,
            c=colour,
            label=label,
            **line_style,
        )

    for norm, (name, _, _) in _NORMS.items():
        order = study.fitted_order(norm)
        label = name if order is None else f"{name}, order {order:.2f}"
        line(study.rows, norm, label, linewidth=1.2, markersize=4, zorder=3)
    for norm, (name, _, _) in _NORMS.items() if study.paper else ():
        line(study.paper, norm, f"{name} of the paper", lw=0.7, ls="--", ms=4, mfc="white", mew=0.7)
    # Below every point, so that it hides none.
    slope = 8 if study.scheme == "high-order" else 2
    guide = min(max(min(row.l2, row.linf), y.low) / row.h**slope for row in shown) / 1.6
    ends = np.array([x.low, x.high])
    axes.plot(x(ends), y(guide * ends**slope), ":", c=css(MUTED), lw=0.8, label=f"slope {slope}")
    if study.floor.linf > y.low:
        floor = float(y(study.floor.linf))
        axes.axhspan(0, floor, color=css(MUTED), alpha=0.12, lw=0, label="the reference's floor")
    axes.legend(loc="upper left")
