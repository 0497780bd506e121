"""Each encoder's options for a target stream."""

from typing import Any, NamedTuple

from cain.cat import Audio, Visual

Options = dict[str, Any]
SUBTITLES = {"mov-text": "mov_text", "srt": "srt", "ass": "ass", "webvtt": "webvtt"}
_AUDIO = {"mp3": "libmp3lame", "opus": "libopus", "vorbis": "libvorbis", "amr-nb": "libopencore_amrnb"}
_AMR_MODES = (4750, 5150, 5900, 6700, 7400, 7950, 10200, 12200)
_MPEG = {"mpeg1": "mpeg1video", "mpeg2": "mpeg2video", "mpeg4": "mpeg4", "h263": "h263"}
_MPEG2_LEVELS = {
    1: (10, 475_136),
    2: (8, 1_835_008),
    3: (6, 7_340_032),
    4: (4, 9_781_248),
}  # code, buffer bits
_USUAL_QUALITY = 70


class Rate(NamedTuple):
    aim: int | None  # None is constant quality
    peak: int | None
    quality: int | None
    turn: int = 0  # 1 or 2 of two passes
    live: bool = False
    layers: bool = False
    segment: bool = False
    piece: bool = False


def has_two_passes(codec: str) -> bool:
    return codec not in ("av1", "yuv")


