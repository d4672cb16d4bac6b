"""Lines that go round, in a piece with an end and in one without."""

import pytest

from syntoniq.excerpts import lasting
from syntoniq.score.score import name_in
from tests.support.scoring import compiled, diagnostics, only_error, underlined


def heard(score, part="a"):
    """The part's notes as 'name@start-end'."""
    score = compiled(score) if isinstance(score, str) else score
    return " ".join(
        f"{name_in(n.segments[0].text)}@{score.beat(n.start)}-{score.beat(n.end)}"
        for n in score.notes
        if n.part == part
    )


def names(score, part="a"):
    return " ".join(word.partition("@")[0] for word in heard(score, part).split())


def test_a_loop_goes_on_through_blocks_and_is_cut_by_the_next_line_of_its_voice():
    text = "[a.0] loop 3/2:c | d\n[b.0] 1:c | 1:c\n\n[b.0] 2:c\n\n[a.0] {}\n[b.0] 1:c"
    assert heard(text.format("stop")) == "c@0-3/2 d@3/2-3 c@3-4"
    assert heard(text.format("1:g")) == "c@0-3/2 d@3/2-3 c@3-4 g@4-5"
    assert heard(text.format("loop 3:g")) == "c@0-3/2 d@3/2-3 c@3-4 g@4-5"


def test_a_block_of_loops_and_dynamics_takes_no_time():
    score = compiled("[a.0] loop 1:c\n[a] 20@0< 90@2\n\n[b.0] 3:c")
    assert (heard(score), heard(score, "b")) == ("c@0-1 c@1-2 c@2-3", "c@0-3")
    assert (score.dynamics[0].ramp, score.endless) == ((2, 90), None)


def test_loop_and_stop_are_still_names_for_notes():
    scale = 'define_scale(scale="s") << 1 loop 3/2 stop >> use_scale(scale="s")\n'
    assert names(scale + "[a.0] 1:loop stop") == "loop stop"


def test_a_loop_follows_each_tuning_also_in_a_repeat_that_transposes():
    score = compiled(
        'set_base_pitch(absolute=100) mark(label="x")\n[a.0] loop 1:c\n[b.0] 1:c\n'
        'set_base_pitch(relative=3/2)\n[b.0] 1:c\nmark(label="y")\n'
        'repeat(start="x" end="y" transpose=7/6)\n[b.0] 1:c'
    )
    for part in "ab":
        found = [str(n.segments[0].pitch) for n in score.notes if n.part == part]
        assert found == ["100", "150", "350/3", "175", "150"]


def test_a_running_loop_keeps_its_place_in_a_repeat_and_one_that_has_ended_is_copied():
    text = 'mark(label="x")\n[a.0] loop 1:c d e\n[b.0] 2:c\n{}\nmark(label="y") '
    text += 'repeat(start="x" end="y" {})\n[b.0] 2:c'
    assert names(text.format("", "")) == "c d e c d e"
    assert names(text.format("\n[a.0] stop", "")) == "c d c d"
    assert heard(text.format("", "omit=a")) == "c@0-1 d@1-2 d@4-5 e@5-6"
    assert heard(text.format("", "omit=b"), "b") == "c@0-2 c@4-6"


def test_a_repeat_that_transposes_leaves_drums_alone():
    score = compiled(
        'instrument(name="kit") mark(label="x")\n[a.0] 1:kick\n'
        'mark(label="y") repeat(start="x" end="y" transpose=3/2)'
    )
    assert len({note.segments[0].pitch for note in score.notes}) == 1


def test_notes_in_turn_may_be_chords_rests_and_turns():
    assert names("[a.0] loop 1:(c <e g> ~ (a b))") == "c e g a c e g b"
    assert [n.velocity for n in compiled("[a.0] loop 1:(c d:v20):v99").notes] == [99, 20]


