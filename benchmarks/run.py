"""Run the benchmarks, on media that is given or else generated. `./run benchmarks` installs and calls this."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import chain
from pathlib import Path

import costs
import overload
import peers
from measuring import ffmpeg, make_photo
from PIL import Image, ImageDraw

HERE = Path(__file__).parent
PARTS = ("http", "folder", "video", "start")  # of the table of peers
OTHERS = ("overload", "costs", "decision", "video_memory", "cutting", "descriptors", "search", "timeline", "vision")
OF_SETS = ("regions", "labels", "objects")  # they need ground truth


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ", ".join(("all", "peers", *PARTS, *OTHERS, *OF_SETS))
    parser.add_argument("names", nargs="*", default=["peers"], help=f"of {names}")
    parser.add_argument("--photos", type=Path, help="a folder of large JPEGs")
    parser.add_argument("--video", type=Path, help="a clip of a few seconds")
    parser.add_argument("--sets", type=Path, help="a folder with faces/, scenes/test/, objects/ and retrieval/images/")
    parser.add_argument("--seconds", type=float, default=300, help="the length of the overload")
    parser.add_argument("--write", action="store_true", help="put the table of peers and its plot in the manual")
    given = parser.parse_args()
    groups = {"peers": PARTS, "all": (*PARTS, *OTHERS, *(OF_SETS if given.sets else ()))}
    given.names = [part for name in given.names for part in groups.get(name, [name])]
    for name in given.names:
        if name not in groups["all"]:
            parser.error(f"{name} needs --sets" if name in OF_SETS else f"{name} is none of {names}")
        if (program := {"http": "thumbor", "folder": "vipsthumbnail"}.get(name)) and not shutil.which(program):
            parser.error(f"{name} needs {program} on PATH")
    if given.write and not set(PARTS) <= set(given.names):
        parser.error("--write needs all of peers")
    if given.photos and not list(given.photos.glob("*.jpg")):
        parser.error(f"{given.photos} holds no .jpg file")
    return given


def media(given: argparse.Namespace, folder: Path) -> tuple[list[Path], Path]:
    for seed in range(0 if given.photos else 4):
        make_photo((4000, 3000), seed).save(folder / f"photo-{seed}.jpg", quality=90)
    photos = sorted((given.photos or folder).resolve().glob("*.jpg"))
    if not given.video:
        pan = "scale=1600:1200,loop=-1:1,crop=854:480:4*n:2*n,noise=alls=3:allf=t"
        ffmpeg(f"-i @ -vf {pan} -frames:v 100 -pix_fmt yuv420p @", photos[0], folder / "clip.mp4")
    return photos, given.video or folder / "clip.mp4"


def arguments_of(name: str, photo: Path, video: Path, sets: Path | None, folder: Path) -> list[Path]:
    if name == "descriptors":
        ImageDraw.Draw(mask := Image.new("L", (400, 300))).ellipse((60, 40, 330, 250), 255)
        mask.save(folder / "mask.png")
    if name == "search" and not sets:
        (folder / "retrieval/images").mkdir(parents=True)
        for seed in range(200):
            make_photo((384, 256), seed).save(folder / f"retrieval/images/{seed}.jpg")
    sets = sets or folder
    return {
        **dict.fromkeys(("cutting", "vision"), (photo,)),
        "descriptors": [photo, folder / "mask.png"],
        "search": [sets / "retrieval/images"],
        "timeline": [video],
        "regions": [photo, sets / "faces"],
        "labels": [sets / "scenes/test", photo],
        "objects": sorted(sets.glob("objects/moving-*"))[:3],
    }.get(name, [])


def main(given: argparse.Namespace, folder: Path) -> int:
    (photos, video), failed = media(given, folder), 0
    os.environ["CAIN_HOME"] = str(folder / "home")
    parts = (peers.over_http(photos, folder), peers.of_a_folder(photos, folder), peers.of_a_video(video, folder))
    parts = dict(zip(PARTS, (*parts, peers.of_one_picture(photos, folder)), strict=True))
    if rows := list(chain.from_iterable(parts[name] for name in PARTS if name in given.names)):
        print(table := peers.table(rows), flush=True)
    if given.write:
        page, pattern = HERE.parent / "docs/figures.md", r"(?<=<!-- peers -->\n).*?(?=<!-- /peers -->)"
        page.write_text(re.sub(pattern, table + "\n", page.read_text(), flags=re.S))
        page.with_name("peers.svg").write_text(peers.plot(rows))
    for name in (name for name in given.names if name not in PARTS):
        print(f"\n{name}", flush=True)
        os.environ["CAIN_HOME"] = str(folder / f"{name}-home")
        if name in ("overload", "costs"):
            overload.main(photos, given.seconds) if name == "overload" else costs.main(photos)
        else:
            arguments = arguments_of(name, photos[0], video, given.sets, folder)
            failed |= subprocess.run([sys.executable, HERE / f"{name}.py", *arguments]).returncode
    return failed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(options(), Path(scratch)))
