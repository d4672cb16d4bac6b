import pytest

from tests.support.scoring import compiled, diagnostics, times


def test_a_duration_holds_until_the_next_and_tuplets_are_exact():
    assert times("[p.0] 1/3:c d e 0.5:~ f") == ["0-1/3", "1/3-2/3", "2/3-1", "3/2-2"]


def test_blocks_follow_each_other_and_a_comment_line_ends_none():
    assert times("[p.0] 1:c\n; aside\n[p.1] 1:e\n\n[p.0] 2:g") == ["0-1", "0-1", "1-3"]


def test_lines_may_end_with_a_bar_check():
    text = "\n[p.0] 1:c | d |\n[p.1] 1:e | f |\n[p] 9@0 | | 5@0\n\n[p.0] 1:g |"
    assert times(text) == ["0-1", "0-1", "1-2", "1-2", "2-3"]
    assert [dynamic.start for dynamic in compiled(text).dynamics] == [0, 2]
    assert not diagnostics(text, strict=True)


def test_a_rest_at_the_end_counts_in_the_length():
    score = compiled("[p.0] 1:c 3:~")
    assert score.beat(score.length) == 4


def test_notes_are_in_time_order_then_written_order():
    score = compiled("[p.7] 1:c:~ d e\n[p.03] 1:f 2:g")
    assert [(note.start, note.number) for note in score.notes] == [(0, 7), (0, 3), (1, 3), (2, 7)]


@pytest.mark.parametrize(
    ("note", "sounds"),
    [
        ("1:c:.", "0-3/4"),
        ("1:c:..", "0-1/2"),
        ("1:c:......", "0-1/4"),
        ("2/5:c:.", "0-1/4"),
        ("2/3:c:.", "0-5/12"),
        ("2/3:c:..", "0-1/4"),
        ("1/4:c:.", "0-1/4"),
        ("1/6:c:..", "0-1/6"),
        ("1:c:~ 1/3:c:.", "0-5/4"),
    ],
)
def test_each_dot_takes_a_quarter_beat_down_to_a_quarter(note, sounds):
    assert times(f"[p.0] {note}") == [sounds]


def test_accents_set_the_velocity():
    assert [note.velocity for note in compiled("[p.0] 1:c c:> c:^").notes] == [72, 96, 108]


def test_a_tie_joins_notes_across_holds_blocks_and_tunings():
    (note,) = compiled('[p.0] 1:a:~ ~\nuse_scale(scale="JI")\n[p.0] 1:C').notes
    assert [(s.start, s.end, str(s.pitch)) for s in note.segments] == [
        (0, 2, "440"),
        (2, 3, "330*^1|4"),
    ]


def test_a_tie_sounds_on_through_a_block_without_its_voice():
    score = compiled("[p.0] 1:c:~\n\n[p.1] 2:e\n\n[p.0] 1:c")
    assert [(s.start, s.end) for s in score.notes[0].segments] == [(0, 3), (3, 4)]


def test_an_accent_breaks_a_tie():
    assert times("[p.0] 1:c:~ c:>") == ["0-1", "1-2"]


def test_a_glide_reaches_the_next_pitch_which_is_struck_unless_tied():
    glide, struck = compiled("[p.0] 1:c:& ~ a").notes
    assert (glide.end, glide.segments[0].glide_to) == (2, struck.segments[0].pitch)
    assert times("[p.0] 1:c:&~ ~ a") == ["0-3"]


def test_a_segment_knows_its_text_and_place():
    score = compiled("[c.0] 1:c c c,  1:c:. ; c")
    for note in score.notes:
        (segment,) = note.segments
        assert score.source.text[slice(*segment.span)] == segment.text
    assert len({note.segments[0].span for note in score.notes}) == 4


def test_offsets_count_from_the_bar_check_and_a_hairpin_may_end_in_a_later_block():
    score = compiled("[p.0] 2:c | d\n[p] 10@1< | 90@2>\n\n[p] 0@1\n[p.0] 2:e")
    assert [(d.start, d.level, d.ramp) for d in score.dynamics] == [
        (1, 10, (4, 90)),
        (4, 90, (5, 0)),
        (5, 0, None),
    ]


def test_instruments_are_chosen_by_part_with_a_default():
    score = compiled(
        """midi_instrument(instrument=5) midi_instrument(instrument=9 bank=2 part=p)
        csound_instrument(name="reed" part=p) csound_instrument(number=4)
        csound_global_instrument(name="hall") csound_template(path="a \\"b\\".csd")
        [p.0] 1:c"""
    )
    assert score.midi_instruments == {None: (5, None), "p": (9, 2)}
    assert score.csound_instruments == {"p": "reed", None: 4}
    assert score.csound_global_instruments == (("hall", 3),)
    assert score.csound_template == 'a "b".csd'


def test_the_later_of_two_templates_is_used_with_a_warning():
    text = 'csound_template(path="old.csd") csound_template(path="new.csd")'
    (warning,) = diagnostics(text)
    assert compiled(text).csound_template == "new.csd"
    assert "replaces 'old.csd'" in warning.message
