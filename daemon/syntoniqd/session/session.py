"""The way of a save: watcher, project, engine. Everything else listens to those three."""

from __future__ import annotations

import asyncio
import math
import pickle
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syntoniq.score.practice import read_transposition
from syntoniqd.audio.device import Device
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.messages import Files
from syntoniqd.compiling.version import Version
from syntoniqd.engine.link import EngineLink
from syntoniqd.engine.messages import (
    EngineEvent,
    EngineReport,
    Position,
    RestateMidi,
    SetLoop,
    SetTempo,
    Underrun,
)
from syntoniqd.exporting.link import ExportLink
from syntoniqd.history.archive import Archive
from syntoniqd.history.playing_log import PlayingLog
from syntoniqd.keyboard.link import KeyboardLink
from syntoniqd.keyboard.messages import Press
from syntoniqd.midi_out.link import MidiOutLink
from syntoniqd.session.announcer import Announcer
from syntoniqd.session.event_bus import Channel, EventBus
from syntoniqd.session.keys_choice import KeysChoice
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.session.project import Project
from syntoniqd.session.resume import Resume
from syntoniqd.session.saved_state import SavedState, state_path
from syntoniqd.session.score_output import ScoreOutput
from syntoniqd.session.versions import Versions
from syntoniqd.transport.loop import Loop, unknown_name
from syntoniqd.watching.includers import Includers
from syntoniqd.watching.watcher import Watcher

if TYPE_CHECKING:
    from syntoniqd.audio.recorder import Recorder


