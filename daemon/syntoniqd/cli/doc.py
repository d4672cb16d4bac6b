"""`syntoniqd doc` and `syntoniqd built-in-scales`: the language's own help."""

import textwrap

import click
from click.shell_completion import CompletionItem

_WIDTH = 88


def _complete(
    context: click.Context, parameter: click.Parameter, start: str
) -> list[CompletionItem]:
    return [CompletionItem(name) for name in _topics() if name.startswith(start)]


def _topics() -> list[str]:
    from syntoniq.stq.directives import BY_KEYWORD
    from syntoniq.stq.manual import LINE_FORMS

    return [*sorted(BY_KEYWORD), *LINE_FORMS]


@click.command("doc")
@click.argument("directive", required=False, shell_complete=_complete)
def doc(directive: str | None) -> None:
    """Describe one directive of the Syntoniq language, or loop, stop or note, or all of them."""
    from syntoniq.text.diagnostics import did_you_mean

    if directive is not None and directive not in _topics():
        hint = did_you_mean(directive, _topics()) or "'syntoniqd doc' describes them all"
        raise click.UsageError(f"there is no directive {directive!r}; {hint}")
    click.echo("\n\n".join(map(_page, [directive] if directive else _topics())))


def _page(keyword: str) -> str:
    from syntoniq.stq.directives import BY_KEYWORD
    from syntoniq.stq.manual import LINE_FORMS, describe, paragraphs, signature

    def fill(text: str, first: str, indent: int) -> str:
        return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * indent)

    if keyword in LINE_FORMS:
        example, *about = LINE_FORMS[keyword]
        return f"{example}\n" + "\n\n".join(fill(paragraph, "    ", 4) for paragraph in about)
    directive = BY_KEYWORD[keyword]
    column = max(map(len, directive.parameters)) + 6
    parameters = [
        fill(describe(parameter), f"    {name}".ljust(column), column)
        for name, parameter in directive.parameters.items()
    ]
    heading = fill(signature(directive), "", len(keyword) + 1)
    text = "\n\n".join(fill(paragraph, "    ", 4) for paragraph in paragraphs(directive))
    return "\n".join([heading, text, "", *parameters])


@click.command("built-in-scales")
def built_in_scales() -> None:
    """Print the definitions of the scales that every score has."""
    from syntoniq.stq.manual import built_in_definitions

    click.echo(built_in_definitions())
