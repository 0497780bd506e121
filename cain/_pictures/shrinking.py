"""Shrink by up to three times with OpenCV, about as Lanczos would and several times faster."""

import cv2
import numpy as np
from PIL import Image

cv2.setNumThreads(1)
_SLIGHT = 1.25  # up to this, too little aliases to need a filter


def shrunk(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    pixels = vars(image)["_array"] if "_array" in vars(image) else np.asarray(image)
    if (times := max(image.width / size[0], image.height / size[1])) > _SLIGHT:
        places = np.arange(-int(3 * times), int(3 * times) + 1, dtype=np.float32) / times
        kernel = np.sinc(places) * np.sinc(places / 3)
        pixels = cv2.sepFilter2D(pixels, -1, kernel / kernel.sum(), kernel / kernel.sum())
    return Image.fromarray(cv2.resize(pixels, size, interpolation=cv2.INTER_CUBIC))
