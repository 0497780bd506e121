"""Make domains from files: folders of labelled pictures, and single examples."""

import csv
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from cain._documents.text import decode, read_document
from cain._engine.batches import cores, files_in
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput
from cain._pictures.opening import open_picture, reading
from cain._probe import probe
from cain._search.describing import Region, is_picture, mask_for, size_of
from cain._semantics.domains import encoder_for, faults
from cain._semantics.labelling import pictures_at
from cain.descriptors._dino import Encoder
from cain.ontology import Domain
from cain.ontology._domain import plain_name
from cain.ontology._learning import Learned, learn
from cain.ontology._samples import Lesson, lesson
from cain.ontology._teaching import teach
from cain.ontology._view import SIDE, View


def read_classes(path: Path) -> dict[int, str]:
    """Ids and names, from columns so headed or else the first two. Id 0 marks what is not labelled."""
    lines = decode(read_document(path), path.name).replace("\0", "").splitlines()
    lines = [line.strip() if not re.match(r"sep=.$", line, re.I) else "" for line in lines]
    delimiter = max(",;\t", key=next(filter(None, lines), "").count)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    columns, classes = None, dict[int, str]()
    try:
        for row in ([plain_name(cell) for cell in row] for row in reader if "".join(row).strip()):
            if columns is None and {"id", "name"} <= set(row):
                columns = row.index("id"), row.index("name")
                continue
            columns = columns or (0, 1)
            identity, name = ([*row, *[""] * max(columns)][n] for n in columns)
            if not (re.fullmatch(r"[0-9]{1,5}(\.0+)?", identity) and name) or (number := int(float(identity))) > 65535:
                raise csv.Error("expected an id from 0 to 65535 and a name, as under the heading id,name")
            if number in classes or name in classes.values():
                raise csv.Error(f"the id {number} or the name {name[:40]} is listed already")
            classes[number] = name
    except csv.Error as error:
        raise BadInput(f"{path.name}, line {reader.line_num}: {error}") from None
    if not classes.keys() - {0}:
        raise BadInput(f"{path.name} lists no class with an id from 1")
    return {number: name for number, name in classes.items() if number}


def _by_stem(folder: Path) -> dict[str, Path]:
    if not os.path.isdir(folder):
        raise BadInput(f"{folder} is not a folder")
    found: dict[str, Path] = {}
    for path in sorted(filter(is_picture, files_in(folder))):
        if found.setdefault(stem := str(path.relative_to(folder).with_suffix("")), path) != path:
            raise BadInput(f"{folder.name} has several pictures named {stem}")
    return found


def _lesson(image: Path, mask: Path, classes: dict[int, str], seed: int, vision: Encoder | None) -> Lesson:
    media, facts = probe(image), probe(mask)
    if size_of(media) != size_of(facts):
        raise BadInput(
            "the mask {} is {}x{} and its picture is {}x{}".format(mask.name, *size_of(facts), *size_of(media))
        )
    with reading(mask.name, facts.format), open_picture(mask, facts.format) as marks:
        ids = np.atleast_3d(np.asarray(marks)).astype(np.int64)
    if ids.shape[2] > 2 and (ids[..., :3] != ids[..., :1]).any():
        raise BadInput(f"the mask {mask.name} is in colour; expected each pixel's value or palette index to be its id")
    # Many sets mark unlabelled outlines with 255.
    for other in sorted(set(np.unique(ids[..., 0]).tolist()) - {0, 255, *classes}):
        raise BadInput(f"the mask {mask.name} has the id {other}, which the classes do not list")
    labels = np.zeros(65536, np.uint16)
    labels[list(classes)] = range(1, len(classes) + 1)
    return lesson(np.asarray(Source(media, image).picture(SIDE)), labels[ids[..., 0]], len(classes), seed, vision)


def learn_from(
    images: Path, labels: Path, classes: Path, base: Domain | str, vision: bool | None, progress: Progress
) -> Learned:
    model = encoder_for(base, vision)
    names, pictures, masks = read_classes(classes), _by_stem(images), _by_stem(labels)
    for stem in sorted(pictures.keys() ^ masks.keys()):
        raise BadInput(f"{stem} has {'a picture but no mask' if stem in pictures else 'a mask but no picture'}")
    if not pictures:
        raise BadInput(f"{images} holds no picture")
    lessons, pool = [], ThreadPoolExecutor(cores())
    try:
        for run in [
            pool.submit(_lesson, pictures[stem], masks[stem], names, n, model) for n, stem in enumerate(pictures)
        ]:
            lessons.append(run.result())
            progress(0.8 * len(lessons) / len(pictures))
    finally:
        pool.shutdown(cancel_futures=True)
    with faults():
        return learn(lessons, names, base, model.name if model else None)


def teach_from(
    base: Domain | str,
    concept: str,
    source: Source,
    region: Region,
    parent: str | None,
    time: float | None,
    vision: bool | None,
) -> Domain:
    """Without a region, the whole picture is the example."""
    if time is not None and source.media.kind != "video":
        raise BadInput(f"{source.name} is no video, so it has no time")
    view = View(*pictures_at(source, time or 0), vision=encoder_for(base, vision))
    mask = mask_for(region, source.media, size_of(source.media, SIDE))
    with faults():
        return teach(base, concept, view, np.ones((1, 1), bool) if mask is None else mask, parent)
