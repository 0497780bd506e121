"""Speech synthesis."""

import threading
import wave
from functools import cache
from pathlib import Path
from typing import Any

from cain.cat import Task, model_file

_lock = threading.Lock()


@cache
def _voice() -> Any:
    from piper import PiperVoice

    return PiperVoice.load(model_file("voice"))


def run(task: Task) -> None:
    assert isinstance(task.source, Path)
    with _lock, wave.open(str(task.output), "wb") as file:
        file.setparams((1, 2, _voice().config.sample_rate, 0, "NONE", ""))
        for sentence in _voice().synthesize(task.source.read_text("utf-8")):
            file.writeframes(sentence.audio_int16_bytes + bytes(file.getframerate() // 5 * 2))
            task.progress(0)
