"""What the benchmarks share: timing, quality, generated media and servers."""

import json
import os
import socket
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import cv2
import imageio_ffmpeg
import numpy as np
from PIL import Image

CAIN = str(Path(sys.executable).with_name("cain"))
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_ms(work: Callable[[], object], times: int = 15) -> float:
    return 1000 * statistics.median(seconds_of(work) for _ in range(times))


def run(*command: object, **options: object) -> float:
    """Its seconds."""
    return seconds_of(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True, **options))


def ffmpeg(words: str, *paths: Path) -> float:
    """Each @ stands for the next path. Gives its seconds."""
    given = iter(paths)
    arguments = [next(given) if word == "@" else word for word in words.split()]
    return run(imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *arguments)


def ssim(made: Image.Image, original: Image.Image) -> float:
    """Of the luma, after Wang and others (2004), against the original scaled by Lanczos."""
    a, b = (np.asarray(p.convert("L").resize(made.size, Image.Resampling.LANCZOS), float) for p in (made, original))
    ma, mb, aa, bb, ab = (cv2.GaussianBlur(plane, (11, 11), 1.5) for plane in (a, b, a * a, b * b, a * b))
    above = (2 * ma * mb + 6.5025) * (2 * (ab - ma * mb) + 58.5225)
    return float(np.mean(above / ((ma**2 + mb**2 + 6.5025) * (aa + bb - ma**2 - mb**2 + 58.5225))))


def make_photo(size: tuple[int, int], seed: int) -> Image.Image:
    """Dead leaves, which have a photo's edges and spectrum, with a camera's blur and noise."""
    chance, pixels = np.random.default_rng(seed), np.full((size[1], size[0], 3), 128, np.uint8)
    for radius in np.sort(chance.uniform(2e-5, 1, 12_000) ** -0.5)[::-1] * max(size) / 500:
        colour = (chance.uniform(30, 220) + chance.normal(0, 16, 3)).tolist()
        cv2.circle(pixels, chance.integers(0, size).tolist(), int(radius), colour, -1, cv2.LINE_AA)
    grain = chance.standard_normal((*pixels.shape[:2], 1), np.float32) * 2
    return Image.fromarray((cv2.GaussianBlur(pixels, (0, 0), 1.2) + grain).clip(0, 255).astype(np.uint8))


@contextmanager
def server(*command: object, **variables: object) -> Iterator[tuple[str, int]]:
    """Its address and its process group."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*map(str, command), "--port", str(port)],
        env=os.environ | {name: str(value) for name, value in variables.items()},
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        for _ in range(300):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", process.pid
    finally:
        os.killpg(process.pid, 9)
        process.wait()


def post(url: str, photo: Path) -> urllib.request.Request:
    boundary = "-" * 24 + "kW3qv8ZpN5xR2mYt7LcD4b"  # as long as curl's and browsers'
    head = f'--{boundary}\r\nContent-Disposition: form-data; name="media"; filename="a.jpg"\r\n\r\n'
    body = head.encode() + photo.read_bytes() + f"\r\n--{boundary}--\r\n".encode()
    return urllib.request.Request(url, body, {"Content-Type": f"multipart/form-data; boundary={boundary}"})


def upload(base: str, photo: Path) -> str:
    return json.load(OPENER.open(post(f"{base}/v1/assets", photo)))["id"]


def rate(requests: list) -> tuple[float, list[bytes]]:
    """Answers a second to two clients, and the answers."""
    started = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        bodies = list(pool.map(lambda request: OPENER.open(request).read(), requests))
    return len(requests) / (time.perf_counter() - started), bodies


def usage(group: int) -> tuple[float, float]:
    """The processor seconds and the MiB of a process group, with shared pages counted once."""
    ticks = memory = 0
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if int((fields := (entry / "stat").read_text().rpartition(")")[2].split())[2]) == group:
                ticks += int(fields[11]) + int(fields[12])
                memory += int((entry / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return ticks / os.sysconf("SC_CLK_TCK"), memory / 1024
