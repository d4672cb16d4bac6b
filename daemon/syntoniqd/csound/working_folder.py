"""The current folder of a renderer, from which a template's file names count."""

from __future__ import annotations

import contextlib
import os
import tempfile
from pathlib import Path, PurePosixPath

from syntoniq.csound.template import Template
from syntoniqd.log import ignoring

_RC_FILES = (".csound6rc", ".csound7rc")


def enter_folder(template: Template, cleanup: contextlib.ExitStack) -> None:
    """Change to the template's folder, or a private mirror if files must be added or hidden.

    Csound reads options from the current folder whatever its variables say.
    """
    home = template.path.parent.absolute()
    if template.embedded or any(os.path.exists(home / name) for name in _RC_FILES):
        private = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="syntoniqd-")))
        _link(home, private, {*_RC_FILES, *(name for name, _ in template.embedded)})
        for name, content in template.embedded:
            (private / name).parent.mkdir(parents=True, exist_ok=True)
            (private / name).write_bytes(content)
        home = private
    with ignoring(OSError):  # it was deleted, and the template may need nothing in it
        os.chdir(home)


def _link(real: Path, private: Path, left_out: set[str]) -> None:
    """Mirror `real` in `private` with links, so that writing `left_out` changes no original."""
    paths = [PurePosixPath(name).parts for name in left_out]
    with ignoring(OSError):
        for entry in real.iterdir():
            inside = {"/".join(parts[1:]) for parts in paths if parts[0] == entry.name}
            if not inside:
                (private / entry.name).symlink_to(entry)
            elif "" not in inside:
                (private / entry.name).mkdir()
                _link(entry, private / entry.name, inside)
