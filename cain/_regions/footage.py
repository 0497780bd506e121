"""A video as analysis reads it: upright frames, with the stream's own motion vectors."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

import av
import numpy as np
from av.video.frame import PictureType
from numpy.typing import NDArray

from cain._errors import BadInput
from cain._model.media import Visual
from cain.descriptors._shots import ShotDetector
from cain.descriptors._vectors import Vectors

WITH_VECTORS = ("mpeg1", "mpeg2", "mpeg4", "h263", "h264")
# For each EXIF orientation: whether the axes swap, and then whether x and y are mirrored.
_TURNS = ((0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1))


class _Still:
    """One frame. Its pixels are converted only if they are asked for."""

    def __init__(self, frame: av.VideoFrame, time: float, distances: tuple[int, int], footage: "Reel") -> None:
        self.time, self._frame, self._distances, self._footage = time, frame, distances, footage

    def picture(self, side: int, grey: bool = False) -> NDArray[np.uint8]:
        """Upright, with square pixels, and at most this large."""
        swap, across, down = self._footage._turn
        width, height = self._footage.size_within(side)[:: -1 if swap else 1]
        scaler = self._footage._scalers.setdefault((side, grey), av.video.reformatter.VideoReformatter())
        pixels: Any = scaler.reformat(
            self._frame, width, height, "gray" if grey else "rgb24", interpolation="AREA", threads=1
        ).to_ndarray()
        return np.ascontiguousarray(
            (pixels.swapaxes(0, 1) if swap else pixels)[:: -1 if down else 1, :: -1 if across else 1]
        )

    def captions(self) -> bytes:
        data: Any = self._frame.side_data.get("A53_CC")
        return b"" if data is None else bytes(data)

    def vectors(self) -> Vectors:
        """In displayed pixels."""
        data: Any = self._frame.side_data.get("MOTION_VECTORS")
        if data is None or not len(found := data.to_ndarray()):
            return []
        past, (swap, *mirrors), stored = (
            found["source"] < 0,
            self._footage._turn,
            [self._frame.width, self._frame.height],
        )
        rows = np.array([found[name] for name in ("dst_x", "dst_y", "w", "motion_x", "motion_y")], np.float32)
        rows[2] *= found["h"]
        rows[3:] /= found["motion_scale"] * np.where(past, -self._distances[0], self._distances[1])
        rows, stored = (rows[[1, 0, 2, 4, 3]], stored[::-1]) if swap else (rows, stored)
        for axis, mirrored in enumerate(mirrors):
            if mirrored:
                rows[axis], rows[axis + 3] = np.maximum(stored[axis] - rows[axis], 0), -rows[axis + 3]
            rows[axis::3] *= self._footage.size[axis] / stored[axis]
        return [rows.compress(chosen, 1) for chosen in (past, ~past) if np.count_nonzero(chosen) > len(past) // 8]


class Reel:
    """Footage from a file or a pipe. Times count from the start of the part that is read."""

    def __init__(
        self,
        opener: Callable[[], AbstractContextManager[av.container.InputContainer]],
        visual: Visual,
        span: tuple[float, float | None] = (0, None),
        tick: Callable[[float], None] = lambda _: None,
    ) -> None:
        assert visual.width and visual.height
        self.size, self.rate = (visual.width, visual.height), visual.frame_rate or 25
        self._nested = visual.codec == "h264"
        self.has_vectors = visual.codec in WITH_VECTORS
        self.times: deque[float] = deque()  # of the frames that were read, until someone takes them
        self.shots: ShotDetector | None = None  # sees every frame
        self._opener, self._index, self._span, self._tick = opener, visual.index, span, tick
        self._turn, self._scalers = _TURNS[visual.orientation - 1], dict[object, Any]()

    def size_within(self, side: int) -> tuple[int, int]:
        width, height = (max(2, round(length * min(1, side / max(self.size)))) for length in self.size)
        return width, height

    def frames(self, pixels: bool = True) -> Iterator[_Still]:
        (start, length), anchor, gap, seen = self._span, 0, 3, False
        time = -1 / self.rate
        with self._opener() as container:
            stream: Any = container.streams[self._index]
            skipped = {} if pixels else {"skip_loop_filter": "all"} | ({} if self.shots else {"skip_idct": "all"})
            stream.codec_context.options = {"flags2": "+export_mvs"} | skipped
            stream.thread_type, origin = "AUTO", (container.start_time or 0) / 1e6
            if start > 10:
                container.seek(int((origin + start - 5) * 1e6))
            for number, frame in enumerate(_decoded(container, stream)):
                stated = time if frame.time is None else frame.time - origin - start
                time = stated if stated > time or (not number and frame.time is not None) else time + 1 / self.rate
                # How far the frames that it refers to are, if the pattern of B frames goes on as before.
                distances = max(1, number - anchor), max(1, anchor + gap - number)
                if frame.pict_type != PictureType.B:
                    anchor, gap = number, distances[0]
                elif self._nested and distances != (2, 2):  # its B frames refer to each other
                    distances = 1, 1
                if length and time >= length - 1e-4:
                    return
                if time > -1e-4:
                    self.times.append(time)
                    self._tick(time)
                    seen = True
                    still = _Still(frame, time, distances, self)
                    if self.shots:
                        self.shots.add(still.picture(96))
                    yield still
        if not seen:
            raise BadInput("the video has no frame that can be decoded")


def _decoded(container: av.container.InputContainer, stream: Any) -> Iterator[av.VideoFrame]:
    """Damaged packets are passed over, as the transcoder passes over them."""
    for packet in container.demux(stream):
        try:
            yield from stream.decode(packet)
        except av.InvalidDataError:
            continue
