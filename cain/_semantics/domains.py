"""Find, read and register domains."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from cain import _vision, ontology
from cain._documents.text import decode, read_document
from cain._errors import BadInput, Conflict
from cain._settings import settings
from cain.descriptors._dino import Encoder
from cain.ontology import Domain as Domain
from cain.ontology import DomainError
from cain.ontology._domain import plain_name
from cain.ontology._writing import Draft

BUILT_IN = ("outdoor", "outdoor-vision")  # learned from the same pictures, without the model and with it


@contextmanager
def faults(about: str = "") -> Iterator[None]:
    try:
        yield
    except DomainError as error:
        raise BadInput(
            f"{about}{', ' if str(error).startswith('line') else ': '}{error}" if about else str(error)
        ) from None


@lru_cache(maxsize=8)
def parsed(data: bytes, name: str) -> Domain:
    with faults(name):
        return ontology.read_domain(decode(data, name))


@lru_cache(maxsize=8)
def _registered(name: str, _digest: str = "") -> Domain:
    if name in BUILT_IN:
        return ontology.read_domain(Path(ontology.__file__).with_name(f"{name}.ttl").read_text("utf-8"))
    from cain._store import domains

    return ontology.read_domain(domains.text_of(name))


def names() -> list[str]:
    from cain._store import domains

    return [*BUILT_IN, *domains.digests()]


def domain_named(given: str | None, trusted: bool = False) -> Domain:
    """Only a trusted caller may name a file."""
    name = plain_name(given := given or settings().domain)
    if name in BUILT_IN:
        return _registered(name)
    if trusted and os.path.isfile(given):
        return parsed(read_document(Path(given)), given)
    from cain._store import domains

    if name not in (known := domains.digests()):
        raise BadInput(f"{given[:200]!r} is no {'file and no ' * trusted}domain; the domains are {', '.join(names())}")
    return _registered(name, known[name])


def domain_to_use(given: str | Domain | None, vision: bool | None, trusted: bool = False) -> Domain:
    """To name a domain that has a model is to choose the model. With the model, the built-in domain is its twin."""
    if not isinstance(given, Domain):
        twin = plain_name(given or settings().domain) == BUILT_IN[0] and _vision.is_chosen(vision)
        given = domain_named(BUILT_IN[1] if twin else given, trusted)
    if vision is not None and (given._prototypes or given.model):
        with faults():
            given._check_model(_vision.MODEL if vision else None)
    return given


def encoder_for(domain: Domain | str, vision: bool | None = None) -> Encoder | None:
    """Only a domain without examples leaves the choice open."""
    if isinstance(domain, str) or not (domain._prototypes or domain.model):
        return _vision.encoder_if(vision)
    with faults():
        domain._check_model(_vision.MODEL if (domain.model if vision is None else vision) else None)
    return _vision.encoder(f"the domain {domain.name}") if domain.model else None


def check_name(name: str) -> str:
    if not (name := plain_name(name)) or len(name) > 80 or "/" in name or not name.isprintable():
        raise BadInput(f"{name[:80]!r} cannot name a domain: expected up to 80 characters, with no slash")
    return name


def renamed(domain: Domain, name: str) -> Domain:
    return Draft(domain).renamed(name)


def register(domain: Domain) -> bool:
    """Says whether its name is new."""
    from cain._store import domains

    if check_name(domain.name) in BUILT_IN:
        raise Conflict(f"{domain.name} is a built-in domain's name; give yours another")
    return domains.put(domain.name, domain.to_turtle())


def remarks(domain: Domain) -> list[str]:
    """What is allowed, but is probably not meant."""
    sources = {prototype.concept for prototype in domain._prototypes} | {r.whole for r in domain._rules if r.whole}
    reached = {kind for name in sources for kind in domain.concepts[name].kinds}
    return [
        f"concept {name} has no prototype, subclass or parts, so it is never found"
        for name in domain.concepts
        if name not in reached
    ]


def summary(domain: Domain) -> dict[str, Any]:
    concepts = [
        {"name": name, "iri": c.iri, "id": c.id, "parents": c.parents}
        | {"prototypes": sum(prototype.concept == name for prototype in domain._prototypes)}
        for name, c in domain.concepts.items()
    ]
    rules = [
        {k: v for k, v in rule._asdict().items() if k != ("weight" if rule.whole else "whole")}
        for rule in domain._rules
    ]
    facts = {
        "name": domain.name,
        "about": domain.about,
        "model": domain.model,
        "network": domain._network is not None,
        "remarks": remarks(domain),
    }
    return facts | {"concepts": concepts, "rules": rules, "weights": dict(domain._weights)}
