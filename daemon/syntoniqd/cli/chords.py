"""`syntoniqd chords`: lists a score's chords, and how well each is in tune."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from syntoniqd.cli.answers import echo
from syntoniqd.cli.check import compile_in_time, counted
from syntoniqd.cli.completion import complete_range
from syntoniqd.client import Client, ControlError

if TYPE_CHECKING:
    from syntoniq.intonation.chords import Chord
    from syntoniq.score.bars import Bars
    from syntoniq.score.score import Score

_MOST_PLACES = 12
_WIDEST_COLUMN = 18


@click.command("chords")
@click.argument("file", required=False, type=click.Path(readable=False))
@click.argument("word", metavar="[RANGE]", required=False, shell_complete=complete_range)
@click.option(
    "--range",
    "span",
    metavar="RANGE",
    shell_complete=complete_range,
    help="As @5-8 or verse..coda.",
)
@click.option("--sour", is_flag=True, help="List only the sour chords.")
@click.option("--temper", metavar="SCALE", help="Read them in this tuning, or 'pure', or 'off'.")
@click.option("--json", "as_json", is_flag=True, help="Print the chords as a JSON list.")
def chords(
    file: str | None,
    word: str | None,
    span: str | None,
    sour: bool,
    temper: str | None,
    as_json: bool,
) -> None:
    """List a score's chords, and how well each is in tune. With no FILE, the active score's."""
    from syntoniq.intonation.tempering import TemperError, tempered
    from syntoniq.score.region import RegionError
    from syntoniqd.console.diagnostics import show_diagnostics

    if word is not None and span is not None:
        raise click.UsageError("give the range once: as a word, or with --range")
    span = span if word is None else word
    if file is None or (span is None and not _names_a_file(file)):
        span, (file, active_temper) = span or file, _active_score(file)
        temper = active_temper if temper is None else temper
    compilation = compile_in_time(Path(file), unroll=False)
    show_diagnostics(compilation.diagnostics)
    if compilation.score is None:
        sys.exit(1)
    try:
        score = tempered(compilation.score, temper)
        found, bars = _chords_in(score, span), score.bars
    except (TemperError, RegionError) as error:
        raise ControlError(str(error)) from None
    listed = [chord for chord in found if chord.reading.sour or not sour]
    if as_json:
        entries = [
            {"beat": (beat := float(c.start)), "bar": bars.number_at(beat), **c.reading.as_json()}
            for c in listed
        ]
        click.echo(json.dumps(entries, indent=2))
        return
    for line in _table(listed, bars):
        echo(line)
    tuning = "" if temper in (None, "off") else f"temper {temper}: "
    echo(tuning + _summary(found, bars))


def _chords_in(score: Score, span: str | None) -> list[Chord]:
    """The chords in a range. A range with no end lasts as long as an export does."""
    from syntoniq.excerpts import excerpt, refuse_too_long
    from syntoniq.intonation.chords import chords_of
    from syntoniqd.transport.loop import WHOLE_PIECE, bounds
    from syntoniqd.transport.piece import Piece

    if span is None and not score.endless:
        return list(chords_of(score))
    start, end, _, problem = bounds(piece := Piece.of(score, 0), span or WHOLE_PIECE)
    if problem:
        raise ControlError(problem)
    if not piece.endless:
        return [chord for chord in chords_of(score) if chord.start < end and start < chord.end]
    if end == piece.beats:
        end = score.beat(score.length) + max(start, piece.endless.start) - piece.endless.start
        echo(f"the loops have no end, so this stops after beat {end}", err=True)
    written = score.as_written or score
    ticks = math.floor(start * written.ticks_per_beat), math.ceil(end * written.ticks_per_beat)
    refuse_too_long(written, *ticks)
    found = (c for c in chords_of(excerpt(score, *ticks)) if c.start < end and start < c.end)
    return [chord._replace(start=max(chord.start, start)) for chord in found]


def _names_a_file(word: str) -> bool:
    """Whether the command's only argument names a file (even a missing one), not a range."""
    from syntoniq.notations import is_score

    return os.path.isfile(word) or is_score(Path(word))


def _active_score(word: str | None) -> tuple[str, str | None]:
    """Ask the daemon for its active score's path, and the tuning that `temper` has set, if any."""
    try:
        status = Client().send("status")
        if not status["score"]:
            raise ControlError("the daemon has no active score")
    except ControlError as error:
        given = "no FILE is given" if word is None else f"'{word}' is no file"
        raise ControlError(f"{given}, and {error}") from None
    return status["score"], status.get("temper")


def _place(chord: Chord, bars: Bars) -> tuple[str, str]:
    """A chord's bar, if there are bars, and its beat as a musician counts it, from 1."""
    from syntoniq.score.bars import meter_from

    meter = meter_from(bars.meters, chord.start)
    beat = f"beat {round(float(meter.elapsed if meter else chord.start) + 1, 2):.10g}"
    return f"bar {meter.first_bar}" if meter else "", beat


def _table(listed: list[Chord], bars: Bars) -> Iterator[str]:
    rows = [
        (
            *_place(chord, bars),
            "sour" if (reading := chord.reading).sour else "",
            reading.printed_proportion,
            f"error {reading.error:4.1f}¢" if reading.proportion else "",
            "  ".join(f"{note.printed_name} ({note.distance})" for note in reading.notes),
        )
        for chord in listed
    ]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width)
        yield "  ".join(cells).rstrip()


def _summary(found: list[Chord], bars: Bars) -> str:
    from syntoniq.intonation.reading import SOUR_THIRD_CENTS

    if not (found := [chord for chord in found if chord.reading.proportion]):
        return "no chords: no two pitches sound together"
    sour = [chord for chord in found if chord.reading.sour]
    text = f"{counted(len(found), 'chord')}, {len(sour) or 'none'} sour"
    if places := list(dict.fromkeys(bar or beat for bar, beat in (_place(c, bars) for c in sour))):
        text += f" ({', '.join(places[:_MOST_PLACES])}{', …' * (len(places) > _MOST_PLACES)})"
    worst = max(found, key=lambda chord: round(chord.reading.error, 1))
    if not worst.reading.error:
        return f"{text}; no consonance is out of tune"
    where = " ".join(filter(None, _place(worst, bars)))
    text += f"; the worst error is {worst.reading.error:.1f}¢, at {where}"
    is_dissonance = worst.reading.error > SOUR_THIRD_CENTS and not worst.reading.sour
    return text + ", in a chord that is not meant to be pure" * is_dissonance
