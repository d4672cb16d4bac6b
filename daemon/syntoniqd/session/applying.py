"""Carrying a change of the settings to the part of the session that it concerns."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syntoniqd.client import ControlError
from syntoniqd.engine.messages import SetLoop, SetTempo
from syntoniqd.session.resume import usual_rehearsal

if TYPE_CHECKING:
    from syntoniqd.session.session import Session

_AT_THE_START = {"volume", "reload_at", "soundfont", "midi_out"}
_AT_THE_START |= {"keyboard.template", "keyboard.instrument"}
"""The settings applied at the start. The rest go to constructors, or vie with the saved state."""


class SettingsApplier:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._pinning: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        self._apply(_AT_THE_START)
        self._session.live_settings.changed.listen(self._apply)

    def _apply(self, keys: set[str]) -> None:
        """Apply only the settings that were edited, so that an edit undoes no other command."""
        session, engine = self._session, self._session.engine
        settings = session.live_settings.settings
        sections = {key.partition(".")[0] for key in keys}
        if steered := sections & {"volume", "reload_at", "midi_out"}:
            engine.steer(replace(engine.controls, **{k: getattr(settings, k) for k in steered}))
        engine.rehearsals.set_usual(usual := usual_rehearsal(settings))
        if "click" in keys:
            engine.rehearse(lambda own: own._replace(click=usual.click))
        if "tempo_percent" in keys:
            engine.steer(SetTempo(usual.tempo_percent))
        if "loop" in keys:
            engine.steer(SetLoop(usual.loop, now=False))
        if "score" in keys:
            task = asyncio.create_task(self._pin(settings.score))
            self._pinning.add(task)
            task.add_done_callback(self._pinning.discard)
        if "audio" in sections:
            session.output.set_audio(settings.audio)
            session.bus.changes.send(None)
        if "soundfont" in keys:
            session.project.set_soundfont(settings.soundfont)
        if "keyboard.instrument" in keys:
            session.keys_choice.apply_setting()
        elif keys & {"soundfont", "keyboard.follow_part"}:
            session.keys_choice.choose()
        if "keyboard.template" in keys:
            session.project.set_keyboard_template(settings.keyboard.template)
        if "export" in sections:
            session.export()
        session.keyboards.configure(settings)
        session.configure_midi_out()

    async def _pin(self, file: Path | None) -> None:
        try:
            await self._session.use(file, by_command=False)
        except ControlError as error:
            self._session.bus.error(f"the setting 'score' is not applied: {error}")
