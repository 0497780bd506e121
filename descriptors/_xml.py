"""Descriptors as MPEG-7 elements. Reading also takes the spellings of Caliph and libmpeg7."""

import re
from collections.abc import Iterable, Sequence

from cain.descriptors import _dominant, _layout, _scalable, _structure
from cain.descriptors._contour import ContourShape
from cain.descriptors._dominant import Color, DominantColor
from cain.descriptors._edges import EdgeHistogram
from cain.descriptors._input import Undefined
from cain.descriptors._layout import ColorLayout
from cain.descriptors._region import RegionShape
from cain.descriptors._scalable import ScalableColor
from cain.descriptors._structure import ColorStructure
from cain.descriptors._texture import HomogeneousTexture
from lxml import etree

Descriptor = (
    ColorLayout | ScalableColor | ColorStructure | DominantColor | EdgeHistogram | HomogeneousTexture | RegionShape
    | ContourShape
)  # fmt: skip
Element = etree._Element
_NAMESPACE = "urn:mpeg:mpeg7:schema:2004"
_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


def _add(parent: Element, tag: str, values: Iterable[object] = (), **attributes: object) -> Element:
    element = etree.SubElement(parent, f"{{{_NAMESPACE}}}{tag}", {k: str(v) for k, v in attributes.items()})
    element.text = " ".join(map(str, values)) or None
    return element


def to_xml(descriptor: Descriptor) -> Element:
    """A VisualDescriptor element in the 2004 namespace, for a document that has that as its default."""
    root = etree.Element(f"{{{_NAMESPACE}}}VisualDescriptor", nsmap={None: _NAMESPACE})  # type: ignore[dict-item, unused-ignore]
    root.set(_TYPE, f"{type(descriptor).__name__}Type")
    parts: dict[str, Sequence[int]] = {}
    match descriptor:
        case ColorLayout(y, cb, cr):
            planes = {"Y": y, "Cb": cb, "Cr": cr}
            parts = {f"{name}DCCoeff": plane[:1] for name, plane in planes.items()}
            parts |= {f"{name}ACCoeff{len(plane) - 1}": plane[1:] for name, plane in planes.items()}
        case ScalableColor(coefficients, discarded):
            root.attrib.update({"numOfCoeff": str(len(coefficients)), "numOfBitplanesDiscarded": str(discarded)})
            parts = {"Coeff": coefficients}
        case ColorStructure(values):
            root.set("colorQuant", str(_structure.BINS.index(len(values)) + 1))
            parts = {"Values": values}
        case EdgeHistogram(bins):
            parts = {"BinCounts": bins}
        case HomogeneousTexture(average, deviation, energy, spread):
            parts = {
                "Average": [average],
                "StandardDeviation": [deviation],
                "Energy": energy,
                "EnergyDeviation": spread,
            }
        case RegionShape(magnitudes):
            parts = {"MagnitudeOfART": magnitudes}
        case ContourShape(curvature, prototype, highest, _):
            parts = {"GlobalCurvature": curvature, "PrototypeCurvature": prototype, "HighestPeakY": [highest]}
        case DominantColor():
            _add_colors(root, descriptor)
    for tag in filter(parts.get, parts):
        _add(root, tag, parts[tag])
    for x, height in descriptor.peaks if isinstance(descriptor, ContourShape) else ():
        _add(root, "Peak", peakX=x, peakY=height)
    return root


def _add_colors(root: Element, descriptor: DominantColor) -> None:
    if descriptor.levels != 32:
        quantisation = _add(root, "ColorQuantization")
        for component in "RGB":
            _add(quantisation, "Component", [component])
            _add(quantisation, "NumOfBins", [descriptor.levels])
    _add(root, "SpatialCoherency", [descriptor.coherency])
    for color in descriptor.colors:
        value = _add(root, "Value")
        _add(value, "Percentage", [color.percentage])
        _add(value, "Index", color.index)
        if color.variance:
            _add(value, "ColorVariance", color.variance)


def _named(parent: Element, pattern: str) -> list[Element]:
    return [e for e in parent.iterchildren("*") if re.fullmatch(pattern, etree.QName(e).localname, re.IGNORECASE)]


