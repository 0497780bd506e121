from hypothesis import given
from hypothesis import strategies as st
from making import saved

import cain
from cain._engine.inputs import read_description
from cain._model.media import Audio, Media, Subtitle, Visual


def maybe(values):
    return st.none() | values


counts, languages = maybe(st.integers(1, 10**5)), maybe(st.sampled_from(["en", "de", "gsw"]))
visuals = st.builds(
    Visual,
    codec=st.sampled_from(["h264", "hevc", "vp9", "mpeg2", "wmv3"]),
    width=counts,
    height=counts,
    frame_rate=maybe(st.floats(0.5, 240)),
    bit_rate=counts,
    profile=maybe(st.sampled_from(["main", "high", "constrained-baseline", "2"])),
    level=maybe(st.sampled_from([1.05, 2.0, 4.1])),
    colour=st.sampled_from(["colour", "grey"]),
    dynamic_range=st.sampled_from(["sdr", "dovi+hlg"]),
    interlaced=st.booleans(),
    pixel_aspect=st.sampled_from([1.0, 4 / 3]),
    orientation=st.integers(1, 8),
)
tracks = st.builds(
    Audio, codec=st.sampled_from(["aac", "mp3", "mp2", "opus", "pcm"]), index=st.just(1), channels=counts,
    sample_rate=counts, language=languages, default=st.booleans(),
)  # fmt: skip
texts = st.builds(Subtitle, codec=st.sampled_from(["srt", "pgs"]), index=st.just(2), language=languages)
films = st.builds(
    Media, kind=st.just("video"), format=st.sampled_from(["mp4", "mkv", "mpeg-ts", "3gp", "nut"]), bytes=counts,
    duration=maybe(st.integers(1, 10**7).map(lambda n: n / 1000)), visual=visuals, audio=st.tuples(tracks),
    subtitles=st.tuples(texts) | st.just(()), index_first=maybe(st.booleans()), private_metadata=st.booleans(),
)  # fmt: skip


@given(films)
def test_a_description_reads_back_exactly(media):
    assert read_description(media.to_mpeg7().encode(), "d") == media


def test_a_plan_from_the_description_is_the_plan_from_the_media(tmp_path, photo, clip, song):
    for source in (photo, clip, song):
        description = saved(tmp_path / "d.xml", cain.describe(source).to_mpeg7())
        assert cain.plan(description, device="feature-phone") == cain.plan(source, device="feature-phone")


def test_an_output_has_its_own_description(clip, out):
    report = cain.adapt(clip, out, device="feature-phone")
    assert report.description == cain.describe(report.output.path)
