"""Reading a Csound template, with its `#include`s, into one self-contained snapshot."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from syntoniq import limits
from syntoniq.diagnostics import Diagnostic, Place
from syntoniq.files import modified
from syntoniq.source import Source, Span, UnreadableError

BUILT_IN = Path(__file__).with_name("export") / "built_in.csd"

_TEXT_OR_COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*"|\{\{.*?\}\})|/\*.*?\*/|(?:;|//)[^\n]*', re.S)
_INCLUDE = re.compile(r"\s*#\s*include\s+(\S)(.+?)\1")
_SOUND_FILE = re.compile(r'"([^"\n%\0]+\.(?:wav|aiff?|flac|ogg|mp3|sf2))"', re.I)
_GENERATED = re.compile(r";; BEGIN SYNTONIQ.*?;; END SYNTONIQ", re.S)


class TemplateError(Exception):
    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic.message)
        self.diagnostic = diagnostic


@dataclass(frozen=True)
class Template:
    path: Path
    orchestra: str
    statements: str
    """The score section, less what lies between the markers."""
    sounds: tuple[tuple[Path, int], ...]
    """The sound files that it names, each with the time at which it was saved."""
    origins: tuple[tuple[str, int], ...] = field(compare=False)
    """The file and line of each line of `orchestra`."""

    def place(self, line: int | None) -> Place:
        """Where a line of `orchestra`, as Csound counts them, was written."""
        if line is None or not self.origins:
            return Place(str(self.path), 1, 1)
        index = max(0, min(line, len(self.origins)) - 1)
        text = self.orchestra.split("\n")[index]
        indent = len(text) - len(text.lstrip())
        return Place(*self.origins[index], indent + 1, len(text.strip()), text)


def read_template(path: Path, dependencies: list[Path]) -> Template:
    """Adds each file that it reads or misses to `dependencies`, even if it then raises."""
    dependencies.append(path)
    try:
        source = Source.read(path)
    except UnreadableError as error:
        raise TemplateError(Diagnostic.of_file(path, "template", str(error))) from None
    orchestra = _section(source, "CsInstruments")
    if orchestra is None:
        message = "the template has no <CsInstruments> ... </CsInstruments> section"
        hint = "'syntoniqd csound-template' prints one to start from"
        raise TemplateError(Diagnostic.of_file(path, "template", message, hint))
    includer = _Includer(path.parent, dependencies)
    lines = includer.lines(path, *orchestra)
    first_line, score = _section(source, "CsScore") or (1, "")
    score = _GENERATED.sub(lambda generated: "\n" * generated[0].count("\n"), score)
    statements = includer.lines(path, first_line, score)
    code, score = ("\n".join(text for text, _ in part) for part in (lines, statements))
    names = dict.fromkeys(_SOUND_FILE.findall(without_comments(f"{code}\n{score}")))
    sounds = tuple((path.parent / name, modified(path.parent / name)) for name in names)
    dependencies += (sound for sound, _ in sounds)
    return Template(path, code, score.strip(), sounds, tuple(origin for _, origin in lines))


def without_comments(code: str) -> str:
    """Csound code with its comments blanked, so that every offset stays as it was."""
    return _TEXT_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), code)


def _section(source: Source, tag: str) -> tuple[int, str] | None:
    """The first line's number, and the text."""
    opening = re.search(rf"^[^;\n]*?<{tag}\b[^>]*>", source.text, re.M)
    if not opening:
        return None
    end = source.text.find(f"</{tag}>", opening.end())
    if end < 0:
        place = Place.at(source, Span(*opening.span()))
        raise TemplateError(Diagnostic("error", "template", f"</{tag}> is missing", place))
    return source.position(opening.end())[0], source.text[opening.end() : end].replace("\xa0", " ")


class _Includer:
    def __init__(self, folder: Path, dependencies: list[Path]) -> None:
        searched = re.split("[:;]", os.environ.get("INCDIR", ""))
        self._folders = [folder, *(Path(name) for name in searched if name)]
        self._dependencies = dependencies
        self._open: list[str] = []
        self._size = 0

    def lines(self, path: Path, first: int, text: str) -> list[tuple[str, tuple[str, int]]]:
        self._size += len(text) + 1024
        if self._size > limits.FILE_BYTES or len(self._open) > limits.NESTING:
            message = "the template includes too much, or too deeply"
            raise TemplateError(Diagnostic.of_file(path, "limit", message))
        self._open.append(os.path.realpath(path))
        found = []
        pairs = zip(text.split("\n"), without_comments(text).split("\n"), strict=True)
        for number, (line, code) in enumerate(pairs, first):
            include = _INCLUDE.match(code)
            source = self._find(include[2], path.parent) if include else None
            if source is None:
                # Whether a missing file matters is for Csound to say: an #ifdef may skip it.
                found.append((line, (str(path), number)))
            elif os.path.realpath(source.path) not in self._open:
                found += self.lines(source.path, 1, source.text.replace("\xa0", " "))
        self._open.pop()
        return found

    def _find(self, name: str, beside: Path) -> Source | None:
        for folder in dict.fromkeys([beside, *self._folders]):
            self._dependencies.append(folder / name)
            try:
                return Source.read(folder / name)
            except UnreadableError:
                continue
        return None
