"""The daemon's side of the keyboard's process."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Callable, Coroutine

from syntoniq.score.score_tunings import ScoreTunings
from syntoniqd.audio.block import Block
from syntoniqd.client import ControlError, Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.browser_link import BrowserKeyboardLink, check_layout_name
from syntoniqd.keyboard.messages import unpickled_on_arrival
from syntoniqd.keyboard.prompt_link import PromptLink
from syntoniqd.playback.keys_link import KeysPlaybackLink
from syntoniqd.processes.common_messages import Complaint, Panic, ServerGone
from syntoniqd.processes.supervisor import Supervisor
from syntoniqd.settings.schema import Settings

_ANSWER_SECONDS, _LEARNING_SECONDS = 10, 60


class KeyboardLink:
    """Runs the keyboard's process, and keeps all that a restart needs. No method blocks."""

    def __init__(
        self,
        settings: Settings,
        *,
        publish: Callable[[Json], None],
        warn: Callable[[str], None],
        request: Callable[[str, Json], None],
        on_press: Callable[[messages.Press], None],
        on_keys: Callable[[messages.KeysPlayed], None],
        on_sound_change: Callable[[], None],
        on_audio: Callable[[Block], None] | None,
    ) -> None:
        self._publish, self._warn, self._request = publish, warn, request
        self._on_press, self._on_keys = on_press, on_keys
        self.sound = KeysPlaybackLink(
            settings,
            on_ready=lambda: self._send(messages.StrikeAgain()),
            on_change=on_sound_change,
            warn=warn,
            on_audio=on_audio,
        )
        self._setup = messages.Setup(settings.keyboard, settings.controls)
        self._transposition = messages.Transposition(1)
        self._learners: list[asyncio.Future[messages.Press]] = []
        self._score = messages.ActiveScore(None, [])
        self._files = messages.LayoutFiles([])
        self._scala = messages.ScalaLayout(None)
        self._playhead = messages.Playhead(0, [], False)
        self._choices = messages.Choices({})
        self._devices: list[Json] = []
        self._midi_problem: str | None = None
        self._browsers: dict[int, BrowserKeyboardLink] = {}
        self.prompts = PromptLink(self._send)
        self._asked: dict[messages.Ask, asyncio.Future[messages.Answer]] = {}
        self._numbers = itertools.count(1)
        self._child: Supervisor | None = None
        self._leaving: set[asyncio.Task[None]] = set()
        self._started = False

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    def start(self) -> None:
        self._started = True
        self._run_if_wanted()

    async def stop(self) -> None:
        """Stop the keyboard's process, leaving no note on and each device in its normal mode."""
        self._started = False
        self._run_if_wanted()
        await asyncio.gather(*self._leaving)

    def configure(self, settings: Settings) -> None:
        if (setup := messages.Setup(settings.keyboard, settings.controls)) != self._setup:
            self._setup = setup
            self._send(self._setup)
        self.sound.set_audio(settings.audio)
        self._run_if_wanted()

    def set_score(
        self, score_tunings: bytes | None, sections: list[str], *, exists: bool = True
    ) -> None:
        """Send the keyboard the active score's pickled tunings, and its marks in order.

        If `exists` is False, no score plays: the tunings only temper the keys, and layouts stay.
        """
        self._score = messages.ActiveScore(
            unpickled_on_arrival(score_tunings) if score_tunings else None, list(sections), exists
        )
        self._send(self._score)

    def set_layout_files(self, all_tunings: dict[str, bytes]) -> None:
        self._files = messages.LayoutFiles(
            [unpickled_on_arrival(all_tunings[path]) for path in sorted(all_tunings)]
        )
        self._send(self._files)

    def set_scala(self, tunings: ScoreTunings) -> None:
        """Offer a Scala file as a layout, in place of the one before. Raises `ControlError`."""
        self._check_on()
        self._scala = messages.ScalaLayout(tunings)
        self._send(self._scala)

    def set_playhead(self, beat: float, sounding: list[float], playing: bool) -> None:
        """Tell the keyboard the score's beat, and the frequencies that it sounds, in Hz."""
        if (playhead := messages.Playhead(beat, list(sounding), playing)) != self._playhead:
            self._playhead = playhead
            self._send(playhead)

    def set_transposition(self, factor: float) -> None:
        if (transposition := messages.Transposition(factor)) != self._transposition:
            self._transposition = transposition
            self._send(transposition)

    async def next_press(self) -> messages.Press:
        self._check_on()
        if self._midi_problem:
            raise ControlError(self._midi_problem)
        press: asyncio.Future[messages.Press] = asyncio.get_running_loop().create_future()
        self._learners.append(press)
        self._send(messages.Learning(True))
        try:
            return await asyncio.wait_for(press, _LEARNING_SECONDS)
        except TimeoutError:
            raise ControlError(f"no pedal or key was pressed in {_LEARNING_SECONDS} s") from None
        finally:
            self._learners.remove(press)
            self._send(messages.Learning(bool(self._learners)))

    def panic(self) -> None:
        self._send(Panic())
        self.sound.panic()
        self.prompts.panic()

    def status(self) -> list[Json]:
        """The connected devices: `name`, `kind`, `model`, `layout` and `layouts`."""
        return self._devices

    async def command(self, layout: str | None = None) -> Json:
        """List the keyboards and their layouts, after switching to `layout` if it is given.

        Every kind of keyboard that has that layout switches. The result has `keyboards`, as
        `status` returns them, and `layouts` and `chosen` by kind of keyboard.
        """
        check_layout_name(layout)
        self._check_on()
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

    def open_browser_keyboard(self, on_view: Callable[[Json], None]) -> BrowserKeyboardLink:
        """Open a keyboard to be drawn in a browser.

        The module `browser_link` describes the messages that `on_view` gets.
        """
        number = next(self._numbers)
        browser = BrowserKeyboardLink(
            number, on_view, self._send, lambda: self._browsers.pop(number, None)
        )
        self._browsers[number] = browser
        browser.choose(None, None)
        if not self._setup.keyboard.enabled:
            on_view({"type": "off"})
        return browser

    def _check_on(self) -> None:
        if not self._child:
            raise ControlError("the keyboard is switched off by the setting keyboard.enabled")

    def _run_if_wanted(self) -> None:
        wanted = self._started and self._setup.keyboard.enabled
        if not wanted or self._setup.keyboard.output == "midi":
            if playback := self.sound.release():
                self._stop_later(playback.process.stop())
        elif not self.sound.playback:
            self.sound.start()
        if wanted and not self._child:
            self._child = Supervisor(
                "keyboard",
                on_start=self._send_state,
                on_message=self._hear,
                on_loss=self._lost,
                patience=2,
                descriptors=[self.sound.pipe],
            )
            self._child.start()
        elif self._child and not wanted:
            self._stop_later(self._child.stop())
            self._child, self._devices = None, []
            for browser in list(self._browsers.values()):
                browser.show({"type": "off"})

    def _stop_later(self, stopping: Coroutine[None, None, None]) -> None:
        leaving = asyncio.create_task(stopping)
        self._leaving.add(leaving)
        leaving.add_done_callback(self._leaving.discard)

    def _send(self, message: object) -> None:
        if self._child:
            self._child.send(message)

    def _send_state(self) -> None:
        self._devices = []
        self._on_keys(messages.KeysPlayed([], afresh=True))
        browsers = [browser.choice for browser in self._browsers.values()]
        state = (self._setup, self._score, self._files, self._scala, self._playhead, self._choices)
        modes = self._transposition, messages.Learning(bool(self._learners))
        for message in (*state, *modes, *browsers, *self.prompts.chords(), *self._asked):
            self._send(message)

    def _hear(self, message: object) -> None:
        match message:
            case messages.Event(event):
                self._publish(event)
            case messages.MidiProblem(text) if text != self._midi_problem:
                self._midi_problem = text
                state, text = ("no-midi", text) if text else ("midi", "the keyboard has MIDI now")
                self._publish({"event": "keyboard", "state": state, "message": text})
            case Complaint(text):
                self._warn(text)
            case messages.Request(command, arguments):
                self._request(command, arguments)
            case messages.KeysPlayed():
                self._on_keys(message)
            case messages.Press():
                for learner in self._learners:
                    if not learner.done():
                        learner.set_result(message)
                self._on_press(message)
            case messages.Connected(devices) if self._child:
                self._devices = devices
            case messages.Choices():
                self._choices = message
            case messages.Answer(number):
                for ask, answer in self._asked.items():
                    if ask.number == number and not answer.done():
                        answer.set_result(message)
            case messages.View(number, view) if number in self._browsers and self._child:
                self._browsers[number].show(view)
            case messages.PromptSilenced(prompt, strikes):
                self.prompts.silenced(prompt, strikes)
            case ServerGone() if self._child:
                self._child.restart()

    def _lost(self, cause: str) -> None:
        self._devices = []
        self._warn(f"the keyboard's process {cause}; starting it again")
