"""`syntoniqd check`: compiles scores and shows what is wrong with them."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

_HIGHEST_HZ = 24_000
"""What a device at the usual 48 kHz can sound."""


@click.command("check")
@click.argument("paths", nargs=-1, required=True, metavar="FILE|DIR...", type=click.Path())
@click.option("--json", "as_json", is_flag=True, help="Print the diagnostics as a JSON list.")
@click.option("--strict", is_flag=True, help="Refuse our extensions to the Syntoniq language.")
def check(paths: tuple[str, ...], as_json: bool, strict: bool) -> None:
    """Report the errors in scores, or in every score in a folder."""
    from syntoniq.diagnostics import Diagnostic
    from syntoniq.excerpt import printable
    from syntoniq.export.cues import too_high
    from syntoniq.notations import compile_file
    from syntoniqd.cli.terminal import show_diagnostics

    found: list[Diagnostic] = []
    files = list(dict.fromkeys(scores_in(map(Path, paths))))
    for path in files:
        compilation = compile_file(path, strict=strict)
        for line in compilation.printed:
            click.echo("\n".join(map(printable, line.split("\n"))), err=as_json)
        diagnostics = list(compilation.diagnostics)
        if compilation.score:
            diagnostics += too_high(compilation.score, _HIGHEST_HZ)
        if not as_json:
            show_diagnostics(diagnostics)
        found += diagnostics
    errors = sum(diagnostic.severity == "error" for diagnostic in found)
    if as_json:
        click.echo(json.dumps([diagnostic.as_json() for diagnostic in found], indent=2))
    else:
        tally = _count(errors, "error")
        if warnings := len(found) - errors:
            tally += f", {_count(warnings, 'warning')}"
        click.echo(f"checked {_count(len(files), 'score')}: {tally}", err=True)
    sys.exit(1 if errors else 0)


def scores_in(paths: Iterable[Path]) -> Iterator[Path]:
    """Each file as given, and the scores at any depth in each folder, hidden ones aside."""
    from syntoniq.notations import is_score

    for path in paths:
        if not os.path.isdir(path):
            yield path
            continue
        for folder, folders, names in os.walk(path):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            yield from filter(is_score, (Path(folder, name) for name in sorted(names)))


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"
