"""The page shows how well the chords are in tune."""

from playwright.sync_api import expect

from tests.daemon.web.test_page import painted
from tests.daemon.web.test_rehearsing import PLACE_OF_HZ
from tests.support.browser import button, mark
from tests.support.waiting import wait_for

WOLF = """= wolf
[low.0] 4:h200 2:h270 h270
[middle.0] 4:h250 2:h320 h360
[high.0] 4:h300 2:h400 h450
"""
PLAYING = "async () => { const { playing } = (await import('./current.js')).current; return %s }"


def shown(page, expression):
    return page.evaluate(PLAYING % expression)


def test_a_sour_chord_is_tinted_and_held_by_a_tap_and_tempering_mends_it(studio, page):
    studio.load(WOLF)
    expect(mark(page, "wolf")).to_be_visible()
    assert [c[:2] for c in wait_for(lambda: shown(page, "playing.sour"), "the tint")] == [[4, 6]]
    box = page.locator("#paper").bounding_box()
    down = box["height"] * page.evaluate(PLACE_OF_HZ, 350)
    page.touchscreen.tap(box["x"] + box["width"] * 5 / 8, box["y"] + down)
    studio.daemon.wait_status(holding=True, beat=4)
    expect(page.locator("#harmony")).to_contain_text("27:32:40sour, error 21.5¢")

    page.locator("#temper").tap()
    button(page, "Pure chords").tap()
    expect(page.locator("#harmony")).to_contain_text("10:12:15")
    expect(page.locator("#tempered")).to_have_text("pure")
    assert shown(page, "playing.sour") == []
    page.get_by_role("combobox", name="Scale").select_option("19-EDO")
    expect(page.locator("#scale")).to_have_text("19-EDO")
    button(page, "Written tuning").tap()
    studio.daemon.wait_status(temper=None)
    page.keyboard.press("Escape")

    button(page, "Hold the next chord").tap()
    studio.daemon.wait_status(holding=True, beat=6)
    page.keyboard.press("Shift+ArrowLeft")
    studio.daemon.wait_status(holding=True, beat=4)


def test_notes_are_named_as_written_and_both_parts_of_a_unison_show(studio, page):
    studio.load('use_scale(scale="12-EDO")\n= names\n[one.0] 4:g# a%\n[two.0] 4:g# a%')
    expect(mark(page, "names")).to_be_visible()
    names = shown(page, "playing.notes.map((note) => playing.nameOf(note))")
    assert names == ["g♯", "g♯", "a♭", "a♭"]
    one, two = (painted(page, f"--part-{n}")[:, 1] for n in (0, 1))
    assert one.max() <= two.min()
