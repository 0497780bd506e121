"""Prepare text subtitles for burning in."""

from pathlib import Path

import ffmpeg
from PIL import ImageFont

from cain.cat import Ffmpeg, Task, codec_named

NO_FONT = "failed to find any fallback"


def burning_options(task: Task) -> dict[str, str] | None:
    """The subtitles filter's. The text is extracted first, so that the user's file name never enters a graph."""
    subtitle = next((s for s in task.media.subtitles if s.index == task.params.burn), None)
    if not subtitle or not codec_named(subtitle.codec).text:
        return None
    if not (task.scratch / "burn.ass").exists():
        assert isinstance(task.source, Path)
        with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
            run.run(ffmpeg.output(run.input(task.source)[str(subtitle.index)], "burn.ass", f="ass"))
        if not _has_font(task):
            (task.scratch / "fonts").mkdir()
            (task.scratch / "fonts/own.ttf").write_bytes(getattr(ImageFont.load_default(10), "font_bytes", b""))
    own = {"fontsdir": "fonts", "force_style": "FontName=Aileron"} if (task.scratch / "fonts").exists() else {}
    return {"filename": "burn.ass"} | own


def _has_font(task: Task) -> bool:
    """On a machine with none, Pillow's own serves for plain Latin letters."""
    (task.scratch / "trial.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nA\n")
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        frame = run.input([bytes(64 * 64)], f="rawvideo", pix_fmt="gray", s="64x64").filter("subtitles", "trial.srt")
        return any(
            b"".join(run.read(ffmpeg.output(frame, "pipe:1", f="rawvideo", pix_fmt="gray"), 4096)).strip(b"\0\x10")
        )
