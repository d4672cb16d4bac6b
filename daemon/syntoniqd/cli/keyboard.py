"""`syntoniqd keyboard` and `learn`: the running daemon's keyboards and pedals."""

import json
import shlex

import click

from syntoniqd.cli.asking import request_for, send
from syntoniqd.cli.instruments import complete_instruments
from syntoniqd.cli.status_text import echo
from syntoniqd.client import Client

_LEARNING_SECONDS = 90
"""Longer than the daemon waits."""


@click.command("keyboard")
@click.argument("layout", required=False)
@click.option(
    "--instrument",
    metavar="NAME",
    shell_complete=complete_instruments,
    help="What the keys sound like; auto goes back to the part that they follow.",
)
def keyboard(layout: str | None, instrument: str | None) -> None:
    """List the keyboards and their layouts, or choose LAYOUT on all that have it.

    LAYOUT may also be any of 5-EDO to 311-EDO.
    """
    result = send("keyboard", layout=layout, instrument=instrument)
    lines = [
        f"{device['name']} ({device['model']}): {device['layout']}"
        for device in result["keyboards"]
    ] or ["no keyboard is connected"]
    for kind, names in result["layouts"].items():
        chosen = result["chosen"][kind]
        if layout is None and instrument is None:
            shown = dict.fromkeys([*names, chosen])
            listed = ", ".join(f"[{name}]" if name == chosen else name for name in shown)
            lines.append(f"{kind} layouts: {listed}")
        elif chosen == layout:
            lines.append(f"{kind} layout: {chosen}")
    if layout is None or instrument is not None:
        lines.append(f"instrument: {result['instrument']}")
    for line in lines:
        echo(line)


@click.command("learn", context_settings={"ignore_unknown_options": True})
@click.argument("command", nargs=-1, required=True, type=click.UNPROCESSED)
def learn(command: tuple[str, ...]) -> None:
    """Wait for a pedal or a key, and print the setting that binds it to COMMAND."""
    text = command[0] if len(command) == 1 else shlex.join(command)
    request_for(text)
    client = Client(timeout=_LEARNING_SECONDS)
    client.send("status")
    echo("press the pedal or key now", err=True)
    press = client.send("learn")
    echo("add this to syntoniqd.yaml, with 'controls:' only once:", err=True)
    echo("controls:")
    echo(f"  - {press['kind']}: {press['number']}")
    echo(f"    channel: {press['channel']}")
    for name, value in ("device", press["device"]), ("command", text):
        echo(f"    {name}: {json.dumps(value, ensure_ascii=False)}")
