"""A short version: the stretches that move most and are least like those already taken."""

from collections.abc import Iterator

from cain.cats.video_digest._study import Study

from cain.cat import Frame, Raw, Task

Spans = list[tuple[int, int]]
_STRETCH, _FADE = 2.0, 0.01  # seconds


def chosen(known: Study, seconds: float) -> Spans:
    import numpy as np

    wanted = min(len(known.changes), round(seconds * known.rate))
    size = max(1, round(min(_STRETCH, max(0.8, seconds / 4)) * known.rate))
    pieces = [p for a, b in known.shots for p in np.array_split(np.arange(a, b), max(1, round((b - a) / size)))]
    looks = np.array([known.looks[piece].mean(0) for piece in pieces])
    # The median ignores the jump at a cut.
    worth = np.array(
        [
            np.sqrt(min(np.median(known.changes[p]), 8) + 0.01)
            * min(1, len(p) / size)
            * min(1, known.contrasts[p].mean() / 20 + 0.01)
            for p in pieces
        ]
    )
    novelty, kept = np.full(len(pieces), 30.0), np.zeros(len(known.changes), bool)
    while (missing := wanted - int(kept.sum())) > 0:
        kept[pieces[best := int((worth * (novelty + 0.5)).argmax())][:missing]], worth[best] = True, -1
        novelty = np.minimum(novelty, np.abs(looks - looks[best]).mean(1))
    return [(int(a), int(b)) for a, b in np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)]


def frames(task: Task, spans: Spans) -> Iterator[Frame]:
    assert isinstance(task.source, Raw) and task.source.frames
    for number, frame in zip(range(spans[-1][1]), task.source.frames(), strict=False):
        if any(start <= number < end for start, end in spans):
            yield frame


def samples(task: Task, spans: Spans) -> Iterator[bytes]:
    """Cut where the picture is, with a moment's fade against clicks."""
    import numpy as np

    source, track, visual = task.source, task.media.audio[0], task.media.visual
    assert isinstance(source, Raw) and source.samples and visual and track.sample_rate
    edges, at = np.rint(np.array(spans) * track.sample_rate / (visual.frame_rate or 25)).astype(int), 0
    for piece in source.samples():
        values = np.frombuffer(piece, "<i2").reshape(-1, track.channels or 2)
        for start, end in edges[(edges[:, 0] < at + len(values)) & (edges[:, 1] > at)]:
            places = np.arange(max(start, at), min(end, at + len(values)))
            gain = np.minimum(1, np.minimum(places - start, end - places) / (_FADE * track.sample_rate))
            yield (values[places - at] * gain[:, None]).astype("<i2").tobytes()
        if (at := at + len(values)) >= edges[-1, 1]:
            return
