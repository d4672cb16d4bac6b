"""The `syntoniqd` command."""

import os
import sys

from syntoniqd.cli.answers import echo, send_and_print
from syntoniqd.client import ControlError
from syntoniqd.commands.table import COMMANDS
from syntoniqd.commands.words import UsageError, read_words


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        _run(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(1)
    except BrokenPipeError:
        os._exit(1)  # as in `status | head -1`; a normal exit would try to flush again
    except (ControlError, OSError) as error:
        _fail(str(error))
    except Exception as error:
        if os.environ.get("SYNTONIQD_DEBUG"):
            raise
        _fail(f"internal error: {error!r}; set SYNTONIQD_DEBUG=1 to see where")


def _run(name: str = "", *words: str) -> None:
    """Run a subcommand.

    Commands for the running daemon are parsed without click, as importing it would double their
    time.
    """
    if (command := COMMANDS.get(name)) and command.group and not {"-h", "--help"} & {*words}:
        try:
            given = read_words(command, words)
        except UsageError:
            pass  # click shows it, with the usage
        else:
            send_and_print(command, given)
            return
    if name == "watch":
        from syntoniqd.processes.spawn import preload_for_daemon

        preload_for_daemon(verbose="--verbose" in words)
    from syntoniqd.cli.group import syntoniqd

    syntoniqd(prog_name="syntoniqd")


def _fail(message: str) -> None:
    echo(f"error: {message}", err=True)
    sys.exit(1)
