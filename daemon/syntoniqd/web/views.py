"""The session's state, as the page is told it."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from syntoniq.intonation.tempering import is_scala_file
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import printable, render
from syntoniq.text.files import is_inside
from syntoniqd.client import Json
from syntoniqd.session.session import Session
from syntoniqd.session.status import diagnostics_of, playing_status

_MOVING = ("beat", "bar", "bpm")
_MOST_PROBLEMS = 30
_MOST_SCORES = 500
_ABSOLUTE_OR_UPWARD = re.compile(r"(?<![\w./:])/[^\s/]|(?<!\w)\.\./")
_HIDDEN = "This is about a file outside the project. The daemon's own console has the details."


class View:
    """Turns the session's state into messages for the live view's pages.

    A guest, a page opened through network sharing, gets no text from outside the project.
    """

    def __init__(self, session: Session, *, is_guest: bool) -> None:
        self._session, self._is_guest = session, is_guest
        self._found: list[Diagnostic] | None = None
        self._problems: Json = {}
        self._scores: list[Path] = []
        self._score_names: list[str] = []

    def performance(self) -> tuple[Json, Json]:
        """Return two messages for the page: the status, and the often changing playing position."""
        session, engine, name = self._session, self._session.engine, self._session.bus.name
        status = playing_status(session)
        position = {field: status.pop(field) for field in _MOVING}
        position |= {"moving": status["state"] == "playing", "lead": engine.position.lead}
        status |= {
            "score": status["score"] and name(Path(status["score"])),
            "temper": (temper := status["temper"])
            and (Path(temper).name if is_scala_file(temper) else temper),
            "armed_score": engine.armed and name(engine.armed.path),
            "armed_recalled": engine.armed and engine.armed.recalled,
            "scores": self.score_names(),
            "pinned": session.project.pinned,
            "speed_up": (loop := engine.rehearsal.loop) and loop.speed_up,
            "shared": session.shared_address is not None,
            "silence": _silence(session),
        }
        return status | {"type": "status"}, position | {"type": "position"}

    def score_names(self) -> list[str]:
        if (scores := self._session.project.files.scores[:_MOST_SCORES]) != self._scores:
            self._scores = scores
            self._score_names = list(map(self._session.bus.name, filter(self._may_see, scores)))
        return self._score_names

    def notice(self, level: str, text: str) -> Json:
        return {"type": "notice", "level": level, "text": printable(self.text(text))}

    def text(self, message: str) -> str:
        """Return a message as this page may see it.

        A guest gets a stand-in if the message names a file outside the project, which it may quote.
        """
        others = message.replace(os.path.join(self._session.root, ""), "./")
        return _HIDDEN if self._is_guest and _ABSOLUTE_OR_UPWARD.search(others) else message

    def problems(self) -> Json:
        """Errors and warnings with their source lines, which are laid out only when they change."""
        if (found := diagnostics_of(self._session)) != self._found:
            self._found = found
            errors = [problem for problem in found if problem.severity == "error"]
            warnings = [problem for problem in found if problem.severity != "error"]
            self._problems = {
                "type": "problems",
                "errors": len(errors),
                "warnings": len(warnings),
                "shown": [self._shown(p) for p in (errors + warnings)[:_MOST_PROBLEMS]],
            }
        return self._problems

    def _may_see(self, file: Path) -> bool:
        return not self._is_guest or is_inside(self._session.root, file)

    def _shown(self, problem: Diagnostic) -> Json:
        places = (problem.place, *problem.related)
        if not all(self._may_see(Path(place.file)) for place in places):
            where = "outside the project"
            return {"severity": problem.severity, "where": where, "message": _HIDDEN, "excerpt": ""}
        main, *related = (replace(p, file=self._session.bus.name(Path(p.file))) for p in places)
        text = render(replace(problem, place=main, related=tuple(related)))
        return {
            "severity": problem.severity,
            "where": f"{printable(main.file)}:{main.line}:{main.column}",
            "message": printable(problem.message),
            "excerpt": text.partition("\n")[2],
        }


def _silence(session: Session) -> str | None:
    """Why nothing can be heard."""
    if (output := session.output.opened) is None:
        return None
    if output.urgent:
        return printable(output.urgent)
    if output.problem:
        return "No audio output opens. Sound starts when one does; “syntoniqd doctor” can help."
    return (
        "The daemon runs on a silent clock, as asked." if output.device.output == "null" else None
    )
