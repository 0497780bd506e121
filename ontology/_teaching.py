"""Teach a domain a concept from one example."""

import numpy as np
from cain.descriptors._atoms import numbered
from cain.descriptors._input import Array
from cain.ontology._domain import Domain
from cain.ontology._features import FEATURES, gaps, vectors_of
from cain.ontology._samples import learned_in, typical
from cain.ontology._view import View
from cain.ontology._writing import Draft

_PROTOTYPES = 4  # from an example
_WITH_MODEL = {"unknownBeyond": 0.85, "softness": 0.03}  # its distances lie closer together


def teach(base: Domain | str, concept: str, view: View, mask: Array, parent: str | None = None) -> Domain:
    """The atoms within the mask give the prototypes. A box also holds background, which its surroundings tell."""
    if isinstance(base, Domain) and (base._prototypes or base.model):
        base._check_model(view.vision.name if view.vision else None)
    atoms, inside = view.atoms(), view.fitted(mask) > 0
    inside[tuple((np.argwhere(mask)[0] * inside.shape // mask.shape)[:, None])] |= not inside.any()
    parts = numbered(2 * atoms + inside)
    sizes, within = np.bincount(parts.ravel()), np.bincount(parts.ravel(), inside.ravel()) > 0
    whole = np.bincount(atoms.ravel())[np.bincount(parts.ravel(), atoms.ravel()).astype(int) // sizes]
    # Pieces of atoms that lie mostly outside are background, unless nothing else is left.
    rows = np.flatnonzero(within & (sizes / whole >= 0.9 * min(0.8, (sizes / whole)[within].max())))
    network = base._network if isinstance(base, Domain) else None
    values = view.describe(parts, dict.fromkeys((*learned_in(view), "motion", *(network.inputs if network else ()))))
    vectors = vectors_of(values)
    telling = ("patches",) if view.vision else ("dominantColor", "patterns", "covariance")
    points = np.hstack([vectors[n] * FEATURES[n].weight for n in telling])
    if len(outside := points[~within & (sizes > 50)]):
        apart = gaps(points[rows], outside).min(1)
        rows = rows[apart >= 0.6 * np.quantile(apart, 0.75)]
    draft = Draft(base)
    if view.vision and not (isinstance(base, Domain) and base.model):
        draft.model(view.vision.name)
        draft.state(draft.node, _WITH_MODEL)
    draft.concept(concept, parent=parent)
    for row in rows[typical(points[rows], sizes[rows].astype(float), _PROTOTYPES)]:
        draft.prototype(concept, {name: found[row] for name, found in values.items()})
    return draft.domain()
