import av
import making
import numpy as np
import pytest
from making import H264, facts, ffmpeg, frames, is_upright, quarters, samples, saved, ued

import cain

SRT = "1\n00:00:00,500 --> 00:00:01,500\nHELLO 'x':[y]\n"


def still_video(folder, name, options="", size=(320, 180)):
    quarters(*size).save(folder / "q.png")
    return ffmpeg("-loop 1 -t 0.4 -i", folder / "q.png", options, folder / name)


@pytest.mark.parametrize(
    ("stored", "flags"),
    [
        ("transpose=clock", "-display_rotation 90"),
        ("transpose=cclock", "-display_rotation -90"),
        ("hflip,vflip", "-display_rotation 180"),
        ("hflip", "-display_hflip"),
        ("vflip", "-display_vflip"),
        ("transpose=cclock_flip", "-display_rotation -90 -display_hflip"),
    ],
)
def test_rotation_and_mirroring_are_applied(tmp_path, out, stored, flags):
    turned = still_video(tmp_path, "t.mp4", f"-vf {stored} -pix_fmt yuv420p")
    source = ffmpeg(flags, "-i", turned, "-c copy", tmp_path / "a.mp4")
    frame = frames(cain.adapt(source, out, width=160).output.path)[0]
    assert (frame.width, frame.height, frame.rotation) == (160, 90, 0)
    assert is_upright(frame.to_image())
    assert is_upright(frames(cain.adapt(source, tmp_path / "o.ts").output.path)[0].to_image())


@pytest.mark.parametrize(
    ("ratio", "size"), [("2/1", (160, 46)), ("1/2", (160, 180)), ("0/1", (160, 90)), ("1001/1000", (160, 90))]
)
def test_pixels_come_out_square(tmp_path, ratio, size):
    source = still_video(tmp_path, "a.mkv", f"-vf setsar={ratio}:max=2000 -pix_fmt yuv420p")
    path = cain.adapt(source, tmp_path / "o.mp4", width=160, fps=5).output.path
    with av.open(str(path)) as media:
        assert media.streams.video[0].sample_aspect_ratio == 1
    assert facts(path)["size"] == pytest.approx(size, abs=2)


@pytest.mark.parametrize("pixels", ["yuv420p10le", "yuv422p", "yuv444p", "yuv420p -color_range pc"])
def test_any_sampling_and_range_becomes_ordinary_video(tmp_path, pixels):
    source = still_video(tmp_path, "a.mkv", f"-c:v ffv1 -pix_fmt {pixels}", (321, 181))
    frame = frames(cain.adapt(source, tmp_path / "o.mp4").output.path)[0]
    assert (frame.format.name, frame.width, frame.height, frame.color_range != 2) == ("yuv420p", 320, 180, True)
    assert is_upright(frame.to_image(), 6)


def test_interlacing_is_removed(tmp_path):
    moving = "-f lavfi -i color=black:320x240:50:d=1[a];color=white:60x240:50:d=1[b];"
    moving += "[a][b]overlay=x=t*250,interlace=lowpass=0"
    source = ffmpeg(moving, "-flags +ildct+ilme -q:v 2", tmp_path / "a.ts")

    def combing(path):
        return np.abs(np.diff(frames(path)[10].to_ndarray(format="gray").astype(int), axis=0)).mean()

    path = cain.adapt(source, tmp_path / "o.webm").output.path
    assert combing(path) < combing(source) / 10
    assert not frames(path)[0].interlaced_frame


@pytest.mark.parametrize("result", ["mp4", "webm", "mpg"])
@pytest.mark.parametrize("kind", ["variable rate", "late start", "late sound", "late picture", "edit list"])
def test_sound_stays_with_the_picture(tmp_path, kind, result):
    """A flash and a beep begin together two seconds in."""
    picture = "-f lavfi -i color=black:64x48:25:d=3,drawbox=c=white:t=fill:enable='gte(t,2)'"
    sound = "-f lavfi -i aevalsrc='gte(t,2)*sin(4000*t)/2':s=48000:d=3"
    name, options = {
        "variable rate": ("a.mkv", "-vf select='gte(t,1.9)+not(mod(n,12))' -fps_mode vfr"),
        "late start": ("a.ts", "-output_ts_offset 500"),
        "late sound": ("a.mkv", "-af atrim=start=0.7"),
        "late picture": ("a.ts", "-vf trim=start=0.6 -fps_mode passthrough"),
        "edit list": ("whole.mp4", "-g 100"),
    }[kind]
    source = ffmpeg(picture, sound, options, tmp_path / name)
    if kind == "edit list":
        source = ffmpeg("-ss 0.8 -i", source, "-c copy", tmp_path / "a.mp4")
    path = cain.adapt(source, tmp_path / f"o.{result}", width=32, channels=1, sample_rate=44100).output.path
    values, start = samples(path)
    beep = start + np.argmax(np.abs(values) > 0.2) / 48000
    flash = next(frame.time for frame in frames(path) if frame.to_ndarray(format="gray").mean() > 128)
    assert beep == pytest.approx(flash, abs=0.045)