class Session:
    def __init__(
        self,
        root: Path,
        bus: EventBus,
        live_settings: LiveSettings,
        recorder: Recorder | None,
        request: Callable[[str, Json], None],
    ) -> None:
        """`request` runs a command for a keyboard's transport buttons."""
        self.root, self.bus, self.live_settings, self.recorder = root, bus, live_settings, recorder
        self.finished = asyncio.Event()
        self.surveyed = False
        """Whether it is known what plays first, if anything does."""
        self.transposition: str | None = None
        self.web_address: str | None = None
        self.shared_address: str | None = None
        self.presses: Channel[Press] = Channel()
        self._announcer = Announcer(bus)
        self.output = ScoreOutput(bus, live_settings.settings.audio, self._device_changed)
        self.engine = EngineLink(
            self.output.ring,
            on_armed=self._armed,
            on_took_over=self._took_over,
            on_event=self._engine_event,
            on_problem=self._announcer.problem,
            on_report=self._reported,
            on_change=lambda: bus.changes.send(None),
            on_audio=recorder.add_score if recorder else None,
        )
        self.midi_out = MidiOutLink(
            self.output.ring,
            self.engine.midi_line,
            restate=lambda: self.engine.steer(RestateMidi()),
            warn=bus.warn,
        )
        self.project = Project(bus, self._compiled)
        self.archive = Archive(state_path(root).with_suffix(".history"), bus.warn)
        self.playing_log = PlayingLog()
        self.versions = Versions(
            bus, self.engine, self.archive, self.playing_log, self._arm, self.project.request_for
        )
        self.keyboards = KeyboardLink(
            live_settings.settings,
            publish=self._keyboard_event,
            warn=bus.warn,
            request=request,
            on_press=self.presses.send,
            on_keys=self.playing_log.add_keys,
            on_sound_change=self._keys_sound_changed,
            on_audio=recorder.add_keyboard if recorder else None,
        )
        self.keys_choice = KeysChoice(bus, live_settings, self.keyboards.sound.set_instrument)
        self._watcher = Watcher(root, self._saved, bus.warn)
        self._exports = ExportLink(self._exported, bus.error)
        self._resume = Resume(root, bus, live_settings)
        self._layout_files: dict[str, bytes] = {}
        self._pinned_by_command = self._resume.start.pinned and not live_settings.settings.score
        self._once_by_flag = live_settings.flags.get("loop", "") is None
        self._following_problem: str | None = None
        self._background: set[asyncio.Task[None]] = set()

    async def start(self, *, paused: bool) -> None:
        engine, project, start = self.engine, self.project, self._resume.start
        for link in (self.output, engine, project.compiler):
            link.process.start()
        engine.position = Position("paused" if paused else "playing")
        engine.steer(SetTempo(start.tempo_percent))
        engine.steer(SetLoop(None if start.loop is None else Loop(start.loop), now=True))
        engine.remix(
            muted=frozenset(start.muted),
            soloed=frozenset(start.soloed),
            levels=tuple(start.levels.items()),
            featured=frozenset(start.featured),
        )
        self.transpose(start.transpose or "1")
        self._apply({"volume", "click", "reload_at", "soundfont", "midi_out"})
        self._apply({"keyboard.template", "keyboard.instrument"})
        if start.pinned and start.score:
            project.active, project.pinned = start.score, True
            project.survey([], first=start.score)
        project.checked.listen(self._checked)
        project.keyboard_template_changed.listen(self.keys_choice.set_template)
        project.passed_over.listen(lambda _: self._resume.keep_again())
        self.live_settings.changed.listen(self._apply)
        self.bus.changes.listen(self._changed)
        scores = await self._watcher.start()
        included = await asyncio.to_thread(Includers().parts, scores)
        wholes = [score for score in scores if score not in included]
        project.survey(scores, self._resume.first_of(wholes), included)
        self._checked(None)

    async def stop(self) -> None:
        self._watcher.stop()
        links = (self.keyboards, self.midi_out, self._exports, self.project.compiler)
        await asyncio.gather(
            self._fade_out(), *(link.stop() for link in links), self._resume.flush()
        )
        await self.archive.close()

    async def use(self, file: Path | None) -> None:
        """With no file, the score that is saved next takes over again."""
        if file:
            await self.project.use(file)
        self.project.pinned = self._pinned_by_command = file is not None
        self._checked(None)

    def transpose(self, text: str) -> None:
        """The score and the keys together. Raises `ValueError`."""
        interval = read_transposition(text)
        self.transposition = None if interval == 1 else text.strip()
        self.keyboards.set_transposition(float(interval))
        self.engine.remix(transposition=float(interval))

    @property
    def _files_read(self) -> set[Path]:
        return {*self.project.files, *self.live_settings.files}

    async def _fade_out(self) -> None:
        await self.engine.process.stop()
        await self.output.process.stop()

    def _saved(self, path: Path, is_score: bool) -> None:
        if path in self.live_settings.files:
            self.live_settings.reload()
        self.project.saved(path, is_score=is_score)

    def _compiled(self, version: Version, files: Files) -> None:
        self.versions.saved(version, files)
        self._export(version)

    def _arm(self, version: Version) -> None:
        self.output.widen(version.orchestra.channels)
        self.engine.arm(version)
        self._configure_midi_out()

    def _configure_midi_out(self) -> None:
        versions = filter(None, (self.engine.playing, self.engine.armed))
        self.midi_out.configure(self.live_settings.settings, [v.piece for v in versions])

    def _armed(self, version: Version, position: Position) -> None:
        self._announcer.armed(version, position, quietly=len(self.versions.recalled) > 1)
        self.versions.armed(version)

    def _reported(self, report: EngineReport) -> None:
        versions = filter(None, (self.engine.playing, self.engine.armed))
        pieces = (v.piece for v in versions if v.number == report.position.version)
        self.playing_log.add_report(report, next((float(p.beats) for p in pieces), math.inf))

    def _export(self, version: Version) -> None:
        if any(vars(outputs := self.live_settings.settings.export).values()):
            self._exports.refresh(version.path, outputs, self._files_read, self.project.soundfont)

    def _checked(self, _: None) -> None:
        project = self.project
        self._watcher.follow(self._files_read)
        if project.layout_files != self._layout_files:
            self._layout_files = project.layout_files
            self.keyboards.set_layout_files(project.layout_files)
        if not self.surveyed and (self.engine.playing or project.surveyed):
            self.surveyed = True
            if not self.engine.playing:
                self.bus.tell("nothing to play yet: save a score with notes in this folder")
        self.bus.changes.send(None)

    def _device_changed(self, device: Device) -> None:
        self.engine.set_device(device)
        self.project.set_rate(device.rate)

    def _engine_event(self, event: EngineEvent) -> None:
        if isinstance(event, Underrun):
            self.output.announcer.underrun(growing=event.grew)
        else:
            self._announcer.passed(event, self.engine.loop)

    def _took_over(self, version: Version, mark: str | None) -> None:
        self._announcer.swapped(version, mark, self.engine.position)
        sections = list(dict.fromkeys(mark.label for mark in version.piece.marks))
        self.keyboards.set_score(version.score_tunings, sections)
        self.keys_choice.set_version(version)
        self._configure_midi_out()
        self._check_followed_part(version)

    def _check_followed_part(self, version: Version) -> None:
        part, parts = self.live_settings.settings.keyboard.follow_part, version.piece.sheet.parts
        problem = None
        if part and part not in parts and part not in pickle.loads(version.score_tunings).tunings:
            problem = unknown_name("part", part, list(parts))
            if problem != self._following_problem:
                self.bus.warn(f"the keys follow the default tuning: {problem}")
        self._following_problem = problem

    def _changed(self, _: None) -> None:
        engine, at = self.engine, self.engine.position
        self.keyboards.set_playhead(at.beat, list(at.sounding), at.state == "playing")
        self.keyboards.sound.set_volume(engine.controls.volume / 100)
        if keys := self.keyboards.sound.playback:
            opened = self.output.opened
            keys.allow_card(opened is not None and opened.device.output != "null")
        self._announcer.missed(at.missed)
        self.versions.tend()
        self._once_by_flag &= engine.loop is None
        if engine.playing:
            self._resume.keep(self._state())

    def _state(self) -> SavedState:
        """`--once` and `--score` are for one run, so they leave nothing behind."""
        engine, mix = self.engine, self.engine.controls.mix
        return SavedState(
            self.project.active,
            self._pinned_by_command,
            engine.loop.text if engine.loop else Loop().text if self._once_by_flag else None,
            engine.position.tempo_percent,
            tuple(sorted(mix.muted)),
            tuple(sorted(mix.soloed)),
            dict(mix.levels),
            tuple(sorted(mix.featured)),
            self.transposition,
        )

    def _apply(self, keys: set[str]) -> None:
        """Only what was edited is applied, so an edit undoes no other command."""
        settings, engine = self.live_settings.settings, self.engine
        sections = {key.partition(".")[0] for key in keys}
        if controls := {k: getattr(settings, k) for k in keys & {"volume", "click", "reload_at"}}:
            engine.steer(replace(engine.controls, **controls))
        if "tempo_percent" in keys:
            engine.steer(SetTempo(settings.tempo_percent))
        if "loop" in keys:
            engine.steer(SetLoop(None if settings.loop is None else Loop(settings.loop), False))
        if "score" in keys:
            task = asyncio.create_task(self._pin_from_settings(settings.score))
            self._background.add(task)
            task.add_done_callback(self._background.discard)
        if "audio" in sections:
            self.output.set_audio(settings.audio)
            self._changed(None)
        if "midi_out" in sections:
            engine.steer(replace(engine.controls, midi_out=settings.midi_out))
        if "soundfont" in keys:
            self.project.set_soundfont(settings.soundfont)
        if "keyboard.instrument" in keys:
            self.keys_choice.apply_setting()
        elif keys & {"soundfont", "keyboard.follow_part"}:
            self.keys_choice.choose()
        if "export" in sections and self.versions.latest:
            self._export(self.versions.latest)
        if "keyboard.template" in keys:
            self.project.set_keyboard_template(settings.keyboard.template)
        if "keyboard.follow_part" in keys and engine.playing:
            self._check_followed_part(engine.playing)
        self.keyboards.configure(settings)
        self._configure_midi_out()

    async def _pin_from_settings(self, file: Path | None) -> None:
        try:
            await self.use(file)
            self._pinned_by_command = False
        except ControlError as error:
            self.bus.error(f"the setting 'score' is not applied: {error}")

    def _keys_sound_changed(self) -> None:
        self.bus.changes.send(None)
        if playback := self.keyboards.sound.playback:
            self.output.announcer.keys(playback.opened)
            if playback.underruns:
                self.output.announcer.device_underrun(playback)

    def _keyboard_event(self, event: Json) -> None:
        self.bus.events.send(event)
        if message := event.get("message"):
            self.bus.tell(message)
            self.bus.changes.send(None)

    def _exported(self, paths: list[Path]) -> None:
        self.bus.tell(f"exported {', '.join(map(self.bus.name, paths))}")
