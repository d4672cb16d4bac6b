import pytest

from syntoniq import compile_file
from tests.support.paths import ROOT
from tests.support.programs import length, marks

OVERTONES = ROOT / "examples" / "overtones.seq"


def test_the_overtones_are_in_tune_and_loop_from_home():
    compilation = compile_file(OVERTONES)
    score = compilation.score
    assert compilation.diagnostics == ()
    assert marks(compilation) == [(0, "opening"), (4, "home"), (19, "away")]
    assert (score.beat(score.period_start), length(compilation)) == (4, 34)
    hertz = [float(note.segments[0].pitch) for note in score.notes[:12]]
    assert [hz / hertz[0] for hz in hertz] == pytest.approx(range(1, 13), rel=1e-5)
