"""What a focus costs and earns: `python benchmarks/regions.py PHOTO FACES`.

PHOTO is a large JPEG. FACES holds images/ and a boxes.csv with file, x, y, w, h, invalid and skin_tone.
"""

import csv
import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from measuring import median_ms
from PIL import Image

import cain
from cain._engine.requests import context_from, make_request
from cain._service.producing import produce
from cain._store import assets


def speed(photo: Path, folder: Path) -> None:
    Image.open(photo).convert("RGB").resize((4000, 3000)).save(source := folder / "photo.jpg", quality=92)
    asset, _ = assets.add(Path(shutil.copy(source, folder / "copy.jpg")))
    for name, given in (("file", source), ("stored", asset)):
        for focus in ("none", "auto"):
            request = make_request(
                context_from(None, None), {"width": 300, "height": 300, "fit": "cover", "focus": focus}
            )
            print(
                name, focus, f"{median_ms(lambda g=given, r=request: produce(g, r, cache=False).file.close()):.1f} ms"
            )


def gain(photos: list[Path], folder: Path) -> None:
    for extension in ("jpg", "webp", "avif", "jp2"):
        rows = []
        for photo in photos:
            source, mask = Image.open(photo).convert("RGB"), cain.regions(photo, "faces").mask()
            pair = []
            for focus in ("none", "faces") if mask.mean() > 0.01 else ():
                made = cain.adapt(photo, folder / f"a.{extension}", max_bytes=mask.size // 20, focus=focus).output
                shown = Image.open(made.path or folder).convert("RGB").resize(source.size, Image.Resampling.LANCZOS)
                error = np.square(np.asarray(shown, float) - source)
                pair.append(10 * np.log10([1 / error[mask].mean(), 1 / error[~mask].mean(), made.bytes or 1]))
            rows += [pair[1] - pair[0]] if pair else []
        inside, outside, size = np.mean(rows, 0)
        print(f"{extension} of {len(rows)}: faces {inside:+.1f}, rest {outside:+.1f} dB, size {10 ** (size / 10):.2f}")


def tones(faces: Path) -> None:
    rows = [row for row in csv.DictReader((faces / "boxes.csv").open()) if row["invalid"] == "0" and row["skin_tone"]]
    rows = [row for row in rows if min(float(row["w"]), float(row["h"])) >= 20]
    masks = {name: cain.regions(faces / "images" / name, "flesh").mask() for name in {row["file"] for row in rows}}
    held, counts = Counter[str](), Counter(row["skin_tone"] for row in rows)
    for row in rows:
        x, y, w, h = (max(0, round(float(row[key]))) for key in "xywh")
        held[row["skin_tone"]] += bool(masks[row["file"]][y : y + h, x : x + w].mean() >= 0.25)
    print({tone: f"{held[tone]} of {count}" for tone, count in sorted(counts.items())})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ["CAIN_HOME"] = name
        speed(Path(sys.argv[1]), Path(name))
        gain(sorted(Path(sys.argv[2], "images").iterdir())[::5], Path(name))
        tones(Path(sys.argv[2]))
