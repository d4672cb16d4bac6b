"""The keys under a tempering and under pure chords, and a Scala file laid on them."""

import math
import os
import signal

import mido
import pytest

from syntoniq import compile_text
from syntoniq.intonation.tempering import tempered
from syntoniq.score.score_tunings import ScoreTunings
from syntoniqd.client import ControlError
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.scala_layout import read_scala, scala_files
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Mpe
from syntoniqd.prompt.score_names import score_tuning
from tests.support.daemon import Daemon, run_command

BASE = "set_base_pitch(absolute=200)\n"
BELLS = "bells\n3\n5/4\n3/2\n2/1\n"
C, E, G = 60, 64, 67


def tunings(text, temper=None):
    score = compile_text(f"syntoniq(version=1)\n{text}\n").score
    return ScoreTunings.of(tempered(score, temper))


class Pianist:
    """Plays a piano whose middle C is 200 Hz, and is the output that hears it."""

    def __init__(self, text=BASE, temper=None):
        self.told, self.heard, self.moves = [], {}, 0
        self.shared = SharedState(self.told.append)
        self.shared.notes.add_output(self)
        self.keys = KeyHandler(self.shared, "piano", "piano")
        self.load(text, temper)

    def load(self, text, temper=None):
        self.shared.set_score(messages.ActiveScore(tunings(text, temper), []))

    def score_sounds(self, *hz, beat=0):
        self.shared.set_playhead(messages.Playhead(beat, list(hz), True))

    def press(self, *keys):
        for key in keys:
            self.keys.press(key, (1, key), 100)

    def start(self, note):
        self.heard[note] = note.hz

    def move(self, note):
        self.heard[note], self.moves = note.hz, self.moves + 1

    def end(self, note):
        del self.heard[note]

    @property
    def hz(self):
        return pytest.approx(list(self.heard.values()), rel=1e-9)

    @property
    def scored(self):
        return [key for _, key in self.shared.lit(self.keys.keymap)[1]]


def test_a_tempering_moves_held_keys_and_new_ones_but_not_what_is_captured():
    pianist, sent = Pianist(), []
    pianist.shared.notes.add_output(Mpe(sent.append, print))
    pianist.press(E)
    sent.clear()
    pianist.load(BASE, "31-EDO")
    assert [mido.Message.from_bytes(data).type for data in sent] == ["pitchwheel"]
    pianist.press(G)
    assert pianist.hz == [200 * 2 ** (10 / 31), 200 * 2 ** (18 / 31)]
    pianist.shared.report_keys()
    written = [200 * 2 ** (4 / 12), 200 * 2 ** (7 / 12)]
    assert [float(tone.pitch) for *_, tone in pianist.told[-1].events] == pytest.approx(written)
    pianist.load(BASE, "off")
    assert pianist.hz == written


def test_a_key_doubles_a_sounding_note_or_is_tuned_to_the_chord_from_its_start():
    pianist = Pianist(temper="pure")
    pianist.score_sounds(201, 251.25)
    pianist.press(E + 12, G)
    assert (pianist.hz, pianist.moves) == ([502.5, 301.5], 0)


def test_a_held_key_follows_the_chord_and_stays_where_it_has_no_need_to_move():
    pianist = Pianist(temper="pure")
    pianist.score_sounds(200)
    pianist.press(E)
    for chord in ([], [225], [125, 187.5]):
        pianist.score_sounds(*chord)
        assert (pianist.hz, pianist.moves) == ([250], 0)
    pianist.score_sounds(168)
    assert pianist.hz == [252]


def test_keys_alone_are_tuned_to_each_other_and_do_not_drift():
    pianist = Pianist(temper="pure")
    pianist.press(C, E, G)
    low = next(iter(pianist.heard.values()))
    assert pianist.hz == [low, low * 5 / 4, low * 3 / 2]
    pianist.keys.release_all()
    for key in range(24, 120, 4):
        pianist.press(key)
        pianist.keys.release(key - 8)
        assert all(abs(math.log2(n.hz) - n.pitch.octaves) < 22.01 / 1200 for n in pianist.heard)


def test_keys_are_pure_only_where_the_chords_of_some_part_are():
    pianist = Pianist(f"{BASE}[a.0] 4:c\n\npure_chords(part=a)\n[a.0] 4:c")
    pianist.press(E)
    for beat, hz in ((0, 200 * 2 ** (1 / 3)), (4, 250), (0, 200 * 2 ** (1 / 3))):
        pianist.score_sounds(200, beat=beat)
        assert pianist.hz == [hz]


