"""A video's frames for analysis, and drawn frames as a video."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from PIL import Image

from cain._decision import Request, decide
from cain._engine.delivering import extension_of, written_whole
from cain._engine.running import Runner
from cain._errors import NothingFits
from cain._formats.table import RAW
from cain._model.context import Context
from cain._model.media import Media, Visual
from cain._model.raw import Frame, Raw
from cain._model.report import Params, Step
from cain._model.wishes import Wishes
from cain._registry import registry


def video_frames(
    path: Path,
    media: Media,
    size: tuple[int, int],
    step: float,
    start: float | None = None,
    duration: float | None = None,
) -> Iterator[Image.Image]:
    """Through whichever registered tool decodes it to raw frames, which handles rotation and HDR too."""
    assert media.visual
    width, height = size
    visual = Visual(codec=RAW, index=media.visual.index, width=width, height=height, frame_rate=1 / step)
    target, tools = Media(kind="animation", format=RAW, duration=duration or media.duration, visual=visual), registry()
    able = (a for cat in tools.capabilities for a in cat.adaptations if {"scale", "frame-rate"} <= a.operations)
    decoder = next((a for a in able if a.kind == "animation" and RAW in a.outputs and not a.objection(media)), None)
    if not decoder:
        raise NothingFits(f"no registered tool decodes {path.name} to frames")
    with tempfile.TemporaryDirectory(prefix="cain-") as folder:
        raw, _ = Runner(tools.tools, Path(folder), lambda _: None).run(
            path, media, (Step(decoder.cat, target, Params(start=start, duration=duration)),)
        )
        assert isinstance(raw, Raw) and raw.frames
        yield from (frame.image for frame in raw.frames())


def write_video(
    frames: Callable[[], Iterator[Image.Image]],
    size: tuple[int, int],
    rate: float,
    count: int,
    target: Path,
    inputs: Iterable[Path],
) -> None:
    """In the format that the target's extension names."""
    visual = Visual(codec=RAW, width=size[0], height=size[1], frame_rate=rate, frames=count, bit_depth=8)
    media, tools = Media(kind="video", format=RAW, duration=count / rate, visual=visual), registry()
    request = Request(Context(), Wishes(), extension_of(target))
    steps, raw = (
        decide(media, request, tools.capabilities).report.steps,
        Raw(lambda: (Frame(f, 1 / rate) for f in frames())),
    )
    with written_whole(target, inputs) as partial:
        made, _ = Runner(tools.tools, partial.parent, lambda _: None).run(raw, media, steps)
        assert isinstance(made, Path)
        made.replace(partial)
