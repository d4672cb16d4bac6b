"""Testing a Csound template in a separate process, so that a broken template is never played."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from syntoniq.score.score import Fields, Instrument
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.rendering import messages
from syntoniqd.rendering.link import RendererLink
from syntoniqd.rendering.trial_notes import AUDIBLE

_REMEMBERED = 8
_TAGGED = "compares p1, to which each note adds a fraction of its own: write int(p1)"


class Trial(NamedTuple):
    orchestra: Orchestra | None
    """The tested template, with what the test found out about it. None if the template failed."""
    diagnostics: list[Diagnostic]


_passed: dict[object, Trial] = {}
"""A cache of the latest template tests that passed.

Failures are not cached, since a file that the template lacks may yet appear.
"""


def try_template(orchestra: Orchestra, request: messages.Try, rate: int | None) -> Trial:
    """Test a Csound template by playing trial notes on it. A recent pass is reused from a cache.

    If Csound is not installed, the template passes. The missing Csound is reported when the score
    is played.
    """
    key = orchestra, request, rate
    trial = _passed.pop(key, None) or _try(orchestra, request, rate)
    if trial.orchestra:
        _passed[key] = trial
        if len(_passed) > _REMEMBERED:
            del _passed[next(iter(_passed))]
    return trial


def _try(orchestra: Orchestra, request: messages.Try, rate: int | None) -> Trial:
    path = orchestra.template.path
    with closing(RendererLink(messages.Load(orchestra, rate))) as link:
        answer = ready = link.loaded()
        if isinstance(ready, messages.Ready):
            link.ask(request)
            answer = link.loaded()
    match answer:
        case messages.NoCsound():
            return Trial(orchestra, [])
        case messages.Missing(instruments):
            return Trial(None, [_lack(orchestra, instrument) for instrument in instruments])
        case messages.Lost(cause):
            message = f"the template does not run: Csound {cause}"
            return Trial(None, [Diagnostic.of_file(path, "csound", message)])
        case messages.Refused(errors) | messages.Tried(errors) if errors:
            return Trial(None, errors)
    warnings = [
        _warning(orchestra, "template", f"instrument {_quoted(instrument)} {_TAGGED}")
        for instrument in dict(request.played)
        if orchestra.compares_p1(instrument)
    ]
    for (instrument, fields), peak in zip(request.played, answer.peaks, strict=True):
        if peak < AUDIBLE:
            cause = _cause(orchestra, request, instrument, fields, peak, answer)
            message = f"the notes of instrument {_quoted(instrument)} make no sound: {cause}"
            warnings.append(_warning(orchestra, "silent", message))
    found = replace(orchestra, rate=ready.rate, channels=ready.channels, drones=answer.drones)
    return Trial(found, warnings)


def _lack(orchestra: Orchestra, instrument: Instrument) -> Diagnostic:
    hint = f"it defines: {', '.join(map(str, orchestra.instruments)) or 'none'}"
    message = f"the template has no instrument {_quoted(instrument)}"
    return Diagnostic.of_file(orchestra.template.path, "template", message, hint)


def _warning(orchestra: Orchestra, code: str, message: str) -> Diagnostic:
    return replace(Diagnostic.of_file(orchestra.template.path, code, message), severity="warning")


def _cause(
    orchestra: Orchestra,
    request: messages.Try,
    instrument: Instrument,
    fields: Fields,
    peak: float,
    tried: messages.Tried,
) -> str:
    """The likeliest reason why an instrument's trial note made no sound."""
    choice = _choice(instrument)
    if not orchestra.has_output(instrument) and not peak:
        if mixers := [i for i in orchestra.mixers if i not in request.standing]:
            return (
                f"nothing starts instrument {_quoted(mixers[0])}, which has the output. In the "
                f"score, write csound_global_instrument({_choice(mixers[0])})"
            )
        if not orchestra.mixers:
            return "it has no output, such as 'outs'"
    if not fields and not orchestra.reads_pitch(instrument):
        return (
            "it reads no pitch from a channel. If it takes its notes from p4 onward, say what "
            f'they are, as in csound_instrument({choice} fields="amp hz")'
        )
    if peak and tried.full_scale > 1:
        return f"full scale is {tried.full_scale:g} in this template. Does it lack '0dbfs = 1'?"
    return f"a trial note at 440 Hz was {'under -80 dB' if peak else 'silent'}"


def _quoted(instrument: Instrument) -> str:
    return str(instrument) if isinstance(instrument, int) else f'"{instrument}"'


def _choice(instrument: Instrument) -> str:
    return f"{'number' if isinstance(instrument, int) else 'name'}={_quoted(instrument)}"
