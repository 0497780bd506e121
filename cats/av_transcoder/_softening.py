"""Favour the focus where an encoder takes no regions: soften the rest, which then needs fewer bits."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import ffmpeg
from cain.cats.av_transcoder._filters import fraction
from PIL import Image, ImageDraw, ImageFilter

from cain.cat import Ffmpeg, Task

_CELL = 8  # pixels for one of the mask's


def softened(task: Task, run: Ffmpeg, stream: Any) -> Any:
    visual = task.target.visual
    assert visual and visual.width and visual.height
    size, rate = (-(-visual.width // _CELL), -(-visual.height // _CELL)), visual.frame_rate or 25

    def masks() -> Iterator[bytes]:
        known, mask = None, b""
        for boxes in (task.focus_at(number / rate) for number in count()):
            if boxes != known:
                picture = Image.new("L", size, 0 if boxes else 255)
                for x, y, w, h in boxes:
                    ImageDraw.Draw(picture).rectangle(
                        (x // _CELL - 2, y // _CELL - 2, (x + w) // _CELL + 1, (y + h) // _CELL + 1), 255
                    )
                known, mask = boxes, picture.filter(ImageFilter.BoxBlur(1)).tobytes()
            yield mask

    options = {
        "f": "rawvideo",
        "pix_fmt": "gray",
        "s": "{}x{}".format(*size),
        "framerate": fraction(rate),
        "probesize": 32,
    }
    cover = run.input(masks(), **options).filter("scale", visual.width, visual.height, flags="fast_bilinear")
    both = stream.filter_multi_output("split")
    sharp = ffmpeg.filter([both[0].filter("format", "yuva420p"), cover], "alphamerge", shortest=1)
    small = (max(2, side // 5 * 2) for side in (visual.width, visual.height))
    soft = (
        both[1]
        .filter("scale", *small, flags="bilinear")
        .filter("scale", visual.width, visual.height, flags="fast_bilinear")
    )
    return soft.filter("setsar", 1).overlay(sharp).filter("format", "yuv420p")
