"""`syntoniqd completion`, and completing the live score's marks and parts."""

import os
import re

import click
from click.shell_completion import CompletionItem, get_completion_class

from syntoniqd.client import Client, ControlError

_PATIENCE_SECONDS = 1


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print the script that completes commands, marks and parts in a shell.

    \b
    bash, in ~/.bashrc:  eval "$(syntoniqd completion bash)"
    zsh, in ~/.zshrc:    eval "$(syntoniqd completion zsh)"
    fish, in ~/.config/fish/config.fish:  syntoniqd completion fish | source
    """
    script = get_completion_class(shell)
    assert script
    source = script(ctx.find_root().command, {}, "syntoniqd", "_SYNTONIQD_COMPLETE").source()
    # Without -r, bash would take the quoting off a mark's name again.
    click.echo(source.replace(" read type value", " read -r type value"))


def complete_marks(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
    return _offered(_labels(), incomplete)


def complete_range(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
    labels = _labels()
    start, dots, _ = incomplete.partition("..")
    later = labels[labels.index(start) + 1 :] if start in labels else labels
    return _offered(labels + [f"{start}..{end}" for end in later if dots], incomplete)


def complete_parts(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
    try:
        return _offered(Client(timeout=_PATIENCE_SECONDS).send("status")["parts"], incomplete)
    except ControlError:
        return []


def complete_instruments(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
    from syntoniq.instruments.catalog import NAMES

    return [name for name in NAMES if name.startswith(incomplete)]


def complete_scales(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[str]:
    from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES

    return _offered(
        ["pure", "off", *(name for name in BUILT_IN_SCALES if name != "JI")], incomplete
    )


COMPLETERS = {
    "SCALE": complete_scales,
    "MARK": complete_marks,
    "RANGE": complete_range,
    "PART": complete_parts,
    "PARTS": complete_parts,
    "INSTRUMENT": complete_instruments,
    "FILE": lambda ctx, param, incomplete: [CompletionItem(incomplete, type="file")],
    "on|off": lambda ctx, param, incomplete: _offered(["on", "off"], incomplete),
}
"""The function that completes each placeholder of the command table."""


def _labels() -> list[str]:
    try:
        return [mark["label"] for mark in Client(timeout=_PATIENCE_SECONDS).send("marks")]
    except ControlError:
        return []


def _offered(names: list[str], incomplete: str) -> list[str]:
    found = [n for n in dict.fromkeys(names) if n.startswith(incomplete) and n.isprintable()]
    if os.environ.get("_SYNTONIQD_COMPLETE") != "bash_complete":
        return found
    # The other shells quote what they insert. Bash only closes a quote that the user opened.
    word = os.environ["COMP_WORDS"].split("\n")[int(os.environ["COMP_CWORD"]) :]
    if word and word[0].startswith("'"):
        return [name.replace("'", "'\\''") for name in found]
    special = r'["$`\\]' if word and word[0].startswith('"') else r"[^\w.,+%@/-]"
    return [re.sub(special, r"\\\g<0>", name) for name in found]
