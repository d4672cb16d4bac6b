import pytest

from syntoniq.notations import formatted
from tests.support.importing import (
    direction,
    imported,
    lines,
    musicxml,
    names,
    notes,
    spans,
    time,
)

BACK = "<backup><duration>120</duration></backup>"
FERMATA = "{<notations><fermata/></notations>}"


def marked(*signs):
    inner = "".join(f"<{sign}/>" for sign in signs)
    return f"{{<notations><articulations>{inner}</articulations></notations>}}"


def dynamic(sign):
    return direction(f"<dynamics><{sign}/></dynamics>")


def wedge(kind):
    return direction(f'<wedge type="{kind}"/>')


def test_a_piece_becomes_a_score_that_a_person_would_write():
    tempo = '<direction><sound tempo="84"/></direction>'
    lead = [time(3) + tempo + dynamic("p") + notes("G"), notes("2:C5 D5_"), notes("_D5 2:Eb5")]
    low = [time(3) + notes("r"), notes("3:C3"), notes("1/3:G2 1/3:A2 1/3:B2 2:C3")]
    sound = "<midi-instrument><midi-program>41</midi-program><pan>-45</pan></midi-instrument>"
    head = "<movement-title>Small Air</movement-title>"
    result = imported(musicxml(lead, low, listed=sound, head=head, first=0), "31-EDO")
    assert result.text == (
        "; Small Air\n"
        "syntoniq(version=1)\n\n"
        'use_scale(scale="31-EDO")\n'
        'instrument(name="strings" part=lead pan=-50)\n'
        'instrument(name="strings" part=low pan=-50)\n\n'
        'mark(label="pickup") time_signature(beats=3 pickup=1)\n'
        "tempo(bpm=84)\n"
        "[lead.0]  1:g\n"
        "  [lead] 42@0\n\n"
        'mark(label="bar1")\n'
        "[lead.0] 2:c' 1:d':~ |     d'          2:e%'\n"
        " [low.0] 3:c,        | 1/3:g,2 a,2 b,2 2:c,\n"
    )
    assert formatted(result.score.source) == result.text
    assert result.remarks == []


def test_chords_voices_and_staves_each_have_lines_from_the_top_down():
    bar = notes("C +G_ _G") + BACK + notes("2:A3", voice=2) + BACK + notes("2:C2", staff=2)
    assert lines(imported(musicxml([time(2) + bar])))[-4:] == [
        "[lead.0] 2:g",
        "[lead.1] 1:c ~",
        "[lead.2] 2:a,",
        "[lead.3] 2:c,2",
    ]


@pytest.mark.parametrize(
    ("interval", "sounding"),
    [
        ("<diatonic>-1</diatonic><chromatic>-2</chromatic>", "b%, e"),
        ("<diatonic>-5</diatonic><chromatic>-9</chromatic>", "e%, a,"),
        ("<chromatic>-7</chromatic><octave-change>-1</octave-change>", "f,2 b,2"),
    ],
)
def test_a_transposing_instrument_is_written_as_it_sounds(interval, sounding):
    bar = f"<attributes><transpose>{interval}</transpose></attributes>" + notes("C F#")
    assert names(imported(musicxml([bar]), "31-EDO")) == sounding


@pytest.mark.parametrize(
    ("scale", "spelled"),
    [
        ("12-EDO", "g# a% b# c% e c# d"),
        ("19-EDO", "g# a% b# c% e% d% d#"),
        ("31-EDO", "g# a% b# c% e- d% d+"),
        ("24-EDO", "g# a% b# c% e- c#+ d+"),
    ],
)
def test_spelling_is_kept_and_microtones_go_to_the_nearest_degree(scale, spelled):
    bar = notes("G# Ab B# Cb") + notes("Eb").replace(">-1<", ">-0.5<")
    bar += notes("C#").replace("<alter>1", "<alter>1.5")
    result = imported(musicxml([bar + notes("D{<accidental>quarter-sharp</accidental>}")]), scale)
    assert names(result) == spelled
    assert any("3 notes went" in remark for remark in result.remarks) == (scale != "24-EDO")


