"""The commands that ask the daemon what it is doing, choose its score, or end it."""

import contextlib
import json
import time
from pathlib import Path

import click

from syntoniqd.cli.asking import send
from syntoniqd.cli.status_text import print_marks, print_status
from syntoniqd.client import Client, socket_path


@click.command("status")
@click.option("--json", "as_json", is_flag=True, help="Print all of it, for a program.")
def status(as_json: bool) -> None:
    """Show what is playing, and any errors."""
    print_status(Client().send("status"), as_json=as_json)


@click.command("events")
def events() -> None:
    """Print each event as a line of JSON, until the daemon exits."""
    with contextlib.suppress(KeyboardInterrupt):
        for event in Client().events():
            click.echo(json.dumps(event))


@click.command("marks")
def marks() -> None:
    """List the active score's marks."""
    print_marks(Client().send("marks"))


@click.command("use")
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@click.option("--auto", is_flag=True, help="Unpin: play whichever score is saved last.")
def use(file: Path | None, auto: bool) -> None:
    """Pin the score to play. It takes over at the next boundary."""
    if auto == (file is not None):
        raise click.UsageError("give either a FILE or --auto")
    # What is not found from here, the daemon looks for in the project.
    send("use", file=file and str(file.parent.resolve() / file.name if file.exists() else file))


@click.command("quit")
def quit_daemon() -> None:
    """Fade out and end the daemon."""
    send("quit")
    deadline = time.monotonic() + 5
    while socket_path().exists() and time.monotonic() < deadline:
        time.sleep(0.01)  # so that a recording is whole, and a new daemon can start, on return
