"""Hold a CAT to what it declares: run each declared input, output, encoder and operation, and decode."""

import tempfile
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, cast

from PIL import Image, ImageChops, ImageStat

from cain._decision.candidates import evaluate
from cain._decision.goal import Request, make_goal
from cain._decision.options import Candidate
from cain._decision.routes import Route
from cain._decision.steps import steps_of
from cain._engine.adapting import carry_out, plan_for
from cain._engine.running import Runner
from cain._engine.source import Source
from cain._engine.verifying import inspect, verify_limits
from cain._errors import CainError, NothingFits, ToolFailed
from cain._formats.table import CODECS, CONTAINERS, OBJECTS, RAW
from cain._model.attention import Sought
from cain._model.capabilities import Adaptation
from cain._model.context import Context, Names, Playback
from cain._model.media import PICTURES, Kind, Media
from cain._model.raw import Raw
from cain._model.report import Step
from cain._model.wishes import Framing, Wishes
from cain._pictures.decoding import read_frames, turned
from cain._registry import Registry, Tool, installed, samples

_WISHES: dict[str, dict[str, Any]] = {
    "scale": {"width": 176},
    "crop": {"width": 96, "height": 192, "fit": "cover", "focus": (0, 0, 8, 8)},
    "colour": {"grey": True},
    "frame-rate": {"fps": 5},
    "trim": {"start": 0.8, "duration": 0.8},
    "channels": {"channels": 1},
    "sample-rate": {"sample_rate": 16000},
    "quality": {"quality": 40},
    "budget": {"max_bytes": 14_000},
    "copy": {},
    "focus": {"max_bytes": 14_000, "focus": (0, 0, 96, 96)},
    "turn": {},
    "bitonal": {"grey": True},
}
_FRAMINGS = {"turn": Framing(None, (90, 110), 7), "bitonal": Framing(None, (110, 90), bitonal=True)}
_TYPICAL = {"image": "png", "animation": "gif", "video": "mp4", "audio": "wav", "text": "text"}


class Case(NamedTuple):
    adaptation: Adaptation
    kind: Kind
    source: str
    output: str
    codec: str | None = None
    operation: str | None = None

    def __str__(self) -> str:
        extras = "".join(f", {word}" for word in (self.codec, self.operation) if word)
        return f"{self.kind} {self.source} to {self.adaptation.kind} {self.output}{extras}"


class Finding(NamedTuple):
    kind: Kind
    method: str

    def __str__(self) -> str:
        return f"{self.method} regions in {self.kind}"


class Special(NamedTuple):
    adaptation: Adaptation
    form: str

    def __str__(self) -> str:
        return f"{self.form} as {self.adaptation.kind}"


def cases(tool: Tool) -> Iterator[Case | Finding | Special]:
    """Each declaration once, and not their every combination."""
    tried: set[str] = set()
    for finds in tool.capabilities.finds:
        yield from (Finding(cast(Kind, finds.kinds[0]), method) for method in finds.methods)
        yield from (Finding(cast(Kind, kind), finds.methods[0]) for kind in finds.kinds[1:])
    for adaptation in tool.capabilities.adaptations:
        if adaptation.is_special:
            yield from (Special(adaptation, form) for form in adaptation.forms or ("thin",))
            continue
        inputs = [
            (cast(Kind, kind), name)
            for kind in adaptation.kinds
            for name in ((_TYPICAL[kind],) if adaptation.formats.negated else adaptation.formats.listed)
            if CONTAINERS[name].holds(kind)
        ]
        if not inputs:
            continue
        first = Case(adaptation, *inputs[0], adaptation.outputs[0])
        yield from (first._replace(kind=kind, source=name) for kind, name in inputs)
        yield from (first._replace(output=name) for name in adaptation.outputs[1:])
        for codec in adaptation.encoders if adaptation.kind in ("video", "audio") else ():
            held = "audio" if CODECS[codec].part == "audio" else "visual"
            homes = [name for name in adaptation.outputs if codec in getattr(CONTAINERS[name], held)]
            if homes and codec not in tried and codec != RAW and (held == "audio" or adaptation.kind == "video"):
                tried.add(codec)
                yield first._replace(output=homes[0], codec=codec)
        yield from (first._replace(operation=name) for name in _WISHES if name in adaptation.operations)
        turnable = [pair for pair in inputs if pair[0] == "image" and pair[1] in ("jpeg", "png", "webp")]
        if turnable and not any(limit.property == "orientation" for limit in adaptation.limits):
            yield first._replace(kind="image", source=turnable[0][1], operation="turned")


