import pytest

from tests.support.scoring import diagnostics, only_error, underlined

GRID = 'define_manual_mapping(mapping="m") <<'
SCALE = 'define_scale(scale="s") <<'
STEPS = 'define_isomorphic_mapping(mapping="m" steps_h=2 steps_v=5)'
PLACE = f'{STEPS} place_mapping(layout="l" mapping="m" keyboard="piano" anchor_row=1'
DUET = "\n[a.0] 2:e\n[b.0] 2:g"

# The score, the text that its one error underlines, and words from its message or hint.
REFUSED = [
    ("tempo(bpm=90) [a.0] 2:e\n[b.0] 2:g", "[a.0]", "same line as a directive"),
    (f"{SCALE} 1 x >> [a.0] 2:e", "[a.0]", "same line as a directive"),
    ("tempo\n\n(bpm=90)", "tempo", "line break before '('"),
    ("tempo ; (brisk)\n(bpm=90)", "tempo", "line break before '('"),
    ("\n[ a.0] 2:e", "[ a.0]", "write [a.0]"),
    (f"{DUET}\n[b\t] 9@0", "[b\t]", "write [b]"),
    ("\n[a.0]2:e f", "2:e", "space after ']'"),
    (f"{DUET}\n[b]9@0", "9@0", "space after ']'"),
    (f"{DUET}\n[b] 9@0/2< 20@1", "0/2", "write 0"),
    ("\n[a.0] 1:e | f\n[a] 9@1/2 | 20@0.0/4", "0.0/4", "write 0"),
    ("tempo(bpm=90 start_time=0.0)", "0.0", "zero"),
    ("tempo(bpm=90 start_time=0/2)", "0/2", "zero"),
    ('csound_global_instrument(name="hall" tail=0)', "0", "zero"),
    ("midi_instrument(instrument=1 bank=6/3)", "6/3", "write 2"),
    ('define_generated_scale(scale="s" divisions=22.0)', "22.0", "write 22"),
    (f"{PLACE} anchor_col=1 cols_left=0/1)", "0/1", "write 0"),
    (f"{PLACE} anchor_col=-3)", "-3", "negative"),
    (STEPS.replace("=5", "=-5"), "-5", "negative"),
    ('define_generated_scale(scale="s" cycle_ratio=2*3/2)', "2*3/2", "write a number"),
    ('define_generated_scale(scale="s" divided_interval=9^1|2)', "9^1|2", "write a number"),
    ("set_base_pitch(relative=-50c)", "-50c", "write 1/2*^23|24"),
    (f"{SCALE} 1 x 7\\12 y >>", "7\\12", "write ^7|12"),
    ('define_generated_scale(scale="s" cycle_ratio=1902c)', "1902c", "write a number"),
    ("concert_pitch(a=415)", "concert_pitch", "an extension"),
    ('use_scale(scale="vallotti")', '"vallotti"', "built-in-scales"),
    ("set_base_pitch(absolute=100*2.5/2^1|3)", "100*2.5/2^1|3", "as 5/4"),
    (f"{SCALE} 1 x 1.25^1|2 y >>", "1.25^1|2", "as 5/4"),
    (f"{SCALE} 1 x 3/2 ; fifth\n y >>", "y", "later line than its pitch"),
    (f"{SCALE} 1 x\n y >>", "y", "later line than its pitch"),
    (f"{GRID} @e f >>", "<<", "line of '<<'"),
    (f"{GRID} @e f\n>>", "<<", "line of '<<'"),
    (f"{GRID}\n@e f >>", ">>", "line of '>>'"),
    (f"{GRID}\n\n@e f\n>>", "", "blank line"),
    (f"{GRID}\n@e f\n \ng a\n>>", " ", "blank line"),
    (f"{GRID}\n@e f\n\n>>", "", "blank line"),
    (f"check_pitch(note=e' part=a part=b){DUET}", "e'", "one note between parts"),
]


@pytest.mark.parametrize(("text", "culprit", "words"), REFUSED)
def test_only_strict_refuses_what_the_reference_cannot_read(text, culprit, words):
    assert not diagnostics(text)
    error = only_error(text, strict=True)
    assert (error.code, underlined(error.place)) == ("extension", culprit)
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    "text",
    [
        "tempo ( ; brisk\n bpm = 90.5 start_time=0.5\n) ; [a.0]\n  [a.0]\t2:e",
        f"{DUET}\n[b] 9@0 10@10/20 ; 9@0/2",
        f"{PLACE} anchor_col=0 cols_left=0)",
        "set_base_pitch(absolute=100.5*3/2^-1|3*^0|5)",
        f"{SCALE} 1 x y\n\n 1.5 z >>",
        f"\n{GRID} ; keys\n  @e f ; home\n  >>",
        f"check_pitch(note=e note=e part=a part=b){DUET}",
    ],
)
def test_strict_takes_their_near_neighbours(text):
    assert not diagnostics(text, strict=True)


@pytest.mark.parametrize("value", ['"2"', "2,", "x", "1/0", '"1.5,"'])
def test_a_malformed_value_is_no_extension(value):
    found = diagnostics(f"tempo(bpm=9 start_time={value})", strict=True)
    assert found == diagnostics(f"tempo(bpm=9 start_time={value})")
