"""MPEG-7's eight visual descriptors and regions of interest, as plain functions over arrays.

A picture is rows by columns, with up to four channels, of 8 or 16 bits or of numbers from 0 to 1. A mask has
the picture's size, and is not zero inside. Each descriptor has `distance(other)`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cain.descriptors._contour import ContourShape, contour_shape
    from cain.descriptors._dominant import Color, DominantColor, dominant_color
    from cain.descriptors._edges import EdgeHistogram, edge_histogram
    from cain.descriptors._flocks import Flocking, Sighting
    from cain.descriptors._input import Undefined
    from cain.descriptors._layout import ColorLayout, color_layout
    from cain.descriptors._region import RegionShape, region_shape
    from cain.descriptors._regions import Region, find_faces, find_flesh, find_salient
    from cain.descriptors._scalable import ScalableColor, scalable_color
    from cain.descriptors._structure import ColorStructure, color_structure
    from cain.descriptors._texture import HomogeneousTexture, homogeneous_texture
    from cain.descriptors._xml import Descriptor, from_xml, to_xml

__all__ = [
    "Color",
    "ColorLayout",
    "ColorStructure",
    "ContourShape",
    "Descriptor",
    "DominantColor",
    "EdgeHistogram",
    "Flocking",
    "HomogeneousTexture",
    "Region",
    "RegionShape",
    "ScalableColor",
    "Sighting",
    "Undefined",
    "color_layout",
    "color_structure",
    "contour_shape",
    "dominant_color",
    "edge_histogram",
    "find_faces",
    "find_flesh",
    "find_salient",
    "from_xml",
    "homogeneous_texture",
    "region_shape",
    "scalable_color",
    "to_xml",
]

# Loaded on first use, so that finding regions does not wait for the compiler.
_HOMES = {
    "_contour": "ContourShape contour_shape",
    "_dominant": "Color DominantColor dominant_color",
    "_edges": "EdgeHistogram edge_histogram",
    "_flocks": "Flocking Sighting",
    "_input": "Undefined",
    "_layout": "ColorLayout color_layout",
    "_region": "RegionShape region_shape",
    "_regions": "Region find_faces find_flesh find_salient",
    "_scalable": "ScalableColor scalable_color",
    "_structure": "ColorStructure color_structure",
    "_texture": "HomogeneousTexture homogeneous_texture",
    "_xml": "Descriptor from_xml to_xml",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home in (home for home, names in _HOMES.items() if name in names.split()):
            return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
