"""What the soak run's recordings show."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.bench import Figure
from benchmarks.soak import piece
from syntoniq import compile_text
from syntoniqd.transport.events import Strike
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport
from tests.support.audio import RATE, Run, runs
from tests.support.synthesizer import Synthesizer

_BEATS = np.array([RATE * 6000 / piece.BPM / percent for percent in piece.TEMPOS])
_SLACK = RATE // 30
"""In frames: what a period or two that the server drops may take from a note."""


class Stretch(NamedTuple):
    """Of a recording, with its gaps closed."""

    tune: list[Run]
    """At written pitch."""
    keys: list[Run]
    gaps: int
    hanging: bool

    @classmethod
    def of(cls, frames: np.ndarray) -> "Stretch":
        left, right = frames.T
        humming = np.flatnonzero(left)
        hz = np.round(left[humming] * 10000) - piece.HUM_HZ
        hz = hz[: np.flatnonzero(hz >= 0)[-1]]  # up to the last fade
        # The hum makes each edit of the template a crossfade, which may fade the drone's end.
        fading = (hz != np.roll(hz, 1)) & (hz != np.roll(hz, -1)) & (hz >= 0)
        hz = hz[np.maximum.accumulate(np.where(fading, 0, np.arange(len(hz))))]
        tune = _as_written(hz % piece.DRONE_HZ) * (hz >= 0)
        gaps = int((np.diff(humming) > 1).sum())
        return cls(runs(tune / 10000, shortest=1), runs(right), gaps, bool(hz[-RATE // 10]))


def _as_written(hz):
    return np.where(hz >= 2 * piece.TUNE_HZ, hz / 2, hz)


def _place(hz: float) -> tuple[int, int]:
    """The beat and the version."""
    return divmod(round(hz) - piece.TUNE_HZ, piece.VERSIONS)


def notes(stretches: list[Stretch]) -> Iterator[Figure]:
    """The last stretch runs until after `stop`. The notes at each one's ends may be cut."""
    lost = doubled = uneven = astray = swaps = 0
    for stretch in stretches:
        for before, now in pairwise(stretch.tune[1:-1]):
            step, length = now.start - before.start, now.end - now.start
            (last_beat, last_version), (beat, version) = _place(before.hz), _place(now.hz)
            faults = [
                step > _BEATS.max() + _SLACK,
                step < _BEATS.min() - _SLACK or not 0 <= beat < piece.BEATS,
                not _BEATS.min() / 2 - _SLACK < length < _BEATS.max() / 2 + _SLACK,
                beat % piece.BEATS_IN_SECTION and (beat, version) != (last_beat + 1, last_version),
            ]
            if any(faults):
                print(f"at {now.start / RATE:.3f} s, {now} follows {before}")
            lost, doubled, uneven, astray = np.add([lost, doubled, uneven, astray], faults)
            swaps += version != last_version
    played = sum(len(stretch.tune) for stretch in stretches)
    yield Figure("notes lost", lost, "", 0, detail=f"of {played}")
    yield Figure("notes doubled or wrong", doubled, "", 0)
    yield Figure("notes hanging or cut short", uneven + stretches[-1].hanging, "", 0)
    yield Figure("swaps or jumps away from a mark", astray, "", 0, detail=f"{swaps} swaps")
    yield Figure("gaps in the score's sound", sum(stretch.gaps for stretch in stretches), "")


def onsets(stretch: Stretch, changes: int) -> Iterator[Figure]:
    """Each of the `changes` may make one beat uneven. Between them, errors would add up."""
    steps = np.diff([note.start for note in stretch.tune])
    worst = uneven = 0
    for beat, group in groupby(steps, lambda step: next(iter(_BEATS[abs(_BEATS - step) < 2]), 0)):
        even = np.array(list(group))
        if beat:
            errors = np.cumsum([0, *(even - beat)])
            worst = max(worst, np.ptp(errors) / 2)
        else:
            uneven += len(even)
    yield Figure("worst onset at a steady tempo", worst, "samples", 1)
    yield Figure("uneven beats", uneven, "", changes, detail="the target is the changes of tempo")


def keys(stretches: list[Stretch], pressed: int, where: str) -> Figure:
    """A key that a glitch has cut in two counts once."""
    faults = heard = torn = 0
    for stretch in stretches:
        gaps = sum(
            after.start - before.end < RATE // 20 for before, after in pairwise(stretch.keys)
        )
        faults += sum(key.hz != 1000 or key.end - key.start > 3 * RATE for key in stretch.keys)
        heard, torn = heard + len(stretch.keys) - gaps, torn + gaps
    detail = f"{heard} heard of {pressed}, with {torn} gaps"
    faults += abs(heard - pressed)
    return Figure(f"keys lost, doubled or hanging {where}", faults, "", 0, detail=detail)


def midi(messages: list[bytes], stretches: list[Stretch]) -> Figure:
    """The twin's notes against the tune's."""
    synthesizer = Synthesizer()
    for order, message in enumerate(messages):
        synthesizer.hear(message, order)
    faults = len(synthesizer.held)
    faults += sum((one.end or 0) > other.start for one, other in pairwise(synthesizer.notes))
    sent = [_place(float(_as_written(note.hz + 0.25)) - 0.2) for note in synthesizer.notes]
    for stretch in stretches:
        heard = [_place(note.hz) for note in stretch.tune[4:-1]]
        changes = SequenceMatcher(None, heard, sent, autojunk=False).get_opcodes()
        for kind, start, end, first, last in changes:
            if kind != "equal" and not (kind == "insert" and start in (0, len(heard))):
                faults += max(end - start, last - first)
    return Figure("MIDI notes lost, doubled or hanging", faults, "", 0, detail=f"of {len(sent)}")


def simulated_day() -> Figure:
    """The same piece through the transport alone, with a save every ten seconds."""
    versions = [Piece.of(compile_text(piece.version(n)).score, n) for n in range(piece.VERSIONS)]
    transport, beat, worst = Transport(versions[0], Loop()), 0, Fraction(0)
    transport.play()
    for step in range(1, 24 * 360 + 1):
        for event in transport.advance(step * 10):
            if isinstance(event, Strike) and event.voice[0] == "tune":
                worst = max(worst, abs(Fraction(event.time) - Fraction(60 * beat, piece.BPM)))
                beat += 1
        transport.arm(versions[step % piece.VERSIONS])
    measure = "worst onset in 24 simulated hours"
    return Figure(measure, float(worst * RATE), "samples", 1, detail=f"{beat} notes")
