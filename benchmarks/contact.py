"""What blocked contact costs: where nothing touches, in line contact, and as curves multiply."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

import wf
from benchmarks.harness import Ratio, duration, seconds_in_turns


def measure() -> Iterator[Ratio]:
    for shape, end in ("ellipse", 2.56), ("square", 0.1):
        case = {"curve": {"shape": shape}, "time": {"end": end, "frames": 1}}
        yield _blocked_over_free(f"the {shape}, where nothing touches", case, {}, 1.5)
    clovers = [{"shape": "clover", "center": [3 * place, 0]} for place in range(10)]
    case = {"curve": clovers, "time": {"end": 0.01, "frames": 1}}
    yield _blocked_over_free("ten clovers, where nothing touches", case, {}, 1.5)
    ring = {
        "curve": {"shape": "ellipse", "semi_axes": [1.02, 0.98]},
        "time": {"end": 100, "frames": 1, "stop": "steady"},
    }
    pressed = {"preserve": ["length"], "pressure": 20}
    yield _blocked_over_free("the ring in line contact", ring, pressed, 10)
    yield _packing("until they jam", {}, 0.1, at_most=15)
    yield _packing("into a foam, under pressure", {"pressure": -100}, 0.01)


def _blocked_over_free(
    what: str, case: Mapping[str, Any], flow: Mapping[str, Any], at_most: float
) -> Ratio:
    cases = [{**case, "flow": {**flow, "contact": contact}} for contact in ("block", "pass")]
    return _ratio(f"blocked / free: {what}", cases, 10, at_most)


def _packing(what: str, flow: Mapping[str, Any], end: float, at_most: float | None = None) -> Ratio:
    """Discs of random sizes, one to each unit square of a box, swell under Willmore flow."""

    def case(columns: int, rows: int) -> dict[str, Any]:
        rng = np.random.default_rng(0)
        radii = rng.uniform(0.28, 0.44, columns * rows)
        centres = np.argwhere(np.ones((columns, rows))) + 0.5
        centres += rng.uniform(-1, 1, centres.shape) * (0.49 - radii[:, None])
        return {
            "curve": [
                {"shape": "circle", "radius": radius, "center": centre}
                for radius, centre in zip(radii.tolist(), centres.tolist(), strict=True)
            ],
            "wall": {"points": [[0, 0], [columns, 0], [columns, rows], [0, rows]]},
            "flow": {**flow, "contact": "block"},
            "time": {"end": end, "frames": 1},
            "lagrangian": {"nodes": 100},
        }

    return _ratio(f"100 curves / 10, packed {what}", [case(10, 10), case(5, 2)], 3, at_most)


def _ratio(what: str, cases: list[dict[str, Any]], rounds: int, at_most: float | None) -> Ratio:
    first, second = seconds_in_turns(*(partial(wf.run, case) for case in cases), rounds=rounds)
    return Ratio(what, first / second, f"{duration(first)} / {duration(second)}", at_most=at_most)
