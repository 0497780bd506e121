import re
from itertools import groupby

import making
import numpy as np
import pytest
from making import facts, frames, hue, saved, ued
from PIL import Image, ImageSequence

import cain


def test_a_storyboard_shows_every_shot_in_order_and_an_e_reader_gets_one_unasked(film, out):
    report = cain.adapt(film, out, as_="storyboard")
    sheet, (columns, rows) = Image.open(report.output.path), report.steps[1].params.grid
    tiles = sheet.resize((columns, rows), Image.BOX)
    assert [k for k, _ in groupby(np.asarray(tiles).reshape(-1, 3).argmax(1))] == [0, 1, 2, 0]
    unasked = cain.adapt(film, out, device="e-reader")
    assert (unasked.steps[1].params.form, unasked.description.visual.colour) == ("storyboard", "grey")
    assert cain.adapt(film, f"{out}a.jpg", device="e-reader").output.width == 320


def test_a_poster_is_not_the_black_opening(film, tmp_path):
    late = making.ffmpeg("-i", film, "-vf drawbox=t=fill:enable=lt(t\\,5.99) -an", tmp_path / "late.mp4")
    assert np.asarray(Image.open(cain.adapt(late, tmp_path / "a.png", as_="poster").output.path)).mean() > 80


def test_sprites_come_with_their_cues(film, tmp_path):
    sheet = Image.open(cain.adapt(film, tmp_path / "a b.jpg", as_="sprites").output.path)
    cues = re.findall(r"00:00:(\d\d).000 --> .*\na%20b.jpg#xywh=(.*)", (tmp_path / "a b.vtt").read_text())
    boxes = [list(map(int, box.split(","))) for _, box in cues]
    assert [int(start) for start, _ in cues] == [0, 2, 4, 6]
    assert [hue(sheet.crop((x, y, x + w, y + h))) for x, y, w, h in boxes] == [0, 1, 2, 0]


def test_a_very_slow_link_gets_a_slideshow_with_the_sound_unless_the_user_prefers_sound(film, out, tmp_path):
    report = cain.adapt(film, out, bandwidth="14k")
    made = report.output.path
    assert (report.steps[1].params.form, facts(made)["rate"] <= 14_000) == ("slideshow", True)
    assert (len(frames(made)), len(facts(made)["audio"])) == (8, 1)
    assert len({hue(frame.to_image()) for frame in frames(made)}) > 1
    user = """<UserCharacteristic xsi:type="ConversionPreferenceType"><GeneralResourceConversions><Conversion order="1">
      <To href="urn:mpeg:mpeg7:cs:ContentCS:2001:1"/></Conversion></GeneralResourceConversions></UserCharacteristic>"""
    assert cain.plan(film, ued=saved(tmp_path / "u.xml", ued(network=14_000, user=user))).description.kind == "audio"


def test_a_slideshow_can_be_an_animation(film, tmp_path):
    made = Image.open(cain.adapt(film, tmp_path / "a.webp", as_="slideshow").output.path)
    assert [hue(frame) for frame in ImageSequence.Iterator(made)] == [0, 1, 2, 0]


def test_a_summary_drops_the_still_and_the_repeated_and_keeps_the_sound_in_step(film, out):
    made = cain.adapt(film, out, as_="summary", duration=2).output.path
    shown, (sound, _) = [hue(frame.to_image()) for frame in frames(made)], making.samples(made)
    assert (len(shown), sorted(set(shown))) == (50, [0, 1])
    for number in (5, 20, 30, 45):
        pitch = np.abs(np.fft.rfft(sound[number * 1920 :][:1920])).argmax() * 25
        assert pitch in ((400, 1000), (600,))[shown[number]]


def test_only_video_has_digests(photo):
    with pytest.raises(cain.NothingFits, match="needs a video"):
        cain.plan(photo, as_="summary")
