"""Drums: their names, their sounds, and that nothing takes them for pitches."""

import mido
import numpy as np
import pytest

from syntoniq.instruments.drums import DRUM_KEYS, DRUM_PITCHES
from syntoniq.intonation.chords import chords_of
from syntoniq.intonation.tempering import tempered
from syntoniq.score.practice import transposed
from syntoniq.tuning.pitch import Pitch
from tests.support.audio import RATE, decibels, during
from tests.support.exporting import generate, sound_of
from tests.support.scoring import compiled, diagnostics, only_error, underlined

KIT = 'instrument(name="kit" part=d)\n'
SAMPLED = "instrument(bank=129 part=d)\n"
BAND = "[d.0] 1:kick snare\n[d.1] 1/2:hat hat hat open\n[p.0] 2:c\n[p.1] 2:e\n"
each_kit = pytest.mark.parametrize("kit", [KIT, SAMPLED])


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hits(score):
    return [note.segments[0].pitch for note in score.notes if note.part == "d"]


@each_kit
@pytest.mark.parametrize("scale", ["22-EDO", "JI"])
def test_a_drum_is_the_same_in_any_tuning_wherever_the_kit_is_chosen(kit, scale):
    tuning = f'use_scale(scale="{scale}") transpose(written=c pitch_from=d part=d)\n'
    score = compiled(f"{tuning}[d.0] 1:{' '.join(DRUM_KEYS)}\n{kit}")
    assert (hits(score), score.drums) == (list(DRUM_PITCHES.values()), {"d"})


def test_a_part_with_an_instrument_of_its_own_is_not_the_default_kit():
    assert compiled(f'instrument(name="kit") instrument(name="bass" part=p)\n{BAND}').drums == {"d"}


def test_a_sampled_kit_keeps_its_pitches_and_the_names_of_its_scale():
    own = 'define_scale(scale="own") <<\n1 c\n3/2 low\n>>\nuse_scale(scale="own")\n'
    score = compiled(f"{SAMPLED}{own}set_base_pitch(absolute=100)\n[d.0] 1:c low kick")
    assert hits(score) == [100, 150, DRUM_PITCHES["kick"]]


@pytest.mark.parametrize(
    ("kit", "note", "message", "hint"),
    [
        (KIT, "snair", "the kit has no drum 'snair'", "snare"),
        (SAMPLED, "kik", "the kit has no drum 'kik'", "kick"),
        (KIT, "c", "the kit has no drum 'c'", "kick snare rim"),
        ("", "kick", "'kick' is a drum, and this part is no kit", 'name="kit"'),
    ],
)
def test_a_wrong_drum_is_explained(kit, note, message, hint):
    error = only_error(f"{kit}[d.0] 1:{note}")
    assert (error.message, underlined(error.place)) == (message, note)
    assert hint in error.hint


def test_a_misnamed_kit_is_the_only_error():
    assert "'kit'" in only_error('instrument(name="drums")\n[d.0] 1:kick').hint


def test_a_drum_that_is_read_as_a_generated_name_gets_a_warning():
    (warning,) = diagnostics('use_scale(scale="JI")\n[d.0] 1:kick kick')
    assert (warning.severity, "no kit" in warning.message) == ("warning", True)


def test_strict_refuses_a_kit():
    assert only_error(f"{KIT}[d.0] 1:kick", strict=True).code == "extension"


@each_kit
def test_nothing_moves_a_drum_and_it_is_in_no_chord(kit):
    score = compiled(kit + BAND)
    pure = compiled(f"{kit}pure_chords()\n{BAND}")
    for moved in transposed(score, Pitch("9/8")), tempered(score, "5-EDO"), pure:
        assert hits(moved) == hits(score)
        (chord,) = chords_of(moved)
        assert [note.name for note in chord.reading.notes] == ["c", "e"]


@each_kit
@pytest.mark.parametrize("tuning", ["mpe", "mts"])
def test_a_midi_file_has_drums_on_channel_10_untuned(kit, tuning):
    flags = "--midi=piece.mid", f"--midi-tuning={tuning}", "--transpose=9/8"
    generate(f"{kit}midi_instrument(instrument=74)\n{BAND}", *flags)
    (track,) = (track for track in mido.MidiFile("piece.mid").tracks if track.name == "d")
    drums = [message for message in track if getattr(message, "channel", None) == 9]
    assert [m.note for m in track if m.type == "note_on"] == [36, 42, 42, 38, 42, 46]
    assert sum(m.type == "note_on" for m in drums) == 6
    assert [m.program for m in drums if m.type == "program_change"] == [0]
    assert {m.control for m in drums if m.type == "control_change"} == {7}
    assert not [m for m in track if m.type in ("pitchwheel", "sysex")]


def test_each_drum_has_its_sound_and_rings_out_by_itself(each_csound):
    short = " ".join(f"1/100:{drum} 99/100:~" for drum in DRUM_KEYS)
    text = f"{KIT}tempo(bpm=60)\n[d.0] {short} 2:~ 1:kick kick:^ ~\n\n"
    heard = sound_of(f"{text}[d.0] 1:open\n[d.1] 1/10:~ 9/10:hat")[:, 0]
    alone = {drum: during(heard, n, n + 1) for n, drum in enumerate(DRUM_KEYS)}

    def centre(drum):
        power = np.abs(np.fft.rfft(alone[drum])) ** 2
        return np.average(np.fft.rfftfreq(RATE, 1 / RATE), weights=power)

    assert all(0.1 < np.abs(hit).max() < 0.5 for hit in alone.values())
    assert centre("kick") < centre("low") < centre("high") < 300 < centre("clap") < 3000
    assert min(map(centre, ["hat", "open", "crash"])) > 6000
    assert np.allclose(during(heard, 11, 12), alone["kick"], atol=0.01)
    assert decibels(during(heard, 12, 13)) > decibels(alone["kick"]) + 3
    assert decibels(during(heard, 14.25, 14.4)) < decibels(during(alone["open"], 0.25, 0.4)) - 30
