"""The formats that a request names, through an option or the output's extension."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from cain._errors import BadInput
from cain._formats.names import format_named
from cain._formats.table import CODECS, CONTAINERS, OBJECTS, RAW
from cain._formats.terms import formats_of
from cain._model.context import ANY, Names
from cain._model.media import Media


@dataclass(frozen=True, slots=True)
class Choice:
    containers: Names = ANY
    visual: Names = ANY
    audio: Names = ANY
    sound_only: bool = False
    words: str = ""

    def matches(self, media: Media) -> bool:
        # A named picture codec asks for a picture; a named sound codec does not invent sound.
        visual = self.visual.has(media.visual.codec) and not self.sound_only if media.visual else self.visual.negated
        audio = all(self.audio.has(a.codec) for a in media.audio)
        return self.containers.has(media.format) and visual and audio


_OPEN = Choice()


def choose(names: Iterable[str], extension: str | None) -> Choice:
    words = [word for name in names if (word := name.strip())]
    if not words and not extension:
        return _OPEN
    choice = Choice(words=", ".join([*words, *([f".{extension}"] if extension else [])]))
    meanings = [(word, next(iter(formats_of(word)), None)) for word in words]
    if extension:
        meaning = format_named(extension)
        if not meaning or not (meaning.containers or extension.lower() == "opus"):
            raise BadInput(f"the extension .{extension} names no file format; end the output in / for a folder")
        if not (meaning.containers == ("mkv",) and OBJECTS in map(str.lower, words)):  # which has that extension
            meanings.insert(0, (extension, meaning))
    for word, meaning in meanings:
        if not meaning:
            known = ", ".join(name for name in {**CONTAINERS, **CODECS} if name != RAW)
            raise BadInput(f"format {word[:40]!r} is unknown; expected one of {known}")
        part = CODECS[meaning.codec].part if meaning.codec else None
        # Beside another container, `mp3` means the codec; alone, `aac` and `opus` do.
        as_codec = (
            part == "audio" and word is not extension and (len(meanings) > 1 or meaning.containers != (meaning.codec,))
        )
        if meaning.containers and not as_codec:
            containers = _narrow(choice.containers, meaning.containers, choice)
            choice = replace(choice, containers=containers, sound_only=choice.sound_only or meaning.sound_only)
        if meaning.codec and part == "audio":
            choice = replace(choice, audio=_narrow(choice.audio, (meaning.codec,), choice))
        elif meaning.codec and part != "subtitle":
            choice = replace(choice, visual=_narrow(choice.visual, (meaning.codec,), choice))
    for name in () if choice.containers.negated else choice.containers.listed:
        for codecs, held in (
            (choice.visual, CONTAINERS[name].visual),
            (choice.audio, CONTAINERS[name].audio),
        ):
            if codecs.listed and codecs.listed[0] not in held:
                raise BadInput(f"the formats {choice.words} do not go together: {name} cannot hold {codecs.listed[0]}")
    return choice


def _narrow(names: Names, wanted: tuple[str, ...], choice: Choice) -> Names:
    if not (both := tuple(name for name in wanted if names.has(name))):
        raise BadInput(f"the formats {choice.words} do not go together")
    return Names(both)
