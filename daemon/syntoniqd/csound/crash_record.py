"""Deciding when a template is what keeps bringing the score engine down."""

from __future__ import annotations

import time
from dataclasses import replace

from syntoniq.diagnostics import Diagnostic
from syntoniqd.audio.orchestra import Orchestra, built_in_orchestra
from syntoniqd.compiling.version import Version
from syntoniqd.engine.orders import Blame

_FORGIVEN_SECONDS = 20


class TemplateRecord:
    def __init__(self) -> None:
        self._played: list[Orchestra] = []
        """The latest few that were not dropped, the newest last."""
        self._dropped: dict[Orchestra, Diagnostic] = {}
        self._last_suspected = -float("inf")

    def playing(self, orchestra: Orchestra) -> None:
        self._played = [*(o for o in self._played[-4:] if o != orchestra), orchestra]

    def is_guilty(self, blame: Blame) -> bool:
        """A doubtful failure is let pass, unless another came just before it."""
        if blame != "unknown":
            return blame == "template"
        before, self._last_suspected = self._last_suspected, time.monotonic()
        return self._last_suspected - before < _FORGIVEN_SECONDS

    def drop(self, orchestra: Orchestra, cause: str) -> Diagnostic:
        message = f"Csound {cause} with this template, so an earlier or the built-in one plays"
        problem = Diagnostic.of_file(orchestra.template.path, "csound", message)
        self._dropped[orchestra] = problem
        self._played = [played for played in self._played if played != orchestra]
        return problem

    def vetted(self, version: Version) -> tuple[Version, Diagnostic | None]:
        """The version as it may be played, and the problem if its template had to be replaced."""
        problem = self._dropped.get(version.orchestra)
        if problem is None:
            return version, None
        # Another score's template may lack this one's instruments, or need its own global ones.
        path = version.orchestra.template.path
        earlier = [played for played in self._played if played.template.path == path]
        stand_in = earlier[-1] if earlier else built_in_orchestra()
        return replace(version, orchestra=stand_in), problem
