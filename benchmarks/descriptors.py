"""Milliseconds for each descriptor on one core: descriptors.py PHOTO MASK."""

import os
import sys
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from measuring import median_ms
from PIL import Image

from cain._search.describing import EXTRACTORS, SHAPES


def main(photo: str, mask: str) -> None:
    for size in ((384, 256), (1920, 1080)):
        pixels = np.array(Image.open(photo).convert("RGB").resize(size, Image.LANCZOS))
        inside = np.array(Image.open(mask).convert("L").resize(size, Image.LANCZOS)) > 127
        times = {name: median_ms(partial(f, inside if name in SHAPES else pixels)) for name, f in EXTRACTORS.items()}
        print(size, *(f"{name} {value:.1f}," for name, value in times.items()), f"in all {sum(times.values()):.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
