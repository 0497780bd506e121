import making
import numpy as np
import pytest
from cain.descriptors import Region
from cain.descriptors._flocks import common_speed
from cain.descriptors._windows import windowed
from lxml import etree
from making import ROOT, chase, overlap, saved, walker
from PIL import Image

import cain


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return chase(tmp_path_factory.mktemp("media") / "chase.mp4", sound=True)


def fit(found, pan=0, place=lambda box: box):
    return np.mean(
        [
            max((overlap(s.region.box, place(walker(n, pan))) for s in seen), default=0)
            for n, seen in enumerate(found.frames)
        ]
    )


@pytest.mark.parametrize("pan", [0, 5])
@pytest.mark.parametrize(
    ("options", "motion"),
    [
        ("-c:v mpeg2video -q 3 -g 12 -bf 2", "vectors"),
        ("-c:v mpeg4 -q 3", "vectors"),
        ("-g 16", "vectors"),
        ("-c:v libvpx -b:v 2M -cpu-used 8", "optical flow"),
    ],
)
def test_one_flock_follows_the_object_through_every_frame(tmp_path, options, motion, pan):
    found = cain.tracks(chase(tmp_path / "a.mkv", options, pan), "motion")
    assert (found.motion, len(found.frames)) == (motion, 48)
    assert fit(found, pan) > 0.4
    assert found.coverage() < 0.14
    assert len({max(seen, key=lambda s: s.region.mask.size).track for seen in found.frames[4:]}) == 1


def test_a_pan_alone_has_no_object(tmp_path):
    making.photo(900, 240).save(tmp_path / "wide.png")
    making.ffmpeg(
        "-loop 1 -i",
        tmp_path / "wide.png",
        "-vf crop=352:240:4*n:0 -frames 48 -pix_fmt yuv420p -crf 8",
        tmp_path / "a.mp4",
    )
    assert cain.tracks(tmp_path / "a.mp4", "motion").coverage() < 0.01
    report = cain.plan(tmp_path / "a.mp4", bitrate="100k", focus="motion")
    assert [unmet.property for unmet in report.unmet] == ["focus"]
    assert not report.steps[0].params.moving_focus


def test_a_turned_video_is_tracked_as_it_shows(video, tmp_path):
    making.ffmpeg("-display_rotation 90 -i", video, "-c copy", tmp_path / "turned.mp4")
    for method in ("motion", "saliency"):
        assert (
            fit(cain.tracks(tmp_path / "turned.mp4", method), place=lambda b: (b[1], 352 - b[0] - b[2], b[3], b[2]))
            > 0.5
        )


def test_the_papers_own_rules_and_parameters(video):
    assert fit(cain.tracks(video, "motion", tracker="network=no")) > 0.5
    started = cain.tracks(video, "motion", tracker="start=70,90,40,40 start_frame=10")
    assert (started.frames[9], {s.track for seen in started.frames[10:] for s in seen}) == ((), {1})
    assert overlap(started.frames[40][0].region.box, walker(40)) > 0.5
    for rule in ("birth_direction=west", "scope=0,200,352,40", "birth_size=200", "end_direction=east"):
        assert cain.tracks(video, "motion", tracker=rule).coverage() < 0.005, rule
    with pytest.raises(cain.BadInput, match="guard 'much'"):
        cain.tracks(video, "motion", tracker="guard=much")


def test_a_flocks_speed_follows_the_prose():
    assert common_speed(np.array([[0, 0]] * 17 + [[9, 9]] * 3)).tolist() == [0, 0]
    assert common_speed(np.array([[0, -2], [3, -4], [4, -9], [30, 0], [-8, 5]])).tolist() == [4, -4]


def test_a_circle_joins_the_furthest_blocks():
    circle = windowed([Region("moving", 1, (100, 100, 80, 16), np.ones((1, 5), bool))], "circle", (352, 240))
    assert circle.box == (100, 68, 80, 80)
    assert circle.mask.mean() == pytest.approx(np.pi / 4, abs=0.02)


def test_the_command_gives_masks_an_overlay_mpeg7_and_gaze(video, tmp_path):
    gaze = saved(tmp_path / "g.csv", "frame;x;y\n" + "".join(f"{n};{56 + 4 * n},5;120\n{n};340;5\n" for n in range(48)))
    options = "--method", "motion", "--window", "rect", "--masks", tmp_path, "--overlay", tmp_path / "o.mp4"
    (found,) = making.cain_json("regions", video, *options, "--gaze", gaze)
    assert found["containment"] == pytest.approx(0.5, abs=0.03)
    assert found["tracks"][0]["windows"][20]["speed"] == pytest.approx([4, 0], abs=2)
    assert Image.open(tmp_path / "chase/00020.png").getpixel((136, 120))
    assert len(making.frames(tmp_path / "o.mp4")) == len(list(tmp_path.glob("chase/*"))) == 48
    document = etree.fromstring(making.cain("regions", video, "--method", "motion", "--mpeg7").stdout.encode())
    etree.XMLSchema(file=ROOT / "schemas/mpeg7.xsd").assertValid(document)
    assert len(document.findall(".//{*}MovingRegion")) == len(found["tracks"])
