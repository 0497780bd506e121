import making
import numpy as np
import pytest
from cain.descriptors._records import NAMES, distances, features_of, record_of
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image, ImageDraw

from cain import descriptors as d

PICTURES = (
    d.color_layout,
    d.scalable_color,
    d.color_structure,
    d.edge_histogram,
    d.homogeneous_texture,
    d.dominant_color,
)
RED = np.full((128, 160, 3), (255, 0, 0), np.uint8)
PHOTO = np.array(making.photo(200, 150))


def star(points, size=200, turn=0.0):
    angles = np.arange(2 * points) * np.pi / points + turn
    radii = size * np.resize([0.48, 0.2], 2 * points)
    picture = Image.new("1", (size, size))
    ImageDraw.Draw(picture).polygon(
        list(zip(size / 2 + radii * np.cos(angles), size / 2 + radii * np.sin(angles), strict=True)), 1
    )
    return np.array(picture)


def test_pure_red_has_the_reference_softwares_values():
    assert d.color_layout(RED) == d.ColorLayout((12, 16, 16, 16, 16, 16), (6, 16, 16), (63, 16, 16))
    assert d.dominant_color(RED, levels=256).colors == (d.Color(31, (255, 0, 0), (0, 0, 0)),)
    assert sorted(d.color_structure(RED).values) == [0] * 255 + [255]
    assert d.edge_histogram(RED).bins == (0,) * 80
    assert d.scalable_color(RED).coefficients[0] == 15 - 217  # one full bin, less the offset


def test_color_structure_counts_windows_as_a_plain_search_does():
    black = np.random.default_rng(0).random((30, 40)) < 0.01
    share = np.lib.stride_tricks.sliding_window_view(black, (8, 8)).any((2, 3)).mean()
    assert share > 0.32
    assert d.color_structure(~black).values[224] == int(116 + (share - 0.32) * 140 / 0.68)


def test_dominant_colors_are_the_pictures_own_in_their_shares():
    picture = np.array(making.quarters(80, 80))
    picture[:40] = picture[0, 0]
    found = {color.percentage: color.index for color in d.dominant_color(picture, levels=256).colors}
    assert found.keys() == {15, 7}
    assert found[15] == pytest.approx(making.CORNERS[0], abs=2)
    assert len(d.dominant_color(PHOTO, colors=3).colors) == 3


@pytest.mark.parametrize(("axis", "edge", "channel"), [(1, 0, 3), (0, 1, 0)])
def test_stripes_fill_their_own_edge_bin_and_texture_channel(axis, edge, channel):
    waves = (127 + 120 * np.sin(np.indices((128, 128))[axis] * 2 * np.pi * 10.5 / 128)).astype(np.uint8)
    assert np.flatnonzero(np.reshape(d.edge_histogram(waves).bins, (16, 5)).sum(0)).tolist() == [edge]
    assert np.argmax(d.homogeneous_texture(waves).energy[12:18]) == channel
    one, turned = d.homogeneous_texture(waves), d.homogeneous_texture(waves.T)
    assert one.distance(turned, rotation=True) < one.distance(turned) / 5


def test_texture_sees_the_whole_picture():
    flat = np.full((256, 600), 128, np.uint8)
    rough = flat.copy()
    rough[128:, 400:] = np.random.default_rng(0).integers(0, 256, (128, 200))
    assert sum(d.homogeneous_texture(rough).energy[18:]) > sum(d.homogeneous_texture(flat).energy[18:]) + 200


@pytest.mark.parametrize("describe", PICTURES)
def test_nothing_outside_a_mask_has_any_effect(describe):
    mask = np.pad(star(4, 140), ((3, 7), (20, 40)))
    assert describe(PHOTO, mask) == describe(np.where(mask[..., None], PHOTO, 255 - PHOTO), mask) != describe(PHOTO)
    box = np.zeros((150, 200), bool)
    box[10:100, 30:170] = True
    assert describe(PHOTO, box) == describe(PHOTO[10:100, 30:170])


