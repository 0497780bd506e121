"""The nearest audio stream in one codec, within a bit rate."""

from cain._decision.geometry import UNBOUNDED, ceiling
from cain._decision.goal import Goal, Limits
from cain._decision.options import REENCODING, Option, Refusal, Starved, permits
from cain._formats.table import Codec, codec_named
from cain._model.capabilities import Encoder
from cain._model.media import Audio

SILENCE = Audio(codec="unknown", channels=1)  # stands in for a source that has no sound
_LOSSLESS_RATES = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000)


def sound_option(
    goal: Goal, encoder: Encoder, operations: frozenset[str], allowance: float | None, limits: Limits
) -> Option[Audio] | Refusal:
    source, codec, wishes = goal.audio or SILENCE, codec_named(encoder.codec), goal.wishes
    profile = next((profile for profile in encoder.profiles if permits(limits, "profile", profile)), None)
    if encoder.profiles and not profile:
        return Refusal(f"makes no {codec.title} profile that is allowed")
    most = ceiling(limits, "bit_rate")
    most *= 0.9 if most < UNBOUNDED and not codec.bit_rates else 1  # encoders stray from a free rate
    bits = min(UNBOUNDED if allowance is None else allowance, most)
    if bits < UNBOUNDED and "budget" not in operations and not codec.lossless:
        return Refusal("cannot aim at a bit rate")
    given, channels = source.channels or 2, source.channels or 2
    if "channels" in operations:
        channels = int(min(given, wishes.channels or given, ceiling(limits, "channels", codec.max_channels)))
        # Players know stereo and 5.1, and few layouts between.
        for fewer in (6, 2, 1):
            starved = bits / channels < (codec.ample / 3 if not codec.lossless else 22050 * 16 * codec.density)
            if channels > fewer and (starved or channels not in (given, 6, 2)):
                channels = fewer
    if not 1 <= channels <= codec.max_channels:
        return Refusal(f"{codec.title} cannot have {channels} channels")
    depth = int(ceiling(limits, "bit_depth", 24 if (source.bit_depth or 0) > 16 else 16))
    depth = 16 if depth > 16 and bits < channels * (source.sample_rate or 48000) * depth else depth
    depth = 24 if depth >= 24 else 8 if depth < 16 and codec.name == "pcm" else 16
    wanted = _wanted_rate(goal, source, codec, channels)
    wanted = wanted if wishes.quality else min(wanted, _worthwhile_rate(source, codec))
    rates = _sample_rates(goal, source, codec, operations, limits)
    if not rates:
        return Refusal(f"{codec.title} has no sample rate that is allowed")
    if codec.lossless:
        fitting = [rate for rate in rates if rate * channels * depth * codec.density <= bits]
        sample_rate, bit_rate = fitting[-1] if fitting else 0, None
    else:
        sample_rate, bit_rate = _lossy_rates(codec, rates, channels, min(bits, wanted), bits)
    if not sample_rate:
        return Starved(f"{max(bits, 0):.0f} bit/s are too few for {codec.title}")
    stream = Audio(
        codec=codec.name,
        index=source.index,
        channels=channels,
        sample_rate=sample_rate,
        bit_rate=bit_rate,
        bit_depth=depth if codec.lossless else None,
        profile=profile,
        language=source.language,
        default=source.default,
    )
    wished_rate = min(source.sample_rate or 48000, wishes.sample_rate or 48000)
    change = 0.3 * (1 - channels / min(given, wishes.channels or given)) if "channels" in operations else 0.0
    wanted = wanted if codec.ample > 20_000 else 48_000  # a speech codec is poor at its best
    change += 0.4 * max(0, 1 - sample_rate / wished_rate) + (0.3 * max(0, 1 - bit_rate / wanted) if bit_rate else 0)
    # Lossless coding of lossy sound spends bytes and gains nothing.
    change += 0.03 * (codec.lossless != codec_named(source.codec).lossless)
    distance = (change * (0.5 if goal.source.visual else 1) + REENCODING) * goal.weight("audio")
    return Option(stream, distance, encoder.cost, missed=len(goal.audio_needs - operations), limits=limits)


def _wanted_rate(goal: Goal, source: Audio, codec: Codec, channels: int) -> float:
    ample = codec.ample * (channels if channels <= 2 else channels * 0.85) * (1.25 if channels == 1 else 1)
    if goal.wishes.quality and not goal.source.visual:
        return max(codec.least, ample * (goal.wishes.quality / 70) ** 1.3)
    if (goal.source.kind == "audio" and goal.wishes.max_bytes) or (goal.wishes.bitrate and not goal.source.visual):
        return max(1.0, ample * 2.5)  # a budget that was asked for is there to be used
    return max(1.0, ample)


def _worthwhile_rate(source: Audio, codec: Codec) -> float:
    """More bits than a lossy source had bring nothing back."""
    given = codec_named(source.codec)
    if not (source.bit_rate and given.ample and codec.ample):
        return UNBOUNDED
    return max(source.bit_rate * (1 if given is codec else 2 * codec.ample / given.ample), codec.least)


def _sample_rates(goal: Goal, source: Audio, codec: Codec, operations: frozenset[str], limits: Limits) -> list[int]:
    """Those allowed, rising, up to the first that keeps all of the source."""
    given = source.sample_rate or 48000
    rates = sorted(codec.sample_rates or {*_LOSSLESS_RATES, given, goal.wishes.sample_rate or given})
    rates = [r for r in rates if permits(limits, "sample_rate", r) and (r == given or "sample-rate" in operations)]
    rates = [r for r in rates if r <= (goal.wishes.sample_rate or UNBOUNDED)] or rates[:1]
    enough = next((r for r in rates if r >= (given if codec.lossless else min(given, 48000))), UNBOUNDED)
    return [rate for rate in rates if rate <= enough]


def _lossy_rates(codec: Codec, rates: list[int], channels: int, wanted: float, most: float) -> tuple[int, int | None]:
    """Few bits go further on a narrower band, and encoders refuse many bits for a narrow one."""
    widest = wanted / channels * (0.95 if codec.name == "vorbis" else 90_000 / codec.ample)
    for rate in reversed([rate for rate in rates if rate <= max(widest, rates[0])]):
        bits = max(min(wanted, (256_000 if codec.name == "opus" else 3.5 * rate) * channels), codec.least)
        steps = codec.bit_rates if rate >= 32000 or not codec.low_bit_rates else codec.low_bit_rates
        if codec.name == "mp2" and rate >= 32000:  # Layer II ties its rates to the channels
            steps = tuple(step for step in steps if (step <= 192 if channels == 1 else step >= 64))
        if steps:
            bits = 1000 * max((step for step in steps if step * 1000 <= bits), default=steps[0])
        if bits <= most:
            return rate, int(bits)
    return 0, None
