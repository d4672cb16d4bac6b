from syntoniq import compile_file
from tests.support.paths import ROOT
from tests.support.programs import marks, notes

CANON = ROOT / "examples" / "canon.td"


def test_the_canon_starts_a_round_every_four_bars_and_ends_in_the_major():
    compilation = compile_file(CANON)
    assert compilation.diagnostics == ()
    assert marks(compilation) == [(16 * n, f"play{n + 1}") for n in range(8)]
    assert notes(compilation)[:4] == [(0, 2, 50), (0, 2, 77), (2, 2, 48), (2, 2, 76)]
    assert {key % 12 for start, _, key in notes(compilation) if start == 112} == {2, 6, 9}
