"""Short scores for the meter template, in which the note `h440` is 440 Hz."""

import re
import shutil

from tests.support.audio import METER


def score(body, *, bpm=240, template="meter.csd"):
    """A line `= name` stands for a mark."""
    body = re.sub(r"^\s*= (\S+)$", r'mark(label="\1")', body, flags=re.M)
    numbers = sorted({1, *map(int, re.findall(r"\bh(\d+)", body))})
    lines = [
        "syntoniq(version=1)",
        f'csound_template(path="{template}")' if template else "",
        f'define_scale(scale="hertz") << {" ".join(f"{n} h{n}" for n in numbers)} >>',
        f'use_scale(scale="hertz") set_base_pitch(absolute=1) tempo(bpm={bpm})',
    ]
    return "\n".join([*lines, body, ""])


def project(folder, body=None, **options):
    """A folder with the meter template and `piece.stq`, whose path is returned."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(METER, folder / "meter.csd")
    if body is not None:
        (folder / "piece.stq").write_text(score(body, **options))
    return folder / "piece.stq"
