"""From the engine through the ring to an output, whose frames are the only clock."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

from syntoniqd.audio.device import Device
from syntoniqd.audio.ring import Ring
from syntoniqd.engine.messages import EngineReport, Underrun
from syntoniqd.engine.ring_feeder import RingFeeder
from syntoniqd.history.playing_log import PlayingLog
from syntoniqd.keyboard.messages import KeysPlayed
from syntoniqd.processes.shared_memory import shared_memory
from tests.support.audio import RATE, runs

LOOP = [100, 110, 200, 210]
LATENCY = 0.03


class Output:
    """It takes a period at a time, and the engine has its turns in between."""

    def __init__(self, performance, descriptor):
        self.performance, self._ring, self._blocks = performance, Ring(descriptor), []
        self.feeder = RingFeeder(self._ring, Device("jack", latency=LATENCY), None)
        self.set_period(256)
        self.seconds = 0

    def set_period(self, frames):
        self.feeder.device = self.feeder.device._replace(period=frames, burst=frames)
        self._ring.expect(frames)

    def play(self, seconds, *, stalled=False):
        end, period = self.seconds + seconds, self.feeder.device.period
        while self.seconds < end:
            frames = self._ring.pull(period, 2)
            self._blocks.append(np.zeros(period) if frames is None else frames[:, 0].copy())
            self.seconds += period / RATE
            while not stalled and not self.feeder.rest:
                self.performance.load_renderers()
                self.feeder.step(self.performance)

    def runs(self):
        return runs(np.concatenate(self._blocks))


@pytest.fixture
def output(rehearse, monkeypatch):
    rehearsal = rehearse("[p.0] 1:h100 h110 h200 h210")
    output = Output(rehearsal.performance, descriptor := shared_memory())
    clock = SimpleNamespace(monotonic=lambda: output.seconds)
    monkeypatch.setattr("syntoniqd.engine.ring_feeder.time", clock)
    monkeypatch.setattr("syntoniqd.history.playing_log.time", clock)
    yield output
    os.close(descriptor)


def underran(output):
    return any(isinstance(event, Underrun) for event in output.performance.events)


def test_every_note_is_played_on_time_from_the_first_through_changes_of_period(output):
    for period in 256, 2048, 128:
        output.set_period(period)
        output.play(1)
    played = output.runs()[:12]
    assert [run.hz for run in played] == LOOP * 3
    assert set(np.diff([run.start for run in played])) == {RATE // 4}
    assert not underran(output)


def test_a_stall_is_counted_with_the_notes_that_it_costs_and_the_pulse_holds(output):
    output.play(0.1)
    output.play(0.5, stalled=True)
    output.play(0.6)
    played = output.runs()
    beats = [(run.start - played[0].start) / (RATE // 4) for run in played]
    assert list(zip(beats, [run.hz for run in played], strict=True)) == [
        (0, 100),
        (3, 210),
        (4, 100),
    ]
    assert underran(output)
    assert output.performance.position().missed == 2


def test_the_look_ahead_grows_once_for_four_underruns(output):
    before, grown = output.feeder.lookahead, []
    for _ in range(7):
        output.play(0.6)
        grown.append(output.feeder.grow())
    assert grown == [False, False, False, True, False, False, False]
    assert output.feeder.lookahead == 2 * before


def test_keys_that_are_played_by_ear_are_taken_on_the_beats_that_were_heard(output):
    log, performance, feeder = PlayingLog(), output.performance, output.feeder
    while output.seconds < 1.9:
        output.play(0.04)
        heard_at = feeder.heard_at(performance.lead)
        log.add_report(EngineReport(0, performance.position(), performance.events, 0, heard_at), 4)
        performance.events.clear()
    for run in output.runs()[6:8]:
        heard = run.start / RATE + LATENCY
        log.add_keys(KeysPlayed([(1, heard, "tone"), (1, heard + 0.1, None)]))
    (notes, over), _ = log.take(None)
    assert [note.start for note in notes] == pytest.approx([2, 3], abs=0.01)
    assert over == (0, 4)
