"""Stored reductions of a picture, so that a new size does not decode the original."""

import threading
from functools import lru_cache
from pathlib import Path

from cain._decision.geometry import within
from cain._engine.source import Start
from cain._engine.stand_ins import restarted
from cain._formats.table import RAW
from cain._model.media import Media
from cain._model.raw import Frame, Raw
from cain._model.report import Step
from cain._pictures.decoding import often_resized, read_frames, resized
from cain._pictures.opening import pillow_format
from cain._pictures.tags import credits_of, exif_for
from cain._registry import Registry
from cain._store import store
from cain._store.assets import Asset, folder_of

# The longer sides. Steps are finer where pages ask most, so that little is decoded for nothing.
_SIDES = (4096, 2048, 1448, 1024, 861, 724, 609, 512, 431, 362, 304, 256, 128)
_AT_ONCE = 1024  # the levels up to this are built together
_VERSION = 1
_RECENT_PIXELS = 12_000_000  # at 7 bytes each
_recent: dict[tuple[str, tuple[int, int]], Raw] = {}
_lock = threading.Lock()


@lru_cache(maxsize=1024)
def _levels(media: Media) -> list[tuple[int, int]]:
    """Largest first, and each at most half the original's side, or it would save little."""
    visual = media.visual
    if media.kind != "image" or not (visual and visual.width and visual.height):
        return []
    size = visual.width, visual.height
    sizes = (within(size, side, side) for side in _SIDES if side * 2 <= max(size))
    return [(width, height) for width, height in sizes if width and height and min(width, height) >= 64]


def _format(media: Media) -> str:
    """A photo's levels are JPEG well above any quality that is delivered; the rest lose nothing."""
    photo = media.format in ("jpeg", "heic", "avif", "jp2", "j2k") and media.visual and not media.visual.alpha
    return "jpeg" if photo else "png"


def _key(asset: Asset, size: tuple[int, int]) -> str:
    return f"{folder_of(asset.id)}/pyramid-{_VERSION}/{size[0]}x{size[1]}"


def reduced_start(asset: Asset, tools: Registry, media: Media, steps: tuple[Step, ...]) -> Start | None:
    """The smallest level that has all the pixels which the first step needs, in the original's place."""
    if (steps[-1].params.quality or 0) > 85:
        return None
    cat = tools.tools[steps[0].cat].capabilities
    found = restarted(media, steps, _levels(media)[::-1], _format(media), cat)
    if not found:
        return None
    size = found[0]._size
    ours = all(tools.tools[step.cat].origin == "built in" for step in steps)  # another's tool might draw on the frame
    if ours and max(size) <= _AT_ONCE and (raw := restarted(media, steps, [size], RAW, cat)):
        return Start(_decoded(asset, size, found[0]), *raw)
    return Start(_level(asset, size), *found)


def _decoded(asset: Asset, size: tuple[int, int], level: Media) -> Raw:
    """The small levels that were used last stay in memory, since decoding one is a third of a request's work."""
    with _lock:
        if found := _recent.pop(key := (asset.id, size), None):
            return _recent.setdefault(key, found)
    (frame,) = read_frames(path := _level(asset, size), level, size)
    shared = often_resized(frame.image)
    found = Raw(lambda: iter([Frame(shared)]), tags=credits_of(path, level.format))
    with _lock:
        _recent[key] = found
        while sum(width * height for _, (width, height) in _recent) > _RECENT_PIXELS:
            del _recent[next(iter(_recent))]
    return found


def _level(asset: Asset, size: tuple[int, int]) -> Path:
    kept = store()
    if not (path := kept.blobs.local(_key(asset, size))):
        with kept.workspace.lock(asset.id):
            path = kept.blobs.local(_key(asset, size)) or _build(asset, size)
    return path


def _build(asset: Asset, wanted: tuple[int, int]) -> Path:
    """This level and the small ones that are missing, all from one decoding."""
    kept, media, original = store(), asset.media, asset.path
    sizes = [size for size in _levels(media) if size <= wanted or max(size) <= _AT_ONCE]
    sizes = [size for size in sizes if not kept.blobs.local(_key(asset, size))]
    (frame,) = read_frames(original, media, sizes[0])
    options = {"exif": exif_for(credits_of(original, media.format), None)}
    with kept.workspace.folder() as folder:
        for size in sizes:
            level = resized(frame.image, size)
            level.save(
                folder / "level", pillow_format(_format(media)), quality=93, subsampling=0, compress_level=3, **options
            )
            kept.blobs.put(_key(asset, size), folder / "level")
    path = kept.blobs.local(_key(asset, wanted))
    assert path
    return path
