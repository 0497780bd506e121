"""Find the best candidate of each tool, alone if one serves and in chains if none does."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cain._decision.candidates import evaluate, is_unusual
from cain._decision.goal import Goal
from cain._decision.modality import modalities
from cain._decision.options import Candidate, Refusal
from cain._decision.routes import Route, chains, single_routes
from cain._decision.steps import chain_objection
from cain._formats.table import CODECS, CONTAINERS, RAW, Container
from cain._model.capabilities import Adaptation, Capabilities
from cain._model.context import Playback
from cain._model.media import PICTURES


class _Way(NamedTuple):
    """A container, a playback that takes it, and the codecs that both allow."""

    unusual: bool
    foreign: bool  # not the source's container
    container: Container
    playback: Playback
    codecs: set[str]


class Search:
    def __init__(self, goal: Goal, cats: Sequence[Capabilities]) -> None:
        self.goal, self.ranks = goal, modalities(goal)
        self.best: Candidate | None = None
        self.by_cat: dict[str, Candidate] = {}
        self.refusals: dict[str, tuple[float, str]] = {}
        self._playbacks: dict[tuple[str, str], list[_Way]] = {}
        self._known: dict[object, Candidate | Refusal] = {}
        adaptations = [adaptation for cat in cats for adaptation in cat.adaptations if not adaptation.is_special]
        starts = single_routes(goal.source, adaptations)
        self._try(sorted(starts, key=lambda route: self.ranks.get(route.last.kind, 0)))
        # A cut reaches only some sizes, so it is no link like the others; it is put first afterwards.
        adaptations = [adaptation for adaptation in adaptations if "cut" not in adaptation.operations]
        starts = [route for route in starts if "cut" not in route.operations]
        if kinds := {kind for kind in self.ranks if self._is_open(kind, starts, adaptations)}:
            self._try(chains(goal.source, starts, adaptations, kinds, self._relevant(kinds)))

    def _relevant(self, kinds: set[str]) -> frozenset[str]:
        """The operations that a wish or a limit could call for."""
        goal = self.goal
        limited = {limit.property for rule in goal.rules for limit in rule.limits}
        relevant = {"budget", *goal.visual_needs, *goal.audio_needs}
        relevant |= {"scale"} if kinds - {"audio", "text"} else set()
        relevant |= {"pan"} if goal.is_reframed else set()
        relevant |= {"colour"} if limited & {"colour", "colour_bits"} else set()
        relevant |= {"frame-rate"} if kinds & {"video", "animation"} else set()
        return frozenset(relevant | ({"channels", "sample-rate"} if kinds & {"video", "audio"} else set()))

    def _is_open(self, kind: str, starts: list[Route], adaptations: list[Adaptation]) -> bool:
        """Whether a chain that ends in this kind could serve better than any single tool does."""
        if self.best and self.best.rank[:3] <= (self.ranks[kind], 0, 0):
            return False
        # A tool that took the source and had every operation has already shown what its formats allow.
        needed = self._relevant({kind})
        able = [r.last for r in starts if r.last.kind == kind and r.operations >= needed]
        for adaptation in adaptations:
            for name in adaptation.outputs if adaptation.kind == kind and adaptation not in able else ():
                if self._playing(kind, CONTAINERS[name]) and not any(_covers(a, adaptation, name) for a in able):
                    return True
        return False

    def _try(self, routes: Iterable[Route]) -> None:
        for route in routes:
            modality, cat = self.ranks.get(route.last.kind), route.last.cat
            rival = self.best if route.links else self.by_cat.get(cat)
            if modality is None or (rival and rival.rank.modality < modality):
                continue
            found = self._best_of(route, modality)
            if isinstance(found, Candidate) and route.links and (not rival or found.rank < rival.rank):
                found = Refusal(why) if (why := chain_objection(self.goal, found)) else found
            if isinstance(found, Refusal):
                if found and (cat not in self.refusals or modality < self.refusals[cat][0]):
                    self.refusals[cat] = modality, found
                continue
            if cat not in self.by_cat or found.rank < self.by_cat[cat].rank:
                self.by_cat[cat] = found
            if not self.best or found.rank < self.best.rank:
                self.best = found

    def _best_of(self, route: Route, modality: float) -> Candidate | Refusal:
        kind, goal = route.last.kind, self.goal
        best: Candidate | Refusal = Refusal()
        ways = [way for name in route.last.outputs for way in self._playing(kind, CONTAINERS[name])]
        for unusual, _, container, playback, codecs in sorted(ways, key=lambda way: way[:2]):
            if isinstance(best, Candidate) and not (best.rank.lost or best.rank.missed or best.rank.unusual):
                if not best.rank.distance or (unusual and not goal.preferred):
                    break
                if self._adds_nothing(container, codecs, playback, best):
                    continue
            found = self._evaluated(route, container, playback, modality)
            if not best or (isinstance(found, Candidate) and (isinstance(best, Refusal) or found.rank < best.rank)):
                best = found
        return best

    def _adds_nothing(self, container: Container, codecs: set[str], playback: Playback, best: Candidate) -> bool:
        """Whether a container offers no copy, no codec and no saving that the best one does not."""
        goal, rival = self.goal, CONTAINERS[best.container]
        if playback is not best.playback or goal.preferred or best.burn or container.overhead[2] < rival.overhead[2]:
            return False
        known = next(way.codecs for way in self._playing(best.kind, rival) if way.playback is playback)
        if goal.audio and goal.audio.codec in codecs - known:
            return False
        # Some containers take a copy that others do not.
        if best.rank.reencoded and goal.source.visual and goal.source.visual.codec in codecs and best.kind == "video":
            rate = min((limit.value for limit in goal.rates), default=float("inf"))
            if not goal.visual_needs and (goal.source.visual.bit_rate or 0) < rate:
                return False
        leanest = CODECS[best.audio.stream.codec].ample if best.audio and best.audio.stream.codec in CODECS else 0
        return all(codec in CODECS and CODECS[codec].ample >= leanest > 0 for codec in codecs - known)

    def _evaluated(
        self, route: Route, container: Container, playback: Playback, modality: float
    ) -> Candidate | Refusal:
        """Many routes end alike, and differ only in their cost."""
        encoders = tuple(map(route.last.encoders.get, (*container.visual, *container.audio)))
        key = (route.last.kind, container.name, id(playback), encoders, route.operations, *route[4:])
        if key not in self._known:
            self._known[key] = evaluate(self.goal, route, container, playback, modality)
        found = self._known[key]
        if isinstance(found, Refusal) or found.route is route:
            return found
        rank = found.rank._replace(cost=found.rank.cost - found.route.cost + route.cost)
        return found._replace(rank=rank, route=route)

    def _playing(self, kind: str, container: Container) -> list[_Way]:
        if (ways := self._playbacks.get((kind, container.name))) is not None:
            return ways
        goal, name = self.goal, container.name
        ways = self._playbacks[kind, name] = []
        for playback in goal.context.playbacks if name != RAW and goal.choice.containers.has(name) else ():
            if playback.kinds.has(kind) and playback.containers.has(name):
                visual, audio = self._codecs(kind, container, playback)
                if kind == "text" or (audio if kind == "audio" else visual):
                    unusual = is_unusual(goal, kind, container, playback)
                    ways.append(_Way(unusual, name != goal.source.format, container, playback, {*visual, *audio}))
        return ways

    def _codecs(self, kind: str, container: Container, playback: Playback) -> tuple[list[str], list[str]]:
        goal, visual, audio = self.goal, container.visual, container.audio
        if container.name == goal.source.format and kind not in PICTURES:  # it evidently holds what it holds
            visual += (goal.source.visual.codec,) if goal.source.visual else ()
            audio += (goal.audio.codec,) if goal.audio else ()
        visual = () if kind == "audio" else visual
        return playback.visual.among(goal.choice.visual.among(visual)), playback.audio.among(
            goal.choice.audio.among(audio)
        )


def _covers(one: Adaptation, other: Adaptation, container: str) -> bool:
    """Whether the first can write in this container whatever the second can."""
    for codec in (*CONTAINERS[container].visual, *CONTAINERS[container].audio):
        mine, theirs = one.encoders.get(codec), other.encoders.get(codec)
        if (
            theirs
            and mine != theirs
            and (not mine or any(x.op == "<=" for x in mine.limits) or not set(theirs.profiles) <= set(mine.profiles))
        ):
            return False
    return container in one.outputs


def finder_for(kind: str, method: str, cats: Sequence[Capabilities], preferred: str | None = None) -> str | None:
    """The cheapest tool that finds such regions."""
    offers = (
        (cat.name, finds) for cat in cats for finds in cat.finds if kind in finds.kinds and method in finds.methods
    )
    return min(offers, key=lambda offer: (offer[0] != preferred, offer[1].cost), default=(None,))[0]
