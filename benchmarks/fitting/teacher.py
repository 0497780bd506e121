"""A slow, good marker of subjects, whose model-labelled masks add pictures to the saliency network's examples."""

import cv2
import numpy as np
import torch
from torch import nn
from transformers import AutoModel

GRID = 16


@torch.no_grad()
def patch_cues(model, picture):
    """DINOv2's patches, with each one's likeness to the whole and to the border, and the attention that it gets."""
    pixels = (cv2.resize(picture, (14 * GRID,) * 2, interpolation=cv2.INTER_AREA) / 255 - (0.485, 0.456, 0.406)) / 0.226
    output = model(torch.tensor(pixels, dtype=torch.float32).permute(2, 0, 1)[None], output_attentions=True)
    tokens = nn.functional.normalize(output.last_hidden_state[0], dim=1)
    edge = torch.ones(GRID, GRID, dtype=torch.bool)
    edge[1:-1, 1:-1] = False
    likeness = tokens[1:] @ tokens[1:].T
    attention = (output.attentions[-1][0, :, 0, 1:].T * GRID**2 + 0.05).log()
    shared = (likeness * 10).softmax(1)
    place = torch.cartesian_prod(*[torch.linspace(-1, 1, GRID)] * 2)
    own = torch.column_stack([attention, tokens[1:] @ tokens[0] * 5, edge.flatten() * 3, place.norm(dim=1) * 3])
    return torch.cat([own, shared @ own, likeness[:, edge.flatten()].mean(1, True) * 5, tokens[1:] * 4], 1)


def taught(examples):
    """A function from a picture to its subject's likelihood, fitted to pictures with masks."""
    model = AutoModel.from_pretrained("facebook/dinov2-small", attn_implementation="eager").eval()
    cues = torch.cat([patch_cues(model, picture) for picture, _ in examples])
    masks = [cv2.resize(mask, (GRID, GRID), interpolation=cv2.INTER_AREA) / 255 for _, mask in examples]
    truth = torch.tensor(np.ravel(masks), dtype=torch.float32)
    head = nn.Sequential(nn.Dropout(0.1), nn.Linear(cues.shape[1], 32), nn.ReLU(), nn.Linear(32, 1))
    optimiser = torch.optim.AdamW(head.parameters(), 2e-3, weight_decay=0.3)
    for batch in torch.randint(len(truth), (2000, 512)):
        nn.functional.binary_cross_entropy_with_logits(head(cues[batch])[:, 0], truth[batch]).backward()
        optimiser.step(), optimiser.zero_grad()
    head.eval()
    return lambda picture: head(patch_cues(model, picture)).sigmoid().detach().numpy().reshape(GRID, GRID)
