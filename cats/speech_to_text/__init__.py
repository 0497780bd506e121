"""Speech recognition."""

import threading
from collections.abc import Iterator
from functools import cache
from typing import Any

from cain.cat import Cue, Raw, Task, model_file

_WINDOW, _HERTZ = 30, 16_000  # what Whisper hears at once
_lock = threading.Lock()


@cache
def _whisper() -> tuple[Any, Any]:
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    folder = model_file("whisper").parent
    parts = (transformers.WhisperProcessor, transformers.WhisperForConditionalGeneration)
    processor, model = (part.from_pretrained(folder, local_files_only=True) for part in parts)
    return processor, model.eval()


def _mono(task: Task) -> Iterator[Any]:
    import av
    import numpy as np

    source, track = task.source, task.media.audio[0]
    assert isinstance(source, Raw) and source.samples
    mixer = av.AudioResampler("flt", "mono", _HERTZ)
    for piece in source.samples():
        mono = np.frombuffer(piece, "<i2").reshape(-1, track.channels or 2).mean(1, dtype=np.float32) / 32768
        frame = av.AudioFrame.from_ndarray(mono[None], "flt", "mono")
        frame.sample_rate = track.sample_rate or 48000
        yield from (part.to_ndarray()[0] for part in mixer.resample(frame))


def _heard(sound: Any) -> list[Cue]:
    """Whisper makes words of silence and noise, so a window that it doubts gives none."""
    import torch

    processor, model = _whisper()
    features, words = processor(sound, sampling_rate=_HERTZ, return_tensors="pt").input_features, processor.tokenizer
    with torch.no_grad():
        start = torch.tensor([[model.config.decoder_start_token_id]])
        silent = (
            model(features, decoder_input_ids=start)
            .logits[0, 0]
            .softmax(0)[model.generation_config.no_timestamps_token_id - 1]
        )
        if silent > 0.5 or abs(sound).max() < 1e-3:
            return []
        tokens = model.generate(features, return_timestamps=True, task="transcribe")[0]
    length, parts = len(sound) / _HERTZ, words.decode(tokens, output_offsets=True, skip_special_tokens=True)
    cues = [
        Cue(p["timestamp"][0], min(p["timestamp"][1] or length, length), p["text"].strip()) for p in parts["offsets"]
    ]
    return [cue for cue in cues or [Cue(0, length, parts["text"].strip())] if any(c.isalnum() for c in cue.text)]


def _transcript(task: Task) -> Iterator[Cue]:
    import numpy as np

    pieces, sound, offset = _mono(task), np.zeros(0, np.float32), 0.0
    while True:
        while len(sound) < _WINDOW * _HERTZ and (piece := next(pieces, None)) is not None:
            sound = np.concatenate([sound, piece])
        if len(sound) < _HERTZ // 4:
            return
        end = len(sound)
        if end >= _WINDOW * _HERTZ:  # end the window in the quietest moment of its last seconds
            levels = np.square(sound[(_WINDOW - 6) * _HERTZ : _WINDOW * _HERTZ]).reshape(30, -1).sum(1)
            end = round((_WINDOW - 6 + (levels.argmin() + 0.5) / 5) * _HERTZ)
        with _lock:
            cues = _heard(sound[:end])
        yield from (Cue(offset + (cue.start or 0), offset + (cue.end or 0), cue.text) for cue in cues)
        sound, offset = sound[end:], offset + end / _HERTZ
        task.progress(offset / (task.media.duration or 1e9))


def run(task: Task) -> None:
    task.say(_transcript(task) if task.media.audio else (), "no speech is heard")
