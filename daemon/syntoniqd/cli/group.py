"""All the subcommands. Each one's module is imported only when it is run."""

from importlib import import_module

import click

_MODULES = {
    "watch": "watch",
    "session": "status events marks quit use",
    "rehearse": "play pause stop hold pitches goto loop tempo",
    "mix": "volume level feature mute solo unmute transpose click panic",
    "compose": "capture history hear compare restore",
    "share": "share",
    "keyboard": "keyboard learn",
    "layout": "layout",
    "check": "check",
    "importing": "import",
    "generate": "generate",
    "instruments": "instruments csound-template",
    "fmt": "fmt",
    "calc": "calc",
    "prompt": "prompt",
    "doc": "doc built-in-scales",
    "init": "init",
    "doctor": "doctor",
    "service": "service",
    "lsp": "lsp",
    "completion": "completion",
}
_MODULE_OF = {name: module for module, names in _MODULES.items() for name in names.split()}

STEERING = [*_MODULES["rehearse"].split(), *_MODULES["mix"].split()]
STEERING += ["capture", "hear", "compare", "restore", "use", "keyboard", "quit"]
"""Those that a pedal can be bound to."""


class _Subcommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULE_OF)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF:
            return None
        members = vars(import_module(f"syntoniqd.cli.{_MODULE_OF[cmd_name]}")).values()
        return next(m for m in members if isinstance(m, click.Command) and m.name == cmd_name)


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="syntoniqd", prog_name="syntoniqd")
def syntoniqd() -> None:
    """Compose and rehearse microtonal music: each save is heard from the next mark."""
