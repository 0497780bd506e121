"""Objects in video."""

from collections.abc import Iterable, Iterator
from itertools import count, tee

from cain.descriptors import Flocking, Sighting, find_faces, find_salient
from cain.descriptors._camera import optical_flow
from cain.descriptors._dino import Encoder
from cain.descriptors._flocks import track_flocks
from cain.descriptors._objects import SIDE, carry_masks
from cain.descriptors._vectors import Grid, Vectors

from cain.cat import Footage, Query, Still

_LOOKS = 0.4  # seconds between two looks for faces
_STILL_TRACKS = 1_000_000  # their ids begin here, clear of the flocks'


def find(query: Query) -> Iterator[list[Sighting]]:
    footage = query.footage
    assert footage
    if query.method in ("saliency", "itti"):
        pictures = (still.picture(SIDE) for still in footage.frames())
        for found in carry_masks(pictures, query.method == "itti", query.vision):
            yield [_in_video(sighting, footage.size_within(SIDE), footage) for sighting in found]
    elif query.method == "faces":
        yield from _looks(footage.frames(), footage, 640, False, None)
    elif query.method == "motion":
        yield from _flocks(footage.frames(pixels=not footage.has_vectors), footage, query.flocking)
    else:
        one, other = tee(footage.frames())
        looks = _looks(other, footage, 320, True, query.vision)
        for moving, seen in zip(_flocks(one, footage, query.flocking), looks, strict=True):
            yield [*(s for s in seen if s.region.kind == "face" or not moving), *moving]


def _in_video(sighting: Sighting, size: tuple[int, int], footage: Footage) -> Sighting:
    scale, (x, y) = footage.size[0] / size[0], sighting.speed
    speed, activity = (round(x * scale, 2), round(y * scale, 2)), round(sighting.activity * scale, 2)
    return Sighting(sighting.track, sighting.region.scaled(size, footage.size), speed, activity)


def _flocks(frames: Iterable[Still], footage: Footage, rules: Flocking | None) -> Iterator[list[Sighting]]:
    def flow() -> Iterator[Vectors]:
        grid, earlier = Grid(footage.size), None
        for grey in (still.picture(SIDE, grey=True) for still in frames):
            yield [] if earlier is None else grid.of_flow(optical_flow(grey, earlier))
            earlier = grey

    vectors = (still.vectors() for still in frames) if footage.has_vectors else flow()
    return track_flocks(vectors, footage.size, rules or Flocking())


def _looks(
    frames: Iterable[Still], footage: Footage, side: int, subject: bool, vision: Encoder | None
) -> Iterator[list[Sighting]]:
    """What was seen stays until the next look, and keeps its id if it is then near."""
    due, seen, identities = 0.0, list[Sighting](), count(_STILL_TRACKS * subject + 1)
    for still in frames:
        if still.time >= due:
            picture, due, earlier, seen = still.picture(side), still.time + _LOOKS, seen, []
            for region in find_faces(picture, side=side) or (
                find_salient(picture, vision=vision)[:1] if subject else []
            ):
                x, y, width, height = (region := region.scaled(footage.size_within(side), footage.size)).box
                near = (s for s in earlier if s.region.kind == region.kind and s.track not in [o.track for o in seen])
                track = next(
                    (s.track for s in near if abs(s.region.box[0] - x) < width and abs(s.region.box[1] - y) < height), 0
                )
                seen.append(Sighting(track or next(identities), region))
        yield seen
