"""`syntoniqd import`: turns MusicXML or MIDI into a score."""

from __future__ import annotations

import gc
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from syntoniqd.cli.values import PITCH

if TYPE_CHECKING:
    from syntoniq.tuning.pitch import Pitch

_MOST_SECONDS = 60
_COLLECT_AFTER = 200_000
_LOWEST_A, _HIGHEST_A = 220, 880


def _concert_a(ctx: click.Context, param: click.Parameter, a: Pitch | None) -> Pitch | None:
    if a and not _LOWEST_A <= float(a) <= _HIGHEST_A:
        raise click.BadParameter(f"it must be from {_LOWEST_A} to {_HIGHEST_A} Hz, such as 415")
    return a


@click.command("import")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--scale", default="12-EDO", metavar="NAME", help="31-EDO, meantone, JI or a Scala file, say."
)
@click.option(
    "--a", type=PITCH, callback=_concert_a, metavar="HZ", help="Concert pitch, such as 415."
)
@click.option("--pure", is_flag=True, help="Make each chord pure, with pure_chords().")
@click.option(
    "-o",
    "--output",
    metavar="OUT.stq",
    type=click.Path(path_type=Path, readable=False),
    help="The score to write; else FILE's name with .stq, in this folder.",
)
def import_(path: Path, scale: str, a: Pitch | None, pure: bool, output: Path | None) -> None:
    """Turn a MusicXML or MIDI file into a score. Nothing is overwritten."""
    from syntoniq.importing import ImportingError
    from syntoniq.importing.convert import import_file
    from syntoniq.importing.music import counted
    from syntoniq.text.excerpt import printable

    def give_up(*_: object) -> None:
        _fail(f"{path}: importing takes longer than the limit of {_MOST_SECONDS} seconds")

    output = output or Path(f"{path.stem}.stq")
    _check(output)
    previous = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, _MOST_SECONDS)
    # The collector would rescan a large file's tree again and again.
    thresholds = gc.get_threshold()
    gc.set_threshold(_COLLECT_AFTER)
    try:
        text, score, remarks = import_file(path, output, scale, a=a, pure=pure)
    except ImportingError as error:
        _fail(f"{path}: {error}")
    finally:
        gc.set_threshold(*thresholds)
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    _write(output, text)
    size = f"{counted(len(score.notes), 'note')} in {counted(len(score.parts), 'part')}"
    for line in (f"wrote {output}: {size}", *remarks):
        click.echo(printable(line), err=True)


def _check(output: Path) -> None:
    if os.path.lexists(output):
        _fail(f"{output} exists, and import overwrites nothing; name another file with -o")
    if output.suffix.lower() != ".stq":
        _fail(f"{output}: the name of a score ends in .stq")
    if not output.parent.is_dir():
        _fail(f"{output}: there is no folder {output.parent}")


def _write(output: Path, text: str) -> None:
    from syntoniqd.files.writing import write_file

    _check(output)  # again, since a long import leaves time to save another
    try:
        write_file(output, text.encode(), replaces=None)
    except OSError as error:
        _fail(f"{output}: cannot write the file: {error.strerror}")


def _fail(message: str) -> NoReturn:
    from syntoniq.text.excerpt import printable

    click.echo(f"error: {printable(message)}", err=True)
    sys.exit(1)
