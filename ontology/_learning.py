"""Learn a domain from labelled pictures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from cain.descriptors._input import Array
from cain.ontology._domain import Domain, DomainError, Rule
from cain.ontology._features import FEATURES, Values, gaps, vectors_of
from cain.ontology._genetic import Problem, search
from cain.ontology._network import train
from cain.ontology._relations import RELATIONS
from cain.ontology._samples import Lesson, Sample, typical
from cain.ontology._terms import VDO
from cain.ontology._writing import Draft

_PROTOTYPES = 6  # for a concept
_COUNTED = ("with", "adjacent", "above", "below")
_FOLDS = 4


class Learned(NamedTuple):
    domain: Domain
    unseen: list[str]  # concepts of which no picture has a region
    accuracy: float | None  # on the pictures that were held out to set its strengths


class _Strengths(NamedTuple):
    relations: float = 0.3
    beyond: float = 0.9


def learn(
    lessons: Sequence[Lesson], classes: Mapping[int, str], base: Domain | str, model: str | None = None
) -> Learned:
    """The lessons' labels follow the order of `classes`, which has the concepts' ids and names."""
    if isinstance(base, Domain) and base._prototypes:
        raise DomainError(f"the base {base.name} has prototypes already; give one with only concepts and rules")
    names, strengths, accuracy = list(classes.values()), _Strengths(), None
    (draft := Draft(base)).model(model)
    base = draft.domain()
    if len(lessons) >= 3 * _FOLDS:
        trials = []
        for fold in range(_FOLDS if len(lessons) < 100 else 2):
            rest = [lesson for n, lesson in enumerate(lessons) if n % _FOLDS != fold]
            trial = _fitted(rest, classes, base, _Strengths(relations=1))
            trials += [(trial, lesson.atoms) for lesson in lessons[fold::_FOLDS]]
        strengths, accuracy = _calibrated(trials, names)
    domain = _fitted(lessons, classes, base, strengths)
    taught = {prototype.concept for prototype in domain._prototypes}
    return Learned(domain, [name for name in names if name not in taught], accuracy)


def _fitted(lessons: Sequence[Lesson], classes: Mapping[int, str], base: Domain, strengths: _Strengths) -> Domain:
    samples = [sample for lesson in lessons for sample in (lesson.atoms, *lesson.variants)]
    pixels = np.vstack([sample.pixels for sample in samples])
    known = pixels.any(1)
    if not known.any():
        raise DomainError("the masks label no region with an id of the classes")
    values = {name: np.vstack([sample.values[name] for sample in samples])[known] for name in samples[0].values}
    vectors, sizes, names = vectors_of(values), pixels[known].sum(1), list(classes.values())
    truth = (pixels[known] / sizes[:, None]).astype(np.float32)
    # Large regions and rare concepts count for more, though less than in proportion.
    importance = np.minimum(sizes, 6000) ** 0.7 * (truth @ (pixels.sum(0) + 1.0) ** -0.2)
    draft, network = Draft(base), train(vectors, truth, importance)
    points, chosen = network.embed(vectors), []
    for label, (identity, name) in enumerate(classes.items()):
        node, own = (
            draft.concept(name, identity),
            np.flatnonzero(truth[:, label] > max(0.5, 0.9 * truth[:, label].max())),
        )
        if own.size:
            chosen += (rows := own[typical(points[own], importance[own], _PROTOTYPES)].tolist())
            for row in rows:
                draft.prototype(name, {key: values[key][row].astype(float).round(2) for key in values})
            stated = base.concepts[name]._facts if name in base.concepts else {}
            draft.state(node, {k: v for k, v in _facts(lessons, label).items() if k not in stated})
    draft.network(network)
    draft.state(draft.node, {"softness": 0.04, "unknownBeyond": strengths.beyond})
    for name, weight in _weights(vectors, truth.argmax(1), chosen).items():
        draft.state(VDO[name], {"weight": weight})
    written = {rule[:3] for rule in base._rules if not rule.whole}
    for rule in _rules([lesson.atoms for lesson in lessons], names):
        if rule[:3] not in written and strengths.relations:
            draft.rule(rule._replace(weight=rule.weight * strengths.relations))
    return draft.domain()


def _facts(lessons: Sequence[Lesson], label: int) -> dict[str, float]:
    heights = np.concatenate([lesson.atoms.values["position"][:, 0].astype(float) / 100 for lesson in lessons])
    pixels = np.concatenate([lesson.atoms.pixels[:, label] for lesson in lessons]) + 1e-9
    mean = np.average(heights, weights=pixels)
    facts = {"height": mean, "heightSpread": max(0.15, np.sqrt(np.average((heights - mean) ** 2, weights=pixels)))}
    shapes = np.array([shape[1:] for lesson in lessons for shape in lesson.shapes if shape.label == label])
    if len(shapes) >= 5:  # with room to spare, since atoms' outlines are more ragged than drawn ones
        _, compact, aspect = shapes.T
        facts |= {
            "leastCompactness": compact.min() / 3,
            "leastAspect": aspect.min() / 2,
            "mostAspect": min(999, aspect.max() * 2),
        }
        facts["leastArea"] = min(0.05, np.quantile(shapes[:, 0], 0.25))
    return facts


def _weights(vectors: Values, labels: Array, prototypes: list[int]) -> dict[str, float]:
    """By how much nearer each descriptor puts a region to its own concept's prototypes than to the others'."""
    step, weights = 1 + len(labels) // 3000, {}
    same = labels[::step, None] == labels[prototypes]
    for name, rows in vectors.items():
        found = gaps(rows[::step], rows[prototypes])
        parted = same.any() and not same.all()
        weights[name] = (
            max(0.01, (found[~same].mean() - found[same].mean()) / (found.std() + 0.01))
            if parted
            else FEATURES[name].weight
        )
    return weights


def _rules(samples: Sequence[Sample], names: Sequence[str]) -> Iterator[Rule]:
    """A pair's weight grows with the share of the pictures of its two concepts in which they lie so."""
    held, seen = np.zeros((len(RELATIONS), len(names), len(names))), np.zeros(len(names))
    for sample in samples:
        shown = (sample.pixels > 0.5 * np.maximum(sample.pixels.sum(1, keepdims=True), 1)).astype(float)
        held += (
            shown.T @ sample.degrees @ shown
            > np.array([0 if name == "with" else 0.2 for name in RELATIONS])[:, None, None]
        )
        seen += shown.any(0)
    shares = np.sqrt(held / (np.minimum.outer(seen, seen) + 1))
    for name in _COUNTED:
        for a, b in np.argwhere(held[RELATIONS.index(name)] >= min(2, len(samples))):
            share = shares[RELATIONS.index(name), a, b]
            if name in ("with", "adjacent") or a != b:
                yield Rule(
                    names[a], name, names[b], share * {"with": 1, "adjacent": 0.6 if a == b else 0.3}.get(name, 0.3)
                )


def _calibrated(trials: Sequence[tuple[Domain, Sample]], names: Sequence[str]) -> tuple[_Strengths, float]:
    """The strengths that do best on pictures which each trial domain has not seen."""
    least = [domain._matcher.nearest(vectors_of(sample.values))[1][sample.pixels.any(1)] for domain, sample in trials]
    beyond, scores = max(0.3, float(np.quantile(np.concatenate(least), 0.995)) * 1.1), {}
    matchers = {domain: replace(domain, _beyond=beyond)._matcher for domain in {domain for domain, _ in trials}}
    for strength in (0, 0.3, 0.6):
        right = 0
        for domain, sample in trials:
            matcher = matchers[domain]
            labels = (matches := matcher.matches(sample.values)).argmax(1)
            if strength:
                labels = search(Problem(matches, sample.areas, sample.degrees, matcher.rules * strength))
            columns = [names.index(concept.name) for concept in matcher.concepts]
            right += sum(sample.pixels[n, columns[k]] for n, k in enumerate(labels) if k < len(columns))
        scores[_Strengths(strength, beyond)] = right / max(1, sum(sample.pixels.sum() for _, sample in trials))
    best = max(reversed(scores), key=lambda strengths: scores[strengths])
    return best, float(scores[best])
