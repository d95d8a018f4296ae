"""The times at which frames are saved."""

import bisect

from wf.case import Case
from wf.geometry.box import bounding_box

_SAME_TIME = 1e-9  # relative


def frame_times(case: Case) -> list[float]:
    """Those after the initial frame, in order. `time.at` and `time.end` are kept exactly."""
    time = case.time
    if time.spacing == "linear":
        spread = [time.end * frame / time.frames for frame in range(1, time.frames)]
    else:
        first = _first_time(case)
        shares = (frame / (time.frames - 1) for frame in range(time.frames - 1))
        spread = [first ** (1 - share) * time.end**share for share in shares]
    exact = sorted({*time.at, time.end} - {0.0})
    # Twelve digits make 0.0075 of 0.007500000000000001.
    rounded = (float(f"{t:.12g}") for t in spread)
    return sorted({*exact, *(t for t in rounded if t > 0 and not _near_any(t, exact))})


def _first_time(case: Case) -> float:
    """A thousandth of the run; sooner if features 1/20 of the curves' size would be gone by then.

    So a run that is given a distant end, to stop when it is steady, still shows how it began.
    """
    size = max(high - low for low, high in bounding_box(case.outlines))
    return min(case.time.end / 1000, (size / 20) ** case.flow.law.order)


def _near_any(time: float, others: list[float]) -> bool:
    after = bisect.bisect(others, time)
    return any(abs(time - t) <= _SAME_TIME * t for t in others[max(after - 1, 0) : after + 1])
