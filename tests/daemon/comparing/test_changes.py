import pytest

from syntoniq.comparing import compare
from syntoniqd.comparing.link import CompareLink, _compared
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from tests.support.exporting import save

SONG = """mark(label="verse")
[p.0] 1:c d e f
[p] 60@0
mark(label="chorus")
[p.0] 1:g a b c'
mark(label="end") repeat(start="chorus" end="end")
"""


def version(text, number):
    return build(CompileRequest(save(text), 48000)).version.numbered(number)


@pytest.mark.parametrize(
    ("old", "new", "summary", "leaving", "coming"),
    [
        ("g a b", "a b g", "3 notes changed at chorus", [4, 5, 6, 8, 9, 10], [4, 5, 6, 8, 9, 10]),
        ("c d e f", "c e d e f", "1 note added at verse", [], [1]),
        ("c d e f", "c ~ e f", "1 note removed at verse", [1], []),
        ("[p] 60@0", "[p] 60@0\n[q.0] 1:c:~ c:~ c e", "2 notes added at verse", [], [0, 1, 2, 3]),
        ("f\n[p] 60", "g\n[p] 70", "1 note changed at verse; 1 dynamic changed at verse", [3], [3]),
        ("1:g a b c'", "1:g a 2:~", "2 notes removed at chorus", [6, 7, 10, 11], []),
        (
            'mark(label="v',
            'tempo(bpm=90) instrument(level=50) mark(label="v',
            "tempo changed; instruments changed",
            [],
            [],
        ),
        ("[p] 60@0", "[p] 60@0 ; softly", "", [], []),
    ],
)
def test_a_comparison_says_what_changed_and_on_which_beats(old, new, summary, leaving, coming):
    versions = version(SONG, 1), version(SONG.replace(old, new), 2)
    was, now = (v.piece.sheet.cues.column("beat") for v in versions)
    changes = CompareLink().changes(*versions)
    assert changes.summary == summary
    assert [was[row] for row in changes.leaving] == leaving
    assert [now[row] + shift for shift, _, rows in changes.coming for row in rows] == coming


def test_a_comparison_is_made_once_and_one_that_fails_gives_nothing(monkeypatch):
    link, old, new = CompareLink(), version(SONG, 1), version(SONG.replace("d e", "e e"), 2)
    changes = link.changes(old, new)
    monkeypatch.setattr("syntoniqd.comparing.link.CompareRequest", lambda *_: "nonsense")
    assert link.changes(old, new) is changes
    assert link.changes(new, old) is None


SET = """use_scale(scale="12-EDO") instrument(name="kit" part=drums)
[lead.0] 2:c:? d

[drums.0] loop 1:kick
[drums.1] loop 1/2:~ hat:?
[arp.0] loop 1/4:c e (g a) <c' e'>
"""


@pytest.mark.parametrize(
    ("old", "new", "summary"),
    [
        ("c e (", "c d e (", "arp: 1 note added"),
        ("c e (", "c:v90 (", "arp: 1 note removed, velocity changed"),
        ("(g a)", "(g b)", "arp: 1 note changed"),
        ("(g a)", "g a", "arp: rhythm changed, turns changed"),
        ("e'>", "e' g'>", "arp: 1 note added"),
        ("1:kick", "1:kick:50%", "drums.0: articulation changed"),
        ("hat:?", "hat:?25", "drums.1: chance changed"),
        ("[arp.0]", "[bass.0] loop 1/7:c,\n; [arp.0]", "bass: loop added; arp: loop dropped"),
        ("12-EDO", "19-EDO", "1 note changed; arp: tuning changed"),
        ("c:? d", "c:? d e", "1 note added"),
        ("e'>", "e'>\n\n[lead.0] 4:c", "now has an end"),
        ("1:kick", "1:kick | ; four on the floor", ""),
    ],
)
def test_endless_versions_are_compared_loop_by_loop(old, new, summary):
    versions = version(SET, 1), version(SET.replace(old, new), 2)
    assert compare(*map(_compared, versions)).summary == summary
