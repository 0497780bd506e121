"""Cutting JPEG 2000 beside decoding and coding it again: `python benchmarks/cutting.py PHOTO`."""

import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import median_ms
from PIL import Image

import cain
from cain._engine.requests import context_from, make_request
from cain._service.producing import produce
from cain._store import assets

# The peak of this process alone: getrusage would report that of the one which started it.
PEAK = """import cain, re, sys
report = cain.adapt(sys.argv[1], sys.argv[2], **eval(sys.argv[3]))
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(f"{report.output.bytes / 1e6:.1f} MB written with {peak / 1024:.0f} MiB")"""


def master(photo: Image.Image, size: tuple[int, int], folder: Path) -> Path:
    """The photo, repeated as often as the size needs, as our own JPEG 2000."""
    whole = Image.new("RGB", size)
    for x in range(0, size[0], photo.width):
        for y in range(0, size[1], photo.height):
            whole.paste(photo, (x, y))
    whole.save(folder / "whole.ppm")
    return cain.adapt(folder / "whole.ppm", folder / f"{size[0]}.jp2").output.path or folder


def main(photo: Image.Image, folder: Path) -> None:
    os.environ["CAIN_HOME"] = str(folder / "home")
    asset, _ = assets.add(master(photo, (3600, 2500), folder))

    def recode(reduce: int) -> None:
        with Image.open(asset.path) as image:
            image.reduce = reduce
            image.load()
            image.copy().save(io.BytesIO(), "JPEG2000", irreversible=True, mct=1, quality_layers=[10])

    for reduce in (1, 2, 3):
        request = make_request(context_from(None, None), {"width": 3600 >> reduce})
        ours = median_ms(lambda request=request: produce(asset, request, cache=False).file.close())
        theirs = median_ms(lambda reduce=reduce: recode(reduce))
        print(f"9 megapixels to 1/{2**reduce}: cut {ours:.1f} ms, recoded {theirs:.0f} ms, {theirs / ours:.0f} times")
    large = master(photo, (16384, 12288), folder)
    print(f"200 megapixels, {large.stat().st_size / 1e6:.0f} MB:", flush=True)
    for options in ({"width": 1024}, {"width": 8192}, {"crop": "4096,4096,2048,2048"}):
        print(options, end=" ", flush=True)
        subprocess.run([sys.executable, "-c", PEAK, large, folder / "cut.jp2", repr(options)], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Image.open(sys.argv[1]).convert("RGB"), Path(name))
