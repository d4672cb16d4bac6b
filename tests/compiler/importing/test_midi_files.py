import random
from pathlib import Path

import pytest

from syntoniq.export.midi import to_midi
from syntoniq.score.tempo import TempoMap
from tests.support.importing import at, controls, imported, key, lines, midi, names, spans, tune
from tests.support.scoring import compiled

SLENDRO = "! slendro.scl\nFive notes\n5\n231.0\n474.5\n717.0\n955.25\n1208.0\n"


def hertz(score):
    return [float(note.segments[0].pitch) for note in score.notes]


def sounding(score):
    """Each note's part, times, velocity and cents."""
    return sorted(
        (n.part, score.beat(n.start), score.beat(n.end), n.velocity, n.segments[0].pitch.cents)
        for n in score.notes
    )


def round_trip(text, scale="12-EDO"):
    score = compiled(text)
    result = imported(to_midi(score)[0], scale)
    for before, after in zip(sounding(score), sounding(result.score), strict=True):
        assert after[:4] == before[:4]
        assert after[4] == pytest.approx(before[4], abs=0.01)
    assert result.remarks == []
    return result


@pytest.mark.parametrize(
    ("scale", "text"),
    [
        ("31-EDO", "[lead.0] 1/3:c+ d%:> e-:^ 1/7:g# a% 5/7:b#,"),
        ("311-EDO", "[lead.0] 1:c c+ e-- g#'"),
        ("19-EDO", "set_base_pitch(absolute=264)\n[lead.0] 1:c d% e# a"),
        ("JI", "[lead.0] 1:A E C Bh' DE, Z81 CK"),
        ("JI", "set_base_pitch(absolute=200)\n[lead.0] 1:A I E D C DE CE A'"),
        ("slendro.scl", "[lead.0] 1:s0 s1 s4 s2' s3,"),
    ],
)
def test_our_own_export_comes_back_at_its_pitches(scale, text):
    Path("slendro.scl").write_text(SLENDRO)
    declared = 'import_scale(scale="slendro.scl" path="slendro.scl")'
    round_trip(f'{declared} use_scale(scale="{scale}")\n{text}', scale)


def test_parts_that_share_channels_and_ports_come_back_apart():
    chord = "\n".join(f"[{'ab'[n % 2]}.{n}] 1:A{n} A{n + 3}" for n in range(1, 20))
    text = f'define_generated_scale(scale="s" divisions=31) use_scale(scale="s")\n{chord}'
    result = round_trip(f"{text}\n\n[a.1] 4:~\n\n[c.0] 1:A7 A9\n[c] 99@0", "31-EDO")
    assert [(d.part, d.level) for d in result.score.dynamics] == [("c", 99)]


def test_slurs_glides_hairpins_ramps_marks_and_the_pickup_come_back():
    result = round_trip(
        'time_signature(beats=3 pickup=1) tempo(bpm=90) instrument(name="Oboe" pan=50)\n'
        "[lead.0] 1:g\n"
        'mark(label="tune")\n'
        "[lead.0] 1:c:~ e:~ e:&~ | 2:g:& 1:c'\n"
        "[lead] 40@0< | 100@1\n"
        "tempo(bpm=90 end_bpm=60 duration=3)\n"
        "[lead.0] 3:d | 2:c 1:~"
    )
    assert lines(result)[4:] == [
        'instrument(name="Oboe" part=lead pan=50)',
        "",
        'mark(label="pickup") time_signature(beats=3 pickup=1)',
        "tempo(bpm=90)",
        "[lead.0] 1:g",
        "",
        'mark(label="tune")',
        "tempo(bpm=90 start_time=6 end_bpm=60 duration=3)",
        "[lead.0] 1:c:~ e:~ e:&~ | 2:g:& 1:c' | 3:d | 2:c 1:~",
        "[lead] 40@0< | 100@1 | |",
    ]


@pytest.mark.parametrize(
    ("signature", "spelled"), [("E", "d# g# a#"), ("Eb", "e% a% b%"), ("Dm", "e% g# b%")]
)
def test_keys_are_spelled_from_the_signature(signature, spelled):
    file = midi(at(0, "key_signature", key=signature) + tune(63, 68, 70))
    assert names(imported(file, "31-EDO")) == spelled


def test_with_no_signature_the_key_is_found_from_the_notes():
    assert names(imported(midi(tune(68, 70, 72, 73, 75, 68)), "31-EDO")) == "a% b% c' d%' e%' a%"
    assert names(imported(midi(tune(64, 66, 68, 71, 75, 76)), "31-EDO")) == "e f# g# b d#' e'"


