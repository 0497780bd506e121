"""From raw frames and samples to the three streams."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ffmpeg
from PIL import Image, ImageDraw

from cain.cat import Ffmpeg, NothingFits, Raw, Task, probe

_SIDE = 320  # of the mask


def split(task: Task) -> None:
    """Each stream has a constant quality, and all three move together until the file fits."""
    visual, params = task.target.visual, task.params
    assert visual and visual.width and visual.height
    scale = min(1, _SIDE / max(visual.width, visual.height))
    size = max(2, round(visual.width * scale / 2) * 2), max(2, round(visual.height * scale / 2) * 2)
    with (masks := task.scratch / "masks").open("wb") as file:
        for number, mask in enumerate(_masks(task, size)):
            task.progress(min(0.5, number / (visual.frame_rate or 25) / (task.target.duration or 1e9) / 2))
            file.write(mask.tobytes())
    level, trial = 23 + (70 - (params.quality or 70)) * 0.35, task.scratch / "trial"
    for attempt in range(6):
        _write(task, masks, size, level, trial)
        made = probe(trial)
        allowed = min(
            params.max_bytes or float("inf"), (params.max_bit_rate or float("inf")) * (made.duration or 1) / 8
        )
        if (share := trial.stat().st_size / allowed) <= 1:
            trial.replace(task.output)
            if share > 0.9 or not visual.bit_rate or attempt > 2:
                return
        level = min(51, max(10, level + 6 * math.log2(share / 0.95)))
    if not task.output.exists():
        raise NothingFits("three streams do not fit the budget")


def _masks(task: Task, size: tuple[int, int]) -> Iterator[Image.Image]:
    """The focus, or where there is none, the subject."""
    import numpy as np
    from cain.descriptors._objects import carry_masks

    visual = task.target.visual
    assert visual and visual.width
    if task.has_focus:
        for number, _ in enumerate(task.frames()):
            mask, scale = Image.new("L", size), size[0] / visual.width
            for x, y, w, h in task.focus_at(number / (visual.frame_rate or 25)):
                ImageDraw.Draw(mask).rectangle([edge * scale for edge in (x, y, x + w, y + h)], 255)
            yield mask
        return
    for found in carry_masks(
        np.asarray(frame.image.convert("RGB").resize(size, reducing_gap=2)) for frame in task.frames()
    ):
        mask = Image.new("L", size)
        for sighting in found:
            mask.paste(255, sighting.region.box[:2], Image.fromarray(sighting.region.mask))
        yield mask


def _write(task: Task, masks: Path, size: tuple[int, int], level: float, path: Path) -> None:
    visual, source = task.target.visual, task.source
    assert visual and isinstance(source, Raw)
    raw = {"f": "rawvideo", "framerate": f"{visual.frame_rate or 25:.6f}"}
    options: dict[str, Any] = {
        "c:v": "libx264",
        "preset": "fast",
        "pix_fmt": "yuv420p",
        "g": round(4 * (visual.frame_rate or 25)),
    }
    for number, (title, change) in enumerate((("background", 7), ("objects", 0), ("mask", 14))):
        options |= {f"crf:v:{number}": f"{min(51, level + change):.2f}", f"metadata:s:v:{number}": f"title={title}"}
        options[f"disposition:v:{number}"] = "0" if number else "default"
    with Ffmpeg(task.scratch, lambda _: task.progress(0.5)) as run:
        pixels = (frame.image.convert("RGB").tobytes() for frame in task.frames())
        picture = run.input(pixels, pix_fmt="rgb24", s=f"{visual.width}x{visual.height}", **raw)
        picture = (
            picture.filter("scale", out_range="tv", out_color_matrix="smpte170m").filter("format", "yuv420p").split()
        )
        mask = run.input(masks, pix_fmt="gray", s="{}x{}".format(*size), **raw).filter("dilation").split()
        # The objects reach past their mask, so that the edge of the black does not show.
        wider = mask[0].filter("dilation").filter("dilation").filter("scale", visual.width, visual.height)
        cut_out = ffmpeg.filter([picture[1].filter("format", "yuva420p"), wider], "alphamerge")
        streams = [picture[0], picture[2].filter("drawbox", color="black", t="fill").overlay(cut_out), mask[1]]
        for track in task.target.audio if source.samples else ():
            assert source.samples
            given = task.media.audio[0]
            streams.append(
                run.input(source.samples(), f="s16le", ar=given.sample_rate, ch_layout=f"{given.channels or 2}c")
            )
            options |= {"c:a": "aac", "b:a": track.bit_rate, "ar": track.sample_rate, "ac": track.channels}
        options |= Ffmpeg.metadata_options(task.tags() | {"CAIN_OBJECTS": "1"}, task.target)
        run.run(ffmpeg.output(*streams, path.name, f="matroska", **options))
