"""Chooses the Csound template for a score, and warns of what the template cannot play."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from syntoniq.csound.contract import SOUND_CHANNELS
from syntoniq.csound.template import (
    Template,
    TemplateError,
    read_template,
    score_as_template,
    without_comments,
)
from syntoniq.instruments.built_in import UnplayableError, built_in_template
from syntoniq.score.score import Score, Timbre
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.files import is_same_file


def named_beside_template(timbre: Timbre) -> tuple[str, str]:
    """The message and hint for a built-in instrument in a score that has its own template."""
    choice = "number=1" if timbre.instrument == 1 else f'name="{timbre.instrument}"'
    numbered = timbre.name.startswith("program ")
    hint = (
        f"'syntoniqd csound-template {shlex.quote(timbre.name)}' prints a template that has it. "
        f"Copy from that, and choose it with csound_instrument({choice})"
    )
    if numbered:
        hint = "'syntoniqd generate --csound' of the score without its template has the code"
    return f"a built-in instrument ({timbre.name}) cannot play in a template of your own", hint


def template_for(
    score: Score, path: Path | None, soundfont: Path | None, dependencies: list[Path]
) -> tuple[Template, list[Diagnostic]]:
    """The template at `path`, or else the built-in one, with warnings. No Csound code is run.

    Raises `TemplateError`.
    """
    if path is None:
        return _built_in(score, soundfont, dependencies), list(_missing_instrument_warnings(score))
    for timbre in score.timbres[:1]:
        raise _error(score, timbre, "template", *named_beside_template(timbre))
    for text in (score.source, *(file.source for file in score.source.included)):
        if is_same_file(path, text.path):
            raise score_as_template(path)
    template = read_template(path, dependencies)
    return template, list(_unread_channel_warnings(score, template))


def _built_in(score: Score, soundfont: Path | None, dependencies: list[Path]) -> Template:
    try:
        return built_in_template(score.timbres, soundfont, dependencies)
    except UnplayableError as error:
        raise _error(score, error.timbre, "soundfont", error.message, error.hint) from None


def _error(score: Score, timbre: Timbre, code: str, message: str, hint: str | None) -> Exception:
    place = Place.at(score.source, timbre.span)
    return TemplateError(Diagnostic("error", code, message, place, hint=hint))


def _unread_channel_warnings(score: Score, template: Template) -> Iterator[Diagnostic]:
    asked = {name: "<part>" for name in SOUND_CHANNELS if score.sets(name)}
    for name, part in (asked | ({"reverb": "0"} if score.reverb else {})).items():
        if f"_{name}" not in without_comments(template.orchestra):
            message = f"the score's '{name}' does nothing: the template reads no p{part}_{name}"
            hint = "'syntoniqd csound-template' prints one that does"
            unheard = Diagnostic.of_file(template.path, "template", message, hint)
            yield replace(unheard, severity="warning")


def _missing_instrument_warnings(score: Score) -> Iterator[Diagnostic]:
    present = {1, *(timbre.instrument for timbre in score.timbres)}
    for instrument, span in score.csound_instrument_spans.items():
        if instrument not in present:
            yield Diagnostic(
                "warning",
                "template",
                f"the built-in template has no instrument '{instrument}', "
                "so its own sound stands in",
                Place.at(score.source, span),
                hint="name the template that defines it with csound_template, "
                'or choose a built-in sound with instrument(name="...")',
            )
