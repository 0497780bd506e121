"""Video and sound, through ffmpeg."""

from cain.cats.av_transcoder._budget import write_within_budget
from cain.cats.av_transcoder._decoding import decoded

from cain.cat import RAW, Raw, Task


def run(task: Task) -> Raw | None:
    if task.target.format == RAW:
        return decoded(task)
    write_within_budget(task)
    return None
