"""The process that answers one SPARQL query. It reads the query and the graphs, as lines of JSON."""

import json
import resource
import sys
from collections.abc import Iterator
from typing import Any

from rdflib import Graph
from rdflib.plugins import sparql
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.results.jsonresults import termToJSON

_MOST_ROWS, _MOST_BYTES = 100_000, 2**31


def _names(part: object) -> Iterator[str]:
    if isinstance(part, CompValue):
        yield part.name
    if not isinstance(part, str) and hasattr(part, "__iter__"):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _names(inner)


def _forbid(event: str, arguments: tuple[Any, ...]) -> None:
    """A second guard, behind the refusal of FROM and SERVICE. Only code may still be read."""
    if event.startswith(("socket.", "urllib.", "subprocess.")) or (event == "open" and ".py" not in str(arguments[0])):
        raise PermissionError("a query reaches no file or network")


def answer(order: dict[str, Any], graph: Graph) -> dict[str, Any]:
    try:
        tree = parseQuery(order["query"])
    except Exception as error:
        return {"error": f"expected SELECT, ASK, CONSTRUCT or DESCRIBE: {str(error)[:200]}"}
    if {"ServiceGraphPattern", "DatasetClause"} & set(_names(tree)):
        return {"error": "FROM and SERVICE are not allowed"}
    result = graph.query(translateQuery(tree, initNs=order["prefixes"]))
    if result.type == "ASK":
        return {"head": {}, "boolean": result.askAnswer}
    if len(result) > _MOST_ROWS:
        return {"error": f"it has more than {_MOST_ROWS:,} answers; add a LIMIT"}
    if result.graph is not None:
        return {"turtle": result.graph.serialize()}
    rows = [{str(name): termToJSON(None, term) for name, term in row.items()} for row in result.bindings]  # type: ignore[arg-type]
    return {"head": {"vars": result.vars}, "results": {"bindings": rows}}


def main() -> None:
    order, graph = json.loads(next(sys.stdin)), Graph()
    resource.setrlimit(resource.RLIMIT_CPU, (int(order["seconds"]) + 2,) * 2)  # should its parent die
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    sparql.SPARQL_LOAD_GRAPHS = False
    sys.addaudithook(_forbid)
    try:
        for line in sys.stdin:
            graph.parse(data=json.loads(line), format="turtle", publicID="urn:cain:")
        found = answer(order, graph)
    except MemoryError:
        found = {"error": "it needs too much memory"}
    except Exception as error:
        found = {"error": str(error)[:200] or type(error).__name__}
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
