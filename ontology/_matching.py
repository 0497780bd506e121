"""How well regions match a domain's concepts, and what its spatial rules make of any two."""

from collections.abc import Sequence

import numpy as np
from cain.descriptors._input import Array
from cain.ontology._domain import Domain
from cain.ontology._features import FEATURES, Values, gaps, vectors_of
from cain.ontology._network import distances
from cain.ontology._relations import RELATIONS


class Matcher:
    """Its labels are the concepts that have prototypes, and last of all, unknown."""

    def __init__(self, domain: Domain) -> None:
        prototypes = domain._prototypes
        self._domain, taught = domain, {prototype.concept for prototype in prototypes}
        self.concepts = [concept for name, concept in domain.concepts.items() if name in taught]
        self._members = np.array([[p.concept == concept.name for p in prototypes] for concept in self.concepts])
        holders = {name: np.array([name in p.values for p in prototypes]) for name in FEATURES}
        self._holders = {name: held for name, held in holders.items() if held.any()}
        self._vectors = vectors_of(
            {n: np.array([p.values[n] for p in prototypes if n in p.values]) for n in self.names}
        )
        self._points = domain._network.embed(self._vectors) if domain._network else None
        self.rules = np.zeros((len(RELATIONS), len(self.concepts) + 1, len(self.concepts) + 1))
        # A rule about a subclass overrides one about its parents.
        for rule in sorted(
            domain._rules, key=lambda r: sum(len(domain.concepts[n].kinds) for n in (r.subject, r.object))
        ):
            if not rule.whole:
                subjects, objects = (self._labels(name) for name in (rule.subject, rule.object))
                self.rules[RELATIONS.index(rule.relation)][np.ix_(subjects, objects)] = rule.weight

    @property
    def names(self) -> Sequence[str]:
        """The descriptors that regions need."""
        return list(self._holders)

    def _labels(self, kind: str) -> Array:
        return np.flatnonzero([kind in concept.kinds for concept in self.concepts])

    def weighted(self, vectors: Values) -> Array:
        """From each region to each prototype: the weighted mean over the descriptors that both have."""
        total, weights = np.zeros((len(vectors["position"]), self._members.shape[1])), np.zeros(self._members.shape[1])
        for name, held in self._holders.items():
            if name in vectors:
                weight = self._domain._weights.get(name, FEATURES[name].weight)
                total[:, held] += weight * gaps(vectors[name], self._vectors[name])
                weights[held] += weight
        return np.where(weights, total / np.maximum(weights, 1e-9), 9)

    def nearest(self, vectors: Values) -> tuple[Array, Array]:
        """Each region's distance to each concept's nearest prototype, and its least weighted distance."""
        found = weighted = self.weighted(vectors)
        if self._domain._network and self._points is not None:
            found = distances(self._domain._network.embed(vectors), self._points)
        return np.column_stack([found[:, members].min(1) for members in self._members]), weighted.min(1)

    def matches(self, values: Values) -> Array:
        """For each region, a degree from 0 to 1 for each label. Together they make 1."""
        (found, least), domain = self.nearest(vectors_of(values)), self._domain
        odds = np.exp((found.min(1, keepdims=True) - found) / domain._softness)
        for label, concept in enumerate(self.concepts):
            if "height" in concept._facts:
                away = (values["position"][:, 0] / 100 - concept._facts["height"]) / concept._facts.get(
                    "heightSpread", 0.25
                )
                odds[:, label] *= 0.3 + np.exp(-(away**2) / 2)
        unknown = 0.5 + 0.5 * np.tanh((least - domain._beyond) / 0.04)
        return np.column_stack([odds * ((1 - unknown) / odds.sum(1))[:, None], unknown])
