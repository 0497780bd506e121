"""Time one decision, with the built-in tools and with 200 more."""

import random
import statistics
import time

from cain._decision import decide
from cain._devices import built_in, devices
from cain._documents.capabilities import read_capabilities
from cain._engine.requests import make_request
from cain._errors import NothingFits
from cain._model.context import Context
from cain._model.media import Audio, Media, Visual
from cain._registry import registry

STEREO = Audio(codec="aac", index=1, channels=2, sample_rate=48000, bit_rate=192_000, profile="lc")
FILM = Visual(codec="hevc", width=3840, height=2160, frame_rate=25, bit_rate=30_000_000, profile="main", level=5)
SOURCES = {
    "photo": Media(kind="image", format="heic", bytes=3_000_000, visual=Visual(codec="heic", width=4032, height=3024)),
    "video": Media(kind="video", format="mov", bytes=227_000_000, duration=60, visual=FILM, audio=(STEREO,)),
    "sound": Media(kind="audio", format="wav", bytes=11_520_000, duration=60,
                   audio=(Audio(codec="pcm", channels=2, sample_rate=48000, bit_rate=1_536_000),)),
}  # fmt: skip
FAMILIES = {
    "image": ("jpeg png webp avif gif tiff bmp heic raw", "scale colour quality budget", ""),
    "video": ("mp4 mkv mov mpeg-ts raw", "scale frame-rate trim channels budget copy", "h264 hevc mpeg4"),
    "audio": ("mp3 flac wav adts raw", "trim channels sample-rate budget", ""),
}


def synthetic(count: int) -> list:
    chance, cats = random.Random(1), []
    for number in range(count):
        kind = chance.choice(list(FAMILIES))
        formats, operations, codecs = (words.split() for words in FAMILIES[kind])
        reads, writes, does = (" ".join(chance.sample(words, 3)) for words in (formats, formats, operations))
        encoders = f'<Encoder codec="{chance.choice(codecs)}"/><Encoder codec="aac"/>' if codecs else ""
        text = f"""<CAT xmlns="urn:cain:capabilities:1" name="tool-{number}" version="1" category="transcoder">
          <Summary/><Adaptation cost="{chance.randint(1, 50)}"><From kinds="{kind}" formats="{reads}"/>
          <To kind="{kind}" formats="{writes}"/><Operations>{does}</Operations></Adaptation>{encoders}</CAT>"""
        cats.append(read_capabilities(text.encode(), "synthetic", lambda _: True))
    return cats


def milliseconds(source: Media, request, cats: list) -> float:
    times = []
    for _ in range(40):
        started = time.perf_counter()
        try:
            decide(source, request, cats)
        except NothingFits as refusal:
            assert str(refusal)
        times.append(time.perf_counter() - started)
    return statistics.median(times) * 1000


def main() -> None:
    requests = {name: make_request(built_in(name), {}) for name in devices()}
    requests["a size and a budget"] = make_request(Context(), {"width": 640, "max_bytes": 900_000})
    requests["a very slow link"] = make_request(built_in("phone"), {"bandwidth": "14k"})
    requests["a slow television"] = make_request(built_in("television"), {"bandwidth": "1M"})
    built = registry().capabilities
    for label, cats in (("built-in tools", built), ("200 more", built + synthetic(200))):
        times = {f"{s}, {r}": milliseconds(SOURCES[s], requests[r], cats) for s in SOURCES for r in requests}
        worst = max(times, key=times.get)
        print(f"{label}: median {statistics.median(times.values()):.2f} ms, worst {times[worst]:.2f} ms ({worst})")


if __name__ == "__main__":
    main()
