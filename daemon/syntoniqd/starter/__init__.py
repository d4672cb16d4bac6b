"""The files of a new project. syntoniqd.yaml is a link to the reference in config/."""

import re
from pathlib import Path

SCORE = Path(__file__).with_name("song.stq")

_PREFACE = """\
# Settings for this project, each shown at its default. To change one, remove the "# " before
# it and save. A relative path starts from this folder.
"""


def settings_text() -> str:
    """The text of a new project's settings file: the reference, with every value commented out.

    The values are commented out so that they do not override the user's own settings.
    """
    reference = Path(__file__).with_name("syntoniqd.yaml").read_text(encoding="utf-8")
    body = reference[reference.index("\n\n") + 1 :]
    return _PREFACE + re.sub(r"(?m)^( *)(?=\w+: )", r"\1# ", body)
