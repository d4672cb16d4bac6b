"""The browser's keyboards, through the real process, with no MIDI system and no sound card."""

import asyncio
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

from syntoniqd.client import ControlError
from syntoniqd.keyboard.link import KeyboardLink
from syntoniqd.settings.schema import AudioSettings, KeyboardSettings, Settings
from tests.support.audio import cents, pitch

SETTINGS = Settings(audio=AudioSettings("null"), keyboard=KeyboardSettings(midi_api="jack"))


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


class Tab:
    def __init__(self, keyboards):
        self.shown = {}
        self.screen = keyboards.open_browser_keyboard(self.shown.update)

    async def shows(self, **wanted):
        await until(lambda: self.shown.items() >= wanted.items())


def keyboards_with(events, blocks):
    return KeyboardLink(
        SETTINGS,
        publish=events.append,
        warn=print,
        request=print,
        on_press=print,
        on_keys=print,
        on_sound_change=print,
        on_audio=blocks.append,
    )


def test_tabs_play_and_see_each_other_and_outlive_the_process():
    events, blocks = [], []

    async def play(keyboards):
        pads, piano = Tab(keyboards), Tab(keyboards)
        piano.screen.choose("piano", "JI")
        await pads.shows(shape="square", layout="follow")
        await piano.shows(shape="piano", layout="JI")
        piano.screen.press(1, 72)
        await pads.shows(lit=[[6, 4]])
        assert [note["text"] for note in pads.shown["notes"]] == ["A'"]
        await until(lambda: len(blocks) > 4)
        samples = np.frombuffer(b"".join(block.data for block in blocks[1:]), "float32")[::2]
        assert abs(cents(pitch(samples), 440 * 2**0.25)) < 0.5
        piano.screen.close()
        await pads.shows(lit=[])

        pads.screen.choose("hexboard", "31-EDO/60")
        await pads.shows(shape="hexagon", layout="31-EDO/60")
        pads.shown.clear()
        os.kill(keyboards.pid, signal.SIGKILL)
        await pads.shows(shape="hexagon", layout="31-EDO/60")
        assert (await keyboards.command())["chosen"]["piano"] == "JI"

        keyboards.configure(replace(SETTINGS, keyboard=KeyboardSettings(enabled=False)))
        await pads.shows(type="off")
        with pytest.raises(ControlError, match="switched off"):
            await keyboards.command()

    async def run():
        keyboards = keyboards_with(events, blocks)
        keyboards.start()
        try:
            await play(keyboards)
        finally:
            await keyboards.stop()

    asyncio.run(run())
    assert sum("no MIDI system" in event.get("message", "") for event in events) == 1


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("press", ("1", 1)),
        ("press", (True, 1)),
        ("release", (1, 10**9)),
        ("choose", ("organ", None)),
        ("choose", (None, ["JI"])),
        ("control", ({},)),
    ],
)
def test_a_screen_refuses_input_of_the_wrong_form(method, arguments):
    screen = Tab(keyboards_with([], [])).screen
    with pytest.raises(ControlError):
        getattr(screen, method)(*arguments)