def check(tool: Tool, case: Case | Finding | Special) -> str | None:
    """What is wrong, or None if the tool did as it declares."""
    with tempfile.TemporaryDirectory(prefix="cain-check-") as name:
        try:
            if isinstance(case, Special):
                _run_special(tool, case, Path(name))
            elif isinstance(case, Finding):  # what a tool finds is its own affair, but must lie in the picture
                path = samples.write_sample(Path(name), case.kind, _TYPICAL[case.kind])
                source, sought = Source(inspect(path, _TYPICAL[case.kind]), path), _sought(case.method)
                if case.kind != "video":
                    source.regions(tool, sought)
                elif len(source.tracks(tool, sought, lambda _: None).frames) != samples.RATE * samples.SECONDS:
                    raise ToolFailed("it did not answer once for each frame")
            else:
                _run(tool, case, Path(name))
        except CainError as error:
            return str(error)
    return None


def _run_special(tool: Tool, case: Special, folder: Path) -> None:
    """These work only between other tools, so the whole plan runs."""
    own = replace(tool.capabilities, adaptations=(case.adaptation,))
    others = {n: t for n, t in installed().tools.items() if not any(a.is_special for a in t.capabilities.adaptations)}
    tools, path = (
        Registry(others | {own.name: tool._replace(capabilities=own)}, {}),
        samples.write_sample(folder, "video", "mp4"),
    )
    for wishes in (Wishes(layers=True), Wishes(fps=12.5)) if case.form == "thin" else (Wishes(as_=case.form),):
        source = Source(inspect(path, "mp4"), path)
        decision = plan_for(source, Request(Context(), wishes), tools)
        path, report = carry_out(source, decision, tools, Path(tempfile.mkdtemp(dir=folder)), lambda _: None)
    if own.name not in (step.cat for step in report.steps):
        raise ToolFailed("; ".join(r.why for r in report.rejected if r.cat == own.name) or "no plan uses it")


def _sought(method: str) -> Sought:
    if method != "concept":
        return Sought(method)
    from cain._semantics.domains import BUILT_IN, domain_named

    return Sought(method, "sky", domain_named(BUILT_IN[0]))


