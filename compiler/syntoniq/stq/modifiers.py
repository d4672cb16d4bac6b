"""Reads what follows a note's colon, as in `c:>~` and `c:v90:50%`."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from syntoniq.score.articulation import Modifiers
from syntoniq.score.score import DEFAULT_VELOCITY, Chance, NoteAttributes
from syntoniq.stq.look_alikes import explained
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import parse_number

LOUDEST = 127
SIGNS = {">": "accent", "^": "marcato", ".": "staccato", "~": "tie", "&": "glide"}
SHARE = re.compile(r":([0-9][0-9./]*+)%")

_VELOCITIES = {">": 96, "^": 108}
_LONGEST_FERMATA = 100
_NUMBERED = re.compile(r"(?P<sign>[vf?])(?P<number>[0-9]++(?:[./][0-9]++)*+)?|[0-9][0-9./]*+%")
_KNOWN = "the modifiers are " + ", ".join(
    [
        *(f"{sign} {name}" for sign, name in SIGNS.items()),
        *("v90 velocity", "50% length", "f fermata", "? chance"),
    ]
)

Settings = dict[str, Any]
"""What some modifiers ask for, by name: a sign's, or `velocity`, `length`, `fermata`, `chance`."""


@lru_cache(maxsize=1024)
def read_settings(text: str) -> Settings:
    """Raises `LiteralError`. The result is shared, and must not be changed."""
    settings: Settings = {}
    for name, sign, value in (found for piece in text.split(":") for found in _read(piece)):
        if name == "staccato":
            value += settings.get(name, 0)
        elif name in settings:
            raise LiteralError(f"the {name} '{sign}' is given twice", code="modifier")
        settings[name] = value
    for one, other in (">^", ".~"):
        if SIGNS[one] in settings and SIGNS[other] in settings:
            both = f"{SIGNS[one]} '{one}' and {SIGNS[other]} '{other}'"
            raise LiteralError(f"a note cannot have both {both}", code="modifier")
    for one, other in (("accent", "velocity"), ("marcato", "velocity"), ("staccato", "length")):
        if one in settings and other in settings:
            raise LiteralError(f"a note cannot have both {one} and a {other}", code="modifier")
    return settings


def inside(outer: Settings, own: Settings) -> Settings:
    """A note's settings within a chord's or turn's. Its own replace those that contradict them."""
    rivals = ({"accent", "marcato", "velocity"}, {"staccato", "length"}, {"staccato", "tie"})
    replaced = {name for names in rivals if names & own.keys() for name in names}
    return {name: value for name, value in outer.items() if name not in replaced} | own


def modifiers_of(settings: Settings, place: int = 0) -> Modifiers:
    """`place` is a note's place in its chord, from 1, if it has a chance of its own."""
    get = settings.get
    velocity = get("velocity") or get("accent") or get("marcato") or DEFAULT_VELOCITY
    chance = Chance(float(settings["chance"]), place) if "chance" in settings else None
    return Modifiers(
        NoteAttributes(velocity, chance=chance),
        "tie" in settings,
        "glide" in settings,
        get("staccato", 0),
        get("length"),
        get("fermata"),
    )


def _read(piece: str) -> Iterator[tuple[str, str, Any]]:
    """The name, the sign and the value of each modifier between two colons."""
    if not piece:
        raise LiteralError("a modifier must follow this ':'", _KNOWN)
    if match := _NUMBERED.fullmatch(piece):
        yield _numbered(match["sign"] or "%", match["number"] if match["sign"] else piece[:-1])
        return
    for sign in piece:
        if sign not in SIGNS:
            raise explained(sign, LiteralError(f"'{sign}' is not a modifier", _hint(piece, sign)))
        yield SIGNS[sign], sign, _VELOCITIES.get(sign, 1)


def _numbered(sign: str, text: str | None) -> tuple[str, str, int | Fraction]:
    number = parse_number(text or {"v": "0", "f": "2", "?": "50"}[sign])
    value: int | Fraction = number
    if sign == "v":
        name, rule = "velocity", f"a whole number from 1 to {LOUDEST}, as in v90"
        fits = 1 <= (value := int(number)) == number <= LOUDEST
    elif sign == "f":
        name, rule = "fermata", f"a factor from 1 to {_LONGEST_FERMATA}, as in f1.5"
        fits = 1 <= number <= _LONGEST_FERMATA
    elif sign == "?":
        name, rule, fits = "chance", "a percentage from 1 to 100, as in ?25", 1 <= number <= 100
        fits |= not number
    else:
        name, rule = "length", "above 0% and at most 100%"
        fits = 0 < (value := number / 100) <= 1
    if not fits:
        given = f", and this is {shortened(text)}" if text else ""
        raise LiteralError(f"a {name} is {rule}{given}", code="value")
    return name, sign, value


def _hint(piece: str, sign: str) -> str:
    if sign in "',":
        return "cycle marks go before the ':'"
    if re.fullmatch(r"\?[0-9.]+%", piece):
        return f"write {shortened(piece[:-1])}"
    pieces = [found[0] for found in re.finditer(rf"{_NUMBERED.pattern}|[>^.~&]+", piece)]
    if len(pieces) > 1 and "".join(pieces) == piece:
        return f"a colon goes between them: {shortened(':'.join(pieces))}"
    return _KNOWN
