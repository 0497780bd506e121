"""Fit the network that weighs motion vectors, to clips that are made of still pictures. It needs PyTorch.

python benchmarks/fitting/motion.py SCENES OUT.npz

SCENES is MSRC v2 (train/ and test/, each with images/ and labels/).
"""

import io
import sys
from pathlib import Path

import av
import cv2
import numpy as np
import torch
from cain.descriptors._evidence import observations
from cain.descriptors._vectors import Grid
from PIL import Image
from torch import nn

from cain._model.media import Visual
from cain._regions.footage import Reel

THINGS = (4, 5, 6, 9, 11, 12, 13, 16, 18, 20, 21, 22, 23)
SIZES, WIDTH, FRAMES = (3, 7, 3, 7), 16, 40
chance = np.random.default_rng(0)


def wave(times, period):
    return np.sin(times * 2 * np.pi / (period * chance.uniform(0.6, 1.6)) + chance.uniform(0, 7))


def blobs(shape, cells):
    return cv2.resize(chance.normal(size=(cells, cells)).astype(np.float32), shape[::-1], interpolation=cv2.INTER_CUBIC)


def backdrop(picture, shape, follows):
    """Frames of scenery: a camera that stands, shakes or travels, with parallax, and parts that sway."""
    times, (y, x), small = np.arange(FRAMES), np.indices(shape, np.float32), (shape[0] // 8, shape[1] // 8)
    picture = cv2.resize(picture, None, fx=(zoom := chance.uniform(1, 2.2)), fy=zoom)
    pace = chance.normal(size=2) * (1, 0.25) * np.exp(chance.uniform(-0.5, 3.1)) * follows
    path = np.outer(times + 4 * wave(times, 60), pace)
    path += np.column_stack([wave(times, 7), wave(times, 7)]) * chance.choice((0, 0, 0, 0.5, 2, 5))
    depth = 1 + (blobs(shape, 3) * 0.08 + y / shape[0] * 0.4 + (blobs(shape, 5) > 1) * 0.2) * chance.choice((0, 0.3, 1))
    growth, sway = chance.normal(0, 0.004) * follows, np.clip(blobs(small, 3) * 3 + chance.uniform(-2, 2), 0, 1)
    sway, cells = sway * chance.choice((0, 0, 1, 2.5)), chance.integers(6, 30)
    gusts = [
        (np.dstack([blobs(small, cells) * sway for _ in "xy"]), wave(times, chance.choice((8, 25)))) for _ in range(3)
    ]
    for t in times:
        wind = cv2.resize(sum(gust * np.float32(phase[t]) for gust, phase in gusts), shape[::-1])
        maps = (
            (axis - side / 2) * (1 + growth * t) + path[t, n] * depth + wind[..., n]
            for n, (axis, side) in enumerate(((x, shape[1]), (y, shape[0])))
        )
        yield cv2.remap(
            picture, *(m.astype(np.float32) + 100 for m in maps), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
        )


def actor(picture, mask, shape, followed):
    """Frames of one object and its cover. It bends, and may rest for a while."""
    left, top, width, height = cv2.boundingRect(mask)
    times, (y, x) = np.arange(FRAMES), np.indices(shape, np.float32)
    scale = max(width, height) / (
        shape[0] * (chance.uniform(0.25, 0.9) if followed else np.exp(chance.uniform(-2, -0.3)))
    )
    pace = (
        chance.normal(size=2)
        * (1, 0.5)
        * (np.exp(chance.uniform(-1, 2)) if followed else np.exp(chance.uniform(-1.6, 3)))
    )
    clock = np.cumsum(np.where(wave(times, 70) > chance.choice((2, 0.5, 0)), 0.04, 1))
    centre = chance.normal(0.5, 0.1 if followed else 0.25, 2) * shape[::-1] + np.outer(clock - clock.mean(), pace)
    limbs = np.dstack([blobs(shape, 12) for _ in "xy"]) * chance.choice((0, 1.5, 4, 10))
    stride, growth = wave(clock, chance.choice((9, 20))).astype(np.float32), chance.normal(0, 0.006)
    sprite = np.dstack([picture[:, :], mask * 255])
    for t in times:
        maps = (
            (axis - centre[t, n] + limbs[..., n] * stride[t]) * scale * (1 + growth * clock[t]) + middle
            for n, (axis, middle) in enumerate(((x, left + width / 2), (y, top + height / 2)))
        )
        yield cv2.remap(sprite, *(m.astype(np.float32) for m in maps), cv2.INTER_LINEAR)


def clip(subjects, scenery):
    shape, follows = ((240, 352), (384, 640))[int(chance.random() < 0.4)], chance.random() < 0.55
    count = 1 if follows and chance.random() < 0.8 else chance.choice((0, 1, 1, 2, 3, 4))
    actors = [actor(*subjects[chance.integers(len(subjects))], shape, follows and not n) for n in range(count)]
    grain = chance.normal(0, chance.uniform(0.5, 4), (shape[0] + 99, shape[1], 1)).astype(np.int16)
    for frame, *sprites in zip(backdrop(scenery[chance.integers(len(scenery))], shape, follows), *actors, strict=True):
        covered = np.zeros(shape, bool)
        for sprite in sprites:
            frame = np.where(cover := sprite[..., 3:] > 127, sprite[..., :3], frame)
            covered |= cover[..., 0]
        noisy = (frame + grain[chance.integers(99) :][: shape[0]]).clip(0, 255).astype(np.uint8)
        yield av.VideoFrame.from_ndarray(noisy), covered.reshape(shape[0] // 16, 16, -1, 16).any((1, 3))


def coded(frames, codec):
    with av.open(data := io.BytesIO(), "w", "nut") as file:
        options = {
            "bf": chance.choice(list("0233" if codec == "h264" else "022")),
            "g": chance.choice(("12", "15", "60")),
        }
        options |= (
            {"crf": str(chance.integers(10, 28)), "preset": chance.choice(("veryfast", "medium"))}
            if codec == "h264"
            else {}
        )
        stream = file.add_stream(codec, 25, {key: str(value) for key, value in options.items()})
        stream.width, stream.height = frames[0].width, frames[0].height
        stream.bit_rate = 0 if codec == "h264" else int(np.exp(chance.uniform(14, 15.7)))
        for frame in (*frames, None):
            file.mux(stream.encode(frame))
    visual = Visual(codec="h264", width=frames[0].width, height=frames[0].height)
    return Reel(lambda: av.open(io.BytesIO(data.getvalue())), visual)


def examples(scenes, count):
    pairs = [
        (
            np.asarray(Image.open(path).convert("RGB")),
            np.isin(Image.open(path.parent.parent / f"labels/{path.stem}.png"), THINGS).astype(np.uint8),
        )
        for path in sorted(scenes.glob("*/images/*"))
    ]
    subjects = [pair for pair in pairs if 0.05 < pair[1].mean() < 0.5]
    for number in range(count):
        frames, truth = zip(*clip(subjects, [pair[0] for pair in pairs]), strict=True)
        footage, at = coded(frames, ("h264", "mpeg2video")[number % 2]), -1
        found = []
        for span, _, inputs in observations((still.vectors() for still in footage.frames(False)), Grid(footage.size)):
            at += span
            found += [] if inputs is None else [(inputs.astype(np.float16), truth[at])]
        yield from found[:: max(1, len(found) // 10)]


class Weigher(nn.Module):
    def __init__(self, inputs):
        super().__init__()
        self.first, self.last = nn.Linear(inputs, WIDTH), nn.Linear(WIDTH, 1)
        self.layers = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in SIZES)

    def forward(self, inputs):
        state = self.first(inputs).relu()
        for layer, size in zip(self.layers, SIZES, strict=True):
            rows, columns = (blur(side, size) for side in state.shape[1:3])
            around = torch.einsum("yv,bvxc->byxc", rows, columns @ state)
            state = state + layer(torch.cat([state, around, state.mean((1, 2), True).expand_as(state)], 3)).relu()
        return self.last(state)[..., 0]


def blur(side, size):
    return torch.from_numpy(cv2.blur(np.eye(side, dtype=np.float32), (1, size), borderType=cv2.BORDER_REPLICATE))


def fit(found, steps=7000):
    groups = [[pair for pair in found if pair[1].shape == shape] for shape in sorted({pair[1].shape for pair in found})]
    groups = [[torch.tensor(np.array(part)) for part in zip(*group, strict=True)] for group in groups]
    torch.manual_seed(0)
    network = Weigher(found[0][0].shape[2])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps)
    for step in range(steps):
        inputs, truth = groups[step % len(groups)]
        batch = torch.randint(len(truth), (12,))
        logits = network(inputs[batch].float())
        nn.functional.binary_cross_entropy_with_logits(
            logits, truth[batch].float(), pos_weight=torch.tensor(1.5)
        ).backward()
        optimiser.step(), schedule.step(), optimiser.zero_grad()
    return {name: value.numpy().astype(np.float16) for name, value in network.state_dict().items()}


if __name__ == "__main__":
    np.savez(sys.argv[2], sizes=SIZES, **fit(list(examples(Path(sys.argv[1]), 300))))