def _numbers(at: Element, name: str, text: str, most: int, counts: Sequence[int], least: int = 0) -> tuple[int, ...]:
    words = text.split()
    if len(words) not in counts or not all(re.fullmatch(r"-?[0-9]{1,9}", w) and least <= int(w) <= most for w in words):
        many = " or ".join(str(count) for count in counts if count)
        raise Undefined(f"line {at.sourceline}: {name}: expected {many} whole numbers from {least} to {most}")
    return tuple(map(int, words))


def _list(parent: Element, pattern: str, most: int, *counts: int, least: int = 0) -> tuple[int, ...]:
    element = next(iter(_named(parent, pattern)), None)
    text, name = "" if element is None else element.text or "", re.findall(r"\w+", pattern)[0]
    return _numbers(parent if element is None else element, name, text, most, counts or (1,), least)


def _attribute(element: Element, name: str, most: int) -> int | None:
    text = next((value for key, value in element.items() if key.lower() == name.lower()), None)
    return None if text is None else _numbers(element, name, text, most, (1,))[0]


def from_xml(element: Element) -> Descriptor | None:
    """None for an element that is not one of the eight."""
    sort = next((value for key, value in element.items() if key.lower() == _TYPE.lower()), "")
    match sort.strip().rpartition(":")[2].lower().removesuffix("type"):
        case "colorlayout":
            counts = [count - 1 for count in _layout.COUNTS]
            planes = (
                _list(element, f"{p}DCCoeff", 63) + _list(element, rf"{p}ACCoeff\d*", 31, *counts)
                for p in ("Y", "Cb", "Cr")
            )
            return ColorLayout(*planes)
        case "scalablecolor":
            coded = _attribute(element, "NumberOfBitplanesDiscarded", 6) or 0
            discarded = _attribute(element, "numOfBitplanesDiscarded", 8) or _scalable.PLANES[coded]
            return ScalableColor(_list(element, "Coeff|Coefficients", 511, *_scalable.COUNTS, least=-511), discarded)
        case "colorstructure":
            return ColorStructure(_list(element, "Values", 255, *_structure.BINS))
        case "edgehistogram":
            return EdgeHistogram(_list(element, "BinCounts", 7, 80))
        case "homogeneoustexture":
            (average,), (deviation,) = _list(element, "Average", 255), _list(element, "StandardDeviation", 255)
            energies = _list(element, "Energy", 255, 30), _list(element, "EnergyDeviation", 255, 0, 30)
            return HomogeneousTexture(average, deviation, *energies)
        case "regionshape":
            return RegionShape(_list(element, "MagnitudeOfART", 15, 35))
        case "contourshape":
            peaks = ((_attribute(e, "peakX", 63) or 0, _attribute(e, "peakY", 7) or 0) for e in _named(element, "Peak"))
            curvatures = _list(element, "GlobalCurvature", 63, 2), _list(element, "PrototypeCurvature", 63, 0, 2)
            return ContourShape(*curvatures, _list(element, "HighestPeakY", 127)[0], tuple(peaks))
        case "dominantcolor":
            return _read_colors(element)
    return None


def _read_colors(element: Element) -> DominantColor:
    levels = next((_list(e, "NumOfBins", 256)[0] for e in _named(element, "ColorQuantization")), 32)
    spaces, values = [e.get("type", "RGB").upper() for e in _named(element, "ColorSpace")], _named(element, "Values?")
    if spaces not in ([], ["RGB"]) or levels not in _dominant.LEVELS or not 1 <= len(values) <= 8:
        raise Undefined(
            f"line {element.sourceline}: DominantColor: expected 1 to 8 RGB colours, in a power of two of levels"
        )
    colors = (
        Color(
            _list(e, "Percentage", 31)[0],
            _list(e, "Index|ColorValueIndex", levels - 1, 3),
            _list(e, "ColorVariance", 1, 0, 3),
        )
        for e in values
    )
    return DominantColor(tuple(colors), _list(element, "SpatialCoherency", 31)[0], levels)
