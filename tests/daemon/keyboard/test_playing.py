"""Keys, controls and lights: the drivers' bytes in and out, with no ports between."""

import math

import mido
import pytest

from syntoniq import compile_text
from syntoniq.score.score_tunings import ScoreTunings
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.devices.hexboard import HexBoard
from syntoniqd.keyboard.devices.launchpad import MODELS, Launchpad
from syntoniqd.keyboard.devices.piano import Piano
from syntoniqd.keyboard.identify import is_playable
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Mpe, Mts
from syntoniqd.settings.schema import KeyboardSettings

SHIFT, TRANSPOSE, SUSTAIN, UP, DOWN, RESET, PRINT = 90, 94, 95, 80, 70, 60, 10
HARMONICS = """
define_scale(scale="h") << 1 h1 2 h2 3 h3 4 h4 5 h5 6 h6 7 h7 8 h8 >>
define_manual_mapping(mapping="h" scale="h") << @h1 h2 h3 h4 h5 h6 h7 h8 >>
define_manual_mapping(mapping="upper" scale="h") << @h1 h3 >>
place_mapping(layout="mine" mapping="h" keyboard="launchpad" anchor_row=1 anchor_col=1
              base_pitch=100 rows_above=3)
place_mapping(layout="mine" mapping="upper" keyboard="launchpad" anchor_row=5 anchor_col=1
              base_pitch=70)
"""


class Player:
    """At a Launchpad Pro whose bottom row is 100, 200, 300 Hz and so on, an octave to a row."""

    def __init__(self):
        self.told, self.sent = [], []
        self.shared = SharedState(self.told.append)
        self.load(HARMONICS)
        self.take_launchpad("Launchpad Pro MK3")

    def take_launchpad(self, name):
        model = next(model for model in MODELS.values() if model.name == name)
        self.device = Launchpad(KeyHandler(self.shared, "launchpad", name), self.sent.append, model)

    def load(self, text, sections=()):
        score = compile_text(f"syntoniq(version=1)\n{text}\n").score
        self.shared.set_score(messages.ActiveScore(ScoreTunings.of(score), list(sections)))

    def send(self, *data):
        self.device.hear(mido.Message.from_bytes(data))

    def press(self, *notes):
        for note in notes:
            self.send(0x90, note, 100)

    def release(self, note):
        self.send(0x90, note, 0)

    def tap(self, *notes):
        for note in notes:
            self.press(note)
            self.release(note)

    def buttons(self, *numbers):
        for number in numbers:
            self.send(0xB0, number, 127)
            self.send(0xB0, number, 0)

    @property
    def hz(self):
        return sorted(round(float(note.key.pitch)) for note in self.shared.notes.sounding)

    def hz_of(self, note):
        self.press(note)
        (hz,) = self.hz
        self.release(note)
        return hz

    def painted(self):
        """The five-byte entries that bringing the lights up to date sends."""
        self.sent.clear()
        while not self.device.paint():
            pass
        bodies = [m[7 if self.device.handler.kind == "launchpad" else 3 : -1] for m in self.sent]
        return [tuple(body[at : at + 5]) for body in bodies for at in range(0, len(body), 5)]


@pytest.fixture
def player():
    return Player()


def test_a_held_key_keeps_its_pitch_and_its_release_ends_it(player):
    player.press(13)
    player.load("set_base_pitch(absolute=500)")
    player.buttons(UP)
    player.press(43)
    assert player.hz == [300, 1000]
    player.release(13)
    assert player.hz == [1000]


def test_follow_moves_with_the_playhead_and_the_chosen_part(player):
    player.load("""set_base_pitch(absolute=300) set_base_pitch(part=bass absolute=50)
        [bass.0] 4:c

        set_base_pitch(absolute=400)
        [bass.0] 4:c""")
    assert player.hz_of(43) == 300
    player.shared.set_playhead(messages.Playhead(4, [], True))
    assert player.hz_of(43) == 400
    player.shared.configure(KeyboardSettings(follow_part="bass"))
    assert player.hz_of(43) == 50


def test_a_choice_is_kept_by_name_even_through_a_version_that_lacks_it(player):
    player.buttons(102, 101)
    player.load("")
    assert player.device.handler.layout == "follow"
    player.load(HARMONICS.replace("mine", "other") + HARMONICS[HARMONICS.index("place") :])
    assert player.device.handler.layout == "mine"


