"""The page follows a score that has no end."""

import pytest
from playwright.sync_api import expect

from tests.daemon.web.test_tuning import shown
from tests.support.browser import mark
from tests.support.scores import score
from tests.support.waiting import wait_for

SET = """time_signature(beats=4)
= set
[low.0] loop 4:(<h200 h250 h300> <h270 h320 h400>)
[high.0] loop 2:~ ~ ~ h540
"""
COMING = """async () => {
    const { playing, armed } = (await import("./current.js")).current;
    return armed?.stretches.lackingIn(playing).map((note) => note.beat);
}"""
NAMES = "playing.notesBetween(%d, %d.5).map((note) => playing.nameOf(note))"
KIT = 'time_signature(beats=4) instrument(name="kit" part=d)\n[d.0] %s 1:kick clap open clap\n'
SEATS = """async () => {
    const { playing, armed } = (await import("./current.js")).current;
    const rowOf = (note) => playing.drums.find((row) => row.pitch === note.pitch)?.name;
    const hits = (score) => score.notesBetween(4, 7.5).filter((note) => note.isDrum);
    return armed && [playing, armed].map((score) => hits(score).map(rowOf).sort().join(" "));
}"""
CUT = """() => {
    const { bottom } = document.querySelector("#harmony .scroll").getBoundingClientRect();
    const notes = document.querySelectorAll("#chord li");
    const boxes = Array.from(notes, (note) => note.getBoundingClientRect());
    return boxes.filter((box) => box.top < bottom - 1 && box.bottom > bottom + 1).length;
}"""


def test_the_roll_has_what_is_heard_at_any_beat_and_marks_what_a_save_changes(studio, page):
    daemon = studio.daemon
    studio.load(SET)
    expect(mark(page, "set")).to_be_visible()
    wait_for(lambda: shown(page, NAMES % (0, 0)) == ["h200", "h250", "h300"], "the first turn")
    daemon.send("hold", mark="beat:180004")
    expect(page.locator("#count")).to_have_text("bar 45002 · beat 1")
    expect(page.locator("#harmony")).to_contain_text("27:32:40sour")
    wait_for(
        lambda: [180004, 180006] in [c[:2] for c in shown(page, "playing.stretches.sour")], "tint"
    )
    assert shown(page, NAMES % (0, 0)) == [], "what is far behind is forgotten"

    daemon.send("tempo", percent=10)
    daemon.send("play")
    studio.save(SET.replace("~ h540", "h300 h540"))
    expect(page.locator("#armed")).to_contain_text("beats: high: 1 note added")
    coming = wait_for(lambda: page.evaluate(COMING), "the save's notes")
    assert {beat % 8 for beat in coming} == {4}
    assert "4294967" not in page.content()


@pytest.mark.parametrize(("loop", "bass"), [("loop", "loop 4"), ("1:kick clap open clap", "8")])
def test_the_drums_of_a_save_and_of_what_plays_are_on_their_own_rows(studio, page, loop, bass):
    daemon, before = studio.daemon, studio.daemon.status()["version"]
    music = KIT % loop
    studio.piece.write_text(score(music, template=None))
    daemon.wait_status(version=lambda version: version > before)
    daemon.send("tempo", percent=10)
    daemon.send("play")
    save = music.replace("clap open clap", "low high clap") + f"[bass.0] {bass}:h50\n"
    studio.piece.write_text(score(save, template=None))
    seats = ["clap clap kick open", "clap high kick low"]
    wait_for(lambda: page.evaluate(SEATS) == seats, "a row for each drum")
    assert shown(page, "2 ** playing.drumsTop") < 50


def test_no_note_of_the_chord_is_cut_in_half(studio, page):
    studio.load("[p.0] loop 4:<h100 h200 h250 h300 h350 h400 h450 h500 h550 h600>")
    expect(page.locator("#chord li")).to_have_count(10)
    before = page.viewport_size
    for width, height in (1400, 850), (1920, 1080), (1024, 768), tuple(before.values()):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate(CUT) == 0, width
        expect(page.locator("#chord small").first).to_be_in_viewport(ratio=0.99)
