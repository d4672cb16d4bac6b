"""The `syntoniqd` command. A subcommand's module is imported only when it is run."""

import os
import sys
from importlib import import_module

import click

from syntoniqd.client import ControlError

_MODULES = {
    "watch": "watch",
    "session": "status events marks quit use",
    "rehearse": "play pause stop goto loop tempo volume mute solo unmute click panic",
    "keyboard": "keyboard",
    "layout": "layout",
    "check": "check",
    "generate": "generate csound-template",
    "fmt": "fmt",
    "calc": "calc",
    "doc": "doc built-in-scales",
    "init": "init",
    "doctor": "doctor",
    "service": "service",
    "lsp": "lsp",
    "completion": "completion",
}
_MODULE_OF = {name: module for module, names in _MODULES.items() for name in names.split()}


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


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        syntoniqd(prog_name="syntoniqd")
    except (ControlError, OSError) as error:
        _fail(str(error))
    except Exception as error:
        if os.environ.get("SYNTONIQD_DEBUG"):
            raise
        _fail(f"internal error: {error!r}; set SYNTONIQD_DEBUG=1 to see where")


def echo(line: str, *, err: bool = False) -> None:
    """Print users' text so that a terminal obeys none of it, without loading the compiler."""
    click.echo("".join(c if c.isprintable() else "\ufffd" for c in line), err=err)


def _fail(message: str) -> None:
    echo(f"error: {message}", err=True)
    sys.exit(1)
