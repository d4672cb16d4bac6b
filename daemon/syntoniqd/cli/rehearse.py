"""The commands that say where the music is, and how it moves."""

import click

from syntoniqd.cli.amounts import MAY_BE_NEGATIVE, finite_number, percent_or_change
from syntoniqd.cli.asking import send
from syntoniqd.cli.completion import complete_marks, complete_range
from syntoniqd.cli.status_text import echo

_now = click.option("--now", is_flag=True, help="Do not wait for the next boundary.")
_count_in = click.option(
    "--count-in", type=click.IntRange(0), default=0, metavar="N", help="Click N beats first."
)


def _speed_up(ctx: click.Context, param: click.Parameter, text: str | None) -> list[float] | None:
    if text is not None and text.count(":") != 2:
        raise click.BadParameter("it takes three numbers, as in 60:100:5")
    return None if text is None else [finite_number(number) for number in text.split(":")]


@click.command("play")
@click.argument("mark", required=False, shell_complete=complete_marks)
@_count_in
@click.option("--toggle", is_flag=True, help="Pause instead, if it is playing.")
def play(mark: str | None, count_in: int, toggle: bool) -> None:
    """Play on from where it paused, or at once from MARK."""
    send("play", mark=mark, count_in=count_in, toggle=toggle)


@click.command("pause")
def pause() -> None:
    """Pause. 'play' goes on from here, in mid-note."""
    send("pause")


@click.command("stop")
def stop() -> None:
    """Stop, and go back to the start of the loop."""
    send("stop")


@click.command("hold")
def hold() -> None:
    """Stop time, and keep the present chord sounding until 'play'."""
    send("hold")


@click.command("pitches")
@click.argument("mark", required=False, shell_complete=complete_marks)
def pitches(mark: str | None) -> None:
    """Pause, here or at MARK, and give each part its next note."""
    notes = send("pitches", mark=mark)
    part, name, ratio = (max(len(n[column]) for n in notes) for column in ("part", "name", "ratio"))
    for n in notes:
        said = f"{n['part']:<{part}}  {n['name']:<{name}}  {n['ratio']:<{ratio}}"
        echo(f"{said}  {n['cents']:6.1f} cents  {n['hz']:7.2f} Hz")


@click.command("goto")
@click.argument("mark", required=False, shell_complete=complete_marks)
@click.option("--next", "on", is_flag=True, help="To the next mark, at once.")
@click.option("--previous", "back", is_flag=True, help="To the previous mark, at once.")
@_now
def goto(mark: str | None, on: bool, back: bool, now: bool) -> None:
    """Jump to MARK, or to a bar such as @12, at the next boundary."""
    if (mark is not None) + on + back != 1:
        raise click.UsageError("give either a MARK, --next or --previous")
    send("goto", mark=mark, now=now, next=on, previous=back)


@click.command("loop")
@click.argument("span", metavar="[RANGE]", required=False, shell_complete=complete_range)
@click.option("--off", is_flag=True, help="Play on to the end, and stop.")
@click.option("--here", is_flag=True, help="Loop the section that is playing.")
@_now
@_count_in
@click.option(
    "--speed-up",
    metavar="FIRST:LAST:STEP",
    callback=_speed_up,
    help="Change the tempo percentage with each pass.",
)
def loop(
    span: str | None, off: bool, here: bool, now: bool, count_in: int, speed_up: list[float] | None
) -> None:
    """Loop a RANGE: a..b, a.., ..b, a (one section), @5-8 (bars) or .. (the whole piece)."""
    if (span is not None) + off + here != 1 or (off and (count_in or speed_up)):
        raise click.UsageError("give either a RANGE, --here or --off")
    what = {"here": True} if here else {"range": span}
    send("loop", **what, now=now, count_in=count_in, speed_up=speed_up)


@click.command("tempo", context_settings=MAY_BE_NEGATIVE)
@click.argument("percent", callback=percent_or_change)
def tempo(percent: float | str) -> None:
    """Play at a percentage of the written tempo. +5 or -5 changes it by that much."""
    send("tempo", percent=percent)
