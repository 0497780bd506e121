"""A video's frames for analysis."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from cain._engine.running import Runner
from cain._errors import NothingFits
from cain._formats.table import RAW
from cain._model.media import Media, Visual
from cain._model.raw import Raw
from cain._model.report import Params, Step
from cain._registry import registry


def video_frames(path: Path, media: Media, size: tuple[int, int], step: float) -> Iterator[Image.Image]:
    """Through whichever registered tool decodes it to raw frames, which handles rotation and HDR too."""
    assert media.visual
    width, height = size
    visual = Visual(codec=RAW, index=media.visual.index, width=width, height=height, frame_rate=1 / step)
    target, tools = Media(kind="animation", format=RAW, duration=media.duration, visual=visual), registry()
    able = (a for cat in tools.capabilities for a in cat.adaptations if {"scale", "frame-rate"} <= a.operations)
    decoder = next((a for a in able if a.kind == "animation" and RAW in a.outputs and not a.objection(media)), None)
    if not decoder:
        raise NothingFits(f"no registered tool decodes {path.name} to frames")
    with tempfile.TemporaryDirectory(prefix="cain-") as folder:
        raw, _ = Runner(tools.tools, Path(folder), lambda _: None).run(
            path, media, (Step(decoder.cat, target, Params()),)
        )
        assert isinstance(raw, Raw) and raw.frames
        yield from (frame.image for frame in raw.frames())
