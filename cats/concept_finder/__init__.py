"""The regions of a picture that show a concept."""

from dataclasses import replace
from typing import TYPE_CHECKING

from cain.cat import Query

if TYPE_CHECKING:
    from cain.descriptors import Region


def find(query: Query) -> "list[Region]":
    import numpy as np
    from cain.ontology import label

    assert query.domain and query.concept
    labelling = label(np.asarray(query.picture), query.domain, vision=query.vision)
    found = labelling.showing(query.domain.concept(query.concept))
    largest = max((region.mask.sum() for region in found), default=1)
    scored = (replace(r, score=round(float(r.score * np.sqrt(r.mask.sum() / largest)), 3)) for r in found)
    return sorted((region.scaled(labelling.size, query.picture.size) for region in scored), key=lambda r: -r.score)
