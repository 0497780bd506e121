from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import AUDIO, H264, capabilities, preferences, ued

from cain import BadInput, NothingFits
from cain._decision import decide
from cain._decision.original import breaches
from cain._devices import built_in, devices
from cain._documents.capabilities import read_capabilities
from cain._documents.ued import read_ued
from cain._engine.requests import make_request
from cain._model.context import Context
from cain._model.media import Audio, Media, Visual
from cain._registry import registry

PHOTO = Media(kind="image", format="jpeg", bytes=900_000, visual=Visual(codec="jpeg", width=3264, height=2448))
SOUND = Audio(codec="aac", index=1, channels=2, sample_rate=48000, bit_rate=128_000, profile="lc")
PICTURE = Visual(codec="h264", width=1280, height=720, frame_rate=25, bit_rate=3_000_000, profile="high", level=3.1)
FILM = Media(
    kind="video", format="mp4", bytes=23_500_000, duration=60, visual=PICTURE, audio=(SOUND,), index_first=True
)
CONTENT = "urn:mpeg:mpeg7:cs:ContentCS:2001"


def plan(source, text=None, cats=None, **wishes):
    context = read_ued(text.encode(), "ued") if text else Context()
    cats = [read_capabilities(cat.encode(), "cat", bool) for cat in cats] if cats else registry().capabilities
    return decide(source, make_request(context, wishes), cats).report


def test_a_source_that_fits_goes_as_it_is():
    report = plan(FILM, ued({"Video": [H264], "Audio": [f"{AUDIO}:4.3"]}, (1920, 1080), 2, 10**7), width=4000)
    assert (report.action, report.steps, report.reasons, report.distance) == ("original", (), (), 0)


def test_each_reason_has_its_value_limit_and_origin():
    report = plan(PHOTO, ued(display=(176, 144)))
    assert ("width", 3264, 176, "terminal display") in report.reasons
    assert report.distance == pytest.approx(1 - 176 / 3264, abs=0.03)
    assert dict(report.rejected)["av-transcoder"] == "does not read jpeg (image)"


def test_a_tool_that_could_take_the_source_is_not_said_to_be_unable_to_read_it():
    why = dict(plan(FILM, ued(display=(176, 144))).rejected)
    assert why["video-digest"] == "makes digests, and none is wanted"
    assert why["scalable-video"] == "only drops frames, which does not serve"
    assert why["frame-interpolator"] == "needs a decoder before it, and no such chain is chosen"
    assert "needs an encoder" in dict(plan(PHOTO, ued(display=(176, 144))).rejected)["region-focus"]
    assert "video-digest" not in dict(plan(FILM, ued(), as_="storyboard").rejected)


def test_a_wish_is_cut_down_to_the_limits_and_listed():
    report = plan(PHOTO, ued(display=(176, 144)), width=800, fps=10)
    assert report.output.width == 176
    assert {unmet.property for unmet in report.unmet} == {"width", "fps"}


def test_a_limit_is_refused_and_never_bent():
    with pytest.raises(NothingFits, match="terminal decoders"):
        plan(PHOTO, ued({"Image": ["image/png"]}), format="webp")


@pytest.mark.parametrize("wishes", [{"format": "jpeg,png"}, {"format": "webm,h264"}, {"format": "x"}, {"cat": "x"}])
def test_contradictory_or_unknown_names_are_bad_input(wishes):
    with pytest.raises(BadInput):
        plan(FILM, **wishes)


def test_the_nearest_tool_wins_and_cost_breaks_ties():
    small = '<Encoder codec="jpeg" maxWidth="100"/>'
    cats = [
        capabilities("small", "jpeg", "jpeg", cost=0, more=small),
        capabilities("dear", "jpeg", "jpeg", cost=9),
        capabilities("cheap", "jpeg", "jpeg", cost=2),
        capabilities("rigid", "jpeg", "jpeg", "", cost=0),
    ]
    report = plan(PHOTO, cats=cats, width=400)
    why = dict(report.rejected)
    assert [step.cat for step in report.steps] == ["cheap"]
    assert "further" in why["small"]
    assert "costs more: 9 against 2" in why["dear"]
    assert "fewer of the wishes" in why["rigid"]


def test_tools_are_chained_through_raw_when_none_serves_alone():
    cats = [
        capabilities("decoder", "jpeg", "png raw", ""),
        capabilities("scaler", "raw png", "png raw", "scale"),
        capabilities("encoder", "raw png", "qoi", ""),
    ]
    steps = plan(PHOTO, ued({"Image": ["qoi"]}, (400, 400)), cats).steps
    assert [(s.cat, s.target.format, s.target.visual.width) for s in steps] == [
        ("decoder", "raw", 3264),
        ("scaler", "raw", 400),
        ("encoder", "qoi", 400),
    ]


def test_a_tools_input_limit_holds_within_a_chain():
    encoder = capabilities("encoder", "raw", "qoi", "").replace('formats="raw"', 'formats="raw" maxWidth="500"')
    cats = [capabilities("decoder", "jpeg", "raw"), encoder]
    assert len(plan(PHOTO, cats=cats, format="qoi", width=500).steps) == 2
    with pytest.raises(NothingFits, match="at most 500"):
        plan(PHOTO, cats=cats, format="qoi", width=600)


def conversions(*rows):
    inside = "".join(
        f'<Conversion order="{order}"><From href="{CONTENT}:4.2"/><To href="{CONTENT}:{to}"/></Conversion>'
        for order, to in rows
    )
    return f"""<UserCharacteristic xsi:type="ConversionPreferenceType">
      <GeneralResourceConversions>{inside}</GeneralResourceConversions></UserCharacteristic>"""


