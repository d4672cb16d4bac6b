"""Decides which template plays after Csound crashes, for the score and the keys alike.

A template that caused the crash is dropped until it is edited, and another plays in its place. A
template that was not to blame, or that has no replacement, is tried again.
"""

from __future__ import annotations

import math
import time

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.csound.orchestra import Orchestra, built_in_orchestra

_FORGIVEN_SECONDS = 20
_REMEMBERED = 8


class CrashRecord:
    def __init__(self) -> None:
        self._played: list[Orchestra] = []
        """The latest few templates that played and were not dropped, the newest last."""
        self._dropped: dict[Orchestra, Diagnostic] = {}
        self._last_suspected = -math.inf

    def playing(self, orchestra: Orchestra) -> None:
        self._played = [*(o for o in self._played[-_REMEMBERED:] if o != orchestra), orchestra]

    def keeps_failing(self, cause: str) -> bool:
        """Record a Csound failure, and return whether it came soon after the previous one.

        This is for failures after which no template was dropped. It returns False if Csound was
        killed.
        """
        before, self._last_suspected = self._last_suspected, time.monotonic()
        return self._last_suspected - before < _FORGIVEN_SECONDS and cause != "was killed"

    def drop(self, orchestra: Orchestra, cause: str) -> Diagnostic | None:
        """Stop using a template that made Csound fail, and return the error to show for it.

        The built-in template without samples is never dropped, and gives None.
        """
        if orchestra.is_last_resort:
            return None
        self._played = [played for played in self._played if played != orchestra]
        other = (
            "the built-in one" if self._stand_in(orchestra).is_built_in else "its last good version"
        )
        message = f"Csound {cause} with this template, so {other} plays until it is edited"
        if orchestra.is_built_in:
            message = f"Csound {cause} with the sampled instruments, so 'pure' stands in for them"
        self._dropped[orchestra] = Diagnostic.of_file(orchestra.template.path, "csound", message)
        return self._dropped[orchestra]

    def playable(self, orchestra: Orchestra) -> tuple[Orchestra, Diagnostic | None]:
        """Return `orchestra` and None, or if it has been dropped, its replacement and its error."""
        problem = self._dropped.get(orchestra)
        return self._stand_in(orchestra) if problem else orchestra, problem

    def _stand_in(self, orchestra: Orchestra) -> Orchestra:
        # Another score's template may lack this one's instruments, or need its own global ones.
        earlier = [o for o in self._played if o.template.path == orchestra.template.path]
        return earlier[-1] if earlier and not orchestra.is_built_in else built_in_orchestra()
