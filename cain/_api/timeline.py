"""The Python interface for shots and streaming."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from cain._api.adapting import Options
from cain._engine.delivering import written_whole
from cain._engine.requests import Place, own_request
from cain._engine.running import Progress
from cain._errors import BadInput
from cain._probe import probe
from cain._registry import registry

if TYPE_CHECKING:
    from cain._temporal.shots import Shots


def shots(source: Place, *, progress: Progress | None = None) -> "Shots":
    """A video's shots, each with its transition, its keyframe and its motion activity."""
    from cain._temporal.shots import find_shots

    return find_shots(Path(source), probe(Path(source)), progress or (lambda _: None))


def stream(
    source: Place,
    folder: Place,
    *,
    ued: Place | None = None,
    device: Place | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Path:
    """Write HLS into a new folder, with a ladder up to what the context allows. Gives the master playlist."""
    from cain._temporal import hls

    path, folder, tools = Path(source), Path(folder), registry()
    rungs = hls.ladder(media := probe(path), own_request(ued, device, options, None), tools)
    if os.path.exists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput(f"{folder} exists; give a new or empty folder")
    count = len(hls.boundaries(media)) - 1
    with suppress(OSError):
        folder.rmdir()
    with written_whole(folder, ()) as partial:
        partial.mkdir()
        (partial / "master.m3u8").write_text(hls.master_playlist(rungs, lambda n: f"{n}.m3u8"))
        for height, rung in enumerate(rungs):
            (partial / f"{height}.m3u8").write_text(hls.media_playlist(media, f"{height}-{{}}.ts".format))
            for number in range(count):
                with tempfile.TemporaryDirectory(dir=partial.parent) as scratch:
                    made = hls.write_segment(path, media, rung, number, tools, Path(scratch), lambda _: None)
                    made.rename(partial / f"{height}-{number}.ts")
                if progress:
                    progress((height * count + number + 1) / (len(rungs) * count))
    return folder / "master.m3u8"
