"""All the subcommands, and the help that lists them by task."""

import difflib
from importlib import import_module
from typing import Any

import click

from syntoniqd.cli.answers import send_and_print
from syntoniqd.cli.completion import COMPLETERS
from syntoniqd.commands import table
from syntoniqd.commands.declaration import Command
from syntoniqd.commands.words import UsageError, read_words

_OWN_COMMANDS = {
    "Start": "init watch doctor",
    "Work on scores": "check chords fmt import generate",
    **dict.fromkeys(table.GROUPS, ""),
    table.KEYS: "layout prompt",
    "Look things up": "doc calc built-in-scales instruments csound-template",
    "Set up": "service completion lsp",
}
"""The help's headings in order, each with its commands that are not in the command table."""
_MODULES = {"import": "importing", "built-in-scales": "doc", "csound-template": "instruments"}
"""The module in this folder of each command whose name differs from its module's."""
_GUESSES = {
    "generate": "export render bounce convert build compile wav midi",
    "watch": "start run serve open daemon record",
    "init": "new create",
    "check": "lint validate",
    "fmt": "format tidy",
    "play": "resume continue",
    "goto": "jump seek",
    "tempo": "speed bpm",
    "click": "metronome",
    "use": "load select pin",
    "history": "log versions",
    "restore": "undo revert",
    "quit": "exit kill shutdown",
    "--help": "help",
    "--version": "version",
}


class _Subcommands(click.Group):
    """Imports a command's module only when that command is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for heading in _OWN_COMMANDS for name in _names_under(heading)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        if cmd_name in table.COMMANDS:
            return _TableCommand(table.COMMANDS[cmd_name])
        members = vars(import_module(f"syntoniqd.cli.{_MODULES.get(cmd_name, cmd_name)}")).values()
        return next(m for m in members if isinstance(m, click.Command) and m.name == cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        word, names = args[0], self.list_commands(ctx)
        if word not in names and not word.startswith("-") and not ctx.resilient_parsing:
            meant = [name for name, guesses in _GUESSES.items() if word in guesses.split()]
            meant = meant or difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.7)
            hint = f" Did you mean 'syntoniqd {meant[0]}'?" if meant else ""
            ctx.fail(f"No such command {word!r}.{hint}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for heading in _OWN_COMMANDS:
            commands = filter(None, (self.get_command(ctx, n) for n in _names_under(heading)))
            with formatter.section(heading):
                # With so long a limit, click gives the whole first sentence.
                formatter.write_dl(
                    [(f"{c.name:{width}}", c.get_short_help_str(999)) for c in commands]
                )


class _TableCommand(click.Command):
    """A click command made from a row of the command table, used only for help and completion.

    The command's arguments are parsed by `read_words`.
    """

    def __init__(self, row: Command) -> None:
        params: list[click.Parameter] = []
        for argument in (argument for argument in row.arguments if argument.usage):
            usage, word = argument.usage, argument.placeholder
            details: dict[str, Any] = {"shell_complete": COMPLETERS.get(word or "")}
            if argument.flag:
                details |= {"is_flag": not word, "metavar": word, "help": argument.help}
                params.append(click.Option([argument.flag], **details))
            else:
                details |= {"nargs": -1 if usage.endswith("...") else 1, "required": False}
                params.append(click.Argument([argument.name], metavar=usage, **details))
        params += (click.Option([s.flag], is_flag=True, help=s.help) for s in row.switches)
        super().__init__(row.name, params=params, help=row.help)
        self._row = row

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return ["[OPTIONS]", *(a.usage for a in self._row.arguments if a.usage and not a.flag)]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if ctx.resilient_parsing:
            return super().parse_args(ctx, args)
        if {"-h", "--help"} & {*args[: args.index("--") if "--" in args else None]}:
            return super().parse_args(ctx, ["--help"])
        try:
            ctx.params = read_words(self._row, args)
        except UsageError as error:
            ctx.fail(str(error))
        return []

    def invoke(self, ctx: click.Context) -> None:
        send_and_print(self._row, ctx.params)


def _names_under(heading: str) -> list[str]:
    rows = [name for name, row in table.COMMANDS.items() if row.group == heading]
    return rows + _OWN_COMMANDS[heading].split()


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="syntoniqd", prog_name="syntoniqd")
def syntoniqd() -> None:
    """Compose and rehearse microtonal music: each save is heard from the next mark."""
