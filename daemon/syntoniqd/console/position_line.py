"""Formatting the daemon's status as the one line at the bottom of the terminal."""

from pathlib import Path

from syntoniqd.client import Json

_SIGNS = {"playing": "▶", "paused": "‖", "stopped": "■"}


def position_line(status: Json) -> str:
    if status["version"] is None:
        return f"{_SIGNS['stopped']} nothing to play yet"
    takeover, pending = status["takeover"], status["pending"]
    moved, cents = status["transpose"], status["transpose_cents"]
    length = "" if status["beats"] is None else f"/{status['beats']:g}"
    tempo = f"{status['bpm']:.0f} bpm"
    levels = [f"{part} {n:g}%" for part, n in status["levels"].items() if n != 100]
    muted, soloed, featured = (
        ",".join(p for p in status["parts"] if p in status[key])
        for key in ("muted", "soloed", "featured")
    )
    fields = [
        f"{_SIGNS[status['state']]} {Path(status['score']).name}",
        status["mark"],
        status["bar"] is not None and f"bar {status['bar']}",
        f"beat {status['beat']:.1f}{length}",
        status["hearing"] and f"hearing version {status['version']}",
        status["holding"] and "holding",
        status["count_in"] and f"counting in: {status['count_in']}",
        takeover and f"takeover in {takeover['beat'] - status['beat']:.1f}",
        pending["goto"] and f"next {pending['goto']}",
        tempo if status["tempo_percent"] == 100 else f"{tempo} ({status['tempo_percent']:g}%)",
        f"{'next ' if pending['loop'] else ''}loop {status['loop'] or 'off'}",
        muted and f"muted {muted}",
        soloed and f"solo {soloed}",
        featured and f"feature {featured}",
        *levels,
        moved and f"transposed {moved}{'' if 'c' in moved else f' ({cents:+.0f}c)'}",
        status.get("temper") and f"temper {Path(status['temper']).name}",
        status["click"] and "click",
    ]
    return "  ".join(field for field in fields if field)
