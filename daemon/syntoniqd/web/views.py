"""The session's state, as the page is told it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import printable, render
from syntoniqd.client import Json
from syntoniqd.session.session import Session
from syntoniqd.session.status import diagnostics_of, playing_status
from syntoniqd.settings.schema import TEMPO_PERCENT

_MOVING = ("beat", "bar", "bpm")
_MOST_PROBLEMS = 30
_MOST_SCORES = 500


def performance(session: Session) -> tuple[Json, Json]:
    """What seldom changes, and what moves with the music."""
    status, engine, name = playing_status(session), session.engine, session.bus.name
    position = {field: status.pop(field) for field in _MOVING}
    status |= {
        "type": "status",
        "score": status["score"] and name(Path(status["score"])),
        "armed_score": engine.armed and name(engine.armed.path),
        "armed_recalled": engine.armed and engine.armed.recalled,
        "scores": score_names(session),
        "pinned": session.project.pinned,
        "tempo_limits": TEMPO_PERCENT,
        "speed_up": engine.loop and engine.loop.speed_up,
        "shared": session.shared_address is not None,
        "silence": _silence(session),
    }
    moving = status["state"] == "playing"
    return status, {"type": "position", **position, "moving": moving, "lead": engine.position.lead}


def score_names(session: Session) -> list[str]:
    return [session.bus.name(path) for path in session.project.scores[:_MOST_SCORES]]


def notice(level: str, text: str) -> Json:
    return {"type": "notice", "level": level, "text": printable(text)}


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


class Problems:
    """Errors and warnings with their source lines, which are laid out only when they change."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: list[Diagnostic] | None = None
        self._message: Json = {}

    def message(self) -> Json:
        if (found := diagnostics_of(self._session)) != self._found:
            self._found = found
            errors = [problem for problem in found if problem.severity == "error"]
            warnings = [problem for problem in found if problem.severity != "error"]
            self._message = {
                "type": "problems",
                "errors": len(errors),
                "warnings": len(warnings),
                "shown": [self._shown(p) for p in (errors + warnings)[:_MOST_PROBLEMS]],
            }
        return self._message

    def _shown(self, problem: Diagnostic) -> Json:
        main, *related = (
            replace(place, file=self._session.bus.name(Path(place.file)))
            for place in (problem.place, *problem.related)
        )
        text = render(replace(problem, place=main, related=tuple(related)))
        return {
            "severity": problem.severity,
            "where": f"{printable(main.file)}:{main.line}:{main.column}",
            "message": printable(problem.message),
            "excerpt": text.partition("\n")[2],
        }
