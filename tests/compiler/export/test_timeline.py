import json
from pathlib import Path

from tests.support.exporting import generate, run, save

PIECE = """set_base_pitch(absolute=100) mark(label="é")
[p.0] 1/3:c:&~ 2/3:c'
[p] 10@0< 20@1/2
mark(label="z") repeat(start="é" end="z" times=2)
"""


def test_text_lists_each_event_with_repeats_indented():
    generate(PIECE.replace(" times=2", ""), "--text=out")
    assert Path("out").read_text("utf-8").splitlines() == [
        " 0: tempo: 72 [0,1)",
        " 0: mark é [60,64)",
        " 0: [p.0] v=72",
        "      1/3:c:&~ = 100 at 0 .. 200 until 1/3 [72,80)",
        "   -> 2/3:c' = 200 at 1/3 until 1 [81,87)",
        " 0: [p] @10 .. 20 at 1/2 [92,97)",
        " 1/2: [p] @20 [98,104)",
        " 1: mark z [116,119)",
        " 1: begin repeat from é [134,138)",
        "  1: [p.0] v=72",
        "       1/3:c:&~ = 100 at 1 .. 200 until 4/3 [72,80)",
        "    -> 2/3:c' = 200 at 4/3 until 2 [81,87)",
        "  1: [p] @10 .. 20 at 3/2 [92,97)",
        "  3/2: [p] @20 [98,104)",
        " 2: end repeat at z [143,146)",
    ]


def test_json_has_exact_times_and_spans_in_bytes():
    generate(PIECE, "--json=out")
    timeline = json.loads(Path("out").read_bytes())
    note = next(event["data"]["Note"] for event in timeline["events"] if "Note" in event["data"])
    glide = note["value"]["pitches"][0]
    assert Path("piece.stq").read_bytes()[slice(*glide["span"])] == b"1/3:c:&~"
    assert (glide["end_time"], glide["end_pitch"], timeline["time_lcm"]) == ([1, 3], "200", 6)


def test_one_copy_of_a_repeat_ends_before_the_next_begins():
    generate(PIECE, "--json=out")
    kinds = [kind for e in json.loads(Path("out").read_bytes())["events"] for kind in e["data"]]
    assert [kind for kind in kinds if "Repeat" in kind] == ["RepeatStart", "RepeatEnd"] * 2


def test_json_names_the_instruments():
    text = 'midi_instrument(instrument=5) csound_instrument(name="Pad" part=p)\n[p.0] 1:c'
    generate(text, "--json=out")
    timeline = json.loads(Path("out").read_bytes())
    assert timeline["midi_instruments"] == {"": {"instrument": 5, "bank": None}}
    assert timeline["csound_instruments"] == {"p": {"name": "Pad"}}


def test_music_that_never_ends_is_exported_as_its_lead_in_and_one_period():
    save("Root = [ p: 60; # again; p: 62; p: 64; @ again ]\n", "piece.seq")
    result = run("generate", "--score=piece.seq", "--text=out", "--midi=m", "--csound=c", "--scl=s")
    assert result.exit_code == 0, result.output
    assert Path("out").read_text().count("v=") == 3
