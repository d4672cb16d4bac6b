"""The page follows a score that has no end."""

from playwright.sync_api import expect

from tests.daemon.web.test_tuning import shown
from tests.support.browser import mark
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