def test_a_key_finds_its_double_in_a_chord_of_a_hundred_notes():
    pianist = Pianist(temper="pure")
    pianist.score_sounds(*range(100, 200))
    pianist.press(E)
    assert pianist.hz == [252]


@pytest.mark.parametrize(
    ("temper", "third"), [("pure", 250), ("19-EDO", 200 * 2 ** (6 / 19))], ids=["pure", "19"]
)
def test_a_retuned_note_of_the_score_lights_its_key(temper, third):
    pianist = Pianist(temper=temper)
    pianist.score_sounds(200, third)
    assert pianist.scored == [C, E]


def test_tempering_the_keys_with_no_score_leaves_their_layout():
    pianist = Pianist()
    placed = """define_isomorphic_mapping(mapping="m" steps_h=1 steps_v=0)
        place_mapping(layout="mine" mapping="m" keyboard="piano" anchor_row=1 anchor_col=60)"""
    pianist.shared.set_files(messages.LayoutFiles([tunings(placed)]))
    pianist.shared.set_score(messages.ActiveScore(tunings("", "pure"), [], exists=False))
    assert pianist.keys.layout == "mine"


@pytest.mark.parametrize(("cycle", "factor"), [("3", 3), ("3/2", 1.5), ("2", 2), ("4", 2)])
def test_octave_up_moves_a_scale_with_no_octave_by_its_cycle(cycle, factor):
    scale = f'define_generated_scale(scale="s" divisions=14 divided_interval={cycle} '
    pianist = Pianist(f'{BASE}{scale}cycle_ratio={cycle}) use_scale(scale="s")')
    pianist.keys.press_control(messages.Control.OCTAVE_UP)
    pianist.press(C)
    assert pianist.hz == [200 * factor]


def test_a_scala_file_is_on_every_kind_of_keyboard_with_its_map(tmp_path):
    (scale := tmp_path / 'a "b".scl').write_text(BELLS)
    scale.with_suffix(".kbm").write_text("2\n0\n127\n60\n60\n300.0\n3\n0\n2\n")
    pianist = Pianist()
    pianist.shared.set_scala(messages.ScalaLayout(read_scala(scala_files(scale))[0]))
    pianist.shared.choose(scale.name, list(messages.KINDS))
    pianist.press(60, 61, 62)
    assert pianist.hz == [300, 450, 600]
    for kind in ("launchpad", "hexboard"):
        keymap = KeyHandler(pianist.shared, kind, kind).keymap
        assert keymap.key(keymap.geometry.home).pitch == 300


def test_an_ascl_file_gives_the_keys_its_names_and_its_pitch(tmp_path):
    extras = '! @ABL NOTE_NAMES "C" "E" "G♯"\n! @ABL REFERENCE_PITCH 3 2 750.0\n'
    (scale := tmp_path / "x.ascl").write_text(BELLS + extras)
    pianist = Pianist()
    pianist.shared.set_scala(messages.ScalaLayout(read_scala([scale])[0]))
    pianist.keys.choose("x.ascl")
    pianist.press(60, 62)
    assert {note.key.name: hz for note, hz in pianist.heard.items()} == {"C": 250, "G#": 375}


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (None, "x.scl: cannot read the file"),
        ("x\n2\nfifth\n2/1\n", "x.scl:3: this is not a pitch"),
        ("!" * 300_000, "larger than 256 KB"),
    ],
    ids=["missing", "wrong", "large"],
)
def test_a_bad_scala_file_is_refused_with_its_cause(tmp_path, text, error):
    if text:
        (tmp_path / "x.scl").write_text(text)
    with pytest.raises(ControlError, match=error):
        read_scala(scala_files(tmp_path / "x.scl"))


def test_a_project_with_no_notes_takes_a_scala_file_and_gives_the_prompt_its_tuning(tmp_path):
    (project := tmp_path / "project").mkdir()
    (project / "scale.stq").write_text(
        'syntoniq(version=1)\ndefine_scale(scale="two") << 1 p 3/2 q >>\nuse_scale(scale="two")\n'
    )
    (project / "later.stq").write_text("syntoniq(version=1)\n")
    (tmp_path / "bells.scl").write_text(BELLS)
    with Daemon(project, record=False) as daemon:
        daemon.wait_console("nothing to play yet")
        assert score_tuning(None)[0].name == "two"
        assert (
            "piano layout: bells.scl" in run_command("keyboard", "bells.scl", cwd=tmp_path).stdout
        )
        os.kill(daemon.child("keyboard").pid, signal.SIGKILL)
        daemon.wait_console("starting it again")
        assert set(daemon.send("keyboard")["chosen"].values()) == {"bells.scl"}