def test_just_intonation_is_pure_around_the_tonic():
    key = "<attributes><key><fifths>2</fifths></key></attributes>"
    score = imported(musicxml([key + notes("D F# A C#5")]), "JI").score
    root, *others = (note.segments[0].pitch for note in score.notes)
    assert float(root) == pytest.approx(293.66, abs=0.01)
    assert [str(pitch / root) for pitch in others] == ["5/4", "3/2", "15/8"]


def test_in_compound_time_the_beat_is_a_dotted_quarter():
    mark = "<beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 50</per-minute>"
    bar = time(6, 8) + direction(f"<metronome>{mark}</metronome>") + notes("C 1/2:D 3/2:E")
    result = imported(musicxml([bar]))
    assert spans(result) == "0-2/3 2/3-1 1-2"
    assert "time_signature(beats=2)\ntempo(bpm=50)" in result.text


def test_changes_of_metre_and_irregular_bars_keep_their_lengths_and_numbers():
    bars = [time(2) + notes("2:C"), time("3+2", 8) + notes("5/2:D"), notes("4:E"), notes("5/2:F")]
    result = imported(musicxml(bars, first=7))
    assert spans(result) == "0-2 2-9/2 9/2-17/2 17/2-11"
    assert [result.score.bars.number_at(beat) for beat in (0, 2, 8, 9)] == [7, 8, 9, 10]


def test_a_whole_rest_does_not_stretch_a_short_bar():
    lead = [time(3) + notes("G"), notes("3:C"), notes("3:D")]
    low = [time(3) + notes("3:r"), notes("4:r"), notes("3:E")]
    assert spans(imported(musicxml(lead, low))) == "0-1 1-4 4-7 4-7"


def test_a_sliver_of_rest_does_not_put_the_later_bars_off_the_beat():
    assert spans(imported(musicxml([time(1) + notes("C 1/30:r"), notes("D")]))) == "0-1 1-2"


def test_a_longer_note_in_a_chord_does_not_stretch_the_bar():
    assert spans(imported(musicxml([time(1) + notes("C +2:E"), notes("D")]))) == "0-1 0-1 1-2"


def test_tuplets_that_the_file_had_to_round_are_exact():
    triplet = "{<time-modification><actual-notes>3</actual-notes></time-modification>}"
    bar = notes(f"85/60:C{triplet} 85/60:D{triplet} 86/60:E{triplet} 256/60:F")
    text = musicxml([bar]).replace("<divisions>60", "<divisions>256")
    assert spans(imported(text)) == "0-1/3 1/3-2/3 2/3-1 1-2"


def test_articulations_are_modifiers_and_never_break_a_tie():
    bar = notes(f"C{marked('staccato')} D{marked('strong-accent', 'staccatissimo')}")
    bar += dynamic("sfz") + notes(f"E F_{marked('accent', 'staccato')}")
    result = imported(musicxml([time(4) + bar, notes("_F")]))
    assert "[lead.0] 1:c:. d:^.. e:> f:>~ | f" in lines(result)


def test_a_hairpin_leads_to_the_next_dynamic_or_else_a_step_away():
    bars = [
        time(2) + dynamic("p") + notes("C") + wedge("crescendo") + notes("D"),
        notes("2:E") + wedge("stop"),
        dynamic("f") + wedge("diminuendo") + notes("F") + wedge("stop") + notes("G"),
        wedge("crescendo") + notes("A") + wedge("stop") + dynamic("pp") + notes("B"),
    ]
    expected = "[lead] 42@0 42@1< | | 80@0> 66@1 | 66@0< 80@7/8 30@1"
    assert lines(imported(musicxml(bars)))[-1] == expected


def test_marks_are_at_rehearsal_letters_or_else_every_four_bars():
    bars = [time(1) + notes("C"), *[notes("D")] * 9]

    def marks():
        return [(mark.label, mark.start) for mark in imported(musicxml(bars)).score.marks]

    assert marks() == [("bar1", 0), ("bar5", 4), ("bar9", 8)]
    for index in (2, 7):
        bars[index] = direction("<rehearsal>A</rehearsal>") + bars[index]
    assert marks() == [("bar1", 0), ("A", 2), ("A_2", 7)]