def _run(tool: Tool, case: Case, folder: Path) -> None:
    adaptation, source = case.adaptation, cast(Path | Raw, None)
    if case.source == RAW:
        source, media = samples.raw_sample(case.kind)
    else:
        most = min((x.value for x in adaptation.limits if x.property in ("width", "height")), default=352)
        size = samples.SIZE if most >= 352 else (most // 2 * 2, most * 9 // 22 * 2)
        source = samples.write_sample(folder, case.kind, case.source, adaptation.codecs.listed, size)
        if case.operation == "turned":
            exif = Image.Exif()
            exif[0x0112] = 6
            samples.landscape(size).transpose(Image.Transpose.ROTATE_90).save(source, exif=exif)
        media = inspect(source, case.source)
    wishes = Wishes(**_WISHES.get(case.operation or "", {}), format=case.codec and f"{case.output},{case.codec}")
    if wishes.max_bytes and adaptation.kind in PICTURES:
        density = CODECS[CONTAINERS[case.output].visual[0]].density
        wishes = replace(wishes, max_bytes=int(2000 + 1000 * density) * (1 if adaptation.kind == "image" else 4))
    if wishes.max_bytes and case.output == OBJECTS:
        wishes = replace(wishes, max_bytes=6 * wishes.max_bytes)
    prepares = case.operation == "focus" and "budget" not in adaptation.operations  # for an encoder after it
    wishes = replace(wishes, max_bytes=None) if prepares else wishes
    playback = Playback(containers=Names((case.output,)))
    cuts = Source(media, source).cuts() if isinstance(source, Path) else None
    framing = _FRAMINGS.get(case.operation or "")
    goal = make_goal(media, Request(Context(playbacks=(playback,)), wishes, framing=framing, cuts=cuts))
    goal.may_copy = case.operation == "copy"
    route = Route((), adaptation, adaptation.operations, adaptation.cost)
    candidate = evaluate(goal, route, CONTAINERS[case.output], playback, 0)
    if not isinstance(candidate, Candidate):
        raise ToolFailed(f"no plan can use this declaration: {candidate}")
    (step,) = steps_of(goal, candidate)
    step = replace(step, params=replace(step.params, focus=goal.focus, max_bytes=2000)) if prepares else step
    runner = Runner({step.cat: tool}, folder, lambda _: None)
    try:
        result, made = runner.run(source, media, (step,))
    except NothingFits as error:
        if "nothing to say" in str(error):  # which is true of the samples
            return
        raise
    if isinstance(result, Path):
        verify_limits(goal, made)
    if made.visual and media.visual:
        _judge_picture(_first_picture(result, made), media, step)
    if made.audio and media.audio:
        _judge_sound(result, made)
    if step.target.duration and made.duration and abs(made.duration - step.target.duration) > 0.2:
        raise ToolFailed(f"it lasts {made.duration:.2f} s, not {step.target.duration:.2f} s")


def _first_picture(result: Path | Raw, made: Media) -> Image.Image:
    if isinstance(result, Raw):
        frames = list(result.frames()) if result.frames else []
    elif made.kind in PICTURES:
        frames = list(read_frames(result, made, made._size))
    else:
        from cain._probe.timed import open_timed

        with open_timed(result) as container:
            first, *_ = container.decode(video=0)
            return cast(Image.Image, first.to_image())  # type: ignore[no-untyped-call]
    if not frames:
        raise ToolFailed("it gave no frame")
    return frames[0].image


def _judge_picture(picture: Image.Image, given: Media, step: Step) -> None:
    assert given.visual and given.visual.width and given.visual.height and step.target.visual
    if step.params.inner:
        return
    expected = samples.landscape((given.visual.width, given.visual.height), step.params.start or 0)
    if crop := step.params.crop:
        expected = expected.crop((crop[0], crop[1], crop[0] + crop[2], crop[1] + crop[3]))
    expected = expected.convert("L") if step.target.visual.colour == "grey" else expected
    expected = turned(
        expected.point(lambda n: 255 * (n >= 128)) if step.params.bitonal else expected, step.params.orientation
    )
    grids = (image.convert("RGB").resize((6, 6), Image.Resampling.BOX) for image in (picture, expected))
    if (error := sum(ImageStat.Stat(ImageChops.difference(*grids)).mean) / 3) > 12:
        raise ToolFailed(f"the picture is not the one that was asked for: its colours are {error:.0f} levels off")


def _judge_sound(result: Path | Raw, made: Media) -> None:
    track = made.audio[0]
    if isinstance(result, Raw):
        data, step = b"".join(result.samples() if result.samples else ()), track.channels or 1
    else:
        import av

        from cain._probe.timed import open_timed

        with open_timed(result) as container:
            mixer = av.AudioResampler("s16", "mono")
            frames = [mono for frame in container.decode(audio=0) for mono in mixer.resample(frame)]
            data, step = b"".join(bytes(frame.planes[0])[: frame.samples * 2] for frame in frames), 1
    values = array("h", data)[::step]
    middle = values[len(values) // 4 : len(values) * 3 // 4]
    pitch = sum(a < 1500 <= b for a, b in pairwise(middle)) * (track.sample_rate or 0) / max(len(middle), 1)
    if abs(pitch / samples.PITCH - 1) > 0.1:
        raise ToolFailed(f"the {samples.PITCH} Hz tone came out at {pitch:.0f} Hz")
