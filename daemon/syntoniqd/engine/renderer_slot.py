"""One renderer's place in the score's mix. Times are frames, but those of events are seconds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from syntoniqd.audio.block import Frames
from syntoniqd.audio.level_guard import TemplateGuard
from syntoniqd.audio.mixing import MixerInput
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.engine import messages
from syntoniqd.processes.common_messages import Complaint
from syntoniqd.rendering import messages as rendering
from syntoniqd.rendering.link import RendererLink
from syntoniqd.transport.events import Strike, Voice

_POLL_SECONDS = 0.005
_HUNG_SECONDS = 0.5
_SLOW_LOAD_SECONDS = 10


class RendererSlot:
    def __init__(
        self,
        load: rendering.Load,
        guard: TemplateGuard,
        tell: Callable[[messages.EngineEvent], None],
    ) -> None:
        assert load.rate
        self.orchestra: Orchestra = load.orchestra
        self.guard, self.input = guard, MixerInput(guard, load.rate)
        self.ready: rendering.Ready | None = None
        self.lost = False
        self.start = 0
        """The first frame of the mix in which this renderer plays."""
        self.voices: set[Voice] = set()
        self.events: list[rendering.Event] = []
        self._rate, self._tell, self._link = load.rate, tell, RendererLink(load)
        live = load.priority == "real-time"
        self._slow_from = time.monotonic() + _SLOW_LOAD_SECONDS if live else math.inf
        self._asked: range | None = None

    @property
    def is_behind(self) -> bool:
        """Whether the renderer still owes the samples of an earlier mix. Ask between mixes."""
        return self._asked is not None

    def load(self, seconds: float) -> None:
        """Wait at most `seconds` for the renderer to be `ready` or `lost`."""
        if not (self.ready or self.lost):
            answer = self._link.loaded(seconds)
            if isinstance(answer, rendering.Ready):
                self.ready = answer
            elif answer:
                self._lose(answer)
            elif time.monotonic() > self._slow_from:
                self._slow_from = math.inf
                self._tell(Complaint("the score's sounds are still loading"))

    def catch_up(self, now: int) -> bool:
        """Discard a late renderer's overdue samples. Returns True if it has just caught up."""
        if self._asked is None:
            return False
        hung = now - self._asked.start > _HUNG_SECONDS * self._rate
        if answer := self._link.answer(0) or (hung and self._link.give_up()):
            self._take(answer)
        return bool(answer)

    def ask(self, start: int, end: int) -> int:
        """Ask for a range of frames. Returns how many notes were dropped as too late."""
        start = max(start, self.start)
        if self.lost or self.is_behind or start >= end:
            return 0
        events = [
            event
            for event in self.events
            if not isinstance(event, Strike) or round(event.time * self._rate) >= start
        ]
        missed, self.events, self._asked = len(self.events) - len(events), [], range(start, end)
        self._link.ask(rendering.Render(start, end - start, events))
        return missed

    def add_to(self, mix: Frames, end: int, overdue: Callable[[], bool], *, in_use: bool) -> None:
        """Add the frames just asked for to `mix`, waiting for them until they are `overdue`."""
        if self._asked is None or self._asked.stop != end:
            return
        start = self._asked.start
        while (answer := self._link.answer(_POLL_SECONDS)) is None:
            if overdue():
                self._tell(messages.Underrun())
                return
        if (frames := self._take(answer)) is not None:
            self.input.add_to(mix, frames, start, in_use=in_use or bool(self.voices))

    def close(self) -> None:
        self._link.close()

    def _take(self, answer: Any) -> Frames | None:
        self._asked = None
        if not isinstance(answer, rendering.Rendered):
            self._lose(answer)
            return None
        for complaint in answer.complaints:
            self._tell(messages.TemplateFault(self.orchestra, complaint))
        assert self.ready
        return np.frombuffer(answer.data, np.float32).reshape(-1, self.ready.channels)

    def _lose(self, answer: Any) -> None:
        self.lost = True
        self.close()
        if isinstance(answer, rendering.Refused):
            answer = rendering.Lost(f"reports '{answer.diagnostics[0].message}'", True)
        if isinstance(answer, rendering.Lost):
            self._tell(messages.RendererLost(self.orchestra, *answer))
