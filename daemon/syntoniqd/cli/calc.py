"""`syntoniqd calc`: arithmetic on pitches."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from syntoniqd.cli.values import PITCH, explained

if TYPE_CHECKING:
    from syntoniq.tuning.pitch import Pitch

_COUNT = click.IntRange(1, 100_000)


def _above_unison(ctx: click.Context, param: click.Parameter, interval: Pitch) -> Pitch:
    if interval.octaves <= 0:
        raise click.BadParameter("it must be above 1")
    return interval


def _in_cents(ctx: click.Context, param: click.Parameter, text: str) -> float:
    plain = re.fullmatch(r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)[c¢]?", text)
    cents = float(plain[1]) if plain else abs(PITCH.convert(text, param, ctx).cents)
    if cents > 1200:
        raise click.BadParameter("it must be at most an octave, 1200 cents")
    return cents


_interval = click.option(
    "--interval",
    type=PITCH,
    default="2",
    callback=_above_unison,
    help="The interval to divide; the octave by default.",
)


@click.group("calc")
def calc() -> None:
    """Work out pitches, approximations and equal scales."""


# An item such as -50c is no option.
@calc.command("pitch", context_settings={"ignore_unknown_options": True})
@click.argument("items", nargs=-1, required=True, metavar="ITEM...")
def multiply(items: tuple[str, ...]) -> None:
    """Multiply pitches (3/2, -50c, ^7|12) and generated note names (E, A2!17)."""
    from syntoniq.calc import product

    with _as_usage():
        pitch = product(items)
    _table(
        [
            ("pitch", str(pitch)),
            ("value", f"{float(pitch):.10g}"),
            ("octaves", f"{pitch.octaves:z.6f}"),
            ("cents", f"{pitch.cents:z.3f}"),
        ],
        "<<",
    )


@calc.command("near")
@click.option("--pitch", type=PITCH, required=True, help="The interval to approximate.")
@_interval
@click.option("--max-denom", type=_COUNT, help="The most divisions (53) or denominator (32).")
@click.option(
    "--tolerance",
    default="16",
    callback=_in_cents,
    help="In cents (16), or as a pitch such as 81/80 or ^1|72.",
)
def approximate(pitch: Pitch, interval: Pitch, max_denom: int | None, tolerance: float) -> None:
    """List equal divisions near a ratio, or ratios near any other pitch."""
    from syntoniq.calc import near

    with _as_usage():
        found = near(pitch, interval, max_denom, tolerance)
    if not found:
        click.echo(f"nothing lies within {tolerance:g} cents; raise --max-denom or --tolerance")
        return
    rows = [(text, f"{cents:z.3f}", f"{error:+z.3f}") for text, cents, error in found]
    _table([("pitch", "cents", "error"), *rows], "<>>")


@calc.command("equal-scale")
@click.option("--divisions", type=click.IntRange(2, 10_000), required=True, help="How many steps.")
@_interval
def divide(divisions: int, interval: Pitch) -> None:
    """List the degrees of an equal scale, each with a generated name."""
    from syntoniq.calc import equal_scale

    with _as_usage():
        rows = [
            (str(degree), text, f"{float(pitch):.6f}", f"{pitch.cents:.3f}", name, f"{error:+z.3f}")
            for degree, (text, pitch, name, error) in enumerate(equal_scale(divisions, interval))
        ]
    _table([("degree", "pitch", "value", "cents", "name", "error"), *rows], "><>><>")


@contextmanager
def _as_usage() -> Iterator[None]:
    from syntoniq.text.diagnostics import LiteralError

    try:
        yield
    except LiteralError as error:
        raise click.UsageError(explained(error)) from None


def _table(rows: Sequence[Iterable[str]], alignments: str) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
