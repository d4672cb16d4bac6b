"""The status in one line."""

from pathlib import Path

from syntoniqd.client import Json

_SIGNS = {"playing": "▶", "paused": "‖", "stopped": "■"}


def position_line(status: Json) -> str:
    if status["version"] is None:
        return f"{_SIGNS['stopped']} nothing to play yet"
    takeover, pending = status["takeover"], status["pending"]
    tempo = f"{status['bpm']:.0f} bpm"
    fields = [
        f"{_SIGNS[status['state']]} {Path(status['score']).name}",
        status["mark"],
        status["bar"] and f"bar {status['bar']}",
        f"beat {status['beat']:.1f}/{status['beats']:g}",
        takeover and f"save due in {takeover['beat'] - status['beat']:.1f}",
        pending["goto"] and f"next {pending['goto']}",
        tempo if status["tempo_percent"] == 100 else f"{tempo} ({status['tempo_percent']:g}%)",
        f"{'next ' if pending['loop'] else ''}loop {status['loop'] or 'off'}",
        status["muted"] and f"muted {','.join(status['muted'])}",
        status["soloed"] and f"solo {','.join(status['soloed'])}",
        status["click"] and "click",
    ]
    return "  ".join(field for field in fields if field)
