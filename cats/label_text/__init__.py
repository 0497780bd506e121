"""Text from ontology labels."""

from cain.cat import Cue, Task

_SURE, _LEAST = 0.8, 0.04  # a region's score, and its share of the picture


def run(task: Task) -> None:
    moments, cues = task.labels().moments, list[Cue]()
    ends = [*(moment.time for moment in moments[1:]), task.media.duration if task.media.kind == "video" else None]
    for (time, found), end in zip(moments, ends, strict=True):
        least = _LEAST * found.size[0] * found.size[1]
        sure = (
            r.concept.name
            for r in found.regions
            if r.concept and r.region.score >= _SURE and r.region.mask.sum() >= least
        )
        if names := sorted(set(sure)):
            text = f"Automatic labels: {', '.join(names)}."
            same = cues and cues[-1].text == text and cues[-1].end == time
            cues.append(Cue(cues.pop().start if same else time, end, text))
    task.say(cues, "no region is labelled with confidence")
