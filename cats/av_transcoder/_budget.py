"""Encode, measure the real file, and correct, until it is within its budget and near it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cain.cats.av_transcoder._encoders import Rate, has_two_passes
from cain.cats.av_transcoder._writing import write

from cain.cat import Audio, BadInput, Media, NothingFits, Task, ToolFailed, codec_named, probe

_ATTEMPTS = 8
_MARGIN = 0.975  # encoders land near their aim, on either side
_NEAR = 0.85  # of the budget: near enough to stop
_SHORT = 120  # seconds; anything longer is not encoded again merely to use its budget better
_HERTZ = (8000, 11025, 16000, 22050, 32000, 44100, 48000)


def write_within_budget(task: Task) -> None:
    params, visual = task.params, task.target.visual
    encodes_video = bool(visual and visual.index not in params.copy)
    aim = int(visual.bit_rate * _MARGIN) if visual and visual.bit_rate and encodes_video else None
    trial, best, analysed = task.scratch / "trial", 0, None
    previous: tuple[int, float] | None = None
    if params.schedule:
        if task.target.audio:  # what the sound takes of each interval is then known
            write(
                replace(
                    task,
                    target=replace(task.target, visual=None, subtitles=()),
                    params=replace(params, schedule=(), padded=True),
                ),
                task.scratch / "sound",
                Rate(None, None, None),
                lambda _: task.progress(0),
            )
        write(task, task.output, Rate(None, None, None), task.progress)
        return
    if params.live:
        write(task, task.output, Rate(aim, aim or _peak(task, None), params.quality, live=True), task.progress)
        return
    if params.segment:
        write(task, task.output, Rate(None, params.peak_bit_rate, params.quality, segment=True), task.progress)
        return
    if not (params.max_bytes or params.max_bit_rate or params.peak_bit_rate or params.preferred_bytes):
        write(task, task.output, Rate(None, None, params.quality), task.progress)
        return
    for attempt in range(_ATTEMPTS):
        rate = Rate(aim, _peak(task, aim), params.quality)
        progress: Callable[[float], None] = task.progress
        if aim and (visual := task.target.visual) and has_two_passes(visual.codec):
            if analysed != (visual.width, visual.frame_rate):
                write(task, trial, rate._replace(turn=1), partial(_part, task, 0, 0.3))
            analysed, rate = (visual.width, visual.frame_rate), rate._replace(turn=2)
            progress = partial(_part, task, 0.3, 0.7)
        try:
            write(task, trial, rate, progress)
        except ToolFailed as error:
            if not aim or "too low" not in str(error):
                raise
            task = _smaller(task, 0)  # some encoders refuse a rate that they cannot reach
            continue
        try:
            made = probe(trial)
        except BadInput as error:
            raise ToolFailed(f"ffmpeg's output cannot be read: {error}") from None
        size, seconds = made.bytes or 0, made.duration or task.target.duration or 1
        hard = _allowed(task, made, seconds, encodes_video)
        allowed = min(hard, params.preferred_bytes or hard)
        if size <= hard and (not best or (size > best) == (size <= allowed) or best > allowed >= size):
            trial.replace(task.output)
            best = size
        spare = aim and size < _NEAR * allowed and seconds <= _SHORT and attempt < 2
        if (size <= allowed and not spare) or (best and attempt >= 3):
            break
        if not encodes_video or not made.visual:
            task = _fewer_sound_bits(task, allowed / size * _MARGIN, size, bool(best))
            continue
        spent = (made.visual.bit_rate or 0) * _video_seconds(made, seconds) / 8 or size * 0.9
        room = allowed * (_MARGIN - 0.02 * attempt) - max(0, size - spent)
        stuck = previous and aim and aim < previous[0] and size > allowed and spent > 0.95 * previous[1]
        if room < 0.15 * allowed and task.target.audio and task.target.audio[0].index not in params.copy:
            task, room = _fewer_sound_bits(task, 0.6, size, True), max(room, 0.2 * allowed)
        if (stuck or (aim and spent > 1.6 * aim * seconds / 8 and size > allowed)) and not best:
            task, previous = _smaller(task, size), None
            aim = max(1000, int(room * 8 / seconds))
            continue
        previous = (aim, spent) if aim else None
        aim = max(1000, int(min(aim * room / spent, aim * 2) if aim else room * 8 / seconds))
        aim = min(aim, int((params.peak_bit_rate or 2**62) * _MARGIN))
    if not best:
        raise NothingFits(f"the smallest {task.target.kind} that could be made is over the budget")
    if params.preferred_bytes and best > params.preferred_bytes and not params.piece:
        task.note("the result takes more bytes than the source did")


def _part(task: Task, start: float, share: float, fraction: float) -> None:
    task.progress(start + share * fraction)


def _video_seconds(made: Media, seconds: float) -> float:
    visual = made.visual
    return (
        min(seconds, visual.frames / visual.frame_rate) if visual and visual.frames and visual.frame_rate else seconds
    )


def _allowed(task: Task, made: Media, seconds: float, encodes_video: bool) -> float:
    """The most bytes that this file may have, by each limit."""
    params, size = task.params, made.bytes or 0
    sizes = [params.max_bytes or float("inf"), (params.max_bit_rate or float("inf")) * seconds / 8]
    if encodes_video and params.peak_bit_rate and made.visual and made.visual.bit_rate:
        sizes.append(size + (params.peak_bit_rate - made.visual.bit_rate) * _video_seconds(made, seconds) / 8)
    return min(sizes)


def _peak(task: Task, aim: int | None) -> int | None:
    """At constant quality, a cap at the budget spares most second attempts."""
    params, seconds = task.params, task.target.duration
    caps = [params.peak_bit_rate]
    if not aim:
        sizes = [size * 8 / seconds for size in (params.max_bytes, params.preferred_bytes) if size and seconds]
        sound = sum(track.bit_rate or 0 for track in task.target.audio)
        caps += [int(max(rate - sound, rate / 4) * 0.9) for rate in (params.max_bit_rate, *sizes) if rate]
    return min((min(cap, 10**9) for cap in caps if cap), default=None)


def _smaller(task: Task, size: int) -> Task:
    """The encoder is at its coarsest, so it needs fewer pixels or frames."""
    visual = task.target.visual
    assert visual and visual.width and visual.height
    codec = codec_named(visual.codec)
    if not codec.sizes and not task.params.inner and min(visual.width, visual.height) * 0.75 >= 48:
        visual = replace(visual, width=round(visual.width * 0.375) * 2, height=round(visual.height * 0.375) * 2)
    elif not codec.frame_rates and (visual.frame_rate or 25) >= 10:
        visual = replace(visual, frame_rate=(visual.frame_rate or 25) / 2)
        task.note(f"the budget holds only {visual.frame_rate:.3g} frames a second")
    else:
        raise NothingFits(
            f"no watchable {codec.title} fits the budget" + f": the smallest takes {size} bytes" * bool(size)
        )
    return replace(task, target=replace(task.target, visual=visual))


def _fewer_sound_bits(task: Task, factor: float, size: int, optional: bool) -> Task:
    audio = next((track for track in task.target.audio if track.index not in task.params.copy), None)
    lower = audio and _lowered(audio, factor)
    if lower and lower != audio:
        return replace(task, target=replace(task.target, audio=(lower,)))
    if optional:
        return task
    raise NothingFits(
        f"the smallest {task.target.kind} that could be made takes {size} bytes, which is over the budget"
    )


def _lowered(audio: Audio, factor: float) -> Audio:
    codec, hertz = codec_named(audio.codec), audio.sample_rate or 48000
    if not audio.bit_rate:
        return replace(audio, sample_rate=max((rate for rate in _HERTZ if rate <= hertz * factor), default=hertz))
    bits = max(int(audio.bit_rate * min(factor, 0.97)), codec.least * 2 // 3)
    if steps := codec.bit_rates if hertz >= 32000 else codec.low_bit_rates:
        steps = tuple(
            step for step in steps if codec.name != "mp2" or audio.channels == 1 or step >= 64 or hertz < 32000
        )
        bits = 1000 * max((step for step in steps if step * 1000 <= bits), default=steps[0])
    elif codec.name in ("vorbis", "aac"):  # they cannot go low on a wide band
        widest = bits / (audio.channels or 1) * (1.1 if codec.name == "vorbis" else 1.8)
        hertz = max((rate for rate in _HERTZ if rate <= min(hertz, widest)), default=8000)
    return replace(audio, bit_rate=bits, sample_rate=hertz)
