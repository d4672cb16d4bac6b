"""The page in a real browser, against a running daemon."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from syntoniq import compile_file
from tests.support.audio import cents
from tests.support.browser import SONG, button, mark, middle
from tests.support.daemon import Daemon
from tests.support.scores import project, score
from tests.support.waiting import wait_for

IN_TWELVE = 'use_scale(scale="12-EDO") set_base_pitch(absolute=200)\n= only\n[lead.0] 4:c'
FIND_PIXELS = """async (name) => {
    const wanted = (await import("./theme.js")).color(name).match(/\\d+/g).map(Number);
    const canvas = document.getElementById("notes");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const found = [];
    for (let at = 0; at < data.length; at += 4) {
        if (data[at + 3] === 255 && wanted.every((value, n) => data[at + n] === value)) {
            found.push([(at / 4) % canvas.width, Math.floor(at / 4 / canvas.width)]);
        }
    }
    return found.filter((_, n) => n % 7 === 0).map(([x, y]) => [x / canvas.width, y]);
}"""


def key(page, name):
    return page.get_by_role("button", name=re.compile(f"^{name}, [0-9.]+ Hz")).first


def drag(page, first, last):
    page.mouse.move(*middle(first))
    page.mouse.down()
    x, y = middle(last)
    page.mouse.move(x + 15, y)
    page.mouse.up()


def painted(page, color):
    """Where the roll has a colour: as a fraction of its width, and in pixels from its top."""
    return np.array(wait_for(lambda: page.evaluate(FIND_PIXELS, color), f"notes in {color}"))


def in_twelve(studio, page):
    studio.load(IN_TWELVE)
    expect(button(page, "c, 200.0 Hz").first).to_be_visible()


def test_dragging_across_marks_loops_them(studio, page):
    drag(page, mark(page, "chorus"), mark(page, "verse"))
    studio.daemon.wait_status(loop="verse..coda")
    expect(page.locator("#marks .looped")).to_have_text(["verse", "chorus"])
    since = len(studio.daemon.samples())
    studio.daemon.send("tempo", percent=300)
    button(page, "Play").click()
    studio.daemon.wait_heard(400, 410, 500, 510, 400, since=since)


def test_a_finger_drags_a_loop_and_taps_a_mark(studio, page):
    touch = page.context.new_cdp_session(page)
    for kind, label in [("Start", "chorus"), ("Move", "coda"), ("End", None)]:
        points = [dict(zip("xy", middle(mark(page, label)), strict=True))] if label else []
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    studio.daemon.wait_status(loop="chorus..")
    page.touchscreen.tap(*middle(mark(page, "coda")))
    studio.daemon.wait_status(beat=12)
    expect(page.locator("#mark")).to_have_text("coda")


def test_a_copied_mark_stands_for_its_first_occurrence(studio, page):
    repeat = '= d\nrepeat(start="a" end="d")\n= e\n[p.0] 4:h600'
    studio.load(f"= a\n[p.0] 4:h300\n= b..c\n[p.0] 4:h400\n{repeat}")
    copy = mark(page, "b..c, repeated")
    drag(page, copy, copy)
    studio.daemon.wait_status(loop="b..c", loop_beats=[4, 8])
    drag(page, mark(page, "a"), mark(page, "b..c"))
    studio.daemon.wait_status(loop_beats=[0, 8])
    copy.click()
    studio.daemon.wait_status(beat=4)


def test_a_short_pickup_hides_no_mark(studio, page):
    studio.load("[p.0] 1/8:h300\n= a\n[p.0] 30:h400\n= b\n[p.0] 30:h500")
    expect(page.locator("#marks button")).to_have_text(["top", "a", "b"])
    drag(page, mark(page, "top"), mark(page, "a"))
    studio.daemon.wait_status(loop="..b")


def test_shortcuts_steer_the_music_and_play_no_notes(studio, page):
    heard_before = len(studio.daemon.events)
    for keys, status in [
        ("ArrowRight", {"mark": "verse"}),
        ("Minus", {"tempo_percent": 95}),
        ("Shift+Digit2", {"muted": ["bass"]}),
        ("Alt+Shift+Digit1", {"soloed": ["lead"]}),
        ("Shift+Digit0", {"muted": [], "soloed": []}),
        ("Shift+KeyL", {"loop": "verse"}),
        ("Space", {"state": "playing"}),
        ("Backspace", {"state": "stopped"}),
    ]:
        page.keyboard.press(keys)
        studio.daemon.wait_status(**status)
        if keys == "ArrowRight":
            expect(page.locator("#mark")).to_have_text("verse")
    assert "key" not in [event["event"] for event in studio.daemon.events[heard_before:]]
    button(page, "Mute lead").click()
    studio.daemon.wait_status(muted=["lead"])


def test_a_glide_is_a_slope_on_a_logarithmic_axis(studio, page):
    studio.load("= glide\n[p.0] 2:h200 h200:& h400 h800")
    expect(mark(page, "glide")).to_be_visible()
    x, y = painted(page, "--part-0").T
    low, halfway, octave, two = (y[abs(x - at / 8) < 0.02].mean() for at in (1, 3, 5, 7))
    assert low - octave == pytest.approx(octave - two, abs=3)
    assert halfway == pytest.approx((low + octave) / 2, abs=3)
    assert low - octave > 50


def test_an_armed_save_highlights_only_what_it_changes(studio, page):
    studio.daemon.send("tempo", percent=1)
    studio.daemon.send("play")
    studio.daemon.wait_status(beat=lambda beat: beat > 0)  # or the save takes over at the top
    studio.save(SONG.replace("= verse", "\n[lead.0] 3:~\n= verse").replace("h510", "h520"))
    summary = "1 note changed at chorus"
    expect(page.locator("#armed")).to_have_text(f"The save takes over at verse: {summary}")
    assert studio.daemon.send("history")[-1]["summary"] == summary
    expect(page.locator("#marks .takeover")).to_have_text("verse")
    beats = painted(page, "--armed")[:, 0] * 16
    notes = beats[abs(beats - 4) > 0.2]  # without the line at the mark
    assert (notes.min(), notes.max()) == pytest.approx((10, 12), abs=0.2)


def test_an_error_is_shown_with_its_line_while_the_music_goes_on(studio, page):
    studio.daemon.send("play")
    studio.piece.write_text(score(SONG).replace("2:h400", "2:wrong"))
    problems = page.get_by_role("region", name="Problems")
    expect(problems).to_contain_text("1 error. The last good version goes on.")
    expect(problems).to_contain_text("piece.stq:9:12")
    line, carets = problems.locator("pre").text_content().splitlines()[:2]
    assert line.index("wrong") == carets.index("^^^^^")
    playhead = page.locator("#playhead")
    expect(playhead).not_to_have_attribute("style", playhead.get_attribute("style"))
    studio.save(SONG)
    expect(problems).to_be_hidden()


def test_a_key_under_the_mouse_is_in_the_audio(studio, page):
    in_twelve(studio, page)
    wait_for(lambda: not studio.daemon.record(0.1).any(), "silence")
    page.mouse.move(*middle(button(page, "g, 299.7 Hz").first))
    page.mouse.down()
    expect(page.locator(".key.lit").first).to_be_visible()
    assert abs(cents(studio.daemon.pitch(), 200 * 2 ** (7 / 12))) < 1
    page.mouse.up()
    expect(page.locator(".key.lit")).to_have_count(0)


def test_a_typed_chord_is_shown_as_ratios_and_copied_as_a_score(studio, page, tmp_path):
    in_twelve(studio, page)
    page.get_by_label("Kind of keyboard").select_option("piano")
    expect(page.locator(".key.black")).to_have_count(25)
    page.get_by_label("Layout").select_option("JI")
    expect(page.locator(".key .interval", has_text="5/4").first).to_be_visible()
    button(page, "Clear").dispatch_event("click")
    for code in "qet":
        page.keyboard.down(code)
    expect(page.locator("#proportion")).to_have_text("4:5:6")
    expect(page.locator("#chord li").nth(1)).to_contain_text("5/4386.3¢")
    for code in "qet":
        page.keyboard.up(code)
    button(page, "Copy").click()
    expect(page.locator("#notice")).to_have_text("copied the last notes")
    pasted = tmp_path / "pasted.stq"
    pasted.write_text("syntoniq(version=1)\n" + page.evaluate("navigator.clipboard.readText()"))
    hertz = sorted(float(note.segments[0].pitch) for note in compile_file(pasted).score.notes)
    assert hertz == pytest.approx([261.6256, 261.6256 * 5 / 4, 261.6256 * 3 / 2])
    page.get_by_label("Kind of keyboard").select_option("hexboard")
    expect(page.locator(".key path")).to_have_count(133)
    page.get_by_label("Kind of keyboard").select_option("launchpad")
    expect(page.locator(".key rect")).to_have_count(64)


def test_closing_a_tab_releases_its_keys(studio, page):
    in_twelve(studio, page)
    keyboard, other = studio.daemon.child("keyboard"), page.context.new_page()
    other.goto(studio.address)
    other.mouse.move(*middle(key(other, "c")))
    other.mouse.down()
    wait_for(lambda: studio.daemon.samples()[-2000:].any(), "the note")
    other.close()
    wait_for(lambda: not studio.daemon.samples()[-2000:].any(), "silence")
    assert studio.daemon.child("keyboard") == keyboard  # a restart would be silent too


def test_labels_and_file_names_are_text_and_a_score_can_be_chosen(studio, page):
    markup = "<img src=x onerror=alert(1)>"
    studio.daemon.send("use", file="piece.stq")
    other = studio.piece.with_name(f"{markup}.stq")
    other.write_text(score(f'mark(label="{markup}")\n[p.0] 4:h300'))
    page.get_by_label("Score", exact=True).select_option(other.name)
    expect(mark(page, markup)).to_have_text(markup)
    other.write_text(score(f"[p.0] {markup}"))
    expect(page.locator("#problems pre").first).to_contain_text(markup)
    expect(page.locator("img")).to_have_count(0)
    page.get_by_label("Score", exact=True).select_option("piece.stq")
    studio.daemon.wait_status(score=str(studio.piece))
    other.unlink()


def test_a_long_score_is_followed_and_only_near_marks_are_drawn(studio, page):
    bars = (f"= m{bar}\n[p.0] 1/2:{'h300 h400 h500 h600 ' * 5}" for bar in range(500))
    studio.load("\n".join(bars))
    expect(mark(page, "m0")).to_be_visible()
    studio.daemon.send("goto", mark="m400")
    expect(mark(page, "m400")).to_be_in_viewport()
    expect(page.locator("#playhead")).to_be_in_viewport()
    assert page.locator("#marks button").count() < 20
    button(page, "Fit the whole piece").click()
    button(page, "Later marks").click()
    expect(mark(page, "m400")).to_have_count(0)
    page.locator("#paper").click(position={"x": 0, "y": 5})
    expect(mark(page, "m0")).to_be_visible()


def test_the_page_outlives_its_daemon(context, tmp_path):
    piece, page = project(tmp_path / "music"), context.new_page()
    with Daemon(piece.parent, "--web", "0", record=False) as daemon:
        address = daemon.status()["web"]
        page.goto(address)
        expect(page.get_by_text("Nothing to play yet", exact=True)).to_be_visible()
        expect(page.get_by_title("on a silent clock").get_by_text("No sound.")).to_be_visible()
        project(piece.parent, SONG)
        expect(mark(page, "verse")).to_be_visible()
    expect(page.get_by_text("No daemon.")).to_be_visible()
    project(piece.parent, SONG.replace("verse", "bridge"))
    with Daemon(piece.parent, "--web", address.rpartition(":")[2], record=False):
        expect(mark(page, "bridge")).to_be_visible()
        expect(page.get_by_text("No daemon.")).to_be_hidden()
    page.close()  # or the page that the tests share would draw as slowly as a hidden one
