"""Commenting out a part gives warnings at most, while a typo in its name stays an error."""

import pytest

from syntoniq.score.region import Region
from tests.support.scoring import compiled, diagnostics, only_error

KICK = "\n[kick.0] 4:c\n"


@pytest.mark.parametrize(
    "text",
    [
        'instrument(name="mallet" part=bell)' + KICK + "; [bell.0] 4:c",
        "midi_instrument(instrument=1 part=bell)" + KICK + "; [bell.0] 4:c",
        "csound_instrument(number=1 part=bell)" + KICK + ";[bell.0] 4:c",
        KICK + "; [bell.0] 4:c\n[bell] 40@0<",
        KICK + "; [bell.0] 4:c\n[bell] 40@0\n\n[bell.0] 4:c",
        KICK + "\n; [bell.0] 4:c | 4:d\n[bell] 40@2< | 90@0",
        KICK + "\n; [bell.0] 4:c\n[kick] 40@0",
        "\n[bell.0] 4:c\n[bell] 40@0<\n\n; [bell.0] 4:c\n[bell] 90@0\n\n[bell.0] 1:c\n[bell] 9@0",
        "\n[bell.0] 4:c\n[bell] 40@0<\n\n; [bell.0] 4:c\n; [bell] 90@0",
        "\n[bell.0] 4:c:~\n\n; [bell.0] 4:c",
        KICK + 'mark(label="a")\n; [bell.0] 4:c\nmark(label="b") repeat(start="a" end="b")',
        "$ring() { [bell.0] 4:c }" + KICK + "; $ring()\n[bell] 40@0",
        "$ring(1) { [$1.0] 4:c }" + KICK + "; $ring(bell)\n[bell] 40@0",
        'midi_instrument(instrument=1 part=bell)\n; include(path="bell.stq")' + KICK,
        "instrument(level=50 part=typo)" + KICK,
    ],
)
def test_what_is_left_behind_is_a_warning(text, tmp_path):
    (tmp_path / "bell.stq").write_text("[bell.0] 4:c\n")
    path = tmp_path / "score.stq"
    assert {found.severity for found in diagnostics(text, path)} == {"warning"}
    assert compiled(text, path).notes
    assert "error" in {found.severity for found in diagnostics(text, path, strict=True)}


@pytest.mark.parametrize(
    "text",
    [
        "midi_instrument(instrument=1 part=bel)" + KICK + "; [bell.0] 4:c",
        KICK + "; [bell.0] 4:c\n[bel] 40@0",
        KICK + "; [bell.0] 4:c\n\n[kick] 40@0",
        KICK + "[bell] 40@0\n\n[bell.0] 4:c",
        'mark(label="; [bell.0]")' + KICK + "[bell] 40@0",
    ],
)
def test_a_typo_is_still_an_error(text):
    assert only_error(text).code in ("unknown-part", "block")


def test_an_export_may_name_the_part():
    score = compiled(KICK + '; [bell.0] 4:c\n; include(path="missing.stq")')
    assert Region(parts=("kick", "bell"), feature=("bell",)).of(score).parts == ("kick",)
