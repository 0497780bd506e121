"""Fit the small network that fuses the saliency cues. It needs PyTorch and Transformers.

python benchmarks/fitting/saliency.py SCENES OBJECTS PHOTOS OUT.npz

SCENES is MSRC v2 (train/ and test/, each with images/ and labels/); OBJECTS holds DAVIS clips as moving-*/;
PHOTOS is a folder of pictures without masks.
"""

import sys
from pathlib import Path

import av
import cv2
import numpy as np
import torch
from cain.descriptors._priors import SIDE, priors
from cain.descriptors._saliency import cleaned, sharpened
from PIL import Image
from teacher import taught
from torch import nn

THINGS = (4, 5, 6, 9, 11, 12, 13, 14, 15, 16, 18, 20, 21, 22, 23)
STEPS = (1, 2, 4, 8, 4, 1)  # each layer's dilation
WIDTH = 16
chance = np.random.default_rng(0)


def labelled(scenes, objects):
    for path in sorted(scenes.glob("*/images/*")):
        classes = np.asarray(Image.open(path.parent.parent / f"labels/{path.stem}.png"))
        yield np.asarray(Image.open(path).convert("RGB")), np.isin(classes, THINGS)
    for folder in sorted(objects.glob("moving-*")):
        masks = sorted(folder.glob("masks/*.png"))
        chosen = {int(path.stem): path for path in masks[:: max(1, len(masks) // 5)]}
        with av.open(folder / "video.mp4") as video:
            for number, frame in enumerate(video.decode(video=0)):
                if number in chosen:
                    yield frame.to_ndarray(format="rgb24"), np.asarray(Image.open(chosen[number]).convert("L")) > 200


def model_labelled(pairs, photos):
    subjects = [pair for pair in pairs if 0.03 < pair[1].mean() < 0.55]
    teacher = taught([view(*pair) for pair in subjects * 2])
    for path in sorted(photos.iterdir()):
        picture = np.asarray(Image.open(path).convert("RGB"))
        likelihood = teacher(picture)
        if (likelihood > 0.7).sum() >= 0.6 * (likelihood > 0.4).sum():  # it is sure
            yield picture, cleaned(sharpened(picture, likelihood) > 0.5)


def view(picture, mask, least=0.55):
    """A crop of any shape that keeps most of the subject, perhaps mirrored."""
    for _ in range(10):
        h, w = (int(side * chance.uniform(least, 1)) for side in mask.shape)
        y, x = (chance.integers(0, side - part + 1) for side, part in zip(mask.shape, (h, w), strict=True))
        if mask[y : y + h, x : x + w].sum() >= 0.8 * mask.sum():
            break
    step = chance.choice((1, -1))
    parts = (part[y : y + h, x : x + w][:, ::step].astype(np.uint8) for part in (picture, mask * 255))
    return [cv2.resize(part, (256, 256), interpolation=cv2.INTER_AREA) for part in parts]


def pasted(picture, mask, backdrop):
    """The subject before other scenery, since the sets' own backgrounds are mostly plain."""
    x, y, w, h = cv2.boundingRect(mask)
    scale = chance.uniform(100, 230) / max(w, h)
    centre = chance.normal((128, 138), (24, 18))
    move = np.array([[scale, 0, centre[0] - scale * (x + w / 2)], [0, scale, centre[1] - scale * (y + h / 2)]])
    picture, mask = (cv2.warpAffine(part, move, (256, 256)) for part in (picture, mask))
    cover = cv2.GaussianBlur(mask, (3, 3), 0)[..., None] / 255
    backdrop = cv2.GaussianBlur(backdrop, (0, 0), chance.choice((0.3, 0.3, 1.5)))
    return (picture * cover + backdrop * (1 - cover)).astype(np.uint8), mask


def examples(pairs, count):
    subjects = [pair for pair in pairs if 0.03 < pair[1].mean() < 0.55]
    scenery = [pair for pair in pairs if pair[1].mean() < 0.03]
    for number in range(count):
        picture, mask = view(*subjects[number % len(subjects)])
        if chance.random() < 0.3 and mask.any():
            picture, mask = pasted(picture, mask, view(*scenery[chance.integers(len(scenery))], 0.3)[0])
        tint = np.eye(3) * chance.uniform(0.7, 1.15) + chance.normal(0, 0.07, (3, 3))
        yield priors(cv2.transform(picture, tint)), cv2.resize(mask, (SIDE, SIDE), interpolation=cv2.INTER_AREA) / 255


class Fusion(nn.Module):
    def __init__(self, cues):
        super().__init__()
        self.first, self.last = nn.Conv2d(cues, WIDTH, 1), nn.Conv2d(WIDTH, 1, 1)
        self.layers = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 3, padding=step, dilation=step) for step in STEPS)

    def forward(self, cues):
        state = self.first(cues).relu()
        for layer in self.layers:
            state = state + layer(state).relu()
        return self.last(state)[:, 0]


def main(scenes, objects, photos, output, count=9600, epochs=7):
    torch.manual_seed(0)
    pairs = list(labelled(scenes, objects))
    pairs += model_labelled(list(pairs), photos)
    cues, masks = (torch.tensor(np.array(part, np.float32)) for part in zip(*examples(pairs, count), strict=True))
    cues = cues.permute(0, 3, 1, 2)
    network = Fusion(cues.shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=epochs * (count // 16))
    for _ in range(epochs):
        for batch in torch.randperm(count).view(-1, 16):
            logits, truth = network(cues[batch]), masks[batch]
            both = (logits.sigmoid() * truth).sum((1, 2))
            overlap = both / ((logits.sigmoid() + truth).sum((1, 2)) - both + 1)
            (nn.functional.binary_cross_entropy_with_logits(logits, truth) - overlap.mean() / 2).backward()
            optimiser.step(), schedule.step(), optimiser.zero_grad()
    weights = {name: value.numpy().astype(np.float16) for name, value in network.state_dict().items()}
    np.savez(output, steps=STEPS, **weights)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