def test_sustain_toggles_notes_and_off_and_on_again_silences_them(player):
    player.buttons(SUSTAIN)
    player.tap(12, 13, 15, 21)
    assert player.hz == [300, 500]
    player.buttons(SUSTAIN)
    player.tap(17)
    player.buttons(SUSTAIN)
    assert player.hz == [300, 500]
    player.buttons(SUSTAIN, SUSTAIN)
    assert player.hz == []


def test_shift_slides_one_mapping(player):
    player.buttons(SHIFT)
    player.tap(13, 25)
    assert [player.hz_of(key) for key in (25, 26, 51)] == [300, 400, 70]
    player.buttons(SHIFT)
    player.tap(25, 51)
    assert player.hz_of(25) == 300
    assert "one mapping" in player.told[-1].event["message"]


def test_transpose_gives_the_second_key_the_first_ones_pitch_across_layouts(player):
    player.buttons(TRANSPOSE)
    player.tap(15)
    player.buttons(102)
    player.tap(43)
    assert (player.hz_of(43), player.hz_of(54)) == (500, 749)


def test_a_gesture_works_held_down_and_is_cancelled_by_letting_go_or_pressing_again(player):
    player.send(0xB0, TRANSPOSE, 127)
    player.tap(15)
    player.send(0xB0, TRANSPOSE, 0)
    player.buttons(SHIFT, SHIFT)
    assert player.hz_of(11) == 100
    player.send(0xB0, TRANSPOSE, 127)
    player.tap(15, 11)
    player.send(0xB0, TRANSPOSE, 0)
    assert player.hz_of(12) == 1000


def test_reset_silences_and_clears_every_adjustment(player):
    player.buttons(DOWN, SHIFT)
    player.tap(11, 12)
    player.press(13)
    assert player.hz == [100]
    player.buttons(RESET)
    assert player.hz_of(13) == 300


def test_keys_and_the_sounding_chord_are_reported_as_a_score_would_write_them(player):
    player.buttons(UP)
    player.press(13, 22)
    player.buttons(PRINT)
    first, _, chord = (told.event for told in player.told if hasattr(told, "event"))
    assert first.items() >= {"name": "h3", "text": "h3'", "pitch": "600", "base": "100"}.items()
    assert chord["message"] == "sounding: h3' = 600 in h, h2'2 = 800 in h"
    assert [note["ratio"] for note in chord["notes"]] == ["1", "4/3"]


def test_only_lights_that_change_are_sent_and_every_key_of_a_pitch_is_bright(player):
    dim = {entry[1]: sum(entry[2:]) for entry in player.painted()}
    assert player.painted() == []
    player.press(14)
    bright = {entry[1]: sum(entry[2:]) for entry in player.painted()}
    assert bright.keys() == {14, 22, 31}
    assert all(bright[key] > dim[key] > 0 for key in bright)
    player.shared.set_playhead(messages.Playhead(0, [700.01], False))
    assert [entry[1] for entry in player.painted()] == [17]


def test_a_small_launchpad_pages_through_layouts_to_the_sections(player):
    player.load("", sections=["verse", "chorus"])
    player.take_launchpad("Launchpad X")
    player.buttons(19, 79)
    assert player.device.handler.layout == "harmonics"
    player.buttons(19, 79, 69, 98)
    assert player.told[-2:] == [("loop", {"range": "chorus"}), ("play", {"toggle": True})]


def test_a_hexboards_keys_choose_a_layout_after_its_layout_button(player):
    player.device = HexBoard(KeyHandler(player.shared, "hexboard", "board"), player.sent.append)
    assert len(player.painted()) == 140
    player.tap(20, 3)
    assert (player.device.handler.layout, player.hz) == ("17-EDO", [])
    player.send(0x91, 39, 127)
    assert player.shared.notes.chord()[0]["name"] == player.device.handler.keymap.key((1, 10)).name


def test_a_pianos_pedal_holds_its_notes(player):
    player.device = Piano(KeyHandler(player.shared, "piano", "piano"))
    player.send(0xB0, 64, 127)
    player.tap(69, 69, 57)
    player.press(81)
    assert player.hz == [220, 440, 880]
    player.send(0xB0, 64, 0)
    assert player.hz == [880]


