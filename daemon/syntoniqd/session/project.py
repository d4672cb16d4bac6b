"""The watched folder: what each file last compiled to, and which score is active."""

from __future__ import annotations

import asyncio
import os
import shlex
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.files import modified
from syntoniqd.audio.device import RATE
from syntoniqd.client import ControlError
from syntoniqd.compiling.link import CompilerLink
from syntoniqd.compiling.messages import CompileRequest, CompileResult
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.session.event_bus import Channel, EventBus, counted


class Project:
    def __init__(self, bus: EventBus, on_version: Callable[[Version], None]) -> None:
        self._bus, self._on_version = bus, on_version
        self.compiler = CompilerLink(self._compiled, bus.warn)
        self.results: dict[Path, CompileResult] = {}
        """The latest of each score, without its Version."""
        self.layout_files: dict[str, bytes] = {}
        self.checked: Channel[None] = Channel()
        self.keyboard_template: CompileResult | None = None
        self.keyboard_template_changed: Channel[Orchestra | None] = Channel()
        self.active: Path | None = None
        self.pinned = False
        self.rate = RATE
        self.soundfont: Path | None = None
        self._active_digest = ""
        self._digests: dict[Path, str] = {}
        """Kept for a file that is deleted, so that its coming back is no save."""
        self._saved: set[Path] = set()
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
        return sorted(
            p for p, o in self.results.items() if o.score_tunings is None and not o.missing
        )

    @property
    def files(self) -> set[Path]:
        """What has to be watched besides the folder's scores."""
        found = {path for result in self._all_results for path in result.dependencies}
        return found | {self.active} if self.active else found

    @property
    def _all_results(self) -> list[CompileResult]:
        return [*self.results.values(), *filter(None, [self.keyboard_template])]

    def survey(self, scores: Iterable[Path], first: Path | None = None) -> None:
        """Check each score. With none active, the first good one with notes will be."""
        latest_first = sorted(scores, key=modified, reverse=True)
        for path in dict.fromkeys([first, *latest_first] if first else latest_first):
            if path not in self.results and path not in self._unchecked:
                self._unchecked.add(path)
                self._compile(path, urgent=path == first)

    def saved(self, path: Path, *, is_score: bool) -> None:
        if is_score or path == self.active:
            self._saved.add(path)
            self._compile(path)
        for result in self._all_results:
            if path in result.dependencies:
                self._compile(result.path, urgent=result.path in (self.active, self._saved_last))

    def set_keyboard_template(self, path: Path | None) -> None:
        self.keyboard_template = CompileResult(path, dependencies=(path,)) if path else None
        if path:
            self._compile(path)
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
                raise ControlError(f"cannot play {self._bus.name(path)}: {_why_not(result)}")
            self._activate(result)
        self.pinned, self._saved_last = True, None

    def known_as(self, file: Path) -> Path:
        """The name under which the folder holds a file that may be reached through links."""
        if file in self.results:
            return file
        real = os.path.realpath(file)
        return next((path for path in self.results if os.path.realpath(path) == real), file)

    def _compile(self, path: Path, *, urgent: bool = True) -> None:
        template = self.keyboard_template
        for_keyboard = template is not None and template.path == path
        known = template if for_keyboard else self.results.get(path)
        read = known.dependencies if known else ()
        request = CompileRequest(path, self.rate, read, for_keyboard, self.soundfont)
        self.compiler.compile(request, urgent=urgent)

    def _compiled(self, request: CompileRequest, result: CompileResult) -> None:
        if not request.keyboard_template:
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
            result = replace(result, diagnostics=(*result.diagnostics, _no_notes(path)))
        is_new = not result.missing and self._digests.get(path) != result.digest
        was_saved = is_new and path in self._saved
        before = self.results.get(path)
        self._remember(result)
        if was_saved and result.score_tunings is None:
            self._saved_last = path
        chosen = path == self.active or (not self.pinned and path == self._saved_last)
        plays = result.version is not None and (chosen or self.active is None)
        takes_over = plays and (path, result.digest) != (self.active, self._active_digest)
        if takes_over:
            self._activate(result)
        if path in self.results and (is_new or not before or before.digest != result.digest):
            self._report(result, quietly=takes_over or not (was_saved or _failed(before)))
        for answer in self._asked.pop(path, []):
            if not answer.done():
                answer.set_result(result)

    def _remember(self, result: CompileResult) -> None:
        path = result.path
        self._saved.discard(path)
        self._unchecked.discard(path)
        self.results[path] = replace(result, version=None)
        if not result.missing:
            self._digests[path] = result.digest
        elif path != self.active:
            del self.results[path]
        if result.score_tunings is not None:
            self.layout_files = {**self.layout_files, str(path): result.score_tunings}
        elif result.version or result.missing:
            self.layout_files = {p: v for p, v in self.layout_files.items() if p != str(path)}

    def _activate(self, result: CompileResult) -> None:
        assert result.version is not None
        left = self.results.get(self.active) if self.active else None
        if left and left.missing:
            del self.results[left.path]
        self.active, self._active_digest = result.path, result.digest
        self._on_version(result.version)

    def _report(self, result: CompileResult, *, quietly: bool) -> None:
        name, found = self._bus.name(result.path), result.diagnostics
        for line in result.printed:
            self._bus.tell(f"{name}: {line}")
        if errors := sum(diagnostic.severity == "error" for diagnostic in found):
            goes_on = "; the last good version goes on" if self._active_digest else ""
            self._bus.error(f"{name} has {counted(errors, 'error')}{goes_on}", found, result.path)
        elif found:
            self._bus.warn(f"{name} has {counted(len(found), 'warning')}", found)
        elif not quietly:
            other = result.version and self.active and self.active != result.path
            aside = f"; to play it: syntoniqd use {shlex.quote(name)}" if other else ""
            self._bus.tell(f"{name} is fine{aside}")


def _failed(result: CompileResult | None) -> bool:
    return result is not None and any(d.severity == "error" for d in result.diagnostics)


def _why_not(result: CompileResult) -> str:
    error = next((d for d in result.diagnostics if d.severity == "error"), None)
    if error is None:
        return "it has no notes"
    place = error.place
    return (
        f"{error.message} ({Path(place.file).name}:{place.line})"
        if place.source_line
        else error.message
    )


def _no_notes(path: Path) -> Diagnostic:
    message = "this version has no notes, so it does not take over"
    return Diagnostic("warning", "no-notes", message, Place(str(path), 1, 1))
