import making
import numpy as np
import pytest
from lxml import etree
from making import ROOT
from PIL import Image

import cain


def test_cuts_keyframes_and_segments(film):
    found = making.cain_json("shots", film)
    assert [(s["start_frame"], s["start"], s["end"]) for s in found] == [(50 * n, 2 * n, 2 * n + 2) for n in range(4)]
    assert all(s["start_frame"] + 10 < s["keyframe"] < s["start_frame"] + 40 for s in found)
    document = etree.fromstring(cain.shots(film).to_mpeg7().encode())
    etree.XMLSchema(file=ROOT / "schemas/mpeg7.xsd").assertValid(document)
    assert [len(e.findall("{*}VisualDescriptor")) for e in document.iter("{*}StillRegion")] == [3] * 4


@pytest.mark.parametrize(("effect", "kind"), [("fade", "dissolve"), ("fadeblack", "fade")])
def test_a_gradual_transition_is_one_boundary(film, tmp_path, effect, kind):
    graph = f"[0]trim=0:2,fps=25[a];[0]trim=2:4,setpts=PTS-STARTPTS,fps=25[b];[a][b]xfade={effect}:0.8:1"
    shots = cain.shots(making.ffmpeg("-i", film, "-filter_complex", graph, "-an", tmp_path / "a.mp4")).shots
    assert [shot.transition for shot in shots] == ["start", kind]
    assert 1 < shots[1].start < 1.8


def test_flashes_and_fast_motion_are_no_cuts(tmp_path):
    making.photo(3000, 400).save(tmp_path / "wide.png")
    filters = r"crop=320:180:40*n:0,eq=brightness=0.6:enable=between(n\,20\,21),eq=brightness=1:enable=eq(n\,40)"
    source = making.ffmpeg(
        "-loop 1 -i", tmp_path / "wide.png", "-vf", filters, "-frames 60 -pix_fmt yuv420p", tmp_path / "a.mp4"
    )
    assert len(cain.shots(source).shots) == 1


@pytest.mark.parametrize("options", ["-c:v mpeg4 -q 3", "-c:v libvpx -b:v 1M -cpu-used 8"])
def test_activity_rises_with_the_spread_of_the_motion(tmp_path, options):
    making.photo(1500, 400).save(tmp_path / "wide.png")
    levels = []
    for pace in (0, 7):
        graph = f"[0]split[a][b];[a]crop=352:120:0:0[c];[b]crop=352:120:{pace}*n:200[d];[c][d]vstack,format=yuv420p"
        source = making.ffmpeg(
            "-loop 1 -i", tmp_path / "wide.png", "-filter_complex", graph, "-frames 30", options, tmp_path / "a.mkv"
        )
        levels.append(cain.shots(source).shots[0].activity)
    assert levels[0] == 1 < levels[1]


def test_a_jolt_of_the_camera_is_no_cut(tmp_path):
    grain = np.random.default_rng(1).integers(0, 256, (30, 45, 3), np.uint8)
    Image.fromarray(grain).resize((540, 360), Image.Resampling.BICUBIC).save(tmp_path / "gravel.png")
    jolts = "crop=384:256:8*trunc(n/15):5*trunc(n/15)*trunc(n/15)/2"
    source = making.ffmpeg(
        "-loop 1 -i", tmp_path / "gravel.png", "-vf", jolts, "-frames 90 -pix_fmt yuv420p", tmp_path / "a.mp4"
    )
    assert len(cain.shots(source).shots) == 1
