"""Run a SPARQL query on the stored labels, in a process that can be ended."""

import json
import subprocess
import sys
import tempfile
from typing import Any

from rdflib import RDFS, Literal, URIRef

from cain._errors import BadInput, CainError, TooLarge
from cain._semantics.collection import catch_up
from cain._settings import settings
from cain._store import labels
from cain.ontology import Domain
from cain.ontology._terms import CORE, new_graph, vocabulary


def run_query(query: str, domain: Domain) -> dict[str, Any] | str:
    """SPARQL's JSON results for SELECT and ASK, and Turtle for CONSTRUCT and DESCRIBE."""
    waiting, concepts, seconds = catch_up(domain), new_graph(), settings().sparql_seconds
    concepts += vocabulary()
    for concept in domain.concepts.values():
        concepts.add((URIRef(concept.iri), RDFS.label, Literal(concept.name)))
        for parent in [URIRef(domain.concepts[name].iri) for name in concept.parents] or [CORE.Concept]:
            concepts.add((URIRef(concept.iri), RDFS.subClassOf, parent))
    prefixes = {prefix: str(iri) for graph in (domain._graph, concepts) for prefix, iri in graph.namespaces()}
    with tempfile.TemporaryFile("w+") as given:
        given.write(json.dumps({"query": query, "prefixes": prefixes, "seconds": seconds}) + "\n")
        given.writelines(
            json.dumps(text) + "\n" for texts in ([concepts.serialize()], labels.graphs(domain.name)) for text in texts
        )
        given.seek(0)
        try:
            command = [sys.executable, "-P", "-m", "cain._semantics.confined"]
            done = subprocess.run(command, stdin=given, capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise TooLarge("the query took too many seconds", round(seconds), "sparql_seconds") from None
    if done.returncode:
        raise CainError(f"the query's process failed: {done.stderr.decode(errors='replace')[-200:]}")
    answer: dict[str, Any] = json.loads(done.stdout)
    if "error" in answer:
        raise BadInput(f"the query: {answer['error']}")
    return str(answer["turtle"]) if "turtle" in answer else answer | {"unlabelled": waiting}