def test_a_tie_or_glide_goes_round_to_the_top():
    assert heard("[a.0] loop 1:c d c:~\n[b.0] 7:c") == "c@0-1 d@1-2 c@2-4 d@4-5 c@5-7"
    (drone,) = compiled("[a.0] loop 2:c:&~ c':&~\n[b.0] 3:~").notes
    top = drone.segments[1].pitch
    assert (drone.end, (top / drone.segments[1].glide_to).cents) == (3, pytest.approx(600))


@pytest.mark.parametrize(
    ("lines", "beats"),
    [
        ("[a.0] loop 1:c d\n[a.1] loop 1/2:c d e", 6),
        ("[a.0] loop 1:c (d e f)", 6),
        ("[b.0] 5:c\n\n[a.0] loop 2:c\n\n[b.0] stop", 7),
        ("[a.0] loop 16:c\n[a.1] loop 15:c\n[a.2] loop 7:c", 256),
    ],
)
def test_an_endless_score_has_its_notes_until_the_loops_meet(lines, beats):
    score = compiled(lines)
    assert score.endless and score.beat(score.length) == beats
    assert max(note.end for note in score.notes) == score.length


def test_chance_is_decided_by_the_voice_and_the_beat_alone():
    def beats(text, part="a"):
        score = lasting(compiled(text), 2000)
        return [score.beat(note.start) for note in score.notes if note.part == part]

    half = beats("[a.0] loop 1:c:?")
    assert half == beats("[b.0] loop 1/7:c:?\n[a.0] loop 1:d:? e:?50")
    assert half != beats("[a.1] loop 1:c:?")
    assert len(half) == pytest.approx(1000, abs=70)
    assert len(beats("[a.0] loop 1:c:?25")) == pytest.approx(500, abs=70)
    assert beats("[a.0] loop 1:<c e>:?") == sorted(half * 2)
    written = compiled("[a.0] 1:c:?" + " c:?" * 39)
    assert [note.start for note in written.notes] == [beat for beat in half if beat < 40]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("[a.0] loop", "loop", "this loop is empty"),
        ("[a.0] loop c d", "c", "needs a duration"),
        ("[a.0] loop (c d)", "(c d)", "needs a duration"),
        ("[a.0] loop 1:c (d x)", "x", "no note 'x'"),
        ("[a.0] loop 1:(c d", "1:(c d", "no closing ')'"),
        ("[a.0] loop 1:(c 2:d)", "2:d", "no duration of its own"),
        ("[a.0] loop 1:()", "1:()", "this turn is empty"),
        ("[a.0] loop 1:c:f", "1:c:f", "cannot have a fermata"),
        ("[a.0] 1:(c d)", "1:(c d)", "belong in a loop"),
        ("[a.0] 1:c:~\n\n[a.0] loop 1:c", "1:c:~", "a tie cannot run on into 'loop'"),
        ("[a.0] loop 1:c\n\n[a.0] stop 1:c", "stop", "nothing may follow"),
        ("[a.0] loop 1:c\n[a] 9@0 | 9@0", "[a]", "no bars to check"),
        (
            'use_scale(scale="22-EDO")\n[a.0] loop 1:c+\n[b.0] 1:c\nreset_tuning()\n[b.0] 1:c',
            "c+",
            "12-EDO",
        ),
        ('instrument(name="kit")\n[a.0] loop 1:kick:~ hat', "1:kick:~", "no tie or glide"),
        ("[a.0] loop 1/99999999:c", "loop", "notes a second, and the limit is 2,000"),
        ("[a.0] loop 1/9999:c\n[b.0] 4000000:c", "loop", "limit of 1,000,000 events"),
        (f"[a.0] loop 1:{'(' * 9999}c{')' * 9999}", "(((", "nested more than 16 deep"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_one_error_at_its_place(text, place, words):
    error = only_error(f"\n{text}")
    assert words in error.message
    assert underlined(error.place).startswith(place)


def test_stopping_what_is_not_looping_is_a_warning():
    (warning,) = diagnostics("\n[a.0] 1:c\n[a.1] stop")
    assert (warning.severity, underlined(warning.place)) == ("warning", "stop")
