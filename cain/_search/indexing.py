"""Make files and assets searchable."""

import logging
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from cain._engine.batches import cores, files_in
from cain._errors import BadInput, CainError
from cain._formats.names import format_named
from cain._formats.table import CONTAINERS
from cain._model.media import PICTURES
from cain._search.candidates import collection
from cain._search.describing import SEARCH_SIDE, describe_file, is_picture
from cain._store import assets, pictures
from cain.descriptors._records import NAMES, record_of

_BATCH = 64  # an interrupt loses no more than these


@dataclass
class Indexed:
    """Counts of files. `skipped` are not pictures; `failures` should have been, and say why not."""

    added: int = 0
    unchanged: int = 0
    forgotten: int = 0
    skipped: int = 0
    failures: dict[str, str] = field(default_factory=dict)


def _record(path: Path) -> bytes:
    return record_of(describe_file(path, NAMES, None, SEARCH_SIDE).descriptors).tobytes()


def _attempt(path: Path) -> bytes | CainError | None:
    meaning = format_named(path.suffix[1:])
    named = meaning and any(CONTAINERS[name].holds("image") for name in meaning.containers)
    try:
        return _record(path) if named or is_picture(path) else None
    except (CainError, OSError) as error:
        return error if isinstance(error, CainError) else BadInput(str(error))


def _stamp(path: Path) -> str:
    try:
        return f"{(status := path.stat()).st_size} {status.st_mtime_ns}"
    except OSError:
        return ""


def index_paths(roots: Iterable[Path], progress: Callable[[float], None]) -> Indexed:
    known: dict[Path, str] = {}
    found: dict[Path, str] = {}
    for root in (Path(os.path.abspath(root)) for root in roots):
        known |= (below := pictures.stamps_below(root))
        if not below and not os.path.exists(root):
            raise BadInput(f"{root} does not exist")
        found |= {path: _stamp(path) for path in (files_in(root) if root.is_dir() else [root] * root.exists())}
    gone = [path for path in known if path not in found and not os.path.isfile(path)]
    pictures.replace_files(gone)
    due = [path for path, stamp in found.items() if known.get(path) != stamp]
    counts = Indexed(unchanged=len(found) - len(due), forgotten=len(gone))
    with ThreadPoolExecutor(cores()) as pool:
        for start in range(0, len(due), _BATCH):
            batch, new = due[start : start + _BATCH], []
            for number, (path, result) in enumerate(zip(batch, pool.map(_attempt, batch), strict=True), start + 1):
                if isinstance(result, CainError):
                    counts.failures[str(path)] = str(result)
                new += [(path, found[path], result)] if isinstance(result, bytes) else []
                counts.skipped += result is None
                progress(number / len(due))
            pictures.replace_files(batch, new)
            counts.added += len(new)
    collection().prepare()
    return counts


def index_assets(waiting: Iterable[str]) -> None:
    for identity in waiting:
        record = None
        try:
            asset = assets.find(identity)
            record = _record(asset.path) if asset.media.kind in PICTURES else None
        except CainError as error:
            logging.getLogger("cain").warning(f"asset {identity} cannot be searched: {error}")
        pictures.settle_asset(identity, record)
