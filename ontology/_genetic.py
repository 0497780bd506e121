"""The genetic search for the labelling with the greatest fitness (Simou and others, 2006)."""

import numpy as np
from cain.descriptors._input import Array

_POPULATION, _GENERATIONS, _ELITE = 48, 40, 2


class Problem:
    """Each region has a few hypotheses. Fitness is the sum of the matches and of the relations, both by area."""

    def __init__(self, matches: Array, areas: Array, degrees: Array, rules: Array, most: int = 4) -> None:
        self.hypotheses = labels = np.argsort(-matches, 1, kind="stable")[:, :most]
        self.matches = np.take_along_axis(matches, labels, 1)
        # Relations cannot talk a region into a label that it does not match at all.
        self.own = (self.matches - 9 * (self.matches < 0.002)) * areas[:, None]
        pairs = rules[:, labels[:, :, None, None], labels]
        pairs = np.einsum("kij,kiajb->iajb", degrees * areas[:, None], pairs).reshape(labels.size, -1)
        self.pairs, self.near = (pairs + pairs.T) / 2, degrees[1] > 0

    def _chosen(self, genes: Array) -> Array:
        return np.eye(self.hypotheses.shape[1]).take(genes, 0).reshape(len(genes), -1)

    def fitness(self, genes: Array) -> Array:
        """Of each row, whose genes are the places of its regions' hypotheses."""
        chosen = self._chosen(genes)
        return chosen @ self.own.ravel() + (chosen @ self.pairs * chosen).sum(1)

    def best_answers(self, genes: Array) -> Array:
        """What each gene would best be, were the others to stay."""
        return (self.own + 2 * (self._chosen(genes) @ self.pairs).reshape(-1, *self.own.shape)).argmax(2)


def search(problem: Problem, seed: int = 0) -> Array:
    """Each region's label."""
    chance, (count, choices) = np.random.default_rng(seed), problem.hypotheses.shape
    shape, regions = (_POPULATION, count), np.arange(count)
    genes = (np.log(problem.matches + 1e-9) / 2 + chance.gumbel(size=(*shape, choices))).argmax(2)
    genes[0] = 0  # the nearest prototypes, so that the result is never less fit than they are
    for _ in range(_GENERATIONS):
        genes = genes[np.argsort(-problem.fitness(genes), kind="stable")]
        mothers, fathers = genes[chance.integers(_POPULATION, size=(2, 2, _POPULATION)).min(0)]
        children = np.where(chance.random(shape) < 0.5, mothers, fathers)
        children = np.where(chance.random(shape) < 1 / count, chance.integers(choices, size=shape), children)
        # Single genes cannot leave a local peak, so some mutations change all of one label, or a neighbourhood.
        labels, where = problem.hypotheses[regions, children], chance.integers(count, size=_POPULATION)
        alike = labels == labels[np.arange(_POPULATION), where][:, None]
        group = np.where(
            chance.random((_POPULATION, 1)) < 0.5, alike, problem.near[where] | (regions == where[:, None])
        )
        offered = (
            problem.hypotheses == problem.hypotheses[where, chance.integers(choices, size=_POPULATION)][:, None, None]
        )
        children = np.where(
            group & offered.any(2) & (chance.random((_POPULATION, 1)) < 0.5), offered.argmax(2), children
        )
        children = np.where(chance.random(shape) < 0.3, problem.best_answers(children), children)
        genes = np.vstack([genes[:_ELITE], children[_ELITE:]])
    return problem.hypotheses[regions, genes[problem.fitness(genes).argmax()]]
