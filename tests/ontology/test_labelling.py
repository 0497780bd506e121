import itertools

import numpy as np
import pytest
from cain.descriptors._atoms import components
from cain.ontology import label, read_domain
from cain.ontology._genetic import Problem, search
from cain.ontology._relations import RELATIONS, relations
from cain.ontology._view import SEGMENTERS
from making import VILLAGE, photo, village

DOMAIN = read_domain(VILLAGE)


@pytest.mark.parametrize("segmenter", SEGMENTERS)
def test_relations_tell_a_wall_from_a_cloud_and_the_reasoner_builds_the_house(segmenter):
    picture, truth = village()
    nearest, found = (label(picture, DOMAIN, stage=stage, segmenter=segmenter) for stage in ("nearest", "reasoner"))
    assert (nearest.ids() == truth).mean() < 0.97 < (found.ids() == truth).mean()
    assert [r.concept.name for r in found.regions] == ["field", "sky", "house", "cloud"]
    assert [part.concept.name for part in found.regions[2].parts] == ["roof", "wall"]
    assert found.showing(DOMAIN.concept("Building")) == [found.regions[2].region]
    assert {(3, "inside", 1), (1, "above", 0), (0, "below", 1)} <= set(found.relations)
    assert [note.did.split()[-1] for note in found.inferences if note.rule == "whole"] == ["house"]


def test_a_whole_needs_a_plausible_shape():
    found = label(village(20, 280)[0], DOMAIN)
    assert {"roof", "wall"} <= {r.concept.name for r in found.regions}
    assert any(note.rule == "shape" and "is no house" in note.did for note in found.inferences)


def test_what_matches_nothing_is_unknown():
    picture, truth = village()
    picture.paste((250, 0, 250), (20, 150, 90, 220))
    ids = label(picture, DOMAIN).ids()
    assert (ids[155:215, 25:85] == 0).all()
    assert (ids == truth)[:, 100:].mean() > 0.97


def test_motion_tells_like_things_apart_while_the_camera_pans():
    domain = read_domain(VILLAGE.partition(":sky")[0] + """
        :mover rdfs:subClassOf core:Concept ; core:id 1 . [] a :mover ; vdo:motion 0.3 .
        :ground rdfs:subClassOf core:Concept ; core:id 2 . [] a :ground ; vdo:motion 0 .""")  # fmt: skip
    ground, pair = photo(340, 240), []
    for step in (0, 1):
        pair.append(ground.crop((2 * step, 0, 320 + 2 * step, 240)))
        pair[-1].paste(photo(340, 240, 1).crop((0, 0, 80, 80)), (100 + 3 * step, 80))
    ids = label(pair[0], domain, following=pair[1]).ids()
    assert (ids[80:160, 100:180] == 1).mean() > 0.85
    assert (ids == 1).mean() < 0.12


@pytest.mark.parametrize("seed", range(25))
def test_the_search_finds_what_enumeration_does(seed):
    chance = np.random.default_rng(seed)
    centres = np.array([chance.permutation(24)[:7], chance.permutation(24)[:7]]).T
    parts = np.square(np.indices((24, 24)).T[:, :, None] - centres).sum(3).argmin(2)
    matches, areas = chance.dirichlet([3] * 4, 7), np.bincount(parts.ravel()) / parts.size
    degrees, rules = relations(parts), chance.normal(0, 0.4, (len(RELATIONS), 4, 4))

    def fitness(labels):
        related = np.einsum("kij,knij->ni", degrees, rules[:, labels[:, :, None], labels[:, None]])
        return (matches[np.arange(7), labels] + related) @ areas

    found = search(problem := Problem(matches, areas, degrees, rules), seed)
    assert fitness(found[None])[0] == pytest.approx(
        fitness(np.array(list(itertools.product(range(4), repeat=7)))).max()
    )
    assert (found == search(problem, seed)).all()


@pytest.mark.parametrize("segmenter", SEGMENTERS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 2000), (700, 5), (64, 48)])
def test_any_picture_is_covered_by_regions(segmenter, shape):
    for picture in (photo(*shape), np.zeros(shape[::-1], np.uint8)):
        found = label(picture, DOMAIN, segmenter=segmenter)
        assert sum(r.region.mask.sum() for r in found.regions) == found.size[0] * found.size[1]


def test_atoms_are_few_and_follow_edges():
    picture, truth = village()
    for segment in SEGMENTERS.values():
        atoms = segment(np.asarray(picture), 12)
        assert atoms.max() < 12
        assert np.bincount((atoms * 6 + truth).ravel(), minlength=72).reshape(12, 6).max(1).sum() > 0.98 * truth.size
    assert components(truth).max() == 4
