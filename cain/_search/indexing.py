"""Make files and assets searchable."""

import logging
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path

from PIL import Image

from cain._engine.batches import cores, files_in
from cain._errors import BadInput, CainError, Unavailable
from cain._formats.names import format_named
from cain._formats.table import CONTAINERS
from cain._model.media import PICTURES, Media
from cain._search import learned
from cain._search.candidates import collection
from cain._search.describing import SEARCH_SIDE, is_picture, measure, read_picture
from cain._settings import settings
from cain._store import assets, pictures
from cain._store.pictures import Entry
from cain.descriptors._records import NAMES, record_of

_BATCH = 32  # an interrupt loses no more than these
Outcome = Entry | CainError | None  # None for what is no picture


@dataclass
class Indexed:
    """Counts of files. `skipped` are not pictures; `failures` should have been, and say why not."""

    added: int = 0
    unchanged: int = 0
    forgotten: int = 0
    skipped: int = 0
    failures: dict[str, str] = field(default_factory=dict)
    model: str | None = None  # the learned one, if it ran


def should_be_picture(path: Path) -> bool:
    meaning = format_named(path.suffix[1:])
    return bool(meaning and any(CONTAINERS[name].holds("image") for name in meaning.containers)) or is_picture(path)


def _read(path: Path) -> tuple[Image.Image, Media] | CainError | None:
    try:
        return read_picture(path, SEARCH_SIDE) if should_be_picture(path) else None
    except (CainError, OSError) as error:
        return error if isinstance(error, CainError) else BadInput(str(error))


def entries_of(paths: Sequence[Path], model: str | None) -> list[Outcome]:
    """The model takes them as one batch."""
    found, pixels = list[Outcome](), []
    for read in map(_read, paths):
        try:
            if isinstance(read, tuple):
                found.append(Entry(record_of(measure(*read, NAMES, None).descriptors).tobytes()))
                pixels += [learned.pixels_of(read[0])] if model else []
            else:
                found.append(read)
        except CainError as error:
            found.append(error)
    vectors = iter(learned.embeddings(pixels))
    return [Entry(e.record, model, next(vectors)) if model and isinstance(e, Entry) else e for e in found]


def _outcomes(batches: Sequence[Sequence[Path]], model: str | None) -> Generator[list[Outcome], None, None]:
    if settings().broker_url and len(batches) > 1:
        from cain._service.analysis import spread_entries

        yield from spread_entries(batches, model)
        return
    with ThreadPoolExecutor(cores()) as pool:
        for batch in batches:
            parts = pool.map(partial(entries_of, model=model), (batch[n : n + 4] for n in range(0, len(batch), 4)))
            yield list(chain.from_iterable(parts))


def stamp_of(path: Path) -> str:
    try:
        return f"{(status := path.stat()).st_size} {status.st_mtime_ns}"
    except OSError:
        return ""


def index_paths(roots: Iterable[Path], model: str | None, progress: Callable[[float], None]) -> Indexed:
    known: dict[Path, str | None] = {}
    found: dict[Path, str] = {}
    for root in (Path(os.path.abspath(root)) for root in roots):
        known |= (below := pictures.stamps_below(root, model))
        if not below and not os.path.exists(root):
            raise BadInput(f"{root} does not exist")
        found |= {path: stamp_of(path) for path in (files_in(root) if root.is_dir() else [root] * root.exists())}
    gone = [path for path in known if path not in found and not os.path.isfile(path)]
    pictures.replace_files(gone)
    due = [path for path, stamp in found.items() if known.get(path) != stamp]
    counts = Indexed(unchanged=len(found) - len(due), forgotten=len(gone), model=model)
    batches = [due[start : start + _BATCH] for start in range(0, len(due), _BATCH)]
    with closing(_outcomes(batches, model)) as outcomes:
        for number, (batch, results) in enumerate(zip(batches, outcomes, strict=True), 1):
            pairs = list(zip(batch, results, strict=True))
            pictures.replace_files(batch, new := [(path, found[path], r) for path, r in pairs if isinstance(r, Entry)])
            counts.failures |= {str(path): str(result) for path, result in pairs if isinstance(result, CainError)}
            counts.added, counts.skipped = counts.added + len(new), counts.skipped + results.count(None)
            progress(number / len(batches))
    while model and (waiting := pictures.waiting_assets(16, model)):
        index_assets(waiting, model)
        counts.added += len(waiting)
    collection(model).prepare()
    return counts


def index_assets(waiting: Iterable[str], model: str | None) -> None:
    for identity in waiting:
        try:
            asset = assets.find(identity)
            paths, entry = [asset.path] if asset.media.kind in PICTURES else [], None
        except Unavailable:
            raise
        except CainError as error:
            paths, entry = [], error
        result = entries_of(paths, model)[0] if paths else entry
        if isinstance(result, CainError):
            logging.getLogger("cain").warning(f"asset {identity} cannot be searched: {result}")
        pictures.settle_asset(identity, result if isinstance(result, Entry) else None)