@pytest.mark.parametrize("all_notes_off", range(123, 128))
def test_all_notes_off_spares_what_the_pedal_holds_and_all_sound_off_does_not(
    player, all_notes_off
):
    player.device = Piano(KeyHandler(player.shared, "piano", "piano"))
    player.press(45)
    player.send(0xB0, all_notes_off, 0)
    assert player.hz == []
    for ending in ((64, 0), (120, 0)):
        player.send(0xB0, 64, 127)
        player.tap(57)
        player.press(69)
        player.send(0xB0, all_notes_off, 0)
        assert player.hz == [220, 440]
        player.send(0xB0, *ending)
        assert player.hz == []


def semitones(hz):
    return 69 + 12 * math.log2(hz / 440)


def test_mpe_bends_a_free_channel_before_each_note(player):
    sent = []
    player.shared.notes.add_output(Mpe(sent.append))
    player.tap(11)
    assert b"".join(sent[:6]) == bytes.fromhex("B06406 B06500 B0060F B16400 B16500 B10630")
    sent.clear()
    player.press(17)
    assert b"".join(sent[:3]) == bytes.fromhex("B26400 B26500 B20630")
    bend, note = map(mido.Message.from_bytes, sent[3:])
    assert bend.channel == note.channel == 2
    assert note.note + bend.pitch * 48 / 8192 == pytest.approx(semitones(700), abs=0.005)


@pytest.mark.parametrize("protocol", [Mpe, Mts])
def test_no_two_notes_share_a_channel_and_key_and_silence_ends_them_all(player, protocol):
    sent, on = [], set()
    player.shared.notes.add_output(protocol(sent.append))
    player.press(*range(11, 19), *range(21, 29), *range(31, 39))
    player.shared.silence()
    notes = [m for m in map(mido.Message.from_bytes, sent) if m.type.startswith("note")]
    for message in notes:
        voice = (message.channel, message.note if protocol is Mts else None)
        assert (voice in on) == (message.type == "note_off")
        on ^= {voice}
    assert (len(notes), on) == (48, set())
    assert 9 not in {message.channel for message in notes}


def test_mts_retunes_a_key_before_each_note(player):
    sent = []
    player.shared.notes.add_output(Mts(sent.append))
    player.press(17)
    (*header, key, whole, high, low, _), *selection, note = sent
    assert b"".join(selection) == bytes.fromhex("B06403 B06500 B00600")
    assert (bytes(header).hex(" "), note[1]) == ("f0 7f 7f 08 02 00 01", key)
    assert whole + (128 * high + low) / 16384 == pytest.approx(semitones(700), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "playable"),
    [
        ("Launchpad Pro MK3:Launchpad Pro MK3 LPProMK3 MIDI 20:0", True),
        ("Launchpad Pro MK3:Launchpad Pro MK3 LPProMK3 DIN 20:1", False),
        ("Launchpad Pro MK3:Launchpad Pro MK3 LPProMK3 DAW 20:2", False),
        ("Launchpad Pro MK3:Launchpad Pro MK3 MIDI 1 24:0", True),
        ("Launchpad Pro MK3:Launchpad Pro MK3 MIDI 3 24:2", False),
        ("Launchpad Mini MK3:Launchpad Mini MK3 LPMiniMK3 DA 16:0", False),
        ("Launchpad Mini MK3:Launchpad Mini MK3 LPMiniMK3 MI 16:1", True),
        ("a2j:Launchpad X [20] (capture): Launchpad X LPX DAW Out", False),
        ("Launchpad X:Launchpad X MIDI 2 16:1", True),
        ("Midi Through:Midi Through Port-0 14:0", False),
        ("a2j:syntoniqd-midi [129] (capture): syntoniqd", False),
        ("Interface:DIN 1 28:0", True),
    ],
)
def test_only_a_port_that_has_keys_behind_it_is_opened(name, playable):
    assert is_playable([name]) == playable


def test_an_edo_that_is_not_listed_plays_and_outlasts_a_reload():
    player = Player()
    handler = player.device.handler
    listed = handler.layouts
    handler.choose("22-EDO")
    player.load(HARMONICS)
    row, col = handler.keymap.geometry.home
    keys = [handler.keymap.key((row, col + right)) for right in range(2)]
    assert [(key.name, str(key.interval)) for key in keys] == [("c", "1"), ("c#", "^3|22")]
    assert (handler.layout, handler.layouts) == ("22-EDO", listed)
