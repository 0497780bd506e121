"""The processor time that one request costs a web node, on whichever database and store the settings name."""

import time
from pathlib import Path

from measuring import CAIN, rate, server, upload, usage


def main(photos: list[Path]) -> None:
    with server(CAIN, "serve", CAIN_WORKERS=0) as (base, group):
        assets = [upload(base, photo) for photo in photos]
        rate([f"{base}/media/{asset}?width={n}&height={n}" for n in range(399, 600, 25) for asset in assets])
        urls = [
            f"{base}/media/{asset}?width={n}&height={n}" for n in range(400, 600, 2) if n % 25 != 24 for asset in assets
        ]
        for name, asked in (("a new size", urls), ("a cached result", urls * 3)):
            before, machine, started = usage(group)[0], _busy(), time.process_time()
            speed, bodies = rate(asked)
            own = usage(group)[0] - before
            rest = _busy() - machine - own - (time.process_time() - started)
            costs = (
                f"{1000 * own / len(asked):.1f} ms of the node and {1000 * rest / len(asked):.1f} ms of other servers"
            )
            print(f"{name}: {costs}; {speed:.0f} a second, of {sum(map(len, bodies)) / len(bodies) / 1000:.0f} kB")


def _busy() -> float:
    user, nice, system, _, _, hard, soft = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + hard + soft) / 100
