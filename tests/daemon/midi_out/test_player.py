"""From a score to a synthesizer's notes, on a clock of samples."""

from dataclasses import replace

import numpy as np
import pytest

from syntoniqd.audio.device import Device
from syntoniqd.engine import messages as orders
from syntoniqd.midi_out.messages import Setup
from syntoniqd.midi_out.player import MidiPlayer
from syntoniqd.midi_out.process import RingClock, lead
from syntoniqd.processes.common_messages import Panic
from syntoniqd.settings.schema import MidiOutSettings
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.mix import Mix
from tests.support.scores import score
from tests.support.synthesizer import Synthesizer

each_tuning = pytest.mark.parametrize("tuning", ["mpe", "mts"])


class Studio:
    """All ports reach one synthesizer. Orders act 60 ms after they are given."""

    def __init__(self, rehearse, body, parts=("p",), template="meter.csd", loop="..", **settings):
        self.settings = MidiOutSettings(parts, **settings)
        self.rehearsal = rehearse(body, template=template, loop=loop, midi_out=self.settings)
        self.synth, self.warnings, self._ms = Synthesizer(), [], 0
        setup = Setup(self.settings, "auto", parts)
        self.player = MidiPlayer(setup, self._send, self.warnings.append)
        self.player.join(setup.ports)

    def until(self, seconds):
        feed = self.rehearsal.until(seconds).performance.midi
        while feed.has_news:
            self.player.add(feed.next_batch(Device("null"), 0))
        for self._ms in range(self._ms, round(1000 * seconds)):  # noqa: B020
            self.player.advance(self._ms / 1000 + 1e-9)
        return self

    def notes(self):
        return [(round(note.hz), note.start, note.end) for note in self.synth.notes]

    def held(self):
        return sorted(round(note.pitches[-1][1]) for note in self.synth.held)

    def control(self, number):
        return [self.synth.controls[note.channel][number] for note in self.synth.held]

    def clock(self):
        """All but the ticks."""
        told = [(t, m) for t, m in self.synth.clock[1:] if m.type != "clock"]
        return [(time, getattr(message, "pos", message.type)) for time, message in told]

    def ticks(self):
        return [time for time, message in self.synth.clock if message.type == "clock"]

    def _send(self, _, data):
        self.synth.hear(data, self._ms / 1000)


@pytest.fixture
def studio(rehearse):
    return lambda *body, **options: Studio(rehearse, *body, **options)


@each_tuning
def test_a_part_leaves_csound_and_loops_and_swaps_on_time(studio, tuning):
    s = studio("[p.0] 1:h300 h310\n[q.0] 2:h500", tuning=tuning).until(0.6)
    s.rehearsal.save(score("[p.0] 1:h450 h310\n[q.0] 2:h500"))
    assert s.until(1.1).notes() == [
        (300, 0, 0.25),
        (310, 0.25, 0.5),
        (300, 0.5, 0.75),
        (310, 0.75, 1),
        (450, 1, None),
    ]
    assert set(s.rehearsal.heard()) == {500}
    assert all(len(note.pitches) == 1 for note in s.synth.notes)
    assert s.synth.notes[0].key != s.synth.notes[1].key or tuning == "mpe"


@each_tuning
def test_parts_that_share_a_synthesizer_keep_their_own_pitch_program_pan_and_level(studio, tuning):
    sounds = 'instrument(name="reed" part=p pan=-100) midi_instrument(instrument=41 part=q)\n'
    body = f"{sounds}[p.0] 4:h440\n[p] 100@0\n[q.0] 4:h445\n[q] 30@0"
    s = studio(body, ("p", "q"), template=None, tuning=tuning).until(0.2)
    assert (s.held(), s.control(10), s.control(7)) == ([440, 445], [0, 64], [100, 30])
    assert [note.program for note in s.synth.held] == [72, 41]
    s.rehearsal.adjust(mix=Mix(levels=(("q", 200),), featured=frozenset("q")))
    assert s.until(0.3).control(7) == [33, 60]
    s.rehearsal.adjust(volume=50)
    assert s.until(0.4).control(7) == [17, 30]
    assert not s.rehearsal.samples().any()


@each_tuning
def test_a_glide_and_a_hairpin_are_followed(studio, tuning):
    s = studio("[p.0] 4:h200:& 4:h400\n[p] 20@0< 80@4", tuning=tuning).until(0.505)
    assert s.control(7) == pytest.approx([40], abs=1)
    [note] = s.until(1.2).synth.notes[:1]
    assert [note.hz_at(time) for time in (0, 0.505)] == pytest.approx([200, 283], rel=0.015)
    assert (s.held(), s.warnings) == ([400], [])


def test_what_does_not_fit_is_said_once(studio):
    s = studio("[p.0] 2:h200:& 1:h400 h5 h6", bend_range=2).until(1.2)
    assert len(s.synth.notes) > 4
    assert [warning.removeprefix("'p' over MIDI: ") for warning in s.warnings] == [
        "a note moves beyond the bend range of 2, so it is struck again",
        "a note outside MIDI's range, 8 Hz to 12.9 kHz, is skipped",
    ]


def test_mutes_and_a_transposition_act_on_a_note_that_is_held(studio):
    s = studio("[p.0] 8:h400").until(0.04)
    for time, mix in enumerate([Mix(transposition=1.25), Mix(muted=frozenset("p")), Mix()], 1):
        s.rehearsal.adjust(mix=mix)
        s.until(0.04 + time / 10)
    assert s.notes() == [(400, 0, 0.2), (400, 0.3, None)]
    assert round(s.synth.notes[0].hz_at(0.1)) == 500


