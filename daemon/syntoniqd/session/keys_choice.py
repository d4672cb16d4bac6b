"""Choosing the keyboard's instrument, and checking that the part the keyboard follows exists."""

from __future__ import annotations

import pickle
from collections.abc import Callable

from syntoniq.instruments.catalog import PURE
from syntoniq.score.score import Timbre
from syntoniqd.client import ControlError
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.playback.keys_instrument import keys_instrument, known_timbre
from syntoniqd.playback.messages import KeysInstrument
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.transport.loop import unknown_name


class KeysChoice:
    """Picks the instrument that the keyboard plays.

    It is the first of these that is set: an instrument chosen by name, the keyboard's template, the
    instrument of the part that the keys follow, or `pure`.
    """

    def __init__(
        self,
        bus: EventBus,
        live_settings: LiveSettings,
        on_choice: Callable[[KeysInstrument], None],
    ) -> None:
        self.name, self.is_kit = PURE.name, False
        self._bus, self._live_settings, self._on_choice = bus, live_settings, on_choice
        self._named: Timbre | None = None
        self._template: Orchestra | None = None
        self._version: Version | None = None
        self._problem: str | None = None
        self._following_problem: str | None = None

    def name_one(self, name: str | None) -> None:
        """Choose the keyboard's instrument by name. None or `auto` removes the choice.

        Raises `ControlError`.
        """
        timbre = None if name is None or name == "auto" else known_timbre(name)
        if timbre:
            keys_instrument(timbre, self._live_settings.settings.soundfont)
        self._named = timbre
        self.choose()

    def apply_setting(self) -> None:
        name = self._live_settings.settings.keyboard.instrument
        self._named = known_timbre(name) if name else None
        self.choose()

    def set_template(self, template: Orchestra | None) -> None:
        self._template = template
        self.choose()

    def set_version(self, version: Version) -> None:
        self._version = version
        self.choose()

    def choose(self) -> None:
        problem, self.is_kit = None, False
        try:
            self.name, played = self._chosen()
        except ControlError as error:
            self.name, played = PURE.name, keys_instrument(PURE, None)
            if (problem := str(error)) != self._problem:
                self._bus.warn(f"the keys play '{PURE.name}': {problem}")
        self._problem = problem
        self._on_choice(played)
        self._check_followed_part()

    def _check_followed_part(self) -> None:
        part, version, problem = (
            self._live_settings.settings.keyboard.follow_part,
            self._version,
            None,
        )
        parts = list(version.piece.sheet.parts) if version else []
        if (
            part
            and version
            and part not in parts
            and part not in pickle.loads(version.score_tunings).tunings
        ):
            problem = unknown_name("part", part, parts)
            if problem != self._following_problem:
                self._bus.warn(f"the keys follow the default tuning: {problem}")
        self._following_problem = problem

    def _chosen(self) -> tuple[str, KeysInstrument]:
        settings, version = self._live_settings.settings, self._version
        if self._template and not self._named:
            return self._template.template.path.name, KeysInstrument(self._template)
        timbre, reverb, part = self._named, None, settings.keyboard.follow_part
        if not timbre and part and version and version.orchestra.is_built_in:
            timbre, reverb = version.timbres.get(part), version.piece.sheet.reverb
        timbre = timbre or PURE
        played = keys_instrument(timbre, settings.soundfont)._replace(reverb=reverb)
        self.is_kit = timbre.is_kit
        return timbre.name, played
