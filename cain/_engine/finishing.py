"""What holds for every result, whichever tool made it: no location, and the index first."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cain._ffmpeg import Ffmpeg
from cain._formats.table import container_named
from cain._model.media import PICTURES, Media
from cain._pictures.decoding import read_frames
from cain._pictures.privacy import remove_private_metadata
from cain._probe import probe
from cain._probe.movie_tags import blank_private_tags


def copy_original(source: Path, media: Media, folder: Path) -> Path:
    if media.kind in PICTURES:  # damage shows only when the pixels are decoded
        for _ in read_frames(source, media, (8, 8)):
            pass
    return Path(shutil.copyfile(source, folder / "original"))


def finish(
    path: Path, media: Media, keep_metadata: bool, needs_index: bool, progress: Callable[[float], None]
) -> tuple[Path, Media]:
    strip = media.private_metadata and not keep_metadata
    if strip and media.kind in PICTURES:
        remove_private_metadata(path, media.format)
        return path, replace(media, private_metadata=False, bytes=path.stat().st_size)
    if strip and container_named(media.format).indexed:
        blank_private_tags(path)
        media = probe(path)
        strip = media.private_metadata  # a track of positions, say
    if not strip and not (needs_index and media.index_first is False):
        return path, media
    import ffmpeg

    from cain._probe.timed import tags_of

    container, wrapped = container_named(media.format), path.with_name("wrapped")
    options = Ffmpeg.metadata_options(tags_of(path, keep_metadata), media)
    options |= {"map_metadata:s": "-1", "c": "copy", "strict": "unofficial"}
    options |= {"movflags": "+faststart"} if container.indexed else {}
    with Ffmpeg(path.parent, lambda _: progress(0.0)) as run:
        given = run.input(path)
        run.run(ffmpeg.output(given["v?"], given["a?"], given["s?"], wrapped.name, f=container.muxer, **options))
    return wrapped, probe(wrapped)
