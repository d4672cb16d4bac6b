"""`syntoniqd doctor`: checks the machine, and gives the fix for what it lacks."""

import sys
from pathlib import Path

import click

_COLORS = {"ok": "green", "unused": None, "warning": "yellow", "problem": "red"}


@click.command("doctor")
def doctor() -> None:
    """Check Csound, audio, MIDI and system limits, with the settings of this folder."""
    from syntoniq.text.excerpt import printable
    from syntoniqd.console.diagnostics import show_diagnostics, wants_color
    from syntoniqd.doctor.checks import Finding, examine
    from syntoniqd.settings.load import load_settings, settings_files
    from syntoniqd.settings.schema import Settings

    verdicts = set()

    def show(finding: Finding) -> None:
        verdicts.add(finding.verdict)
        label = click.style(f"{finding.verdict:8}", fg=_COLORS[finding.verdict])
        line = f"{label} {finding.subject:19} {printable(finding.detail)}"
        click.echo(line, color=wants_color(sys.stdout))
        if finding.fix:
            click.echo(f"{'':8} fix: {finding.fix}")

    files = settings_files(Path.cwd(), None)
    settings, diagnostics = load_settings(files, {})
    show_diagnostics(diagnostics)
    if settings:
        read = ", ".join(str(file) for file in files if file.exists())
        show(Finding("Settings", "ok", read or "the defaults"))
    else:
        show(Finding("Settings", "problem", "going on with the defaults", "mend the errors above"))
    for finding in examine(settings or Settings()):
        show(finding)
    if "problem" in verdicts:
        click.echo("\nNot ready to play.")
        sys.exit(1)
    click.echo("\nReady to play.")
