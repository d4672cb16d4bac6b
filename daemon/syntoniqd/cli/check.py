"""`syntoniqd check`: compiles scores and shows what is wrong with them."""

from __future__ import annotations

import json
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from syntoniqd.cli.nearby_settings import soundfont_for

if TYPE_CHECKING:
    from syntoniq import Compilation, Diagnostic, Score

_RATE = 48_000
"""The sample rate that scores are checked at, which is that of a usual device."""


@click.command("check")
@click.argument("paths", nargs=-1, required=True, metavar="FILE|DIR...", type=click.Path())
@click.option("--json", "as_json", is_flag=True, help="Print the diagnostics as a JSON list.")
@click.option("--strict", is_flag=True, help="Refuse our extensions to the Syntoniq language.")
@click.option("--templates", is_flag=True, help="Also try the Csound templates, which runs them.")
def check(paths: tuple[str, ...], as_json: bool, strict: bool, templates: bool) -> None:
    """Report the errors in scores, or in every score in a folder."""
    from syntoniq.csound.cue_sheet import lost_glides, too_high
    from syntoniq.score.density import too_dense
    from syntoniq.score.tempo import TempoMap
    from syntoniq.text.excerpt import printable
    from syntoniqd.console.diagnostics import show_diagnostics
    from syntoniqd.watching.includers import Includers, involving

    found: list[Diagnostic] = []
    unchecked: set[Path] = set()
    files = list(dict.fromkeys(scores_in(map(Path, paths))))
    includers = Includers()
    parts = includers.parts(files)

    def problems(path: Path) -> tuple[Score | None, list[Diagnostic]]:
        compilation = compile_in_time(path, strict=strict)
        for line in compilation.printed:
            click.echo("\n".join(map(printable, line.split("\n"))), err=as_json)
        diagnostics = list(compilation.diagnostics)
        if (score := compilation.score) and templates:
            diagnostics += [d for d in _tried(score) if d not in found]
        elif score:
            diagnostics += too_dense(score, TempoMap(score))
            diagnostics += [*too_high(score, _RATE / 2), *lost_glides(score), *_built_in(score)]
            unchecked.update(filter(None, [score.template_path]))
        return score, diagnostics

    for path in (file for file in files if file not in parts):
        score, diagnostics = problems(path)
        if not score and (wholes := includers.of(path)):
            names = ", ".join(map(str, wholes))
            click.echo(printable(f"{path}: checked where it is included, in {names}"), err=True)
            diagnostics = [d for whole in wholes for d in involving(path, problems(whole)[1])]
        if not as_json:
            show_diagnostics(diagnostics)
        found += diagnostics
    errors = sum(diagnostic.severity == "error" for diagnostic in found)
    if as_json:
        click.echo(json.dumps([diagnostic.as_json() for diagnostic in found], indent=2))
    else:
        tally = counted(errors, "error")
        if warnings := len(found) - errors:
            tally += f", {counted(warnings, 'warning')}"
        click.echo(f"checked {counted(len(files), 'score')}: {tally}", err=True)
    if unchecked:
        left = counted(len(unchecked), "Csound template")
        click.echo(f"{left} not checked, since that runs its code: add --templates", err=True)
    sys.exit(1 if errors else 0)


def _built_in(score: Score) -> list[Diagnostic]:
    from syntoniq.csound.template import TemplateError
    from syntoniq.instruments.score_template import template_for

    try:
        return [] if score.template_path else template_for(score, None, soundfont_for(score), [])[1]
    except TemplateError as error:
        return [error.diagnostic]


def _tried(score: Score) -> list[Diagnostic]:
    from syntoniqd.client import ControlError
    from syntoniqd.compiling.prepare import prepare
    from syntoniqd.csound.binding import MissingCsoundError, library

    try:
        if score.template_path:
            library()
    except MissingCsoundError as error:
        raise ControlError(f"no template can be tried. {error}") from None
    return prepare(score, score.template_path, _RATE, soundfont_for(score), [])[1]


class _OutOfTime(BaseException):
    """Ends a compile that takes too long. It is no `Exception`, so that no parser catches it."""


def compile_in_time(path: Path, *, strict: bool = False, unroll: bool = True) -> Compilation:
    """Compile a file, and give an error diagnostic if that passes the limit on compiling time.

    The limit is enforced here because the compiler has no clock.
    """
    from syntoniq import Compilation, Diagnostic
    from syntoniq.notations import read_and_compile
    from syntoniq.text import limits

    def stop(*_: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, limits.COMPILE_SECONDS)
    try:
        return read_and_compile(path, strict=strict, unroll=unroll)
    except _OutOfTime:
        message = f"compiling takes longer than the limit of {limits.COMPILE_SECONDS} seconds"
        return Compilation(None, (Diagnostic.of_file(path, "limit", message),))
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def scores_in(paths: Iterable[Path]) -> Iterator[Path]:
    """Each file as given, and the scores at any depth in each folder, hidden ones aside."""
    from syntoniq.notations import find_scores

    for path in paths:
        yield from find_scores(path) if os.path.isdir(path) else [path]


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"