def test_playing_by_hand_is_quantised_with_its_chords_and_triplets():
    chance = random.Random(1)
    meant = [(0, 480, 60), (0, 480, 52), (480, 240, 62), (720, 240, 64)]
    meant += [(960, 160, 65), (1120, 160, 67), (1280, 160, 69), (1440, 480, 71)]
    played = [
        event
        for start, length, note in meant
        for event in key(start + 3 + chance.randint(0, 16), length * 7 // 8, note)
    ]
    result = imported(midi(played))
    assert lines(result)[-1] == "[part.0] 1:<e, c> 1/2:d e 1/3:f g a 1:b"
    assert "quantised" in result.remarks[0]


def test_notes_that_a_notation_program_cut_short_have_their_written_lengths():
    result = imported(midi(tune(60, 62, 64, length=455)))
    assert (spans(result), result.remarks) == ("0-1 1-2 2-3", [])


def test_format_0_has_a_part_for_each_channel_and_no_drums():
    programs = at(0, "program_change", program=73) + at(0, "program_change", program=42, channel=1)
    played = tune(72, 74) + tune(48, channel=1) + tune(36, 38, 36, channel=9)
    result = imported(midi(programs + played, kind=0))
    assert result.score.parts == ("flute", "cello")
    assert result.remarks == ["left out: 3 drum notes"]


def test_a_track_gives_its_name_in_any_encoding_and_may_use_another_port():
    bent = at(0, "midi_port", port=1) + at(0, "pitchwheel", pitch=-8192) + tune(62)
    tracks = (
        at(0, "track_name", name="Flûte".encode().decode("latin-1")) + tune(62),
        at(0, "track_name", name="Hautbois d’été".encode("cp1252").decode("latin-1")) + bent,
    )
    result = imported(midi(*tracks))
    assert (result.score.parts, names(result)) == (("flute", "hautbois_d_ete"), "d c")


def test_smpte_time_finds_its_beats_by_the_tempo():
    tempos = at(0, "set_tempo", tempo=600_000) + at(1200, "set_tempo", tempo=300_000)
    played = tune(60, 62, step=600) + key(1200, 600, 64)
    result = imported(midi(tempos + played, division=-25 * 256 + 40))
    assert spans(result) == "0-1 1-2 2-4"
    assert TempoMap(result.score).seconds(4) == pytest.approx(1.8)


def test_a_tempo_that_keeps_changing_keeps_its_time():
    micros = [500_000, 430_000, 610_000, 450_000, 700_000, 520_000]
    tempos = [e for n, tempo in enumerate(micros) for e in at(240 * n, "set_tempo", tempo=tempo)]
    score = imported(midi(tempos, tune(60, 62, 64))).score
    assert TempoMap(score).seconds(3) == pytest.approx(sum(micros) / 2e6, abs=1e-4)


def test_the_pedal_holds_notes_until_it_rises_or_their_key_comes_again():
    pedal = controls(0, (64, 127)) + controls(1440, (64, 0))
    assert spans(imported(midi(pedal + tune(60, 64, 60, 67)))) == "0-2 1-3 2-3 3-4"


def test_a_bend_has_the_range_that_the_file_sets():
    wider = controls(480, (101, 0), (100, 0), (6, 12), (99, 1), (98, 1), (6, 1))
    played = key(0, 240, 60) + key(960, 240, 60)
    assert names(imported(midi(at(0, "pitchwheel", pitch=4096) + wider + played))) == "c# f#"


def test_vibrato_is_counted_and_not_written():
    wobble = [(0, 1500, 0, -1500)[n % 4] for n in range(48)]
    bends = [e for n, pitch in enumerate(wobble) for e in at(20 * n, "pitchwheel", pitch=pitch)]
    result = imported(midi(bends + key(0, 960, 60)), "31-EDO")
    assert (lines(result)[-1], result.remarks) == ("[part.0] 2:c ~", ["left out: 1 vibrato"])


@pytest.mark.parametrize(
    "message",
    [
        [0x7F, 0x7F, 8, 2, 0, 1, 64, 63, 64, 0],
        [0x7E, 0x7F, 8, 1, 0, *b"x" * 16, *[127] * 3 * 64, 63, 64, 0, *[127] * 3 * 63, 0],
        [0x7E, 0x7F, 8, 8, 0, 0, 1, *[64] * 4, 14, *[64] * 7],
    ],
    ids=["one key", "all keys", "an octave"],
)
def test_the_tuning_standard_is_read(message):
    score = imported(midi(at(0, "sysex", data=message) + tune(60, 64)), "24-EDO").score
    assert hertz(score) == pytest.approx([261.63, 320.24], abs=0.01)


def test_velocities_become_levels_and_accents():
    velocities = [50, 52, 48, 70, 50, 51, 100, 102, 99, 100]
    played = [e for n, velocity in enumerate(velocities) for e in key(480 * n, 480, 60, velocity)]
    score = imported(midi(played)).score
    assert [(d.start, d.level, d.ramp) for d in score.dynamics] == [(0, 40, None), (6, 79, None)]
    assert [n.start for n in score.notes if n.velocity > 72] == [3]