def video_options(visual: Visual, rate: Rate) -> Options:
    shortfall = _USUAL_QUALITY - (rate.quality or _USUAL_QUALITY)
    options: Options = {"g": max(1, round((visual.frame_rate or 25) * 4))}
    options |= {"b:v": rate.aim} if rate.aim else {}
    options |= {"maxrate:v": rate.peak, "bufsize:v": rate.peak} if rate.peak else {}
    options |= {"pass:v": rate.turn} if rate.turn and visual.codec != "hevc" else {}

    def constant(usual: int, step: float, most: int) -> Options:
        return {} if rate.aim else {"crf": max(1, min(most, round(usual + shortfall * step)))}

    match visual.codec:
        case "h264":
            options |= {"c:v": "libx264", "preset": "fast"} | constant(23, 0.35, 51)
            options["profile:v"] = (visual.profile or "high").removeprefix("constrained-")
            options |= {"level:v": "1b" if visual.level == 1.05 else f"{visual.level:.1f}"} if visual.level else {}
            if count := visual.reference_frames:  # a pyramid of B frames holds references of its own
                options |= {"refs": count, "b-pyramid": "none"} | ({"bf": 0} if count < 2 else {})
            if (
                rate.layers and visual.profile != "constrained-baseline"
            ):  # every second frame is a B frame, which nothing refers to
                options |= {
                    "bf": 1,
                    "b_strategy": 0,
                    "sc_threshold": 0,
                    "g": options["g"] // 2 * 2,
                    "x264-params": "open-gop=1",
                }
            options |= {"x264-params": "stitchable=1"} if rate.piece else {}
            # x264 writes 700 bytes of its settings into the stream, which a short clip's budget feels.
            options |= {"bsf:v": "filter_units=remove_types=6"} if rate.aim and rate.turn != 1 else {}
        case "hevc":
            params = [
                "log-level=error",
                "info=0",
                *([f"pass={rate.turn}", "slow-firstpass=0"] if rate.turn else []),
            ]
            params += [f"level-idc={visual.level:.1f}", "high-tier=0"] if visual.level else []
            params += [f"ref={visual.reference_frames}"] if visual.reference_frames else []
            options |= {
                "c:v": "libx265",
                "preset": "faster",
                "x265-params": ":".join(params),
                "dolbyvision": 0,
            }
            options |= constant(25, 0.35, 51)
        case "av1":
            options |= {"c:v": "libsvtav1", "preset": 9, "dolbyvision": 0} | constant(33, 0.45, 63)
            if rate.aim or (rate.peak or 0) > 10**8:  # it takes a peak only beside constant quality
                options = {key: value for key, value in options.items() if key not in ("maxrate:v", "bufsize:v")}
        case "vp9" | "vp8":
            ninth = visual.codec == "vp9"
            options |= {"c:v": "libvpx-vp9", "row-mt": 1} if ninth else {"c:v": "libvpx"}
            options |= {"cpu-used": 4} | constant(32 if ninth else 18, 0.45, 63)
            options.setdefault("b:v", rate.peak or (0 if ninth else 10**8))
        case "yuv":
            options = {"c:v": "wrapped_avframe"}
        case _:
            options |= _mpeg_options(visual, rate, shortfall)
    if rate.segment and rate.peak:  # the buffer starts full, and even 2 s must stay under the peak with it
        large = (visual.width or 0) * (visual.height or 0) > 1280 * 720
        options |= {"maxrate:v": rate.peak * 4 // 5, "bufsize:v": rate.peak * 2 // 5}
        options |= {"preset": "superfast" if large else "veryfast", "bsf:v": "filter_units=remove_types=6"}
    if rate.live:  # a late viewer waits for a key frame, and every viewer for the frames that the encoder holds
        options["g"] = min(options["g"], max(1, round(visual.frame_rate or 25)) * 2)
        options |= {"preset": "veryfast", "tune": "zerolatency"} if visual.codec in ("h264", "hevc") else {}
        options.pop("bsf:v", None)
        options |= (
            {"bufsize:v": min(options["bufsize:v"], rate.peak * 3 // 4)} if rate.peak and "bufsize:v" in options else {}
        )
        options |= {"qmin": 2, "bt": rate.aim} if "qmin" in options else {}
    return options


def _mpeg_options(visual: Visual, rate: Rate, shortfall: int) -> Options:
    options: Options = {"c:v": _MPEG[visual.codec]}
    # The slow searches pay on small pictures, whose bits are scarcest.
    options |= {"mbd": "rd", "trellis": 1} if (visual.width or 0) * (visual.height or 0) <= 352 * 288 else {}
    options |= (
        {"qmin": 1, "bt": min(rate.aim * 20, 2**30)}
        if rate.aim
        else {"q:v": max(1, min(31, round(3 * 1.034**shortfall)))}
    )
    if rate.peak and not rate.aim:  # unused at a fixed quantiser, but checked against the peak
        options |= {"b:v": rate.peak, "bt": min(rate.peak * 20, 2**30)}
    if rate.peak:
        options["bufsize:v"] = min(round(rate.peak * max(1, 2 / (visual.frame_rate or 25))), 16_000_000)
    if visual.codec in ("mpeg1", "mpeg2"):
        options |= {"g": 15, "bf": 0 if visual.profile == "simple" else 2}
    if visual.codec == "mpeg2" and visual.level:
        code, buffer = _MPEG2_LEVELS[int(visual.level)]
        options |= {"profile:v": 5 if visual.profile == "simple" else 4, "level:v": code, "bufsize:v": buffer}
    if visual.codec == "mpeg4" and visual.level is not None:
        options |= {"profile:v": 0, "level:v": int(visual.level) or 8}
    return options


def audio_options(audio: Audio, container: str) -> Options:
    depth = audio.bit_depth or 16
    if audio.codec == "pcm":
        return {"c:a": "pcm_u8" if depth == 8 else f"pcm_s{depth}le"}
    options: Options = {"c:a": _AUDIO.get(audio.codec, audio.codec)}
    if audio.codec == "flac":
        options |= {"sample_fmt": "s32" if depth > 16 else "s16"}
        return options | ({"metadata_header_padding": 0} if container == "flac" else {})
    if audio.codec == "amr-nb":  # each frame of 20 ms has a byte of header
        return options | {"b:a": max((m for m in _AMR_MODES if m + 550 <= (audio.bit_rate or 0)), default=4750)}
    return options | {"b:a": audio.bit_rate} | ({"vbr": "constrained"} if audio.codec == "opus" else {})
