"""The way of a save: watcher, project, stage. Everything else listens to those three."""

from __future__ import annotations

import asyncio
import pickle
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.version import Version
from syntoniqd.engine import orders
from syntoniqd.exporting.keeper import Exports
from syntoniqd.keyboard.link import Keyboards
from syntoniqd.session.memory import Memory
from syntoniqd.session.news import News
from syntoniqd.session.preferences import Preferences
from syntoniqd.session.project import Project
from syntoniqd.session.stage import Stage
from syntoniqd.state import SavedState
from syntoniqd.transport.loop import Loop, unknown_name
from syntoniqd.transport.voices import Mix
from syntoniqd.watcher import Watcher

if TYPE_CHECKING:
    from syntoniqd.audio.recorder import Recorder


class Session:
    def __init__(
        self,
        root: Path,
        news: News,
        preferences: Preferences,
        recorder: Recorder | None,
        request: Callable[[str, Json], None],
    ) -> None:
        """`request` runs a command for a keyboard's transport buttons."""
        self.root, self.news, self.preferences, self.recorder = root, news, preferences, recorder
        self.finished = asyncio.Event()
        self.surveyed = False
        """Whether it is known what plays first, if anything does."""
        self.web_address: str | None = None
        self.stage = Stage(
            news, preferences.settings.audio, recorder.add_score if recorder else None
        )
        self.project = Project(news, self._compiled)
        self.keyboards = Keyboards(
            preferences.settings,
            publish=self._keyboard_event,
            warn=news.warn,
            request=request,
            on_sound_change=self._keys_sound_changed,
            on_audio=recorder.add_keyboard if recorder else None,
        )
        self._watcher = Watcher(root, self._saved, news.warn)
        self._exports = Exports(self._exported, news.error)
        self._memory = Memory(root, news, preferences)
        self._layout_files: dict[str, bytes] = {}
        self._pinned_by_command = self._memory.start.pinned and not preferences.settings.score
        self._once_by_flag = preferences.flags.get("loop", "") is None
        self._following_problem: str | None = None
        self._background: set[asyncio.Task[None]] = set()

    async def start(self, *, paused: bool) -> None:
        stage, project, start = self.stage, self.project, self._memory.start
        stage.start()
        project.compiler.process.start()
        stage.position = orders.Position("paused" if paused else "playing")
        stage.steer(orders.SetTempo(start.tempo_percent))
        stage.steer(orders.SetLoop(None if start.loop is None else Loop(start.loop), now=True))
        stage.steer(
            replace(stage.controls, mix=Mix(frozenset(start.muted), frozenset(start.soloed)))
        )
        self._apply({"volume", "click", "reload_at", "keyboard.template"})
        if start.pinned and start.score:
            project.active, project.pinned = start.score, True
            project.survey([], first=start.score)
        project.checked.listen(self._checked)
        project.keyboard_template_changed.listen(self.keyboards.sound.set_template)
        stage.took_over.listen(self._took_over)
        self.preferences.changed.listen(self._apply)
        self.news.changes.listen(self._changed)
        scores = await self._watcher.start()
        project.survey(scores, first=self._memory.first_of(scores))
        self._checked(None)

    async def stop(self) -> None:
        self._watcher.stop()
        parts = (self.stage, self.keyboards, self._exports, self.project.compiler.process)
        await asyncio.gather(*(part.stop() for part in parts), self._memory.flush())

    async def use(self, file: Path | None) -> None:
        """With no file, the score that is saved next takes over again."""
        if file:
            await self.project.use(file)
        self.project.pinned = self._pinned_by_command = file is not None
        self._checked(None)

    def _saved(self, path: Path, is_score: bool) -> None:
        if path in self.preferences.files:
            self.preferences.reload()
        self.project.saved(path, is_score=is_score)

    def _compiled(self, version: Version) -> None:
        self.stage.arm(version)
        self._export(version)

    def _export(self, version: Version) -> None:
        spared = {*self.project.files, *self.preferences.files}
        self._exports.refresh(version.path, self.preferences.settings.export, spared)

    def _checked(self, _: None) -> None:
        project = self.project
        self._watcher.follow({*project.files, *self.preferences.files})
        if project.layout_files != self._layout_files:
            self._layout_files = project.layout_files
            self.keyboards.set_layout_files(project.layout_files)
        if not self.surveyed and (self.stage.playing or project.surveyed):
            self.surveyed = True
            if not self.stage.playing:
                self.news.tell("nothing to play yet: save a score with notes in this folder")
        self.news.changes.send(None)

    def _took_over(self, version: Version) -> None:
        sections = list(dict.fromkeys(mark.label for mark in version.piece.marks))
        self.keyboards.set_score(version.score_tunings, sections)
        self._check_followed_part(version)

    def _check_followed_part(self, version: Version) -> None:
        part, parts = self.preferences.settings.keyboard.follow_part, version.piece.sheet.parts
        problem = None
        if part and part not in parts and part not in pickle.loads(version.score_tunings).tunings:
            problem = unknown_name("part", part, list(parts))
            if problem != self._following_problem:
                self.news.warn(f"the keys follow the default tuning: {problem}")
        self._following_problem = problem

    def _changed(self, _: None) -> None:
        stage, at = self.stage, self.stage.position
        self.keyboards.set_playhead(at.beat, list(at.sounding), at.state == "playing")
        self.keyboards.sound.set_volume(stage.controls.volume / 100)
        if keys := self.keyboards.sound.playback:
            keys.allow_card(stage.output is not None and stage.output.device.output != "null")
        if stage.output:
            self.project.set_rate(stage.output.device.rate)
        self._once_by_flag &= stage.loop is None
        if stage.playing:
            self._memory.keep(self._state())

    def _state(self) -> SavedState:
        """`--once` and `--score` are for one run, so they leave nothing behind."""
        stage, (muted, soloed) = self.stage, self.stage.controls.mix
        return SavedState(
            self.project.active,
            self._pinned_by_command,
            stage.loop.text if stage.loop else Loop().text if self._once_by_flag else None,
            stage.position.tempo_percent,
            tuple(sorted(muted)),
            tuple(sorted(soloed)),
        )

    def _apply(self, keys: set[str]) -> None:
        """Only what was edited is applied, so an edit undoes no other command."""
        settings, stage = self.preferences.settings, self.stage
        sections = {key.partition(".")[0] for key in keys}
        if controls := {k: getattr(settings, k) for k in keys & {"volume", "click", "reload_at"}}:
            stage.steer(replace(stage.controls, **controls))
        if "tempo_percent" in keys:
            stage.steer(orders.SetTempo(settings.tempo_percent))
        if "loop" in keys:
            stage.steer(
                orders.SetLoop(None if settings.loop is None else Loop(settings.loop), False)
            )
        if "score" in keys:
            task = asyncio.create_task(self._pin_from_settings(settings.score))
            self._background.add(task)
            task.add_done_callback(self._background.discard)
        if "audio" in sections:
            stage.playback.set_audio(settings.audio)
            self._changed(None)
        if "export" in sections and stage.newest:
            self._export(stage.newest)
        if "keyboard.template" in keys:
            self.project.set_keyboard_template(settings.keyboard.template)
        if "keyboard.follow_part" in keys and stage.playing:
            self._check_followed_part(stage.playing)
        self.keyboards.configure(settings)

    async def _pin_from_settings(self, file: Path | None) -> None:
        try:
            await self.use(file)
            self._pinned_by_command = False
        except ControlError as error:
            self.news.error(f"the setting 'score' is not applied: {error}")

    def _keys_sound_changed(self) -> None:
        self.news.changes.send(None)
        if playback := self.keyboards.sound.playback:
            self.stage.sound_news.keys(playback.opened)
            if playback.underruns:
                self.stage.sound_news.device_underrun(playback)

    def _keyboard_event(self, event: Json) -> None:
        self.news.events.send(event)
        if message := event.get("message"):
            self.news.tell(message)
            self.news.changes.send(None)

    def _exported(self, paths: list[Path]) -> None:
        self.news.tell(f"exported {', '.join(map(self.news.name, paths))}")
