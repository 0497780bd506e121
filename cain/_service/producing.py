"""Answer a request now: from the cache, or by computing the result once however many ask."""

import hashlib
import threading
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import cain
from cain._decision import Decision, Request
from cain._engine.adapting import carry_out, plan_for
from cain._engine.delivering import name_for
from cain._engine.source import Source
from cain._errors import Cancelled
from cain._model.media import PICTURES, Audio, Media, Subtitle, Visual
from cain._model.report import Report, stated
from cain._registry import Registry, registry
from cain._service.lanes import LANES, unpaused
from cain._service.stored import source_of
from cain._store import results, store
from cain._store.assets import Asset, digest_of

_REPLACED = ("action", "steps", "streams", "output", "distance")
_EXTENDED = ("reasons", "unmet", "rejected")
_AFTER_FAILURE = 60  # seconds until the tool that failed is tried again
_PLANS = 2000
_plans: dict[Hashable, tuple[Registry, Decision, str]] = {}
stopping = threading.Event()


class Product(NamedTuple):
    file: IO[bytes]
    bytes: int
    mime: str
    name: str
    digest: str
    cached: bool
    plan: Report
    changes: dict[str, Any]

    def report(self) -> tuple[dict[str, Any], str]:
        """This request's own reasons with what the run added, which may have been another request's."""
        document = self.plan.to_dict() | {key: self.changes[key] for key in _REPLACED if key in self.changes}
        failed = {rejection["cat"] for rejection in self.changes.get("rejected", ())}
        ran = {step["cat"] for step in document["steps"]}
        document["rejected"] = [r for r in document["rejected"] if r["cat"] not in failed | ran]
        document |= {key: document[key] + self.changes.get(key, []) for key in _EXTENDED}
        made = _media(self.changes["made"]) if self.changes else self.plan.description
        return document, made.to_mpeg7()


def lane_of(plan: Report) -> str:
    return "pictures" if {plan.source.kind, plan.description.kind} <= PICTURES else "timed"


def produce(source: Asset | Path, request: Request, cache: bool = True, asked: Hashable = None) -> Product:
    """`asked` is all that the request was made from, if the caller can say so cheaply."""
    tools, asset = registry(), source if isinstance(source, Asset) else None
    given = source_of(source, request.wishes.page)
    identity = asset.id if asset else digest_of(given.file) if cache else ""
    decision, key = _decided(given, identity, request, tools, asset and asked)
    plan = decision.report

    def product(result: results.Result, cached: bool) -> Product:
        output = result.changes["output"]
        name = Path(source.name).stem + result.changes["extension"]
        return Product(result.file, result.bytes, output["mime"], name, result.digest, cached, plan, result.changes)

    if asset and not plan.steps and plan.description == plan.source:
        name, size = name_for(Path(asset.name), plan.source), plan.source.bytes or 0
        return Product(given.file.open("rb"), size, plan.source.mime, name, identity, True, plan, {})
    lane, workspace = LANES[lane_of(plan)], store().workspace
    if cache and (result := results.find(key)):
        return product(result, True)
    with lane.entered(), workspace.folder(reused=cache) as folder, workspace.lock(key if cache else folder.name):
        if cache and (result := results.find(key)):
            return product(result, True)
        with lane.working:
            made, report = carry_out(given, decision, tools, folder, _tick)
        changes = _changes(plan, report, source.name)
        if not cache:
            return product(results.Result(made.open("rb"), "", made.stat().st_size, changes), False)
        life = _AFTER_FAILURE if [step.cat for step in report.steps] != [step.cat for step in plan.steps] else None
        return product(results.add(key, asset.id if asset else None, made, changes, life), False)


def _decided(source: Source, identity: str, request: Request, tools: Registry, asked: Hashable) -> tuple[Decision, str]:
    """With its result's key. Deciding takes longer than sending a cached picture, so recent plans are kept."""
    known = _plans.get((identity, asked)) if asked else None
    if known and known[0] == tools:
        return known[1:]
    decision = plan_for(source, request, tools, _tick)
    key = _key(identity, decision, tools)
    # A supplied description may change, and with it a focus or a text.
    if (
        asked
        and lane_of(decision.report) == "pictures"
        and not (decision.could_focus or decision.goal.request.attention)
    ):
        if len(_plans) >= _PLANS:
            _plans.clear()
        _plans[identity, asked] = tools, decision, key
    return decision, key


def _tick(_: float) -> None:
    unpaused.wait()
    if stopping.is_set():
        raise Cancelled("the server is stopping")


def _key(identity: str, decision: Decision, tools: Registry) -> str:
    """By source, plan and each tool's version: different requests with one plan share a result."""
    plan = decision.report
    versions = [(tools.tools[step.cat].capabilities.version, tools.tools[step.cat].location) for step in plan.steps]
    parts = (cain.__version__, identity, plan.steps or plan.description, versions, bool(decision.original))
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _changes(plan: Report, report: Report, name: str) -> dict[str, Any]:
    document = report.to_dict()
    added = {key: [row._asdict() for row in getattr(report, key) if row not in getattr(plan, key)] for key in _EXTENDED}
    extension = Path(name_for(Path(name), report.description)).suffix
    return (
        {key: document[key] for key in _REPLACED}
        | added
        | {"extension": extension, "made": _fields(report.description)}
    )


def _fields(media: Media) -> dict[str, Any]:
    tracks = {"audio": list(map(stated, media.audio)), "subtitles": list(map(stated, media.subtitles))}
    return stated(media) | tracks | {"visual": media.visual and stated(media.visual)}


def _media(fields: dict[str, Any]) -> Media:
    audio, subtitles = (Audio(**a) for a in fields["audio"]), (Subtitle(**s) for s in fields["subtitles"])
    visual = fields["visual"] and Visual(**fields["visual"])
    return replace(Media(**fields), visual=visual, audio=tuple(audio), subtitles=tuple(subtitles))
