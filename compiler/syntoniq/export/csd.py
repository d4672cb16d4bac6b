"""Exports a score as a complete .csd file, by writing its notes into the Csound template."""

from __future__ import annotations

import os
import re
from pathlib import Path

from syntoniq.csound.contract import BEGIN, END, missing_instruments
from syntoniq.csound.fields import Units
from syntoniq.csound.template import Template, TemplateError, without_comments
from syntoniq.export.csound_score import statements
from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.source import Source, UnreadableError

_INCLUDE = re.compile(r"#\s*include\s+(\S)(.+?)\1")
_STRING = re.compile(r'"([^"\n]*)"')
_OPTIONS = re.compile(r"<CsOptions>(.*?)</CsOptions>", re.S)


def to_csd(score: Score, template: Template, folder: Path | None) -> str:
    """Return the .csd text as it should be saved in `folder`, which is None if unknown."""
    built_in = template.built_in_text
    source = Source(template.path, built_in) if built_in else _read(template.path)
    before, _, rest = _completed(source.text, template).partition(BEGIN)
    _, end, after = rest.partition(END)
    if not end:
        message = f"the template has no '{END}' line"
        hint = f"the notes go between '{BEGIN}' and '{END}', inside <CsScore>"
        raise TemplateError(Diagnostic.of_file(template.path, "template", message, hint))
    home = template.path.parent.resolve()
    if not built_in and (folder is None or folder.resolve() != home):
        sounds = {name for name, path, _ in template.files if os.path.isfile(path)}
        before, after = (_seen_from(folder, home, text, sounds) for text in (before, after))
        if any(f'"{name}"' not in source.text for name in sounds):  # named in an included file
            before = _searching(home, before)
    text = "\n".join([before + BEGIN, *statements(score, _units(score, template)), END + after])
    return text.replace("\n", "\r\n") if source.line_ends[:1] == ("\r\n",) else text


def _completed(text: str, template: Template) -> str:
    """Add to a template's text the instruments, score section and markers that it lacks."""
    ours = missing_instruments(without_comments(template.orchestra))
    score = "" if "</CsScore>" in text else "\n<CsScore>\n</CsScore>"
    text = text.replace("</CsInstruments>", f"{ours}</CsInstruments>{score}", 1)
    if BEGIN in text:
        return text
    return re.sub(r"(?m)^[^;\n]*?<CsScore\b[^>]*>", rf"\g<0>\n{BEGIN}\n{END}\n", text, count=1)


def _units(score: Score, template: Template) -> Units:
    try:
        full_scale, a4 = template.header("0dbfs") or 32768, template.header("A4") or 440
        return Units(float(full_scale), float(a4), template.reads_levels)
    except ValueError:
        if not score.csound_fields:
            return Units(1, 440, template.reads_levels)
        message = "to export notes with 'fields', the template's 0dbfs and A4 must be plain numbers"
        raise TemplateError(Diagnostic.of_file(template.path, "template", message)) from None


def _read(path: Path) -> Source:
    try:
        return Source.read(path)
    except UnreadableError as error:
        raise TemplateError(Diagnostic.of_file(path, "template", str(error))) from None


def _seen_from(folder: Path | None, home: Path, text: str, sounds: set[str]) -> str:
    """Rewrite the relative file names in Csound code so that they work from `folder`.

    The names in `text` are relative to `home`. If `folder` is None, they are made absolute.
    """
    code = without_comments(text)
    spans = {string.span(1) for string in _STRING.finditer(code) if string[1] in sounds}
    spans |= {include.span(2) for include in _INCLUDE.finditer(code)}
    for start, end in sorted(spans, reverse=True):
        if not os.path.isabs(text[start:end]) and os.path.isfile(path := home / text[start:end]):
            name = os.path.relpath(path, folder.resolve()) if folder else str(path)
            text = text[:start] + name + text[end:]
    return text


def _searching(home: Path, text: str) -> str:
    """Add options to a .csd's text that make Csound search `home` for sound and analysis files."""
    if re.search(r'[\s";:#<]', str(home)):
        return text  # Csound has no way to quote this option
    lines = "".join(f"--env:{name}+={home}\n" for name in ("SSDIR", "SADIR"))
    if found := _OPTIONS.search(text):
        return f"{text[: found.end(1)].rstrip()}\n{lines}{text[found.end(1) :]}"
    opening = "<CsoundSynthesizer>"
    return text.replace(opening, f"{opening}\n<CsOptions>\n{lines}</CsOptions>", 1)
