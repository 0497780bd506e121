"""What the learned model costs: `python benchmarks/vision.py PHOTO`. Each figure is of a process of its own."""

import os
import re
import sys
import tempfile
from multiprocessing import get_context
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command line and the server set it

from measuring import median_ms
from PIL import Image

import cain


def measure(work: str, photo: Path, vision: bool) -> str:
    def index() -> None:
        photo.touch()
        cain.index(photo, vision=vision)

    tasks = {"index": index, "label": lambda: cain.label(photo, vision=vision)}
    tasks["subject"] = lambda: cain.regions(photo, "saliency", vision=vision)
    time, peak = median_ms(tasks[work], 7), re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return f"{time:.0f} ms, {int(peak) // 1024} MiB"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ["CAIN_HOME"] = name
        pool = get_context("spawn").Pool(1, maxtasksperchild=1)
        Image.open(sys.argv[1]).convert("RGB").resize((400, 300)).save(small := Path(name, "small.jpg"))
        for work in ("index", "label", "subject"):
            print(work, *(pool.apply(measure, (work, small, vision)) for vision in (False, True)), sep=" | ")
