"""The daemon's answers as lines of text. It loads neither click nor the compiler."""

import json
import sys

from syntoniqd.client import Json
from syntoniqd.console.position_line import position_line


def echo(line: str, *, err: bool = False) -> None:
    """Print users' text so that a terminal obeys none of it."""
    text = "".join(c if c.isprintable() else "\ufffd" for c in line)
    print(text, file=sys.stderr if err else sys.stdout, flush=True)


def print_status(found: Json, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(found, indent=2), flush=True)
        return
    echo(f"{found['state']}: {position_line(found)[2:]}")
    rows = {
        "project": found["project"],
        "score": found["score"] and found["score"] + (" (pinned)" if found["pinned"] else ""),
        "parts": " ".join(found["parts"]),
        "volume": f"{found['volume']:g}%",
        "audio": _audio(found["audio"]),
        "keyboards": ", ".join(f"{k['name']} ({k['layout']})" for k in found["keyboards"]),
        "recording": found["recording"],
        "live view": found["web"],
        "shared at": found.get("shared"),
    }
    for name, value in rows.items():
        if value:
            echo(f"{name:>10}  {value}")
    for d in found["diagnostics"]:
        echo(f"{d['file']}:{d['line']}:{d['column']}: {d['severity']}[{d['code']}]: {d['message']}")


def print_marks(found: list[Json]) -> None:
    width = max((len(mark["label"]) for mark in found), default=0)
    for mark in found:
        bar = f"  bar {mark['bar']}" if mark["bar"] is not None else ""
        echo(f"{mark['label']:<{width}}  beat {mark['beat']:g}{bar}")
    if not found:
        echo('the score has no marks; mark(label="verse") makes one', err=True)


def _audio(audio: Json) -> str:
    if audio["output"] is None:
        return "not open yet"
    if audio["problem"]:
        return f"none, so a silent clock ({audio['problem']})"
    sink = f" to {audio['sink']}" if audio["sink"] else ""
    ahead = f", {audio['lookahead_ms']:.0f} ms look-ahead" if audio["lookahead_ms"] else ""
    return (
        f"{audio['output']}{sink}, {audio['rate']} Hz, {audio['buffer']} frames, "
        f"{audio['latency_ms']:.0f} ms latency{ahead}, underruns: {audio['underruns']}"
    )
