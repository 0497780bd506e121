"""New sizes of stored photos a second, beside thumbor (on PATH): delivery.py FOLDER-OF-JPEGS."""

import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def server(command: list, home: str):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment, quiet = os.environ | {"CAIN_HOME": home}, subprocess.DEVNULL
    process = subprocess.Popen([*command, "--port", str(port)], env=environment, stderr=quiet, start_new_session=True)
    try:
        time.sleep(5)
        yield f"http://127.0.0.1:{port}"
    finally:
        os.killpg(process.pid, 15)
        process.wait()


def upload(base: str, photo: Path) -> str:
    body = b'--X\r\nContent-Disposition: form-data; name="media"; filename="a"\r\n\r\n%s\r\n--X--' % photo.read_bytes()
    request = urllib.request.Request(f"{base}/v1/assets", body, {"Content-Type": "multipart/form-data; boundary=X"})
    return json.load(OPENER.open(request))["id"]


def rate(urls: list[str]) -> tuple[float, int]:
    started = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        size = sum(pool.map(lambda url: len(OPENER.open(url).read()), urls))
    return len(urls) / (time.perf_counter() - started), size


def main(folder: Path) -> None:
    photos = sorted(folder.resolve().glob("*.jpg"))
    with tempfile.TemporaryDirectory() as home:
        Path(home, "thumbor.conf").write_text(
            f"LOADER='thumbor.loaders.file_loader'\nFILE_LOADER_ROOT_PATH={str(photos[0].parent)!r}\n"
            "STORAGE='thumbor.storages.no_storage'\nRESPECT_ORIENTATION=True\n"
        )
        thumbor = ["thumbor", "--ip", "127.0.0.1", "--conf", f"{home}/thumbor.conf", "--processes", "2"]
        with server([sys.executable, "-m", "cain", "serve"], home) as ours, server(thumbor, home) as theirs:
            assets, rounds = [upload(ours, photo) for photo in photos], []
            for sizes in (range(first, first + 20) for first in range(400, 560, 20)):
                a = rate([f"{ours}/media/{asset}?width={n}&height={n}" for n in sizes for asset in assets])
                b = rate([f"{theirs}/unsafe/fit-in/{n}x{n}/{photo.name}" for n in sizes for photo in photos])
                rounds.append((a[0], b[0], a[0] / b[0], a[1] / b[1]))
    medians = map(statistics.median, zip(*rounds[1:], strict=True))
    print("CAIN {:.0f}/s, thumbor {:.0f}/s: {:.2f} times its rate at {:.2f} times its bytes".format(*medians))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
