import mido
import pytest

from syntoniq.score.tempo import TempoMap
from tests.support.audio import RATE, cents, pitch
from tests.support.exporting import generate, hz_of, midi_of, struck
from tests.support.fluidsynth import STEADY_PROGRAM, rendered_by_fluidsynth
from tests.support.scoring import compiled
from tests.support.synthesizer import Synthesizer


def of_type(track, kind):
    return [message for message in track if message.type == kind]


def controls(track, number, channel=1):
    changes = of_type(track, "control_change")
    return [m.value for m in changes if (m.control, m.channel) == (number, channel)]


def test_each_note_is_bent_to_its_pitch_before_it_starts():
    notes = struck(midi_of('use_scale(scale="JI") set_base_pitch(absolute=200)\n[p.0] 1:A E Bh L'))
    for note, hz in zip(notes, (200, 250, 350, 2400 / 11), strict=True):
        assert abs(cents(note.hz, hz)) < 0.3


def test_a_voice_alternates_between_its_own_two_channels():
    notes = struck(midi_of("\n[p.0] 1:c c c\n[q.0] 3:e"))
    assert [note.channel for note in notes] == [1, 3, 2, 1]


def chord(size, notes):
    return "\n" + "".join(f"[p.{number}] {notes}\n" for number in range(size))


@pytest.mark.parametrize("text", [chord(14, "1:c ~ d"), chord(7, "1/32:c d e f g a")])
def test_14_notes_at_once_with_their_tails_share_one_port(text):
    assert "warning" not in generate(text, "--midi=a")
    notes = struck(midi := midi_of(text))
    assert len(midi.tracks) == 2
    assert len({note.channel for note in notes[:14]} - {0, 9}) == 14


def test_a_channel_that_passes_to_another_part_takes_its_sound_and_level():
    rests = chord(14, "1:c 3:~").replace("[p.", "[early.")
    text = f"midi_instrument(instrument=41 part=early){rests}[early] 100@0 10@1 20@3"
    _, early, late = midi_of(f"{text}\n[late.0] 2:~ 2:e\n[late] 30@1 40@3").tracks
    assert [message.channel for message in of_type(late, "note_on")] == [1]
    assert [message.program for message in of_type(late, "program_change")] == [0]
    assert (controls(early, 7), controls(late, 7)) == ([100, 10], [30, 40])
    assert controls(early, 7, channel=2) == [100, 10, 20]


