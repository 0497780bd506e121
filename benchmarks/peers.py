"""CAIN beside its peers, by turns in one run. Each figure is the median round's, after one to warm up."""

import compileall
import io
import os
import shutil
import statistics
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import av
from measuring import CAIN, ffmpeg, post, rate, run, server, ssim, upload
from PIL import Image, ImageOps


class Row(NamedTuple):
    work: str
    peer: str
    target: float
    ours: float
    theirs: float
    ratio: float
    unit: str  # a rate should be above its target, and a time below
    sizes: tuple[float, float] | None = None
    likeness: tuple[float, float] | None = None


def medians(ours: Callable[[int], float], theirs: Callable[[int], float], rounds: int = 7) -> list[float]:
    pairs = [(ours(number), theirs(number)) for number in range(rounds + 1)][1:]
    return [statistics.median(column) for column in zip(*((a, b, a / b) for a, b in pairs), strict=True)]


def quality(photos: list[Path], *sides: list[bytes]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Each side's mean bytes and SSIM. Its results follow the photos in a cycle."""
    originals = [ImageOps.exif_transpose(Image.open(photo)).convert("L") for photo in photos]
    sizes = (statistics.mean(map(len, side)) for side in sides)
    pairs = ([(body, originals[n % len(photos)]) for n, body in enumerate(side)][::5] for side in sides)
    likeness = (statistics.mean(ssim(Image.open(io.BytesIO(body)), given) for body, given in side) for side in pairs)
    return tuple(sizes), tuple(likeness)


def over_http(photos: list[Path], folder: Path) -> Iterator[Row]:
    (folder / "thumbor.conf").write_text(
        f"LOADER='thumbor.loaders.file_loader'\nFILE_LOADER_ROOT_PATH={str(photos[0].parent)!r}\n"
        "STORAGE='thumbor.storages.no_storage'\nRESPECT_ORIENTATION=True\n"
    )
    thumbor = ("thumbor", "--ip", "127.0.0.1", "--conf", folder / "thumbor.conf", "--processes", 2)
    with server(CAIN, "serve", CAIN_PROCESSES=2) as (ours, _), server(*thumbor) as (theirs, _):
        assets, last = [upload(ours, photo) for photo in photos], {}

        def side(name: str, request: Callable[[int, int], object], sizes: int) -> Callable[[int], float]:
            def measure(turn: int) -> float:
                sides = range(400 + 20 * turn, 400 + 20 * turn + sizes)
                speed, last[name] = rate([request(n, which) for n in sides for which in range(len(photos))])
                return speed

            return measure

        def peer(n: int, which: int) -> str:
            return f"{theirs}/unsafe/fit-in/{n}x{n}/{photos[which].name}"

        stored = side("ours", lambda n, which: f"{ours}/media/{assets[which]}?width={n}&height={n}", 20)
        speeds = medians(stored, side("theirs", peer, 20))
        yield Row("New sizes of stored photos", "thumbor", 4, *speeds, "/s", *quality(photos, *last.values()))
        sent = side("ours", lambda n, which: post(f"{ours}/v1/adapt?width={n}&height={n}", photos[which]), 10)
        speeds = medians(sent, side("theirs", peer, 10))
        yield Row("A photo seen for the first time", "thumbor", 1, *speeds, "/s", *quality(photos, *last.values()))
        urls = f"{ours}/media/{assets[0]}?width=360&height=360", f"{ours}/pages/style.css"
        speeds = medians(*(lambda _, url=url: rate([url] * 500)[0] for url in urls))
        yield Row("A cached result", "a static file", 0.7, *speeds, "/s", tuple(len(rate([u])[1][0]) for u in urls))


def of_a_folder(photos: list[Path], folder: Path) -> Iterator[Row]:
    (given := folder / "folder").mkdir()
    files = [shutil.copy(photos[n % len(photos)], given / f"{n:03}.jpg") for n in range(100)]
    (ours := folder / "ours").mkdir(), (theirs := folder / "theirs").mkdir()
    # Like CAIN, it converts to sRGB, drops the metadata and optimises its tables.
    vips = ("vipsthumbnail", "--size", 500, "--eprofile", "srgb", "-o", f"{theirs}/%s.jpg[Q=80,optimize_coding,strip]")
    names = "\0".join(map(str, files)).encode()
    speeds = medians(
        lambda _: 100 / run(CAIN, "adapt", given, "-o", f"{ours}/", "--width", 500, "--height", 500, "--jobs", 2),
        lambda _: (
            100 / run("xargs", "-0", "-P", 2, "-n", 50, *vips, input=names, env=os.environ | {"VIPS_CONCURRENCY": "1"})
        ),
        3,
    )
    made = ([path.read_bytes() for path in sorted(side.iterdir())[:40]] for side in (ours, theirs))
    yield Row("A folder of 100 photos", "vipsthumbnail", 1, *speeds, "/s", *quality(photos, *made))


def of_a_video(video: Path, folder: Path) -> Iterator[Row]:
    coding = "-stream_loop -1 -i @ -f lavfi -i sine -map 0:v -map 1 -t 12 -vf scale=1280:720,setsar=1 -preset veryfast"
    ffmpeg(f"{coding} -crf 18 -pix_fmt yuv420p @", video, source := folder / "source.mp4")
    ours, theirs = folder / "ours.mp4", folder / "theirs.mp4"
    with av.open(source) as media:  # CAIN caps the rate, so that the result is not the larger
        cap, group = round(0.9 * media.bit_rate), round(4 * media.streams.video[0].average_rate)
    x264 = f"-c:v libx264 -preset fast -crf 23 -g {group} -maxrate {cap} -bufsize {cap}"
    same = f"-i @ -vf scale=960:540 {x264} -c:a copy -movflags +faststart @"
    speeds = medians(
        lambda _: run(CAIN, "adapt", source, "-o", ours, "--width", 960) - run(CAIN, "plan", source, "--width", 960),
        lambda _: ffmpeg(same, source, theirs),
    )

    def frames(path: Path) -> list[Image.Image]:
        with av.open(path) as media:
            return [frame.to_image() for n, frame in enumerate(media.decode(video=0)) if n % 47 == 9]

    likeness = (statistics.mean(map(ssim, frames(path), frames(source))) for path in (ours, theirs))
    sizes = ours.stat().st_size, theirs.stat().st_size
    yield Row("12 s of 720p video, after start-up", "ffmpeg", 1.05, *speeds, " s", sizes, tuple(likeness))


def of_one_picture(photos: list[Path], folder: Path) -> Iterator[Row]:
    for package in ("cain", *(f"cain.{name}" for name in ("cats", "schemas"))):  # as pip does, though not if editable
        compileall.compile_dir(Path(import_module(package).__file__).parent, quiet=2)
    Image.open(photos[0]).resize((640, 480)).save(small := folder / "small.jpg", quality=90)
    speeds = medians(
        lambda _: 1000 * run(CAIN, "adapt", small, "-o", folder / "smaller.jpg", "--width", 320),
        lambda _: 1000 * run(sys.executable, "-c", "import PIL.Image, lxml.etree"),
        21,
    )
    yield Row("One small picture", "importing Pillow and lxml", 3, *speeds, " ms")


def holds(row: Row) -> bool:
    return row.ratio >= row.target if row.unit == "/s" else row.ratio <= row.target


def table(rows: list[Row]) -> str:
    lines = ["| Work | Beside | CAIN | Peer | Ratio | Target | Bytes | SSIM |", "| --- " * 8 + "|"]
    for row in rows:
        speeds = (f"{speed:.{int(speed < 30)}f}{row.unit}" for speed in (row.ours, row.theirs))
        target = f"{'at least' if row.unit == '/s' else 'at most'} {row.target:g}{'' if holds(row) else '; missed'}"
        sizes = f"{row.sizes[0] / row.sizes[1]:.2f}" if row.sizes else ""
        likeness = "{:.3f} and {:.3f}".format(*row.likeness) if row.likeness else ""
        lines.append(f"| {' | '.join((row.work, row.peer, *speeds, f'{row.ratio:.2f}', target, sizes, likeness))} |")
    return "\n".join(lines)


def plot(rows: list[Row]) -> str:
    """SVG. Times are turned into speeds, so that longer is always better."""
    speeds = [[n if row.unit == "/s" else 1 / n for n in (row.ratio, row.target, 1)] for row in rows]
    scale, height, shapes = 330 / max(map(max, speeds)), 46 * len(rows) + 44, []
    for number, (row, (ours, target, _)) in enumerate(zip(rows, speeds, strict=True)):
        y = 36 + 46 * number
        shapes += [
            f'<text x="270" y="{y + 19}" text-anchor="end">{row.work}</text>',
            f'<rect x="280" y="{y}" width="{ours * scale:.0f}" height="16" fill="#1d5fd1"/>',
            f'<rect x="280" y="{y + 18}" width="{scale:.0f}" height="12" fill="#b4bac4"/>',
            f'<rect x="{279 + target * scale:.0f}" y="{y - 2}" width="2" height="20" fill="#d9480f"/>',
            f'<text x="{288 + max(ours, target) * scale:.0f}" y="{y + 13}">{ours:.2f}</text>',
            f'<text x="{288 + scale:.0f}" y="{y + 29}" font-size="11" fill="#555">{row.peer}</text>',
        ]
    title = "CAIN's speed (blue) beside each peer's (grey), with the target (orange)"
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{height}" style="font: 13px sans-serif">'
    head = f'<rect width="680" height="{height}" fill="white"/><text x="340" y="20" text-anchor="middle">{title}</text>'
    return "\n".join([opening, head, *shapes, "</svg>\n"])
