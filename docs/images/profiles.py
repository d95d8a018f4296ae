"""Draw profiles.png beside this file:  python docs/images/profiles.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from wf.solvers.lagrangian.high_order.profiles import DIFFUSION, WILLMORE
from wf.solvers.lagrangian.high_order.tabulate import follow

PANELS = {
    "Willmore flow": (WILLMORE, [45, 90, 135, 160, 180]),
    "Curve diffusion": (DIFFUSION, [45, 90, 135, 160, 175]),
}
REACH = 9.0  # of each wedge's sides, in units of ℓ
PLACES = [0, 17, 29, 37, 43.5]  # of the tips, so that no two wedges overlap

figure = Figure(figsize=(9, 5), layout="constrained")
for axes, (title, (family, degrees)) in zip(figure.subplots(2), PANELS.items(), strict=True):
    angles = np.radians(degrees)
    for place, angle, half in zip(PLACES, angles, follow(family.flow, angles), strict=True):
        end = REACH * np.exp(0.5j * angle)
        axes.plot(place + end.real * np.array([-1, 0, 1]), [end.imag, 0, end.imag], "0.7", lw=1)
        shown = np.hypot(half.x, half.y) < REACH
        x, y = half.x[shown], half.y[shown]
        axes.plot(place + np.append(-x[::-1], x), np.append(y[::-1], y), "C0")
        axes.text(place, -2.6, f"{np.degrees(angle):.0f}°", ha="center")
    axes.set(title=title, aspect="equal", xticks=[], ylim=(-3, REACH), ylabel="Distance / ℓ")
    axes.spines[["top", "right", "bottom"]].set_visible(False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)
