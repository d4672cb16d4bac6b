"""Bends, pressure and the wheel: a keyboard's bytes in, and sound or MIDI out."""

import os

import mido
import numpy as np
import pytest

from syntoniq.csound.template import read_template
from syntoniq.instruments.catalog import timbre_named
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.keyboard.connections import CsoundOutput
from syntoniqd.keyboard.devices.launchpad import MODELS, Launchpad
from syntoniqd.keyboard.devices.piano import Piano
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.pedals import Pedals
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Mpe, Mts
from syntoniqd.playback import key_pipe
from syntoniqd.playback.key_sound import KeySound
from syntoniqd.playback.keys_instrument import keys_instrument
from syntoniqd.playback.messages import Keys, KeysInstrument
from syntoniqd.settings.schema import Binding, KeyboardSettings
from tests.support import soundfonts
from tests.support.audio import METER, RATE, cents, decibels, pitch
from tests.support.synthesizer import Synthesizer

LOWER_ZONE = "B06500 B06406 B0060F"


class Player:
    def __init__(self, **settings):
        self.shared = SharedState(lambda _: None)
        self.shared.configure(KeyboardSettings(**settings))
        self.device = Piano(KeyHandler(self.shared, "piano", "piano"))

    def send(self, text):
        """Returns each sounding note's semitones above 440 Hz, which is key 45 in hex."""
        for message in mido.parse_all(bytes.fromhex(text)):
            self.device.hear(message)
        self.device.controllers.apply()
        return [round(cents(note.hz, 440) / 100, 2) for note in self.shared.notes.sounding]

    def listen(self, played):
        reader, writer = self.pipe = key_pipe.open_pipe()
        self.sound = KeySound(reader, Keys(played, 1, False), lambda _: None)
        self.sound.set_rate(RATE)
        self.output = CsoundOutput(writer)
        self.shared.notes.add_output(self.output)

    def hear(self, seconds):
        return np.concatenate([self.sound.pull(480, 2) for _ in range(round(100 * seconds))])


@pytest.fixture
def player():
    yield (player := Player())
    for end in getattr(player, "pipe", ()):
        os.close(end)


def test_a_bend_moves_its_channels_notes_by_the_range_that_the_keyboard_gives(player):
    assert player.send("904540 914540 E07F7F") == [2, 0]
    assert player.send("B0407F 804500 E00000 904740") == [-2, 0, 0]
    assert player.send("B06500 B06400 B0060C B02632") == [-12.5, 0, -10.5]
    assert player.send("B06300 B06200 B00601") == [-12.5, 0, -10.5]
    assert player.send("B07900") == [0, 2]
    assert Player(bend_range=48).send("E10050 914540") == [12]


def test_each_note_of_an_mpe_zone_bends_by_itself_and_all_with_the_manager(player):
    assert player.send(f"{LOWER_ZONE} E10050 914540 924540") == [12, 0]
    assert player.send("E20030 E07F7F") == [14, -10]
    assert player.send("B56500 B56400 B50618") == [8, -4]
    assert player.send("B0407F 814500 E10040 914740 E00040") == [6, -6, 2]
    assert player.send("B07800 BF6500 BF6406 BF0602 EE0050 EF0000 9E4540") == [10]


def test_channels_lie_a_cycle_apart_and_share_the_wheels():
    player = Player(piano="channels")
    assert player.send("904540 914540 924540 9F4540") == [0, 12, 24, -12]
    assert [note.described["text"] for note in player.shared.notes.sounding] == [
        "a",
        "a'",
        "a'2",
        "a,",
    ]
    assert player.send("814500 E07F7F") == [2, 26, -10]


def test_a_launchpads_pressure_is_heard_and_its_buttons_are_no_wheel(player):
    handler = KeyHandler(player.shared, "launchpad", "pad")
    player.device = Launchpad(handler, lambda _: None, next(iter(MODELS.values())))
    player.send("900B40 900C40 A00C50 B0017F")
    assert [note.expression for note in player.shared.notes.sounding] == [(0, 0, 0), (0, 80, 0)]


def test_a_wheel_that_is_bound_does_not_modulate():
    pedals = Pedals(lambda _: None)
    pedals.bindings = (Binding("play", controller=1),)
    turned = (mido.Message("control_change", control=1, value=value) for value in (10, 63, 127))
    assert all(pedals.takes("piano", message) for message in turned)


@pytest.mark.parametrize("protocol", [Mpe, Mts])
def test_a_synthesizer_gets_it_all_and_the_next_note_none_of_it(player, protocol):
    synth = Synthesizer()
    player.shared.notes.add_output(protocol(synth.hear))

    def expression(note):
        pressed = synth.pressures[note.channel, note.key if protocol is Mts else None]
        return round(note.pitches[-1][1]), pressed, synth.controls[note.channel].get(1, 0)

    player.send("904540 903940 E07F7F A04560 D010 B00130")
    assert list(map(expression, synth.held)) == [(494, 96, 48), (247, 16, 48)]
    player.send("B07900 B07B00" + "904540 804500" * 14 + "904540")
    assert list(map(expression, synth.held)) == [(440, 0, 0)]


@pytest.mark.parametrize("name", ["sine", "Violin"])
def test_the_built_in_instruments_bend_swell_and_waver(player, name, tmp_path, each_csound):
    soundfonts.write_bank(tmp_path / "gm.sf2", {(0, 40, "Violin"): [{soundfonts.LOOPED: 1}]}, 1)
    player.listen(keys_instrument(timbre_named(name), tmp_path / "gm.sf2"))

    def after(text):
        player.send(text)
        return player.hear(0.3)[-9600:, 0]

    plain, bent, pressed = after("904520"), after("E07F7F"), after("E00040 D07F")
    assert [cents(pitch(s), 440) for s in (plain, bent)] == pytest.approx([0, 200], abs=0.5)
    assert decibels(pressed) - decibels(plain) == pytest.approx(6, abs=0.1)
    wavering = [cents(pitch(s), 440) for s in after("B0017F").reshape(-1, 600)]
    assert (min(wavering), max(wavering)) == pytest.approx((-50, 50), abs=4)


def test_a_key_gets_the_sample_of_its_own_pitch(player, tmp_path):
    held = {soundfonts.LOOPED: 1}
    low = {soundfonts.KEYS: soundfonts.between(0, 64), soundfonts.ROOT_KEY: 57, **held}
    high = {soundfonts.KEYS: soundfonts.between(65, 127), **held}
    soundfonts.write_bank(tmp_path / "gm.sf2", {(0, 40, "Violin"): [low, high]})
    player.listen(keys_instrument(timbre_named("Violin"), tmp_path / "gm.sf2"))
    for key, hz in ("51", 880), ("39", 440), ("51", 880):  # the low sample is an octave up
        player.send(f"90{key}60")
        assert abs(cents(pitch(player.hear(0.5)[-9600:, 0]), hz)) < 1
        player.send(f"80{key}00")


def test_a_template_reads_them_and_a_flood_loses_neither_a_release_nor_the_last_bend(
    player, tmp_path
):
    text = METER.read_text().replace('"p%d_amp", p4', '"p%d_pressure_%d", p4, p5')
    (path := tmp_path / "meter.csd").write_text(text)
    player.listen(KeysInstrument(Orchestra(read_template(path, []))))
    player.send("904540 903940")
    for step in range(2000):
        player.send(f"E000{step % 128:02X}")
    player.send("803900 E00000 D07F")
    player.hear(0.05)
    player.output.catch_up()
    assert player.hear(0.02)[-1] * (10000, 10) == pytest.approx([392, 1], abs=0.01)
