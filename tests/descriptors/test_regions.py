import numpy as np
import pytest
from cain.descriptors import Undefined, find_faces, find_flesh, find_salient
from making import overlap, scene, with_face

FACE = (600, 60, 120, 156)
TONES = [(246, 220, 200), (224, 172, 140), (170, 115, 80), (100, 64, 44)]


@pytest.mark.parametrize("skin", TONES)
def test_a_face_teaches_the_colour_of_its_hand(skin):
    picture = with_face(scene(), FACE, skin)
    picture.paste(tuple(round(part * 0.95) for part in skin), (520, 270, 580, 340))
    (face,) = find_faces(picture)
    zones = [zone.box for zone in find_flesh(picture)]
    assert overlap(face.box, FACE) > 0.6
    assert overlap(zones[0], FACE) > 0.5
    assert [overlap(zone, (520, 270, 60, 70)) > 0.8 for zone in zones[1:]] == [True]


def test_specks_and_threads_of_flesh_colour_are_no_zones():
    picture = scene()
    for box in ((100, 100, 180, 200), (500, 50, 503, 53), (300, 300, 800, 302)):
        picture.paste(TONES[1], box)
    assert [overlap(zone.box, (100, 100, 80, 100)) > 0.9 for zone in find_flesh(picture)] == [True]


@pytest.mark.parametrize(("method", "least"), [("priors", 0.8), ("itti", 0.6)])
def test_the_subject_stands_out(method, least):
    subject = (560, 100, 200, 180)
    best = find_salient(scene(subject=subject), method=method)[0]
    assert overlap(best.box, subject) > least
    assert best.mask.shape == best.box[:1:-1]
    assert 0.7 < best.mask.mean() < 0.9  # an ellipse fills 79% of its box


@pytest.mark.parametrize("find", [find_faces, find_flesh, find_salient, lambda p: find_salient(p, method="itti")])
def test_blank_and_tiny_pictures_have_no_regions(find):
    assert [find(np.full(shape, 128, np.uint8)) for shape in ((1, 1), (2, 900, 3), (300, 200, 3))] == [[]] * 3
    with pytest.raises(Undefined):
        find(np.zeros(5))
