"""Stored reductions of a picture, so that a new size does not decode the original."""

from dataclasses import replace
from pathlib import Path

from cain._decision.geometry import within
from cain._engine.source import Start
from cain._model.media import Media
from cain._pictures.decoding import read_frames, resized
from cain._pictures.opening import pillow_format
from cain._pictures.tags import credits_of, exif_for
from cain._registry import Registry
from cain._store import store
from cain._store.assets import Asset, folder_of

# The longer sides. Steps are finer where pages ask most, so that little is decoded for nothing.
_SIDES = (4096, 2048, 1448, 1024, 861, 724, 609, 512, 431, 362, 304, 256, 128)
_AT_ONCE = 1024  # the levels up to this are built together
_VERSION = 1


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


def reduced_start(asset: Asset, tools: Registry, start: Start) -> Start:
    """The smallest level that has all the pixels which the first step needs, in the original's place."""
    media, (step, *rest) = start.media, start.steps
    given, wanted, params = media.visual, step.target.visual, step.params
    if not (given and given.width and given.height and wanted and wanted.width and wanted.height):
        return start
    if params.keep_metadata or params.reduce is not None or params.page > 1 or (params.quality or 0) > 85:
        return start
    x, y, w, h = params.crop or (0, 0, given.width, given.height)
    spare = 1.5 if params.crop else 1  # a crop's edges are rounded to the level's pixels
    width, height = (wanted.height, wanted.width) if params.orientation > 4 else (wanted.width, wanted.height)
    needed = spare * width * given.width / w, spare * height * given.height / h
    size = next((s for s in reversed(_levels(media)) if s[0] >= needed[0] and s[1] >= needed[1]), None)
    if not size:
        return start
    visual = replace(given, codec=_format(media), width=size[0], height=size[1], orientation=1, colour_space="srgb")
    level = replace(media, format=visual.codec, visual=visual, pages=1, private_metadata=False)
    offers = (a for a in tools.tools[step.cat].capabilities.adaptations if step.target.format in a.outputs)
    if not any(a.kind == step.target.kind and not a.objection(level) for a in offers):
        return start
    if params.crop:
        across, down = size[0] / given.width, size[1] / given.height
        width, height = max(1, round(w * across)), max(1, round(h * down))
        crop = min(round(x * across), size[0] - width), min(round(y * down), size[1] - height), width, height
        step = replace(step, params=replace(params, crop=crop))
    return Start(_level(asset, size), level, (step, *rest))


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
