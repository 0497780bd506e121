"""Adapt a file through a description of its bitstream and a style sheet."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import quote

from cain._documents.text import read_document
from cain._documents.xml import SCHEMAS
from cain._engine.delivering import written_whole
from cain._engine.source import Source
from cain._errors import BadInput
from cain._gbsd.transforming import transform
from cain._probe import head_of, probe


def describe_bitstream(source: Source) -> Iterator[str]:
    if source.media.format == "h264":
        from cain._temporal.layers import describe_frames, frames_of

        return describe_frames(frames_of(source.file), quote(source.name.encode(errors="replace")))
    if not source.is_scalable:
        raise BadInput(f"{source.name} is {source.media.format}; a gBSD is made of JPEG 2000 and of bare H.264 only")
    from cain._jpeg2000.describing import describe

    return describe(source.scalable(), source.name)


def transform_file(
    source: Path, output: Path, description: Path | None, sheet: Path | None, params: Mapping[str, str]
) -> None:
    """Without a description, ours is made, and our style sheet serves unless another is given."""
    head_of(source)
    given = [path for path in (description, sheet) if path]
    for path in given:
        read_document(path)
    if params and description and not sheet:
        raise BadInput("parameters need a style sheet")
    with written_whole(output, [source, *given]) as partial:
        if not description:
            description, sheet = (
                partial.with_name("description"),
                sheet or SCHEMAS / f"{'temporal' if probe(source).kind == 'video' else 'jpeg2000'}.xslt",
            )
            with description.open("w", encoding="utf-8") as file:
                file.writelines(describe_bitstream(Source(probe(source), source)))
        transform(source, description, sheet, params, partial)
