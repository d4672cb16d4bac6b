"""Runs the commands that the setting `controls` binds to pedals and keys."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.client import ControlError, Json
from syntoniqd.commands.words import read_pedal_command
from syntoniqd.keyboard.messages import Press
from syntoniqd.session.session import Session
from syntoniqd.settings.schema import Binding


class Bindings:
    def __init__(self, session: Session, request: Callable[[str, Json], None]) -> None:
        self._session, self._request = session, request
        self._bound: list[tuple[Binding, tuple[str, Json]]] = []
        session.live_settings.changed.listen(self._renew)
        session.presses.listen(self._pressed)
        self._renew({"controls"})

    def _renew(self, keys: set[str]) -> None:
        live_settings, problems, self._bound = self._session.live_settings, [], []
        for binding in live_settings.settings.controls:
            assert binding.command and binding.place
            try:
                self._bound.append((binding, read_pedal_command(binding.command)))
            except ControlError as error:
                problems.append(Diagnostic("error", "setting", str(error), binding.place))
        live_settings.diagnostics += problems
        if problems and "controls" in keys:
            file = Path(problems[0].place.file)
            self._session.bus.error("controls with errors do nothing", problems, file)

    def _pressed(self, press: Press) -> None:
        for binding, request in self._bound:
            if press.fits(binding):
                self._request(*request)
