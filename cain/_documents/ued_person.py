"""What the user's senses and surroundings ask for."""

from statistics import fmean
from typing import Any

from cain._documents.ued_tracking import Reading
from cain._documents.xml import Element, child, children, fault, local

_DEFICIENCIES = {"red-deficiency": "protan", "green-deficiency": "deutan", "blue-deficiency": "tritan"}
_DEGREES = {"severe": 1.0, "medium": 0.6, "mild": 0.3}
_DEAF, _NOISY = 70, 60  # dB: of hearing loss in the better ear, and of the noise around


def _number(reading: Reading, element: Element, least: float, most: float) -> float:
    try:
        if least <= (number := float(reading.text(element))) <= most:
            return number
    except ValueError:
        pass
    raise fault(reading.name, element, f"expected a number from {least:g} to {most:g}")


def _sight(reading: Reading, deficiency: Element) -> dict[str, Any]:
    kind = "".join(reading.text(element).lower() for element in children(deficiency, "DeficiencyType"))
    degrees = [_number(reading, e, 0, 1) for e in children(deficiency, "DeficiencyDegree", "NumericDegree")]
    degrees += [
        _DEGREES.get(reading.text(e).lower(), 1) for e in children(deficiency, "DeficiencyDegree", "TextualDegree")
    ]
    if kind == "completecolorblindness":
        return {"grey": True}
    if kind not in _DEFICIENCIES:
        raise fault(reading.name, deficiency, "expected a DeficiencyType such as Green-Deficiency")
    return {"colour_vision": (_DEFICIENCIES[kind], max(degrees, default=1))}


def read_person(reading: Reading, user: dict[str, list[Element]], place: dict[str, list[Element]]) -> dict[str, Any]:
    wishes: dict[str, Any] = {}
    for deficiency in (e for part in user["VisualImpairmentType"] for e in children(part, "ColorVisionDeficiency")):
        wishes |= _sight(reading, deficiency)
    for part, name in ((p, n) for p in user["DisplayPresentationPreferencesType"] for n in ("brightness", "contrast")):
        pairs = [
            (child(v, "PreferredValue"), child(v, "ReferenceValue"))
            for v in children(part, f"{name}Preference", "Value")
        ]
        ratios = [
            (_number(reading, a, 0, 4095) + 1) / (_number(reading, b, 0, 4095) + 1)
            for a, b in pairs
            if a is not None and b is not None
        ]
        for element in children(part, f"{name}Preference", "BinNumber"):
            reading.use(element)
        wishes |= {name: round(min(4, max(0.25, fmean(ratios))), 2)} if ratios else {}
    for part in user["AuditoryImpairmentType"]:
        ears = [[e for e in ear if local(e).lower().startswith("freq")] for ear in part]
        if (losses := [fmean(_number(reading, e, -20, 200) for e in ear) for ear in ears if ear]) and min(
            losses
        ) >= _DEAF:
            wishes["captions"] = True
        else:
            reading.skip(
                "AuditoryImpairment", None, f"a loss of less than {_DEAF} dB in the better ear changes nothing"
            )
    for element in (e for part in place["AudioEnvironmentType"] for e in children(part, "NoiseLevel")):
        if (noise := _number(reading, element, 0, 200)) >= _NOISY:
            wishes["loudness"] = min(-10, round(-16 + (noise - _NOISY) / 5))
    return wishes
