"""Turns the transport's events into the score's samples, and obeys the daemon.

Its only clock is the frames that it is asked for, so live playing, `--wav` and the tests all
get the same sound from it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from syntoniqd.audio.block import Frames
from syntoniqd.audio.level_guard import Limiter
from syntoniqd.audio.mixing import VOLUME_SECONDS, Fader, add_channels, click
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.engine import messages
from syntoniqd.engine.midi_feed import MidiFeed
from syntoniqd.engine.renderers import Renderers
from syntoniqd.processes.common_messages import Complaint, Panic
from syntoniqd.rendering.messages import Globals, Priority
from syntoniqd.settings.schema import MidiOutSettings
from syntoniqd.transport import events as transport_events
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport


class Performance:
    def __init__(self, begin: messages.Begin, rate: int, priority: Priority = "usual") -> None:
        self.events: list[messages.EngineEvent] = [messages.Armed(begin.version.number)]
        self.frame = 0
        """The next frame to be rendered. It stays at 0 until the first renderer is ready."""
        self.deferred: deque[messages.Steering] = deque()
        """The orders that wait for a version to load, as they may name a place in that version."""
        self.midi = MidiFeed()
        self._rate, self._started = rate, False
        self._renderers = Renderers(rate, priority, self.events.append)
        self._version = begin.version
        self._armed: Version | None = None
        self._loading: Version | None = None
        self._clicks: list[tuple[int, Frames]] = []
        self._volume = Fader(begin.controls.volume / 100)
        self._limiter = Limiter(rate, lambda text: self.events.append(Complaint(text)))
        self.transport = transport = Transport(begin.version.piece, begin.rehearsal.loop)
        self._adjust(begin.controls)
        transport.rehearse(begin.version.piece.path, begin.rehearsal)
        transport.playhead.set_tempo(begin.rehearsal.tempo_percent)
        if begin.beat is not None:
            transport.seek(begin.beat)
        if begin.state != "stopped":
            transport.play()
        if begin.state == "paused":
            transport.pause()

    @property
    def lead(self) -> int:
        """The number of frames by which the transport's events run ahead of the rendered sound."""
        return max(self._renderers.lead, round(self.midi.lead * self._rate))

    @property
    def can_rest(self) -> bool:
        """Whether rendering can stop, since there would be only silence until the next order."""
        transport = self.transport
        at_rest = transport.state != "playing" and transport.standstill.is_silent
        return at_rest and self._renderers.can_rest(self.frame)

    def load_renderers(self, seconds: float = 0) -> None:
        """Load the renderers that are needed, and start to use those that are ready.

        Waits at most `seconds` for each.
        """
        renderers, transport = self._renderers, self.transport
        if (
            renderers.is_settled
            and renderers.is_playing(self._version.orchestra)
            and not self._loading
        ):
            return
        renderers.prepare(self._orchestras, seconds)
        if self._started:
            self._advance(self.frame)
        if renderers.is_ready(self._version.orchestra):  # at the start, or after a panic or a crash
            renderers.take(self._version, transport.now)
            transport.restate()
        self._started |= not renderers.is_loading(self._version.orchestra)
        if self._loading and not renderers.is_loading(self._loading.orchestra):
            self._armed, self._loading = self._loading, None
            self.events.append(messages.Armed(self._armed.number))
            transport.arm(self._armed.piece)
        self._perform(transport.advance(transport.now))
        while self.deferred and not self._loading:
            self._obey(self.deferred.popleft())

    def render(self, count: int, channels: int, overdue: Callable[[], bool]) -> Frames:
        """Render the next `count` frames of the score.

        Once `overdue()` is true, a renderer that has not answered is left out until it catches up.
        """
        mix, start = np.zeros((count, channels), np.float32), self.frame
        if not self._started:
            return mix
        self._advance(start + count)
        if self._renderers.mix_into(mix, start, overdue):
            self.transport.retime()
        for at, sound in self._clicks:
            heard = sound[max(0, start - at) : max(0, start + count - at)]
            add_channels(mix[max(0, at - start) :][: len(heard)], heard)
        self.frame += count
        self._clicks = [(at, sound) for at, sound in self._clicks if at + len(sound) > self.frame]
        return self._limiter.apply(self._volume.apply(mix, start))

    def skip(self, count: int) -> None:
        """Skip `count` frames after a stall, so that the music stays in time.

        The notes that were missed are not played.
        """
        if self._started:
            self.frame += count
            self._advance(self.frame)
            self.transport.retime()

    def obey(self, order: messages.Steering) -> None:
        moves = isinstance(order, messages.Move)
        plain = isinstance(order, messages.Halt) or order == messages.Play()
        plain |= isinstance(order, messages.Hold) and order.place is None
        waits = moves and self._loading and (self.deferred or not plain)
        if waits:
            self.deferred.append(order)
        # A halt acts at once, and again after the orders that it has overtaken.
        if not waits or isinstance(order, messages.Halt):
            self._obey(order)

    def fade_out(self, seconds: float) -> None:
        self._volume.move(0, self.frame, round(seconds * self._rate))

    def end_global_instruments(self) -> None:
        self._renderers.play(Globals(self.frame / self._rate, ()))

    def close(self) -> None:
        self._renderers.close()

    def position(self) -> messages.Position:
        transport = self.transport
        piece, head, loop = transport.piece, transport.playhead, transport.loop_bounds
        beat, mark = piece.beat(head.position), piece.last_mark(head.position)
        takeover = None
        if transport.armed:
            due = transport.next_takeover()
            marks = piece.marks_at(due)
            takeover = piece.beat(due), marks[-1].label if marks else None
        return messages.Position(
            state=transport.state,
            version=piece.version,
            beat=beat,
            seconds=head.position,
            mark=mark.label if mark else None,
            bpm=piece.sheet.tempo.bpm(beat) * head.tempo_percent / 100,
            tempo_percent=head.tempo_percent,
            loop=(float(loop.start), float(loop.end)) if loop else None,
            pending_jump=transport.pending_jump,
            pending_loop=transport.pending_loop.text if transport.pending_loop else None,
            takeover=takeover,
            sounding=tuple(transport.voices.frequencies(head.position)),
            holding=transport.standstill.holding,
            count_in=transport.count_in,
            missed=self._renderers.missed,
        )

    @property
    def _orchestras(self) -> list[Orchestra]:
        return [
            version.orchestra for version in (self._version, self._armed, self._loading) if version
        ]

    def _obey(self, order: messages.Steering) -> None:
        transport = self.transport
        match order:
            case messages.Arm(version):
                self._loading = version
            case messages.Controls():
                frames = round(VOLUME_SECONDS * self._rate)
                self._volume.move(order.volume / 100, self.frame, frames)
                self._adjust(order)
            case messages.Rehearse(score, rehearsal):
                transport.rehearse(score, rehearsal)
            case messages.SetTempo(percent):
                transport.set_tempo(percent)
            case messages.Play(place, count_in):
                if place is not None:
                    transport.standstill.end(transport.now)
                    transport.goto(place, now=True)
                transport.play(count_in)
            case messages.Retemper(piece):
                self._retemper(piece)
            case messages.Hold(place):
                if place is not None:
                    transport.goto(place, now=True)
                transport.hold()
            case messages.GivePitches(place):
                transport.pause()
                if place is not None:
                    transport.goto(place, now=True)
                transport.give_pitches()
            case messages.Halt(rewind):
                transport.stop() if rewind else transport.pause()
            case messages.Goto(place, now):
                transport.goto(place, now=now)
            case messages.SetLoop(loop, now):
                transport.set_loop(loop, now=now)
            case Panic():
                transport.silence()
                self._renderers.panic(transport.now)
                self._perform(transport.advance(transport.now))
                self.midi.add(transport_events.Cut(transport.now))
            case messages.RestateMidi():
                self.midi.start_afresh(transport.now)
                transport.restate()
            case messages.Substitute():
                self._substitute(order)
        self._perform(transport.advance(transport.now))

    def _retemper(self, piece: Piece) -> None:
        def with_piece(version: Version) -> Version:
            return replace(version, piece=piece) if version.number == piece.version else version

        self._version = with_piece(self._version)
        self._armed = self._armed and with_piece(self._armed)
        self._loading = self._loading and with_piece(self._loading)
        self.transport.retemper(piece)

    def _substitute(self, order: messages.Substitute) -> None:
        self._version = order.applied_to(self._version)
        self._armed = self._armed and order.applied_to(self._armed)
        self._loading = self._loading and order.applied_to(self._loading)
        self._renderers.try_again(order.lost)
        self._renderers.prepare(self._orchestras, 0)

    def _adjust(self, controls: messages.Controls) -> None:
        transport = self.transport
        self.midi.set_volume(transport.now, controls.volume / 100)
        if controls.midi_out != self.midi.settings:
            self._route(controls.midi_out)
        transport.reload_at = controls.boundary

    def _route(self, settings: MidiOutSettings) -> None:
        """Apply MIDI settings. A part that moves between Csound and MIDI takes its notes along."""
        transport, before = self.transport, self.midi.settings
        for part, number, _ in transport.piece.sheet.lanes:
            if number is not None and settings.takes(part) != before.takes(part):
                self._perform([transport_events.Release(transport.now, (part, number))])
        self.midi.settings, transport.ticking = settings, settings.clock
        if not before.is_on:
            self.midi.start_afresh(transport.now)
        transport.restate()

    def _advance(self, frame: int) -> None:
        until = max((frame + self.lead) / self._rate, self.transport.now)
        self._perform(self.transport.advance(until))

    def _perform(self, happenings: list[transport_events.Event]) -> None:
        for event in happenings:
            if isinstance(event, transport_events.Swapped):
                self._swap(event)
            elif isinstance(event, transport_events.Click):
                if (at := round(event.time * self._rate)) >= self.frame:
                    self._clicks.append((at, click(self._rate, accent=event.accent)))
            elif isinstance(event, transport_events.Tick):
                self.midi.tick(event)
            elif isinstance(event, transport_events.Progress):
                self.events.append(event)
            elif not self.midi.takes(event):
                self._renderers.play(event)
        if self.transport.state != "playing" or self.transport.count_in:
            self.midi.stop_clock(self.transport.now)

    def _swap(self, event: transport_events.Swapped) -> None:
        if self._armed and self._armed.piece is event.piece:
            if self._armed.orchestra != self._version.orchestra:
                self._limiter.rearm()
            self._version, self._armed = self._armed, None
        self._renderers.take(self._version, event.time)
        self.events.append(messages.TookOver(self._version.number, event.mark))
