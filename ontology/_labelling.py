"""Label a picture: segment, describe, search and reason."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from cain.descriptors import Region
from cain.descriptors._dino import Encoder
from cain.descriptors._input import Array
from cain.ontology._domain import Concept, Domain, DomainError
from cain.ontology._genetic import Problem, search
from cain.ontology._reasoner import Inference, Reasoner, Thing, partition
from cain.ontology._relations import RELATIONS, relations
from cain.ontology._view import SEGMENTERS, View
from numpy.typing import ArrayLike

STAGES = ("nearest", "genetic", "reasoner")


class Labelled(NamedTuple):
    """A region with its concept, or None for unknown. A whole has parts."""

    concept: Concept | None
    region: Region
    parts: tuple["Labelled", ...] = ()


@dataclass(frozen=True)
class Labelling:
    """Regions, largest first, in a picture of `size`. A relation names two of them by their places."""

    size: tuple[int, int]
    regions: tuple[Labelled, ...]
    relations: tuple[tuple[int, str, int], ...]
    inferences: tuple[Inference, ...]

    def ids(self) -> Array:
        """Each pixel's concept id, or 0. A whole without an id shows its parts'."""
        ids, waiting = np.zeros(self.size[::-1], np.uint16), list(self.regions)
        for concept, region, parts in waiting:
            x, y, width, height = region.box
            if concept and concept.id:
                ids[y : y + height, x : x + width][region.mask] = concept.id
            else:
                waiting += parts
        return ids

    def showing(self, concept: Concept) -> list[Region]:
        """The regions of a concept or its subclasses, also where they are parts."""
        found, waiting = [], list(self.regions)
        for labelled in waiting:
            if labelled.concept and concept.name in labelled.concept.kinds:
                found.append(labelled.region)
            else:
                waiting += labelled.parts
        return found


def label(
    picture: ArrayLike,
    domain: Domain,
    *,
    following: ArrayLike | None = None,
    seconds: float = 0.04,
    segmenter: str = "watershed",
    stage: str = "reasoner",
    seed: int = 0,
    vision: Encoder | None = None,
) -> Labelling:
    """By the method of Simou and others (2006), at 320 pixels on the longer side, up to a `stage`.

    For motion, `following` is a video's picture so many `seconds` later. A domain with a model needs it as `vision`.
    """
    for name, value, known in (("segmenter", segmenter, SEGMENTERS), ("stage", stage, STAGES)):
        if value not in known:
            raise DomainError(f"{name} {value[:40]!r}: expected one of {', '.join(known)}")
    domain._check_model(vision.name if vision else None)
    view, matcher = View(picture, following, seconds, vision=vision), domain._matcher
    atoms = view.atoms(segmenter)
    matches, areas = matcher.matches(view.describe(atoms, {*matcher.names, "position"})), np.bincount(atoms.ravel())
    labels = matches.argmax(1)
    if stage != "nearest":
        labels = search(Problem(matches, areas / atoms.size, relations(atoms), matcher.rules), seed)
    concepts = [*matcher.concepts, None]
    reasoner = Reasoner(domain, view, [Thing(concepts[k], atoms == n, matches[n]) for n, k in enumerate(labels)])
    if stage == "reasoner":
        reasoner.run()

    def result(thing: Thing) -> Labelled:
        parts = tuple(map(result, thing.parts))
        score = min(p.region.score for p in parts) if parts else thing.matches[concepts.index(thing.concept)]
        return Labelled(thing.concept, Region.of(thing.name, score, thing.mask), parts)

    things = sorted(reasoner.things, key=lambda thing: -thing.mask.sum())
    degrees = relations(partition(things))
    held = ((int(a), RELATIONS[k], int(b)) for k, a, b in np.argwhere(degrees > [[[n]] for n in (1, 0, *[0.3] * 6)]))
    size = atoms.shape[1], atoms.shape[0]
    return Labelling(size, tuple(map(result, things)), tuple(held), tuple(reasoner.inferences))
