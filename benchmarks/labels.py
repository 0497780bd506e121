"""What each stage of labelling earns, and its time: `python benchmarks/labels.py SCENES PHOTO`.

SCENES holds images/ and labels/ of MSRC v2 pictures that the built-in domain was not learned from.
"""

import sys
from pathlib import Path

import numpy as np
from measuring import median_ms
from PIL import Image

import cain

UNSCORED = (0, 5, 8)  # void, horse and mountain, as the set's authors do


def main(scenes: Path, photo: Path) -> None:
    images = sorted((scenes / "images").iterdir())
    for options in ({"stage": "nearest"}, {"stage": "genetic"}, {}, {"segmenter": "histogram"}):
        right, regions = [], 0
        for image in images:
            truth, found = np.asarray(Image.open(scenes / f"labels/{image.stem}.png")), cain.label(image, **options)
            right.append((found.ids() == truth)[~np.isin(truth, UNSCORED)])
            regions += len(found.moments[0].labelling.regions)
        print(options, f"{np.concatenate(right).mean():.1%} right, {regions / len(images):.1f} regions a picture")
    small = next(image for image in images if Image.open(image).size == (320, 240))
    for path in (small, photo):
        print(Image.open(path).size, f"{median_ms(lambda path=path: cain.label(path)):.0f} ms")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
