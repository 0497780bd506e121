import making
import pytest


@pytest.mark.parametrize(
    "words",
    [
        "index PHOTO --vision",
        "search PHOTO --descriptors dino",
        "regions PHOTO --vision",
        "label PHOTO --vision",
        "label PHOTO --domain outdoor-vision",
        "plan PHOTO --vision",
    ],
)
def test_asking_for_the_model_says_how_to_get_it(photo, words):
    done = making.cain(*(photo if word == "PHOTO" else word for word in words.split()))
    assert (done.returncode, "`cain models fetch vision`" in done.stderr) == (2, True)


def test_the_setting_stops_a_server_that_lacks_the_model_but_not_work_that_needs_none(photo, monkeypatch):
    monkeypatch.setenv("CAIN_VISION", "1")
    assert "cain models fetch vision" in making.cain("serve", "--port", 0).stderr
    assert making.cain("plan", photo, "--width", 50).returncode == 0
    assert making.cain("regions", photo, "--no-vision").returncode == 0
