"""A source's labels, as masks, JSON, MPEG-7 and RDF."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import quote

import cv2
import numpy as np
from numpy.typing import NDArray
from rdflib import RDF, Literal, URIRef

from cain._documents.mpeg7_writer import add_visual_parts, describe_segment, time_point
from cain._documents.xml import Element, add, serialise
from cain._model.media import Media
from cain._regions.found import add_locator, packed, unpacked
from cain._search.describing import size_of
from cain.descriptors import Region
from cain.ontology import Domain, Labelled, Labelling
from cain.ontology._reasoner import Inference
from cain.ontology._terms import CORE, MSO, new_graph
from cain.ontology._writing import decimal

VERSION = 1


class Moment(NamedTuple):
    time: float | None  # in a video
    labelling: Labelling


def _area(found: Labelled, labelling: Labelling) -> float:
    return round(float(found.region.mask.sum()) / (labelling.size[0] * labelling.size[1]), 4)


def _all(regions: Sequence[Labelled]) -> Iterator[Labelled]:
    for found in regions:
        yield from (found, *_all(found.parts))


@dataclass(frozen=True)
class Labels:
    """A picture has one moment, and a video one for each frame that was labelled."""

    media: Media
    name: str
    domain: Domain
    moments: tuple[Moment, ...]

    def _region(self, found: Labelled, labelling: Labelling) -> Region:
        return found.region.scaled(labelling.size, size_of(self.media))

    def ids(self, moment: int = 0) -> NDArray[Any]:
        """Each pixel's concept id, or 0 for unknown, at the source's size."""
        ids = self.moments[moment].labelling.ids()
        ids = ids if any((c.id or 0) > 255 for c in self.domain.concepts.values()) else ids.astype(np.uint8)
        return cv2.resize(ids, size_of(self.media), interpolation=cv2.INTER_NEAREST_EXACT)

    def areas(self) -> dict[str, float]:
        """The share that each concept has, with its subclasses, the largest first."""
        sums = Counter[str]()
        for _, labelling in self.moments:
            for name, concept in self.domain.concepts.items():
                sums[name] += int(sum(region.mask.sum() for region in labelling.showing(concept)))
        total = sum(labelling.size[0] * labelling.size[1] for _, labelling in self.moments)
        return {name: round(pixels / total, 4) for name, pixels in sums.most_common() if pixels}

    def to_dict(self) -> dict[str, Any]:
        def region(found: Labelled, labelling: Labelling) -> dict[str, Any]:
            concept, shown = found.concept, self._region(found, labelling)
            facts = {"concept": shown.kind, "id": concept.id if concept else 0, "score": shown.score, "box": shown.box}
            mask = packed(shown.mask) | {"x": found.region.box[0], "y": found.region.box[1]}
            return facts | {
                "area": _area(found, labelling),
                "mask": mask,
                "parts": [region(p, labelling) for p in found.parts],
            }

        moments = [
            {"time": time, "grid": found.size, "regions": [region(r, found) for r in found.regions]}
            | {"relations": found.relations, "inferences": [inference._asdict() for inference in found.inferences]}
            for time, found in self.moments
        ]
        width, height = size_of(self.media)
        facts = {
            "version": VERSION,
            "domain": self.domain.name,
            "model": self.domain.model,
            "width": width,
            "height": height,
        }
        return facts | {"areas": self.areas(), "moments": moments}

    @classmethod
    def _from_dict(cls, media: Media, name: str, domain: Domain, stored: Mapping[str, Any]) -> "Labels":
        def region(r: Mapping[str, Any]) -> Labelled:
            x, y, width, height = (r["mask"][key] for key in ("x", "y", "width", "height"))
            shape = Region(r["concept"], r["score"], (x, y, width, height), unpacked(r["mask"]))
            return Labelled(domain.concepts.get(r["concept"]), shape, tuple(map(region, r["parts"])))

        def labelling(m: Mapping[str, Any]) -> Labelling:
            inferences = tuple(Inference(**inference) for inference in m["inferences"])
            return Labelling(
                tuple(m["grid"]), tuple(map(region, m["regions"])), tuple(map(tuple, m["relations"])), inferences
            )

        return cls(media, name, domain, tuple(Moment(m["time"], labelling(m)) for m in stored["moments"]))

    def to_mpeg7(self) -> str:
        segment, numbers = describe_segment(self.media), iter(range(1, 10**9))

        def write(parent: Element, found: Labelled, labelling: Labelling, time: float | None) -> None:
            element, shown = add(parent, "StillRegion", id=f"region{next(numbers)}"), self._region(found, labelling)
            keywords = add(add(element, "TextAnnotation", confidence=shown.score), "KeywordAnnotation")
            for kind in (shown.kind, *sorted(found.concept.kinds - {shown.kind} if found.concept else ())):
                add(keywords, "Keyword", kind)
            if found.concept:
                add(
                    add(add(element, "Semantic"), "Label", href=quote(found.concept.iri, ":/#%?=&")), "Name", shown.kind
                )
            add_locator(add(element, "SpatialLocator"), shown)
            if time is not None:
                add(element, "MediaTimePoint", time_point(time))
            inner = add(element, "SpatialDecomposition") if found.parts else element
            for part in found.parts:
                write(inner, part, labelling, None)

        parent = add_visual_parts(segment, "SpatioTemporalDecomposition", "labels")
        for time, labelling in self.moments:
            for found in labelling.regions:
                write(parent, found, labelling, time)
        return serialise(segment.getroottree().getroot())

    def to_turtle(self, iri: str = "urn:cain:media") -> str:
        """As RDF about the media with this IRI."""
        graph, whole = new_graph(), URIRef(iri)
        graph.add((whole, RDF.type, MSO.Video if self.media.kind == "video" else MSO.Image))
        graph.add((whole, MSO["name"], Literal(self.name.encode(errors="replace").decode())))
        for number, (time, labelling) in enumerate(self.moments):
            nodes = {id(r): URIRef(f"{iri}#m{number}r{n}") for n, r in enumerate(_all(labelling.regions))}
            for found in _all(labelling.regions):
                facts = [
                    (RDF.type, MSO.StillRegion),
                    (MSO.confidence, decimal(found.region.score)),
                    (MSO.area, decimal(_area(found, labelling))),
                    (MSO.box, Literal(",".join(map(str, self._region(found, labelling).box)))),
                    *([(MSO.depicts, URIRef(found.concept.iri))] if found.concept else []),
                    *([] if time is None else [(MSO.time, decimal(time))]),
                    *((CORE.hasPart, nodes[id(part)]) for part in found.parts),
                ]
                graph.add((whole, MSO.hasRegion, nodes[id(found)]))
                graph.addN((nodes[id(found)], term, value, graph) for term, value in facts)
            for a, relation, b in labelling.relations:
                graph.add((nodes[id(labelling.regions[a])], CORE[relation], nodes[id(labelling.regions[b])]))
        return graph.serialize(format="turtle")
