"""Hold a transport stream to its limits while it is written."""

from dataclasses import replace
from pathlib import Path

from cain._decision import Decision
from cain._decision.original import breaches
from cain._errors import BadInput, NothingFits, ToolFailed
from cain._probe import probe

_PACKET, _BUFFER = 188, 2.0  # bytes; the seconds of the link that a burst may take


class Meter:
    def __init__(self, decision: Decision, folder: Path) -> None:
        self._goal, self._sample = decision.goal, folder / "opening.ts"
        self._rate = min((limit.value for limit in decision.goal.rates), default=None)
        self._rest, self._clock, self._seconds, self._waiting = b"", -1.0, 0.0, 0.0
        self._opening: bytes | None = b""

    def count(self, piece: bytes) -> None:
        """By the stream's own clock, bits drain at the allowed rate."""
        data = self._rest + piece
        whole = len(data) - len(data) % _PACKET
        self._rest, self._waiting = data[whole:], self._waiting + 8 * len(piece)
        for at in range(0, whole, _PACKET):
            if data[at] == 0x47 and data[at + 3] & 0x20 and data[at + 4] >= 7 and data[at + 5] & 0x10:
                clock = (int.from_bytes(data[at + 6 : at + 11]) >> 7) / 90_000
                step, self._clock = clock - self._clock if 0 <= self._clock <= clock else 0, clock
                self._seconds, self._waiting = self._seconds + step, max(0, self._waiting - step * (self._rate or 0))
        if self._rate and self._waiting > _BUFFER * self._rate + 8 * 2**16:
            raise NothingFits(
                f"after {self._seconds:.1f} s the stream is over {self._rate} bit/s; ask for a smaller picture"
            )
        if self._opening is not None:
            self._opening += piece
            if self._seconds > 1 or len(self._opening) > 2**24:
                self.finish()

    def finish(self) -> None:
        """Probe its opening, if that has not been done."""
        if (opening := self._opening) is None:
            return
        self._opening = None
        self._sample.write_bytes(opening)
        try:
            made = replace(probe(self._sample), bytes=None)
        except BadInput as error:
            raise ToolFailed(f"the output cannot be read: {error}") from None
        for reason in breaches(self._goal, made, next(iter(made.audio), None)):
            if not reason.property.endswith("bit rate"):
                raise ToolFailed(f"the output's {reason.property} is {reason.value} and the limit is {reason.limit}")
