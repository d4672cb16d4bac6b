"""A template with a score's statements between its markers: a whole Csound file."""

from __future__ import annotations

import os
import re
from pathlib import Path

from syntoniq.diagnostics import Diagnostic
from syntoniq.export.csound import statements
from syntoniq.score import Score
from syntoniq.source import Source, UnreadableError
from syntoniq.template import Template, TemplateError, without_comments

_BEGIN, _END = ";; BEGIN SYNTONIQ", ";; END SYNTONIQ"
_INCLUDE = re.compile(r"#\s*include\s+(\S)(.+?)\1")
_STRING = re.compile(r'"([^"\n]*)"')
_WRITES = re.compile(r"\b(fout|fprint|dumpk|soundout|ftsave|ftaudio)")
_OPTIONS = re.compile(r"<CsOptions>(.*?)</CsOptions>", re.S)


def to_csd(score: Score, template: Template, folder: Path | None) -> str:
    """The file as it should be when saved in `folder`; None if that is not known."""
    source = _read(template.path)
    before, begin, rest = source.text.partition(_BEGIN)
    _, end, after = rest.partition(_END)
    if not end:
        message = f"the template has no '{_END if begin else _BEGIN}' line"
        hint = f"the notes go between '{_BEGIN}' and '{_END}', inside <CsScore>"
        raise TemplateError(Diagnostic.of_file(template.path, "template", message, hint))
    home = template.path.parent.resolve()
    if folder is None or folder.resolve() != home:
        sounds = sound_files(template)
        before, after = (_seen_from(folder, home, text, sounds) for text in (before, after))
        if any(f'"{name}"' not in source.text for name in sounds):  # named in an included file
            before = _searching(home, before)
    text = "\n".join([before + begin, *statements(score), end + after])
    return text.replace("\n", "\r\n") if source.line_ends[:1] == ("\r\n",) else text


def sound_files(template: Template) -> dict[str, Path]:
    """The files that the template seems to read as it plays, such as samples, by their names."""
    lines = without_comments(f"{template.orchestra}\n{template.statements}").split("\n")
    readers = "\n".join(line for line in lines if not _WRITES.search(line))
    named = {name: template.path.parent / name for name in _STRING.findall(readers) if "." in name}
    return {name: path for name, path in named.items() if os.path.isfile(path)}


def options(template: Template) -> list[str]:
    """The words of the template's <CsOptions>."""
    found = _OPTIONS.search(_read(template.path).text)
    text = re.sub(r"(?m)(?:;|^\s*#).*", "", found[1]) if found else ""
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|\S)+', text)]


def _read(path: Path) -> Source:
    try:
        return Source.read(path)
    except UnreadableError as error:
        raise TemplateError(Diagnostic.of_file(path, "template", str(error))) from None


def _seen_from(folder: Path | None, home: Path, text: str, sounds: dict[str, Path]) -> str:
    """Code written in `home`, with the files that it names as they are reached from `folder`."""
    code = without_comments(text)
    spans = {string.span(1) for string in _STRING.finditer(code) if string[1] in sounds}
    spans |= {include.span(2) for include in _INCLUDE.finditer(code)}
    for start, end in sorted(spans, reverse=True):
        if not os.path.isabs(text[start:end]) and os.path.isfile(path := home / text[start:end]):
            name = os.path.relpath(path, folder.resolve()) if folder else str(path)
            text = text[:start] + name + text[end:]
    return text


def _searching(home: Path, text: str) -> str:
    """Have Csound look in `home` for sound and analysis files."""
    if re.search(r'[\s";:#<]', str(home)):
        return text  # Csound has no way to quote this option
    lines = "".join(f"--env:{name}+={home}\n" for name in ("SSDIR", "SADIR"))
    if found := _OPTIONS.search(text):
        return f"{text[: found.end(1)].rstrip()}\n{lines}{text[found.end(1) :]}"
    opening = "<CsoundSynthesizer>"
    return text.replace(opening, f"{opening}\n<CsOptions>\n{lines}</CsOptions>", 1)