@pytest.mark.parametrize("describe", PICTURES)
def test_every_form_of_one_picture_has_one_value(describe):
    grey = PHOTO[..., 0]
    forms = (
        grey.astype(np.uint16) * 257,
        grey / 255,
        np.dstack([grey] * 3),
        np.dstack([grey, np.full_like(grey, 255)]),
    )
    assert {describe(form) for form in forms} == {describe(grey)}


@pytest.mark.parametrize("describe", [d.region_shape, d.contour_shape])
def test_shapes_are_alike_when_turned_and_scaled(describe):
    five = describe(star(5))
    assert five.distance(describe(star(5, 330, 0.7))) < five.distance(describe(star(3))) / 2


def test_a_contour_has_a_peak_for_each_hollow():
    disc = np.hypot(*(np.indices((201, 201)) - 100)) < 90
    # Each height is in sevenths of the one before; the pixels' steps leave low peaks behind the real ones.
    heights = [np.cumprod([1, *(y / 7 for _, y in d.contour_shape(star(n)).peaks)]) for n in (3, 4, 5)]
    assert [(height > 0.5).sum() for height in heights] == [3, 4, 5]
    assert d.contour_shape(disc).peaks == ()
    assert d.contour_shape(disc).distance(d.contour_shape(np.ones((9, 200)))) == np.inf


@given(st.integers(1, 40), st.integers(1, 150), st.integers(0, 999), st.floats(0, 1))
def test_any_picture_and_mask_give_a_value_that_reads_back_or_a_reason(height, width, seed, cover):
    chance = np.random.default_rng(seed)
    picture, mask = chance.integers(0, 256, (height, width, 3), np.uint8), chance.random((height, width)) < cover
    for describe in (*PICTURES, d.region_shape, d.contour_shape):
        try:
            value = describe(picture, mask) if describe in PICTURES else describe(mask)
        except d.Undefined as reason:
            assert not mask.any() or describe is d.contour_shape, reason
        else:
            assert d.from_xml(d.to_xml(value)) == value
            assert value.distance(value) == pytest.approx(0, abs=1e-9) or describe is d.contour_shape


def test_options_change_the_size_and_read_back():
    values = [
        d.color_layout(PHOTO, luma=64, chroma=28),
        d.scalable_color(PHOTO, coefficients=32, discarded=3),
        d.color_structure(PHOTO, bins=64),
        d.homogeneous_texture(PHOTO, energy_deviation=False),
        d.dominant_color(PHOTO, levels=256, variance=False, coherency=False),
    ]
    assert [len(values[0].y), len(values[1].coefficients), len(values[2].values)] == [64, 32, 64]
    assert [d.from_xml(d.to_xml(value)) for value in values] == values
    assert values[0].distance(d.color_layout(PHOTO)) == 0
    with pytest.raises(d.Undefined, match="expected one of"):
        d.color_structure(PHOTO, bins=100)
    with pytest.raises(d.Undefined, match="different"):
        values[2].distance(d.color_structure(PHOTO))


def test_caliphs_spelling_is_read_and_a_wrong_list_is_named():
    text = """<VisualDescriptor xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="DominantColorType">
      <SpatialCoherency>0</SpatialCoherency>
      <Values><Percentage>9</Percentage><ColorValueIndex>1 2 30</ColorValueIndex></Values></VisualDescriptor>"""
    assert d.from_xml(etree.fromstring(text)) == d.DominantColor((d.Color(9, (1, 2, 30)),))
    with pytest.raises(d.Undefined, match="line 3: Index: expected 3 whole numbers from 0 to 31"):
        d.from_xml(etree.fromstring(text.replace(" 30<", " 40<")))


def test_searchs_own_loop_gives_the_standard_distances():
    def described(picture):
        found = dict(zip(NAMES, (describe(picture) for describe in PICTURES), strict=True))
        return found | {"scd": d.scalable_color(picture, coefficients=64)}

    pictures = [described(np.array(making.photo(160, 120, seed))) for seed in range(3)]
    features = features_of(np.concatenate([record_of(picture) for picture in pictures]))
    expected = [[[a[name].distance(b[name]) for name in NAMES] for b in pictures] for a in pictures]
    for same in (False, True):
        assert distances(features, features, same) == pytest.approx(np.array(expected), rel=1e-3, abs=1e-4)
