"""Sending a command to the daemon, and printing its answer. It loads neither click nor a parser."""

from __future__ import annotations

import contextlib
import json
import sys
import time
from typing import Any

from syntoniqd.client import Client, ControlError, Json, socket_path
from syntoniqd.commands.declaration import Command
from syntoniqd.commands.words import read_pedal_command
from syntoniqd.console.position_line import position_line

_QR_BLOCKS = {(0, 0): " ", (1, 0): "▀", (0, 1): "▄", (1, 1): "█"}


def send_and_print(command: Command, given: Json) -> None:
    client = Client(timeout=command.seconds + 2)
    sent = {a.name: given[a.name] for a in command.arguments if a.sent and a.name in given}

    def send() -> Any:
        return client.send(command.name, **sent)

    match command.name:
        case "status":
            print_status(send(), as_json="json" in given)
        case "marks":
            print_marks(send())
        case "pitches":
            _print_pitches(send())
        case "capture":
            _print_capture(send())
        case "history":
            _print_history(send(), client.send("status")["version"])
        case "restore":
            _print_restored(send())
        case "keyboard":
            _print_keyboards(send(), given.get("layout"), given.get("instrument"))
        case "share":
            _print_shared(send())
        case "learn":
            _learn(client, given["command"])
        case "events":
            with contextlib.suppress(KeyboardInterrupt):
                for event in client.events():
                    print(json.dumps(event), flush=True)
        case "quit":
            send()
            deadline = time.monotonic() + 5
            while socket_path().exists() and time.monotonic() < deadline:
                time.sleep(0.01)  # so that a recording is whole, and a new daemon can start
        case _:
            send()


def echo(line: str, *, err: bool = False) -> None:
    """Print a line, replacing unprintable characters so that they cannot control the terminal."""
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


def _print_pitches(notes: list[Json]) -> None:
    part, name, ratio = (max(len(n[column]) for n in notes) for column in ("part", "name", "ratio"))
    for n in notes:
        said = f"{n['part']:<{part}}  {n['name']:<{name}}  {n['ratio']:<{ratio}}"
        echo(f"{said}  {n['cents']:6.1f} cents  {n['hz']:7.2f} Hz  {n['piano']}")
    if (chord := notes[0]["chord"])["proportion"]:
        off = f"{chord['error']:.1f} cents from pure" if chord["error"] else "pure"
        echo(f"{chord['proportion']}, {off}{', and sour' * chord['sour']}", err=True)


def _print_capture(result: Json) -> None:
    for line in result["text"].splitlines():
        echo(line)
    if result["refused"]:
        raise ControlError(f"it is not written into the score: {result['refused']}")
    if result["written"]:
        echo(f"wrote it into {result['written']}", err=True)


def _print_history(entries: list[Json], playing: int | None) -> None:
    width = max((len(str(entry["version"])) for entry in entries), default=0)
    for entry in entries:
        when, sign = entry["time"][:19].replace("T", " "), " ▶"[entry["version"] == playing]
        echo(f"{sign} {entry['version']:>{width}}  {when}  {entry['score']}  {entry['summary']}")
    if not entries:
        echo("no version has been kept yet", err=True)


def _print_restored(result: Json) -> None:
    written = ", ".join(result["written"])
    echo(f"restored {written}" if written else "the files hold that version already")
    if result["kept"]:
        echo(f"to undo it: syntoniqd restore {result['kept']}")


def _print_keyboards(result: Json, layout: str | None, instrument: str | None) -> None:
    for warning in result.get("warnings", ()):
        echo(f"warning: {warning}", err=True)
    for device in result["keyboards"]:
        echo(f"{device['name']} ({device['model']}): {device['layout']}")
    if not result["keyboards"]:
        echo("no keyboard is connected")
    for kind, names in result["layouts"].items():
        chosen = result["chosen"][kind]
        if layout is None and instrument is None:
            shown = (f"[{n}]" if n == chosen else n for n in dict.fromkeys([*names, chosen]))
            echo(f"{kind} layouts: {', '.join(shown)}")
        elif layout and chosen in (layout, layout.rpartition("/")[2]):
            echo(f"{kind} layout: {chosen}")
    if layout is None or instrument is not None:
        echo(f"instrument: {result['instrument']}")


def _learn(client: Client, words: list[str]) -> None:
    import shlex

    read_pedal_command(text := words[0] if len(words) == 1 else shlex.join(words))
    client.send("status")
    echo("press the pedal or key now", err=True)
    press = client.send("learn")
    echo("add this to syntoniqd.yaml, with 'controls:' only once:", err=True)
    echo("controls:")
    echo(f"  - {press['kind']}: {press['number']}")
    echo(f"    channel: {press['channel']}")
    for name, value in ("device", press["device"]), ("command", text):
        echo(f"    {name}: {json.dumps(value, ensure_ascii=False)}")


def _print_shared(shared: Json | None) -> None:
    if not shared:
        return
    import click
    import segno

    # Two rows of the QR code go into each line, so that it is square.
    rows = [list(row) for row in segno.make_qr(shared["url"]).matrix_iter()]
    for two in zip(rows[::2], [*rows[1::2], [0] * len(rows)], strict=True):
        line = "".join(_QR_BLOCKS[pair] for pair in zip(*two, strict=True))
        # Black on white in any theme, since not every camera reads the reverse.
        click.echo(click.style(line, fg=(0, 0, 0), bg=(255, 255, 255)), err=True)
    echo(shared["url"])
    echo("Whoever has this address can steer the music, and restore or add to a score.", err=True)
    echo("The traffic is not encrypted.", err=True)
    echo("Any earlier address has ended. 'syntoniqd share --off' ends this one.", err=True)
    if others := ", ".join(shared["others"]):
        echo(f"If the tablet cannot reach it, try --address with one of: {others}", err=True)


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
