"""Label a picture, or a video's frames."""

from itertools import islice
from typing import Any

import numpy as np

from cain._engine.frames import video_frames
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput
from cain._search.describing import size_of
from cain._semantics.domains import encoder_for, faults
from cain._semantics.labels import Labels, Moment
from cain.ontology import Domain, label
from cain.ontology._view import SIDE

_MOMENTS = 50  # of a video, unless a step is given
_APART = 0.08  # seconds over which motion is measured


def pictures_at(source: Source, time: float, side: int = SIDE) -> tuple[Any, Any, float]:
    """A picture, and in a video the one that follows it after so many seconds."""
    media = source.media
    if not media.visual:
        raise BadInput(f"{source.name} is {media.kind}, and only pictures and video have regions")
    if media.kind != "video":
        return np.asarray(source.picture(side)), None, _APART
    apart = max(1, round(_APART * (rate := media.visual.frame_rate or 25))) / rate
    if time >= (media.duration or np.inf):
        raise BadInput(f"{source.name} ends before {time:g} s")
    frames = video_frames(source.file, media, size_of(media, side), apart, time or None, 3 * apart)
    first, second, *_ = [*(np.asarray(frame.convert("RGB")) for frame in islice(frames, 2)), None, None]
    if first is None:
        raise BadInput(f"{source.name} has no frame at {time:g} s")
    return first, second, apart


def label_source(
    source: Source, domain: Domain, every: float | None = None, progress: Progress = lambda _: None, **options: Any
) -> Labels:
    media, moments, times = source.media, [], [0.0]
    options["vision"] = encoder_for(domain)
    if media.kind == "video" and media.visual:
        rate, length = media.visual.frame_rate or 25, media.duration or 0
        step = max(1, round((every or max(1, length / _MOMENTS)) * rate))
        count = media.visual.frames or int(length * rate) - 2  # the sound may outlast the picture
        times = [number / rate for number in range(0, max(count, 1), step)]
    for time in times:
        picture, following, seconds = pictures_at(source, time)
        with faults():
            found = label(picture, domain, following=following, seconds=seconds, **options)
        moments.append(Moment(round(time, 4) if media.kind == "video" else None, found))
        progress(len(moments) / len(times))
    return Labels(media, source.name, domain, tuple(moments))
