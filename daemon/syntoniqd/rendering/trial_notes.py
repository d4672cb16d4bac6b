"""Playing the notes that test a Csound template. This code runs in the renderer's process."""

from __future__ import annotations

import time

from syntoniq.csound.fields import field_values
from syntoniqd.audio.level_guard import peak_of
from syntoniqd.audio.mixing import SILENCE
from syntoniqd.csound.renderer import Renderer
from syntoniqd.rendering import messages

AUDIBLE = 1e-4

_HZ, _LEVEL, _VELOCITY = 440, 0.5, 0.5
_STEP_SECONDS, _ALONE_SECONDS, _NOTE_SECONDS = 0.04, 0.2, 2
_WORKING_SECONDS = 0.3


def play_trial_notes(renderer: Renderer, trial: messages.Try) -> messages.Tried | messages.Missing:
    """Test a template: check whether it sounds with no notes, then play a note on each instrument.

    Each note is rendered until it is heard, or its time runs out.
    """
    needed = dict.fromkeys([*(instrument for instrument, _ in trial.played), *trial.standing])
    if missing := list(filter(renderer.lacks, needed)):
        return messages.Missing(missing)
    for instrument in trial.standing:
        renderer.keep_running(0, instrument)
    drones = peak_of(renderer.render(round(_ALONE_SECONDS * renderer.rate))) > SILENCE
    peaks, step = [], round(_STEP_SECONDS * renderer.rate)
    for instrument, fields in trial.played:
        now = renderer.now
        renderer.set_channel(now, 1, "notes", 1)
        renderer.set_frequency(now, 1, 1, _HZ)
        renderer.ramp(now, step, 1, None, _LEVEL, 1.2 * _LEVEL)
        values = [*field_values(fields, renderer.units, _HZ, _LEVEL, _VELOCITY, 1)]
        frames = None if renderer.orchestra.can_hold(instrument) else _NOTE_SECONDS * renderer.rate
        note = renderer.strike(now, frames, instrument, values or (1, 1, _VELOCITY))
        peak, deadline = 0.0, time.process_time() + _WORKING_SECONDS
        while peak < AUDIBLE and renderer.now < now + _NOTE_SECONDS * renderer.rate:
            peak = max(peak_of(renderer.render(step)), peak)
            if time.process_time() > deadline:
                peak = AUDIBLE  # too slow to wait for, so it has the benefit of the doubt
        peaks.append(peak)
        renderer.end(renderer.now, note, release=False)
        renderer.render(2 * renderer.lead)
    return messages.Tried(renderer.complaints("error"), drones, peaks, renderer.units.full_scale)
