from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from cain._decision.camera import crop_at, pan_of
from cain._model.attention import Attention, Spot

AREA, SIZE = (0, 0, 640, 360), (200, 360)


def camera(places, cuts=()):
    course = tuple((n * 0.3, () if x is None else (Spot("moving", 1, (x, 100, 60, 90)),)) for n, x in enumerate(places))
    return pan_of(Attention((), "", True, course, cuts), SIZE, AREA)


@given(st.lists(st.none() | st.integers(0, 580), min_size=1, max_size=30), st.sets(st.integers(1, 8), max_size=3))
def test_the_camera_stays_in_the_picture_and_jumps_only_at_cuts(places, cuts):
    pan = camera(places, tuple(sorted(cuts)))
    assert all(0 <= crop_at(pan, n / 10, (0, 0, *SIZE))[0] <= 440 for n in range(100))
    assert all(a[0] < b[0] or (a[0] == b[0] and (a[0] in cuts or a[1:] == b[1:])) for a, b in pairwise(pan))


def test_a_subject_that_fidgets_does_not_move_it():
    assert len({point[1:] for point in camera([300, 310, 295, 20, 305, 312, 298, 300])}) == 1
