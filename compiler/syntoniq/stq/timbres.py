"""Which built-in instrument an `instrument` directive means."""

from syntoniq.instruments.catalog import find_preset, sampled, timbre_named
from syntoniq.instruments.soundfont import BankError, read_bank
from syntoniq.score.score import Timbre
from syntoniq.stq.directives import Instrument
from syntoniq.stq.reporter import Reporter
from syntoniq.text.diagnostics import LiteralError, shortened


def chosen_timbre(directive: Instrument, reporter: Reporter) -> Timbre | None:
    """None if it names none, or after an error. Its span is in the reporter's text."""
    given = [p for p in ("soundfont", "name", "program", "bank") if vars(directive)[p] is not None]
    span = directive.span(given[0] if given else "part")
    try:
        if given:
            return _timbre(directive, reporter)._replace(span=span)
        if not directive.call.damaged and all(a.name == "part" for a in directive.call.arguments):
            reporter.warning("parameter", directive.call.span, "this gives no name, pan or level")
    except LiteralError as error:
        reporter.refuse(span, error)
    except BankError as error:
        reporter.error("soundfont", span, f"{directive.soundfont} {error}", hint=error.hint)
    return None


def _timbre(directive: Instrument, reporter: Reporter) -> Timbre:
    name, program, number = directive.name, directive.program, directive.bank
    if name is not None and program:
        raise LiteralError("give either 'name' or 'program', not both", code="parameter")
    if directive.soundfont:
        path = reporter.report.source.path.parent / reporter.name_from(
            directive.span("soundfont"), directive.soundfont
        )
        reporter.report.dependencies.append(path)
        bank = read_bank(path)
        preset = find_preset(bank, name, program, number)
        bank.zones(preset)  # for its errors
        return sampled(preset.program, preset.bank, path)
    if name and name.lower().endswith(".sf2"):
        hint = f'write soundfont="{shortened(name)}"'
        raise LiteralError("'name' takes an instrument's name, not a file", hint, "parameter")
    timbre = sampled(program or 1) if name is None else timbre_named(name)
    if number and timbre.bank is None:
        raise LiteralError(f"'{timbre.name}' is synthesized, so it has no bank", code="parameter")
    return sampled(timbre.program, number) if number else timbre
