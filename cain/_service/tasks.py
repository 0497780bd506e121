"""What each kind of job does."""

import hashlib
import json
import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from cain._decision import Decision
from cain._engine import splitting
from cain._engine.adapting import carry_out, plan_for
from cain._engine.delivering import name_for
from cain._engine.running import Progress, Runner
from cain._engine.source import Source
from cain._errors import CainError, NothingFits, ToolFailed, Unavailable
from cain._model.media import Media
from cain._model.raw import Raw
from cain._model.report import Step, Unmet
from cain._registry import Tool, registry
from cain._service.leases import Lease, stored_file
from cain._service.orders import Order
from cain._service.queue import delegate, has_broker
from cain._service.stored import source_of
from cain._settings import settings
from cain._store import assets, jobs, store


def run_job(identity: str, stop: threading.Event) -> None:
    """If it is still to be had."""
    if not stop.is_set() and (job := jobs.claim(identity)):
        lease = Lease(job, stop)
        lease.run(_maker(lease.request.get("work")))


def _maker(work: str | None) -> Callable[[Lease], None]:
    if work in (None, "part"):
        return _make_part if work else _adapt
    from cain._service.analysis import analyse

    return analyse


def _planned(lease: Lease, order: Mapping[str, Any], owner: str) -> tuple[Source, Decision]:
    request, asset = Order.from_dict(order).request(), lease.job.asset
    given = assets.find(asset) if asset else stored_file(f"{jobs.folder(owner, None)}/source", "the job's source")
    source = source_of(given, request.wishes.page)
    return source, plan_for(source, request, registry(), lambda done: lease.progress(done / 10))


def _adapt(lease: Lease) -> None:
    source, decision = _planned(lease, lease.request, lease.job.id)
    runner = partial(_Spreading, lease, decision.report.steps) if has_broker() else Runner
    with store().workspace.folder() as folder:
        made, report = carry_out(source, decision, registry(), folder, lease.progress, runner)
        name = name_for(Path(lease.request["name"]), report.description)
        facts = {"digest": assets.digest_of(made), "mime": report.description.mime, "name": name}
        if lease.finish(made, facts, report.to_dict(), report.description.to_mpeg7()) and has_broker():
            with suppress(Unavailable):
                jobs.forget(parent=lease.job.id)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _make_part(lease: Lease) -> None:
    """The plan is made again from the order, so that no plan needs a stored form."""
    source, decision = _planned(lease, lease.request["order"], lease.job.parent or "")
    if _digest(steps := decision.report.steps) != lease.request["plan"]:
        raise NothingFits("this worker plans the job differently; it may be of another release")
    with store().workspace.folder() as folder:
        runner = Runner(registry().tools, folder, lease.progress)
        made, _ = runner.run(source.file, source.media, (splitting.Part(*lease.request["part"]).of(steps[0]),))
        assert isinstance(made, Path)
        lease.finish(made, {"notes": [note.why for note in runner.notes]})


class _Spreading(Runner):
    """Gives the parts of a long video to all workers. If they do not make a good whole, it is made in one piece."""

    def __init__(
        self, lease: Lease, planned: tuple[Step, ...], tools: Mapping[str, Tool], folder: Path, progress: Progress
    ) -> None:
        super().__init__(tools, folder, progress)
        self._lease, self._planned = lease, planned

    def run(self, source: Path | Raw, media: Media, steps: tuple[Step, ...]) -> tuple[Path | Raw, Media]:
        if isinstance(source, Path) and steps == self._planned and self._tools[steps[0].cat].origin == "built in":
            try:
                if parts := splitting.parts_for(source, media, steps, settings().part_seconds):
                    return self._in_parts(source, media, steps[0], parts)
            except (ToolFailed, NothingFits) as error:
                logging.getLogger("cain").warning(f"job {self._lease.job.id} is made in one piece: {error}")
                jobs.forget(parent=self._lease.job.id)
                self.notes.clear()
        return super().run(source, media, steps)

    def _in_parts(self, source: Path, media: Media, step: Step, parts: list[splitting.Part]) -> tuple[Path, Media]:
        job, sound = self._lease.job, None
        if step.target.audio:  # in one piece, so that it has no gap; what it leaves of a budget is the picture's
            (folder := self._folder / "sound").mkdir()
            runner = Runner(self._tools, folder, lambda done: self._progress(done / 20))
            sound = runner.run(source, media, (splitting.sound_of(step),))[0]
            self.notes += runner.notes
        assert not isinstance(sound, Raw)
        parts, plan = splitting.with_budgets(parts, step, sound), _digest((step,))
        named = {_digest(job.id, plan, part): part for part in parts}  # so another attempt finds those that are done
        for identity, part in named.items():
            work = {"work": "part", "order": self._lease.request, "plan": plan, "part": part}
            delegate(identity, job.asset, job.lane, work, job.id)
        results = gather(list(named), self._lease.stop, lambda done: self._progress(0.05 + 0.9 * done))
        self.notes += dict.fromkeys(Unmet(step.cat, None, why) for result in results for why in result["notes"])
        files = [stored_file(result["blob"], "a part") for result in results]
        return splitting.join(source, step, list(zip(parts, files, strict=True)), sound, self._folder, self._progress)


def gather(identities: list[str], stop: threading.Event, progress: Progress) -> list[dict[str, Any]]:
    """Wait for jobs, and run those that nobody has taken: the caller may be the only worker there is."""
    ended, helping = threading.Event(), threading.Thread()
    try:
        while True:
            if len(found := jobs.among(identities)) < len(identities):
                raise Unavailable("a part of the work has gone")
            for job in (job for job in found.values() if job.state == "failed"):
                raise ToolFailed(json.loads(job.problem or "{}")["detail"])
            if all(job.result for job in found.values()):
                return [json.loads(found[identity].result or "") for identity in identities]
            progress(sum(job.progress for job in found.values()) / len(found))
            waiting = [identity for identity in identities if found[identity].state == "queued"]
            if not helping.is_alive() and (open_ := waiting or [i for i in identities if not found[i].result]):
                helping = threading.Thread(target=_help, args=(open_[::-1], ended))  # others take them from the front
                helping.start()
            stop.wait(0.2)
    finally:
        ended.set()
        if helping.is_alive():
            helping.join()


def _help(identities: list[str], stop: threading.Event) -> None:
    with suppress(CainError):
        for identity in identities:
            run_job(identity, stop)
    stop.wait(0.5)
