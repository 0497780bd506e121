"""The constraint reasoner: from labelled atoms to objects, by rules that apply until nothing changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from cain.descriptors._input import Array, bounds
from cain.ontology._domain import Concept, Domain
from cain.ontology._relations import RELATIONS, relations
from cain.ontology._view import View, compactness

_HOLDS = 0.15  # the degree from which a relation makes a whole
_FRINGE = 0.005  # of the picture: a smaller unknown region is the mixed colour along an edge


class Inference(NamedTuple):
    """Which rule did what."""

    rule: str
    did: str


@dataclass(eq=False)
class Thing:
    concept: Concept | None
    mask: Array
    matches: Array  # the mean of its atoms'
    parts: tuple["Thing", ...] = ()
    own: Array | None = None  # its matches when it is described as one region
    relabelled: bool = False

    @property
    def name(self) -> str:
        return self.concept.name if self.concept else "unknown"

    def __str__(self) -> str:
        rows, columns = (
            round(100 * float(axis.mean() + 0.5) / n)
            for axis, n in zip(self.mask.nonzero(), self.mask.shape, strict=True)
        )
        return f"{self.name} at {columns}%,{rows}%"


def implausible(concept: Concept | None, mask: Array) -> str | None:
    facts, shape = concept._facts if concept else {}, mask[bounds(mask)]
    if (
        not facts.get("leastAspect", 0)
        <= (aspect := shape.shape[1] / shape.shape[0])
        <= facts.get("mostAspect", np.inf)
    ):
        return f"an aspect of {aspect:.2g}"
    if "leastCompactness" in facts and (compact := compactness(shape)) < facts["leastCompactness"]:
        return f"a compactness of {compact:.2g}"
    return None


def partition(things: list[Thing]) -> Array:
    return np.argmax([thing.mask for thing in things], 0)


class Reasoner:
    """Each rule joins regions or relabels one for good, so it ends."""

    def __init__(self, domain: Domain, view: View, things: list[Thing]) -> None:
        self._domain, self._view, self.things = domain, view, things
        self.inferences: list[Inference] = []

    def run(self) -> None:
        # Wholes wait until their parts have settled.
        while self._merge() or self._describe_again() or self._absorb() or self._compose():
            pass

    def _say(self, rule: str, did: str) -> None:
        if Inference(rule, did) not in self.inferences:
            self.inferences.append(Inference(rule, did))

    def _join(self, members: list[Thing], concept: Concept | None, parts: tuple[Thing, ...] = ()) -> Thing:
        matches = np.average([m.matches for m in members], 0, [m.mask.sum() for m in members])
        joined = Thing(concept, np.any([m.mask for m in members], 0), matches, parts, None, members[0].relabelled)
        self.things = [joined, *(thing for thing in self.things if thing not in members)]
        return joined

    def _merge(self) -> bool:
        things, changed = self.things, False
        touching, waiting = relations(partition(things))[1] > 0, dict.fromkeys(range(len(things)))
        while waiting:
            group = [next(iter(waiting))]
            concept = things[group[0]].concept
            for member in group:
                waiting.pop(member)
                alike = (n for n in waiting if touching[member, n] and things[n].concept == concept)
                group += [n for n in alike if n not in group and not (things[n].parts or things[member].parts)]
            if len(group) > 1:
                changed |= self._merge_group([things[n] for n in group])
        return changed

    def _merge_group(self, members: list[Thing]) -> bool:
        """As many as make a plausible shape. Each touches an earlier one."""
        for count in range(len(members), 1, -1):
            if not (why := implausible(members[0].concept, np.any([m.mask for m in members[:count]], 0))):
                self._say("merge", f"{count} adjacent regions became {self._join(members[:count], members[0].concept)}")
                return True
            if count == len(members):
                self._say("shape", f"{count} regions around {members[0]} are not one, which would have {why}")
        return False

    def _describe_again(self) -> bool:
        if all(thing.own is not None for thing in self.things):
            return False
        matcher = self._domain._matcher
        matches = matcher.matches(self._view.describe(partition(self.things), {*matcher.names, "position"}))
        for thing, own in zip(self.things, matches, strict=True):
            if thing.own is None and thing.concept and not (thing.parts or thing.relabelled):
                both, label = thing.matches[:-1] + own[:-1], matcher.concepts.index(thing.concept)
                if both.max() > both[label] + 0.4 and not implausible(matcher.concepts[both.argmax()], thing.mask):
                    self._say(
                        "describe", f"{thing}, described as one region, is {matcher.concepts[both.argmax()].name}"
                    )
                    thing.concept, thing.relabelled = matcher.concepts[both.argmax()], True
            thing.own = own
        return True

    def _absorb(self) -> bool:
        """A scrap that is too small for its concept takes its likeliest neighbour's."""
        touching, concepts, changed = relations(partition(self.things))[1], self._domain._matcher.concepts, False
        for thing, shares in zip(self.things, touching, strict=True):
            least = thing.concept._facts.get("leastArea", 0) if thing.concept else _FRINGE
            if not (thing.parts or thing.relabelled) and thing.mask.mean() < least:
                matches = thing.matches if thing.concept else np.ones_like(thing.matches)
                offers = [
                    (share * matches[concepts.index(other.concept)], other.concept)
                    for other, share in zip(self.things, shares, strict=True)
                    if share and other.concept and not other.parts and other.concept != thing.concept
                ]
                if offers and (best := max(offers, key=lambda offer: offer[0]))[0] > 0.02:
                    self._say("absorb", f"{thing} is too small for that, and is more of the {best[1].name} beside it")
                    thing.concept, thing.relabelled, changed = best[1], True, True
        return changed

    def _candidates(self) -> Iterator[tuple[float, Thing, Thing, str, Concept]]:
        degrees = relations(partition(self.things))
        for rule in (rule for rule in self._domain._rules if rule.whole):
            for a, b in zip(*np.nonzero(held := degrees[RELATIONS.index(rule.relation)]), strict=True):
                one, other = self.things[a], self.things[b]
                fits = (
                    one.concept
                    and other.concept
                    and rule.subject in one.concept.kinds
                    and rule.object in other.concept.kinds
                )
                if fits and rule.whole and held[a, b] >= _HOLDS:
                    yield held[a, b], one, other, rule.relation, self._domain.concepts[rule.whole]

    def _compose(self) -> bool:
        for _, one, other, relation, whole in sorted(self._candidates(), key=lambda found: -found[0]):
            if why := implausible(whole, one.mask | other.mask):
                self._say("shape", f"{one} {relation} {other} is no {whole.name}, which would have {why}")
                continue
            self._join([one, other], whole, (one, other))
            self._say("whole", f"{one} {relation} {other} is one {whole.name}")
            return True
        return False
