"""Help text for the directives and built-in scales, shown in the terminal and the editor."""

from syntoniq.stq.declaration import Directive, Parameter
from syntoniq.stq.items import LOOP, STOP
from syntoniq.tuning.built_in_scales import (
    BUILT_IN_SCALES,
    JUST_INTONATION,
    built_in_scale,
    equal_scale,
)
from syntoniq.tuning.letter_scales import LETTER_SCALES
from syntoniq.tuning.pitch import Pitch

LINE_FORMS = {
    LOOP: (
        "[part.0] loop 1/2:c e (g a) <c e g>:?",
        "Play these notes over and over, until a later block has a line for this voice. If the last"
        " block has only loops, the music has no end.",
        "A turn such as (g a) plays one of its notes, chords or rests on each pass.",
    ),
    STOP: ("[part.0] stop", "End this voice's loop. A note that is sounding is cut."),
    "note": (
        "[part.0] 2:c':v90:50% <c e g> =7/4 ~",
        "A note is duration:name:modifiers, and ~ is a rest. <c e g> is a chord, and =7/4 or =969c"
        " is that interval above the part's base.",
        "The modifiers are > accent, ^ marcato, . staccato, ~ tie, & glide, v90 velocity, 50%"
        " length, f or f1.5 fermata, and ? or ?25 chance. A colon goes between two of them.",
    ),
}
"""The help on what a note line may hold: an example, and then its paragraphs."""


def summary(directive: type[Directive]) -> str:
    return directive.help().partition("\n")[0]


def signature(directive: type[Directive]) -> str:
    """A directive's one-line usage, such as `repeat(start= end= [times=])`."""
    shown = [
        f"{name}=" if p.required else f"[{name}={'...' * p.repeatable}]"
        for name, p in directive.parameters.items()
    ]
    return f"{directive.keyword}({' '.join(shown)}){' << ... >>' * bool(directive.table)}"


def paragraphs(directive: type[Directive]) -> list[str]:
    """What a directive does, and the rules that bind its parameters together."""
    rules = []
    if directive.one_of:
        rules.append(f"Give exactly one of {' and '.join(directive.one_of)}.")
    if directive.together:
        rules.append(f"Give {' and '.join(directive.together)} together, or neither.")
    if directive.extension:
        rules.append("This is an extension to Syntoniq 1.")
    return [" ".join(text.split()) for text in (*directive.help().split("\n\n"), *rules)]


def describe(parameter: Parameter) -> str:
    facts = [parameter.kind.description]
    if parameter.repeatable:
        facts.append("repeatable")
    elif parameter.default is None:
        facts.append("optional")
    elif not parameter.required:
        facts.append(f"default {parameter.default}")
    if parameter.extension:
        facts.append("an extension")
    return f"{parameter.help} ({'; '.join(facts)})"


def built_in_definitions() -> str:
    """The built-in scales as a score would define them, to copy under another name."""
    return "\n\n".join(map(_definition, BUILT_IN_SCALES))


def _definition(name: str) -> str:
    if name == JUST_INTONATION:
        return f'define_generated_scale(scale="{name}")'
    letters, divisions = LETTER_SCALES.get(name), len(built_in_scale(name).degrees)
    names: dict[Pitch, list[str]] = {}
    for note, interval in (letters.notes() if letters else equal_scale(name).notes).items():
        names.setdefault(interval, []).append(note)
    texts = {
        interval: str(interval)
        if letters
        else f"^{round(interval.octaves * divisions)}|{divisions}"
        for interval in sorted(names)
    }
    width = max(map(len, texts.values()))
    lines = [f"  {text:>{width}} {' '.join(names[interval])}" for interval, text in texts.items()]
    comment = [f"; {letters.description}"] if letters else []
    return "\n".join([*comment, f'define_scale(scale="{name}") <<', *lines, ">>"])
