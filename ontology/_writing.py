"""Add to a domain's graph."""

import base64
import hashlib
from collections.abc import Mapping
from decimal import Decimal
from urllib.parse import quote

from cain.descriptors._input import Array
from cain.ontology._domain import Domain, DomainError, Rule, plain_name
from cain.ontology._network import Network
from cain.ontology._reading import from_graph
from cain.ontology._terms import CORE, VDO, new_graph
from rdflib import RDF, RDFS, XSD, BNode, Literal, Node, URIRef


def decimal(number: float) -> Literal:
    return Literal(Decimal(f"{number:.3f}").normalize() + Decimal("0.0"))


class Draft:
    """A new domain, or a copy of one with all that its author wrote."""

    def __init__(self, base: Domain | str) -> None:
        self.graph, self._nodes = new_graph(), dict[str, URIRef]()
        if isinstance(base, str):
            self.node = URIRef(f"urn:cain:domain:{quote(plain_name(base), safe='')}#")
            self.graph.add((self.node, RDF.type, CORE.Domain)).add((self.node, RDFS.label, Literal(base)))
            self.graph.bind("", self.node)
        else:
            self.node, self._nodes = base._node, {name: URIRef(concept.iri) for name, concept in base.concepts.items()}
            self.graph += base._graph
            for prefix, namespace in base._graph.namespaces():
                self.graph.bind(prefix, namespace)
            for name, concept in base.concepts.items():  # ids that were left to us must not move
                self.concept(name, concept.id)

    def renamed(self, name: str) -> Domain:
        self.graph.set((self.node, RDFS.label, Literal(name)))
        return self.domain()

    def concept(self, name: str, identity: int | None = None, parent: str | None = None) -> URIRef:
        if not (name := plain_name(name)) or len(name) > 80:
            raise DomainError("a concept needs a name of up to 80 characters")
        if name not in self._nodes:
            stem = self.node if self.node.endswith(("#", "/")) else f"{self.node}#"
            self._nodes[name] = URIRef(stem + quote(name.replace(" ", "_"), safe=""))
            if not parent:
                self.graph.add((self._nodes[name], RDFS.subClassOf, CORE.Concept))
        if parent:
            self.graph.add((self._nodes[name], RDFS.subClassOf, self.concept(parent)))
        if identity:
            self.graph.set((self._nodes[name], CORE.id, Literal(identity)))
        return self._nodes[name]

    def state(self, node: Node, facts: Mapping[str, float]) -> None:
        for name, fact in facts.items():
            self.graph.set((node, CORE[name], decimal(fact)))

    def prototype(self, concept: str, values: Mapping[str, Array]) -> None:
        texts = {
            name: " ".join(f"{n + 0:g}" for n in (row[(row[::4] >= 0).repeat(4)] if name == "dominantColor" else row))
            for name, row in values.items()
        }
        node = _blank(concept, texts)
        self.graph.add((node, RDF.type, self.concept(concept)))
        for name, text in texts.items():
            self.graph.add((node, VDO[name], Literal(text)))

    def rule(self, rule: Rule) -> None:
        node = _blank(rule[:3])
        self.graph.add((node, CORE.subject, self.concept(rule.subject))).add((node, CORE.relation, CORE[rule.relation]))
        self.graph.add((node, CORE.object, self.concept(rule.object)))
        self.state(node, {"weight": rule.weight})

    def network(self, network: Network) -> None:
        text = base64.b64encode(network.to_bytes()).decode()
        self.graph.set((self.node, CORE.network, Literal(text, datatype=XSD.base64Binary)))

    def model(self, name: str | None) -> None:
        if name:
            self.graph.set((self.node, CORE.model, Literal(name)))

    def domain(self) -> Domain:
        return from_graph(self.graph)


def _blank(*content: object) -> BNode:
    """Named by its content, so that the same input writes the same file."""
    return BNode("n" + hashlib.sha256(repr(content).encode()).hexdigest()[:20])
