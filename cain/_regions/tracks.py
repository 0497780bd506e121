"""The objects of one video, as masks, JSON and MPEG-7, and measured against recorded gaze."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PIL import Image

from cain._documents.mpeg7_writer import add_time, add_visual_parts, describe_segment
from cain._documents.xml import add, serialise
from cain._errors import BadInput
from cain._model.media import Media
from cain._regions.found import Mask, add_box, packed, unpacked
from cain.descriptors import Region, Sighting
from cain.descriptors._windows import LAG, WINDOWS, intensity, windowed

VERSION = 1


@dataclass(frozen=True)
class Tracks:
    """For each frame, its time and its objects. `motion` says whether `vectors`, `optical flow` or none was used."""

    media: Media
    method: str
    cat: str
    motion: str | None
    times: tuple[float, ...]
    frames: tuple[tuple[Sighting, ...], ...]
    window: str = "raw"
    model: str | None = None  # the learned one, if it ran

    @property
    def _rate(self) -> float:
        return (self.media.visual and self.media.visual.frame_rate) or 25

    def _windowed(self, window: str) -> "Tracks":
        if window not in WINDOWS:
            raise BadInput(f"window {window[:40]!r}: expected one of {', '.join(WINDOWS)}")
        frames, lag = list(self.frames), round(LAG * self._rate)
        for frame in range(len(frames) if window != "raw" else 0):
            recent = defaultdict(list)
            for sighting in (s for seen in self.frames[max(0, frame - lag) : frame + 1] for s in seen):
                recent[sighting.track].append(sighting)
            frames[frame] = tuple(
                seen[-1]._replace(region=windowed([s.region for s in seen], window, self.media._size))
                for seen in recent.values()
            )
        return replace(self, frames=tuple(frames), window=window)

    def mask(self, frame: int) -> Mask:
        whole = np.zeros(self.media._size[::-1], bool)
        for sighting in self.frames[frame]:
            x, y, width, height = sighting.region.box
            whole[y : y + height, x : x + width] |= Image.fromarray(sighting.region.mask).resize((width, height))
        return whole

    def coverage(self) -> float:
        """The mean share of the picture that the windows take."""
        return float(np.mean([self.mask(frame).mean() for frame in range(len(self.frames))]))

    def containment(self, gaze: Iterable[tuple[int, float, float]]) -> float:
        """The mean share of a frame's gaze points, given as frame, x and y, that lie in its windows."""
        points, shares, (width, height) = defaultdict(list), [], self.media._size
        for frame, x, y in gaze:
            points[frame].append((x, y))
        for frame in points.keys() & range(len(self.frames)):
            mask = self.mask(frame)
            shares.append(
                np.mean([0 <= x < width and 0 <= y < height and mask[int(y), int(x)] for x, y in points[frame]])
            )
        if not shares:
            raise BadInput("no gaze point belongs to a frame of the video")
        return float(np.mean(shares))

    def _tracks(self) -> list[tuple[float, list[tuple[int, Sighting]]]]:
        """Each with its activity, the most active first."""
        tracks = defaultdict(list)
        for frame, seen in enumerate(self.frames):
            for sighting in seen:
                tracks[sighting.track].append((frame, sighting))
        rated = ((round(float(np.mean([s.activity for _, s in track])), 2), track) for track in tracks.values())
        return sorted(rated, key=lambda pair: -pair[0])

    def to_dict(self) -> dict[str, Any]:
        tracks = [
            {"id": track[0][1].track, "kind": track[0][1].region.kind, "activity": activity}
            | {"intensity": intensity(activity, self.media._size, self._rate)}
            | {
                "windows": [
                    {
                        "frame": frame,
                        "box": s.region.box,
                        "score": s.region.score,
                        "speed": s.speed,
                        "activity": s.activity,
                        "mask": packed(s.region.mask),
                    }
                    for frame, s in track
                ]
            }
            for activity, track in self._tracks()
        ]
        facts = {
            "version": VERSION,
            "method": self.method,
            "cat": self.cat,
            "model": self.model,
            "motion": self.motion,
            "window": self.window,
        }
        return facts | {
            "width": self.media._size[0],
            "height": self.media._size[1],
            "times": self.times,
            "tracks": tracks,
        }

    @classmethod
    def _from_dict(cls, media: Media, stored: Mapping[str, Any]) -> "Tracks":
        frames: list[list[Sighting]] = [[] for _ in stored["times"]]
        for track in stored["tracks"]:
            for w in track["windows"]:
                region = Region(track["kind"], w["score"], tuple(w["box"]), unpacked(w["mask"]))
                frames[w["frame"]].append(Sighting(track["id"], region, tuple(w["speed"]), w["activity"]))
        return cls(
            media,
            stored["method"],
            stored["cat"],
            stored["motion"],
            tuple(stored["times"]),
            tuple(map(tuple, frames)),
            model=stored.get("model"),
        )

    def to_mpeg7(self) -> str:
        """Each moving region has a box for every fifth frame."""
        segment, tracks = describe_segment(self.media), self._tracks()
        parent = add_visual_parts(segment, "SpatioTemporalDecomposition", self.method) if tracks else segment
        for activity, track in tracks:
            element = add(parent, "MovingRegion", id=f"track{track[0][1].track}")
            add(add(add(element, "TextAnnotation"), "KeywordAnnotation"), "Keyword", track[0][1].region.kind)
            locator = add(element, "SpatioTemporalLocator")
            for frame, sighting in track[::5]:
                trajectory = add(locator, "ParameterTrajectory", motionModel="still")
                add_time(trajectory, self.times[frame], min(5, track[-1][0] + 1 - frame) / self._rate)
                add_box(add(trajectory, "InitialRegion"), sighting.region)
            add(
                add(element, "VisualDescriptor", xsi_type="MotionActivityType"),
                "Intensity",
                intensity(activity, self.media._size, self._rate),
            )
        return serialise(segment.getroottree().getroot())
