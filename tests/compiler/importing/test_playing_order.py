import pytest

from tests.support.importing import (
    CLOSE,
    OPEN,
    direction,
    ending,
    imported,
    musicxml,
    names,
    notes,
    spans,
    time,
)

C, D, E, F, G = map(notes, "CDEFG")
SEGNO, CODA = direction("<segno/>"), direction("<coda/>")


def words(text):
    return direction(f"<words>{text}</words>")


def sound(attribute):
    return f"<sound {attribute}/>"


def piece(first, *others, beats=1, **options):
    return imported(musicxml([time(beats) + first, *others], **options))


ORDERS = {
    "c d d e": [C, OPEN + D + CLOSE, E],
    "c c d d": [C + CLOSE, D + CLOSE],
    "c c c d": [C + CLOSE.replace("/>", ' times="3"/>'), D],
    "c d c e f f": [C, ending(1, D + CLOSE), ending(2, E), OPEN + F + CLOSE],
    "c d c d c e": [C, ending("1, 2", D + CLOSE), ending(3, E)],
    "c d e c f": [C, ending(1, D), E + CLOSE, ending(2, F)],
    "c d c e": [C, ending(1, D + CLOSE), E],
    "c c d e c d": [C + CLOSE, D + words("Fine"), E + words("D.C. al Fine")],
    "c d c e f c e": [C, ending(1, D + CLOSE), ending(2, E + words("fine")), F + words("Da Capo")],
    "c d e f d e g": [C, SEGNO + D, E + words("To Coda"), F + words("D.S. al Coda"), CODA + G],
    "c d c e e": [C + CODA, D + words("D.C. al Coda"), CODA + OPEN + E + CLOSE],
    "c d e d f g f g": [
        C + "<barline><bar-style>light-heavy</bar-style></barline>",
        time(1) + D + words("Fine"),
        E + words("D.C."),
        F,
        G + CLOSE,
    ],
    "c e c f": [C, E + CLOSE, ending(2, F)],
    "c d c d c d": [C + words("D.C."), D + CLOSE],
    "c d e d f": [
        C,
        sound('segno="s"') + D + sound('tocoda="k"'),
        E + sound('dalsegno="s"'),
        sound('coda="k"') + F,
    ],
}


@pytest.mark.parametrize("heard", ORDERS)
def test_bars_play_in_the_order_that_their_signs_give(heard):
    assert names(piece(*ORDERS[heard])) == heard


def test_repeated_music_is_written_once_and_keeps_its_bar_numbers():
    result = piece(*ORDERS["c d c e f f"])
    assert result.text.count("1:c") == result.text.count("1:f") == 1
    assert [result.score.bars.number_at(beat) for beat in range(6)] == [1, 2, 1, 3, 4, 4]


def test_a_repeat_that_is_played_often_is_written_once():
    assert 'repeat(start="bar1" end="bar1_again" times=2)' in piece(*ORDERS["c c c d"]).text


def test_a_bar_that_a_repeat_sign_cuts_in_two_stays_one_bar():
    bars = notes("G"), notes("3:C"), notes("2:D") + CLOSE, notes("E"), notes("3:F")
    text = musicxml([time(3) + bars[0], *bars[1:]], first=0)
    result = imported(text.replace('number="3"', 'number="2a"').replace('number="4"', 'number="3"'))
    assert spans(result) == "0-1 1-4 4-6 6-7 7-10 10-12 12-13 13-16"
    pulses = result.score.bars.pulses(0)
    assert [beat for beat, down in (next(pulses) for _ in range(16)) if down] == [1, 4, 7, 10, 13]
    assert result.score.bars.number_at(13) == 3


@pytest.mark.parametrize(("second", "heard"), [("C", "0-2 2-4"), ("D", "0-2 2-3 3-4")])
def test_a_tie_into_the_endings_holds_for_each_that_starts_on_its_note(second, heard):
    bars = notes("C_"), ending(1, notes("_C") + CLOSE), ending(2, notes(second))
    assert spans(piece(*bars)) == heard


def test_a_tie_into_a_repeated_section_holds_the_first_time_only():
    assert spans(piece(notes("C_"), OPEN + notes("_C"), D + CLOSE)) == "0-2 2-3 3-4 4-5"


def test_a_jump_brings_back_the_tempo_and_level_of_its_goal():
    loud, soft = (direction(f"<dynamics><{sign}/></dynamics>") for sign in "fp")
    score = piece(loud + C, OPEN + D, soft + sound('tempo="60"') + E + CLOSE).score
    assert [(t.start, t.bpm) for t in score.tempos][-3:] == [(2, 60), (3, 120), (4, 60)]
    assert [(d.start, d.level) for d in score.dynamics][-3:] == [(2, 42), (3, 80), (4, 42)]


def test_a_hairpin_may_run_over_a_repeat_sign():
    start, stop = (direction(f'<wedge type="{kind}"/>') for kind in ("crescendo", "stop"))
    result = piece(start + C + CLOSE, D + stop)
    ramps = [(d.start, d.level, *d.ramp) for d in result.score.dynamics if d.ramp]
    assert ramps == [(0, 64, 1, 71), (1, 64, 2, 71), (2, 71, 3, 78)]


def test_bars_that_no_pass_reaches_are_counted():
    result = piece(C + words("To Coda"), D + words("D.C."), E, CODA + F)
    assert (names(result), result.remarks) == ("c d c f", ["left out: 1 unreached bar"])


def test_a_jump_to_a_missing_sign_is_counted():
    result = piece(C, D + words("D.S."), E)
    assert (names(result), result.remarks) == ("c d e", ["left out: 1 broken jump"])


def test_a_passage_that_differs_the_second_time_is_written_again_with_its_hairpin():
    start, stop = (direction(f'<wedge type="{kind}"/>') for kind in ("crescendo", "stop"))
    last = direction("<rehearsal>B</rehearsal>") + D + stop + notes("E_")
    result = piece(start + notes("2:C"), last + CLOSE, notes("_2:E"), beats=2)
    assert spans(result) == "0-2 2-3 3-4 4-6 6-7 7-10"
    assert [d.ramp[0] for d in result.score.dynamics if d.ramp] == [3, 7]
