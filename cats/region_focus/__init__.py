"""Regions of interest in pictures."""

from typing import TYPE_CHECKING

import cain.descriptors as descriptors
from cain.cats.region_focus._smoothing import smoothed

from cain.cat import Frame, Query, Raw, Task

if TYPE_CHECKING:
    from cain.descriptors import Region


def find(query: Query) -> "list[Region]":
    import numpy as np

    picture = np.asarray(query.picture)
    match query.method:
        case "faces":
            return descriptors.find_faces(picture, side=800)
        case "flesh":
            return descriptors.find_flesh(picture)
        case "saliency" | "itti":
            return descriptors.find_salient(
                picture, method="itti" if query.method == "itti" else "priors", vision=query.vision
            )
    return [*descriptors.find_faces(picture, side=352), *descriptors.find_salient(picture, vision=query.vision)]


def run(task: Task) -> Raw:
    params = task.params

    def treated(frame: Frame) -> Frame:
        return (
            Frame(smoothed(frame.image, params.focus, params.max_bytes)) if params.focus and params.max_bytes else frame
        )

    return Raw(lambda: map(treated, task.frames()), tags=task.tags(), exif=task.exif())
