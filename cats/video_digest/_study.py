"""One pass over a video: its shots, and how each frame looks and moves."""

from itertools import pairwise
from typing import Any, NamedTuple

from cain.cat import Raw, Task


class Study(NamedTuple):
    rate: float
    shots: list[tuple[int, int]]  # the first frame, and the one after the last
    changes: Any
    contrasts: Any
    looks: Any  # a tiny picture of each frame


def study(task: Task, source: Raw) -> Study:
    import numpy as np
    from cain.descriptors._shots import ShotDetector

    assert source.frames and task.media.visual
    detector, looks = ShotDetector(rate := task.media.visual.frame_rate or 25), []
    for frame in source.frames():
        small = frame.image.convert("RGB").resize((96, 64), reducing_gap=2)
        detector.add(np.asarray(small))
        looks.append(np.asarray(small.reduce(16)).ravel())
        task.progress(0)
    shots = list(pairwise([0, *(boundary.frame for boundary in detector.boundaries()), len(looks)]))
    return Study(rate, shots, np.array(detector.changes), np.array(detector.contrasts), np.array(looks))
