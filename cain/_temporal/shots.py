"""A video's shots."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cain import descriptors
from cain._documents.mpeg7_writer import add_time, add_visual_parts, describe_segment, time_point
from cain._documents.xml import add, serialise
from cain._errors import BadInput
from cain._model.media import Media
from cain._regions.following import reel_of
from cain.descriptors._camera import optical_flow
from cain.descriptors._shots import ShotDetector, keyframe
from cain.descriptors._windows import intensity

_EVERY = 5  # frames between two looks at the motion


class Shot(NamedTuple):
    """It begins with a `transition`. `keyframe` is a frame's number, and `activity` is MPEG-7's, from 1 to 5."""

    start_frame: int
    start: float
    end: float
    keyframe: int
    keyframe_time: float
    transition: str
    activity: int


@dataclass(frozen=True)
class Shots:
    media: Media
    shots: tuple[Shot, ...]
    _path: Path

    def to_dict(self) -> dict[str, Any]:
        return {"version": 1, "shots": [shot._asdict() for shot in self.shots]}

    def to_mpeg7(self) -> str:
        """It reads the video again, for the keyframes' descriptors."""
        segment = describe_segment(self.media)
        parent, waiting = (
            add_visual_parts(segment, "TemporalDecomposition", "shots"),
            {s.keyframe: s for s in self.shots},
        )
        for number, still in enumerate(reel_of(self._path, self.media, (0, None), lambda _: None).frames()):
            if shot := waiting.get(number):
                add_time(element := add(parent, "VideoSegment"), shot.start, shot.end - shot.start)
                add(add(element, "VisualDescriptor", xsi_type="MotionActivityType"), "Intensity", shot.activity)
                frame = add(
                    add(element, "TemporalDecomposition", criteria="keyframe"), "StillRegion", id=f"frame{number}"
                )
                add(frame, "MediaTimePoint", time_point(shot.keyframe_time))
                extractors = (descriptors.color_layout, descriptors.dominant_color, descriptors.edge_histogram)
                frame.extend(descriptors.to_xml(extract(still.picture(384))) for extract in extractors)
        return serialise(segment.getroottree().getroot())


def find_shots(path: Path, media: Media, progress: Callable[[float], None]) -> Shots:
    if media.kind != "video":
        raise BadInput(f"{path.name} is {media.kind}, and only a video has shots")
    reel, spreads, earlier = reel_of(path, media, (0, None), progress), dict[int, float](), None
    reel.shots = detector = ShotDetector(reel.rate)
    for number, still in enumerate(reel.frames(pixels=False)):
        if reel.has_vectors and number % _EVERY == 1 and (vectors := still.vectors()):
            area, lengths = vectors[0][2], np.hypot(*vectors[0][3:])
            spreads[number] = float(
                np.sqrt(np.average((lengths - np.average(lengths, weights=area)) ** 2, weights=area))
            )
        elif not reel.has_vectors and number % _EVERY < 2:
            grey = still.picture(128, grey=True)
            if number % _EVERY and earlier is not None:
                spreads[number] = (
                    float(np.linalg.norm(optical_flow(earlier, grey), axis=2).std()) * reel.size[0] / grey.shape[1]
                )
            earlier = grey
    times, shots = [round(time, 4) for time in (*reel.times, reel.times[-1] + 1 / reel.rate)], []
    changes, contrasts = np.array(detector.changes), np.array(detector.contrasts)
    for (start, kind), (end, _) in pairwise([(0, "start"), *detector.boundaries(), (len(changes), "end")]):
        key, spread = (
            keyframe(changes, contrasts, start, end),
            [spreads[n] for n in range(start + 1, end) if n in spreads],
        )
        activity = intensity(float(np.median(spread or [0])), reel.size, reel.rate)
        shots.append(Shot(start, times[start], times[end], key, times[key], kind, activity))
    return Shots(media, tuple(shots), path)
