"""`syntoniqd layout`: draws a keyboard layout, or prints its keys."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING

import click

from syntoniq.keys.geometry import GEOMETRIES

if TYPE_CHECKING:
    from syntoniq.keys.keymap import Key, Keymap

_PIANO_KEYS = range(24, 108)


@click.command("layout")
@click.argument("path", metavar="FILE", type=click.Path())
@click.option("--keyboard", required=True, type=click.Choice(list(GEOMETRIES)), help="Its kind.")
@click.option("--layout", "name", metavar="NAME", help="Which layout or scale, if not the first.")
@click.option("--json", "as_json", is_flag=True, help="Print the mapped keys as a JSON list.")
def layout(path: str, keyboard: str, name: str | None, as_json: bool) -> None:
    """Draw one of the layouts that a keyboard has with a score."""
    from syntoniq.keys.layout_choices import LayoutChoices, no_such_layout
    from syntoniq.notations import compile_file
    from syntoniq.score.score_tunings import ScoreTunings
    from syntoniq.text.excerpt import printable
    from syntoniqd.client import ControlError
    from syntoniqd.console.diagnostics import show_diagnostics, wants_color

    compilation = compile_file(path)
    show_diagnostics(compilation.diagnostics)
    if not compilation.score:
        sys.exit(1)
    score_tunings = ScoreTunings.of(compilation.score)
    offers = LayoutChoices(score_tunings, tuning=score_tunings.tuning_at(0)).offers(keyboard)
    name = next(iter(offers)) if name is None else name
    if name not in offers:
        raise ControlError(no_such_layout(name, offers))
    keymap = offers[name]()
    if as_json:
        keys = ((place, keymap.key(place)) for place in keymap.geometry.drawing())
        listed = [{"row": row, "col": col, **key.as_json()} for (row, col), key in keys if key]
        click.echo(json.dumps(listed, indent=2))
        return
    click.echo(f"{printable(name)} on {keymap.geometry.name}\n")
    click.echo("\n".join(_draw(keymap)), color=wants_color(sys.stdout))
    click.echo(printable(f"other layouts: {', '.join(other for other in offers if other != name)}"))


def _draw(keymap: Keymap) -> list[str]:
    """Draw a layout as text, with names above intervals. A piano has a row for each twelve keys."""
    rows: dict[int, list[tuple[float, Key | None]]] = {}
    for (row, col), (x, _) in keymap.geometry.drawing().items():
        if keymap.geometry.shape != "piano":
            rows.setdefault(row, []).append((x, keymap.key((row, col))))
        elif col in _PIANO_KEYS:
            rows.setdefault(col - col % 12, []).append((col % 12, keymap.key((row, col))))
    widest = max(len(text) for keys in rows.values() for _, key in keys for text in _labels(key))
    width = widest + 1 + (widest + 1) % 2  # even, so that a row can be half a key along
    lines = []
    for number, keys in sorted(rows.items(), reverse=True):
        indent = " " * round(keys[0][0] * width)
        for line, margin in enumerate((f"{number:3} ", "    ")):
            cells = (_cell(_labels(key)[line].center(width - 1), key) for _, key in keys)
            lines.append((margin + indent + " ".join(cells)).rstrip())
        lines.append("")
    return lines


def _labels(key: Key | None) -> tuple[str, str]:
    if key is None:
        return "·", ""
    exact = str(key.interval)
    return key.name, exact if len(exact) < 10 else f"{key.interval.cents:.1f}¢"


def _cell(text: str, key: Key | None) -> str:
    from syntoniq.keys.keymap import RGB

    if key is None:
        return text
    red, green, blue = ((level + 255) // 2 for level in RGB[key.color])
    return click.style(text, fg=(0, 0, 0), bg=(red, green, blue))
