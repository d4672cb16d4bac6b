"""The session, which joins the watcher, the project and the engine."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syntoniqd.audio.device import Device
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.messages import CompileResult, Files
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
from syntoniqd.exporting.messages import ExportRequest, ExportResult
from syntoniqd.history.archive import Archive
from syntoniqd.history.playing_log import PlayingLog
from syntoniqd.keyboard.link import KeyboardLink
from syntoniqd.keyboard.messages import Press
from syntoniqd.log import log
from syntoniqd.midi_out.link import MidiOutLink
from syntoniqd.session.announcer import Announcer
from syntoniqd.session.event_bus import EventBus, Topic
from syntoniqd.session.keys_choice import KeysChoice
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.session.live_tempering import LiveTempering
from syntoniqd.session.project import Project
from syntoniqd.session.resume import Resume, usual_rehearsal
from syntoniqd.session.saved_state import state_path
from syntoniqd.session.score_output import ScoreOutput
from syntoniqd.session.versions import Versions
from syntoniqd.settings.load import PROJECT_FILE
from syntoniqd.watching.includers import Includers
from syntoniqd.watching.watcher import Watcher

if TYPE_CHECKING:
    from syntoniqd.audio.recorder import Recorder

_KEPT_EVERY_BEATS = 16
_AT_THE_START = {"volume", "reload_at", "soundfont", "midi_out"}
_AT_THE_START |= {"keyboard.template", "keyboard.instrument"}
"""The settings that are applied at the start in the same way as a later change to them.

