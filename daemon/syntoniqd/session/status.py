"""The answer to `status`. docs/protocol.md describes each field."""

from __future__ import annotations

import math
import os

from syntoniq.text import limits
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.client import Json
from syntoniqd.engine.link import EngineLink
from syntoniqd.session.session import Session
from syntoniqd.transport.loop import bounds


def status_of(session: Session) -> Json:
    keys = session.keyboards.sound.playback
    return {
        **playing_status(session),
        "project": str(session.root),
        "scores": [str(path) for path in session.project.files.scores],
        "pinned": session.project.pinned,
        "diagnostics": [diagnostic.as_json() for diagnostic in diagnostics_of(session)],
        "audio": _audio(session),
        "keyboards": session.keyboards.status(),
        "recording": str(session.recorder.path) if session.recorder else None,
        "web": session.web_address,
        "shared": session.shared_address,
        "processes": {
            "daemon": os.getpid(),
            "compiler": session.project.compiler.process.pid,
            "engine": session.engine.process.pid,
            "keyboard": session.keyboards.pid,
            "output": session.output.process.pid,
            "keyboard_output": keys.process.pid if keys else None,
            **({"midi_out": sender.pid} if (sender := session.midi_out.process) else {}),
        },
    }


def playing_status(session: Session) -> Json:
    """The fields of the status that change as the music plays, such as the position."""
    engine = session.engine
    at, controls, rehearsal = engine.position, engine.controls, engine.rehearsal
    piece = engine.playing.piece if engine.playing else None
    score = piece.path if piece else session.project.active
    parts, levels = piece.sheet.written_parts if piece else (), dict(rehearsal.mix.levels)
    takeover = at.takeover if engine.armed else None
    return {
        "state": at.state if piece else "stopped",
        "score": str(score) if score else None,
        "version": piece.version if piece else None,
        "armed": engine.armed.number if engine.armed else None,
        "takeover": takeover and {"beat": takeover[0], "mark": takeover[1]},
        "beat": at.beat,
        "beats": _reached(float(piece.beats)) if piece else 0,
        "endless": bool(piece and piece.endless),
        "bar": piece.bar(at.beat) if piece else None,
        "mark": at.mark,
        "loop": _loop(engine),
        "loop_beats": at.loop and (at.loop[0], _reached(at.loop[1])),
        "pending": {"goto": at.pending_jump, "loop": at.pending_loop},
        "bpm": at.bpm,
        "tempo_percent": rehearsal.tempo_percent,
        "volume": controls.volume,
        "count_in": at.count_in,
        "missed_notes": at.missed,
        "click": rehearsal.click,
        "reload_at": controls.boundary,
        "parts": list(parts),
        "muted": sorted(rehearsal.mix.muted),
        "soloed": sorted(rehearsal.mix.soloed),
        "levels": {part: levels.get(part, 100) for part in parts},
        "featured": sorted(rehearsal.mix.featured),
        "transpose": rehearsal.transpose,
        "transpose_cents": 1200 * math.log2(rehearsal.mix.transposition),
        "temper": rehearsal.temper,
        "hearing": [version.number for version in session.versions.recalled],
        "holding": at.holding,
    }


def diagnostics_of(session: Session) -> list[Diagnostic]:
    """All the current errors and warnings, the active score's first."""
    project = session.project
    troubled = [*project.files.with_diagnostics.values()]
    if active := project.files.result_of(project.active):
        troubled.append(active)  # even if another score includes it
    results = sorted(troubled, key=lambda o: (o.path != project.active, o.path.parts))
    found = [diagnostic for result in results for diagnostic in result.diagnostics]
    others = (session.engine, session.live_settings, project.keyboard_template)
    return list(dict.fromkeys(found + [d for other in others if other for d in other.diagnostics]))


def _reached(end: float) -> float | None:
    """The beat of an end, or None if it is the one that stands for an endless piece's."""
    return None if end == limits.LITERAL else end


def _loop(engine: EngineLink) -> str | None:
    version = engine.newest if engine.position.pending_loop else engine.playing
    if (loop := engine.rehearsals[version.path if version else None].loop) is None:
        return None
    return bounds(version.piece, loop.text).text if version else loop.text


def _audio(session: Session) -> Json:
    engine, keys = session.engine, session.keyboards.sound.playback
    opened = session.output.opened
    device = opened and opened.device
    keys_device = keys.opened.device if keys and keys.opened else None
    # JACK tells each of its clients of the same underruns.
    separate = keys.underruns if keys and keys_device and keys_device.output != "jack" else 0
    return {
        "output": device and device.output,
        "device": device and session.live_settings.settings.audio.device,
        "sink": device and device.sink,
        "rate": device and device.rate,
        "channels": device and device.channels,
        "buffer": device and device.period,
        "latency_ms": _milliseconds(device.latency if device else None),
        "keys_latency_ms": _milliseconds(keys_device.latency if keys_device else None),
        "lookahead_ms": _milliseconds(engine.lookahead),
        "underruns": engine.underruns + session.output.underruns + separate,
        "problem": opened and opened.problem,
    }


def _milliseconds(seconds: float | None) -> float | None:
    return None if seconds is None else round(1000 * seconds, 1)
