"""Fit the layer that turns DINOv2's patches into a subject. It needs PyTorch and the `vision` extra.

python benchmarks/fitting/subject.py SCENES OUT.npz

SCENES is MSRC v2.
"""

import sys
from pathlib import Path

import cv2
import numpy as np
import torch
from cain.descriptors._subject import PATCHES, cues
from saliency import labelled, view
from torch import nn

from cain._vision import encoder


def fitted(examples):
    torch.manual_seed(0)
    facts = torch.tensor(np.vstack([cues(tokens)[0] for _, _, tokens in examples]))
    masks = [cv2.resize(m, t.patches.shape[1::-1], interpolation=cv2.INTER_AREA).ravel() for _, m, t in examples]
    truth = torch.tensor(np.concatenate(masks) / 255, dtype=torch.float32)
    head = nn.Sequential(nn.Dropout(0.1), hidden := nn.Linear(facts.shape[1], 32), nn.ReLU(), last := nn.Linear(32, 1))
    optimiser = torch.optim.AdamW(head.parameters(), 2e-3, weight_decay=0.3)
    for step, batch in enumerate(torch.randint(len(truth), (2000, 512))):
        optimiser.param_groups[0]["lr"] = 2e-3 * (1 - step / 2000)
        nn.functional.binary_cross_entropy_with_logits(head(facts[batch])[:, 0], truth[batch]).backward()
        optimiser.step(), optimiser.zero_grad()
    parts = {"hidden": hidden.weight.T, "bias": hidden.bias, "output": last.weight[0], "offset": last.bias}
    return {name: part.detach().numpy() for name, part in parts.items()}


def main(scenes, output):
    model, pairs = encoder(), [pair for pair in labelled(scenes, scenes) if 0.03 < pair[1].mean() < 0.6]
    views = [(picture, mask * np.uint8(255)) for picture, mask in pairs] + [view(*pair) for pair in pairs]
    weights = fitted([(*pair, model.of(pair[0], PATCHES)) for pair in views])
    np.savez_compressed(output, **{name: part.astype(np.float16) for name, part in weights.items()})


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
