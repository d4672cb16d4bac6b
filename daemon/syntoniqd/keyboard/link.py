"""The daemon's side of the keyboard service."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Callable, Coroutine

from syntoniq.text.diagnostics import shortened
from syntoniqd.audio.block import Block
from syntoniqd.client import ControlError, Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.messages import KINDS, Control, sealed
from syntoniqd.keyboard.sound_link import SoundLink
from syntoniqd.processes.child import Child
from syntoniqd.settings.schema import Settings

_ANSWER_SECONDS = 10


class Keyboards:
    """Keeps all that a restarted keyboard process needs. No method blocks."""

    def __init__(
        self,
        settings: Settings,
        *,
        publish: Callable[[Json], None],
        warn: Callable[[str], None],
        request: Callable[[str, Json], None],
        on_sound_change: Callable[[], None],
        on_audio: Callable[[Block], None] | None,
    ) -> None:
        self._publish, self._warn, self._request = publish, warn, request
        self.sound = SoundLink(
            settings,
            on_ready=lambda: self._send(messages.StrikeAgain()),
            on_change=on_sound_change,
            warn=warn,
            on_audio=on_audio,
        )
        self._setup = messages.Setup(settings.keyboard)
        self._score = messages.ActiveScore(None, [])
        self._files = messages.LayoutFiles([])
        self._playhead = messages.Playhead(0, [], False)
        self._choices = messages.Choices({})
        self._devices: list[Json] = []
        self._lacks: dict[str, str | None] = {}
        self._screens: dict[int, Screen] = {}
        self._asked: dict[messages.Ask, asyncio.Future[messages.Answer]] = {}
        self._numbers = itertools.count(1)
        self._child: Child | None = None
        self._leaving: set[asyncio.Task[None]] = set()
        self._started = False

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    def start(self) -> None:
        self._started = True
        self._run_if_wanted()

    async def stop(self) -> None:
        """Leaves no note on, and each device in its normal mode."""
        self._started = False
        self._run_if_wanted()
        await asyncio.gather(*self._leaving)

    def configure(self, settings: Settings) -> None:
        if settings.keyboard != self._setup.keyboard:
            self._setup = messages.Setup(settings.keyboard)
            self._send(self._setup)
        self.sound.set_audio(settings.audio)
        self._run_if_wanted()

    def set_score(self, score_tunings: bytes | None, sections: list[str]) -> None:
        """`score_tunings` is pickled, and `sections` are the score's marks in order."""
        self._score = messages.ActiveScore(
            sealed(score_tunings) if score_tunings else None, list(sections)
        )
        self._send(self._score)

    def set_layout_files(self, all_tunings: dict[str, bytes]) -> None:
        self._files = messages.LayoutFiles(
            [sealed(all_tunings[path]) for path in sorted(all_tunings)]
        )
        self._send(self._files)

    def set_playhead(self, beat: float, sounding: list[float], playing: bool) -> None:
        """`sounding` is in Hz."""
        if (playhead := messages.Playhead(beat, list(sounding), playing)) != self._playhead:
            self._playhead = playhead
            self._send(playhead)

    def panic(self) -> None:
        self._send(messages.Panic())
        self.sound.panic()

    def status(self) -> list[Json]:
        """The connected devices: `name`, `kind`, `model`, `layout` and `layouts`."""
        return self._devices

    async def command(self, layout: str | None = None) -> Json:
        """Choose a layout on every kind of keyboard that has it, if one is named.

        The result has `keyboards` as in `status`, and `layouts` and `chosen` by kind.
        """
        _check_name(layout)
        if not self._child:
            raise ControlError("the keyboard is switched off by the setting keyboard.enabled")
        ask = messages.Ask(next(self._numbers), layout)
        self._asked[ask] = asyncio.get_running_loop().create_future()
        self._send(ask)
        try:
            answer = await asyncio.wait_for(self._asked[ask], _ANSWER_SECONDS)
        except TimeoutError:
            raise ControlError("the keyboard's process did not answer") from None
        finally:
            del self._asked[ask]
        if answer.error:
            raise ControlError(answer.error)
        return answer.result

    def open_screen(self, on_view: Callable[[Json], None]) -> Screen:
        """A keyboard with no hardware. `on_view` gets three kinds of message.

        The whole view, at first and whenever the layout or its pitches change:

            {"type": "layout", "kind": "hexboard", "kinds": ["launchpad", "hexboard", "piano"],
             "shape": "square" | "hexagon" | "piano", "layout": "follow", "layouts": [...],
             "keys": [{"row": 7, "col": 8, "x": 4.0, "y": 7, "name": "c", "interval": "1",
                       "pitch": "220*^1|4", "hz": 261.6, "color": "yellow"}, ...]}

        `x` counts key widths from the left and `y` rows from the top, both from 0; hexagons
        stand on a point. A piano has one row, and `col` is the MIDI key. An unmapped key has
        only its place, and a `name` of null. The colours are yellow, red, pink, green, blue,
        purple, orange, cyan and grey.

        What sounds, after each whole view and whenever it changes:

            {"type": "lights", "lit": [[row, col], ...], "score": [[row, col], ...],
             "controls": ["sustain"], "notes": [{"name": "e'", "text": "e'", "scale": "12-EDO",
             "base": "220*^1|4", "pitch": "440*^7|12", "hz": 659.3, "interval": "^1|3",
             "ratio": "1", "cents": 0.0}, ...]}

        `lit` are the keys whose pitch is played on any keyboard, and `score` those whose pitch
        the score sounds. `controls` are the ones that are on or waiting for keys. `notes` rise,
        with `ratio` and `cents` above the lowest. `text` is the note as a score writes it, in
        `scale` on `base`; each `key` event has the same fields, but for `ratio` and `cents`.

        And `{"type": "off"}` while the setting `keyboard.enabled` is false.
        """
        number = next(self._numbers)
        screen = Screen(number, on_view, self._send, lambda: self._screens.pop(number, None))
        self._screens[number] = screen
        screen.choose(None, None)
        if not self._setup.keyboard.enabled:
            on_view({"type": "off"})
        return screen

    def _run_if_wanted(self) -> None:
        wanted = self._started and self._setup.keyboard.enabled
        if not wanted or self._setup.keyboard.output == "midi":
            if playback := self.sound.release():
                self._see_off(playback.stop())
        elif not self.sound.playback:
            self.sound.start()
        if wanted and not self._child:
            self._child = Child(
                "syntoniqd.keyboard.service",
                on_start=self._brief,
                on_message=self._hear,
                on_loss=self._lost,
                patience=2,
                descriptors=[self.sound.pipe],
            )
            self._child.start()
        elif self._child and not wanted:
            self._see_off(self._child.stop(messages.Quit()))
            self._child, self._devices = None, []
            for screen in list(self._screens.values()):
                screen.show({"type": "off"})

    def _see_off(self, stopping: Coroutine[None, None, None]) -> None:
        leaving = asyncio.create_task(stopping)
        self._leaving.add(leaving)
        leaving.add_done_callback(self._leaving.discard)

    def _send(self, message: object) -> None:
        if self._child:
            self._child.send(message)

    def _brief(self) -> None:
        self._devices = []
        screens = [screen.choice for screen in self._screens.values()]
        state = (self._setup, self._score, self._files, self._playhead, self._choices)
        for message in (*state, *screens, *self._asked):
            self._send(message)

    def _hear(self, message: object) -> None:
        match message:
            case messages.Event(event):
                self._publish(event)
            case messages.Lack(of, text) if text != self._lacks.get(of):
                self._lacks[of] = text
                state, text = (f"no-{of}", text) if text else (of, f"the keyboard has {of} now")
                self._publish({"event": "keyboard", "state": state.lower(), "message": text})
            case messages.Complaint(text):
                self._warn(text)
            case messages.Request(command, arguments):
                self._request(command, arguments)
            case messages.Connected(devices) if self._child:
                self._devices = devices
            case messages.Choices():
                self._choices = message
            case messages.Answer(number):
                for ask, answer in self._asked.items():
                    if ask.number == number and not answer.done():
                        answer.set_result(message)
            case messages.View(number, view) if number in self._screens and self._child:
                self._screens[number].show(view)
            case messages.Stranded() if self._child:
                self._child.restart()

    def _lost(self, cause: str) -> None:
        self._devices = []
        self._warn(f"the keyboard's process {cause}; starting it again")


