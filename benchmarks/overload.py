"""Ask for ten times the new sizes that the server can make, whether or not it answers, and check every answer."""

import io
import random
import resource
import select
import socket
import statistics
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from measuring import CAIN, rate, server, upload, usage
from PIL import Image, ImageOps


def _glance(picture: Image.Image) -> np.ndarray:
    picture.draft("L", (32, 32))
    return np.asarray(ImageOps.exif_transpose(picture).convert("L").resize((6, 6), Image.Resampling.BOX), float)


def _outcome(answer: bytes, look: np.ndarray, side: int) -> str:
    head, _, body = answer.partition(b"\r\n\r\n")
    if head[9:12] == b"200" and max((picture := Image.open(io.BytesIO(body))).size) == side:
        return "right" if abs(_glance(picture) - look).mean() < 6 else "wrong"
    return "refused" if head[9:12] == b"503" and b"Retry-After" in head else "wrong"


def _flood(port: int, group: int, looks: dict[str, np.ndarray], pace: float, seconds: float) -> str:
    """With bare sockets, since the client shares the machine."""
    chance, waiter, calls, memory, sent = random.Random(0), select.epoll(), {}, [], 0
    waits, began = {"right": [], "refused": [], "wrong": []}, time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds + 30 * bool(calls):
        while sent < min(elapsed, seconds) * pace:
            asset, side, client = chance.choice(list(looks)), chance.randint(380, 600), socket.socket()
            path, asked = (
                f"/media/{asset}?width={side}&height={side}&quality={chance.randint(60, 85)}",
                began + sent / pace,
            )
            client.connect(("127.0.0.1", port))
            client.send(f"GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
            waiter.register(client, select.EPOLLIN)
            calls[client.fileno()], sent = (client, [], asked, looks[asset], side), sent + 1
        for number, _ in waiter.poll(0):
            client, parts, asked, *wanted = calls[number]
            with suppress(ConnectionError):
                if data := client.recv(2**17):
                    parts.append(data)
                    continue
            waits[_outcome(b"".join(parts), *wanted)].append(time.perf_counter() - asked)
            calls.pop(number)[0].close()
        if seconds > elapsed > (len(memory) + 1) * seconds / 5.05:
            memory.append(round(usage(group)[1]))
        time.sleep(0.002)
    right, refused = (
        "/".join(f"{1000 * n:.0f}" for n in np.percentile(waits[k] or [0], (50, 99))) for k in ("right", "refused")
    )
    return (
        f"{sent / seconds:.0f} requests a second for {seconds:g} s: {len(waits['right']) / seconds:.0f} a second made, "
        f"{len(waits['refused'])} refused, {len(waits['wrong'])} wrong, {len(calls)} unanswered\n"
        f"median/99% ms to an answer {right}, to a refusal {refused}; MiB after each fifth {memory}"
    )


def main(photos: list[Path], seconds: float) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    # A small cache, since a long run would otherwise fill it with every size and be no overload.
    with server(CAIN, "serve", CAIN_CACHE_BYTES="50M") as (base, group):
        looks = {upload(base, photo): _glance(Image.open(photo)) for photo in photos}
        rounds = (range(first, first + 40) for first in range(380, 600, 40))
        able = statistics.median(
            rate([f"{base}/media/{a}?width={n}&height={n}" for n in r for a in looks])[0] for r in rounds
        )
        print(f"it can serve {able:.0f} a second", flush=True)
        print(_flood(int(base.rpartition(":")[2]), group, looks, 10 * able, seconds))
