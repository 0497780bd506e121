"""Media in a line of words."""

from cain._formats.table import codec_named, container_named
from cain._model.media import Media
from cain._quantities import show_amount


def in_words(media: Media) -> str:
    parts = [container_named(media.format).title]
    if visual := media.visual:
        size = f"{visual.width or '?'}x{visual.height or '?'}" + " grey" * (visual.colour == "grey")
        rate = f" at {visual.frame_rate:.4g} fps" if visual.frame_rate and media.kind == "video" else ""
        parts.append(f"{codec_named(visual.codec).title} {size}{rate}" if media.kind == "video" else size)
    for audio in media.audio:
        channels = {1: "mono", 2: "stereo", 6: "5.1", None: ""}.get(audio.channels, f"{audio.channels} channels")
        parts.append(f"{codec_named(audio.codec).title} {channels}".strip())
    parts += [f"{media.duration:.1f} s"] if media.duration else []
    parts += [show_amount(media.bytes, "B")] if media.bytes else []
    return ", ".join(parts)
