"""The Python interface for labels and domains."""

import os
from pathlib import Path

from cain._engine.requests import Place
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput
from cain._probe import probe
from cain._quantities import parse_span
from cain._semantics.domains import domain_to_use
from cain._semantics.labelling import label_source
from cain._semantics.labels import Labels
from cain.ontology import Domain


def label(
    source: Place,
    domain: Place | Domain | None = None,
    *,
    every: float | str | None = None,
    segmenter: str = "watershed",
    stage: str = "reasoner",
    seed: int = 0,
    vision: bool | None = None,
    progress: Progress | None = None,
) -> Labels:
    """The regions of a picture, or of a video `every` so often, with the concepts of a domain's name or file."""
    given = Source(probe(Path(source)), Path(source))
    try:
        step = None if every is None else parse_span(every)
    except ValueError as error:
        raise BadInput(f"every: {error}") from None
    known = domain_to_use(os.fspath(domain) if isinstance(domain, os.PathLike) else domain, vision, trusted=True)
    return label_source(given, known, step, progress or (lambda _: None), segmenter=segmenter, stage=stage, seed=seed)
