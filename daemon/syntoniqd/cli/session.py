"""The commands that ask the daemon what it is doing, choose its score, or end it."""

import contextlib
import json
import time
from pathlib import Path

import click

from syntoniqd.cli import echo
from syntoniqd.client import Client, Json, socket_path
from syntoniqd.console.position_line import position_line


@click.command("status")
@click.option("--json", "as_json", is_flag=True, help="Print all of it, for a program.")
def status(as_json: bool) -> None:
    """Show what is playing, and any errors."""
    found = Client().send("status")
    if as_json:
        click.echo(json.dumps(found, indent=2))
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
    }
    for name, value in rows.items():
        if value:
            echo(f"{name:>10}  {value}")
    for d in found["diagnostics"]:
        echo(f"{d['file']}:{d['line']}:{d['column']}: {d['severity']}[{d['code']}]: {d['message']}")


@click.command("events")
def events() -> None:
    """Print each event as a line of JSON, until the daemon exits."""
    with contextlib.suppress(KeyboardInterrupt):
        for event in Client().events():
            click.echo(json.dumps(event))


@click.command("marks")
def marks() -> None:
    """List the active score's marks."""
    found = Client().send("marks")
    width = max((len(mark["label"]) for mark in found), default=0)
    for mark in found:
        bar = f"  bar {mark['bar']}" if mark["bar"] else ""
        echo(f"{mark['label']:<{width}}  beat {mark['beat']:g}{bar}")
    if not found:
        click.echo('the score has no marks; mark(label="verse") makes one', err=True)


@click.command("use")
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@click.option("--auto", is_flag=True, help="Unpin: play whichever score is saved last.")
def use(file: Path | None, auto: bool) -> None:
    """Pin the score to play. It takes over at the next boundary."""
    if auto == (file is not None):
        raise click.UsageError("give either a FILE or --auto")
    # What is not found from here, the daemon looks for in the project.
    Client().send(
        "use", file=file and str(file.parent.resolve() / file.name if file.exists() else file)
    )


@click.command("quit")
def quit_daemon() -> None:
    """Fade out and end the daemon."""
    Client().send("quit")
    deadline = time.monotonic() + 5
    while socket_path().exists() and time.monotonic() < deadline:
        time.sleep(0.01)  # so that a recording is whole, and a new daemon can start, on return


def _audio(audio: Json) -> str:
    if audio["output"] is None:
        return "not open yet"
    if audio["problem"]:
        return f"none, so a silent clock ({audio['problem']})"
    return f"{audio['output']}, {audio['rate']} Hz, {audio['buffer']} frames"
