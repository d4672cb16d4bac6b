"""The score's renderers: the current one, older ones still ringing out, and new ones loading."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from syntoniqd.audio.block import Frames
from syntoniqd.audio.level_guard import TemplateGuard
from syntoniqd.audio.mixing import CROSSFADE_SECONDS, MixerInput
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.engine import messages
from syntoniqd.processes.common_messages import Complaint
from syntoniqd.rendering import messages as rendering
from syntoniqd.rendering.link import RendererLink
from syntoniqd.transport.events import (
    Carry,
    Cast,
    Cut,
    Entered,
    Level,
    PartEvent,
    Release,
    Retune,
    Strike,
    Voice,
)

_MOST_TAILS = 3
"""The most old renderers that may ring out at once, after their last note has ended."""
_POLL_SECONDS = 0.005
_HUNG_SECONDS = 0.5
_SLOW_LOAD_SECONDS = 10


class RendererSlot:
    """One Csound renderer in the score's mix, with the events that wait to be sent to it.

    Its times are counted in frames, except for the times of events, which are in seconds.
    """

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
        """Whether the renderer has yet to deliver samples that an earlier mix asked for.

        The answer is valid only between mixes.
        """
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
        """Ask the renderer for the frames from `start` to `end`.

        Returns the number of notes that were dropped because they were too late.
        """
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


class Renderers:
    def __init__(
        self, rate: int, priority: rendering.Priority, tell: Callable[[messages.EngineEvent], None]
    ) -> None:
        self.missed = 0
        self._rate, self._priority, self._tell = rate, priority, tell
        self._current: RendererSlot | None = None
        self._playing: list[RendererSlot] = []
        self._coming: dict[Orchestra, RendererSlot] = {}
        self._lost: set[Orchestra] = set()
        """The templates whose renderer failed, until the daemon names a substitute for each."""
        self._panicked = False
        self._crossfade: tuple[float, float] = (-1, -1)
        """The start and end times of the last crossfade from one renderer to another."""

    @property
    def lead(self) -> int:
        """The number of frames by which the renderers need their events ahead of the sound."""
        coming = [slot.ready.lead for slot in self._coming.values() if slot.ready]
        leads = [slot.ready.lead for slot in self._playing if slot.ready]
        fade = round(CROSSFADE_SECONDS * self._rate) + 1 if coming and self._must_fade else 0
        return max([0, *leads, *coming]) + fade

    @property
    def is_settled(self) -> bool:
        """Whether there is a current renderer, and no other is loading or due to replace it."""
        return self._current is not None and not (self._coming or self._panicked)

    def can_rest(self, frame: int) -> bool:
        renderers = self._playing
        quiet = all(t.orchestra.is_built_in and t.input.is_quiet(frame) for t in renderers)
        return self.is_settled and len(renderers) == 1 and quiet and not renderers[0].events

    def prepare(self, orchestras: Iterable[Orchestra], seconds: float) -> None:
        """Start loading a renderer for each of these templates, and stop loading any other."""
        wanted = {o for o in orchestras if not self.is_playing(o) and o not in self._lost}
        for orchestra in self._coming.keys() - wanted:
            self._coming.pop(orchestra).close()
        for orchestra in wanted:
            slot = self._coming.get(orchestra) or self._start(orchestra)
            slot.load(seconds)
            if slot.lost:
                self._lost.add(self._coming.pop(orchestra).orchestra)

    def is_playing(self, orchestra: Orchestra) -> bool:
        return bool(self._current and self._current.orchestra == orchestra and not self._panicked)

    def is_ready(self, orchestra: Orchestra) -> bool:
        """Whether a template's renderer has loaded, and can take over from the one that plays."""
        return orchestra in self._coming and self._coming[orchestra].ready is not None

    def is_loading(self, orchestra: Orchestra) -> bool:
        return orchestra in self._coming and not self.is_ready(orchestra)

    def try_again(self, orchestra: Orchestra) -> None:
        self._lost.discard(orchestra)

    def take(self, version: Version, time: float) -> None:
        """Send new notes to this version's template from `time` on, if its renderer is ready."""
        if self.is_ready(version.orchestra):
            time = self._hand_over(self._coming.pop(version.orchestra), time)
        if self._current and self._current.orchestra == version.orchestra:
            self._current.orchestra = version.orchestra  # it may drone only for this score
            self._current.events.append(rendering.Globals(time, version.global_instruments))

    def panic(self, time: float) -> None:
        """Silence every note, and replace the renderer so that no reverb or echo lingers."""
        self._panicked = True
        for slot in self._playing:
            if slot is self._current:
                slot.events.append(Cut(time))
            else:
                slot.input.fade_out(round(time * self._rate))

    def play(self, event: PartEvent | Entered | rendering.Globals) -> None:
        current, (began, boundary) = self._current, self._crossfade
        # What sounds through a crossfade starts with it.
        early = began if abs(event.time - boundary) * self._rate < 0.5 else event.time
        match event:
            case Entered(_, piece):
                sheet = piece.sheet
                for slot in self._playing:
                    if slot is current or slot.voices:
                        time = early if slot is current else event.time
                        slot.events.append(Cast(time, sheet.parts, sheet.lanes, sheet.reverb))
            case rendering.Globals() if current:
                current.events.append(event)
            case Level():
                if current and early != event.time:
                    current.events.append(event._replace(time=early))
                for slot in self._playing:
                    if slot is current or slot.voices:
                        slot.events.append(event)
            case Strike() if current:
                current.voices.add(event.voice)
                current.events.append(event)
            case Retune() | Carry() | Release():
                self._continue(event, early)

    def mix_into(self, mix: Frames, start: int, overdue: Callable[[], bool]) -> bool:
        """Add every renderer's sound to `mix`. Returns True if a late one has just caught up."""
        end = start + len(mix)
        back = [slot.catch_up(start) for slot in self._playing]
        for slot in self._playing:
            self.missed += slot.ask(start, end)
        for slot in self._playing:
            slot.add_to(mix, end, overdue, in_use=slot is self._current)
        if self._current and self._current.lost:
            self._lost.add(self._current.orchestra)
            self._current = None
        for slot in [t for t in self._playing if t.lost or t.input.is_spent(end)]:
            self._playing.remove(slot)
            slot.close()
        return any(back)

    def close(self) -> None:
        for slot in (*self._playing, *self._coming.values()):
            slot.close()

    @property
    def _must_fade(self) -> bool:
        return bool(self._current and (self._panicked or self._current.orchestra.drones))

    def _start(self, orchestra: Orchestra) -> RendererSlot:
        if self._current and self._current.orchestra == orchestra:
            guard = self._current.guard
        else:
            guard = TemplateGuard(lambda text: self._tell(messages.TemplateFault(orchestra, text)))
        load = rendering.Load(orchestra, self._rate, self._priority)
        self._coming[orchestra] = RendererSlot(load, guard, self._tell)
        return self._coming[orchestra]

    def _hand_over(self, new: RendererSlot, time: float) -> float:
        """Make `new` the current renderer, and return the time at which it starts.

        Any crossfade ends at `time`, so that notes which start there keep their attack.
        """
        new.start = round(time * self._rate)
        if self._current and self._must_fade:
            new.start -= round(CROSSFADE_SECONDS * self._rate)
            self._current.input.fade_out(new.start)
            new.input.fade_in(new.start)
            self._crossfade = new.start / self._rate, time
        tails = [slot for slot in self._playing if not (slot.voices or slot.input.fading)]
        for slot in tails[:-_MOST_TAILS]:
            slot.input.fade_out(new.start, seconds=0.1)
        self._playing.append(new)
        self._current, self._panicked = new, False
        return new.start / self._rate

    def _continue(self, event: Retune | Carry | Release, early: float) -> None:
        """Pass a note's event to the renderer that started the note.

        A `Carry` whose renderer is gone or fading out starts the note again on the current
        renderer.
        """
        voice = event.voice
        owner = next((slot for slot in self._playing if voice in slot.voices), None)
        if isinstance(event, Carry) and (owner is None or owner.input.fading):
            if owner:
                owner.voices.remove(voice)
            seconds = event.seconds + event.time - early
            self.play(Strike(early, voice, event.pitch, event.attributes, seconds))
            self.play(Retune(event.time, voice, event.pitch))
        elif owner:
            owner.events.append(event)
            if isinstance(event, Release):
                owner.voices.remove(voice)