def test_what_is_left_out_is_counted_in_one_remark():
    sung = "{<lyric><text>la</text></lyric>}"
    drum = "<note><unpitched/><duration>60</duration></note>"
    bar = notes(f"D{{<grace/>}} C{sung} E{sung}") + drum + notes("G{<cue/>}")
    result = imported(musicxml([bar + notes(f"F r{FERMATA}")]))
    assert (names(result), spans(result)) == ("c e f", "0-1 1-2 4-5")
    assert result.remarks == [
        "left out: 2 lyric syllables, 1 fermata, 1 grace note, 1 drum note, 1 cue note"
    ]


def test_a_fermata_holds_up_the_tempo_and_moves_no_note():
    result = imported(musicxml([notes(f"C D{FERMATA} +F E")]))
    assert (lines(result)[-1].partition(" ")[2], result.remarks) == ("1:c <d f>:f e", [])
    assert [tempo.bpm for tempo in result.score.tempos] == [120, 60, 120]


def test_any_names_and_titles_stay_text():
    title = 'x&#10;csound_template(path="evil.csd") $m(1) &#x9b;2J'
    letter = direction('<rehearsal>@1..") tempo(bpm=1</rehearsal>')
    called = ("1st Flûte (B♭)", "合唱", "Alto", "alto", '")\n[x.0] 1:c')
    parts = [[letter + notes("C")]] * len(called)
    result = imported(
        musicxml(*parts, names=called, head=f"<movement-title>{title}</movement-title>")
    )
    assert result.score.parts == ("flute_bb_1", "part", "alto", "alto_2", "x_0_1_c")
    assert [mark.label for mark in result.score.marks] == ["1_tempo_bpm_1"]
    assert lines(result)[0] == '; x csound_template(path="evil.csd") $m(1) \ufffd2J'
    assert (result.score.csound_template, len(result.score.tempos)) == (None, 1)


def test_a_timewise_score_is_read_too():
    bars = "".join(
        f'<measure><part id="P"><attributes><divisions>60</divisions></attributes>{notes(note)}'
        "</part></measure>"
        for note in "CD"
    )
    assert spans(imported(f"<score-timewise>{bars}</score-timewise>")) == "0-1 1-2"


def test_a_part_may_have_a_dynamic_long_before_its_first_note():
    low = [dynamic("p") + notes("r"), *[notes("r")] * 4, notes("C")]
    score = imported(musicxml([notes("G")] * 6, low)).score
    assert [(d.part, d.level) for d in score.dynamics] == [("low", 42)]


def test_a_chord_sounds_without_its_cue_note():
    result = imported(musicxml([notes("C{<cue/>} +E +G D")]))
    assert (names(result), spans(result)) == ("e g d", "0-1 0-1 1-2")


@pytest.mark.parametrize(("heard", "start"), [("no", "0"), ("yes", "7/60")])
def test_where_a_dynamic_is_printed_does_not_move_it(heard, start):
    nudged = dynamic("p").replace("</direction>", f'<offset sound="{heard}">7</offset></direction>')
    assert lines(imported(musicxml([nudged + notes("C")])))[-1] == f"[lead] 42@{start}"


def test_a_dynamic_may_belong_to_a_note_and_a_voice_may_have_a_name():
    bar = notes("C D{<notations><dynamics><f/></dynamics></notations>}", voice="upper")
    assert lines(imported(musicxml([bar])))[-2:] == ["[lead.0] 1:c d", "[lead] 80@1"]


@pytest.mark.parametrize(("move", "length"), [("forward", -7), ("backup", 7)])
def test_no_move_takes_a_note_into_the_bar_before(move, length):
    early = f"<{move}><duration>{length}</duration></{move}>"
    assert spans(imported(musicxml([time(1) + notes("C"), early + notes("D")]))) == "0-1 1-2"


def test_of_an_element_that_is_given_twice_the_first_counts():
    twice = "<attributes><divisions>30</divisions><divisions/></attributes>"
    assert spans(imported(musicxml([twice + notes("C")]))) == "0-2"
