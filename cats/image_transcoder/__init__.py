"""Still and animated pictures, through Pillow."""

from cain.cats.image_transcoder._budget import best_file

from cain.cat import RAW, Raw, Task


def run(task: Task) -> Raw | None:
    if task.target.format == RAW:
        return Raw(frames=task.frames, tags=task.tags(), exif=task.exif())
    task.output.write_bytes(best_file(task))
    return None
