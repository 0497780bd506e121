"""A stored asset as a source: what is learned of it is kept beside it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from cain._decision.goal import Goal
from cain._engine.source import Source, Start
from cain._model.attention import Attention, Sought
from cain._model.media import Media
from cain._model.raw import Raw
from cain._model.report import Step
from cain._probe import probe
from cain._registry import Registry, Tool
from cain._service.lanes import analysing
from cain._service.pyramids import reduced_start
from cain._store import store
from cain._store.assets import Asset, folder_of, supplied_with

if TYPE_CHECKING:
    from cain._jpeg2000.cutting import Stream
    from cain._regions.found import Regions
    from cain._regions.tracks import Tracks
    from cain._temporal.shots import Shots


@dataclass(frozen=True)
class Stored(Source):
    asset: Asset

    @property
    def name(self) -> str:
        return self.asset.name

    @property
    def has_file(self) -> bool:
        return True

    @cached_property
    def file(self) -> Path:
        """Only when it is needed, since it may have to be fetched."""
        return self.asset.path

    def scalable(self) -> "Stream":
        from cain._jpeg2000 import cutting, index, keeping

        def stream() -> "Stream":
            key = f"{folder_of(self.asset.id)}/{keeping.FILE}"
            path = self.derived(key, lambda file: keeping.save(index.parse(self.file), file))
            return cutting.Stream(self.asset.part, keeping.load(path))

        return keeping.kept_stream((store(), self.asset.id), self.name, stream)

    def description(self) -> bytes | None:
        return supplied_with(self.asset.id)

    def _found(self, tool: Tool, sought: Sought, about: object, find: Callable[[], object]) -> Path:
        cat, digest = tool.capabilities, sought.domain and sought.domain._digest
        asked = repr((cat.name, cat.version, tool.location, *sought[:2], digest, sought.flocking, about))
        asked += sought.vision.name if sought.vision else ""

        def make(path: Path) -> None:
            with analysing("timed" if self.media.kind == "video" else "pictures"):
                path.write_text(json.dumps(find()))

        return self.derived(
            f"{folder_of(self.asset.id)}/regions-1/{hashlib.sha256(asked.encode()).hexdigest()[:32]}.json", make
        )

    def regions(self, tool: Tool, sought: Sought, goal: Goal | None = None) -> "Regions":
        page = goal.wishes.page if goal else 1
        path = self._found(tool, sought, page, lambda: Source.regions(self, tool, sought, goal).to_dict())
        return _read_regions(Path(path), self.media)  # a plain path, which does not hold the file

    def tracks(self, tool: Tool, sought: Sought, progress: Callable[[float], None]) -> "Tracks":
        from cain._regions.tracks import Tracks

        path = self._found(tool, sought, "tracks", lambda: Source.tracks(self, tool, sought, progress).to_dict())
        return Tracks._from_dict(self.media, json.loads(path.read_bytes()))

    def shots(self) -> "Shots":
        from cain._temporal.shots import Shot, Shots

        key = f"{folder_of(self.asset.id)}/shots-1.json"
        path = self.derived(key, lambda file: file.write_text(json.dumps(Source.shots(self).to_dict())))
        return Shots(self.media, tuple(Shot(**shot) for shot in json.loads(path.read_bytes())["shots"]), self.file)

    def attention(self, tool: Tool, sought: Sought, goal: Goal, progress: Callable[[float], None]) -> Attention:
        if self.media.kind != "video":
            return super().attention(tool, sought, goal, progress)
        from cain._regions.following import attention_from

        path = self._found(
            tool, sought, (goal.watched, goal.is_reframed), lambda: Source.attention(self, tool, sought, goal, progress)
        )
        return attention_from(json.loads(path.read_bytes()))

    def derived(self, key: str, make: Callable[[Path], object]) -> Path:
        """A file that is made once, however many ask."""
        kept = store()
        if not (path := kept.blobs.local(key)):
            with kept.workspace.lock(hashlib.sha256(key.encode()).hexdigest()), kept.workspace.folder() as folder:
                if not kept.blobs.local(key):
                    make(folder / "derived")
                    kept.blobs.put(key, folder / "derived")
            path = kept.blobs.local(key)
        assert path
        return path

    def start(self, steps: tuple[Step, ...], tools: Registry) -> Start:
        if self.is_scalable and steps[0].params.reduce is not None and tools.tools[steps[0].cat].origin == "built in":
            return Start(Raw(_packets=self.scalable()), self.media, steps)  # a cut reads only the packets that it keeps
        return reduced_start(self.asset, tools, self.media, steps) or super().start(steps, tools)


@lru_cache(maxsize=512)
def _read_regions(path: Path, media: Media) -> "Regions":
    from cain._regions.found import Regions

    return Regions._from_dict(media, json.loads(path.read_bytes()))


def source_of(given: Asset | Path, page: int = 1) -> Source:
    if isinstance(given, Path):
        return Source(probe(given, page), given)
    return Stored(given.media if page == 1 else probe(given.path, page), None, given)
