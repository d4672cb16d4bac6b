"""Reading a Csound template, with its `#include`s, into one self-contained snapshot."""

from __future__ import annotations

import base64
import os
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from syntoniq.csound.contract import BEGIN, END
from syntoniq.text import limits
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.files import is_named_as_score, modified
from syntoniq.text.source import Source, Span, UnreadableError

_TEXT_OR_COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*"|\{\{.*?\}\})|/\*.*?\*/|(?:;|//)[^\n]*', re.S)
_INCLUDE = re.compile(r"\s*#\s*include(?:str)?\s+(\S)(.+?)\1")
_DEFINE = re.compile(r"\s*#\s*define\s+(\w+)\s+#([^#]*)#|--[os]macro:(\w+)=(.*)")
_FILE_NAME = re.compile(r'"([^"\n%\0\\]{1,250}\.[A-Za-z][A-Za-z0-9]{0,4})"')
_WRITES = re.compile(r"\b(fout|fprint|dumpk|soundout|ftsave|ftaudio|fiopen|pvsfwrite|print|puts)")
_STRING_VARIABLE = re.compile(r"\bg?S\w*")
_SEARCHED = re.compile(r"--env:(?:SSDIR|SADIR|SFDIR|MFDIR|INCDIR)\+?=(.*)")
_GENERATED = re.compile(f"{BEGIN}.*?{END}", re.S)
_HEADER = r"(?:^[ \t]*{0}[ \t]*=|--{0}=)[ \t]*(.*)"
_EMBEDDED = re.compile(
    r"^[ \t]*<(CsFileB?|CsSampleB)\s+filename=(?:\"([^\"\n]*)\"|([^\s>]*))\s*>"
    r"[^\n]*\n?(.*?)^[ \t]*</\1>",
    re.S | re.M,
)


class TemplateError(Exception):
    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic.message)
        self.diagnostic = diagnostic


@dataclass(frozen=True)
class Template:
    path: Path
    orchestra: str
    statements: str
    """The template's score section, without what lies between the markers for generated notes."""
    options: tuple[str, ...]
    """The words of <CsOptions>, with their quotes."""
    embedded: tuple[tuple[str, bytes], ...]
    score_program: str | None
    """The program named in `<CsScore bin=...>`, which turns `statements` into a Csound score."""
    files: tuple[tuple[str, Path, int], ...]
    """The name, path and modification time of each file that the template seems to read."""
    origins: tuple[tuple[str, int], ...] = field(compare=False)
    """The file and line of each line of `orchestra`."""
    built_in_text: str | None = field(default=None, compare=False)
    """The full text of a built-in template, which is assembled in memory and has no file."""

    def place(self, line: int | None) -> Place:
        """Where a line of `orchestra`, as Csound counts them, was written."""
        if line is None or not self.origins:
            return Place(str(self.path), 1, 1)
        index = max(0, min(line, len(self.origins)) - 1)
        text = self.orchestra.split("\n")[index]
        indent = len(text) - len(text.lstrip())
        return Place(*self.origins[index], indent + 1, len(text.strip()), text)

    @property
    def reads_levels(self) -> bool:
        return bool(re.search(r'_amp"|"amp"', without_comments(self.orchestra)))

    def header(self, name: str) -> str | None:
        """The value of a Csound header variable such as `0dbfs`, or None if the template sets none.

        A value in <CsOptions> overrides a value in the orchestra.
        """
        text = "\n".join([without_comments(self.orchestra), *self.options])
        found: list[str] = re.findall(_HEADER.format(name), text, re.M)
        return found[-1].strip() if found else None


def read_template(path: Path, dependencies: list[Path]) -> Template:
    """Reads the Csound template at `path`.

    Each file that is read, or looked for in vain, is added to `dependencies`, even on an error.
    """
    dependencies.append(path)
    if is_named_as_score(path):
        raise score_as_template(path)
    try:
        return parse_template(Source.read(path), dependencies)
    except UnreadableError as error:
        raise TemplateError(Diagnostic.of_file(path, "template", str(error))) from None


def score_as_template(path: Path) -> TemplateError:
    """The error to raise when a score file is used as a Csound template, or included in one.

    This is refused because saving a score must never run code.
    """
    hint = "put the Csound code in a .csd file of its own"
    message = "a score cannot be a Csound template, or a part of one"
    return TemplateError(Diagnostic.of_file(path, "template", message, hint))


def parse_template(whole: Source, dependencies: list[Path]) -> Template:
    path = whole.path
    try:
        embedded = _embedded_files(whole.text)
    except ValueError as error:
        raise TemplateError(Diagnostic.of_file(path, "template", str(error))) from None
    source = Source(path, _without_embedded(whole.text))
    orchestra = _section(source, "CsInstruments")
    if orchestra is None:
        message = "the template has no <CsInstruments> ... </CsInstruments> section"
        hint = "'syntoniqd csound-template' prints one to start from"
        raise TemplateError(Diagnostic.of_file(path, "template", message, hint))
    options = _options(source)
    folders = _folders(path.parent, options)
    includer = _Includer(folders, embedded, dependencies)
    for option in options:
        includer.note_macro(option)
    lines = includer.lines(path, *orchestra)
    first_line, score = _section(source, "CsScore") or (1, "")
    score = _GENERATED.sub(lambda generated: "\n" * generated[0].count("\n"), score)
    statements = includer.lines(path, first_line, score)
    code, score = ("\n".join(text for text, _ in part) for part in (lines, statements))
    names = [name for name in _files_read(f"{code}\n{score}") if name not in embedded]
    files = [(name, f / name, modified(f / name)) for name in names for f in folders]
    dependencies += (file for _, file, _ in files)
    program = re.search(r'^[ \t]*<CsScore\s+bin="([^"\n]*)"', source.text, re.M)
    return Template(
        path,
        code,
        score.strip(),
        options,
        tuple(embedded.items()),
        program[1] if program else None,
        tuple(files),
        tuple(origin for _, origin in lines),
    )


