"""Read a domain from Turtle or RDF/XML, and say what is wrong with it."""

import base64
import difflib
import hashlib
import logging
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.sax import SAXParseException

import numpy as np
from cain.descriptors._input import Array
from cain.ontology._domain import Concept, Domain, DomainError, Prototype, Rule, plain_name
from cain.ontology._features import FEATURES, OF_MODEL
from cain.ontology._network import Network
from cain.ontology._relations import RELATIONS
from cain.ontology._terms import CORE, VDO, new_graph, vocabulary
from rdflib import RDF, RDFS, Graph, Node, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax

_FACTS = {"height": 1, "heightSpread": 9, "leastArea": 1, "leastCompactness": 1, "leastAspect": 999, "mostAspect": 999}
logging.getLogger("rdflib.term").setLevel(logging.ERROR)  # it logs a traceback for a faulty literal, which we name


def read_domain(text: str) -> Domain:
    """Raises DomainError, which names the line or the concept."""
    graph = new_graph()
    xml = re.match(r"\s*<(\?xml|!--|!DOCTYPE|[\w:]+\s)", text, re.I)
    try:
        body = re.sub(r"^\s*<\?xml.*?\?>", lambda m: "\n" * m[0].count("\n"), text, flags=re.S | re.I)
        body = body.replace("\r\n", "\n").replace("\r", "\n")
        graph.parse(data=body + "\n", format="xml" if xml else "turtle", publicID="http://domain.invalid/")
    except BadSyntax as error:
        raise DomainError(f"line {error.lines + 1}: not valid Turtle: {error._why}") from None
    except SAXParseException as error:
        raise DomainError(f"line {error.getLineNumber()}: not well-formed XML: {error.getMessage()}") from None
    except Exception as error:  # the parsers raise many kinds
        where = re.search(r":(\d+):\d+: (.*)", str(error))
        line, why = where.groups() if where else (text.count("\n") + 1, "it ends within a statement, or is no RDF")
        raise DomainError(f"line {line}: not valid {'RDF/XML' if xml else 'Turtle'}: {why}") from None
    return from_graph(graph, hashlib.sha256(text.encode(errors="replace")).hexdigest())


def from_graph(graph: Graph, digest: str = "") -> Domain:
    _check_terms(graph)
    nodes = list(graph.subjects(RDF.type, CORE.Domain))
    if len(nodes) != 1 or not isinstance(node := nodes[0], URIRef):
        raise DomainError(f"expected one core:Domain with an IRI, and found {len(nodes)}")
    names = _names(graph)
    prototypes, network = tuple(_prototypes(graph, names)), _network(graph, node)
    for prototype in prototypes if network else ():
        if network and (missing := network.inputs.keys() - prototype.values.keys()):
            raise DomainError(f"concept {prototype.concept}: a prototype lacks {min(missing)}, which the network needs")
    model = _one(graph, node, CORE.model, "the domain")
    for prototype in prototypes if model is None else ():
        if prototype.values.keys() & OF_MODEL:
            raise DomainError(
                f"concept {prototype.concept}: a prototype has patches, but the domain names no core:model"
            )
    weights = {n: w for n in FEATURES if (w := _number(graph, VDO[n], "weight", f"vdo:{n}", 0, 999)) is not None}
    return Domain(
        name=_name_of(graph, node),
        concepts=_concepts(graph, names, {prototype.concept for prototype in prototypes}),
        _graph=graph,
        _node=node,
        _digest=digest,
        _prototypes=prototypes,
        _rules=tuple(sorted(_rules(graph, names), key=str)),
        _weights=weights,
        _network=network,
        _beyond=_number(graph, node, "unknownBeyond", "the domain", 0.01, 99) or 0.6,
        _softness=_number(graph, node, "softness", "the domain", 0.001, 99) or 0.05,
        model=None if model is None else str(model),
    )


def _short(node: Node) -> str:
    return unquote(re.split(r"[#/:]", str(node).rstrip("#/"))[-1])[:80]


def _name_of(graph: Graph, node: Node) -> str:
    labels = sorted(
        graph.objects(node, RDFS.label), key=lambda n: (getattr(n, "language", "") not in (None, "en"), str(n))
    )
    return plain_name(str(labels[0]) if labels else _short(node))


def _check_terms(graph: Graph) -> None:
    known = set(vocabulary().subjects())
    for subject, *rest in graph:
        for term in (subject, *rest):
            if isinstance(term, URIRef) and re.match(r"urn:cain:(core|visual|structure):", term) and term not in known:
                if ":1#" not in term:
                    raise DomainError(f"<{term}> is of a later release's vocabulary")
                near = difflib.get_close_matches(_short(term), [_short(other) for other in known], 1)
                hint = f"; is it {near[0]}?" if near else ""
                raise DomainError(f"{_about(graph, subject)}: {_short(term)} is no term of the vocabulary{hint}")


def _about(graph: Graph, node: Node) -> str:
    owner = node if isinstance(node, URIRef) else graph.value(node, RDF.type) or graph.value(node, CORE.subject)
    return _name_of(graph, owner) if owner else "a statement"


def _one(graph: Graph, node: Node, term: URIRef, about: str) -> Node | None:
    first, *others = [*graph.objects(node, term), None]
    if len(others) > 1:
        raise DomainError(f"{about}: {_short(term)} is given more than once")
    return first


def _number(graph: Graph, node: Node, name: str, about: str, least: float, most: float) -> float | None:
    if (value := _one(graph, node, CORE[name], about)) is None:
        return None
    try:
        if least <= (number := float(str(value))) <= most:
            return number
    except ValueError:
        pass
    raise DomainError(f"{about}: {name} is {str(value)[:40]!r}; expected a number from {least:g} to {most:g}")