@pytest.mark.parametrize(("transfer", "name"), [("smpte2084", "hdr10"), ("arib-std-b67", "hlg")])
def test_hdr_is_tone_mapped_unless_the_display_shows_it(tmp_path, out, transfer, name):
    to_hdr = f"setparams=color_trc=bt709:color_primaries=bt709,zscale=t={transfer}:p=bt2020:m=bt2020nc:r=tv:npl=203"
    source = still_video(tmp_path, "a.mkv", f"-vf {to_hdr},format=yuv420p10le -c:v libvpx-vp9")
    assert not is_upright(frames(source)[0].to_image(), 45)
    frame = frames(cain.adapt(source, out, ued=saved(tmp_path / "u.xml", ued(display=(999, 999)))).output.path)[0]
    assert (frame.format.name, frame.color_trc) == ("yuv420p", 1)
    assert is_upright(frame.to_image(), 45), making.corners(frame.to_image())
    shows = f'<RenderingFormat href="urn:cain:cs:FormatCS:2026:{name}"/>'
    context = saved(tmp_path / "u.xml", ued({"Video": ["hevc"]}, (160, 160), inside=shows))
    kept = frames(cain.adapt(source, out, ued=context).output.path)[0]
    assert (kept.format.name, kept.color_trc) == ("yuv420p10le", frames(source)[0].color_trc)


def test_cover_art_is_not_video(tmp_path, song):
    quarters().save(tmp_path / "c.jpg")
    source = ffmpeg("-i", song, "-i", tmp_path / "c.jpg", "-map 0 -map 1 -c:v copy", tmp_path / "a.mp3")
    assert (cain.describe(source).kind, cain.describe(source).visual) == ("audio", None)
    report = cain.adapt(source, tmp_path / "o.m4a")
    assert ("cover", "copy") in [stream[:2] for stream in report.streams]
    assert making.packets(report.output.path) == [(tmp_path / "c.jpg").read_bytes()]


@pytest.mark.parametrize(("language", "hertz"), [(None, 600), ("de-AT", 900), ("en", 300), ("ja", 600)])
def test_the_users_language_is_chosen_and_else_the_default(tmp_path, language, hertz):
    tones = " ".join(f"-f lavfi -i sine={f}:d=1" for f in (300, 600, 900))
    tags = " ".join(f"-map {n} -metadata:s:a:{n} language={t}" for n, t in enumerate(("eng", "fre", "ger")))
    source = ffmpeg(tones, tags, "-disposition:a:0 0 -disposition:a:1 default", tmp_path / "a.mka")
    report = cain.adapt(source, tmp_path / "o.mp3", language=language)
    assert making.pitch(report.output.path) == pytest.approx(hertz, abs=5)
    assert [stream.action for stream in report.streams].count("drop") == 2
    assert bool(report.unmet) == (language == "ja")


@pytest.mark.parametrize("channels", [1, 2])
def test_a_mix_down_keeps_the_voice_and_does_not_clip(tmp_path, channels):
    def mixed(expression):
        source = ffmpeg(f"-f lavfi -i aevalsrc={expression}:c=5.1:d=1", tmp_path / "a.flac")
        with av.open(str(cain.adapt(source, tmp_path / "o.wav", channels=channels).output.path)) as media:
            return np.abs(np.concatenate([f.to_ndarray().ravel() for f in media.decode(audio=0)]))

    peak = 2**31 if (voice := mixed("0|0|0.4*sin(2000*t)|0|0|0")).dtype == np.int32 else 2**15
    assert voice.max() / peak > 0.4 * 0.6
    assert mixed("0.9*sin(2000*t)").max() / peak < 0.99


@pytest.fixture
def subtitled(tmp_path):
    return ffmpeg("-f lavfi -i color=black:320x180:25:d=2 -i", saved(tmp_path / "s.srt", SRT),
                  "-metadata:s:s language=eng -c:s srt", tmp_path / "it's [a]: film.mkv")  # fmt: skip


