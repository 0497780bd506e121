"""The labels of stored assets, and search among them by concept."""

import json
import logging
import time
from typing import Any

from cain._errors import BadInput, CainError, NotFound, Unavailable
from cain._semantics.domains import encoder_for, faults
from cain._semantics.labelling import label_source
from cain._semantics.labels import Labels
from cain._service.stored import source_of
from cain._store import assets, labels
from cain._store.assets import Asset
from cain.ontology import Domain

_PATIENCE = 3  # seconds that a search spends on assets which are not labelled yet


def iri_of(identity: str) -> str:
    return f"urn:cain:asset:{identity}"


def labels_of(asset: Asset, domain: Domain) -> Labels:
    if stored := labels.document_of(asset.id, domain.name, domain._digest):
        return Labels._from_dict(asset.media, asset.name, domain, json.loads(stored))
    found = label_source(source_of(asset), domain)
    texts = json.dumps(found.to_dict()), found.to_turtle(iri_of(asset.id))
    labels.put(asset.id, domain.name, domain._digest, texts, found.areas())
    return found


def label_asset(identity: str, domain: Domain) -> None:
    """One that cannot be labelled is noted as such, and waits no longer."""
    encoder_for(domain)  # that it is missing is no fault of the asset
    try:
        labels_of(assets.find(identity), domain)
    except NotFound:
        pass
    except Unavailable:
        raise
    except CainError as error:
        if not isinstance(error, BadInput):
            logging.getLogger("cain").warning(f"asset {identity} cannot be labelled: {error}")
        labels.put(identity, domain.name, domain._digest, None, {})


def label_next(domain: Domain, since: float = 0) -> bool:
    """Says whether any asset was waiting."""
    for identity in (waiting := labels.waiting(domain.name, domain._digest, 1, since)):
        label_asset(identity, domain)
    return bool(waiting)


def catch_up(domain: Domain) -> int:
    """How many assets are still not labelled."""
    deadline = time.monotonic() + _PATIENCE
    while label_next(domain) and time.monotonic() < deadline:
        pass
    return labels.count_waiting(domain.name, domain._digest)


def search_concept(word: str, domain: Domain, most: int) -> dict[str, Any]:
    with faults():
        concept = domain.concept(word)
    waiting = catch_up(domain)
    rows = labels.showing(domain.name, concept.name, most)
    results = [
        {"id": r.id, "name": r.name, "path": None, "area": r.area, "distance": round(1 - r.area, 4)} for r in rows
    ]
    return {"results": results, "unlabelled": waiting}
