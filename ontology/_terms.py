"""The three vocabularies."""

from functools import cache
from pathlib import Path

from rdflib import Graph, Namespace

CORE, VDO, MSO = (Namespace(f"urn:cain:{name}:1#") for name in ("core", "visual", "structure"))


def new_graph() -> Graph:
    graph = Graph(bind_namespaces="core")
    for prefix, namespace in (("core", CORE), ("vdo", VDO), ("mso", MSO)):
        graph.bind(prefix, namespace)
    return graph


@cache
def vocabulary() -> Graph:
    graph = new_graph()
    for name in ("core", "visual", "structure"):
        graph.parse(data=Path(__file__).with_name(f"{name}.ttl").read_text("utf-8"), format="turtle")
    return graph
