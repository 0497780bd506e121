"""Split a picture into atom regions: small connected areas of one colour and, in video, of one motion."""

import heapq

import cv2
import numpy as np
from cain.descriptors._input import Array
from cain.descriptors._priors import lab_of, unit

_STEP = 8  # pixels between the watershed's seeds


def watershed_atoms(rgb: Array, count: int, motion: Array | None = None) -> Array:
    """Each pixel's atom, from 0: a fine watershed, merged by Ward's rule until so many are left."""
    smooth = cv2.GaussianBlur(np.pad(rgb, ((1, 1), (1, 1), (0, 0)), "edge"), (0, 0), 0.8)
    slope = cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((3, 3))).sum(2)
    rows, columns = (np.arange(1 + min(_STEP // 2, (side - 1) // 2), side + 1, _STEP) for side in rgb.shape[:2])
    y, x = (axis.ravel() for axis in np.meshgrid(rows, columns, indexing="ij"))
    near = np.array(list(np.ndindex(5, 5))) - 2  # a seed on an edge would grow along it
    ys, xs = np.clip(y[:, None] + near[:, 0], 1, rgb.shape[0]), np.clip(x[:, None] + near[:, 1], 1, rgb.shape[1])
    calm = np.arange(len(y)), (slope[ys, xs] + np.abs(near).sum(1) / 8).argmin(1)
    markers = np.zeros(smooth.shape[:2], np.int32)
    markers[ys[calm], xs[calm]] = np.arange(1, len(y) + 1)
    basins = cv2.watershed(smooth, markers)[1:-1, 1:-1].astype(np.float32)
    while (ridges := basins <= 0).any():
        basins = np.where(ridges, cv2.dilate(basins, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))), basins)
    return merged(numbered(basins.astype(np.intp)), _cues(rgb, motion), count)


def _cues(rgb: Array, motion: Array | None) -> Array:
    lab = lab_of(rgb)
    roughness = np.sqrt(cv2.blur(np.abs(cv2.Laplacian(lab[..., 0], cv2.CV_32F)), (5, 5)))
    return np.dstack([lab * (1, 2, 2), roughness * 0.7, *([] if motion is None else [np.tanh(motion * 2) * 0.6])])


def histogram_atoms(rgb: Array, count: int, motion: Array | None = None) -> Array:
    """Ndjiki-Nya, Simo and Wiegand's best variant: Spann and Wilson's thresholds on HSV's principal component."""
    hsv = cv2.cvtColor(rgb, cv2.COLOR_RGB2HSV_FULL).astype(np.float32)
    axis = np.linalg.eigh(np.cov(hsv.reshape(-1, 3).T, bias=True))[1][:, -1]
    levels: list[Array] = [(255 * unit(hsv @ axis)).astype(np.float32)]
    while len(levels) < 4 and min(levels[-1].shape) >= 32:
        levels.append(cv2.resize(levels[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    codes = levels[-1].round().astype(np.intp)
    centres, classes = np.unique(
        _local_centroids(np.bincount(codes.ravel(), minlength=256))[codes], return_inverse=True
    )
    for level in levels[-2::-1]:  # only what lies on a boundary is classed anew
        coarse: Array = classes.astype(np.uint8)
        edge = cv2.morphologyEx(coarse, cv2.MORPH_GRADIENT, np.ones((3, 3)))
        edge, coarse = (cv2.resize(part, level.shape[::-1], interpolation=cv2.INTER_NEAREST) for part in (edge, coarse))
        classes = np.where(edge > 0, np.abs(cv2.blur(level, (3, 3))[..., None] - centres).argmin(2), coarse)
    classes = np.asarray(cv2.medianBlur(classes.astype(np.uint8), 5))  # mixed colours along an edge form no region
    classes = classes if motion is None else 2 * classes + (np.linalg.norm(motion, axis=2) > 0.5)
    return merged(components(classes), _cues(rgb, motion), count)


def _local_centroids(histogram: Array, reach: int = 8) -> Array:
    """Where each bin ends, once every bin has moved to its window's centre of gravity until none moves."""
    bins, window = np.arange(256), np.ones(2 * reach + 1)
    ends = bins
    for _ in bins:
        mass = np.convolve(histogram, window, "same")
        moves = np.where(histogram, np.convolve(histogram * bins, window, "same") / np.maximum(mass, 1) + 0.5, bins)
        if (moves.astype(int) == bins).all():
            break
        histogram, ends = np.bincount(moves.astype(int), histogram, 256), moves.astype(int)[ends]
    return ends


def numbered(parts: Array) -> Array:
    return (np.cumsum(np.bincount(parts.ravel()) > 0) - 1)[parts]


def components(classes: Array) -> Array:
    parts, count = np.zeros(classes.shape, np.intp), 0
    for number in np.flatnonzero(np.bincount(classes.ravel())):
        found, own = cv2.connectedComponents((classes == number).astype(np.uint8), connectivity=4)
        parts, count = np.where(own, own + count - 1, parts), count + found - 1
    return parts


def borders(parts: Array) -> tuple[Array, Array]:
    """The two parts at each step of every boundary: the left and right ones, and the upper and lower ones."""
    across, down = parts[:, :-1] != parts[:, 1:], parts[:-1] != parts[1:]
    return np.array([parts[:, :-1][across], parts[:, 1:][across]]), np.array([parts[:-1][down], parts[1:][down]])


def sums_by(parts: Array, values: Array) -> Array:
    """Of each plane, over each part."""
    return np.stack([np.bincount(parts.ravel(), plane.ravel()) for plane in np.moveaxis(values, 2, 0)], 1)


def merged(parts: Array, cues: Array, count: int) -> Array:
    sizes = np.bincount(parts.ravel()).astype(float).tolist()
    means = (sums_by(parts, cues) / np.array(sizes)[:, None]).tolist()
    links: list[set[int]] = [set() for _ in sizes]
    for a, b in zip(*divmod(np.unique(np.hstack(borders(parts)).T @ (len(sizes), 1)), len(sizes)), strict=True):
        links[a].add(int(b))
        links[b].add(int(a))

    def entry(a: int, b: int) -> tuple[float, int, int]:
        # The constant makes specks merge before large, like areas do.
        gap = sum((p - q) ** 2 for p, q in zip(means[a], means[b], strict=True)) + 0.004
        return gap * sizes[a] * sizes[b] / (sizes[a] + sizes[b]), a, b

    queue = sorted(entry(a, b) for a, near in enumerate(links) for b in near if a < b)
    parents, left = list(range(len(sizes))), len(sizes)
    while queue and left > count:
        _, a, b = heapq.heappop(queue)
        if parents[a] != a or parents[b] != b:
            continue
        parents[a] = parents[b] = new = len(parents)
        parents.append(new)
        sizes.append(sizes[a] + sizes[b])
        means.append([(p * sizes[a] + q * sizes[b]) / sizes[new] for p, q in zip(means[a], means[b], strict=True)])
        links.append({other for other in links[a] | links[b] if parents[other] == other})
        for other in links[new]:
            links[other].add(new)
            heapq.heappush(queue, entry(other, new))
        left -= 1
    for node in reversed(range(len(parents))):
        parents[node] = parents[parents[node]]
    return numbered(np.array(parents)[parts])