def without_comments(code: str) -> str:
    """Csound code with its comments blanked, so that every offset stays as it was."""
    return _TEXT_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), code)


def _section(source: Source, tag: str) -> tuple[int, str] | None:
    """The first line number and the text of a section such as <CsScore>, or None if absent."""
    opening = re.search(rf"^[^;\n]*?<{tag}\b[^>]*>", source.text, re.M)
    if not opening:
        return None
    end = source.text.find(f"</{tag}>", opening.end())
    if end < 0:
        place = Place.at(source, Span(*opening.span()))
        raise TemplateError(Diagnostic("error", "template", f"</{tag}> is missing", place))
    return source.position(opening.end())[0], source.text[opening.end() : end].replace("\xa0", " ")


def _options(source: Source) -> tuple[str, ...]:
    _, text = _section(source, "CsOptions") or (1, "")
    text = re.sub(r'("[^"\n]*")|/\*(?s:.*?)\*/|(?:;|(?<!\S)(?:#|//)).*', r"\1", text)
    return tuple(re.findall(r'(?:"[^"\n]*"|\S)+', text))


def _folders(home: Path, options: tuple[str, ...]) -> list[Path]:
    """Where Csound looks for a file."""
    lists = [found[1] for o in options if (found := _SEARCHED.match(o.replace('"', "")))]
    lists += (os.environ.get(name, "") for name in ("INCDIR", "SSDIR", "SADIR"))
    return list(dict.fromkeys(home / name for name in ["", *re.split("[:;]", ";".join(lists))]))


def _files_read(code: str) -> list[str]:
    """The names of the files that Csound code reads.

    Files that the code writes are left out, since each write would reload the template.
    """
    lines = without_comments(code).split("\n")
    written = {v for line in lines if _WRITES.search(line) for v in _STRING_VARIABLE.findall(line)}
    reading = (
        line
        for line in lines
        if not (_WRITES.search(line) or _INCLUDE.match(line))
        and written.isdisjoint(_STRING_VARIABLE.findall(line)[:1])
    )
    return list(dict.fromkeys(_FILE_NAME.findall("\n".join(reading))))


class _Includer:
    def __init__(
        self, folders: list[Path], embedded: dict[str, bytes], dependencies: list[Path]
    ) -> None:
        self._folders, self._embedded, self._dependencies = folders, embedded, dependencies
        self._open: list[str] = []
        self._macros: dict[str, str] = {}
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
            self.note_macro(code)
            include = _INCLUDE.match(code)
            source = self._find(self._expanded(include[2]), path.parent) if include else None
            if source is None:
                # Whether a missing file matters is for Csound to say: an #ifdef may skip it.
                found.append((line, (str(path), number)))
            elif os.path.realpath(source.path) not in self._open:
                found += self.lines(source.path, 1, source.text.replace("\xa0", " "))
        self._open.pop()
        return found

    def note_macro(self, line: str) -> None:
        if found := _DEFINE.match(line):
            self._macros[found[1] or found[3]] = (found[2] or found[4] or "").strip()

    def _expanded(self, name: str) -> str:
        """A file name with its `$macros` expanded, as `#includestr` does."""
        return re.sub(r"\$(\w+)\.?", lambda use: self._macros.get(use[1], use[0]), name)

    def _find(self, name: str, beside: Path) -> Source | None:
        if name in self._embedded:
            return Source(beside / name, self._embedded[name].decode(errors="replace"))
        for folder in dict.fromkeys([beside, *self._folders]):
            self._dependencies.append(folder / name)
            if is_named_as_score(folder / name):
                raise score_as_template(folder / name)
            try:
                return Source.read(folder / name)
            except UnreadableError:
                continue
        return None


def _embedded_files(csd: str) -> dict[str, bytes]:
    """The content of each file embedded in a .csd, by name. Raises ValueError for a bad one.

    Csound would write them into the current folder, and hangs on them in a .csd given as text.
    """
    files = {}
    for tag, quoted, bare, body in _EMBEDDED.findall(csd):
        name = f"soundin.{quoted or bare}" if tag == "CsSampleB" else quoted or bare
        path = PurePosixPath(name)
        if not path.name or path.is_absolute() or ".." in path.parts or "\0" in name:
            raise ValueError(
                f"the embedded file '{name}' needs a name inside the template's folder"
            )
        try:
            files[str(path)] = body.encode() if tag == "CsFile" else base64.b64decode(body + "==")
        except ValueError:
            raise ValueError(f"the embedded file '{name}' is not in Base64") from None
    return files


def _without_embedded(csd: str) -> str:
    """The .csd with its embedded files blanked out, so that other lines keep their numbers."""
    return _EMBEDDED.sub(lambda found: "\n" * found[0].count("\n"), csd)
