"""Track a live stream's objects, a little ahead of the tool that codes it."""

import os
import threading
from collections import deque
from contextlib import suppress
from dataclasses import replace

from cain._decision import Decision
from cain._decision.focus import in_result
from cain._decision.search import finder_for
from cain._model.attention import Sought
from cain._model.report import Box, Reason, Report, Unmet
from cain._registry import Registry, Tool

_PATIENCE = 0.3  # seconds; should the stream stall, the last boxes serve


class Follower:
    def __init__(self, tool: Tool, method: str, decision: Decision) -> None:
        self._known, self._changed = deque[tuple[float, tuple[Box, ...]]](maxlen=3000), threading.Condition()
        self.failures, self._ended = list[BaseException](), False
        self._source, sink = os.pipe()
        self._sink = open(sink, "wb")  # noqa: SIM115
        threading.Thread(target=self._track, args=(tool, method, decision), daemon=True).start()

    def write(self, piece: bytes) -> None:
        with suppress(BrokenPipeError):
            self._sink.write(piece)
            self._sink.flush()

    def close(self) -> None:
        with suppress(BrokenPipeError):
            self._sink.close()

    def _track(self, tool: Tool, method: str, decision: Decision) -> None:
        import av

        from cain._regions.following import follow, sure_boxes
        from cain._regions.footage import Reel

        given, made = decision.goal.source.visual, decision.report.description.visual
        assert given and made and made.width and made.height
        options = {"fd": str(self._source), "protocol_whitelist": "fd", "analyzeduration": "700000"}
        reel = Reel(lambda: av.open("fd:", "r", "mpegts", container_options=options), given)
        area = decision.goal.geometry.crop or (0, 0, *reel.size)
        try:
            for time, found in follow(tool, Sought(method), reel):
                with self._changed:
                    self._known.append(
                        (time, in_result(sure_boxes(found, reel.size, method), area, (made.width, made.height)))
                    )
                    self._changed.notify()
        except Exception as error:
            self.failures.append(error)
        finally:
            os.close(self._source)
            with self._changed:
                self._ended = True
                self._changed.notify()

    def boxes_at(self, time: float) -> tuple[Box, ...]:
        with self._changed:
            self._changed.wait_for(lambda: self._ended or (self._known and self._known[-1][0] >= time), _PATIENCE)
            while len(self._known) > 1 and self._known[1][0] <= time + 1e-3:
                self._known.popleft()
            return self._known[0][1] if self._known else ()


def follower_for(decision: Decision, tools: Registry) -> tuple[Report, Follower | None]:
    """With the report as it then stands."""
    goal, report, focus = decision.goal, decision.report, decision.goal.wishes.focus
    if not decision.could_focus or not isinstance(focus, str):
        return report, None
    unmet = [u for u in report.unmet if u.property != "focus"]
    unmet += [Unmet("focus", focus, "a live crop stays in the centre")] if goal.is_reframed else []
    if not goal.rates or not (name := finder_for("video", focus, tools.capabilities)):
        why = "no registered tool finds such regions in video" if goal.rates else "no budget is spent on it"
        return replace(report, unmet=(*unmet, Unmet("focus", focus, why))), None
    reason = Reason("focus", focus, "kept", f"followed live by {name}")
    return replace(report, unmet=tuple(unmet), reasons=(*report.reasons, reason)), Follower(
        tools.tools[name], focus, decision
    )
