"""`syntoniqd service`: writes and removes the systemd user unit."""

import os
from pathlib import Path

import click


@click.group("service")
def service() -> None:
    """Keep the daemon running all day, as a systemd user service."""


@service.command("install")
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, file_okay=False))
def install(folder: str) -> None:
    """Write a unit that watches DIR, and starts paused."""
    from syntoniq.text.excerpt import printable
    from syntoniqd.files.writing import write_file
    from syntoniqd.service.unit import unit_text

    path = _own_unit()
    replaces = path.read_bytes() if path.exists() else None
    path.parent.mkdir(parents=True, exist_ok=True)
    write_file(path, unit_text(Path(folder).resolve()).encode(), replaces=replaces)
    click.echo(printable(f"{'Replaced' if replaces else 'Wrote'} {path}"))
    click.echo("To start it now and at every login:\n")
    click.echo("  systemctl --user daemon-reload && systemctl --user enable --now syntoniqd")
    if replaces:
        click.echo("\nIf it is already running, also:\n\n  systemctl --user restart syntoniqd")


@service.command("uninstall")
def uninstall() -> None:
    """Remove the unit. Settings and saved state stay."""
    from syntoniq.text.excerpt import printable

    path = _own_unit()
    if not path.exists():
        click.echo(printable(f"Nothing to remove: there is no {path}"))
        return
    for enabled in path.parent.glob(f"*.wants/{path.name}"):
        enabled.unlink()
    path.unlink()
    click.echo(printable(f"Removed {path}"))
    click.echo("To stop it now:\n")
    click.echo("  systemctl --user stop syntoniqd; systemctl --user daemon-reload")


def _own_unit() -> Path:
    from syntoniqd.service.unit import is_ours, unit_path

    path = unit_path()
    if os.path.lexists(path) and not is_ours(path):
        raise FileExistsError(f"syntoniqd did not write {path}, so it is left alone; move it away")
    return path