@pytest.mark.parametrize(("extension", "codec"), [("mkv", "subrip"), ("mp4", "mov_text"), ("webm", "webvtt")])
def test_subtitles_are_kept_or_converted(subtitled, tmp_path, extension, codec):
    path = cain.adapt(subtitled, tmp_path / f"o.{extension}", width=160).output.path
    assert facts(path)["subtitles"] == [codec]
    assert any(b"HELLO" in packet for packet in making.packets(path, "subtitles"))


def test_subtitles_that_cannot_be_carried_are_reported_or_burned_in(subtitled, tmp_path, out):
    context = saved(tmp_path / "u.xml", ued({"Video": [H264], "Transport": ["video/mp4"]}))
    dropped = cain.adapt(subtitled, out, ued=context)
    assert (dropped.streams[-1][:2], dropped.unmet[0][:2]) == (("subtitle", "drop"), ("subtitles", "en"))
    for wishes, lit in (({"subtitle_language": "en"}, [0, 1, 0]), ({"subtitles": "burn", "start": 0.7}, [1, 0])):
        decoded = frames(cain.adapt(subtitled, out, ued=context, **wishes).output.path)
        assert [int(decoded[n].to_ndarray(format="gray").max() > 150) for n in (2, 25, 45) if n < len(decoded)] == lit


def test_subtitles_are_burned_in_on_a_machine_with_no_font(subtitled, tmp_path, monkeypatch):
    monkeypatch.setenv("FONTCONFIG_FILE", str(saved(tmp_path / "fonts.conf", "<fontconfig/>")))
    decoded = frames(cain.adapt(subtitled, tmp_path / "o.mp4", subtitles="burn").output.path)
    assert [decoded[n].to_ndarray(format="gray").max() > 150 for n in (2, 25)] == [False, True]


def test_picture_subtitles_are_burned_in_too(tmp_path):
    def segment(seconds, kind, body):
        return b"PG" + (seconds * 90_000).to_bytes(4) + bytes(4) + bytes([kind]) + len(body).to_bytes(2) + body

    size, bar = (320).to_bytes(2) + (180).to_bytes(2), b"\0\xc0\x64\1\0\0" * 20
    shown = segment(0, 0x16, size + b"\x10\0\0\x80\0\0\1" + b"\0\0\0\0\0\x64\0\x96")
    shown += segment(0, 0x14, b"\0\0\1\xeb\x80\x80\xff")
    shown += segment(0, 0x15, b"\0\0\0\xc0" + (len(bar) + 4).to_bytes(3) + b"\0\x64\0\x14" + bar) + segment(
        0, 0x80, b""
    )
    (tmp_path / "s.sup").write_bytes(shown + segment(1, 0x16, size + b"\x10\0\1\0\0\0\0") + segment(1, 0x80, b""))
    source = ffmpeg("-f lavfi -i color=black:320x180:25:d=2 -i", tmp_path / "s.sup", "-c:s copy", tmp_path / "a.mkv")
    decoded = frames(cain.adapt(source, tmp_path / "o.mp4", subtitles="burn", width=160).output.path)
    assert [decoded[n].to_ndarray(format="gray")[80, 75] > 200 for n in (10, 40)] == [True, False]
    assert len(decoded) == 50


@pytest.mark.parametrize(("name", "options"), [("a.webm", "-live 1"), ("a.h264", "-an"), ("a.aac", "-vn")])
def test_a_missing_duration_or_bit_rate_is_measured(tmp_path, clip, name, options):
    source = ffmpeg("-i", clip, "-s 160x90", options, tmp_path / name)
    assert cain.describe(source).duration == pytest.approx(3, abs=0.1)
    path = cain.adapt(source, tmp_path / "o.mp4", max_bytes=25_000).output.path
    assert path.stat().st_size <= 25_000
    assert facts(path)["seconds"] == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.mkv", "a.avi", "a.wav", "a.flac", "a.mp3", "a.ogg"])
def test_a_truncated_file_is_refused(tmp_path, out, clip, name):
    options = {"a.mp4": "-c copy -movflags +faststart", "a.mov": "-c copy", "a.mkv": "-c copy", "a.avi": ""}
    source = ffmpeg("-i", clip, options.get(name, "-vn"), tmp_path / name)
    source.write_bytes(source.read_bytes()[: source.stat().st_size * 2 // 3])
    with pytest.raises(cain.BadInput, match="truncated"):
        cain.adapt(source, out)


def test_reference_frames_are_read_from_the_stream(tmp_path):
    for name, count in (("a.mp4", 5), ("a.ts", 2)):
        source = making.clip(tmp_path / name, 1, options=f"-c:v libx264 -bf 0 -refs {count} -x264-params cqm=jvt")
        assert cain.describe(source).visual.reference_frames == count
