"""The settings for a command that runs with no daemon, so that it sounds as `watch` would."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from syntoniq import Score
    from syntoniqd.settings.schema import Settings


def settings_near(folder: Path) -> Settings:
    """Load the user's settings and those of the folder's project. Errors end the command."""
    from syntoniqd.console.diagnostics import show_diagnostics
    from syntoniqd.settings.load import load_settings, project_around, settings_files

    settings, diagnostics = load_settings(
        settings_files(project_around(folder) or folder.absolute(), None), {}
    )
    if settings is None:
        show_diagnostics(diagnostics)
        sys.exit(1)
    return settings


def soundfont_for(score: Score) -> Path | None:
    """The `soundfont` setting, or None if the score needs no General MIDI bank."""
    if any(timbre.bank and not timbre.soundfont for timbre in score.timbres):
        return settings_near(score.source.path.parent).soundfont
    return None
