"""Find ffmpeg, learn what it can encode, and run it so that it opens only what it is given."""

import os
import re
import select
import shutil
import signal
import subprocess
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, Self

from cain._errors import BadInput, CainError, DiskFull, ToolFailed
from cain._formats.languages import three_letters
from cain._memo import remembered
from cain._model.media import Media
from cain._settings import settings

_DAMAGE = re.compile(r"Invalid data found|[Ee]rror (while|during) de|Decod(e|ing) error|corrupt|ended prematurely")
_niceness = 0
_LONGEST_TAG = 30_000  # characters; the system limits one argument


def binary() -> str:
    return _binary(settings().ffmpeg)


@cache
def _binary(setting: str) -> str:
    if setting:
        if found := shutil.which(setting):
            return os.path.abspath(found)
        raise BadInput(f"CAIN_FFMPEG names {setting}, which is not a program")
    # Asking imageio-ffmpeg would start the binary once more, so look where it keeps it.
    spec = find_spec("imageio_ffmpeg")
    for path in sorted(Path(spec.origin).parent.glob("binaries/ffmpeg*")) if spec and spec.origin else ():
        return str(path)
    if found := shutil.which("ffmpeg"):
        return found
    raise CainError("no ffmpeg was found; install one and name it in CAIN_FFMPEG")


def ask(*arguments: str) -> str:
    try:
        command = [binary(), "-hide_banner", *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=30, check=True).stdout
    except (OSError, subprocess.SubprocessError) as error:
        raise CainError(f"ffmpeg does not run: {error}") from None


def encoders() -> frozenset[str]:
    return _encoders(binary())


@cache
def _encoders(program: str) -> frozenset[str]:
    def listed() -> list[str]:
        return re.findall(r"^ [VAS][A-Z.]{5} ([\w-]+)", ask("-encoders"), re.MULTILINE)

    status = os.stat(program)
    return frozenset(remembered("ffmpeg-encoders", [program, status.st_size, status.st_mtime_ns], listed))


def yield_to_requests() -> None:
    """In a server or worker, ffmpeg runs at a low priority, so that pictures are answered first."""
    global _niceness
    _niceness = 10


@cache
def _launcher() -> list[str]:
    """Under util-linux's setpriv, ffmpeg dies with us even by kill -9. Python after a fork could deadlock."""
    return [found, "--pdeathsig", "KILL"] if (found := shutil.which("setpriv")) else []


