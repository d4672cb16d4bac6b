"""Csound's complaints, turned into diagnostics against the template's own lines."""

import re

from syntoniq.csound.template import Template
from syntoniq.text.diagnostics import Diagnostic, Severity

_COMPLAINT = re.compile(
    r"(?:^\W*|(?<=\),))(?:error:|syntax error|(?:INIT|PERF) ERROR"
    r"|Cannot open #include|Undefined macro)"
    r"|ftable \d+: (?=\S)",
    re.M | re.I,
)
_LINE = re.compile(r"\bline:? (\d+)", re.I)
_PREFIX = re.compile(r"^\W*(?:error:|(?:INIT|PERF) ERROR.*?(?:line \d+|\)): )\s*", re.I)
_OWN_PLACE = re.compile(r",\s+line \d+.*")
_COLOR = re.compile(r"\x1b\[[0-9;]*m")


def complaints(
    output: str, template: Template, lines: dict[int, int], severity: Severity
) -> list[Diagnostic]:
    """Find the errors in Csound's output. `lines` maps its line numbers to the template's."""
    output = _COLOR.sub("", output)
    starts = [found.start() for found in _COMPLAINT.finditer(output)]
    found: dict[int | None, Diagnostic] = {}
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        text = output[start:end].strip()
        numbered = _LINE.search("\n".join(text.split("\n")[:8]))
        line = lines.get(int(numbered[1])) if numbered else _line_of_include(text, template)
        first = _OWN_PLACE.sub("", _PREFIX.sub("", text.split("\n")[0]))
        message = " ".join(first.split()).rstrip(":")
        if message.startswith("note deleted") or "INIT ERROR" in message:
            continue  # it only counts the errors before it
        # The first complaint about a line is its cause, and the others follow from it.
        found.setdefault(line, Diagnostic(severity, "csound", message, template.place(line)))
    return list(found.values())


def _line_of_include(complaint: str, template: Template) -> int | None:
    """Find the template's line for a failed #include, for which Csound gives no number."""
    name = complaint.split("\n")[0].partition("#include'd file ")[2].strip()
    lines = enumerate(template.orchestra.split("\n"), 1)
    return next((n for n, line in lines if name and name in line and "include" in line), None)


def startup_error(output: str) -> str:
    """The likeliest reason in the output of a Csound that would not start."""
    lines = [line.strip(" *") for line in _COLOR.sub("", output).splitlines() if line.strip(" *")]
    telling = [line for line in lines if re.search("error|fail|cannot|could not|no ", line, re.I)]
    return (telling or lines[-1:] or ["Csound gave no reason"])[0].split("Failed to init")[0]
