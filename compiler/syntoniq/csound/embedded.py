"""The files that a .csd carries inside itself.

We unpack them ourselves: Csound writes them into the current folder, and hangs on them when it
is given a .csd as text.
"""

from __future__ import annotations

import base64
import re
from pathlib import PurePosixPath

_SECTION = re.compile(
    r"^[ \t]*<(CsFileB?|CsSampleB)\s+filename=(?:\"([^\"\n]*)\"|([^\s>]*))\s*>"
    r"[^\n]*\n?(.*?)^[ \t]*</\1>",
    re.S | re.M,
)


def embedded_files(csd: str) -> dict[str, bytes]:
    """By name. Raises ValueError, which names the one that is wrong."""
    files = {}
    for tag, quoted, bare, body in _SECTION.findall(csd):
        name = f"soundin.{quoted or bare}" if tag == "CsSampleB" else quoted or bare
        path = PurePosixPath(name)
        if not path.name or path.is_absolute() or ".." in path.parts or "\0" in name:
            raise ValueError(
                f"the embedded file '{name}' needs a name inside the template's folder"
            )
        try:
            files[str(path)] = body.encode() if tag == "CsFile" else base64.b64decode(body + "==")
        except ValueError:
            raise ValueError(f"the embedded file '{name}' is not in Base64") from None
    return files


def without_embedded(csd: str) -> str:
    """With their lines left empty, so that the others keep their numbers."""
    return _SECTION.sub(lambda found: "\n" * found[0].count("\n"), csd)
