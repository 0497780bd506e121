"""Frame rate up-conversion."""

from collections.abc import Iterator

from PIL import Image

from cain.cat import Frame, Raw, Task


def run(task: Task) -> Raw:
    source, given, wanted = task.source, task.media.visual, task.target.visual
    assert isinstance(source, Raw) and given and wanted
    rate = wanted.frame_rate or 25

    def frames() -> Iterator[Frame]:
        import numpy as np
        from cain.descriptors._interpolation import interpolated

        pictures = (np.asarray(frame.image.convert("RGB")) for frame in task.frames())
        return (
            Frame(Image.fromarray(rgb), 1 / rate) for rgb in interpolated(pictures, (given.frame_rate or 25) / rate)
        )

    return Raw(frames, source.samples, task.tags())
