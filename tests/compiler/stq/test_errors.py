import pytest

from syntoniq import compile_text
from tests.support.scoring import diagnostics, only_error, underlined

A, B, AGAIN = '\nmark(label="a")\n', '\nmark(label="b")\n', '\nrepeat(start="a" end="b")\n'
GRID = 'define_manual_mapping(mapping="m") <<'

# The score, the text that its one error underlines, and words from its message or hint.
MISTAKES = [
    ("tempo(bpm=60, start_time=1)", "60,", "not commas"),
    ("tempo(bpm=60,start_time=1)", ",", "not commas"),
    ('use_scale(scale="JI", part=p)\n[p.0] 1:A', ",", "not commas"),
    ('use_scale(part=p, scale="JI")\n[p.0] 1:A', "p,", "not commas"),
    ("tempo(bpm=60,5)", "60,5", "with a point"),
    (f"mark(label=“a”)\n[p.0] 1:c{B}{AGAIN}", "“a”", "curly quote"),
    ("mark(label='a')", "'a'", "double quotes"),
    ("mark(label=a)", "a", 'write label="a"'),
    ('set_base_pitch(relative="^1|12")', '"^1|12"', "without quotes"),
    ('mark(label="a\\n")', "\\n", "backslash"),
    ('mark(label="a)\n[p.0] 1:c', '"a)', "no closing"),
    ('mark(label="a"\n[p.0] 1:c', "mark", "no closing ')'"),
    ("tempo(bpm=\n)", "bpm", "no value"),
    ("tempo(90)", "90", "every parameter is named"),
    ("tempo(bpm=1 bpm=2)", "bpm", "twice"),
    ("tempo()", "tempo", "needs 'bpm'"),
    ("tempo(bpm=0)", "0", "above zero"),
    ("tempo(bpm=-3)", "-3", "negative"),
    ("tempo(bpm=1.2345)", "1.2345", "three decimal places"),
    ("tempo(bpm=9 end_bpm=3)", "tempo", "both or neither"),
    ("tempo(bpm=9 end_bpm=3 duration=2) tempo(bpm=5 start_time=1)", "tempo", "starts inside"),
    ("Tempo(bpm=60)", "Tempo", "lower case"),
    ("tempo(BPM=60)", "BPM", "lower case"),
    (f'makr(label="a")\n[p.0] 1:c{B}{AGAIN}', "makr", "did you mean 'mark'"),
    ("set_base_pitch()", "set_base_pitch", "exactly one"),
    ("set_base_pitch(relative=^1/12)", "^1/12", "with a bar"),
    ("midi_instrument(instrument=129)", "129", "from 1 to 128"),
    ("midi_instrument(instrument=1 part=q)\n[p.0] 1:c", "q", "no note line"),
    ("csound_instrument(number=1 part=q)\n[p.0] 1:c", "q", "no note line"),
    ("csound_instrument(number=1) csound_instrument(number=2)", "csound_instrument", "already"),
    ('csound_instrument(name="a\\" 0 1")', '"a\\" 0 1"', "Csound name"),
    ("reset_tuning(part=p part=p)\n[p.0] 1:c", "p", "twice"),
    ("syntoniq(version=1)", "syntoniq", "twice"),
    ("\n# a comment", "# a comment", "starts with ';'"),
    ("\n[p.0] 1:c:~\n\n[p,0] 1:c", "[p,0] 1:c", "[melody.0]"),
    ("\n[p] 1:c", "1:c", "note number"),
    ("\n[p.0] 1:c♯ d\n[p.1] 2:e", "1:c♯", "is written '#'"),
    ("\n[p.0] 1:c’", "1:c’", "curly quote"),
    ("\n[p.0] 1:c\u200b", "1:c\u200b", "U+200B"),
    ("\n[p.0] 1:C", "C", "letter case"),
    ("\n[p.0] 1:eb", "eb", "e%"),
    ("\n[p.0] 1:c''", "1:c''", "'2"),
    ("\n[p.0] 1:c~ c", "1:c~", "1:c:~"),
    ("\n[p.0] 2c d", "2c", "2:c"),
    ("\n[p.0] c d\n[p.1] 4:e", "c", "needs a duration"),
    ("\n[p.0] 0:c", "0:c", "above zero"),
    ("\n[p.0] 1/0:c", "1/0:c", "divides by zero"),
    ("\n[p.0] 1:c:.~ c", "1:c:.~", "both"),
    ("\n[p.0] 1:c:>^", "1:c:>^", "both"),
    ("\n[p.0] 1:c:&& c", "1:c:&&", "twice"),
    ("\n[p.0] 1:c:~", "1:c:~", "tie never ends"),
    ("\n[p.0] 1:c:& ~", "1:c:&", "glide never ends"),
    ("\n[p.0] | 1:c", "|", "cannot start"),
    ("\n[p.0] 1:c |\n[p.1] 1:c", "[p.1]", "0 bar checks"),
    ("\n[p.0]", "[p.0]", "empty"),
    ("\n[p.0] 1:c\n[p.00] 1:c", "[p.00]", "blank line"),
    ("\n[p.0] 1:c | d\n[p.1] 2:c", "[p.1]", "0 bar checks"),
    ("\n[p.0] 1:c | d e\n[p.1] 1:c | d\n[p.2] 1:c | d", "d e", "bar 2 of this line has 2 beats"),
    ("\n[p.0] 1:c\n\n[p] 3@0", "[p]", "no note line"),
    ("\n[p.0] 1:c\n[q] 3@0", "[q]", "no note line yet"),
    ("\n[p.0] 1:c\n[p] 128@0", "128@0", "0 to 127"),
    ("\n[p.0] 1:c\n[p] 3@2", "3@2", "past the end"),
    ("\n[p.0] 1:c\n[p] 3@1 4@1", "4@1", "must rise"),
    ("\n[p.0] 1:c\n[p] 3@0< 3@1", "3@1", "louder"),
    ("\n[p.0] 1:c\n[p] 3@0>", "3@0>", "never ends"),
    ("\n[p.0] 1:c | c\n[p] 3@0", "[p]", "bar checks"),
    ('use_scale(scale="ji")\n[p.0] 1:A E', '"ji"', "did you mean 'JI'"),
    ('use_scale(scale="400-EDO")', '"400-EDO"', "divisions=400"),
    ('use_scale(scale="JI")\n[p.0] 1:A+', "A+", "just intonation has none"),
    ('define_scale(scale="JI") << 1 x >>', '"JI"', "built in"),
    ('define_scale(scale="s") << ^1|6 x ^2|12 y >>', "^2|12", "already has this pitch"),
    ('define_scale(scale="s") << 1 x 2 >>', "2", "no note name"),
    ('define_scale(scale="s") << 1 x\nuse_scale(scale="s")\n[p.0] 1:x', "<<", "no closing"),
    (
        'define_scale(scale="s" cycle_ratio=1) <<1 x>> use_scale(scale="s")\n[p.0] 1:x',
        "1",
        "above 1",
    ),
    ('define_generated_scale(scale="s" divisions=1)', "1", "2 or more"),
    ('restore_pitch(note=c var="v")', '"v"', "no pitch is saved"),
    ('save_pitch(note=q var="v") restore_pitch(note=c var="v")', "q", "no note 'q'"),
    ("check_pitch(note=c)", "check_pitch", "at least two"),
    (f"{A}{A}", '"a"', "already a mark"),
    (f"{A}{AGAIN}", '"b"', "no mark"),
    (f"{A}{B}{AGAIN}", "repeat", "must come before"),
    (f"{A}[p.0] 1:c:~{B}[p.0] 1:c{AGAIN}", "repeat", "past the end mark"),
    (f"{A}[p.0] 1:c{B}[p.0] 1:c:&{AGAIN}[p.0] 1:c", "repeat", "into a repeat"),
    (f"{A}tempo(bpm=1 end_bpm=2 duration=2)\n[p.0] 1:c{B}{AGAIN}", "repeat", "finish inside"),
    (f"{GRID} c d >>", "<<", "no anchor"),
    (f"{GRID} @c @d >>", "@d", "one anchor"),
    (f"{GRID} @c d\ne >>", "e", "equally long"),
    (f"{GRID} @q >>", "q", "no note 'q'"),
]


