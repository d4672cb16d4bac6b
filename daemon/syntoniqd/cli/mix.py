"""The commands that say what is heard: how loud, of whom, and in what key."""

import click

from syntoniqd.cli.amounts import MAY_BE_NEGATIVE, percent_or_change
from syntoniqd.cli.asking import send
from syntoniqd.cli.completion import complete_parts


@click.command("volume", context_settings=MAY_BE_NEGATIVE)
@click.argument("percent", callback=percent_or_change)
def volume(percent: float | str) -> None:
    """Set the volume of the score and the keyboard, from 0 to 200. +5 or -5 changes it."""
    send("volume", percent=percent)


@click.command("level", context_settings=MAY_BE_NEGATIVE)
@click.argument("part", shell_complete=complete_parts)
@click.argument("percent", callback=percent_or_change)
def level(part: str, percent: float | str) -> None:
    """Set one part's level, from 0 to 200. +5 or -5 changes it."""
    send("level", part=part, percent=percent)


@click.command("feature")
@click.argument("parts", nargs=-1, shell_complete=complete_parts)
@click.option("--off", is_flag=True, help="Bring all the parts back.")
def feature(parts: tuple[str, ...], off: bool) -> None:
    """Bring these parts forward, and the rest down to a third."""
    if off == bool(parts):
        raise click.UsageError("give either PARTS or --off")
    send("feature", parts=parts)


@click.command("transpose", context_settings=MAY_BE_NEGATIVE)
@click.argument("interval")
def transpose(interval: str) -> None:
    """Move the score and the keys by 15/16, '^-1|12' or -50c, say. 1 ends it."""
    send("transpose", interval=interval)


@click.command("mute")
@click.argument("parts", nargs=-1, required=True, shell_complete=complete_parts)
def mute(parts: tuple[str, ...]) -> None:
    """Silence parts."""
    send("mute", parts=parts)


@click.command("solo")
@click.argument("parts", nargs=-1, required=True, shell_complete=complete_parts)
def solo(parts: tuple[str, ...]) -> None:
    """Hear only these parts."""
    send("solo", parts=parts)


@click.command("unmute")
@click.argument("parts", nargs=-1, shell_complete=complete_parts)
def unmute(parts: tuple[str, ...]) -> None:
    """Hear parts again; with none named, end every mute and solo."""
    send("unmute", parts=parts)


@click.command("click")
@click.argument("switch", type=click.Choice(["on", "off"]))
def metronome(switch: str) -> None:
    """Turn the metronome on or off."""
    send("click", on=switch == "on")


@click.command("panic")
def panic() -> None:
    """Cut off every note and tail, of the score and the keyboard."""
    send("panic")
