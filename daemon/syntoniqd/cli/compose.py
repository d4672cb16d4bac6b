"""The commands that keep what was played, and go back to what was saved."""

import click

from syntoniqd.cli.asking import send
from syntoniqd.cli.status_text import echo
from syntoniqd.client import ControlError

_VERSION = click.IntRange(1)


@click.command("capture")
@click.option("--part", metavar="NAME", help="The part to write it as.")
@click.option("--grid", metavar="BEATS", help="The shortest note, such as 1/4 or 1/3.")
@click.option("--last", type=click.FloatRange(0, 600), metavar="SECONDS", help="All of that time.")
@click.option("--write", is_flag=True, help="Put it into the score, where it was played.")
def capture(part: str | None, grid: str | None, last: float | None, write: bool) -> None:
    """Print the last phrase that was played on the keys, as Syntoniq."""
    result = send("capture", part=part, grid=grid, last=last, write=write)
    for line in result["text"].splitlines():
        echo(line)
    if result["refused"]:
        raise ControlError(f"it is not written into the score: {result['refused']}")
    if result["written"]:
        echo(f"wrote it into {result['written']}", err=True)


@click.command("history")
def history() -> None:
    """List the versions that are kept, with what each changed."""
    entries, playing = send("history"), send("status")["version"]
    width = max((len(str(entry["version"])) for entry in entries), default=0)
    for entry in entries:
        when, sign = entry["time"][:19].replace("T", " "), " ▶"[entry["version"] == playing]
        echo(f"{sign} {entry['version']:>{width}}  {when}  {entry['score']}  {entry['summary']}")
    if not entries:
        echo("no version has been kept yet", err=True)


@click.command("hear")
@click.argument("version", type=_VERSION, required=False)
@click.option("--latest", is_flag=True, help="Go back to the last save.")
def hear(version: int | None, latest: bool) -> None:
    """Play an earlier VERSION from the next boundary. No file changes."""
    if latest == (version is not None):
        raise click.UsageError("give either a VERSION or --latest")
    send("hear", version=version)


@click.command("compare")
@click.argument("version", type=_VERSION)
@click.argument("other", type=_VERSION, required=False)
def compare(version: int, other: int | None) -> None:
    """Play VERSION and the latest, or OTHER, in turn: one on each pass of the loop."""
    send("compare", version=version, other=other)


@click.command("restore")
@click.argument("version", type=_VERSION)
def restore(version: int) -> None:
    """Write an earlier VERSION back, after keeping what the files hold now."""
    result = send("restore", version=version)
    written = ", ".join(result["written"])
    echo(f"restored {written}" if written else "the files hold that version already")
    if result["kept"]:
        echo(f"to undo it: syntoniqd restore {result['kept']}")
