"""The commands that need no daemon, on loops, chords and the other forms of a note line."""

import json
from pathlib import Path

import mido
import pytest

from syntoniq import compile_file
from syntoniqd import ControlError
from tests.support.exporting import generate, run, save, struck

SET = """time_signature(beats=4)
[arp.0] loop 1:c d e f g a b
[pad.0] loop 41:<c, g,>:v50
"""
"""Its loops meet after 287 beats."""


def exported(text, *flags):
    said = generate(text, "--midi=piece.mid", *flags)
    return [(note.beat, note.key) for note in struck(mido.MidiFile("piece.mid"))], said


def test_an_export_that_is_cut_before_the_loops_meet_says_so():
    notes, said = exported(SET, "--part=arp")
    assert len(notes) == 256
    assert "cut at 256 beats" in said
    notes, said = exported("[p.0] loop 1:c d\n[q.0] loop 3:e")
    assert (len(notes), said) == (8, "wrote piece.mid\n")


def test_beats_count_from_the_start_of_the_region():
    flags = "--skip-beats=701", "--beats=3", "--part=arp", "--temper=12-EDO"
    assert exported(SET, *flags)[0] == [(0, 62), (1, 64), (2, 65)]
    assert "--beats N gives it a length" in generate(SET, "--skip-beats=701", status=1)
    assert "would pass the limit" in generate(SET, "--beats=99999999", status=1)


def test_beats_shorten_a_piece_with_an_end_and_never_lengthen_it():
    assert exported("[p.0] 1:c d e", "--beats=2")[0] == [(0, 60), (1, 62)]
    notes, said = exported("[p.0] 1:c d e", "--beats=9")
    assert len(notes) == 3
    assert "the piece ends at beat 3" in said


def test_a_tempo_ramp_goes_on_past_the_meeting_of_the_loops():
    exported("tempo(bpm=60 end_bpm=120 duration=8)\n[p.0] loop 1:c", "--beats=10")
    *_, one, next_one = struck(mido.MidiFile("piece.mid"))
    assert next_one.seconds - one.seconds == pytest.approx(0.5, abs=0.001)


def test_chords_are_listed_for_any_bars_of_an_endless_score():
    listed = json.loads(run("chords", save(SET), "@500-500", "--json").stdout)
    assert [(c["beat"], c["bar"]) for c in listed] == [(1996 + n, 500) for n in range(4)]
    assert [note["name"] for note in listed[0]["notes"]] == ["c,", "g,", "d"]
    for span, refusal in ("@0", "the bars are 1 onwards"), ("@1-99999999", "would pass the limit"):
        with pytest.raises(ControlError, match=refusal):
            run("chords", "piece.stq", span)


def test_fmt_keeps_loops_out_of_the_columns_and_changes_no_note():
    path = save("\n[o.0] loop 1:c  (d   e)\n[p.0] 1:<c   e>:v9 d\n[q.10] 1:c =7/4\n\n[o.0]  stop\n")

    def notes():
        return [(*note[:5], note.segments[0].pitch) for note in compile_file(path).score.notes]

    before = notes()
    assert run("fmt", path).exit_code == 0
    assert Path(path).read_text().splitlines()[-5:] == [
        " [o.0] loop 1:c (d e)",
        " [p.0] 1:<c e>:v9 d",
        "[q.10] 1:c        =7/4",
        "",
        "[o.0] stop",
    ]
    assert notes() == before


def test_doc_describes_a_loop():
    assert "over and over" in run("doc", "loop").stdout
