"""These need the `speech` extra. They fetch its models once, into the user's cache."""

from importlib.util import find_spec

import making
import pytest
from making import cain_json, saved

pytestmark = pytest.mark.skipif(not find_spec("piper"), reason="the speech extra is not installed")


@pytest.fixture(autouse=True)
def _models(monkeypatch):
    monkeypatch.delenv("CAIN_MODELS")
    assert making.cain("models", "fetch", "speech").returncode == 0
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")


def test_a_picture_is_spoken_through_its_text_and_heard_again(photo, tmp_path):
    told = saved(
        tmp_path / "d.xml",
        "<Mpeg7><FreeTextAnnotation>A red house stands in a green field.</FreeTextAnnotation></Mpeg7>",
    )
    spoken = cain_json("adapt", photo, "-o", f"{tmp_path}/", "--device", "audio-player", "--description", told)
    assert [step["cat"] for step in spoken["steps"]][:2] == ["media-text", "text-to-speech"]
    heard = cain_json("adapt", spoken["output"]["path"], "-o", tmp_path / "a.vtt")
    assert heard["steps"][-1]["cat"] == "speech-to-text"
    assert "house stands in a green field" in (tmp_path / "a.vtt").read_text().lower()


def test_no_words_are_made_of_a_tone(song, tmp_path):
    assert making.cain("adapt", song, "-o", tmp_path / "a.txt").returncode == 3


def test_both_tools_do_what_they_declare():
    cases = cain_json("cats", "check", "speech-to-text", "text-to-speech")
    assert [case for case in cases if case["fault"]] == [] != cases
