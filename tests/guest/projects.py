"""A folder whose score and keys play the meter template."""

import shutil

from tests.support.audio import METER


def scale(base=300):
    """Four notes, a quarter of a second each, at 1, 5/4, 3/2 and 2 times the base."""
    return f"""syntoniq(version=1)
csound_template(path="meter.csd")
use_scale(scale="JI") set_base_pitch(absolute={base}) tempo(bpm=240)
[p.0] 1:A E C B
"""


def make_project(folder, settings=""):
    shutil.copy(METER, folder)
    (folder / "piece.stq").write_text(scale())
    (folder / "syntoniqd.yaml").write_text(settings)
    return folder
