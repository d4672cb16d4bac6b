import numpy as np
import pytest

from syntoniq.notations import compile_file
from syntoniqd.cli.check import scores_in
from tests.support.audio import RATE, cents, pitch, read_wav
from tests.support.daemon import Daemon, run_command
from tests.support.paths import ROOT
from tests.support.waiting import wait_for

EXAMPLES = ROOT / "examples"


def chord(name, beat):
    """The pitches that sound at a beat, in cents above the lowest."""
    score = compile_file(EXAMPLES / name).score
    tick = beat * score.ticks_per_beat
    found = sorted(
        s.pitch.cents for n in score.notes for s in n.segments if s.start <= tick < s.end
    )
    return [each - found[0] for each in found]


@pytest.mark.parametrize("path", list(scores_in([EXAMPLES])), ids=lambda path: path.name)
def test_every_example_compiles_cleanly_and_has_places_to_take_over(path):
    compilation = compile_file(path)
    assert not compilation.diagnostics
    assert compilation.score.notes
    assert compilation.score.marks or compilation.score.endless


@pytest.mark.parametrize(
    ("name", "beat", "harmonics", "within"),
    [
        ("just-intonation.stq", 29, [2, 5, 8, 14], 1e-6),
        ("just-intonation.stq", 41, [2, 4, 7, 10], 1e-6),
        ("31-edo.stq", 17.5, [2, 5, 7, 14], 1.2),
        ("bohlen-pierce.stq", 46, [3, 5, 7, 9], 7),
    ],
)
def test_the_chords_are_what_the_comments_say(name, beat, harmonics, within):
    claimed = [cents(harmonic, harmonics[0]) for harmonic in harmonics]
    assert chord(name, beat) == pytest.approx(claimed, abs=within)


def test_the_example_template_plays_in_tune_and_its_reverb_rings_on():
    flags = ["--start-mark", "dusk", "--part", "flute", "--wav", "dusk.wav"]
    assert run_command("generate", "--score", EXAMPLES / "bells.stq", *flags).returncode == 0
    left = read_wav("dusk.wav")[:, 0]
    assert abs(cents(pitch(left[RATE : 2 * RATE]), 288 * 5 / 4)) < 0.5
    assert 0.02 < np.abs(left).max() < 0.9
    assert np.abs(left[round(7.5 * RATE) :]).max() > 0.001


def test_the_example_template_plays_live():
    with Daemon(EXAMPLES / "bells.stq") as daemon:
        daemon.wait_status(state="playing")
        wait_for(lambda: (np.abs(daemon.samples()) > 0.02).any(), "the bells")
        assert np.abs(daemon.samples()).max() < 0.9
        assert daemon.status()["diagnostics"] == []
