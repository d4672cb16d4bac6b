"""Checks a directive as written against its declaration."""

from difflib import get_close_matches
from typing import Any, NamedTuple

from syntoniq.stq.declaration import Directive, Parameter
from syntoniq.stq.directives import BY_KEYWORD
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.parameters import NOTE
from syntoniq.stq.parser import COMMAS
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Argument, Call
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import parse_number
from syntoniq.tuning.pitch_text import parse_pitch


class Failed(NamedTuple):
    """A directive that has an error, with whatever could be read of it.

    It is kept so that later uses of what it would have defined are not reported as errors too.
    """

    call: Call
    meant: type[Directive] | None
    values: dict[str, Any]


def bind(call: Call, reporter: Reporter) -> Directive | Failed:
    declared = BY_KEYWORD.get(call.name) or _misspelt_directive(call, reporter)
    if declared is None:
        for argument in call.arguments:
            _check_form(argument, reporter)
        return Failed(call, None, {})
    if declared.extension:
        reporter.extension(call.span, f"'{declared.keyword}'")
    values: dict[str, Any] = {}
    given: dict[str, Argument] = {}
    sound = True
    for index, argument in enumerate(call.arguments):
        parameter = declared.parameters.get(argument.name)
        if not parameter:
            if not (parameter := _misspelt_parameter(declared, call, argument, reporter)):
                continue
            argument = call.arguments[index] = argument._replace(name=parameter.name)
        name = parameter.name
        if name in given and not parameter.repeatable:
            reporter.duplicate(argument.name_span, f"'{name}' is given twice", given[name].span)
            continue
        given[name] = argument
        if parameter.extension:
            reporter.extension(argument.name_span, f"'{name}'")
        if (value := _value(parameter, argument, reporter)) is None:
            sound = False
            continue
        if reporter.report.strict and not (declared.extension or parameter.extension):
            _check_strictly(parameter, argument, reporter)
        if parameter.repeatable:
            values.setdefault(name, []).append(value)
        else:
            values[name] = value
    for name, value in values.items():
        if isinstance(value, list):
            values[name] = tuple(value)
    if len(values.get("part", ())) > 1:
        _check_parts_differ(call, reporter)
    if _complete(declared, call, given, reporter) and sound:
        return declared(call, **values)
    return Failed(call, declared, values)


def _value(parameter: Parameter, argument: Argument, reporter: Reporter) -> object:
    """Parses an argument as its parameter's kind of value, or returns None if it is malformed.

    Missing or needless quotes are reported as an error, but the value is still returned.
    """
    kind, text = parameter.kind, argument.value
    if text.endswith(",") and not argument.quoted and kind is not NOTE:
        reporter.error("syntax", argument.span, COMMAS, hint="remove the comma")
        text = text[:-1]
    try:
        value = kind.read(text)
    except LiteralError as error:
        if argument.quoted == kind.quoted:
            reporter.refuse(argument.span, error if kind.quoted else explained(text, error))
            return None
        value = None
    if argument.quoted != kind.quoted:
        quote = '"' * kind.quoted
        hint = f"write {parameter.name}={quote}{shortened(text)}{quote}"
        message = f"'{parameter.name}' takes {kind.description}"
        message += "" if kind.quoted else ", without quotes"
        reporter.error("value", argument.span, message, hint=None if value is None else hint)
    return value


def _check_strictly(parameter: Parameter, argument: Argument, reporter: Reporter) -> None:
    find = parameter.kind.extension
    # A comma after the value has had its own error.
    if find and (extension := find(argument.value.removesuffix(","))):
        reporter.extension(argument.span, *extension)


def _complete(
    declared: type[Directive], call: Call, given: dict[str, Argument], reporter: Reporter
) -> bool:
    problems = [
        f"'{declared.keyword}' needs '{name}': {declared.parameters[name].kind.description}"
        for name in declared.required
        if name not in given
    ]
    if declared.one_of and sum(name in given for name in declared.one_of) != 1:
        choices = "' and '".join(declared.one_of)
        problems.append(f"'{declared.keyword}' takes exactly one of '{choices}'")
    if declared.together and len({name in given for name in declared.together}) > 1:
        pair = "' and '".join(declared.together)
        problems.append(f"'{pair}' go together: give both or neither")
    if declared.table and not call.table:
        problems.append(f"a {declared.table} block in '<<' and '>>' must follow '{call.name}'")
    for problem in () if call.damaged else problems:
        names = [*declared.one_of, *declared.together]
        related = [(given[name].span, "given here") for name in names if name in given]
        hint = f"see 'syntoniqd doc {declared.keyword}'"
        reporter.error("parameter", call.span, problem, related, hint)
    return not problems


def _check_parts_differ(call: Call, reporter: Reporter) -> None:
    first: dict[str, Argument] = {}
    for argument in call.arguments:
        if argument.name == "part" and first.setdefault(argument.value, argument) is not argument:
            message = f"the part '{shortened(argument.value)}' is named twice"
            reporter.duplicate(argument.span, message, first[argument.value].span)


def _misspelt_directive(call: Call, reporter: Reporter) -> type[Directive] | None:
    """Reports an unknown directive, and returns the directive with the closest name.

    Returns None if no name is close, or if the closest lacks a parameter that the call gives.
    """
    meant = _closest(call.name, list(BY_KEYWORD))
    message = f"there is no directive '{shortened(call.name)}'{_case(call.name, meant)}"
    hint = f"did you mean '{meant}'?" if meant else "'syntoniqd doc' lists the directives"
    reporter.error("unknown-directive", call.span, message, hint=hint)
    if meant and all(a.name.lower() in BY_KEYWORD[meant].parameters for a in call.arguments):
        return BY_KEYWORD[meant]
    return None


def _misspelt_parameter(
    declared: type[Directive], call: Call, argument: Argument, reporter: Reporter
) -> Parameter | None:
    written = {other.name for other in call.arguments[:100]}
    free = [name for name, p in declared.parameters.items() if p.repeatable or name not in written]
    meant = _closest(argument.name, free)
    message = f"'{declared.keyword}' has no parameter '{shortened(argument.name)}'"
    hint = f"did you mean '{meant}'?" if meant else f"it takes {', '.join(declared.parameters)}"
    reporter.error("parameter", argument.name_span, message + _case(argument.name, meant), (), hint)
    if not meant:
        _check_form(argument, reporter)
    return declared.parameters[meant] if meant else None


def _closest(word: str, choices: list[str]) -> str | None:
    return next(iter(get_close_matches(word[:100].lower(), choices, n=1)), None)


def _case(word: str, meant: str | None) -> str:
    return ": names are in lower case" if word.lower() == meant else ""


def _check_form(argument: Argument, reporter: Reporter) -> None:
    """Reports an argument whose value is malformed, when its parameter is unknown.

    The value must be a string, a note, a pitch or a number.
    """
    text = argument.value
    if argument.quoted:
        return
    try:
        if text[0].isalpha():
            NOTE.read(text)
        elif text.endswith(","):
            raise LiteralError(COMMAS, "remove the comma")
        elif set(text) & set("*^\\c¢"):
            parse_pitch(text)
        else:
            parse_number(text.removeprefix("-"))
    except LiteralError as error:
        reporter.refuse(argument.span, explained(text, error))
