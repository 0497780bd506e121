"""Digests of a video."""

from functools import cache, partial

from cain.cats.video_digest import _stills, _summary
from cain.cats.video_digest._study import study

from cain.cat import Raw, Task


def run(task: Task) -> Raw:
    assert isinstance(task.source, Raw)
    known = cache(partial(study, task, task.source))  # an encoder may ask for the frames several times
    if task.params.form == "summary":
        spans = cache(lambda: _summary.chosen(known(), task.target.duration or 1))
        samples = (lambda: _summary.samples(task, spans())) if task.target.audio else None
        return Raw(lambda: _summary.frames(task, spans()), samples, task.tags())
    pictures = cache(lambda: _stills.saved(task, known))
    return Raw(
        lambda: _stills.frames(task, pictures()), task.source.samples if task.target.audio else None, task.tags()
    )