class Ffmpeg:
    """One run of ffmpeg, described with ffmpeg-python. Leaving the block ends the process.

    `tick` gets the seconds written so far, several times a second, and may raise to stop the run.
    """

    def __init__(self, folder: Path, tick: Callable[[float], None]) -> None:
        self._folder, self._tick = folder, tick
        self._stack = ExitStack()
        self._inherited: list[IO[bytes]] = []
        self._feeds: list[tuple[IO[bytes], Iterable[bytes]]] = []
        self._failures: list[BaseException] = []
        self._seconds = 0.0
        self._first: list[str] = []
        self._last: deque[str] = deque(maxlen=50)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def log(self) -> list[str]:
        """The first and the last of ffmpeg's warnings and errors."""
        return [*self._first, *self._last]

    @property
    def met_damage(self) -> bool:
        return any(_DAMAGE.search(line) for line in self.log)

    @staticmethod
    def metadata_options(tags: Mapping[str, str], media: Media) -> dict[str, Any]:
        """Output options that write these tags in place of the source's, and the streams' languages."""
        options = {"map_metadata:g": "-1"}
        for number, (key, value) in enumerate(tags.items()):
            options[f"metadata:g:{number}"] = f"{key}={value}"[:_LONGEST_TAG].replace("\0", " ")
        for letter, codes in (("a", [a.language for a in media.audio]), ("s", [s.language for s in media.subtitles])):
            options |= {f"metadata:s:{letter}:{n}": f"language={three_letters(c)}" for n, c in enumerate(codes) if c}
        return options

    def input(self, source: Path | Iterable[bytes], **options: Any) -> Any:
        """An input node for a file, or for bytes to pipe in. It can reach no other file and no network."""
        import ffmpeg

        file: IO[bytes]
        if isinstance(source, Path):
            file = self._stack.enter_context(source.open("rb"))
        else:
            ends = zip(os.pipe(), ("rb", "wb"), strict=True)
            file, sink = (self._stack.enter_context(open(end, mode, buffering=0)) for end, mode in ends)  # noqa: SIM115
            self._feeds.append((sink, source))
        self._inherited.append(file)
        return ffmpeg.input("fd:", fd=file.fileno(), protocol_whitelist="fd", **options)

    def run(self, output: Any) -> None:
        for _ in self.read(output, 65536):
            pass

    def read(self, output: Any, size: int) -> Iterator[bytes]:
        """Run, and give what ffmpeg writes to `pipe:1` in pieces of a size."""
        quiet = ["-hide_banner", "-nostdin", "-nostats", "-y", "-loglevel", "level+warning"]
        command = [*_launcher(), binary(), *quiet, "-progress", "pipe:2", "-stats_period", "0.2", *output.get_args()]
        process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=self._folder,
            pass_fds=[file.fileno() for file in self._inherited],
            env=os.environ | {"SVT_LOG": "1"},
        )
        if _niceness:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, _niceness)
        assert process.stdout and process.stderr
        threads = [threading.Thread(target=self._listen, args=(process.stderr,), daemon=True)]
        threads += [threading.Thread(target=self._feed, args=feed, daemon=True) for feed in self._feeds]

        def end() -> None:
            process.kill()
            process.wait()
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join()

        self._stack.enter_context(process)
        self._stack.callback(end)
        for file in self._inherited:
            file.close()
        for thread in threads:
            thread.start()
        piece, waiter = bytearray(), select.poll()
        waiter.register(process.stdout, select.POLLIN)
        while True:
            self._tick(self._seconds)
            if not waiter.poll(100):
                continue
            if not (data := process.stdout.read(min(size - len(piece), 2**20))):
                break
            piece += data
            if len(piece) == size:
                yield bytes(piece)
                piece.clear()
        code = process.wait()
        end()
        self._check(code)
        if piece:
            yield bytes(piece)

    def _listen(self, stream: IO[bytes]) -> None:
        with open(stream.fileno(), encoding="utf-8", errors="replace", closefd=False) as lines:
            for line in lines:
                if match := re.match(r"out_time_us=(\d+)", line):
                    self._seconds = int(match[1]) / 1e6
                elif not re.match(r"\w+=", line):
                    (self._first if len(self._first) < 50 else self._last).append(line.strip())

    def _feed(self, sink: IO[bytes], pieces: Iterable[bytes]) -> None:
        try:
            for piece in pieces:
                rest = memoryview(piece)
                while rest:
                    rest = rest[sink.write(rest) :]
        except BrokenPipeError:
            pass  # ffmpeg has all that it wants, or has failed and will say why
        except BaseException as error:
            self._failures.append(error)
        finally:
            getattr(pieces, "close", lambda: None)()
            sink.close()

    def _check(self, code: int) -> None:
        if self._failures:
            raise self._failures[0]
        if code == -signal.SIGXFSZ or any(re.search("No space left|quota exceeded", line) for line in self.log):
            raise DiskFull("cannot write the result: the disk is full")
        if code:
            errors = [line for line in self.log if "[error]" in line or "[fatal]" in line] or self.log
            cause = re.sub(r" @ 0x\w+|\[(error|fatal|warning)\] ", "", errors[0]) if errors else f"exit code {code}"
            if self.met_damage:
                raise BadInput(f"the source is damaged: {cause}")
            raise ToolFailed(f"ffmpeg failed: {cause}")
