"""The limits on events and pulses in a short time."""

import pytest

from syntoniq.score.density import too_dense
from syntoniq.score.tempo import TempoMap
from tests.support.exporting import generate, run
from tests.support.scoring import compiled, underlined

CALM = "\n[p.0] 20:c\n\n"
CALM_SETTINGS = ("tempo(bpm=60)", "time_signature(beats=4)")


def run_of(count, each):
    """The last note is the only `g`."""
    return f"\n[p.0] {each}:c {'c ' * (count - 2)}g\n\n"


def chord(count, beats):
    return "".join(f"\n[p.{number}] {beats}:c" for number in range(count)) + "\n\n"


REFUSED = {
    "a tempo": (f"{CALM}tempo(bpm=10000000)\n[p.0] 5000:c", "tempo", "beats"),
    "a tempo, as it loops": ("tempo(bpm=10000000)\n[p.0] 4:c", "tempo", "beats"),
    "the end of a ramp": (
        f"tempo(bpm=1 end_bpm=90000 duration=9000)\n[p.0] 9000:c\n\ntempo(bpm=60){CALM}",
        "tempo",
        "beats",
    ),
    "bars": (
        f"time_signature(beats=4){CALM}time_signature(beats=1/10000000){CALM}",
        "time_signature",
        "bars",
    ),
    "a burst": (CALM + run_of(5001, "1/100000000"), "g", "5,000 events in 1 s"),
    "a stream": (run_of(20_001, "1/2001"), "g", "20,000 events in 10 s"),
    "a tiny piece": (chord(21, "1/1000"), "1/1000:c", "as it loops"),
    "dynamics": (
        f"\n[p.0] 20:c\n[p] {' '.join(f'64@{n}/9000' for n in range(1, 5001))}",
        "64@5000/9000",
        "5,000 events in 1 s",
    ),
}
PLAYED = {
    "a large chord": chord(800, "1/2"),
    "a burst at the limit": run_of(5000, "1/100000000") + "[p.0] 20:~",
    "a stream at the limit": run_of(20_100, "1/2000"),
    "a tempo at the limit": "tempo(bpm=60000)\n[p.0] 10000:c",
    "a beat that is skipped": f"{CALM}tempo(bpm=10000000)\n[p.0] 1:c\n\ntempo(bpm=60){CALM}",
    "a tiny bar": f"time_signature(beats=1/1000)\n[p.0] 1/1000:c\n\ntime_signature(beats=4){CALM}",
}


def errors(text):
    score = compiled(f"tempo(bpm=60) {text}")
    return too_dense(score, TempoMap(score))


@pytest.mark.parametrize(("text", "place", "words"), REFUSED.values(), ids=REFUSED)
def test_too_much_in_a_short_time_is_an_error_at_its_place(text, place, words):
    [error] = errors(text)
    assert (error.code, underlined(error.place)) == ("limit", place)
    assert not error.place.source_line[error.place.column - 1 :].startswith(CALM_SETTINGS)
    assert words in error.message


@pytest.mark.parametrize("text", PLAYED.values(), ids=PLAYED)
def test_music_within_the_limits_is_played(text):
    assert errors(text) == []


@pytest.mark.parametrize("case", ["a tempo", "bars", "a burst"])
def test_check_and_wav_refuse_it_alike_and_the_timeline_is_still_written(case):
    text, _, words = REFUSED[case]
    assert words in generate(text, "--wav=a.wav", status=1)
    for flags in ([], ["--templates"]):
        checked = run("check", "piece.stq", *flags)
        assert (checked.exit_code, words in checked.output) == (1, True)
    generate(text, "--json=a.json")
