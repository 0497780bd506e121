"""The best file that one route can write in one container."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cain._decision.choice import Choice
from cain._decision.cuts import cut_option
from cain._decision.geometry import ceiling
from cain._decision.goal import Bounds, Goal
from cain._decision.options import Candidate, Option, Rank, Refusal, S, Starved, best_within
from cain._decision.picture import picture_option
from cain._decision.routes import Route
from cain._decision.sound import sound_option
from cain._decision.subtitles import must_burn
from cain._decision.video import copy_option, video_option
from cain._formats.table import CODECS, Container, codec_named
from cain._model.context import Names, Part, Playback
from cain._model.media import PICTURES, Audio, Visual

_SOUND_SHARE = 0.2  # of a tight budget, before the user's priorities
_CUSTOMARY = {
    "image": ("jpeg", "png"),
    "animation": ("gif", "webp"),
    "video": ("mp4", "mkv"),
    "audio": ("mp4", "mp3"),
}


def is_unusual(goal: Goal, kind: str, container: Container, playback: Playback) -> bool:
    if container.name == goal.source.format or container.name in _CUSTOMARY.get(kind, ()):
        return False
    if playback.containers.names(container.name) or goal.choice.containers.names(container.name):
        return False
    sole = (*container.visual, *container.audio)
    return not (len(sole) == 1 and (playback.visual.names(sole[0]) or playback.audio.names(sole[0])))


def evaluate(
    goal: Goal, route: Route, container: Container, playback: Playback, modality: float
) -> Candidate | Refusal:
    kind = route.last.kind
    maker = _Maker(goal, route, container, playback)
    visual: Option[Visual] | Refusal | None = None
    audio: Option[Audio] | Refusal | None = None
    burn = kind == "video" and "subtitles" in route.operations and must_burn(goal, container)
    if kind in PICTURES:
        visual = maker.picture()
    elif kind == "audio":
        audio = (
            maker.sound(maker.payload(0, 50), spare=1.0)
            if route.sound or not goal.audio
            else Refusal("loses the sound")
        )
    elif kind == "video":
        visual, audio = maker.video_and_sound(burn)
    if isinstance(visual, Refusal):
        return visual
    if isinstance(audio, Refusal):
        return audio
    if not audio and not goal.choice.audio.negated and goal.audio:
        return Refusal(f"cannot write {goal.choice.audio.listed[0]} sound there")
    lost = int(kind == "video" and goal.audio is not None and not audio)
    lost += kind in ("video", "animation") and not route.moving
    missed = int(goal.shown is not None and kind == "video" and "subtitles" not in route.operations)
    distance, cost = route.loss + lost * goal.weight("audio"), route.cost
    for option in (visual, audio):
        if option:
            missed, distance, cost = missed + option.missed, distance + option.distance, cost + option.cost
    if kind not in PICTURES and container.name != goal.source.format:
        distance += 0.01
    if kind != goal.source.kind:
        distance += 0.1 if {kind, goal.source.kind} == {"video", "animation"} else 1.0
    unusual = is_unusual(goal, kind, container, playback)
    if goal.preferred:
        places = (n for n, choice in enumerate(goal.preferred) if _suits(choice, container, visual, audio))
        place = next(places, len(goal.preferred))
        missed, unusual = missed + place, unusual and place == len(goal.preferred)
    main = visual or audio
    reencoded = not (main and (main.copied or main.near))
    rank = Rank(modality, lost, missed, reencoded, unusual, round(distance, 2), cost)
    return Candidate(rank, route, kind, container.name, playback, visual, audio, burn)


def _suits(choice: Choice, container: Container, visual: Option[Visual] | None, audio: Option[Audio] | None) -> bool:
    streams = ((choice.visual, visual), (choice.audio, audio))
    codecs = all(names.has(option.stream.codec) if option else names.negated for names, option in streams)
    return bool(codecs and choice.containers.has(container.name))


class _Maker:
    def __init__(self, goal: Goal, route: Route, container: Container, playback: Playback) -> None:
        self.goal, self.route, self.container, self.playback = goal, route, container, playback
        self.kind, self.operations = route.last.kind, route.operations
        self.copies = goal.may_copy and "copy" in route.operations
        self.size, rate = goal.budget(self.kind, container.name, playback)
        rates = [rate.value] if rate else []
        rates += [self.size.value * 8 / goal.duration] if self.size and goal.duration else []
        self.rate: float | None = min(rates, default=None)

    def _bounds(self, part: Part, codec: str) -> list[Bounds]:
        return self.goal.bounds(part, self.kind, self.container.name, codec, self.playback)

    def _made(
        self, part: Part, codec: str, extra: object, make: Callable[..., Option[S] | Refusal]
    ) -> Option[S] | Refusal:
        """Routes and containers mostly ask the same question, so the answers are kept."""
        encoder = self.route.last.encoders[codec]
        bounds: list[Bounds] = self._bounds(part, codec)
        key = (self.kind, codec, encoder.profiles, encoder.limits, self.operations, extra, *bounds)
        if key not in self.goal.memo:
            self.goal.memo[key] = best_within(bounds, encoder.limits, make)
        option: Option[S] | Refusal = self.goal.memo[key]
        return option._replace(cost=encoder.cost) if isinstance(option, Option) else option

    def _best(
        self, held: tuple[str, ...], played: Names, part: str, make: Callable[[str], Option[S] | Refusal]
    ) -> Option[S] | Refusal:
        """Of the codecs that were named, the nearest; where none was, the most customary."""
        asked: Names = getattr(self.goal.choice, part)
        wished = [codec for choice in self.goal.preferred for codec in getattr(choice, part).listed]
        codecs = [codec for codec in played.among(asked.among(held)) if codec in self.route.last.encoders]
        best: Option[S] | Refusal = Refusal(
            f"has no encoder for {'sound' if part == 'audio' else 'video'} that the receiver takes"
        )
        for codec in sorted(codecs, key=lambda c: wished.index(c) if c in wished else len(wished)):
            if isinstance(best, Option) and self._outclassed(codec, best):
                continue
            option = make(codec)
            if isinstance(option, Refusal):
                best = option if isinstance(best, Refusal) and codec == codecs[0] else best
            elif played.negated or codec in wished:
                return option
            elif isinstance(best, Refusal) or _merit(option) < _merit(best):
                best = option
        return best

    def _outclassed(self, name: str, best: Option[Any]) -> bool:
        """A dearer codec that needs more bits cannot win, unless the receiver holds the other back."""
        codec, rival = CODECS[name], CODECS[best.stream.codec]
        if codec.lossless or rival.lossless or self.route.last.encoders[name].cost < best.cost:
            return False
        if any(limit.property in ("bit_rate", "sample_rate") for limit in best.limits):
            return False
        if codec.part == "audio":
            return codec.ample >= rival.ample and codec.max_channels <= rival.max_channels
        tight = best.stream.bit_rate is not None and best.stream.bit_rate < (best.peak or 2**62) * 0.9
        return tight and codec.density > 1.5 * rival.density

    def picture(self) -> Option[Visual] | Refusal:
        codec, size = CODECS[self.container.visual[0]], self.size and self.size.value
        if codec.name not in self.route.last.encoders:
            return Refusal(f"its {codec.title} encoder is not installed")
        if "cut" in self.operations:
            cut = partial(cut_option, self.goal, self.container.name, self.operations, size or None)
            return self._made("visual", codec.name, (size, self.container.name), cut)
        make = partial(picture_option, self.goal, self.kind, codec, self.operations, size or None)
        return self._made("visual", codec.name, size, make)

    def payload(self, frames: float, packets: float) -> float | None:
        """Bits a second that the container leaves to its streams, at so many packets a second."""
        if self.rate is None:
            return None
        fixed, each, share = self.container.overhead
        streams = (bool(frames) + bool(packets)) * fixed * 8 / (self.goal.duration or 60)
        # Sound packets are grouped, and cost far less than frames.
        return (self.rate - streams - each * 8 * (frames + packets / 2)) / (1 + share)

    def sound(self, allowance: float | None, spare: float) -> Option[Audio] | Refusal:
        """A copy may take `spare` times the allowance, since it loses nothing."""
        goal, source = self.goal, self.goal.audio
        copy = None
        if source and self.copies and self._may_hold(source.codec, self.container.audio, "audio"):
            fits = allowance is None or (source.bit_rate or self._whole_rate()) <= allowance * spare
            for bounds in self._bounds("audio", source.codec) if fits else ():
                if not bounds.broken(source):
                    copy = Option(source, 0.0, copied=True, missed=len(goal.audio_needs), limits=bounds.on(source))
        if copy and not copy.missed and not any(choice.audio.listed for choice in goal.preferred):
            return copy

        def make(codec: str) -> Option[Audio] | Refusal:
            encoder = self.route.last.encoders[codec]
            return self._made(
                "audio", codec, allowance, partial(sound_option, goal, encoder, self.operations, allowance)
            )

        made = self._best(self.container.audio, self.playback.audio, "audio", make)
        useless = isinstance(made, Refusal) or (
            copy and made.stream.codec == copy.stream.codec and made.missed >= copy.missed
        )
        return copy if copy and useless else made

    def _may_hold(self, codec: str, held: tuple[str, ...], part: str) -> bool:
        holds = codec in held or self.container.name == self.goal.source.format
        return bool(holds and getattr(self.playback, part).has(codec) and getattr(self.goal.choice, part).has(codec))

    def _whole_rate(self) -> float:
        return self.goal.source.bit_rate or float("inf")

    def video_and_sound(self, burn: bool) -> tuple[Option[Visual] | Refusal, Option[Audio] | None]:
        goal, source = self.goal, self.goal.source.visual
        heard = goal.audio is not None and self.route.sound and bool(self.container.audio)
        heard = heard and ceiling(self._bounds("audio", "")[0].limits, "channels") > 0
        rate = min((source and source.frame_rate) or 25, goal.wishes.fps or 1000)
        payload = self.payload(rate if not self.rate or self.rate > 100_000 else min(rate, 15), 45 * heard)
        copied = None
        if source and self.copies and not burn and self._may_hold(source.codec, self.container.visual, "visual"):
            copied = self._copied(payload, heard)
            wished = [choice.visual for choice in goal.preferred if choice.visual.listed]
            if copied and not copied[0].missed and (not wished or wished[0].has(source.codec)):
                return copied
        audio = None
        if heard:
            share = _SOUND_SHARE * goal.weight("audio") / max(goal.weight("video"), 0.01)
            allowance = payload and round(max(payload * min(share, 0.6), min(16_000, payload * 0.4)), -3)
            made = self.sound(allowance, spare=1.25)
            if isinstance(made, Starved) and payload:
                made = self.sound(payload * 0.7, spare=1.0)
                if isinstance(made, Refusal):
                    return made, None
            audio = made if isinstance(made, Option) else None
        budget = None if payload is None else payload - (_rate_of(audio.stream) if audio else 0)

        def make(codec: str) -> Option[Visual] | Refusal:
            encoder, indexed = self.route.last.encoders[codec], self.container.indexed
            option = partial(video_option, goal, encoder, self.operations, indexed, budget)
            return self._made("visual", codec, (budget, indexed), option)

        visual = self._best(self.container.visual, self.playback.visual, "visual", make)
        useless = isinstance(visual, Refusal) or (copied and copied[0].missed and visual.missed >= copied[0].missed)
        return copied if copied and useless else (visual, audio)

    def _copied(self, payload: float | None, heard: bool) -> tuple[Option[Visual], Option[Audio] | None] | None:
        source = self.goal.source.visual
        assert source
        visual = copy_option(self.goal, self.container, self._bounds("visual", source.codec))
        if not visual:
            return None
        rest = None if payload is None else payload - (source.bit_rate or self._whole_rate())
        if rest is not None and self.rate and self._whole_rate() <= self.rate and self.goal.audio:
            rest = max(rest, self.goal.audio.bit_rate or self._whole_rate())  # together they fitted before
        if rest is not None and rest < 0:
            return None
        if not heard:
            return visual, None
        audio = self.sound(rest, spare=1.0)
        if isinstance(audio, Refusal):
            return None if isinstance(audio, Starved) else (visual, None)
        # Sound that is starved to spare the picture is a poor trade.
        starved = not audio.copied and rest is not None and rest < min(48_000, _SOUND_SHARE * (payload or 0))
        return None if starved else (visual, audio)


def _merit(option: Option[Any]) -> tuple[int, float, float]:
    return option.missed, round(option.distance, 2), option.cost


def _rate_of(stream: Audio) -> float:
    if stream.bit_rate:
        return stream.bit_rate
    codec, channels = codec_named(stream.codec), stream.channels or 2
    samples = (stream.sample_rate or 48000) * channels * (stream.bit_depth or 16)
    return samples * codec.density if codec.lossless else (codec.ample or 96_000) * channels
