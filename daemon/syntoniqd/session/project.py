"""The watched folder: what each file last compiled to, and which score is active."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from pathlib import Path

from syntoniq.text.files import modified
from syntoniqd.audio.device import RATE
from syntoniqd.client import ControlError
from syntoniqd.compiling.link import CompilerLink
from syntoniqd.compiling.messages import CompileRequest, CompileResult, Files
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.files.finished_saves import Signature, signature
from syntoniqd.session.compile_reports import is_no_score, no_notes, report, to_play, why_unplayable
from syntoniqd.session.event_bus import Channel, EventBus
from syntoniqd.session.results import Results, failed
from syntoniqd.session.texts import Texts, is_only_formatted
from syntoniqd.watching.bursts import Bursts
from syntoniqd.watching.conflict_copies import is_conflict_copy


class Project:
    def __init__(self, bus: EventBus, on_version: Callable[[Version, Files], None]) -> None:
        self._bus, self._on_version = bus, on_version
        self.compiler = CompilerLink(self._compiled, bus.warn)
        self.results = Results()
        """The latest of each score, without its Version."""
        self.layout_files: dict[str, bytes] = {}
        self.checked: Channel[None] = Channel()
        self.passed_over: Channel[None] = Channel()
        """A score has changed and is not to take over."""
        self.keyboard_template: CompileResult | None = None
        self.keyboard_template_changed: Channel[Orchestra | None] = Channel()
        self.active: Path | None = None
        self.pinned = False
        self.rate = RATE
        self.soundfont: Path | None = None
        self._active_digest = ""
        self._digests: dict[Path, str] = {}
        """Kept for a file that is deleted, so that its coming back is no save."""
        self._awaited: dict[Path, Signature] = {}
        """Each score as it was when its last change was taken for a save, or for none."""
        self._texts = Texts()
        self._bursts = Bursts(self._saved_alone, self._changed_among_others, self._burst_ended)
        self._others_in_burst = False
        self._saved: set[Path] = set()
        self._from_burst: set[Path] = set()
        self._once_active: set[Path] = set()
        """They need not be among the folder's scores, and are still to be kept up to date."""
        self._saved_last: Path | None = None
        self._unchecked: set[Path] = set()
        self._asked: dict[Path, list[asyncio.Future[CompileResult]]] = {}

    @property
    def surveyed(self) -> bool:
        """Whether every score that was there at the start has been compiled."""
        return not self._unchecked

    @property
    def scores(self) -> list[Path]:
        """Those that have notes, or may have once they are mended."""
        return self.results.scores

    @property
    def files(self) -> set[Path]:
        """What has to be watched besides the folder's scores."""
        keys = self.keyboard_template.dependencies if self.keyboard_template else ()
        return {*self.results.readers, *keys, *self._once_active, *filter(None, [self.active])}

    def survey(
        self, scores: Iterable[Path], first: Path | None = None, included: Container[Path] = ()
    ) -> None:
        """Check each score. With none active, the first good one with notes will be.

        The `included` ones go last, so that they are known as such when their turn comes.
        """
        latest_first = sorted(scores, key=lambda s: (s not in included, modified(s)), reverse=True)
        for path in dict.fromkeys([first, *latest_first] if first else latest_first):
            if path not in self.results and path not in self._unchecked:
                self._await(path, self._unchecked, urgent=path == first)

    def saved(self, path: Path, *, is_score: bool) -> None:
        if path == self.active:
            self._await(path, self._saved)
        if not os.path.exists(path):
            if path != self.active and (path in self.results or path in self._unchecked):
                self._forget(path)
                self.checked.send(None)
        elif self._is_only_included(path):
            if is_score or path in self.results:
                self._await(path, self._saved, urgent=False)
        elif is_score and not self._is_conflict_copy(path):
            self._bursts.add(path)
        elif is_score or path in self.results:
            self._saved_alone(path)
        for score in list(self.results.readers.get(path, ())):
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
        """Which notes are too high to sound depends on it."""
        if rate != self.rate:
            self.rate = rate
            if self.active:
                self._compile(self.active)

    def set_soundfont(self, path: Path | None) -> None:
        self.soundfont = path
        for score in list(self.results):
            self._compile(score, urgent=score == self.active)

    async def use(self, file: Path) -> None:
        """Pin a score, if it can be played."""
        path = self.known_as(file)
        if path != self.active:
            answer = asyncio.get_running_loop().create_future()
            self._asked.setdefault(path, []).append(answer)
            self._compile(path)
            result: CompileResult = await answer
            if result.version is None:
                why = why_unplayable(self._bus, result)
                for whole in map(self._bus.name, self.results.includers(path)[:1]):
                    why = f"it is only a part of {whole}{to_play(whole)}"
                raise ControlError(f"cannot play {self._bus.name(path)}: {why}")
            self._activate(result)
        self.pinned, self._saved_last = True, None

    def known_as(self, file: Path) -> Path:
        """The name under which the folder holds a file that may be reached through links."""
        if file in self.results:
            return file
        real = os.path.realpath(file)
        return next((path for path in self.results if os.path.realpath(path) == real), file)

    def _saved_alone(self, path: Path) -> None:
        if path != self.active:
            self._await(path, self._saved)

    def _changed_among_others(self, path: Path) -> None:
        if path != self.active:
            self._others_in_burst = True
            self._await(path, self._from_burst, urgent=False)

    def _burst_ended(self) -> None:
        others, self._others_in_burst = self._others_in_burst, False
        if others and self.active and not self.pinned:
            self._bus.tell(
                "a score that changes along with other files does not take over; "
                "to play one: syntoniqd use FILE"
            )
            self.passed_over.send(None)

    def _is_only_included(self, path: Path) -> bool:
        return path != self.active and bool(self.results.includers(path))

    def _is_conflict_copy(self, path: Path) -> bool:
        return is_conflict_copy(self._bus.name(path))

    def _await(self, path: Path, among: set[Path], *, urgent: bool = True) -> None:
        among.add(path)
        self._awaited[path] = signature(path)
        self._compile(path, urgent=urgent)

    def _is_early(self, path: Path) -> bool:
        """It has changed again, and a result that took that text in would hide the save."""
        if path == self.active or path in self._asked or not (now := signature(path)):
            return False
        return now != self._awaited.get(path, now)

    def _compile(self, path: Path, *, urgent: bool = True) -> None:
        self.compiler.compile(self.request_for(path), urgent=urgent)

    def _compile_keyboard_template(self, *, urgent: bool) -> None:
        if last := self.keyboard_template:
            request = CompileRequest(last.path, self.rate, last.dependencies, True, self.soundfont)
            self.compiler.compile(request, urgent=urgent)

    def request_for(self, path: Path) -> CompileRequest:
        read = self.results[path].dependencies if path in self.results else ()
        return CompileRequest(path, self.rate, read, soundfont=self.soundfont)

    def _compiled(self, request: CompileRequest, result: CompileResult) -> None:
        if not request.keyboard_template:
            if not self._is_early(result.path):
                self._score_compiled(result)
        elif (before := self.keyboard_template) and before.path == result.path:
            self.keyboard_template = result
            if result.digest != before.digest:
                self._report(result, quietly=not before.digest)
                if result.orchestra:
                    self.keyboard_template_changed.send(result.orchestra)
        self.checked.send(None)

    def _score_compiled(self, result: CompileResult) -> None:
        path = result.path
        if path == self.active and result.score_tunings is not None:
            result = replace(result, diagnostics=(*result.diagnostics, no_notes(path)))
        if path == self.active and failed(result) and (before := self.results.get(path)):
            # A mistake may hide an include, whose file is no score of its own meanwhile.
            result = replace(result, included=result.included | before.included)
        if path == self.active or self._is_worth_keeping(result):
            self._consider(result)
        else:
            self._forget(path)
        for answer in self._asked.pop(path, []):
            if not answer.done():
                answer.set_result(result)

    def _is_worth_keeping(self, result: CompileResult) -> bool:
        """Nothing watches a file that `use` refuses, so its errors would stay for good."""
        known = (self.results, self._unchecked, self._saved, self._from_burst)
        wanted = result.version or any(result.path in paths for paths in known)
        return bool(wanted) and not result.missing and os.path.exists(result.path)

    def _consider(self, result: CompileResult) -> None:
        path, before = result.path, self.results.get(result.path)
        is_new = not result.missing and self._digests.get(path) != result.digest
        was_saved, saved_last = is_new and path in self._saved, self._saved_last
        why_not = self._choose(result, before, was_saved) if is_new else None
        self._remember(result)
        if self._is_only_included(path):
            self._saved_last = saved_last if saved_last != path else None
            return
        chosen = path == self.active or (not self.pinned and path == self._saved_last)
        stands_in = self.active is None and not self._is_conflict_copy(path)
        plays = result.version is not None and (chosen or stands_in)
        takes_over = plays and (path, result.digest) != (self.active, self._active_digest)
        if takes_over:
            self._activate(result)
        if is_new or not before or before.digest != result.digest:
            self._report(
                result, quietly=takes_over or bool(why_not) or not (was_saved or failed(before))
            )
        if why_not and not takes_over and (was_saved or self.active is None):
            name = self._bus.name(path)
            self._bus.tell(f"{name} {why_not}, so it does not take over{to_play(name)}")
            self.passed_over.send(None)

    def _choose(
        self, result: CompileResult, before: CompileResult | None, was_saved: bool
    ) -> str | None:
        """Makes a changed score the one that was saved last, or may say why it is not."""
        path, active = result.path, self.active
        if result.score_tunings is not None:
            return None
        original, why_not = self._texts.original_of(result, active), None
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
        elif before and is_only_formatted(before, result):
            chosen, why_not = False, "was only formatted"
        else:
            chosen = True
        if chosen:
            self._saved_last = path
        elif path == self._saved_last and (was_saved or path in self._from_burst):
            self._saved_last = None
        return why_not

    def _remember(self, result: CompileResult) -> None:
        path = result.path
        self._stop_awaiting(path)
        self.results[path] = replace(result, version=None, files={})
        self._texts.add(result)
        if not result.missing:
            self._digests[path] = result.digest
        if result.score_tunings is not None:
            self.layout_files = {**self.layout_files, str(path): result.score_tunings}
        elif result.version or result.missing:
            self._drop_layouts(path)

    def _forget(self, path: Path) -> None:
        self._stop_awaiting(path)
        self.results.pop(path, None)
        self._awaited.pop(path, None)
        self._once_active.discard(path)
        self._drop_layouts(path)

    def _stop_awaiting(self, path: Path) -> None:
        for paths in (self._saved, self._unchecked, self._from_burst):
            paths.discard(path)

    def _drop_layouts(self, path: Path) -> None:
        if str(path) in self.layout_files:
            self.layout_files = {p: v for p, v in self.layout_files.items() if p != str(path)}

    def _activate(self, result: CompileResult) -> None:
        assert result.version is not None
        left = self.results.get(self.active) if self.active else None
        if left and left.path != result.path:
            self._once_active.add(left.path)
            if left.missing or is_no_score(left):
                self._forget(left.path)
        self.active, self._active_digest = result.path, result.digest
        self._on_version(result.version, result.files)

    def _report(self, result: CompileResult, *, quietly: bool) -> None:
        report(self._bus, result, self.active if self._active_digest else None, quietly=quietly)
