"""The watched folder: which of its files are compiled, and which score is active."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from pathlib import Path

from syntoniq.notations import formatted
from syntoniq.text.files import modified
from syntoniq.text.source import Source
from syntoniqd.audio.device import RATE
from syntoniqd.client import ControlError
from syntoniqd.compiling.link import CompilerLink
from syntoniqd.compiling.messages import CompileRequest, CompileResult
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.files.finished_saves import signature
from syntoniqd.log import log
from syntoniqd.session.compile_reports import is_no_score, no_notes, report, to_play, why_unplayable
from syntoniqd.session.event_bus import EventBus, Topic
from syntoniqd.session.score_files import Reason, ScoreFile, ScoreFiles, failed
from syntoniqd.watching.bursts import Bursts
from syntoniqd.watching.conflict_copies import is_conflict_copy


class Project:
    def __init__(
        self,
        bus: EventBus,
        on_version: Callable[[CompileResult], None],
        temper_of: Callable[[Path], str | None],
    ) -> None:
        """Set up the project. `on_version` gets each compile result whose version is to play."""
        self._bus, self._on_version, self._temper_of = bus, on_version, temper_of
        self.compiler = CompilerLink(self._compiled, bus.warn)
        self.files = ScoreFiles()
        self.checked: Topic[None] = Topic()
        self.passed_over: Topic[None] = Topic()
        """Fires when a score is passed over: it could play, but is not made the active score."""
        self.keyboard_template: CompileResult | None = None
        self.keyboard_template_changed: Topic[Orchestra | None] = Topic()
        self.active: Path | None = None
        self.pinned = False
        self.rate = RATE
        self.soundfont: Path | None = None
        self._played: dict[Path, str] = {}
        """Each score that has been active, with the digest of the last version that it played."""
        self._saved_last: Path | None = None
        self._surveying: list[ScoreFile] = []
        self._bursts = Bursts(self._saved_alone, self._changed_among_others, self._burst_ended)

    @property
    def surveyed(self) -> bool:
        """Whether every score that was there at the start has been compiled."""
        while self._surveying and Reason.SURVEY not in self._surveying[-1].reason:
            self._surveying.pop()
        return not self._surveying

    @property
    def followed(self) -> set[Path]:
        """The files that have to be watched besides the folder's scores."""
        keys = self.keyboard_template.dependencies if self.keyboard_template else ()
        return {*self.files.readers, *keys, *self._played, *filter(None, [self.active])}

    def survey(
        self, scores: Iterable[Path], first: Path | None = None, included: Container[Path] = ()
    ) -> None:
        """Compile each score that was found when the daemon started.

        If no score is active, the first playable one becomes active. The `included` files are
        compiled last, so that by then the scores that include them are known.
        """
        latest_first = sorted(scores, key=lambda s: (s not in included, modified(s)), reverse=True)
        for path in dict.fromkeys([first, *latest_first] if first else latest_first):
            if not (file := self.files[path]).result and Reason.SURVEY not in file.reason:
                self._surveying.append(file)
                self._compile(path, Reason.SURVEY, urgent=path == first)

    def saved(self, path: Path, *, is_score: bool) -> None:
        """Compile a file that has changed, and the scores that depend on it."""
        is_ours = is_score or bool(self.files.result_of(path))
        if path == self.active:
            self._compile(path, Reason.SAVE)
        if not os.path.exists(path):
            if path != self.active and path in self.files:
                self._forget(self.files[path])
                self.checked.send(None)
        elif is_ours and self._is_only_included(path):
            self._compile(path, Reason.SAVE, urgent=False)
        elif is_score and not self._is_conflict_copy(path):
            self._bursts.add(path)
        elif is_ours:
            self._saved_alone(path)
        for score in list(self.files.readers.get(path, ())):
            self._compile(score, urgent=score in (self.active, self._saved_last))
        if self.keyboard_template and path in self.keyboard_template.dependencies:
            self._compile_keyboard_template(urgent=False)

    def set_keyboard_template(self, path: Path | None) -> None:
        self.keyboard_template = CompileResult(path, dependencies=(path,)) if path else None
        if path:
            self._compile_keyboard_template(urgent=True)
        else:
            self.keyboard_template_changed.send(None)

    def set_rate(self, rate: int) -> None:
        """Set the sample rate, and compile the active score again if the rate has changed.

        The rate decides which notes are too high to sound.
        """
        if rate != self.rate:
            self.rate = rate
            if self.active:
                self._compile(self.active)

    def set_soundfont(self, path: Path | None) -> None:
        self.soundfont = path
        for score in [file.path for file in self.files.values() if file.result]:
            self._compile(score, urgent=score == self.active)

    async def use(self, file: Path) -> None:
        """Make `file` the active score, and pin it so that saving another score does not switch.

        Raises `ControlError` if the file cannot be played.
        """
        path = self.files.known_as(file)
        if path != self.active:
            self.files[path].askers.append(answer := asyncio.get_running_loop().create_future())
            self._compile(path)
            if (result := await answer).version is None:
                why = why_unplayable(self._bus, result)
                for whole in map(self._bus.name, self.files.includers(path)[:1]):
                    why = f"it is only a part of {whole}{to_play(whole)}"
                raise ControlError(f"cannot play {self._bus.name(path)}: {why}")
            self._activate(result)
        self.pinned, self._saved_last = True, None

    def request_for(self, path: Path) -> CompileRequest:
        read = last.dependencies if (last := self.files.result_of(path)) else ()
        temper = self._temper_of(path)
        return CompileRequest(path, self.rate, read, soundfont=self.soundfont, temper=temper)

    def _saved_alone(self, path: Path) -> None:
        if path != self.active:
            self._compile(path, Reason.SAVE)

    def _changed_among_others(self, path: Path) -> None:
        if path != self.active:
            self._compile(path, Reason.BURST, urgent=False)

    def _burst_ended(self, paths: Iterable[Path]) -> None:
        if self.active and not self.pinned and any(path != self.active for path in paths):
            self._bus.tell(
                "a score that changes along with other files does not take over; "
                "to play one: syntoniqd use FILE"
            )
            self.passed_over.send(None)

    def _is_only_included(self, path: Path) -> bool:
        return path != self.active and bool(self.files.includers(path))

    def _is_conflict_copy(self, path: Path) -> bool:
        return is_conflict_copy(self._bus.name(path))

    def _compile(self, path: Path, reason: Reason = Reason.NONE, *, urgent: bool = True) -> None:
        log(f"compiling {path}: {reason.name if reason else 'again'}, {urgent=}")
        if reason:
            file = self.files[path]
            file.reason, file.signature = file.reason | reason, signature(path)
        self.compiler.compile(self.request_for(path), urgent=urgent)

    def _compile_keyboard_template(self, *, urgent: bool) -> None:
        if last := self.keyboard_template:
            request = CompileRequest(last.path, self.rate, last.dependencies, True, self.soundfont)
            self.compiler.compile(request, urgent=urgent)

    def _compiled(self, request: CompileRequest, result: CompileResult) -> None:
        if not request.keyboard_template:
            if not self._has_changed_again(file := self.files[result.path]):
                self._score_compiled(file, result)
        elif (before := self.keyboard_template) and before.path == result.path:
            self.keyboard_template = result
            if result.digest != before.digest:
                self._report(result, quietly=not before.digest)
                if result.orchestra:
                    self.keyboard_template_changed.send(result.orchestra)
        self.checked.send(None)

    def _has_changed_again(self, file: ScoreFile) -> bool:
        """Whether a score that is not active has changed since the watcher last reported it.

        Its result is then dropped, so that the newer save still counts as one.
        """
        if file.path == self.active or file.askers or not file.signature:
            return False
        return signature(file.path) not in (None, file.signature)

    def _score_compiled(self, file: ScoreFile, result: CompileResult) -> None:
        is_active = file.path == self.active
        if is_active and result.score_tunings is not None:
            result = replace(result, diagnostics=(*result.diagnostics, no_notes(file.path)))
        if is_active and failed(result) and file.result:
            # A mistake may hide an include, whose file is no score of its own meanwhile.
            result = replace(result, included=result.included | file.result.included)
        # Nothing watches a file that `use` refuses, so its errors would stay for good.
        is_wanted = result.version or file.result or file.reason
        if is_active or (is_wanted and not result.missing and os.path.exists(file.path)):
            self._consider(file, result)
        else:
            self._forget(file)
        while file.askers:
            if not (answer := file.askers.pop(0)).done():
                answer.set_result(result)

    def _consider(self, file: ScoreFile, result: CompileResult) -> None:
        """Record a score's compile result, play the score if it should take over, and report it."""
        path, before, saved_last = file.path, file.result, self._saved_last
        is_new = not result.missing and file.digest != result.digest
        was_saved = is_new and Reason.SAVE in file.reason
        why_not = self._choose(file, result, was_saved) if is_new else None
        self.files.set_result(file, result)
        if self._is_only_included(path):
            self._saved_last = saved_last if saved_last != path else None
            return
        chosen = path == self.active or (not self.pinned and path == self._saved_last)
        stands_in = self.active is None and not self._is_conflict_copy(path)
        is_playing = path == self.active and self._played.get(path) == result.digest
        takes_over = result.version is not None and (chosen or stands_in) and not is_playing
        log(f"compiled {path}: {is_new=}, {was_saved=}, {chosen=}, {takes_over=}, {why_not=}")
        if takes_over:
            self._activate(result)
        if is_new or not before or before.digest != result.digest:
            is_news = was_saved or failed(before)
            self._report(result, quietly=takes_over or bool(why_not) or not is_news)
        if why_not and not takes_over and (was_saved or self.active is None):
            name = self._bus.name(path)
            self._bus.tell(f"{name} {why_not}, so it does not take over{to_play(name)}")
            self.passed_over.send(None)

    def _choose(self, file: ScoreFile, result: CompileResult, was_saved: bool) -> str | None:
        """Decide whether a changed score counts as the one saved last, and so should play.

        Returns the reason why it does not, if the musician should be told.
        """
        path, active = file.path, self.active
        if result.score_tunings is not None:
            return None
        original, why_not = self.files.original_of(result, active), None
        if path == active:
            chosen = was_saved
        elif self._is_conflict_copy(path):
            chosen, why_not = False, "is a sync tool's conflict copy"
        elif active is None:
            chosen = was_saved
        elif original == active and not os.path.exists(active):
            chosen = True  # it is the active score, renamed
        elif not was_saved:
            chosen = False
        elif original:
            chosen, why_not = False, f"only repeats {self._bus.name(original)}"
        elif file.result and _is_only_formatted(file.result, result):
            chosen, why_not = False, "was only formatted"
        else:
            chosen = True
        if chosen:
            self._saved_last = path
        elif path == self._saved_last and (was_saved or Reason.BURST in file.reason):
            self._saved_last = None
        return why_not

    def _forget(self, file: ScoreFile) -> None:
        self.files.set_result(file, None)
        self._played.pop(file.path, None)
        file.signature = None

    def _activate(self, result: CompileResult) -> None:
        left = self.files.result_of(self.active)
        if left and left.path != result.path and (left.missing or is_no_score(left)):
            self._forget(self.files[left.path])
        elif left:
            self._played.setdefault(left.path, "")
        self.active, self._played[result.path] = result.path, result.digest
        self._on_version(result)

    def _report(self, result: CompileResult, *, quietly: bool) -> None:
        has_played = self.active is not None and self._played.get(self.active)
        report(self._bus, result, self.active if has_played else None, quietly=quietly)


def _is_only_formatted(before: CompileResult, after: CompileResult) -> bool:
    """Whether the only change between two compiles is that `fmt` formatted the file.

    A space that the musician typed, to have the score played, does not count as formatting.
    """
    if before.text == after.text or "".join(before.text.split()) != "".join(after.text.split()):
        return False
    source = Source.from_text(before.path, before.text)
    return not failed(before) and formatted(source) == after.text
