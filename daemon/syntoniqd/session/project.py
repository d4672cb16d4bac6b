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
from syntoniqd.compiling.compiler import Compiler
from syntoniqd.compiling.version import Job, Outcome, Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.session.news import Channel, News, counted


class Project:
    def __init__(self, news: News, on_version: Callable[[Version], None]) -> None:
        self._news, self._on_version = news, on_version
        self.compiler = Compiler(self._compiled, news.warn)
        self.outcomes: dict[Path, Outcome] = {}
        """The latest of each score, without its Version."""
        self.layout_files: dict[str, bytes] = {}
        self.checked: Channel[None] = Channel()
        self.keyboard_template: Outcome | None = None
        self.keyboard_template_changed: Channel[Orchestra | None] = Channel()
        self.active: Path | None = None
        self.pinned = False
        self.rate = RATE
        self._active_digest = ""
        self._digests: dict[Path, str] = {}
        """Kept for a file that is deleted, so that its coming back is no save."""
        self._saved: set[Path] = set()
        self._saved_last: Path | None = None
        self._unchecked: set[Path] = set()
        self._asked: dict[Path, list[asyncio.Future[Outcome]]] = {}

    @property
    def surveyed(self) -> bool:
        """Whether every score that was there at the start has been compiled."""
        return not self._unchecked

    @property
    def scores(self) -> list[Path]:
        """Those that have notes, or may have once they are mended."""
        return sorted(
            p for p, o in self.outcomes.items() if o.score_tunings is None and not o.missing
        )

    @property
    def files(self) -> set[Path]:
        """What has to be watched besides the folder's scores."""
        found = {path for outcome in self._all_outcomes for path in outcome.dependencies}
        return found | {self.active} if self.active else found

    @property
    def _all_outcomes(self) -> list[Outcome]:
        return [*self.outcomes.values(), *filter(None, [self.keyboard_template])]

    def survey(self, scores: Iterable[Path], first: Path | None = None) -> None:
        """Check each score. With none active, the first good one with notes will be."""
        latest_first = sorted(scores, key=modified, reverse=True)
        for path in dict.fromkeys([first, *latest_first] if first else latest_first):
            if path not in self.outcomes and path not in self._unchecked:
                self._unchecked.add(path)
                self._compile(path, urgent=path == first)

    def saved(self, path: Path, *, is_score: bool) -> None:
        if is_score or path == self.active:
            self._saved.add(path)
            self._compile(path)
        for outcome in self._all_outcomes:
            if path in outcome.dependencies:
                self._compile(outcome.path, urgent=outcome.path in (self.active, self._saved_last))

    def set_keyboard_template(self, path: Path | None) -> None:
        self.keyboard_template = Outcome(path, dependencies=(path,)) if path else None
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

    async def use(self, file: Path) -> None:
        """Pin a score, if it can be played."""
        path = self.known_as(file)
        if path != self.active:
            answer = asyncio.get_running_loop().create_future()
            self._asked.setdefault(path, []).append(answer)
            self._compile(path)
            outcome: Outcome = await answer
            if outcome.version is None:
                raise ControlError(f"cannot play {self._news.name(path)}: {_why_not(outcome)}")
            self._activate(outcome)
        self.pinned, self._saved_last = True, None

    def known_as(self, file: Path) -> Path:
        """The name under which the folder holds a file that may be reached through links."""
        if file in self.outcomes:
            return file
        real = os.path.realpath(file)
        return next((path for path in self.outcomes if os.path.realpath(path) == real), file)

    def _compile(self, path: Path, *, urgent: bool = True) -> None:
        template = self.keyboard_template
        for_keyboard = template is not None and template.path == path
        known = template if for_keyboard else self.outcomes.get(path)
        job = Job(path, self.rate, known.dependencies if known else (), for_keyboard)
        self.compiler.request(job, urgent=urgent)

    def _compiled(self, job: Job, outcome: Outcome) -> None:
        if not job.keyboard_template:
            self._score_compiled(outcome)
        elif (before := self.keyboard_template) and before.path == outcome.path:
            self.keyboard_template = outcome
            if outcome.digest != before.digest:
                self._report(outcome, quietly=not before.digest)
                if outcome.orchestra:
                    self.keyboard_template_changed.send(outcome.orchestra)
        self.checked.send(None)

    def _score_compiled(self, outcome: Outcome) -> None:
        path = outcome.path
        if path == self.active and outcome.score_tunings is not None:
            outcome = replace(outcome, diagnostics=(*outcome.diagnostics, _no_notes(path)))
        is_new = not outcome.missing and self._digests.get(path) != outcome.digest
        was_saved = is_new and path in self._saved
        before = self.outcomes.get(path)
        self._remember(outcome)
        if was_saved and outcome.score_tunings is None:
            self._saved_last = path
        chosen = path == self.active or (not self.pinned and path == self._saved_last)
        plays = outcome.version is not None and (chosen or self.active is None)
        takes_over = plays and (path, outcome.digest) != (self.active, self._active_digest)
        if takes_over:
            self._activate(outcome)
        if path in self.outcomes and (is_new or not before or before.digest != outcome.digest):
            self._report(outcome, quietly=takes_over or not (was_saved or _failed(before)))
        for answer in self._asked.pop(path, []):
            if not answer.done():
                answer.set_result(outcome)

    def _remember(self, outcome: Outcome) -> None:
        path = outcome.path
        self._saved.discard(path)
        self._unchecked.discard(path)
        self.outcomes[path] = replace(outcome, version=None)
        if not outcome.missing:
            self._digests[path] = outcome.digest
        elif path != self.active:
            del self.outcomes[path]
        if outcome.score_tunings is not None:
            self.layout_files = {**self.layout_files, str(path): outcome.score_tunings}
        elif outcome.version or outcome.missing:
            self.layout_files = {p: v for p, v in self.layout_files.items() if p != str(path)}

    def _activate(self, outcome: Outcome) -> None:
        assert outcome.version is not None
        left = self.outcomes.get(self.active) if self.active else None
        if left and left.missing:
            del self.outcomes[left.path]
        self.active, self._active_digest = outcome.path, outcome.digest
        self._on_version(outcome.version)

    def _report(self, outcome: Outcome, *, quietly: bool) -> None:
        name, found = self._news.name(outcome.path), outcome.diagnostics
        for line in outcome.printed:
            self._news.tell(f"{name}: {line}")
        if errors := sum(diagnostic.severity == "error" for diagnostic in found):
            goes_on = "; the last good version goes on" if self._active_digest else ""
            self._news.error(f"{name} has {counted(errors, 'error')}{goes_on}", found, outcome.path)
        elif found:
            self._news.warn(f"{name} has {counted(len(found), 'warning')}", found)
        elif not quietly:
            other = outcome.version and self.active and self.active != outcome.path
            aside = f"; to play it: syntoniqd use {shlex.quote(name)}" if other else ""
            self._news.tell(f"{name} is fine{aside}")


def _failed(outcome: Outcome | None) -> bool:
    return outcome is not None and any(d.severity == "error" for d in outcome.diagnostics)


def _why_not(outcome: Outcome) -> str:
    error = next((d for d in outcome.diagnostics if d.severity == "error"), None)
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