@pytest.mark.parametrize(
    "order", [orders.Halt(False), orders.Halt(True), orders.Goto("b", True), Panic()]
)
def test_nothing_hangs(studio, order):
    s = studio("[p.0] 8:h400\n= b\n[p.0] 8:~").until(0.14)
    s.rehearsal.order(order)
    assert s.until(0.3).notes() == [(400, 0, 0.2)]
    assert (120 in s.synth.controls[1]) == isinstance(order, Panic)


def test_a_held_chord_does_not_die_away_and_pitches_are_given(studio):
    s = studio('instrument(name="keys")\n[p.0] 8:h300\n[p.1] 8:h400', template=None).until(0.1)
    s.rehearsal.order(orders.Hold())
    assert [(round(n.hz), n.program) for n in s.until(0.3).synth.held] == [(300, 17), (400, 17)]
    s.rehearsal.order(orders.GivePitches(None))
    assert [s.until(time).held() for time in (0.5, 1.5, 2.5)] == [[300], [400], [300, 400]]
    assert {note.program for note in s.synth.held} == {s.synth.notes[0].program} != {17}


def test_a_part_changes_sides_in_mid_note(studio):
    s = studio("[p.0] 8:h400").until(0.14)
    s.rehearsal.adjust(midi_out=replace(s.settings, parts=("other",)))
    s.until(0.34).rehearsal.adjust(midi_out=replace(s.settings, parts=("all",)))
    assert s.until(0.6).notes() == [(400, 0, 0.2), (400, 0.4, None)]
    assert [s.rehearsal.at(time) for time in (0.1, 0.3, 0.5)] == pytest.approx([0, 400, 0])


def test_the_transport_runs_far_enough_ahead_to_send_early(studio):
    s = studio("[p.0] 1:h400 h500", offset_ms=-200)
    performance = s.rehearsal.until(0).performance
    s.rehearsal.until(0.3)
    assert performance.transport.now - performance.frame / 48000 == pytest.approx(0.2)


def test_after_a_stall_the_notes_that_were_missed_are_dropped(studio):
    s = studio("[p.0] 1:h100 h200 h300 h400")
    s.player.add(s.rehearsal.until(0.8).performance.midi.next_batch(Device("null"), 0))
    s.player.advance(0.76)
    assert ([hz for hz, *_ in s.notes()], len(s.warnings)) == ([400], 1)


def test_the_clock_follows_a_ramp_a_wrap_and_a_pause(studio):
    body = "[p.0] 1:h100\n= a\ntempo(bpm=240 end_bpm=480 duration=2)\n[p.0] 2:h100"
    s = studio(body, (), clock=True).until(0.1)
    s.rehearsal.order(orders.SetLoop(Loop("a.."), False))
    wrap = 0.25 + 0.5 * np.log(2)
    beats = np.arange(48) / 24
    expected = [*(beats[:24] / 4), *(0.25 + 0.5 * np.log1p(beats / 2)), wrap]
    assert s.until(0.6).ticks() == pytest.approx(expected, abs=0.00101)
    s.rehearsal.order(orders.Halt(False))
    s.until(0.74).rehearsal.order(orders.Play())
    times, told = zip(*s.until(0.9).clock(), strict=True)
    assert told == (0, "start", "stop", 4, "continue", "stop", 6, "continue")
    resumed = 0.8 + wrap + 0.5 * np.log1p(0.25) - 0.66
    assert times == pytest.approx([0, 0, wrap, wrap, wrap, 0.66, resumed, resumed], abs=0.00101)


def test_the_clock_of_an_endless_set_runs_through_a_save_and_past_the_last_song_position(studio):
    s = studio("[p.0] loop 1:h100", clock=True)
    s.rehearsal.order(orders.Goto("beat:4099", True))
    s.until(0.15).rehearsal.save(score("[p.0] loop 1:h200 h300 h400"))
    assert [told for _, told in s.until(0.65).clock()][-2:] == [12, "continue"]
    assert [hz for hz, *_ in s.notes()][-3:] == [100, 400, 200]
    assert np.diff(s.ticks()[-50:]) == pytest.approx(0.25 / 24, abs=0.00101)


def test_the_clock_stops_at_the_end(studio):
    s = studio("[p.0] 1:h100", (), loop=None, clock=True).until(0.5)
    assert ([told for _, told in s.clock()], len(s.ticks())) == ([0, "start", "stop"], 24)


@pytest.mark.parametrize(("system", "expected"), [("jack", -256), ("alsa", 512 - 256)])
def test_a_message_is_sent_by_the_outputs_clock_between_its_periods(system, expected):
    device, clock = Device("jack", latency=512 / 48000), RingClock()
    for frame in range(0, 48000, 47):
        seconds = clock.seconds(frame // 256 * 256 + 256, 1000 + frame / 48000, device)
        if seconds + lead(device, system) >= 0.5:
            break
    assert 0 <= frame - 24000 - expected < 50
    clock.seconds(frame // 256 * 256 + 256, 1001, device)
    assert clock.stalled


@each_tuning
def test_drums_have_channel_10_and_their_own_keys_under_a_transposition(rehearse, tuning):
    body = 'instrument(name="kit" part=d)\n[d.0] 1:~ kick snare ~\n[p.0] 1:~ 3:h400'
    studio = Studio(rehearse, body, ("d", "p"), template=None, tuning=tuning)
    studio.rehearsal.adjust(mix=Mix(transposition=9 / 8))
    drums = [note for note in studio.until(0.9).synth.notes if note.channel == 9]
    assert [(note.key, note.start, note.end) for note in drums] == [
        (36, 0.25, 0.5),
        (38, 0.5, 0.75),
    ]
    assert [note.hz for note in drums] == pytest.approx([65.406, 73.416], abs=0.001)
    assert studio.held() == [450]