@pytest.mark.parametrize(
    ("rate", "user", "kind"),
    [
        (100_000, "", "video"),
        (100_000, conversions((1, "4.1")), "video"),
        (16_000, "", "slideshow"),
        (16_000, conversions((1, "1")), "audio"),
        (16_000, conversions((1, "4.1"), (2, "1")), "image"),
        (16_000, conversions((0, "1")), "slideshow"),
    ],
)
def test_modality_changes_only_below_the_floor_and_in_the_users_order(rate, user, kind):
    report = plan(FILM, ued(network=rate, user=user))
    assert ("slideshow" if any(s.params.form == "slideshow" for s in report.steps) else report.description.kind) == kind


def test_priority_for_sound_gives_it_more_of_a_tight_link():
    user = f"""<UserCharacteristic xsi:type="PresentationPriorityPreferenceType"><GeneralResourcePriorities>
      <ModalityPriorities><Modality href="{CONTENT}:1" priorityLevel="2"/></ModalityPriorities>
      </GeneralResourcePriorities></UserCharacteristic>"""
    plain, favoured = (plan(FILM, ued(network=150_000, user=u)).description for u in ("", user))
    assert favoured.audio[0].bit_rate > 1.5 * plain.audio[0].bit_rate
    assert favoured.visual.bit_rate < plain.visual.bit_rate


def test_the_users_wishes_apply_and_options_override_them():
    user = preferences(f"""<m:ClassificationPreferences><m:Language preferenceValue="5">fr</m:Language>
      <m:Language preferenceValue="50">it</m:Language></m:ClassificationPreferences>
      <m:SourcePreferences><m:MediaFormat><m:Content href="{CONTENT}:2"/><m:FileFormat href="video/webm"/>
      <m:VisualCoding><m:Frame width="640"/></m:VisualCoding></m:MediaFormat></m:SourcePreferences>""")
    film = replace(FILM, audio=tuple(replace(SOUND, index=n, language=t) for n, t in enumerate(("en", "fr", "de"), 1)))
    wished = plan(film, ued(user=user))
    assert (wished.output.mime, wished.output.width, wished.description.audio[0].language) == ("video/webm", 640, "fr")
    flagged = plan(film, ued(user=user), format="mp4", width=320, language="ger")
    assert (flagged.output.mime, flagged.output.width, flagged.description.audio[0].language) == (
        "video/mp4",
        320,
        "de",
    )
    limited = plan(film, ued({"Transport": ["video/mp4"]}, user=user))
    assert (limited.output.mime, [unmet.property for unmet in limited.unmet]) == ("video/mp4", ["language", "format"])


sides = st.integers(1, 9000)
photos = st.builds(
    lambda name, width, height, alpha, size: Media(
        kind="image", format=name, bytes=size, visual=Visual(codec=name, width=width, height=height, alpha=alpha)
    ),
    st.sampled_from(["jpeg", "png", "webp", "heic", "tiff"]), sides, sides, st.booleans(), st.integers(100, 10**8),
)  # fmt: skip
films = st.builds(
    lambda container, codec, width, height, fps, rate, sound, channels, seconds: Media(
        kind="video", format=container, bytes=int((rate + 128_000) * seconds / 8), duration=seconds,
        visual=Visual(codec=codec, width=width, height=height, frame_rate=fps, bit_rate=rate),
        audio=(replace(SOUND, codec=sound, channels=channels),) if sound else (),
    ),
    st.sampled_from(["mp4", "mkv", "avi", "flv"]), st.sampled_from(["h264", "hevc", "mpeg2", "vp9", "wmv3"]),
    sides, sides, st.floats(0.5, 120), st.integers(10**4, 10**8), st.sampled_from([None, "aac", "dts", "pcm"]),
    st.integers(1, 8), st.floats(0.1, 10**4),
)  # fmt: skip
wishes = st.fixed_dictionaries(
    {},
    optional={
        "width": sides,
        "height": sides,
        "fit": st.just("cover"),
        "fps": st.integers(1, 120),
        "max_bytes": st.integers(1, 10**9),
        "bandwidth": st.integers(1, 10**8),
        "grey": st.just(True),
        "channels": st.integers(1, 6),
    },
)


@given(photos | films, st.sampled_from([None, *devices()]), wishes)
def test_any_plan_is_within_every_limit_and_is_repeatable(source, device, wishes):
    request, cats = make_request(built_in(device) if device else Context(), wishes), registry().capabilities
    try:
        decision = decide(source, request, cats)
    except NothingFits as refusal:
        assert device or "max_bytes" in wishes or "bandwidth" in wishes, refusal
        return
    made = decision.report.description
    assert [r for r in breaches(decision.goal, made, next(iter(made.audio), None)) if r.value is not None] == []
    assert decide(source, request, cats[::-1]).report.steps == decision.report.steps
    assert (decision.report.action == "original") == (not decision.report.steps)
    assert decision.report.reasons or decision.report.action == "original"
    if made.visual and not (decision.report.steps and decision.report.steps[-1].params.inner):
        columns, rows = next((step.params.grid for step in decision.report.steps if step.params.grid), (1, 1))
        assert made.visual.width <= max(2, min(source.visual.width * columns, wishes.get("width", 10**6)))
        assert made.visual.height <= max(2, min(source.visual.height * rows, wishes.get("height", 10**6)))
