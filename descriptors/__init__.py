"""MPEG-7's eight visual descriptors, as plain functions over arrays.

A picture is rows by columns, with up to four channels, of 8 or 16 bits or of numbers from 0 to 1. A mask has
the picture's size, and is not zero inside. Each result has `distance(other)`.
"""

from cain.descriptors._contour import ContourShape, contour_shape
from cain.descriptors._dominant import Color, DominantColor, dominant_color
from cain.descriptors._edges import EdgeHistogram, edge_histogram
from cain.descriptors._input import Undefined
from cain.descriptors._layout import ColorLayout, color_layout
from cain.descriptors._region import RegionShape, region_shape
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
    "HomogeneousTexture",
    "RegionShape",
    "ScalableColor",
    "Undefined",
    "color_layout",
    "color_structure",
    "contour_shape",
    "dominant_color",
    "edge_histogram",
    "from_xml",
    "homogeneous_texture",
    "region_shape",
    "scalable_color",
    "to_xml",
]