The others are passed to constructors, or may be overridden by the saved state.
"""


class Session:
    def __init__(
        self,
        root: Path,
        bus: EventBus,
        live_settings: LiveSettings,
        recorder: Recorder | None,
        request: Callable[[str, Json], None],
    ) -> None:
        """Set up the session. `request` runs a command for a keyboard's transport buttons."""
        self.root, self.bus, self.live_settings, self.recorder = root, bus, live_settings, recorder
        self.finished = asyncio.Event()
        self.surveyed = False
        """Whether the first compiles have settled which score plays first, if any does."""
        self.web_address: str | None = None
        self.shared_address: str | None = None
        self.presses: Topic[Press] = Topic()
        self._announcer = Announcer(bus)
        self.output = ScoreOutput(bus, live_settings.settings.audio, self._device_changed)
        self.engine = EngineLink(
            self.output.ring,
            on_armed=self._armed,
            on_took_over=self._took_over,
            on_dropped=lambda: self.versions.dropped(),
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
        self.project = Project(
            bus, self._compiled, lambda path: self.engine.rehearsals[path].temper
        )
        self.archive = Archive(root, state_path(root).with_suffix(".history"), bus.warn)
        self.playing_log = PlayingLog()
        self.versions = Versions(
            bus, self.engine, self.archive, self.playing_log, self._arm, self.project.request_for
        )
        self.tempering = LiveTempering(
            bus, self.engine, self.versions, self.project.request_for, self._tune_keys
        )
        self.keyboards = KeyboardLink(
            live_settings.settings,
            publish=self._keyboard_event,
            warn=bus.warn,
            request=request,
            on_press=self.presses.send,
            on_keys=lambda keys: self.playing_log.add_keys(keys, on_kit=self.keys_choice.is_kit),
            on_sound_change=self._keys_sound_changed,
            on_audio=recorder.add_keyboard if recorder else None,
        )
        self.keys_choice = KeysChoice(bus, live_settings, self.keyboards.sound.set_instrument)
        self._watcher = Watcher(root, self._saved, bus.warn)
        self._exports = ExportLink(self._exported)
        self._resume = Resume(root, bus, live_settings, self.engine.rehearsals)
        self._layout_files: dict[str, bytes] = {}
        self._pinned_by_command = self._resume.pinned and not live_settings.settings.score
        self._rehearsed: Path | None = None
        """The path of the score that most recently became the playing score."""
        self._applier = SettingsApplier(self)

    async def start(self, *, paused: bool) -> None:
        engine, project, start = self.engine, self.project, self._resume
        for link in (self.output, engine, project.compiler):
            link.process.start()
        engine.position = Position("paused" if paused else "playing")
        self._applier.start()
        if start.pinned and start.score:
            project.active, project.pinned = start.score, True
            project.survey([], first=start.score)
        project.checked.listen(self._checked)
        project.keyboard_template_changed.listen(self.keys_choice.set_template)
        project.passed_over.listen(lambda _: self._resume.keep_again())
        self.bus.changes.listen(self._changed)
        scores = await self._watcher.start()
        included = await asyncio.to_thread(Includers().parts, scores)
        wholes = [score for score in scores if score not in included]
        project.survey(scores, self._resume.first_of(wholes), included)
        self._checked(None)

    async def stop(self) -> None:
        self._watcher.stop()
        self._keep()
        links = (self.keyboards, self.midi_out, self._exports, self.project.compiler)
        await asyncio.gather(
            self._fade_out(), *(link.stop() for link in links), self._resume.flush()
        )
        await self.archive.close()

    async def use(self, file: Path | None, *, by_command: bool = True) -> None:
        """Make `file` the active score, and keep it active when other scores are saved.

        With None, the score that is saved next takes over again.
        """
        if file:
            await self.project.use(file)
        self.project.pinned = file is not None
        self._pinned_by_command = by_command and file is not None
        self._checked(None)

    def export(self) -> None:
        """Start exporting the last good save to the files that the `export` setting names."""
        settings, root = self.live_settings.settings, self.root
        if not (latest := self.versions.latest):
            return
        outputs = {
            name: Path(str(path).replace("{name}", latest.path.stem))
            for name, path in vars(settings.export).items()
            if path
        }
        if outputs:
            own = (n for n in outputs if settings.origins[f"export.{n}"] == root / PROJECT_FILE)
            request = ExportRequest(
                latest.path,
                self.versions.latest_files,
                outputs,
                root,
                records=state_path(root).with_suffix(".exports"),
                confined=frozenset(own),
                spared=tuple(self._files_read),
                soundfont=self.project.soundfont,
            )
            self._exports.refresh(request)

    def configure_midi_out(self) -> None:
        versions = filter(None, (self.engine.playing, self.engine.armed))
        self.midi_out.configure(self.live_settings.settings, [v.piece for v in versions])

    @property
    def _files_read(self) -> set[Path]:
        return {*self.project.followed, *self.live_settings.files}

    async def _fade_out(self) -> None:
        await self.engine.process.stop()
        await self.output.process.stop()

    def _saved(self, path: Path, is_score: bool) -> None:
        log(f"{path} has changed")
        if path in self.live_settings.files:
            self.live_settings.reload()
        self.project.saved(path, is_score=is_score)

    def _compiled(self, result: CompileResult) -> None:
        version, files = result.version, result.files
        assert version
        rehearsals, before = self.engine.rehearsals, self.versions.latest
        if before is None:
            if beat := self._resume.begin(version.path, endless=bool(version.piece.endless)):
                self.engine.position = replace(self.engine.position, beat=beat)
        elif version.path not in rehearsals and _is_renamed(
            before, self.versions.latest_files, files
        ):
            rehearsals[version.path] = rehearsals[before.path]
        self.versions.saved(version, files)
        self.export()

    def _arm(self, version: Version) -> None:
        log(f"arming version {version.number} of {version.path}")
        self.output.widen(version.orchestra.channels)
        self.engine.arm(version)
        self.configure_midi_out()

    def _armed(self, version: Version, position: Position) -> None:
        bar, playing, boundary = None, self.engine.playing, self.engine.controls.boundary
        if playing and position.takeover:
            by_bars = boundary == "bar" or (playing.piece.endless and boundary != "beat")
            bar = playing.piece.bar(position.takeover[0]) if by_bars else None
        self._announcer.armed(version, position, bar, quietly=len(self.versions.recalled) > 1)
        if playing and playing.path == version.path:
            self._announcer.warn_of_an_end(playing.piece, version.piece)
        self.versions.armed(version)

    def _reported(self, report: EngineReport) -> None:
        versions = filter(None, (self.engine.playing, self.engine.armed))
        pieces = (v.piece for v in versions if v.number == report.position.version)
        self.playing_log.add_report(report, next((float(p.beats) for p in pieces), math.inf))

    def _checked(self, _: None) -> None:
        project = self.project
        self._watcher.follow(self._files_read)
        if project.files.layout_files != self._layout_files:
            self._layout_files = project.files.layout_files
            self.keyboards.set_layout_files(project.files.layout_files)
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
            self._announcer.passed(event, self.engine.rehearsal.loop)

    def _took_over(self, version: Version, mark: str | None) -> None:
        self._announcer.swapped(version, mark, self.engine.position)
        if version.path != self._rehearsed:
            pinned = self._pinned_by_command and self._rehearsed is None
            self._resume.tell_restored(version.path, pinned=pinned)
            self._rehearsed = version.path
            if version.piece.endless and self.engine.rehearsal.loop is None:
                self.bus.tell("its loops have no end, so it plays until 'syntoniqd stop'")
        self._tune_keys(version.score_tunings)
        self.keys_choice.set_version(version)
        self.configure_midi_out()

    def _tune_keys(self, score_tunings: bytes) -> None:
        playing = self.engine.playing
        labels = dict.fromkeys(mark.label for mark in playing.piece.marks) if playing else {}
        self.keyboards.set_score(score_tunings, list(labels), exists=playing is not None)

    def _changed(self, _: None) -> None:
        engine, at = self.engine, self.engine.position
        self.keyboards.set_playhead(at.beat, list(at.sounding), at.state == "playing")
        moved = 1 if self.keys_choice.is_kit else engine.rehearsal.mix.transposition
        self.keyboards.set_transposition(moved)
        self.keyboards.sound.set_volume(engine.controls.volume / 100)
        if keys := self.keyboards.sound.playback:
            opened = self.output.opened
            keys.allow_card(opened is not None and opened.device.output != "null")
        self._announcer.missed(at.missed)
        self.versions.alternate()
        self.tempering.check()
        self._keep()

    def _keep(self) -> None:
        """Save the state for the next start, with the count of beats if the score is endless."""
        if not (playing := self.engine.playing):
            return
        at, score = self.engine.position, self.project.active
        beat = at.beat if playing.piece.endless and playing.path == score else 0
        if at.state == "playing" and not self.finished.is_set():
            beat -= beat % _KEPT_EVERY_BEATS
        self._resume.keep(score, beat * (at.state != "stopped"), pinned=self._pinned_by_command)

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

    def _exported(self, result: ExportResult) -> None:
        bus = self.bus
        if result.set_aside:
            old, new = map(bus.name, result.set_aside)
            bus.warn(f"{old} was in the way of an export that did not write it, and is now {new}")
        if result.written:
            bus.tell(f"exported {', '.join(map(bus.name, result.written))}")
        for problem in result.problems:
            bus.error(problem)


def _is_renamed(before: Version, old: Files, new: Files) -> bool:
    """Whether the score of `before` was renamed: its file is gone, and `new` has the same text."""
    return not before.path.exists() and old[before.path] in new.values()


class SettingsApplier:
    """Applies each changed setting to the component of the session that uses it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._pinning: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        self._apply(_AT_THE_START)
        self._session.live_settings.changed.listen(self._apply)

    def _apply(self, keys: set[str]) -> None:
        """Apply the settings named in `keys`, which are the ones that were edited.

        The others are left alone, so that editing the file does not undo what commands have set.
        """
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
