import av
import making
import numpy as np
import pytest

import cain
from cain._engine import splitting
from cain._engine.running import Runner
from cain._errors import ToolFailed
from cain._registry import registry

UNEVEN = "-vf select=not(mod(n\\,7))+not(mod(n\\,3)) -fps_mode vfr -g 9"


def made_in_parts(source, folder, **wishes):
    (step,), media = cain.plan(source, **wishes).steps, cain.describe(source)

    def run(name, own):
        (folder / name).mkdir()
        return Runner(registry().tools, folder / name, lambda _: None).run(source, media, (own,))[0]

    sound = run("sound", splitting.sound_of(step)) if step.target.audio else None
    parts = splitting.with_budgets(splitting.parts_for(source, media, [step], 1.5), step, sound)
    assert len(parts) > 2
    return step, [(part, run(str(number), part.of(step))) for number, part in enumerate(parts)], sound


def shown(path):
    with av.open(path) as container:
        frames = [(frame.time, frame.to_ndarray(format="gray").astype(int)) for frame in container.decode(video=0)]
    return np.array([time for time, _ in frames]), np.array([pixels for _, pixels in frames])


@pytest.mark.parametrize(
    ("name", "options", "wishes"),
    [
        ("a.mp4", "-g 30", {"max_bytes": "120k"}),
        ("a.mkv", "-r 30000/1001 -g 17", {"format": "webm,vp9"}),
        ("a.mp4", "-g 33", {"fps": 10, "format": "hevc", "channels": 1}),
        ("a.mov", UNEVEN + " -an", {}),
    ],
)
def test_parts_join_to_the_frames_times_and_sound_of_one_piece(name, options, wishes, tmp_path):
    source, wishes = making.clip(tmp_path / name, 7, "192x108", options), wishes | {"width": 128}
    step, parts, sound = made_in_parts(source, tmp_path, **wishes)
    joined, media = splitting.join(source, step, parts, sound, tmp_path, lambda _: None)
    whole = cain.adapt(source, f"{tmp_path}/one/", **wishes).output.path
    (times, frames), (right_times, right_frames) = shown(joined), shown(whole)
    assert times == pytest.approx(right_times, abs=0.008)
    assert abs(frames - right_frames).mean((1, 2)).max() < 5
    assert media.bytes <= (120_000 if "max_bytes" in wishes else media.bytes)
    if sound:
        (ours, begins), (right, right_begins) = (making.samples(path) for path in (joined, whole))
        assert begins == pytest.approx(right_begins, abs=0.002)
        assert len(ours) == pytest.approx(len(right), abs=1100)
        assert np.corrcoef(ours[:300_000], right[:300_000])[0, 1] > 0.99


def test_parts_that_lack_a_frame_are_refused(tmp_path):
    source = making.clip(tmp_path / "a.mp4", 5, "96x54", "-g 20 -an")
    step, ((first, file), *rest), _ = made_in_parts(source, tmp_path, width=64)
    with pytest.raises(ToolFailed, match="has 40 frames, not 41"):
        splitting.join(source, step, [(first._replace(frames=41), file), *rest], None, tmp_path, lambda _: None)