def test_fluidsynth_keeps_a_held_note_in_tune_while_many_other_voices_enter():
    text = 'use_scale(scale="JI") set_base_pitch(absolute=400) tempo(bpm=120)\n'
    text += f"midi_instrument(instrument={STEADY_PROGRAM})\n[held.0] 6:Bh\n"
    for number in range(20):
        text += f"[quiet.{number}] {number + 1}/4:~ 1/4:L, {22 - number}/4:~\n"
    assert "warning" not in generate(text + "[quiet] 0@0", "--midi=a.mid")
    for stretch in rendered_by_fluidsynth("a.mid")[RATE // 2 : 3 * RATE].reshape(10, -1):
        assert abs(cents(pitch(stretch), 700)) < 3


def test_more_notes_go_on_another_port_with_a_warning_and_the_drum_channel_stays_empty():
    text = chord(8, "1:c d")
    assert generate(text, "--midi=a").count("warning[midi-ports]") == 1
    midi = midi_of(text)
    assert (midi.type, [of_type(t, "midi_port")[0].port for t in midi.tracks[1:]]) == (1, [0, 1])
    for track, voices in zip(midi.tracks[1:], (7, 1), strict=True):
        channels = {message.channel for message in of_type(track, "note_on")}
        assert (len(channels), channels & {0, 9}) == (2 * voices, set())
        assert all(controls(track, 6, channel) == [48] for channel in channels)
        assert controls(track, 6, channel=0) == [15]


def test_instruments_and_dynamics_reach_the_channels():
    track = midi_of("midi_instrument(instrument=5 bank=130)\n[p.0] 4:c\n[p] 10@1< 20@3").tracks[1]
    assert {message.program for message in of_type(track, "program_change")} == {4}
    assert (controls(track, 0), controls(track, 32)) == ([1], [1])
    assert controls(track, 7) == [64, *range(10, 21)]


@pytest.mark.parametrize(("octaves", "strikes"), [(1, 1), (4, 1), (5, 2)])
def test_a_glide_is_struck_again_only_past_eight_octaves(octaves, strikes):
    midi = midi_of(f"\n[p.0] 4:c,{octaves}:&~ 1:c'{octaves}")
    notes = struck(midi)
    bends = of_type(midi.tracks[1], "pitchwheel")
    assert len(notes) == len(of_type(midi.tracks[1], "note_off")) == strikes
    assert notes[0].beat == 0
    assert abs(cents(notes[0].hz, 261.6256 / 2**octaves)) < 0.6
    assert abs(cents(hz_of(notes[-1].key, bends[-1].pitch), 261.6256 * 2**octaves)) < 0.6
    assert len(bends) > 100


@pytest.mark.parametrize(
    "text",
    [
        "tempo(bpm=20 end_bpm=200 duration=9)\n[p.0] " + "1/7:c " * 70,
        "\n[p.0] 1/101:c 1/103:c 1/107:c 1/4294967295:c c 1:c",
        "tempo(bpm=72)\n[p.0] 90000:c 1:c",
        "\n[p.0] 1/32749:c 9000:c 1:c",
        "tempo(bpm=0.5)\n[p.0] 1/3:c d e",
    ],
    ids=["ramp", "awkward tuplets", "long piece", "long silence in fine ticks", "very slow"],
)
def test_onsets_follow_the_tempo_map_within_half_a_millisecond(text):
    score = compiled(text)
    exact = [TempoMap(score).seconds(note.start / score.ticks_per_beat) for note in score.notes]
    assert [note.seconds for note in struck(midi_of(text))] == pytest.approx(exact, abs=5e-4)


def test_a_steady_tempo_is_written_once():
    assert [m.tempo for m in of_type(midi_of("\n[p.0] 99:c").tracks[0], "set_tempo")] == [833333]


def test_a_tempo_too_slow_for_midi_is_explained():
    assert "8 quarter notes" in generate("tempo(bpm=0.5)\n[p.0] 1:c", "--midi=a")


def test_a_note_outside_the_range_is_skipped_with_a_warning():
    text = "\n[p.0] 1:c,6 c c'6"
    assert generate(text, "--midi=a").count("warning[midi-range]") == 2
    assert [(note.beat, note.key) for note in struck(midi_of(text))] == [(1, 60)]


def test_marks_and_bars_are_on_the_first_track():
    track = midi_of('time_signature(beats=7/2) mark(label="verse")\n[p.0] 1:c').tracks[0]
    [meter], [marker] = of_type(track, "time_signature"), of_type(track, "marker")
    assert (meter.numerator, meter.denominator, marker.text) == (7, 8, "verse")


def test_an_upbeat_has_a_time_signature_of_its_own():
    track = midi_of("time_signature(beats=3 pickup=1/2)\n[p.0] 1/2:c 3:d").tracks[0]
    meters = [(m.numerator, m.denominator) for m in of_type(track, "time_signature")]
    assert meters == [(1, 8), (3, 4)]


def test_mts_gives_each_part_a_channel_and_each_note_a_key_tuned_to_it():
    text = 'use_scale(scale="JI") set_base_pitch(absolute=200) tempo(bpm=60)\n'
    generate(f"{text}[p.0] 1:A Z64 A:& A'\n[q.0] 4:A", "--midi=a.mid", "--midi-tuning=mts")
    synth, time = Synthesizer(), 0
    for message in mido.MidiFile("a.mid"):
        time += message.time
        assert message.type != "pitchwheel"
        if not message.is_meta:
            synth.hear(message.bytes(), time)
    first, drone, second, glide, *_ = synth.notes
    assert [note.channel for note in (first, drone, second)] == [0, 1, 0]
    assert len({first.key, drone.key, second.key}) == 3
    assert [n.hz for n in (first, second)] == pytest.approx([200, 200 * 64 / 63], abs=0.001)
    assert len(drone.pitches) == 1
    assert glide.hz_at(2.505) == pytest.approx(200 * 2**0.5, abs=0.01)


def test_fluidsynth_plays_a_file_with_mts_in_tune():
    text = f"midi_instrument(instrument={STEADY_PROGRAM}) set_base_pitch(absolute=452)\n[p.0] 2:c"
    generate(text, "--midi=a.mid", "--midi-tuning=mts")
    assert abs(cents(pitch(rendered_by_fluidsynth("a.mid")[RATE // 2 : RATE]), 452)) < 3
    assert "is for --midi" in generate(text, "--midi-tuning=mts", status=2)
