"""Object-based coding after Ogasawara and others: a coarse background, fine objects, and the mask between them."""

from cain.cats.object_streams._composing import composed
from cain.cats.object_streams._splitting import split

from cain.cat import RAW, Raw, Task


def run(task: Task) -> Raw | None:
    if task.target.format == RAW:
        return composed(task)
    split(task)
    return None
