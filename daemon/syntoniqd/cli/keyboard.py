"""`syntoniqd keyboard`: lists the running daemon's keyboards and layouts, or chooses one."""

import click

from syntoniqd.cli.instruments import complete_instruments
from syntoniqd.cli.status_text import echo
from syntoniqd.client import Client


@click.command("keyboard")
@click.argument("layout", required=False)
@click.option(
    "--instrument",
    metavar="NAME",
    shell_complete=complete_instruments,
    help="What the keys sound like; auto goes back to the part that they follow.",
)
def keyboard(layout: str | None, instrument: str | None) -> None:
    """List the keyboards and their layouts, or choose LAYOUT on all that have it."""
    result = Client().send("keyboard", layout=layout, instrument=instrument)
    lines = [
        f"{device['name']} ({device['model']}): {device['layout']}"
        for device in result["keyboards"]
    ] or ["no keyboard is connected"]
    for kind, names in result["layouts"].items():
        chosen = result["chosen"][kind]
        if layout is None and instrument is None:
            listed = ", ".join(f"[{name}]" if name == chosen else name for name in names)
            lines.append(f"{kind} layouts: {listed}")
        elif chosen == layout:
            lines.append(f"{kind} layout: {chosen}")
    if layout is None or instrument is not None:
        lines.append(f"instrument: {result['instrument']}")
    for line in lines:
        echo(line)
