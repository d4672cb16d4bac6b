"""`syntoniqd init`: makes a starter project."""

import os
import shlex
from pathlib import Path

import click


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Start a project in DIR, with a score and settings. Nothing is overwritten."""
    from syntoniq.text.excerpt import printable
    from syntoniqd import starter
    from syntoniqd.cli.check import scores_in
    from syntoniqd.files.writing import write_file
    from syntoniqd.settings.load import PROJECT_FILE

    folder.mkdir(parents=True, exist_ok=True)
    # A new score would be the one saved last, and take over from the musician's own.
    score = next(scores_in([folder]), folder / starter.SCORE.name)
    files = {
        score: starter.SCORE.read_bytes(),
        folder / PROJECT_FILE: starter.settings_text().encode(),
    }
    for path, content in files.items():
        if os.path.lexists(path):
            click.echo(printable(f"Kept {path}"))
        else:
            write_file(path, content, replaces=None)
            click.echo(printable(f"Wrote {path}"))
    click.echo("To hear it, and each save:\n")
    click.echo(printable(f"  syntoniqd watch {shlex.quote(str(folder))}"))
