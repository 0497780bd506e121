"""How regions lie to each other."""

import numpy as np
from cain.descriptors._atoms import borders
from cain.descriptors._input import Array

RELATIONS = ("with", "adjacent", "above", "below", "leftOf", "rightOf", "inside", "around")


def relations(parts: Array) -> Array:
    """For each relation, the degree from 0 to 1 to which it holds from each region to each other.

    That is the share of the first one's border which lies so, and for `with`, the second one's share of the picture.
    """
    areas = np.bincount(parts.ravel()) / parts.size
    count = len(areas)
    left, over = (np.bincount(a * count + b, minlength=count**2).reshape(count, count) for a, b in borders(parts))
    shared = left + left.T + over + over.T
    length = np.maximum(shared.sum(1, keepdims=True), 1)
    rim = np.bincount(np.concatenate([parts[0], parts[-1], parts[:, 0], parts[:, -1]]), minlength=count)[:, None]
    inside = np.clip((shared / (length + rim) - 0.7) / 0.25, 0, 1)
    # A ragged border has steps both ways, so only the surplus counts.
    sides = (np.maximum(steps - steps.T, 0) / length for steps in (over, over.T, left, left.T))
    return np.array([(1 - np.eye(count)) * areas, shared / length, *sides, inside, inside.T])