class Screen:
    """One page's keyboard. Its methods raise `ControlError` for input of the wrong form."""

    def __init__(
        self,
        number: int,
        on_view: Callable[[Json], None],
        send: Callable[[object], None],
        forget: Callable[[], object],
    ) -> None:
        self._number, self._on_view, self._send, self._forget = number, on_view, send, forget
        self.choice = messages.ScreenChoice(number, None, None)
        """For a process that starts later: the kind, and a layout that has not been shown yet."""

    def show(self, view: Json) -> None:
        if view["type"] == "layout":
            self.choice = self.choice._replace(layout=None)
        self._on_view(view)

    def choose(self, keyboard: str | None, layout: str | None) -> None:
        """None leaves either as it is. Hardware of the same kind takes the layout too."""
        if keyboard is not None and keyboard not in KINDS:
            raise ControlError(f"the keyboard must be one of: {', '.join(KINDS)}")
        _check_name(layout)
        self.choice = messages.ScreenChoice(self._number, keyboard or self.choice.kind, layout)
        self._send(self.choice)

    def press(self, row: int, col: int) -> None:
        self._key(row, col, down=True)

    def release(self, row: int, col: int) -> None:
        self._key(row, col, down=False)

    def control(self, name: str) -> None:
        """One of octave-up, octave-down, sustain, shift, transpose, reset and print."""
        names = [control.value for control in Control]
        if name not in names:
            known = ", ".join(names)
            raise ControlError(f"there is no control '{shortened(str(name))}'; there are: {known}")
        self._send(messages.ScreenControl(self._number, Control(name)))

    def close(self) -> None:
        """Ends its notes."""
        self._send(messages.ScreenClosed(self._number))
        self._forget()
        self._send = lambda message: None

    def _key(self, row: int, col: int, *, down: bool) -> None:
        if not all(type(number) is int and 0 <= number < 128 for number in (row, col)):
            raise ControlError("a key's row and column are whole numbers from 0 to 127")
        self._send(messages.ScreenKey(self._number, row, col, down))


def _check_name(layout: object) -> None:
    if layout is not None and not isinstance(layout, str):
        raise ControlError("a layout's name must be a string")
