"""Peak memory of `cain adapt` and of its ffmpeg, on a clip and on one ten times as long."""

import subprocess
import sys
import tempfile
from pathlib import Path

import imageio_ffmpeg

MEASURED = """
import resource, sys, cain
cain.adapt(sys.argv[1], sys.argv[2], device="phone", width=640, bandwidth="600k")
print(*(resource.getrusage(who).ru_maxrss // 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
"""


def ffmpeg(*arguments: object) -> None:
    subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", *map(str, arguments)], check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        short, long = Path(name, "short.mkv"), Path(name, "long.mkv")
        sources = ("-f", "lavfi", "-i", "testsrc2=s=1280x720:d=20", "-f", "lavfi", "-i", "sine=d=20")
        ffmpeg(*sources, "-preset", "ultrafast", short)
        ffmpeg("-stream_loop", 9, "-i", short, "-c", "copy", long)
        for seconds, source in ((20, short), (200, long)):
            output = subprocess.check_output([sys.executable, "-c", MEASURED, source, f"{name}/out/"], text=True)
            print("{} s: CAIN {} MiB, ffmpeg {} MiB".format(seconds, *output.split()))


if __name__ == "__main__":
    main()
