"""A rehearsal run from the page, on a phone, a tablet and a laptop."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, mark
from tests.support.scores import score

# Bar 0 is at beat 0, 1 at 1 and 2 at 5. Then come 20 at 9 and 21 at 13, twice, and 22 at 25.
HYMN = """time_signature(beats=4 pickup=1)
= verse
[alto.0] 1:~ 4:h500 4:h450
[solo.0] 9:~
[tenor.0] 1:h300 4:h300 4:h360
[bass.0] 1:h200 4:h200 4:h180

time_signature(bar=20)
= refrain
[bass.0] 4:h210 4:h220
= amen
repeat(start="refrain" end="amen")
[bass.0] 3:h230
"""
HYMN_BEATS = 28
PARTS = [f"{voice}{n}" for voice in ("soprano", "alto", "tenor", "bass") for n in range(1, 5)]
# The basses enter first.
MASS = "time_signature(beats=4)\n" + "\n".join(
    f"= {label}\n"
    + "\n".join(f"[{p}.0] {16 - n}:~ {n + 1}:h{900 - 50 * n}" for n, p in enumerate(PARTS))
    for label in ("kyrie", "gloria", "credo", "sanctus", "agnus")
)
SCREENS = {
    "phone": (390, 844),
    "tablet": (1024, 768),
    "upright": (768, 1024),
    "laptop": (1440, 900),
}
MISFITS = """(selector) => {
    const area = document.querySelector(selector);
    if (area.popover) area.showPopover();
    const controls = [...area.querySelectorAll("button, select, input")];
    const misfits = controls.filter((control) => control.checkVisibility()).filter((control) => {
        if (area.popover) control.scrollIntoView({ block: "nearest" });
        const { left, right, top, bottom, width, height } = control.getBoundingClientRect();
        const isOnTop = (x) => control.contains(document.elementFromPoint(x, (top + bottom) / 2));
        const isWhole = control.scrollWidth <= control.clientWidth && bottom <= innerHeight;
        return !(isWhole && isOnTop(left + 2) && isOnTop(right - 2) && width > 30 && height > 35);
    });
    if (area.popover) area.hidePopover();
    return misfits.map((control) => control.ariaLabel ?? control.textContent);
}"""
PLACE_OF_HZ = """async (hz) => {
    const { playing } = (await import("./current.js")).current;
    const view = new (await import("./view.js")).View();
    view.frame(playing, playing, true);
    return view.y(Math.log2(hz));
}"""


@pytest.fixture
def page(studio, tab):
    studio.load(HYMN)
    expect(mark(tab, "refrain")).to_be_visible()
    yield tab
    assert not tab.faults


@pytest.fixture
def phone(tab):
    before = tab.viewport_size
    tab.set_viewport_size(dict(zip(before, SCREENS["phone"], strict=True)))
    tab.reload()
    yield tab
    tab.set_viewport_size(before)


def open_panel(page, name):
    page.locator(".opens", has_text=name).tap()


def on_roll(page, beat, hz=200):
    """The whole hymn is in view."""
    box = page.locator("#paper").bounding_box()
    down = page.evaluate(PLACE_OF_HZ, hz)
    return box["x"] + box["width"] * beat / HYMN_BEATS, box["y"] + box["height"] * down


def test_a_click_beside_the_chords_goes_to_that_bar_as_the_status_numbers_it(studio, page):
    for beat, start, bar in [(7, 5, 2), (0.5, 0, 0), (22, 21, 21), (15, 13, 21), (27.9, 25, 22)]:
        page.mouse.click(*on_roll(page, beat, hz=530))
        studio.daemon.wait_status(beat=start, bar=bar)
        expect(page.locator("#count")).to_have_text(f"bar {bar} · beat {1 if bar else 4}")
    page.touchscreen.tap(*on_roll(page, 3, hz=170))
    studio.daemon.wait_status(beat=1)
    bars = page.locator("#marks button").evaluate_all("all => all.map((one) => one.dataset.bar)")
    assert bars == ["0", "20", "20"]


def test_a_note_and_the_scores_chord_show_their_ratios(studio, page):
    chord = page.get_by_role("region", name="Chord")
    page.mouse.click(*on_roll(page, 3, hz=500))
    pointed = page.get_by_role("tooltip")
    expect(pointed).to_contain_text("h500 alto · 500.0 Hz")
    expect(pointed).to_contain_text("125/64 · 1158.9¢ above the root")
    expect(pointed).to_contain_text("5/2 · 1586.3¢ above h200 in bass")
    expect(chord).to_contain_text("Score's chord2:3:5")
    notes = ["h20010.0¢G3 +35¢", "h3003/2702.0¢D4 +37¢", "h5005/21586.3¢B4 +21¢"]
    expect(chord.locator("li")).to_have_text(notes)
    button(page, "Mute bass").click()
    expect(pointed).to_be_hidden()
    expect(chord).to_contain_text("Score's chord3:5")


def test_pitches_and_hold(studio, page):
    since = len(studio.daemon.samples())
    button(page, "Pitches").tap()
    expect(page.get_by_role("region", name="Chord")).to_contain_text("Starting pitches2:3:5")
    studio.daemon.wait_heard(200, since=since)
    button(page, "Hold").tap()
    studio.daemon.wait_status(holding=True)
    expect(page.get_by_role("region", name="Chord")).to_contain_text("Score's chord2:3")
    button(page, "Hold").tap()
    studio.daemon.wait_status(holding=False, state="paused")


def test_bars_are_looped_counted_in_and_sped_up(studio, page):
    open_panel(page, "Bars")
    page.get_by_label("From bar").fill("1")
    page.get_by_label("To bar").fill("9")
    page.keyboard.press("Enter")
    expect(page.locator(".refusal")).to_contain_text("there is no bar 9; the bars are 0 to 2, 20")
    page.get_by_label("To bar").fill("2")
    button(page, "Loop these bars").tap()
    studio.daemon.wait_status(loop="@1-2", loop_beats=[1, 9], beat=1)
    open_panel(page, "Bars 1–2")
    page.get_by_label("From %").fill("1")
    button(page, "Speed up").tap()
    expect(page.locator("#percent")).to_have_text("1%↗")
    open_panel(page, "Tempo")
    page.get_by_role("combobox", name="Count-in").select_option("12")
    button(page, "Play").tap()
    studio.daemon.wait_status(state="playing", count_in=bool, loop="@1-2", beat=1)
    expect(page.locator("#count")).to_contain_text("count-in: 1")
    open_panel(page, "Tempo")
    page.get_by_role("combobox", name="Count-in").select_option("0")
    button(page, "Written tempo").tap()
    expect(page.locator("#percent")).to_have_text("100%")
    page.keyboard.press("Escape")


def test_the_key_moves_by_semitones_or_by_what_is_typed(studio, page):
    events = len(studio.daemon.events)
    open_panel(page, "Key")
    page.get_by_label("Interval").press_sequentially("qe\n")
    expect(page.locator(".refusal")).to_contain_text("'qe' is no interval")
    page.get_by_label("Interval").fill("15/16")
    page.keyboard.press("Enter")
    expect(page.locator("#moved")).to_have_text("−112¢")
    page.keyboard.press("PageDown")  # a pedal, though the field has the focus
    studio.daemon.wait_status(mark="refrain")
    page.keyboard.press("PageUp")
    studio.daemon.wait_status(mark="verse")
    button(page, "Up a semitone").tap()
    studio.daemon.wait_status(transpose="-11.731c")
    button(page, "Written key").tap()
    studio.daemon.wait_status(transpose=None)
    page.keyboard.press("Escape")
    assert "key" not in [event["event"] for event in studio.daemon.events[events:]]


def test_the_mix_has_every_part_and_follows_the_daemon(studio, page):
    expect(page.locator("#parts .name")).to_have_text(["alto", "solo", "tenor", "bass"])
    open_panel(page, "Mix")
    page.get_by_label("Level of tenor").fill("40")
    page.get_by_role("slider", name="Volume").press("ArrowLeft")
    button(page, "Feature alto").tap()
    levels = {"alto": 100, "solo": 100, "tenor": 40, "bass": 100}
    studio.daemon.wait_status(levels=levels, volume=95, featured=["alto"])
    studio.daemon.send("volume", percent=100)
    expect(page.get_by_role("slider", name="Volume")).to_have_value("100")
    button(page, "Reset the parts").tap()
    studio.daemon.wait_status(levels=dict.fromkeys(levels, 100), featured=[])
    page.keyboard.press("Escape")


def test_long_names_leave_room_for_the_roll_on_small_screens(studio, phone):
    page, music = phone, re.sub(r"([1-4])\.0", r"_no_\1.0", MASS)
    studio.load(music)
    studio.piece.write_text(score(music).replace("1:h900", "1:wrong", 1))
    expect(page.locator("#parts .name").first).to_have_text("soprano_no_1")
    expect(page.get_by_role("region", name="Problems")).to_be_visible()
    for width, height, roll in (390, 664, 200), (844, 340, 70), (1366, 680, 160):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate(MISFITS, "#mix-panel") == [], width
        paper, count, tools = (
            page.locator(name).bounding_box() for name in ("#paper", "#count", "#tools")
        )
        assert min(paper["height"], height - paper["y"]) > roll, width
        assert count["x"] + count["width"] < tools["x"] or count["y"] < tools["y"] - 20, width
        if height > 600:
            expect(page.locator("#problem-count")).to_be_in_viewport()


def test_sixteen_parts_and_an_error_fit_every_screen(studio, phone):
    page = phone
    studio.load(MASS)
    studio.piece.write_text(score(MASS).replace("1:h900", "1:wrong", 1))
    expect(page.locator("#parts .name")).to_have_text(PARTS)
    expect(page.get_by_role("region", name="Problems")).to_be_visible()
    expect(page.get_by_role("region", name="Keyboard")).to_be_hidden()
    for screen, (width, height) in SCREENS.items():
        page.set_viewport_size({"width": width, "height": height})
        expect(page.locator("#marks button")).to_have_count(3 if screen == "phone" else 5)
        assert page.evaluate(MISFITS, "body") == [], screen
        roll = page.locator("#sheet").bounding_box()
        assert roll["height"] > 0.3 * height and roll["width"] > 0.9 * width, screen
        for panel in ["#bars-panel", "#tempo-panel", "#key-panel", "#temper-panel", "#mix-panel"]:
            assert page.evaluate(MISFITS, panel) == [], (screen, panel)
    button(page, "Keyboard").tap()
    expect(page.get_by_role("button", name=re.compile(" Hz$")).first).to_be_visible()
    assert page.evaluate(MISFITS, "body") == [] and not page.faults
