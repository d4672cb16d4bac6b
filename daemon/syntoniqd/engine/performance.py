"""Keeps the transport a little ahead of Csound's sample clock, and obeys the daemon.

It never waits and reads no other clock, so tests run it offline, sample for sample.
"""

from __future__ import annotations

from collections.abc import Callable

from syntoniqd.audio.orchestra import Orchestra
from syntoniqd.audio.synth import Synth
from syntoniqd.engine import orders
from syntoniqd.engine.player import Player
from syntoniqd.transport import events
from syntoniqd.transport.transport import Transport

LOOKAHEAD_SECONDS = 0.06
"""Longer would ride out longer stalls, but commands and saves have 100 ms to be heard in."""

_FADE_SECONDS = 0.02

Reopen = Callable[[Orchestra, float], Synth]
"""Closes the running Synth, and starts another with an orchestra and a gain."""


class Performance:
    def __init__(self, synth: Synth, reopen: Reopen, begin: orders.Begin) -> None:
        self.tidings: list[orders.Tidings] = []
        self._reopen = reopen
        self._version = begin.version
        self._versions = {begin.version.number: begin.version}
        self._controls = orders.Controls()
        self._reopen_at: int | None = None
        self._attach(synth, 0)
        self.transport = transport = Transport(begin.version.piece, begin.loop)
        self._adjust(begin.controls, fade=0)
        transport.playhead.set_tempo(begin.tempo_percent)
        if begin.beat is not None:
            transport.seek(begin.beat)
        if begin.state != "stopped":
            transport.play()
        if begin.state == "paused":
            transport.pause()

    @property
    def synth(self) -> Synth:
        return self._player.synth

    def tick(self) -> None:
        """Call it every 10 ms or so while playing."""
        player, transport = self._player, self.transport
        if player.refused_at is not None:
            self._change_csound(player.refused_at)
            return
        player.keep_up()
        now, device = player.time, self.synth.device
        too_late = now + device.period / device.rate
        if transport.now < too_late:
            self._perform(transport.skip(too_late))
        self._perform(transport.advance(now + self._lookahead))

    def obey(self, order: orders.Steering) -> None:
        self.tick()
        transport = self.transport
        match order:
            case orders.Arm(version):
                self._versions = {v.number: v for v in (self._version, version)}
                transport.arm(version.piece)
            case orders.Controls():
                self._adjust(order, fade=_FADE_SECONDS)
            case orders.SetTempo(percent):
                transport.set_tempo(percent)
            case orders.Play(place):
                if place is not None:
                    transport.goto(place, now=True)
                transport.play()
            case orders.Halt(rewind):
                transport.stop() if rewind else transport.pause()
            case orders.Goto(place, now):
                transport.goto(place, now=now)
            case orders.SetLoop(loop, now):
                transport.set_loop(loop, now=now)
            case orders.Panic():
                transport.voices.release_all(transport.now)
        self._perform(transport.advance(transport.now))
        if isinstance(order, orders.Panic):
            self._player.panic(transport.now)

    def change_output(self) -> None:
        """Go on from the same place in a new Csound."""
        self._reopen_at = None
        synth = self._reopen(self._version.orchestra, self._controls.volume / 100)
        self.transport.voices.release_all(self.transport.now)
        self._player.refused_at = 0  # those notes went with the old Csound
        self._perform(self.transport.advance(self.transport.now))
        self._attach(synth, self.transport.now)
        self._player.take(self._version, self.transport.now)
        self.transport.strike_again()

    def position(self) -> orders.Position:
        transport = self.transport
        piece, head, loop = transport.piece, transport.playhead, transport.loop_bounds
        beat, mark = piece.beat(head.position), piece.last_mark(head.position)
        takeover = None
        if transport.armed:
            due = transport.next_takeover()
            marks = piece.marks_at(due)
            takeover = piece.beat(due), marks[-1].label if marks else None
        return orders.Position(
            state=transport.state,
            version=piece.version,
            beat=beat,
            mark=mark.label if mark else None,
            bpm=piece.sheet.tempo.bpm(beat) * head.tempo_percent / 100,
            tempo_percent=head.tempo_percent,
            loop=(float(loop.start), float(loop.end)) if loop else None,
            pending_jump=transport.pending_jump,
            pending_loop=transport.pending_loop.text if transport.pending_loop else None,
            takeover=takeover,
            sounding=tuple(transport.voices.frequencies(head.position)),
            count_in=transport.count_in,
            missed=transport.voices.missed,
            lead=self._lookahead,
        )

    def _attach(self, synth: Synth, time: float) -> None:
        # The clock moves a period at a time, so a long period needs a longer lookahead.
        period = max(synth.device.period, synth.ksmps) / synth.device.rate
        self._lookahead = max(LOOKAHEAD_SECONDS, 3 * period + 0.025)
        # A new Csound's clock leaps ahead at first, as it fills the device's buffers.
        filled = 0 if synth.device.output == "offline" else 4 * synth.device.period
        start = max(synth.now, filled) + round(self._lookahead * synth.device.rate)
        self._player = Player(synth, time, start)

    def _adjust(self, controls: orders.Controls, *, fade: float) -> None:
        transport = self.transport
        if controls.mix != transport.voices.mix:
            transport.set_mix(controls.mix)
        self.synth.set_gain(controls.volume / 100, fade)
        transport.clicking, transport.reload_at = controls.click, controls.reload_at
        self._controls = controls

    def _perform(self, happenings: list[events.Event]) -> None:
        for event in happenings:
            if isinstance(event, events.Swapped):
                self._version = self._versions[event.piece.version]
                self._player.take(self._version, event.time)
                self.tidings.append(orders.TookOver(self._version.number, event.mark))
            elif isinstance(event, events.Sound):
                self._player.play(event)
            else:
                self.tidings.append(event)

    def _change_csound(self, boundary: int) -> None:
        """Let the old version play up to the boundary and fade. The transport waits."""
        if self._reopen_at is None:
            self.synth.set_gain(0, _FADE_SECONDS, boundary)
            device = self.synth.device
            self._reopen_at = boundary + round(_FADE_SECONDS * device.rate) + 3 * device.period
        elif self.synth.now >= self._reopen_at:
            self.change_output()