@pytest.mark.parametrize(("text", "culprit", "words"), MISTAKES)
def test_one_mistake_is_one_error_that_names_its_cause(text, culprit, words):
    error = only_error(text)
    assert underlined(error.place) == culprit
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize("text", ["", "; nothing", "[p.0] 1:c", "syntoniq(version=2)"])
def test_a_score_starts_with_its_version(text):
    assert [d.code for d in compile_text(text).diagnostics] == ["version"]


def test_errors_of_syntax_and_of_meaning_come_in_one_run_in_file_order():
    text = '\n[p.0] 1:c:~ ? q\n???\ntempo(bpm=0) use_scale(scale="x")\n[p.0] 1:c\n[p.1] 2:c'
    assert [(d.place.line, d.code) for d in diagnostics(text)] == [
        (2, "syntax"),
        (2, "unknown-note"),
        (3, "syntax"),
        (4, "value"),
        (4, "unknown-scale"),
        (6, "bar-check"),
    ]


def test_uneven_lines_show_the_beats_of_each():
    error = only_error("\n[p.0] 4:c\n[p.1] 7/2:c\n[p.2] 4:c")
    assert "7/2 beats" in error.message
    assert [(p.line, p.message) for p in error.related] == [(2, "4 beats"), (4, "4 beats")]


def test_an_error_deep_in_a_directive_shows_where_the_directive_starts():
    error = only_error("\ntempo(\n  bpm=0\n)")
    assert (error.place.line, [p.line for p in error.related]) == (3, [2])


def test_a_directive_may_spread_over_lines_with_comments():
    assert not diagnostics("tempo ; why\n ( ; fast\n\n bpm = 90 ; so\n )")
