"""`syntoniqd doc` and `syntoniqd built-in-scales`: the language's own help."""

import textwrap

import click
from click.shell_completion import CompletionItem

_WIDTH = 88


def _complete(
    context: click.Context, parameter: click.Parameter, start: str
) -> list[CompletionItem]:
    from syntoniq.stq.directives import BY_KEYWORD

    return [CompletionItem(name) for name in sorted(BY_KEYWORD) if name.startswith(start)]


@click.command("doc")
@click.argument("directive", required=False, shell_complete=_complete)
def doc(directive: str | None) -> None:
    """Describe one directive of the Syntoniq language, or all of them."""
    from syntoniq.stq.directives import BY_KEYWORD
    from syntoniq.text.diagnostics import did_you_mean

    if directive is not None and directive not in BY_KEYWORD:
        hint = did_you_mean(directive, BY_KEYWORD) or "'syntoniqd doc' describes them all"
        raise click.UsageError(f"there is no directive {directive!r}; {hint}")
    click.echo("\n\n".join(map(_page, [directive] if directive else sorted(BY_KEYWORD))))


def _page(keyword: str) -> str:
    from syntoniq.stq.directives import BY_KEYWORD
    from syntoniq.stq.manual import describe, paragraphs, signature

    def fill(text: str, first: str, indent: int) -> str:
        return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * indent)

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
