"""The commands that steer the playing."""

import math

import click

from syntoniqd.cli.completion import complete_marks, complete_parts, complete_range
from syntoniqd.client import Client

_now = click.option("--now", is_flag=True, help="Do not wait for the next boundary.")
_MAY_BE_NEGATIVE = {"ignore_unknown_options": True}


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text.removesuffix("%"))):
            return number
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a number")


def _percent(ctx: click.Context, param: click.Parameter, text: str) -> float | str:
    number = _number(text)
    return f"{number:+}" if text.lstrip().startswith(("+", "-")) else number


def _speed_up(ctx: click.Context, param: click.Parameter, text: str | None) -> list[float] | None:
    if text is not None and text.count(":") != 2:
        raise click.BadParameter("it takes three numbers, as in 60:100:5")
    return None if text is None else [_number(number) for number in text.split(":")]


@click.command("play")
@click.argument("mark", required=False, shell_complete=complete_marks)
def play(mark: str | None) -> None:
    """Play on from where it paused, or at once from MARK."""
    Client().send("play", mark=mark)


@click.command("pause")
def pause() -> None:
    """Pause. 'play' goes on from here, in mid-note."""
    Client().send("pause")


@click.command("stop")
def stop() -> None:
    """Stop, and go back to the start of the loop."""
    Client().send("stop")


@click.command("goto")
@click.argument("mark", shell_complete=complete_marks)
@_now
def goto(mark: str, now: bool) -> None:
    """Jump to MARK, or to a bar such as @12, at the next boundary."""
    Client().send("goto", mark=mark, now=now)


@click.command("loop")
@click.argument("span", metavar="[RANGE]", required=False, shell_complete=complete_range)
@click.option("--off", is_flag=True, help="Play on to the end, and stop.")
@_now
@click.option("--count-in", type=click.IntRange(0), default=0, metavar="N", help="Click first.")
@click.option(
    "--speed-up",
    metavar="FIRST:LAST:STEP",
    callback=_speed_up,
    help="Change the tempo percentage with each pass.",
)
def loop(
    span: str | None, off: bool, now: bool, count_in: int, speed_up: list[float] | None
) -> None:
    """Loop a RANGE: a..b, a.., ..b, a (one section) or .. (the whole piece)."""
    if off == (span is not None) or (off and (count_in or speed_up)):
        raise click.UsageError("give either a RANGE or --off")
    Client().send("loop", range=span, now=now, count_in=count_in, speed_up=speed_up)


@click.command("tempo", context_settings=_MAY_BE_NEGATIVE)
@click.argument("percent", callback=_percent)
def tempo(percent: float | str) -> None:
    """Play at a percentage of the written tempo. +5 or -5 changes it by that much."""
    Client().send("tempo", percent=percent)


@click.command("volume", context_settings=_MAY_BE_NEGATIVE)
@click.argument("percent", callback=_percent)
def volume(percent: float | str) -> None:
    """Set the volume of the score and the keyboard, from 0 to 200. +5 or -5 changes it."""
    Client().send("volume", percent=percent)


@click.command("mute")
@click.argument("parts", nargs=-1, required=True, shell_complete=complete_parts)
def mute(parts: tuple[str, ...]) -> None:
    """Silence parts."""
    Client().send("mute", parts=parts)


@click.command("solo")
@click.argument("parts", nargs=-1, required=True, shell_complete=complete_parts)
def solo(parts: tuple[str, ...]) -> None:
    """Hear only these parts."""
    Client().send("solo", parts=parts)


@click.command("unmute")
@click.argument("parts", nargs=-1, shell_complete=complete_parts)
def unmute(parts: tuple[str, ...]) -> None:
    """Hear parts again; with none named, end every mute and solo."""
    Client().send("unmute", parts=parts)


@click.command("click")
@click.argument("switch", type=click.Choice(["on", "off"]))
def metronome(switch: str) -> None:
    """Turn the metronome on or off."""
    Client().send("click", on=switch == "on")


@click.command("panic")
def panic() -> None:
    """Cut off every note and tail, of the score and the keyboard."""
    Client().send("panic")
