"""A link whose bandwidth changes over time."""

import re
from datetime import datetime

from cain._documents.ued_tracking import Reading
from cain._documents.xml import Element, attribute, child, fault
from cain._model.report import Schedule

_DURATION = re.compile(r"P(?:(\d{1,6})D)?T?(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}\.?\d*)S)?", re.ASCII)


def read_schedule(reading: Reading, capabilities: list[Element], conditions: list[Element]) -> Schedule:
    """The first condition starts with the media. One with no start follows the last, and each lasts until the next."""
    capacity = min((int(rate) for e in capabilities if (rate := attribute(e, "maxCapacity"))), default=2**62)
    given = [(c, e) for c in conditions if (e := child(c, "AvailableBandwidth")) is not None]
    rates, end = dict[float, int](), 0.0
    for condition, element in given if len(given) > 1 else ():
        start, span = (
            reading.get(condition, "startTime"),
            _DURATION.fullmatch((reading.get(condition, "duration") or "P").upper()),
        )
        try:
            time = datetime.fromisoformat(start.upper()).timestamp() if start else end
        except (ValueError, OverflowError):
            span = None
        if not span:
            raise fault(
                reading.name, condition, "expected a startTime such as 2026-01-01T00:00:00 and a duration such as PT1S"
            )
        end = time + sum(
            float(part or 0) * unit for part, unit in zip(span.groups(), (86400, 3600, 60, 1), strict=True)
        )
        if rate := next(filter(None, (attribute(element, key) for key in ("average", "minimum", "maximum"))), None):
            rates[time] = min(int(rate), capacity, rates.get(time, capacity))
    return (
        tuple((round(time - min(rates), 3), rates[time]) for time in sorted(rates))
        if len(set(rates.values())) > 1
        else ()
    )
