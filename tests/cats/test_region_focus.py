import making
import numpy as np
import pytest
from making import overlap, saved, scene, ued, with_face
from PIL import Image

import cain

FACE, SUBJECT = (720, 60, 120, 156), (80, 120, 200, 180)
STRIP = {"width": 150, "height": 200, "fit": "cover"}
MARKED = """<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2001"><Description><MultimediaContent><Image><SpatialDecomposition>
  <StillRegion id="Gate"><SpatialLocator><Box>{}</Box></SpatialLocator></StillRegion>
  <StillRegion><TextAnnotation confidence="0.1"><FreeTextAnnotation>An Oak</FreeTextAnnotation></TextAnnotation>
    <SpatialLocator><Polygon><Coords>10 40 0 20 0 40</Coords></Polygon></SpatialLocator></StillRegion>
</SpatialDecomposition></Image></MultimediaContent></Description></Mpeg7>"""


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    path = tmp_path_factory.mktemp("media") / "both.jpg"
    with_face(scene(subject=SUBJECT), FACE).save(path, quality=95)
    return path


def holds(crop, box):
    return all(crop[n] <= box[n] and box[n] + box[n + 2] <= crop[n] + crop[n + 2] for n in (0, 1))


def test_a_crop_keeps_the_face_before_the_subject_and_shows_it(both, out):
    report = cain.adapt(both, out, focus="auto", **STRIP)
    x, y, w, h = report.output.crop
    expected = Image.open(both).resize((150, 200), box=(x, y, x + w, y + h))
    assert holds(report.output.crop, FACE)
    assert np.abs(np.asarray(Image.open(report.output.path), int) - expected).mean() < 4
    assert report.steps[0].cat == "region-focus"


def test_a_banner_leaves_head_room(tmp_path):
    with_face(scene(600, 900), (240, 500, 90, 117)).save(tmp_path / "tall.png")
    crop = cain.plan(tmp_path / "tall.png", width=300, height=110, fit="cover", focus="auto").output.crop
    assert holds(crop, (240, 470, 90, 147))


def test_a_turned_photo_is_cropped_as_it_shows(both, tmp_path, out):
    (exif := Image.Exif())[0x0112] = 6
    Image.open(both).transpose(Image.Transpose.ROTATE_90).save(tmp_path / "turned.jpg", exif=exif, quality=95)
    report = cain.adapt(tmp_path / "turned.jpg", out, focus="faces", **STRIP)
    assert holds(report.output.crop, FACE)
    assert len(cain.regions(report.output.path, "faces").regions) == 1


def test_without_a_face_the_subject_is_kept_and_without_that_the_centre(tmp_path):
    scene(subject=SUBJECT).save(tmp_path / "subject.png")
    Image.new("RGB", (900, 400), "grey").save(tmp_path / "blank.png")
    assert holds(cain.plan(tmp_path / "subject.png", focus="auto", **STRIP).output.crop, SUBJECT)
    blank = cain.plan(tmp_path / "blank.png", focus="auto", **STRIP)
    assert blank.output.crop == (300, 0, 300, 400)
    assert [unmet.property for unmet in blank.unmet] == ["focus"]


def test_the_users_regions_win(both, tmp_path):
    gate, described = (400, 100, 101, 101), saved(tmp_path / "d.xml", MARKED.format("400 100 500 200"))

    def attending(uri):
        user = f'<UserCharacteristic xsi:type="FocusOfAttentionType"><ROI uri="{uri}"/></UserCharacteristic>'
        return saved(tmp_path / f"{len(uri)}.xml", ued(user=user))

    for options in (
        {"focus": gate},
        {"focus": "auto", "description": described},
        {"ued": attending("#xywh=400,100,101,101")},
        {"ued": attending("d.xml#Gate"), "description": described},
    ):
        assert holds(cain.plan(both, **STRIP, **options).output.crop, gate), options
    assert holds(cain.plan(both, **STRIP, focus="oak", description=described).output.crop, (10, 20, 41, 41))
    with pytest.raises(cain.BadInput, match=r"line 2: element Box"):
        cain.plan(both, description=saved(described, MARKED.format("400 100 five")))


def test_a_tiny_display_gets_the_face_only_where_allowed(both):
    assert cain.plan(both, width=64, height=64, focus="auto").output.crop == (0, 0, 900, 400)
    crop = cain.plan(both, width=64, height=64, zoom=True).output.crop
    assert holds(crop, FACE)
    assert overlap(crop, FACE) > 0.15
    assert cain.plan(both, width=800, height=800, zoom=True).output.crop == (0, 0, 900, 400)


@pytest.mark.parametrize("extension", ["jpg", "webp", "avif", "jp2"])
def test_under_a_budget_the_focus_gets_the_quality(tmp_path, extension):
    (source := making.photo(640, 480)).save(tmp_path / "a.png")
    area, errors = (200, 150, 360, 310), []
    for focus in ("none", "200,150,160,160"):
        made = cain.adapt(tmp_path / "a.png", tmp_path / f"b.{extension}", max_bytes=25_000, focus=focus).output.path
        assert made.stat().st_size <= 25_000
        shown = Image.open(made).convert("RGB").resize(source.size, Image.LANCZOS)
        errors.append(np.square(np.asarray(shown.crop(area), float) - source.crop(area)).mean())
    assert errors[1] < 0.85 * errors[0]


def test_the_command_gives_masks_overlays_and_mpeg7_that_is_read_back(both, tmp_path):
    (tmp_path / "bad.jpg").write_text("no picture")
    done = making.cain("regions", both, "bad.jpg", "--method", "faces", "--masks", "m", "--overlay", "o", cwd=tmp_path)
    assert (done.returncode, "bad.jpg" in done.stderr) == (2, True)
    left, top, right, bottom = Image.open(tmp_path / "m/both.png").getbbox()
    assert overlap((left, top, right - left, bottom - top), FACE) > 0.6
    assert Image.open(tmp_path / "o/both.jpg").getpixel((780, 150)) != Image.open(both).getpixel((780, 150))
    (found,) = making.cain_json("regions", both, "--method", "faces")
    (region,) = found["regions"]
    assert sum(region["mask"]["runs"]) == region["mask"]["width"] * region["mask"]["height"]
    described = saved(tmp_path / "d.xml", making.cain("regions", both, "--method", "faces", "--mpeg7").stdout)
    scene().save(tmp_path / "empty.png")
    assert holds(cain.plan(tmp_path / "empty.png", description=described, **STRIP).output.crop, region["box"])
    assert "expected one of auto, motion, faces" in making.cain("regions", both, "--method", "fcaes").stderr
