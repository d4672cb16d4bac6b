"""What to give Csound in order to load an orchestra, or to change to one while it runs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from syntoniq.score import Instrument
from syntoniqd.audio.orchestra import HEADER, STARTER, Orchestra

_ONLY_ONCE = re.compile(
    r"^[ \t]*(?:g[ak]\w*(?:\[\])*[ \t]+init|zakinit|\w+[ \t]+chnexport)\b[^\n]*", re.M
)


class Load(NamedTuple):
    code: str
    statements: str
    stopped: frozenset[Instrument] = frozenset()
    """Running instruments that end first, because they changed or are no longer wanted."""


def first_load(orchestra: Orchestra) -> Load:
    """Without the template's own rates, which yield to the device's."""
    header = list(HEADER.finditer(orchestra.top_level))
    implied = all(line[1] != "ksmps" for line in header) and orchestra.header.get("ksmps")
    replacements = {"sr": "", "kr": f"ksmps = {implied}" if implied else ""}
    edits = [(line, replacements[line[1]]) for line in header if line[1] in replacements]
    return Load(_edited(orchestra, edits), "\n".join(orchestra.statements))


def fits(old: Orchestra, new: Orchestra) -> bool:
    """Whether one can follow the other. Csound would move a resized table from under its notes."""
    sizes = old.table_sizes | new.table_sizes
    return old.header == new.header and all(sizes[n] == s for n, s in old.table_sizes.items())


def update(old: Orchestra, new: Orchestra, restarted: Iterable[Instrument] = ()) -> Load:
    """Leaves out whatever would start again, or reset, what is running unchanged."""
    changed = {
        instrument
        for instrument, lines in old.standing.items()
        if lines != new.standing.get(instrument) or old.family(instrument) != new.family(instrument)
    }
    stopped = frozenset(member for i in changed.union(restarted) for member in old.family(i))
    done = {line.strip() for line in _ONLY_ONCE.findall(old.top_level)}
    done |= {line for i in old.standing.keys() - stopped for line in old.standing[i]}
    omitted = [
        (line, "")
        for pattern in (HEADER, STARTER, _ONLY_ONCE)
        for line in pattern.finditer(new.top_level)
        if pattern is HEADER or line[0].strip() in done
    ]
    statements = [line for line in new.statements if line not in done]
    return Load(_edited(new, omitted), "\n".join(statements), stopped)


def _edited(orchestra: Orchestra, edits: list[tuple[re.Match[str], str]]) -> str:
    """Replaces lines' code but keeps their comments, which may be the start of longer ones."""
    code = orchestra.template.orchestra
    for line, text in sorted(edits, key=lambda edit: -edit[0].start()):
        start = line.start() + len(line[0]) - len(line[0].lstrip())
        code = code[:start] + text + code[line.start() + len(line[0].rstrip()) :]
    return code + "\n"
