"""Put a result under its final name, whole or not at all."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from PIL.Image import Image

from cain._decision import Request
from cain._documents.webvtt import sprite_cues
from cain._engine.adapting import carry_out
from cain._engine.inputs import decide_on, read_sources
from cain._engine.running import Progress
from cain._errors import BadInput, from_os_error
from cain._formats.names import format_named
from cain._formats.table import container_named
from cain._model.media import Media
from cain._model.report import Report
from cain._registry import registry


def is_folder(output: str | os.PathLike[str]) -> bool:
    return os.fspath(output).endswith(("/", os.sep)) or os.path.isdir(output)


def extension_of(output: str | os.PathLike[str]) -> str | None:
    if is_folder(output):
        return None
    if suffix := Path(output).suffix[1:]:
        return suffix
    raise BadInput(f"the output {os.fspath(output)!r} needs an extension for its format, or a final / for a folder")


def name_for(source: Path, media: Media) -> str:
    """The source's name, with its own extension if that is true of the result."""
    meaning, container = format_named(source.suffix[1:]), container_named(media.format)
    if meaning and media.format in meaning.containers:
        sound = media.kind == "audio"
        if meaning.sound_only == sound or (sound and not container.audio_extensions):
            return source.name
    return f"{source.stem}.{container.extension_for(media.kind)}"


def adapt_file(
    path: Path,
    output: str | os.PathLike[str],
    request: Request,
    progress: Progress,
    claim: Callable[[Path], Path] = lambda path: path,
) -> Report:
    """`claim` may give another name in place of the one that the result would get."""
    tools, extension = registry(), extension_of(output)
    request = request._replace(extension=extension)
    sources = read_sources(path, request.wishes.page)
    source, decision = decide_on(path, sources, request, tools, lambda done: progress(done / 10))
    if not source.path:
        raise BadInput(f"{path.name} describes media but is not media; it can be planned, not adapted")

    def destination(media: Media) -> Path:
        return Path(output) if extension else Path(output, name_for(source.path or path, media))

    inputs = [path, *(other.path for other in sources if other.path)]
    folder = _guarded(destination(decision.report.description), inputs).parent
    try:
        with _workplace(folder) as work:
            result, report = carry_out(source, decision, tools, work, progress)
            target = _guarded(claim(destination(report.description)), inputs)
            if request.wishes.as_ == "sprites":
                (work / "cues").write_text(sprite_cues(report, quote(target.name)), "utf-8")
                os.replace(work / "cues", _guarded(target.with_suffix(".vtt"), inputs))
            os.replace(result, target)
    except OSError as error:
        raise from_os_error(error, f"write to {folder}") from None
    return replace(report, variation=decision.report.variation, _path=target)


def _guarded(target: Path, inputs: Iterable[Path]) -> Path:
    if os.path.exists(target) and any(os.path.exists(given) and os.path.samefile(target, given) for given in inputs):
        raise BadInput(f"the output {target} would overwrite the source; give another name or folder")
    if os.path.exists(target) and not os.path.isfile(target):
        raise BadInput(f"the output {target} exists and is not a regular file")
    return target


@contextmanager
def written_whole(target: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A path to write, in a folder of its own, which becomes the target if all goes well."""
    try:
        with _workplace(_guarded(target, inputs).parent) as work:
            yield (partial := work / f"result{target.suffix}")
            os.replace(partial, target)
    except OSError as error:
        raise from_os_error(error, f"write {target}") from None


def save_picture(picture: Image, target: Path, inputs: Iterable[Path]) -> None:
    try:
        with written_whole(target, inputs) as partial:
            picture.save(partial, quality=90, compress_level=3)
    except (ValueError, KeyError):
        raise BadInput(f"{target} needs a picture's extension, such as .png") from None


@contextmanager
def _workplace(folder: Path) -> Iterator[Path]:
    """Beside the output, so that the rename is atomic. Folders made for it go again on failure."""
    made = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".cain-", dir=folder, ignore_cleanup_errors=True) as name:
            yield Path(name).absolute()
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise
