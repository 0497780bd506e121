import json

import making
import pytest
from making import saved

import cain

VIDEO = {
    "codec_type": "video", "codec_name": "hevc", "profile": "Main 10", "level": 120, "width": 1920, "height": 1080,
    "pix_fmt": "yuv420p10le", "avg_frame_rate": "25/1", "refs": 4, "bit_rate": "4000000", "codec_tag_string": "hev1",
}  # fmt: skip
SOUND = {"codec_type": "audio", "codec_name": "aac", "channels": 6, "sample_rate": "48000", "bit_rate": "384000"}
FILE = {"filename": "a.mp4", "format_name": "mov,mp4,m4a,3gp,3g2,mj2", "duration": "60.0", "size": "33000000"}
PLAYS = {"Type": "Video", "Container": "mp4", "VideoCodec": "h264,hevc", "AudioCodec": "aac"}


def dolby(compatibility):
    extra = {"dv_profile": 8 if compatibility else 5, "dv_bl_signal_compatibility_id": compatibility}
    return {"side_data_list": [extra]} | ({"color_transfer": "smpte2084"} if compatibility else {})


def condition(text):
    return dict(zip(("Property", "Condition", "Value"), text.split(" ", 2), strict=True))


def profile(folder, *conditions, direct=(PLAYS,), **fields):
    codecs = [
        {"Type": "Video", "Codec": "hevc", "Conditions": list(map(condition, conditions))} | fields.pop("codec", {})
    ]
    return saved(folder / "p.json", json.dumps({"DirectPlayProfiles": direct, "CodecProfiles": codecs} | fields))


def plan(folder, device, **video):
    return cain.plan(
        saved(folder / "m.json", json.dumps({"streams": [VIDEO | video, SOUND], "format": FILE})), device=device
    )


@pytest.mark.parametrize(
    ("text", "video", "action"),
    [
        ("VideoProfile EqualsAny main|main 10", {}, "original"),
        ("VideoProfile EqualsAny main", {}, "adapt"),
        ("VideoLevel LessThanEqual 120", {}, "original"),
        ("VideoLevel LessThanEqual 93", {}, "adapt"),
        ("VideoLevel LessThanEqual 4.1", {}, "original"),
        ("VideoBitDepth LessThanEqual 8", {}, "adapt"),
        ("RefFrames LessThanEqual 3", {}, "adapt"),
        ("VideoRangeType EqualsAny SDR|HDR10", {"color_transfer": "smpte2084"}, "original"),
        ("VideoRangeType EqualsAny SDR|HDR10", dolby(1), "adapt"),
        ("VideoRangeType EqualsAny SDR|DOVIWithHDR10", dolby(1), "original"),
        ("VideoRangeType EqualsAny SDR|DOVIWithHDR10", dolby(0), "adapt"),
        ("IsAnamorphic NotEquals true", {"sample_aspect_ratio": "4:3"}, "adapt"),
        ("IsInterlaced NotEquals true", {"field_order": "tt"}, "adapt"),
        ("VideoRotation Equals 0", {"side_data_list": [{"rotation": -90}]}, "adapt"),
        ("VideoCodecTag EqualsAny hvc1|dvh1", {}, "remux"),
    ],
)
def test_conditions_decide_between_copying_and_encoding(tmp_path, text, video, action):
    assert plan(tmp_path, profile(tmp_path, text), **video).action == action


def test_conditions_apply_only_where_their_profile_says(tmp_path):
    def action(**codec):
        return plan(tmp_path, profile(tmp_path, "RefFrames LessThanEqual 2", codec=codec)).action

    assert [action(ApplyConditions=[condition(f"Width GreaterThanEqual {n}")]) for n in (1900, 2000)] == [
        "adapt",
        "original",
    ]
    assert [action(Container=names) for names in ("-mp4,ts", "-mkv", "")] == ["original", "adapt", "adapt"]


def test_an_empty_list_means_any_and_transcoding_profiles_list_codecs_too(tmp_path):
    assert plan(tmp_path, profile(tmp_path, direct=[{"Type": "Video", "Container": ""}])).action == "original"
    streams = [PLAYS | {"Container": "ts", "Protocol": "hls", "MaxAudioChannels": "2"}]
    report = plan(tmp_path, profile(tmp_path, direct=[], TranscodingProfiles=streams))
    assert (report.output.mime, [stream.action for stream in report.streams]) == ("video/mp2t", ["copy", "encode"])


def test_a_condition_that_is_not_checked_is_named(tmp_path):
    assert plan(tmp_path, profile(tmp_path, "IsAvc Equals true")).unmet[0][:2] == ("IsAvc", "true")


def test_a_remux_mends_the_tag_and_an_encode_obeys_the_conditions(tmp_path, out):
    source = making.clip(tmp_path / "a.mp4", 1, options="-c:v libx265 -tag:v hev1 -movflags +faststart")
    path = cain.adapt(source, out, device=profile(tmp_path, "VideoCodecTag Equals hvc1")).output.path
    assert b"hvc1" in path.read_bytes()
    assert making.packets(path)[1:] == making.packets(source)[1:]
    limits = ("VideoProfile Equals main", "RefFrames LessThanEqual 2", "VideoLevel LessThanEqual 12")
    device = profile(tmp_path, *limits, direct=[PLAYS | {"VideoCodec": "h264"}], codec={"Codec": "h264"})
    report = cain.adapt(source, out, device=device)
    assert making.facts(report.output.path)["profile"] == ("Main", 12)
    assert report.description.visual.reference_frames <= 2


def test_the_xml_form_reads_as_the_json_does(tmp_path):
    text = """<Profile><DirectPlayProfiles><DirectPlayProfile container="mp4" videoCodec="h264,hevc" audioCodec="aac"
      type="Video"/></DirectPlayProfiles><CodecProfiles><CodecProfile type="Video" codec="hevc"><Conditions>
      <ProfileCondition condition="LessThanEqual" property="Width" value="640"/></Conditions></CodecProfile>
      </CodecProfiles></Profile>"""
    assert plan(tmp_path, saved(tmp_path / "p.xml", text)) == plan(
        tmp_path, profile(tmp_path, "Width LessThanEqual 640")
    )


def test_any_context_is_shown_as_a_usage_environment(tmp_path):
    limits = ("VideoProfile EqualsAny main", "VideoLevel LessThanEqual 93", "VideoCodecTag Equals --><x/>")
    device = profile(tmp_path, *limits, direct=[PLAYS | {"VideoCodec": "hevc"}], MaxStreamingBitrate=2_000_000)
    report = plan(tmp_path, saved(tmp_path / "u.xml", making.cain("devices", "show", device).stdout))
    assert {reason.property: reason.limit for reason in report.reasons if reason.origin[0] in "tn"}.items() >= {
        "profile": "main", "level": 3.1, "bit rate": 2_000_000,
    }.items()  # fmt: skip
    shown = saved(tmp_path / "u.xml", making.cain("devices", "show", "Feature Phone").stdout)
    assert plan(tmp_path, shown) == plan(tmp_path, "feature-phone")
