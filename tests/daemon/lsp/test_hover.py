from pathlib import Path

from syntoniqd.lsp.analysis import analyse
from syntoniqd.lsp.completion import complete
from syntoniqd.lsp.hover import hover
from syntoniqd.lsp.positions import Buffer
from tests.support.scoring import HEADER, pitches


def about(note, scale):
    text = f'{HEADER}use_scale(scale="{scale}")\n[p.0] 1:{note}'
    page = Buffer.of("file:///a.stq", Path("a.stq"), text, "utf-16")
    return hover(analyse(page), page.position(len(text))).contents.value


def test_a_staff_letter_in_a_generated_scale_is_explained():
    assert "d is 3/4\nlower case goes down" in about("d'", "JI")
    assert "B is 2, h is 7/8\nbase pitch" in about("Bh", "JI")
    assert "letters" not in about("d", "19-EDO")


def test_the_names_that_it_offers_are_a_major_scale():
    names = about("c", "JI").partition("write ")[2].splitlines()[0]
    major = ["100", "112.5", "125", "400/3", "150", "500/3", "187.5"]
    assert pitches(f'use_scale(scale="JI")\n[p.0] 1:{names}') == major


def test_any_edo_is_offered_and_explained():
    text = f'{HEADER}use_scale(scale="22-EDO")\n[p.0] 1:e-'
    page = Buffer.of("file:///a.stq", Path("a.stq"), text, "utf-16")
    analysis, in_name = analyse(page), page.position(text.index("EDO"))
    assert "e 8, f 9, g 13, a 17, b 21\n# is +3" in hover(analysis, in_name).contents.value
    assert "^7|22 (381.818 cents)" in about("e-", "22-EDO")
    for position, name in ((in_name, "311-EDO"), (page.position(len(text)), "b%+")):
        assert name in [item.label for item in complete(page, analysis.reading, position).items]


def test_a_kit_offers_its_drums_and_explains_them():
    text = f'{HEADER}instrument(name="kit")\n[p.0] 1:kick'
    page = Buffer.of("file:///a.stq", Path("a.stq"), text, "utf-16")
    analysis, end = analyse(page), page.position(len(text))
    assert hover(analysis, end).contents.value == "kick: a drum, key 36 of General MIDI"
    offered = " ".join(item.label for item in complete(page, analysis.reading, end).items)
    assert offered == "kick snare rim clap hat open low high crash"
