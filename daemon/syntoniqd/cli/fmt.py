"""`syntoniqd fmt`: aligns the voices of scores by musical time."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click


@click.command("fmt")
@click.argument("paths", nargs=-1, required=True, metavar="FILE...", type=click.Path())
@click.option("--check", is_flag=True, help="Change nothing, and fail if a file would change.")
def fmt(paths: tuple[str, ...], check: bool) -> None:
    """Align the score blocks of Syntoniq files. A file with errors is left as it is."""
    from syntoniqd.cli.check import scores_in
    from syntoniqd.watching.includers import Includers

    files = list(dict.fromkeys(scores_in(map(Path, paths))))
    includers_of = partial(Includers().of, likely=files)
    results = [_format(path, check, includers_of) for path in files]
    sys.exit(0 if all(results) else 1)


def _format(path: Path, check: bool, includers_of: Callable[[Path], list[Path]]) -> bool:
    from syntoniq.notations import compile_file, compile_source, is_syntoniq
    from syntoniq.stq.formatter import format_source
    from syntoniq.text.excerpt import printable
    from syntoniq.text.source import Source, UnreadableError, read_bytes
    from syntoniqd.console.diagnostics import show_diagnostics
    from syntoniqd.files.writing import write_file

    def say(outcome: str, *, well: bool) -> bool:
        click.echo(printable(f"{path}: {outcome}"), err=not well)
        return well

    try:
        source = Source.decode(path, original := read_bytes(path))
    except UnreadableError as error:
        return say(f"error: {error}", well=False)
    if not is_syntoniq(path):
        return say("left as it is: only Syntoniq scores are formatted", well=True)
    compilation = compile_source(source)
    cause = "it has errors"
    for whole in () if compilation.score else includers_of(path):
        compilation, cause = compile_file(whole), f"{whole}, which includes it, has errors"
        if compilation.score:
            break
    if not compilation.score:
        show_diagnostics(compilation.diagnostics)
        return say(f"left as it is, because {cause}", well=False)
    text = format_source(source)
    if text == source.text:
        return True
    if check:
        return say("would be formatted", well=False)
    try:
        write_file(path, source.encode(text), replaces=original)
    except OSError as error:
        return say(f"error: cannot write the file: {error.strerror}", well=False)
    return say("formatted", well=True)
