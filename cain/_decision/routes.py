"""The tools, alone and in chains, that can take a source to each kind of output."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import count
from typing import NamedTuple

from cain._formats.table import CODECS, CONTAINERS, RAW
from cain._model.capabilities import Adaptation
from cain._model.media import Media

LONGEST = 4
# These shape the final file, so only a chain's last tool can do them.
_FINAL = frozenset({"budget", "quality", "layers"})
# These need the coded source and the final file in the same hands.
_DIRECT = frozenset({"copy", "subtitles", "hdr", "turn", "bitonal", "live"})


class Link(NamedTuple):
    """A step before the last, and the format in which it hands over."""

    adaptation: Adaptation
    container: str
    visual: str | None
    audio: str | None


class Route(NamedTuple):
    links: tuple[Link, ...]
    last: Adaptation
    operations: frozenset[str]
    cost: float
    loss: float = 0.0  # from lossy formats on the way
    sound: bool = True  # the source's sound reaches the last tool
    moving: bool = True  # and so does its motion

    @property
    def cats(self) -> tuple[str, ...]:
        return (*(link.adaptation.cat for link in self.links), self.last.cat)


def single_routes(source: Media, adaptations: Sequence[Adaptation]) -> list[Route]:
    return [Route((), a, a.operations, a.cost) for a in adaptations if not a.objection(source)]


def chains(
    source: Media, starts: list[Route], adaptations: Sequence[Adaptation], kinds: set[str], relevant: frozenset[str]
) -> Iterator[Route]:
    """Those that end in one of the kinds, cheapest first, with only the relevant operations counted.

    A way to a format or a tool is followed only if no cheaper way can do as much.
    """
    useful = set(kinds)
    for _ in range(LONGEST - 1):
        useful |= {kind for a in adaptations if a.kind in useful for kind in a.kinds}
    offers = {a: (a.operations & relevant) - _DIRECT for a in adaptations if a.kind in useful}
    passed: dict[object, list[tuple[frozenset[str], tuple[float, float]]]] = defaultdict(list)
    queue: list[tuple[tuple[float, float], int, Route]] = []
    numbers = count()

    @cache
    def readers(kind: str, container: str, *codecs: str | None) -> list[Adaptation]:
        return [a for a in offers if a.reads(kind, container) and all(a.codecs.has(c) for c in codecs if c)]

    def is_new(place: object, operations: frozenset[str], price: tuple[float, float]) -> bool:
        for earlier, paid in passed[place]:
            if paid <= price and operations <= earlier:
                return False
        passed[place].append((operations, price))
        return True

    for route in (route for route in starts if route.last in offers):
        is_new((route.last, True, True), offers[route.last], (0.0, 0.0))
        heapq.heappush(queue, ((0.0, route.cost), next(numbers), route._replace(operations=offers[route.last])))
    while queue:
        price, _, route = heapq.heappop(queue)
        if route.links and route.last.kind in kinds:
            yield route
        kind, carried = route.last.kind, route.operations - _FINAL
        moving = route.moving and kind != "image"
        for link, loss in _links(route.last, bool(source.audio)) if len(route.links) + 1 < LONGEST else ():
            sound, loss = route.sound and (link.audio is not None or not source.audio), route.loss + loss
            if not is_new((kind, *link[1:], sound, moving), carried, price):
                continue
            for reader in readers(kind, *link[1:]):
                operations, cost = carried | offers[reader], route.cost + reader.cost
                if reader.cat != route.last.cat and is_new((reader, sound, moving), operations, (loss, cost)):
                    longer = Route((*route.links, link), reader, operations, cost, loss, sound, moving)
                    heapq.heappush(queue, ((loss, cost), next(numbers), longer))


@lru_cache(maxsize=1024)
def _links(adaptation: Adaptation, heard: bool) -> list[tuple[Link, float]]:
    """Each format that it can hand over in, with the distance that this adds."""
    links = []
    for container in (CONTAINERS[name] for name in adaptation.outputs):
        visual = next((codec for codec in container.visual if codec in adaptation.encoders), None)
        audio = next((codec for codec in container.audio if codec in adaptation.encoders), None)
        if adaptation.kind == "text":
            links.append(Link(adaptation, container.name, None, None))
        elif adaptation.kind == "audio":
            links += [Link(adaptation, container.name, None, audio)] if audio else []
        elif visual:
            links.append(
                Link(adaptation, container.name, visual, audio if adaptation.kind == "video" and heard else None)
            )
    return [(link, _loss(link)) for link in links]


def _loss(link: Link) -> float:
    lossy = any(not CODECS[codec].lossless for codec in (link.visual, link.audio) if codec)
    return 0.0 if link.container == RAW else 0.06 if lossy else 0.01
