from hypothesis import given
from hypothesis import strategies as st

from cain._decision.focus import favoured, placed, zoomed
from cain._model.attention import Spot

AREA = (0, 0, 1000, 600)
sides = st.tuples(st.integers(1, 1000), st.integers(1, 600))
boxes = st.builds(
    lambda size, x, y: (round(x * (1000 - size[0])), round(y * (600 - size[1])), *size),
    sides,
    st.floats(0, 1),
    st.floats(0, 1),
)
spots = st.builds(
    Spot, st.sampled_from(["face", "salient"]), st.floats(0.001, 1), boxes, st.just((1, 0, 3)), st.just(())
)


def holds(crop, box):
    return all(crop[n] <= box[n] and box[n] + box[n + 2] <= crop[n] + crop[n + 2] for n in (0, 1))


@given(sides, st.lists(spots, min_size=1, max_size=5))
def test_a_crop_has_its_size_and_lies_in_the_picture(size, found):
    crop = placed(size, AREA, found)
    assert crop[2:] == size
    assert holds(AREA, crop)
    assert holds(AREA, zoomed(AREA, size, found) or AREA)


@given(boxes.filter(lambda box: min(box[2:]) >= 60), sides)
def test_a_lone_face_that_can_be_kept_whole_is(box, size):
    x, y, w, h = box
    size = max(size[0], w), max(size[1], h)
    assert holds(
        placed(size, AREA, [Spot("face", 1, box)]), (x + w // 50 + 1, y + h // 50 + 1, w * 0.95 - 1, h * 0.95 - 1)
    )


def test_a_budget_spares_the_small_faces_beside_a_large_one():
    assert len(favoured([Spot("face", 1, (0, 0, 200, 200)), Spot("face", 0.1, (500, 300, 15, 15))], AREA)) == 2
