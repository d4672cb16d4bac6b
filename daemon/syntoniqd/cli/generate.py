"""`syntoniqd generate`: exports a score."""

from __future__ import annotations

import gc
import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from syntoniqd.cli.check import compile_in_time
from syntoniqd.cli.nearby_settings import soundfont_for
from syntoniqd.cli.values import NUMBER

if TYPE_CHECKING:
    from syntoniq.score.region import Region
    from syntoniq.score.score import Score

_FILE: dict[str, Any] = {"type": click.Path(path_type=Path, readable=False), "metavar": "FILE"}
_FORMATS = ("json", "text", "csound", "midi", "wav", "scl", "kbm")
_QUIET_SECONDS = 1


def _interval(ctx: click.Context, param: click.Parameter, text: str | None) -> object:
    from syntoniq.score.practice import read_transposition

    try:
        return None if text is None else read_transposition(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command("generate")
@click.option("--score", "path", required=True, help="The score to export.", **_FILE)
@click.option("--json", help="Write the timeline as JSON.", **_FILE)
@click.option("--text", help="Write the timeline as text.", **_FILE)
@click.option("--csound", help="Write a Csound file.", **_FILE)
@click.option("--midi", help="Write a MIDI file.", **_FILE)
@click.option(
    "--midi-tuning", type=click.Choice(["mpe", "mts"]), help="By bends (the default) or by SysEx."
)
@click.option("--wav", help="Render a sound file: .wav, .flac, .ogg or .mp3.", **_FILE)
@click.option(
    "--stems", help="Render a sound file for each part.", metavar="DIR", type=_FILE["type"]
)
@click.option("--scl", help="Write the default tuning as a Scala scale.", **_FILE)
@click.option("--kbm", help="Write the keyboard mapping for that scale.", **_FILE)
@click.option("--csound-template", help="Use this template in place of the score's.", **_FILE)
@click.option("--start-mark", metavar="MARK", help="Start at this mark.")
@click.option("--end-mark", metavar="MARK", help="End at this mark.")
@click.option("--skip-beats", type=NUMBER, default="0", help="Start this many beats later.")
@click.option("--skip-end-beats", type=NUMBER, default="0", help="End this many beats sooner.")
@click.option("--beats", type=click.IntRange(1), metavar="N", help="Last this many beats.")
@click.option("--skip-repeats", is_flag=True, help="Leave out what repeats play again.")
@click.option("--tempo-percent", type=NUMBER, default="100", help="Scale every tempo.")
@click.option("--part", "parts", multiple=True, metavar="PART", help="Only this part; repeatable.")
@click.option("--omit-parts", is_flag=True, help="Leave out the parts named by --part instead.")
@click.option("--transpose", metavar="INTERVAL", callback=_interval, help="As 15/16 or -50c.")
@click.option(
    "--temper", metavar="SCALE", help="In another tuning: a scale, a Scala file, or pure."
)
@click.option("--feature", multiple=True, metavar="PART", help="The rest at a third; repeatable.")
@click.option("--click", "clicks", is_flag=True, help="Add a click to sound files.")
@click.option(
    "--count-in", type=click.IntRange(0, 64), default=0, metavar="N", help="Click N beats first."
)
def generate(
    path: Path,
    csound_template: Path | None,
    stems: Path | None,
    temper: str | None,
    clicks: bool,
    count_in: int,
    midi_tuning: Literal["mpe", "mts"] | None,
    **flags: Any,
) -> None:
    """Export a score, or a region of it. With no output, only check it."""
    from syntoniq.csound.template import TemplateError
    from syntoniq.export import ExportError
    from syntoniq.intonation.tempering import TemperError, is_scala_file, tempered
    from syntoniq.score.region import Region, RegionError
    from syntoniq.text.excerpt import printable
    from syntoniqd.console.diagnostics import show_diagnostics
    from syntoniqd.exporting.exporter import Exporter
    from syntoniqd.exporting.others import read_by_others
    from syntoniqd.exporting.sound_files import Track

    outputs = {name: output for name in _FORMATS if (output := flags.pop(name))}
    if not flags["tempo_percent"]:
        raise click.BadParameter("it must be above zero", param_hint="'--tempo-percent'")
    rendered = bool(stems) or "wav" in outputs
    if (clicks or count_in) and not rendered:
        raise click.UsageError("--click and --count-in are for --wav and --stems")
    if midi_tuning and "midi" not in outputs:
        raise click.UsageError("--midi-tuning is for --midi")
    click.get_current_context().with_resource(_export_process_setup())
    compilation = compile_in_time(path, unroll=False)
    show_diagnostics(compilation.diagnostics)
    if compilation.score is None:
        sys.exit(1)
    try:
        region, whole = Region(**flags), tempered(compilation.score, temper)
        score = region.of(_long_enough(whole, region, tell=bool(outputs or stems)))
        exporter = Exporter(
            score,
            [
                *compilation.dependencies,
                *([Path(temper)] if temper and is_scala_file(temper) else []),
            ],
            lambda warning: show_diagnostics([warning]),
            _Progress().show,
            csound_template,
            spared=read_by_others(path, [*outputs.values(), *(stems.glob("*") if stems else ())]),
            soundfont=soundfont_for(score) if rendered or "csound" in outputs else None,
            track=Track(clicks, count_in),
            midi_tuning=midi_tuning or "mpe",
        )
        written = exporter.write_with_stems(outputs, stems) if stems else exporter.write(outputs)
    except TemplateError as error:
        show_diagnostics([error.diagnostic])
        sys.exit(1)
    except (RegionError, ExportError, TemperError) as error:
        click.echo(f"error: {printable(str(error))}", err=True)
        sys.exit(1)
    for line in [f"wrote {output}" for output in written] or [f"{path} has no errors"]:
        click.echo(printable(line), err=True)


def _long_enough(score: Score, region: Region, *, tell: bool) -> Score:
    """The score with all the notes that a region needs. `tell` says if it is shorter than meant."""
    from syntoniq.excerpts import is_cut_short, lasting
    from syntoniq.score.layers import LONGEST_EXPORT_BEATS

    end = region.beats and region.first_beat(score) + region.beats
    if not score.endless:
        if tell and end and end > (length := score.beat(score.length)):
            click.echo(f"the piece ends at beat {length}, so --beats changes nothing", err=True)
        return score
    if end:
        return lasting(score, math.ceil(end))
    if tell and region.end_mark is None and is_cut_short(score):
        said = f"the loops are cut at {LONGEST_EXPORT_BEATS} beats, before they meet again"
        click.echo(f"{said}; --beats N gives another length", err=True)
    return lasting(score)


@contextmanager
def _export_process_setup() -> Iterator[None]:
    gc.disable()  # an export is many small objects, no cycles and a short life
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
        gc.enable()


class _Progress:
    """Shows a slow render's progress: in place on a terminal, else as a line for each tenth."""

    def __init__(self) -> None:
        self._quiet_until = time.monotonic() + _QUIET_SECONDS
        self._in_place = sys.stderr.isatty()
        self._shown = 0

    def show(self, share: float) -> None:
        percent = int(100 * share) if self._in_place else 10 * int(10 * share)
        if percent > self._shown and time.monotonic() > self._quiet_until:
            self._shown = percent
            end = "\r" if self._in_place and percent < 100 else "\n"
            click.echo(f"rendering: {percent}%{end}", err=True, nl=False)