def _names(graph: Graph) -> dict[Node, str]:
    nodes = {n for n in graph.transitive_subjects(RDFS.subClassOf, CORE.Concept) if n is not None} - {CORE.Concept}
    for node in {s for name in ("id", *_FACTS) for s in graph.subjects(CORE[name])} - nodes:
        raise DomainError(
            f"{_about(graph, node)} is no concept: it needs rdfs:subClassOf core:Concept, or another concept"
        )
    names: dict[Node, str] = {}
    for node, name in sorted(((node, _name_of(graph, node)) for node in nodes), key=lambda pair: pair[1]):
        if name in (*names.values(), "unknown") or not (name and name.replace("\u200d", "").isprintable()):
            raise DomainError(f"concept {name!r}: the name is taken, or is not plain text")
        names[node] = name
    return names


def _concepts(graph: Graph, names: dict[Node, str], taught: set[str]) -> dict[str, Concept]:
    given = {node: _number(graph, node, "id", f"concept {name}", 1, 65535) for node, name in names.items()}
    free, concepts = (n for n in range(1, 65536) if n not in given.values()), dict[str, Concept]()
    for node, name in names.items():
        parents = [parent for parent in graph.objects(node, RDFS.subClassOf) if parent in names]
        above = {n for parent in parents for n in graph.transitive_objects(parent, RDFS.subClassOf) if n in names}
        if node in above:
            raise DomainError(f"concept {name} is a subclass of itself")
        identity = given[node] or (next(free) if name in taught else None)
        if identity and (identity % 1 or any(other.id == identity for other in concepts.values())):
            raise DomainError(f"concept {name}: the id {identity:g} is taken, or is no whole number")
        facts = {
            key: _number(graph, node, key, f"concept {name}", 0.01 * (key == "heightSpread"), most)
            for key, most in _FACTS.items()
        }
        concepts[name] = Concept(
            name,
            str(node),
            int(identity) if identity else None,
            tuple(sorted(names[parent] for parent in parents)),
            frozenset({name, *(names[n] for n in above if n)}),
            {key: fact for key, fact in facts.items() if fact is not None},
        )
    return concepts


def _prototypes(graph: Graph, names: dict[Node, str]) -> list[Prototype]:
    found = []
    for node in {s for name in FEATURES for s in graph.subjects(VDO[name])} | {
        s for n in names for s in graph.subjects(RDF.type, n)
    }:
        concepts = [names[kind] for kind in graph.objects(node, RDF.type) if kind in names]
        if len(concepts) != 1:
            raise DomainError(f"{_about(graph, node)}: a prototype must be an instance of one concept")
        about = f"concept {concepts[0]}"
        given = {name: _one(graph, node, VDO[name], f"{about}, a prototype") for name in FEATURES}
        if not (values := {name: _values(name, str(text), about) for name, text in given.items() if text is not None}):
            raise DomainError(f"{about}: a prototype has no descriptor")
        found.append(Prototype(concepts[0], values))
    return sorted(found, key=lambda p: (p.concept, [values.tobytes() for values in p.values.values()]))


def _values(name: str, text: str, about: str) -> Array:
    feature, colours = FEATURES[name], name == "dominantColor"
    if colours and re.fullmatch(r"\s*#[0-9a-fA-F]{6}\s*", text):
        text = " ".join(map(str, [31, *(part // 8 for part in bytes.fromhex(text.strip()[1:]))]))
    try:
        values = np.array(text.replace(",", " ").split(), np.float32)
    except ValueError:
        values = np.zeros(0, np.float32)
    counted = len(values) in range(4, 33, 4) if colours else len(values) == feature.length
    if not counted or not feature.least <= values.min() <= values.max() <= feature.most:
        many = "#RRGGBB, or up to 8 times 4" if colours else feature.length
        raise DomainError(
            f"{about}: {name} is {text[:30]!r}; expected {many} numbers from {feature.least} to {feature.most}"
        )
    return np.concatenate([values, np.tile((-1, 0, 0, 0), (feature.length - len(values)) // 4)], dtype=np.float32)


def _rules(graph: Graph, names: dict[Node, str]) -> Iterator[Rule]:
    for node in {s for name in ("subject", "relation", "object", "whole") for s in graph.subjects(CORE[name])}:
        named = graph.value(node, CORE.subject) or graph.value(node, CORE.whole)
        about = f"a rule of {_short(named)}" if named else "a rule"
        subject, relation, other, whole = (
            _one(graph, node, CORE[n], about) for n in ("subject", "relation", "object", "whole")
        )
        for role, concept in (("subject", subject), ("object", other), *[("whole", whole)] * (whole is not None)):
            if concept not in names:
                raise DomainError(
                    f"{about}: its {role} {'is missing' if concept is None else _short(concept) + ' is no concept'}"
                )
        if relation not in [CORE[name] for name in RELATIONS]:
            raise DomainError(f"{about}: expected a relation, one of {', '.join(RELATIONS)}")
        weight = _number(graph, node, "weight", about, -9, 9)
        if (weight is None) == (whole is None):
            raise DomainError(f"{about}: expected either a weight or a whole")
        assert subject is not None and other is not None and relation is not None
        yield Rule(names[subject], _short(relation), names[other], weight or 0, None if whole is None else names[whole])


def _network(graph: Graph, node: Node) -> Network | None:
    if (value := _one(graph, node, CORE.network, "the domain")) is None:
        return None
    try:
        return Network.from_bytes(base64.b64decode(str(value)))
    except Exception as error:
        raise DomainError(f"the domain's network cannot be read: {error}") from None
