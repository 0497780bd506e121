"""Check the installation by using it."""

import re
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import cain
from cain import _ffmpeg, _vision
from cain._extras import lacking
from cain._model.media import Kind
from cain._registry import ABSENT, Tool, registry, samples
from cain._settings import settings, unknown_variables


class Finding(NamedTuple):
    state: Literal["ok", "warning", "fault"]
    subject: str
    detail: str


def findings() -> Iterator[Finding]:
    yield _tried("home", _home)
    yield _tried("ffmpeg", _version)
    for name, check in (("database", _database), ("store", _bucket), ("broker", _broker)):
        if getattr(settings(), f"{name}_url"):
            yield _tried(name, check)
    for name in unknown_variables():
        yield Finding("warning", name, "is set, but is not a setting")
    try:
        known = registry()
    except cain.CainError as error:
        yield Finding("fault", "tools", str(error))
        return
    for name, tool in known.tools.items():
        yield _tried(name, partial(_loads, tool))
    yield from (Finding("ok", name, f"is off; to use it, {why}") for name, why in ABSENT.items())
    yield from (Finding("fault", name, why) for name, why in known.broken.items())
    yield _tried("vision", _sees)
    yield _tried("pictures", partial(_adapts, "image", "png"))
    yield _tried("video", partial(_adapts, "video", "mp4"))


def _tried(subject: str, check: Callable[[], str]) -> Finding:
    try:
        return Finding("ok", subject, check())
    except Exception as error:
        return Finding("fault", subject, str(error) or type(error).__name__)


def _home() -> str:
    settings().home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=settings().home):
        return f"{settings().home} is writable"


def _database() -> str:
    from cain._store import jobs

    return f"answers, with {jobs.counts()['queued']} jobs waiting"


def _bucket() -> str:
    from cain._store import store

    with store().workspace.folder() as folder:
        (folder / "probe").touch()
        store().blobs.put(f"results/{folder.name}", folder / "probe")
        store().blobs.delete(f"results/{folder.name}")
    return f"{settings().store_url} is writable"


def _broker() -> str:
    from cain._service.queue import QUEUES, has_broker

    has_broker()
    from cain._service.broker import waiting

    return "holds " + ", ".join(f"{waiting(lane)} for {name}" for name, lane in QUEUES.items())


def _sees() -> str:
    if _vision.is_chosen():
        return f"is on, with {_vision.encoder().name}"
    return f"is off; to use it, {lacking('vision') or 'set CAIN_VISION=1 or give --vision'}"


def _version() -> str:
    text = _ffmpeg.ask("-version")
    version = re.findall(r"version (\S+)", text)[0]
    if (match := re.match(r"n?(\d+)\.", version)) and int(match[1]) < 7:
        raise cain.CainError(f"{_ffmpeg.binary()} is version {version}; 7 or later is needed")
    return f"{version}, under the {'GPL' if '--enable-gpl' in text else 'LGPL'}"


def _loads(tool: Tool) -> str:
    tool.load_declared()
    codecs = {codec for adaptation in tool.capabilities.adaptations for codec in adaptation.encoders}
    methods = {method for finds in tool.capabilities.finds for method in finds.methods}
    deeds = (f"{verb} {' '.join(sorted(names))}" for verb, names in (("writes", codecs), ("finds", methods)) if names)
    return "; ".join((tool.origin, *deeds))


def _adapts(kind: Kind, container: str) -> str:
    with tempfile.TemporaryDirectory() as name:
        source = samples.write_sample(Path(name), kind, container)
        output = cain.adapt(source, f"{name}/out/", device="feature-phone").output
    return f"a sample became {output.mime}, {output.width}x{output.height}"
