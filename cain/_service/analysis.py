"""Describe and label pictures in the background: here, or with a broker as jobs for all workers."""

import base64
import hashlib
import json
import secrets
import tarfile
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cain import _vision
from cain._errors import BadInput, CainError, Unavailable
from cain._service.leases import Lease, stored_file
from cain._service.queue import delegate, has_broker
from cain._service.tasks import gather
from cain._store import assets, jobs, labels, pictures, store
from cain._store.pictures import Entry

if TYPE_CHECKING:
    from cain._search.indexing import Outcome

_AHEAD = 32  # batches of files that are with the workers at once
_OFFERED = 256  # assets that wait as jobs at once


def _offer(waiting: Iterable[str], work: dict[str, Any]) -> None:
    named = {hashlib.sha256(repr((asset, work)).encode()).hexdigest()[:32]: asset for asset in waiting}
    for identity in named.keys() - jobs.among(list(named)).keys():
        delegate(identity, named[identity], jobs.ANALYSIS, work)


def describe_uploads(stop: threading.Event) -> None:
    model = _vision.MODEL if _vision.is_chosen() else None
    if has_broker():
        _offer(pictures.waiting_assets(_OFFERED, model), {"work": "describe", "model": model})
        return
    while not stop.is_set() and (waiting := pictures.waiting_assets(16, model)):
        from cain._search.indexing import index_assets

        index_assets(waiting, model)


def label_uploads(stop: threading.Event, done: dict[str, float], now: float) -> None:
    """All assets again when the domain changes. `done` has, for its digest, the time before which none waits."""
    if not assets.page(1, None)[0]:
        return
    from cain._semantics.collection import label_next
    from cain._semantics.domains import domain_to_use

    since = done.get((domain := domain_to_use(None, None))._digest, 0)
    if has_broker() and (waiting := labels.waiting(domain.name, domain._digest, _OFFERED, since)):
        _offer(waiting, {"work": "label", "domain": domain.name, "digest": domain._digest})
        return
    while not stop.is_set() and label_next(domain, since):
        pass
    done[domain._digest] = now - 600  # an upload is dated before it is committed


def analyse(lease: Lease) -> None:
    from cain._search.indexing import index_assets

    job, request = lease.job, lease.request
    if request.get("model") not in (None, _vision.MODEL):
        raise BadInput(f"the job is for the model {request['model']}, and this worker has {_vision.MODEL}")
    if request["work"] == "index":
        return _describe_files(lease)
    if request["work"] == "describe":
        index_assets([job.asset or ""], request["model"])
    elif request["work"] == "label":
        from cain._semantics.collection import label_asset
        from cain._semantics.domains import domain_named

        label_asset(job.asset or "", domain_named(request["domain"]))
    else:
        raise BadInput(f"the work {request['work']!r} is from a later release")
    return jobs.forget([job.id])  # its result is the record


def _describe_files(lease: Lease) -> None:
    from cain._search.indexing import entries_of

    def written(outcome: "Outcome") -> object:
        if isinstance(outcome, Entry):
            return [base64.b64encode(part or b"").decode() for part in (outcome.record, outcome.embedding)]
        return outcome and str(outcome)

    source, found = stored_file(f"{jobs.folder(lease.job.id, None)}/source", "the batch"), []
    with store().workspace.folder() as folder, tarfile.open(source) as archive:
        archive.extractall(folder, filter="data")
        paths = [folder / name for name in archive.getnames()]
        for start in range(0, len(paths), 4):
            lease.progress(start / len(paths))
            found += entries_of(paths[start : start + 4], lease.request["model"])
        (folder / "entries").write_text(json.dumps(list(map(written, found))))
        lease.finish(folder / "entries", {})


def _sent(batch: Sequence[Path], model: str | None) -> tuple[str, list[Path]]:
    """Workers cannot see this machine's files, so the pictures go to them through the store."""
    from cain._search.indexing import should_be_picture

    identity, sent = secrets.token_hex(16), list[Path]()
    with store().workspace.folder() as folder:
        with tarfile.open(folder / "batch", "w") as archive:
            for path in batch:
                with suppress(
                    CainError, FileNotFoundError, PermissionError
                ):  # it is tried again here, which says why not
                    if should_be_picture(path):
                        with path.open("rb") as file:
                            archive.addfile(archive.gettarinfo(None, f"{len(sent)}/{path.name}", file), file)
                        sent.append(path)
        store().blobs.put(f"{jobs.folder(identity, None)}/source", folder / "batch")
    delegate(identity, None, jobs.ANALYSIS, {"work": "index", "model": model})
    return identity, sent


def spread_entries(batches: Iterable[Sequence[Path]], model: str | None) -> Iterator[list["Outcome"]]:
    """For each batch of files, what the workers made of them."""
    from cain._search.indexing import entries_of

    def read(stored: Any) -> "Outcome":
        if isinstance(stored, list):
            return Entry(base64.b64decode(stored[0]), model, base64.b64decode(stored[1]) or None)
        return BadInput(stored) if stored else None

    waiting, remaining = deque[tuple[Sequence[Path], str, list[Path]]](), iter(batches)
    try:
        while True:
            while len(waiting) < _AHEAD and (batch := next(remaining, None)):
                waiting.append((batch, *_sent(batch, model)))
            if not waiting:
                return
            batch, identity, sent = waiting[0]
            (result,) = gather([identity], threading.Event(), lambda _: None)
            stored = json.loads(stored_file(result["blob"], "a batch's result").read_bytes())
            found = dict(zip(sent, map(read, stored), strict=True))
            yield [found[path] if path in found else entries_of([path], model)[0] for path in batch]
            jobs.forget([waiting.popleft()[1]])
    finally:
        with suppress(Unavailable):
            jobs.forget([identity for _, identity, _ in waiting])
