"""A stored asset as a source: what is learned of it is kept beside it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cain._engine.source import Source, Start
from cain._model.report import Step
from cain._probe import probe
from cain._registry import registry
from cain._service.pyramids import reduced_start
from cain._store import store
from cain._store.assets import Asset, folder_of

if TYPE_CHECKING:
    from cain._jpeg2000.cutting import Stream
    from cain._jpeg2000.index import Index


@dataclass(frozen=True)
class Stored(Source):
    asset: Asset

    @property
    def name(self) -> str:
        return self.asset.name

    def scalable(self) -> "Stream":
        from cain._jpeg2000.keeping import scalable

        return scalable(self.file, self._index, self.name)

    def _index(self, path: Path) -> "Index":
        from cain._jpeg2000 import index, keeping

        kept, key = store(), f"{folder_of(self.asset.id)}/{keeping.FILE}"
        with kept.workspace.lock(self.asset.id), kept.workspace.folder() as folder:
            if saved := kept.blobs.local(key):
                return keeping.load(saved)
            keeping.save(parsed := index.parse(path), folder / "index")
            kept.blobs.put(key, folder / "index")
            return parsed

    def start(self, steps: tuple[Step, ...]) -> Start:
        return reduced_start(self.asset, registry(), super().start(steps))


def source_of(given: Asset | Path, page: int = 1) -> Source:
    if isinstance(given, Path):
        return Source(probe(given, page), given)
    path = given.path
    return Stored(given.media if page == 1 else probe(path, page), path, given)
