"""The default tuning at beat 0 as a Scala scale (.scl) and keyboard mapping (.kbm)."""

from syntoniq.score.score import Score
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Scale

_ROOT_KEY = 60
_LARGEST_TERM = 2**31 - 1
"""The largest numerator or denominator that every Scala reader must accept."""


def to_scl(score: Score) -> str:
    scale, _ = _tuning(score)
    # The format implies 1/1, so a scale that lacks it is measured from its lowest degree.
    steps = [scale.step(number) for number in range(len(scale.degrees) + 1)]
    lines = [f"! The default tuning of {_ascii(score.source.path.name)}", "!"]
    lines += [_ascii(scale.name).lstrip("! ") or "Unnamed scale", f" {len(steps) - 1}", "!"]
    lines += [f" {_value(pitch / steps[0][0]):<16} ! {_ascii(name)}" for pitch, name in steps[1:]]
    return "\n".join(lines) + "\n"


def to_kbm(score: Score) -> str:
    scale, root = _tuning(score)
    fields = {
        "Size of the map: 0 gives each key the next degree": 0,
        "First key": 0,
        "Last key": 127,
        "Key of degree 0": _ROOT_KEY,
        "Reference key": _ROOT_KEY,
        "Its frequency in Hz": f"{float(root):.10f}",
        "Degree of the formal octave": len(scale.degrees),
    }
    lines = [f"! Keyboard mapping for {_ascii(scale.name)}"]
    lines += [f"! {meaning}\n{value}" for meaning, value in fields.items()]
    return "\n".join(lines) + "\n"


def _tuning(score: Score) -> tuple[Scale, Pitch]:
    """Return the default scale at beat 0, and the frequency of its lowest degree."""
    tuning = ScoreTunings.of(score).tuning_at(0)
    scale = score.scales[tuning.scale]
    return scale, tuning.base * scale.degrees[0].interval


def _value(interval: Pitch) -> str:
    ratio = interval.ratio.as_integer_ratio()
    if interval.roots or max(ratio) > _LARGEST_TERM:
        return f"{interval.cents:.8f}"
    return "{}/{}".format(*ratio)


def _ascii(text: str) -> str:
    """Replace each character that is not printable ASCII with a question mark."""
    return "".join(c if " " <= c <= "~" else "?" for c in text)
