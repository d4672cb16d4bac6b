"""Capturing a phrase, and going back to a version, from the page."""

from playwright.sync_api import expect

from tests.support.browser import SONG, button, mark
from tests.support.waiting import wait_for


def play_a_key(studio, page):
    before = len(studio.daemon.events)
    page.keyboard.press("KeyZ")
    studio.daemon.wait_event("key", after=before)


def test_a_phrase_goes_into_the_score_or_else_is_shown(studio, page):
    studio.load('use_scale(scale="12-EDO") set_base_pitch(absolute=200)\n= only\n[lead.0] 4:c')
    expect(button(page, "c, 200.0 Hz").first).to_be_visible()
    play_a_key(studio, page)
    button(page, "Capture").click()
    expect(page.locator("#parts .name")).to_have_text(["lead", "played"])
    play_a_key(studio, page)
    studio.piece.write_text(broken := f"{studio.piece.read_text()}\n[p.0] wrong")
    button(page, "Capture").click()
    phrase = page.get_by_role("dialog", name="Captured phrase")
    expect(phrase).to_contain_text("has changed")
    expect(phrase.locator("pre")).to_contain_text("[played")
    button(phrase, "Close").click()
    assert studio.piece.read_text() == broken


def test_an_earlier_version_is_heard_compared_and_restored(studio, page):
    daemon = studio.daemon
    first, text = daemon.status()["version"], studio.piece.read_text()
    button(page, "Versions").click()
    studio.save(SONG.replace("h510", "h520").replace("coda", "end"))
    newest = page.locator("#versions li").first
    expect(newest).to_contain_text(f"{first + 1} · ")
    expect(newest).to_have_attribute("aria-current", "true")
    button(page, f"Compare version {first + 1}").click()
    expect(page.locator(".refusal")).to_contain_text("needs another to be compared with")
    button(page, f"Hear version {first}").click()
    expect(mark(page, "coda")).to_be_visible()
    expect(button(page, f"Hearing {first}")).to_be_visible()
    button(page, f"Compare version {first}").click()
    daemon.wait_status(hearing=[first, first + 1])
    button(page, "Hear the latest").click()
    expect(mark(page, "end")).to_be_visible()
    button(page, f"Restore version {first}").click()
    wait_for(lambda: studio.piece.read_text() == text, "the file")
    expect(mark(page, "coda")).to_be_visible()
    page.keyboard.press("Escape")
