"""A domain, as labelling uses it."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from cain.descriptors._input import Array
from cain.ontology._network import Network
from rdflib import RDFS, Graph, URIRef

if TYPE_CHECKING:
    from cain.ontology._matching import Matcher


class DomainError(ValueError):
    """A domain, or what it is to be learned from, is faulty."""


@dataclass(frozen=True)
class Concept:
    """`kinds` holds its own name and those of all that it is a subclass of."""

    name: str
    iri: str
    id: int | None
    parents: tuple[str, ...]
    kinds: frozenset[str]
    _facts: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)


class Prototype(NamedTuple):
    concept: str
    values: Mapping[str, Array]


class Rule(NamedTuple):
    subject: str
    relation: str
    object: str
    weight: float = 0.0
    whole: str | None = None


@dataclass(frozen=True, eq=False)
class Domain:
    """Concepts by name, and the knowledge that finds them."""

    name: str
    concepts: Mapping[str, Concept]
    _graph: Graph
    _node: URIRef
    _digest: str
    _prototypes: tuple[Prototype, ...]
    _rules: tuple[Rule, ...]
    _weights: Mapping[str, float]
    _network: Network | None
    _beyond: float
    _softness: float
    model: str | None = None  # the learned one whose features its prototypes hold

    def _check_model(self, name: str | None) -> None:
        if name != self.model:
            had, given = (model or "no model" for model in (self.model, name))
            raise DomainError(
                f"the domain {self.name} was made with {had}, and cannot be used with {given}; learn or teach it anew"
            )

    @cached_property
    def _matcher(self) -> "Matcher":
        from cain.ontology._matching import Matcher

        if not self._prototypes:
            raise DomainError(f"the domain {self.name} has no prototype, so it can label nothing")
        return Matcher(self)

    def concept(self, name: str) -> Concept:
        if concept := self.concepts.get(plain_name(name)):
            return concept
        raise DomainError(f"the domain {self.name} has no concept {name[:40]!r}; it has {', '.join(self.concepts)}")

    @property
    def about(self) -> str:
        """Its comments, such as its data's credit and terms."""
        return " ".join(sorted(" ".join(str(text).split()) for text in self._graph.objects(self._node, RDFS.comment)))

    def to_turtle(self) -> str:
        return self._graph.serialize(format="turtle")


def plain_name(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).lower().replace("_", " ").split())
